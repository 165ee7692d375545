//! What is worth saying of the last few seconds: a withheld hit, a warning, a tap on a microphone.

use crate::analysis::{Kind, Material, Reading, Reason, Side, Warning, Withheld};

/// How long a warning or a tap stays up.
const SHOWN_S: f64 = 3.0;
/// A hit this much louder on one side is a finger on that microphone, not a drum under a pair.
const TAP_DB: f32 = 24.0;
/// Gains that are set far apart make every hit one-sided. After this many in a row, that is the usual.
const MOST_TAPS: usize = 3;

#[derive(Default)]
pub struct Notices {
    /// What was last read.
    pub material: Material,
    withheld: Option<Withheld>,
    warned_s: [Option<f64>; Warning::ALL.len()],
    tap: Option<(Side, f64)>,
    taps_in_a_row: usize,
    usual_difference_db: f32,
}

impl Notices {
    pub fn warn(&mut self, warning: Warning, now_s: f64) {
        self.warned_s[warning as usize] = Some(now_s);
    }

    pub fn withhold(&mut self, withheld: &Withheld, now_s: f64) {
        self.withheld = Some(*withheld);
        self.tap = withheld.heard_by.map(|side| (side, now_s));
        if withheld.kind == Kind::Sustained && withheld.reason == Reason::TooTonal {
            self.material = Material::Other;
        }
    }

    /// Says whether it was a tap.
    pub fn read(&mut self, reading: &Reading, now_s: f64) -> bool {
        let difference_db = reading.level_difference_db;
        let is_one_sided = difference_db.abs().min((difference_db - self.usual_difference_db).abs()) > TAP_DB;
        let is_tap = reading.kind == Kind::Strike && is_one_sided && self.taps_in_a_row < MOST_TAPS;
        if is_tap {
            self.taps_in_a_row += 1;
        } else {
            self.taps_in_a_row = 0;
            self.usual_difference_db = difference_db;
        }
        self.withheld = None;
        self.tap = is_tap.then(|| (Side::of(f64::from(difference_db)), now_s));
        if reading.kind == Kind::Sustained {
            self.material = Material::Other;
        }
        is_tap
    }

    /// A hit that counts toward its drum was not lost, though its attack could not be read.
    pub fn note_drum(&mut self, time_s: f64) {
        self.withheld.take_if(|withheld| withheld.time_s < time_s + 0.05);
        self.material = Material::Drums;
    }

    pub fn withheld(&self) -> Option<Reason> {
        self.withheld.map(|withheld| withheld.reason.unless_confirmed(None))
    }

    pub fn withholds_a_hit(&self) -> bool {
        self.withheld.is_some_and(|withheld| withheld.kind == Kind::Strike && withheld.reason != Reason::TooQuiet)
    }

    pub fn warning(&self, now_s: f64) -> Option<Warning> {
        Warning::ALL
            .into_iter()
            .find(|&warning| self.warned_s[warning as usize].is_some_and(|then_s| now_s - then_s < SHOWN_S))
    }

    pub fn tapped(&self, now_s: f64) -> Option<Side> {
        self.tap.filter(|(_, then_s)| now_s - then_s < SHOWN_S).map(|(side, _)| side)
    }
}
