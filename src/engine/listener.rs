//! Turns the analysis's events into the snapshot.

use super::{Latest, Snapshot};
use crate::analysis::{Event, Kind, Reading, Side, Warning};
use crate::placement::{Goal, Setup};

/// How long a warning or a tap stays up.
const SHOWN_S: f64 = 3.0;
/// A hit this much louder on one side is a finger on that microphone, not a drum under a pair.
const TAP_DB: f32 = 24.0;
/// Gains that are set far apart make every hit one-sided. After this many in a row, that is the usual.
const MOST_TAPS: usize = 3;

#[derive(Default)]
pub struct Listener {
    pub snapshot: Snapshot,
    /// Whether the snapshot differs from the one that was last published.
    pub has_news: bool,
    warned_s: [f64; Warning::ALL.len()],
    tapped_s: f64,
    taps_in_a_row: usize,
    usual_difference_db: f32,
    setup: Option<Setup>,
}

impl Listener {
    pub fn hear(&mut self, event: &Event, goal: &Goal, now_s: f64) {
        self.has_news = true;
        match *event {
            Event::Reading(reading, _) => self.hear_reading(reading, goal, now_s),
            Event::Withheld(withheld) => {
                self.snapshot.withheld = Some(withheld.reason);
                self.snapshot.memory.mark_latest_old();
                (self.snapshot.tapped, self.tapped_s) = (withheld.heard_by, now_s);
            }
            Event::Warning(warning) => {
                (self.snapshot.warnings[warning as usize], self.warned_s[warning as usize]) = (true, now_s)
            }
        }
    }

    fn hear_reading(&mut self, reading: Reading, goal: &Goal, now_s: f64) {
        let memory = &mut self.snapshot.memory;
        if let Some(place) = reading.rank.checked_sub(1).and_then(|place| memory.companions.get_mut(place)) {
            *place = Some(reading);
            return;
        }
        let difference_db = reading.level_difference_db;
        let is_one_sided = difference_db.abs().min((difference_db - self.usual_difference_db).abs()) > TAP_DB;
        let is_tap = reading.kind == Kind::Strike && is_one_sided && self.taps_in_a_row < MOST_TAPS;
        if is_tap {
            self.taps_in_a_row += 1;
        } else {
            (self.taps_in_a_row, self.usual_difference_db) = (0, difference_db);
        }
        let drum = if is_tap { None } else { memory.placement.hear(&reading, goal) };
        (memory.latest, memory.companions) = (Some(Latest { reading, drum, is_old: false }), Default::default());
        self.snapshot.withheld = None;
        (self.snapshot.tapped, self.tapped_s) =
            (is_tap.then(|| Side::of(f64::from(reading.level_difference_db))), now_s);
    }

    /// Another setup has its microphones in other places.
    pub fn note_setup(&mut self, setup: Setup) {
        if self.setup.replace(setup).is_some_and(|before| before != setup) {
            self.snapshot.memory.mark_old();
            self.has_news = true;
        }
    }

    pub fn expire(&mut self, now_s: f64) {
        let is_over = |since_s: f64| !(0.0..SHOWN_S).contains(&(now_s - since_s));
        for (shown, since_s) in self.snapshot.warnings.iter_mut().zip(self.warned_s) {
            self.has_news |= is_over(since_s) && std::mem::take(shown);
        }
        self.has_news |= is_over(self.tapped_s) && self.snapshot.tapped.take().is_some();
    }
}
