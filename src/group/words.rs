//! A group's view in words, for the editor and the terminal.

use crate::group::{ENOUGH_S, Flip, MOST_TRACKS, Need, Phase, Track, View};
use equidist_core::alignment::SkipReason;
use equidist_core::display::{Instruction, Tone, counted, rows};

pub fn group_name(group: u8) -> char {
    char::from(b'A' + group)
}

pub fn flip(flip: Flip) -> &'static str {
    ["normal", "flipped", "L flipped", "R flipped"][flip as usize]
}

/// What keeps a group from being aligned at all.
fn blocker(view: &View, has_a_sidechain: bool) -> Option<Instruction> {
    let (tone, title, detail): (_, String, String) = match view.group.map(group_name) {
        None if has_a_sidechain => return None,
        None => (
            Tone::Listen,
            "Give the tracks one group".into(),
            "Put Equidist on each track, and choose the same group in each. For two tracks, a sidechain will do.".into(),
        ),
        Some(name) if view.left_out > 0 => (
            Tone::Fault,
            format!("Group {name} has {} too many", counted(view.left_out, "track")),
            format!("A group holds {MOST_TRACKS}. Those that came last are left out until some go to another group."),
        ),
        Some(name) if view.tracks.len() < 2 => (
            Tone::Act,
            format!("This track is alone in group {name}"),
            "Choose this group on the other tracks, all as VST3 or all as CLAP. If they have it, the host runs each plugin in a process of its own: switch that off.".into(),
        ),
        Some(_) => return None,
    };
    Some(Instruction::new(tone, title, detail))
}

pub fn instruction(view: &View, has_a_sidechain: bool) -> Instruction {
    let is_a_group = view.group.is_some();
    let play =
        if is_a_group { "Play the whole kit, with a few strokes on each tom." } else { "Play a typical passage." };
    let is_on = view.tracks.iter().any(|track| track.setting.is_on);
    let is_later = view.tracks.iter().any(|track| track.need == Need::Latency);
    let (tone, title, detail): (_, String, _) = match view.phase {
        Phase::Idle => (Tone::Listen, "Press Listen, and play for 20 to 30 s".into(), play),
        Phase::Waiting if is_a_group => (
            Tone::Act,
            "Start playback".into(),
            "The tracks are lined up by the host's position, so nothing is measured until that runs.",
        ),
        Phase::Waiting => (Tone::Act, "Start playback".into(), "No audio is coming."),
        Phase::Listening if view.can_apply => {
            (Tone::Act, "Press Apply, or play on".into(), "Amber values are not applied yet.")
        }
        Phase::Listening => {
            (Tone::Listen, format!("Listening: {:.0} of {ENOUGH_S} s", view.heard_s.min(ENOUGH_S).floor()), play)
        }
        Phase::Judging => (Tone::Listen, "Working it out".into(), "This takes about a second."),
        Phase::Proposed if is_later => (
            Tone::Act,
            "This track is the later one".into(),
            "Only the earlier one can be delayed. Put Equidist there, with this track as its sidechain.",
        ),
        Phase::Proposed => {
            (Tone::Act, "Press Apply".into(), "Amber values are not applied yet. You can correct any of them first.")
        }
        Phase::Applied if is_on => (
            Tone::Done,
            "Aligned".into(),
            "Switch Aligned off and on to compare. Nothing changes until you apply again.",
        ),
        Phase::Applied => (Tone::Listen, "As it was recorded".into(), "Switch Aligned on to hear the shifts."),
        Phase::NoOverheads => {
            (Tone::Act, "Which are the overheads?".into(), "Could not identify the overheads. Set their role below.")
        }
        Phase::TooLittle => (Tone::Act, "Too little was heard".into(), "Press Listen, and play for 20 to 30 s."),
        Phase::Failed => (
            Tone::Fault,
            "Listening has stopped".into(),
            "An internal error stopped it. What was applied stays. Press Listen again.",
        ),
    };
    blocker(view, has_a_sidechain).unwrap_or_else(|| Instruction::new(tone, title, detail))
}

/// How much more playing a track needs, or why it stays, and whether that calls for attention.
pub fn remark(track: &Track) -> (String, bool) {
    match (track.need, track.found) {
        (Need::Audio, _) => ("No audio has come".into(), true),
        (Need::Rate(rate), _) => (format!("Not at the others' {} Hz", rate.hz()), true),
        (Need::Seconds(seconds), _) => (format!("Needs {:.0} s more", seconds.ceil()), false),
        (Need::Hits(hits), _) => (format!("Needs {}", counted(hits, "more hit")), true),
        (Need::Latency, _) => ("It is the later one".into(), true),
        (Need::Nothing, Some((_, Some(reason)))) => (
            rows::why_it_stays(reason),
            matches!(reason, SkipReason::Unclear | SkipReason::TooLate(_) | SkipReason::NoReading),
        ),
        (Need::Nothing, Some(_)) => ("Heard enough".into(), false),
        (Need::Nothing, None) => (String::new(), false),
    }
}

pub fn role(track: &Track) -> Option<String> {
    track.found.map(|(role, _)| rows::role(role, |place| place + 1))
}
