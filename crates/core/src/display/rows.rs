//! An alignment's rows in words, for the command and the editor.

use crate::alignment::{Basis, Role, SkipReason};
use crate::units::Delay;

/// With a sign and a true minus, and never "-0.0".
pub fn signed(value: f64, decimals: usize) -> String {
    let size = format!("{:.decimals$}", value.abs());
    let sign = if size.chars().all(|digit| "0.".contains(digit)) {
        ""
    } else if value > 0.0 {
        "+"
    } else {
        "−"
    };
    format!("{sign}{size}")
}

/// As in "−4.1 → −1.9 dB".
pub fn sums([before_db, after_db]: [f32; 2]) -> String {
    format!("{} → {} dB", signed(before_db.into(), 1), signed(after_db.into(), 1))
}

/// What a group of tracks is, and how it is aligned.
pub fn heading(basis: Basis, reference: &str) -> String {
    match basis {
        Basis::Kit => "Drum kit: each close microphone is aligned to the overheads on its own drum.".into(),
        Basis::KitWithoutOverheads => "Drum kit: only microphones on the same drum are aligned.".into(),
        Basis::Overheads => "A pair of overheads, aligned on the snare.".into(),
        Basis::Spots => "Spot microphones: each is aligned to the main pair on its own instrument.".into(),
        Basis::Sum => format!("One source, aligned for the fullest sum with {reference}."),
        Basis::Attack(_) => format!("One source, aligned on its attack in {reference}."),
        Basis::SavedSetup => "Aligned as in the saved setup. Nothing was measured.".into(),
    }
}

/// `number_of` gives the number by which the user knows a track.
pub fn role(role: Role, number_of: impl Fn(usize) -> usize) -> String {
    match role {
        Role::Overhead => "overhead".into(),
        Role::Close(piece) => format!("{}, close", piece.name()),
        Role::Room => "room".into(),
        Role::Spill => "spill only".into(),
        Role::Copy(original) => format!("copy of {}", number_of(original)),
        Role::Mix => "mix".into(),
        Role::Silent => "silent".into(),
        Role::Unrelated => "unrelated".into(),
        Role::Stereo => "stereo pair".into(),
        Role::Main => "main pair".into(),
        Role::Spot => "spot".into(),
        Role::Unknown => String::new(),
        Role::Reference => "reference".into(),
        Role::SameSource => "same source".into(),
    }
}

pub fn why_it_stays(reason: SkipReason) -> String {
    match reason {
        SkipReason::Reference => "Timing reference",
        SkipReason::WithReference => "Stays with the reference that it is linked to",
        SkipReason::Skipped => "Skipped, as you asked",
        SkipReason::InStep => "Already aligned",
        SkipReason::WouldThin => "Moving it would make the sum thinner",
        SkipReason::DrumNotPlayed => "Its own drum or cymbal was not heard",
        SkipReason::Unclear => "The overheads do not hear its drum clearly",
        SkipReason::NoOverheads => "There are no overheads to align it to",
        SkipReason::NoReading => "Could not be measured reliably",
        SkipReason::OtherSource => "Measured for other sources only",
        SkipReason::TooLate(Delay { ms }) => {
            let way = if ms > 0.0 { "late" } else { "early" };
            return format!("It is {:.0} ms {way}, and the limit is 100 ms", ms.abs());
        }
        SkipReason::Room => "Room mic: left as recorded",
        SkipReason::Spill => "Hears the kit, but no drum of its own",
        SkipReason::Copy => "Stays with its original",
        SkipReason::Mix => "A mix of other tracks: left as recorded",
        SkipReason::Silent => "The track is silent",
        SkipReason::Unrelated => "Shares no source with another track",
        SkipReason::Stereo => "Stereo pair: left as recorded",
        SkipReason::NotInSetup => "Not in the saved setup: left as recorded",
        SkipReason::AsSaved => "Not moved in the saved setup",
    }
    .into()
}
