//! Decides which of the gate's openings are new hits, and holds them until their audio is in.

use crate::analysis::{TICK, gate::Onset};
use crate::units::RANGE_BASE_SAMPLES;

/// A hit takes this long to reach the farther microphone.
const SAME_HIT_TICKS: u64 = (RANGE_BASE_SAMPLES / TICK) as u64 + 4;
/// A low jump later than this after a bright one is another drum: a kick after a hi-hat.
const LOW_LAG_TICKS: u64 = 8;
/// A sound with this much more energy than the last is a new hit, however soon it comes.
const LOUDER: f32 = 10.0;
const MOST_WAITING: usize = 3;

#[derive(Default)]
pub struct Triggers {
    last_tick: Option<u64>,
    last_was_low: bool,
    last_energy: f32,
    /// The ticks of the triggers that wait, oldest first.
    waiting: [Option<u64>; MOST_WAITING],
}

impl Triggers {
    pub fn hear(&mut self, tick: u64, onset: Onset, rest_ticks: u64) {
        let since = self.last_tick.map_or(u64::MAX, |last| tick - last);
        let is_new = (onset.bright || onset.low) && since >= rest_ticks
            || onset.low && !self.last_was_low && since >= LOW_LAG_TICKS
            || onset.bright && since >= SAME_HIT_TICKS && onset.bright_energy > LOUDER * self.last_energy;
        if is_new {
            self.last_tick = Some(tick);
            self.last_was_low = false;
            self.last_energy = 0.0;
            if let Some(free) = self.waiting.iter_mut().find(|place| place.is_none()) {
                *free = Some(tick);
            }
        }
        self.last_was_low |= onset.low;
        self.last_energy = self.last_energy.max(onset.bright_energy);
    }

    /// The oldest trigger, if it came no later than `tick`.
    pub fn take_before(&mut self, tick: u64) -> Option<u64> {
        let oldest = self.waiting[0].take_if(|oldest| *oldest <= tick)?;
        self.waiting.rotate_left(1);
        Some(oldest)
    }
}
