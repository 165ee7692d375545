//! `equidist live --text` on a whole kit: it listens, prints the table, and listens again.

use super::CommandError;
use crate::group::words;
use crate::group::{ENOUGH_S, Flip, Group, GroupView, Phase, TrackNeed, TrackView};
use equidist_core::display::rows::{self, signed};
use equidist_core::display::{Wording, counted};
use equidist_takes::report::text::{self, STRONG};
use std::io::{self, Write};
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_millis(100);

/// Runs until the process is stopped or `check` fails.
pub fn run(
    group: &Group,
    out: &mut impl Write,
    check: impl Fn() -> Result<(), CommandError>,
) -> Result<(), CommandError> {
    writeln!(out, "Play the whole kit. A table follows every {ENOUGH_S} s. Press Ctrl-C to stop.")?;
    loop {
        group.start_afresh();
        group.listen();
        let view = loop {
            check()?;
            let view = group.view();
            match view.phase {
                Phase::Listening if view.heard_s >= ENOUGH_S => group.stop(),
                Phase::Waiting | Phase::Unsteady | Phase::Listening | Phase::Judging => std::thread::sleep(LOOK_EVERY),
                _ => break view,
            }
        };
        match view.phase {
            Phase::Proposed | Phase::Applied => table(&view, out)?,
            Phase::NoOverheads => writeln!(out, "\nCould not identify the overheads. Leave out --text to name them.")?,
            _ => writeln!(out, "\n{}.", words::instruction(&view, false).title)?,
        }
    }
}

fn table(view: &GroupView, out: &mut impl Write) -> io::Result<()> {
    let mut tracks: Vec<&TrackView> = view.tracks.iter().collect();
    tracks.sort_by_key(|track| track.placement.flip == Flip::Neither);
    let flipped = tracks.iter().filter(|track| track.placement.flip != Flip::Neither).count();
    let is_unknown = |track: &TrackView| matches!(track.need, TrackNeed::Hits(_) | TrackNeed::Steadiness(_));
    let heading = if flipped > 0 {
        format!("{} should have", counted(flipped, "input"))
    } else if tracks.iter().any(|track| is_unknown(track)) {
        "Some inputs have not been measured yet. No other input needs".into()
    } else {
        "No input needs".into()
    };
    writeln!(out, "\n{STRONG}{heading} the polarity flipped.{STRONG:#}\n")?;
    let wording = Wording::default();
    let line = |track: &TrackView| {
        let figures = [
            if track.placement.flip == Flip::Neither { "keep" } else { "FLIP" }.into(),
            format!("{} ms", signed(track.placement.delay.ms, 2)),
            wording.signed_length(track.placement.delay),
            track.sums_db.map(rows::sums).unwrap_or_default(),
        ];
        let mut cells = vec![track.name.clone(), words::role(track).unwrap_or_default()];
        cells.extend(if is_unknown(track) { Default::default() } else { figures });
        // Each table stands by itself, so none can confirm another.
        cells.push(if track.need == TrackNeed::Confirmation { String::new() } else { words::remark(track).0 });
        cells
    };
    let heads = ["Track", "Role", "Polarity", "Delay", "", "Loss in mono", ""].map(String::from).to_vec();
    text::columns(&[heads].into_iter().chain(tracks.into_iter().map(line)).collect::<Vec<_>>(), &[3, 4], out)
}
