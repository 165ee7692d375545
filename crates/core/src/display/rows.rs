//! An alignment's rows in words, for the command and the editor.

use super::Wording;
use crate::alignment::{Role, Stay};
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
        Role::Reference => "reference".into(),
        Role::SameSource => "same source".into(),
    }
}

impl Wording {
    pub fn why_it_stays(&self, stay: Stay, role: Role) -> String {
        match (stay, role) {
            (Stay::Reference, _) => "it is the reference",
            (Stay::WithReference, _) => "it stays with its partner",
            (Stay::Skipped, _) => "it is skipped",
            (Stay::InStep, _) => "it is in step already",
            (Stay::WouldThin, _) => "moving it would make the sum thinner",
            (Stay::DrumNotPlayed, _) => "its own drum is not heard",
            (Stay::Unclear, _) => "the overheads do not hear its drum clearly",
            (Stay::OtherSource, _) => "it was read for other sources only",
            (Stay::TooLate(Delay { ms }), _) => {
                return format!(
                    "it is {:.0} ms {}, and the limit is 100",
                    ms.abs(),
                    if ms > 0.0 { "late" } else { "early" }
                );
            }
            (_, Role::Silent) => "it holds no sound",
            (Stay::NoReading, Role::Unrelated) => "it shares no sound with the reference",
            (Stay::NoReading, _) => "no trustworthy reading",
            (Stay::ByRole, Role::Overhead) => "the close microphones come to it",
            (Stay::ByRole, Role::Room) => "its lateness is the point of it",
            (Stay::ByRole, Role::Copy(_)) => "it stays with its original",
            (Stay::ByRole, Role::Mix) => "it is made of other tracks",
            (Stay::ByRole, Role::Spill) => "no drum of its own is heard",
            (Stay::ByRole, _) => "it is no part of the kit",
        }
        .into()
    }
}
