//! A group's view in words, for the editor and the terminal.

use crate::group::{
    Aim, ENOUGH_S, Flip, GroupView, Loaded, MOST_TRACKS, Phase, Placement, Section, TrackNeed, TrackView,
};
use equidist_core::alignment::{Role, SkipReason};
use equidist_core::display::rows::{self, signed};
use equidist_core::display::{Instruction, Tone, counted, shortened};
use equidist_core::units::Polarity;

/// So much of a name is quoted within a sentence.
const QUOTED_CHARS: usize = 24;
const NOT_APPLIED: &str = "Amber values are not applied yet.";

pub fn group_name(group: u8) -> char {
    char::from(b'A' + group)
}

pub fn flip(flip: Flip) -> &'static str {
    ["normal", "flipped", "L flipped", "R flipped"][flip as usize]
}

/// Its name, and what it does.
pub fn aim(aim: Aim) -> [&'static str; 2] {
    match aim {
        Aim::Sum => ["Fullest sum", "Line up each drum's attack, and give any other source its fullest sum."],
        Aim::Attack => ["Attack", "Treat all the tracks as one source, and line up its attacks whatever the sum."],
        Aim::Phase => [
            "Correct phase",
            "Also correct the phase by frequency, where that gives a fuller sum. Such a track gets about 0.2 s of latency.",
        ],
    }
}

/// As in "1:05".
pub fn clock(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

/// What keeps a group from being aligned at all.
fn blocker(view: &GroupView, has_a_sidechain: bool) -> Option<Instruction> {
    Some(match view.group.map(group_name) {
        None if has_a_sidechain => return None,
        None => Instruction::new(
            Tone::Listen,
            "Choose the tracks to align",
            "Put Equidist first on each track, and press Add all. For two tracks, a sidechain will do.",
        ),
        Some(name) if view.left_out > 0 => Instruction::new(
            Tone::Fault,
            format!("Group {name} has {} too many", counted(view.left_out, "track")),
            format!(
                "A group holds {MOST_TRACKS}. Those that came last are left out until you remove some under Tracks."
            ),
        ),
        Some(name) if view.tracks.len() < 2 => Instruction::new(
            Tone::Act,
            format!("This track is alone in group {name}"),
            "Add the other tracks below. If they are not listed, make them all VST3 or all CLAP, and switch off the host's plugin sandbox.",
        ),
        Some(_) => return None,
    })
}

fn while_listening(view: &GroupView) -> Instruction {
    let heard = clock(view.heard_s);
    let has_a_result = view.tracks.iter().any(|track| track.is_measured);
    match view.phase {
        Phase::Unsteady => Instruction::new(
            Tone::Fault,
            "The host's position is unsteady",
            "The tracks cannot be lined up by it. Play a part with no tempo ramp, at normal speed.",
        ),
        _ if view.is_pending => Instruction::new(Tone::Act, "Press Apply, or play on", NOT_APPLIED),
        Phase::Waiting if view.group.is_some() => Instruction::new(
            Tone::Act,
            "Start playback",
            "The tracks are lined up by the host's position, so nothing is measured until that runs.",
        ),
        Phase::Waiting => Instruction::new(Tone::Act, "Start playback", "No audio is coming."),
        _ if has_a_result || view.heard_s >= ENOUGH_S => Instruction::new(
            Tone::Listen,
            format!("Listening: {heard} heard"),
            "Play as much of the song as you like. Apply uses all that has been heard.",
        ),
        _ => Instruction::new(
            Tone::Listen,
            format!("Listening: {:.0} of {ENOUGH_S} s", view.heard_s.floor()),
            if view.group.is_some() { "Include a few strokes on each tom." } else { "Play a typical passage." },
        ),
    }
}

/// Once there is nothing to apply.
fn at_rest(view: &GroupView) -> Instruction {
    let is_unsure = |track: &&TrackView| {
        let is_unshifted = !track.is_locked && !track.is_kept && track.section().is_some();
        is_unshifted && matches!(track.need, TrackNeed::Hits(_) | TrackNeed::Steadiness(_) | TrackNeed::Latency)
    };
    let unsure = view.tracks.iter().filter(is_unsure).count();
    if !view.is_applied && view.phase == Phase::Idle {
        let detail =
            "Play a recorded take. With live inputs, a host may add other plugins' latency to what is measured.";
        Instruction::new(Tone::Listen, "Press Listen, and play the song", detail)
    } else if !view.is_applied {
        Instruction::new(
            Tone::Listen,
            "Nothing to align",
            "Each row says why its track is not moved. Press Listen to play more.",
        )
    } else if !view.is_on {
        Instruction::new(Tone::Listen, "As it was recorded", "Switch to After to hear the tracks aligned.")
    } else if unsure > 0 {
        let title = format!("Aligned, except for {}", counted(unsure, "track"));
        Instruction::new(Tone::Act, title, "Their rows say what they need. Press Listen to play more of the song.")
    } else {
        let detail = "Switch between Before and After to compare. Nothing changes until you apply again.";
        Instruction::new(Tone::Done, "Aligned", detail)
    }
}

pub fn instruction(view: &GroupView, has_a_sidechain: bool) -> Instruction {
    let is_later = view.group.is_none() && view.tracks.iter().any(|track| track.need == TrackNeed::Latency);
    blocker(view, has_a_sidechain).unwrap_or_else(|| match &view.phase {
        Phase::Waiting | Phase::Unsteady | Phase::Listening => while_listening(view),
        Phase::Judging => Instruction::new(Tone::Listen, "Working it out", "A whole song takes a few seconds."),
        Phase::Proposed | Phase::Applied if is_later => Instruction::new(
            Tone::Act,
            "This track is the later one",
            "Only the earlier one can be delayed. Put Equidist there, with this track as its sidechain.",
        ),
        Phase::Proposed => {
            Instruction::new(Tone::Act, "Press Apply", format!("{NOT_APPLIED} Rows that you set by hand are kept."))
        }
        Phase::Idle | Phase::Applied => at_rest(view),
        Phase::NoOverheads => Instruction::new(
            Tone::Act,
            "Which are the overheads?",
            "Could not identify the overheads. Set their role below.",
        ),
        Phase::TooLittle => Instruction::new(Tone::Act, "Too little was heard", "Press Listen, and play the song."),
        Phase::Failed(cause) => Instruction::new(
            Tone::Fault,
            "Listening has stopped",
            format!("{cause} What was applied stays. Press Listen to start again."),
        ),
    })
}

/// What the user should know before trusting the table.
pub fn warning(view: &GroupView) -> Option<String> {
    let name = shortened(&view.tracks.iter().find(|track| track.is_implausible)?.name, QUOTED_CHARS);
    Some(format!(
        "No microphone could need the delay of {name}. The track may have been moved, or a plugin's latency measured: listen to a recorded take."
    ))
}

pub fn heading(section: Option<&Section>) -> String {
    section.map_or("Other tracks".into(), |own| rows::heading(own.basis, &shortened(&own.reference, QUOTED_CHARS)))
}

/// Why the reference of these tracks is delayed, if it is.
pub fn why_the_reference_waits(tracks: &[&TrackView]) -> Option<String> {
    let wait_ms = tracks.iter().find(|track| track.is_reference() && !track.is_locked)?.placement.delay.ms;
    let latest = tracks.iter().min_by(|a, b| a.shift.delay.ms.total_cmp(&b.shift.delay.ms))?;
    let reason = if latest.shift.delay.ms < 0.0 {
        format!("because {} is later and no track can be made earlier", shortened(&latest.name, QUOTED_CHARS))
    } else {
        "so that the others can be set between samples".into()
    };
    (wait_ms > 0.0).then(|| format!("The reference is delayed by {wait_ms:.2} ms, {reason}."))
}

/// How much more playing a track needs, or why it stays, and whether that calls for attention.
pub fn remark(track: &TrackView) -> (String, bool) {
    let skip = track.summary.as_ref().and_then(|summary| summary.skip);
    match (track.need, skip) {
        (TrackNeed::Rate(rate), _) => (format!("Not at the others' {} Hz", rate.hz()), true),
        (TrackNeed::Audio, _) => ("No audio received".into(), true),
        (TrackNeed::Seconds(seconds), _) => (format!("Needs {:.0} s more", seconds.ceil()), false),
        (TrackNeed::Latency, _) if track.section().is_none() => ("It is the later one".into(), true),
        (TrackNeed::Latency, _) => {
            (format!("The others must be delayed. Unlock them; the limit is {} ms", Placement::LONGEST.ms), true)
        }
        (TrackNeed::Steadiness(shift), _) => {
            let flipped = if shift.polarity == Polarity::Inverted { ", flipped" } else { "" };
            (format!("Not settled: now {} ms{flipped}. Play more", signed(shift.delay.ms, 2)), true)
        }
        _ if track.is_kept => ("Kept: not measured again".into(), false),
        (TrackNeed::Hits(hits), _) => (format!("Needs {}", counted(hits, "more hit")), true),
        _ if track.is_implausible => ("No microphone needs such a delay".into(), true),
        (_, Some(reason)) => (
            rows::why_it_stays(reason),
            matches!(reason, SkipReason::Unclear | SkipReason::TooLate(_) | SkipReason::NoReading),
        ),
        _ if track.corrects_phase => ("Phase corrected".into(), false),
        (TrackNeed::Confirmation, None) => ("Play more to confirm it".into(), false),
        (TrackNeed::Nothing, None) if track.is_measured => ("Heard enough".into(), false),
        (TrackNeed::Nothing, None) => (String::new(), false),
    }
}

pub fn role(track: &TrackView) -> Option<String> {
    match track.summary.as_ref()?.role {
        Role::Unknown => None,
        // The tracks may come in another order when the project is opened again.
        Role::Copy(_) => Some("copy".into()),
        role => Some(rows::role(role, |place| place + 1)),
    }
}

pub fn loaded(loaded: &Loaded) -> String {
    let mut words = format!("The setup is applied to {}.", counted(loaded.set, "track"));
    for (names, reason) in [(&loaded.locked, "Locked, so not changed"), (&loaded.not_in_setup, "Not in the setup")] {
        if !names.is_empty() {
            let names: Vec<String> = names.iter().map(|name| shortened(name, QUOTED_CHARS)).collect();
            words += &format!(" {reason}: {}.", names.join(", "));
        }
    }
    words
}
