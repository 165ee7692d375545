//! `equidist demo`.

use super::arguments::DemoFlags;
use super::terminal;
use super::{CommandError, running};
use crate::demo::{Playing, Rehearsal, VirtualKit};
use crate::editor::{Editor, standalone};
use crate::instance::Equidist;
use equidist_core::display::{Wording, counted};
use equidist_core::simulation::{KitPiece, SimulatedKit};
use equidist_core::units::Delay;
use equidist_takes::report::text::STRONG;
use std::io::{self, Write};

/// Far more than a placement takes.
const MOST_VISITS: usize = 12;

pub fn run(DemoFlags { single_hits, show }: &DemoFlags, out: &mut impl Write) -> Result<(), CommandError> {
    let plugin = Equidist::default();
    let playing = if *single_hits { Playing::SingleHits } else { Playing::Beat };
    let has_window = !show.text && standalone::has_display();
    if has_window || show.remote.is_some() {
        let mut editor = Editor::new(&plugin);
        let viewer = plugin.viewer();
        if let Some(link) = running::serve(&plugin, show)? {
            writeln!(out, "{link}")?;
        }
        let kit = VirtualKit::new(playing).start(plugin);
        editor.virtual_kit = Some(kit.clone());
        match has_window.then(|| standalone::open(editor)) {
            Some(Ok(())) => return Ok(()),
            Some(Err(error)) => terminal::warn(format!("{error}. Here is the demo as text.")),
            None => {}
        }
        if show.remote.is_some() {
            VirtualKit::lock(&kit).is_unattended = true;
            return running::narrate(&viewer, out, || Ok(()));
        }
    }
    Ok(print_placement(playing, out)?)
}

fn print_placement(playing: Playing, out: &mut impl Write) -> io::Result<()> {
    let wording = Wording::default();
    let mut rehearsal = Rehearsal::new(SimulatedKit::default(), wording.goal, playing, fastrand::Rng::with_seed(1));
    writeln!(out, "A synthesised kit in a room, under a spaced pair that was put up by eye.")?;
    writeln!(out, "Positive means that the right microphone is farther.")?;
    writeln!(out, "\n{STRONG}{}{STRONG:#}", wording.instruction(&rehearsal.guidance()).title)?;
    for visits in 0..MOST_VISITS {
        let call = rehearsal.play_until_called();
        for (piece, figure) in [KitPiece::Snare, KitPiece::Kick].into_iter().zip(call.guidance.figures) {
            let Some(figure) = figure else { continue };
            let truth = Delay::from_cm(rehearsal.stage.kit.true_offset_cm(piece), wording.goal.speed);
            let [read, truth] = [figure.offset.delay, truth].map(|delay| wording.signed_length(delay));
            writeln!(
                out,
                "  {:<5}  read {read:>8} from {:>7}   true {truth:>8}",
                piece.name(),
                counted(figure.hits, "hit")
            )?;
        }
        let instruction = wording.instruction(&call.guidance);
        writeln!(out)?;
        for title in std::iter::once(&instruction.title).chain(&instruction.second_title) {
            writeln!(out, "{STRONG}{title}{STRONG:#}")?;
        }
        let Some(visit) = call.guidance.advice.visit() else {
            writeln!(out, "  {}", instruction.detail)?;
            return writeln!(
                out,
                "  That took {} to the stands and {:.0} s of playing.",
                counted(visits, "visit"),
                call.played_s
            );
        };
        rehearsal.visit(visit);
    }
    Ok(())
}
