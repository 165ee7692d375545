//! `equidist demo`.

use super::arguments::Show;
use super::terminal::{self, STRONG, counted};
use super::{Failure, running};
use crate::demo::{Playing, Rehearsal, Step, VirtualKit};
use crate::display::Wording;
use crate::editor::standalone;
use crate::placement::Advice;
use crate::plugin::Equidist;
use crate::simulation::{Kit, Piece};
use crate::units::Delay;
use std::io::{self, Write};

/// Far more than a placement takes.
const MOST_STEPS: usize = 500;

pub fn run(show: &Show, out: &mut impl Write) -> Result<(), Failure> {
    let plugin = Equidist::default();
    let (mut editor, parameters) = (plugin.new_editor(), plugin.parameters.clone());
    running::serve(&plugin, show)?.iter().try_for_each(|link| writeln!(out, "{link}"))?;
    let kit = VirtualKit::new(Playing::ByItself).start(plugin);
    if !show.text && standalone::has_display() {
        editor.virtual_kit = Some(kit.clone());
        match standalone::open(editor) {
            Ok(()) => return Ok(()),
            Err(error) => terminal::warn(format!("{error}. Here is the demo as text.")),
        }
    }
    if show.remote.is_some() {
        VirtualKit::lock(&kit).playing = Playing::Unattended;
        return running::narrate(&parameters, out, || Ok(()));
    }
    Ok(print_placement(out)?)
}

fn print_placement(out: &mut impl Write) -> io::Result<()> {
    let wording = Wording::default();
    let mut rehearsal = Rehearsal::new(Kit::default(), wording.goal, fastrand::Rng::with_seed(1));
    let truth =
        |kit: &Kit, piece: Piece| wording.signed_length(Delay::from_cm(kit.true_offset_cm(piece), wording.goal.speed));
    writeln!(out, "A synthesised kit in a room, under a spaced pair that was put up by eye.")?;
    writeln!(
        out,
        "Positive means that the right microphone is farther. The stick lands a little differently each time."
    )?;
    let (mut said, mut moves, mut hits) = (String::new(), 0, 0);
    for _ in 0..MOST_STEPS {
        let advice = rehearsal.advice();
        let title = wording.instruction(advice).title;
        if title != said || matches!(advice, Advice::Move(_)) {
            writeln!(out, "\n{STRONG}{title}{STRONG:#}")?;
            said = title;
        }
        let piece = match rehearsal.step() {
            Step::Finished => break,
            Step::Struck(piece) => piece,
            Step::Moved => {
                moves += 1;
                Piece::Snare
            }
        };
        hits += 1;
        let latest = rehearsal.link.snapshot().memory.latest.filter(|latest| !latest.is_old);
        let read = latest.map_or("nothing".into(), |latest| wording.signed_length(latest.reading.delay));
        writeln!(out, "  {:<5}  read {read:>9}   true {:>9}", piece.name(), truth(&rehearsal.kit, piece))?;
    }
    let [snare, kick] = [Piece::Snare, Piece::Kick].map(|piece| truth(&rehearsal.kit, piece));
    writeln!(
        out,
        "  True offsets after {} and {}: snare {snare}, kick {kick}.",
        counted(moves, "move"),
        counted(hits, "hit")
    )
}
