//! Decides, moment by moment, whether the sound belongs to the strike or the sustained method.

use super::TICK;
use crate::units::SampleRate;

/// The level is followed in slices of about 20 ms, over the last three quarters of a second.
const SLICE_S: f64 = 0.021;
const SLICES: usize = 35;
/// A strike's ring is over, or another instrument has begun, within this power ratio of it (-20 dB).
const NEAR_THE_STRIKE: f32 = 0.01;
/// Or when the level stands this far (12 dB) over the background.
const OVER_BACKGROUND: f32 = 16.0;
/// The background may creep up by 0.5 dB a second.
const BACKGROUND_RISE_PER_SLICE: f32 = 1.0025;
/// A sustained reading counts as live for this many slices, about three seconds.
const LIVE_SLICES: usize = 150;

/// A strike interrupts a sustained reading only with this much more power (17 dB).
const STRIKE_OVER_SUSTAINED: f32 = 50.0;
/// Drums leave gaps, so their mean level stands more than this (8 dB) over their median.
const STEADY_MEAN_PER_MEDIAN: f32 = 6.3;
/// A ring loses at least this share of its power from one half of the slices to the next.
const RING_DECAY: f32 = 0.5;
/// No sustained reading follows a strike sooner than this.
const HOLD_SLICES: usize = 10;

pub struct Referee {
    slice_ticks: usize,
    ticks: usize,
    gathering: f32,
    /// The energy of the first difference in each slice, newest last.
    slices: [f32; SLICES],
    slice_count: usize,
    background: f32,
    /// The level of the strike that still holds the display.
    strike_level: Option<f32>,
    was_steady: bool,
    slices_since_strike: usize,
    slices_since_sustained: usize,
}

impl Referee {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            slice_ticks: (SLICE_S * rate.base_hz()) as usize / TICK,
            ticks: 0,
            gathering: 0.0,
            slices: [0.0; SLICES],
            slice_count: 0,
            background: f32::INFINITY,
            strike_level: None,
            was_steady: true,
            slices_since_strike: 0,
            slices_since_sustained: usize::MAX,
        }
    }

    pub fn hear(&mut self, bright_energy: f32) {
        self.gathering += bright_energy;
        self.ticks += 1;
        if self.ticks == self.slice_ticks {
            self.slices.copy_within(1.., 0);
            self.slices[SLICES - 1] = self.gathering;
            self.background = (self.background * BACKGROUND_RISE_PER_SLICE).min(self.gathering).max(1e-12);
            (self.ticks, self.gathering, self.slice_count) = (0, 0.0, (self.slice_count + 1).min(SLICES));
            self.slices_since_strike = self.slices_since_strike.saturating_add(1);
            self.slices_since_sustained = self.slices_since_sustained.saturating_add(1);
        }
    }

    fn median(&self) -> f32 {
        let mut slices = self.slices;
        let heard = &mut slices[SLICES - self.slice_count.max(1)..];
        *heard.select_nth_unstable_by(heard.len() / 2, f32::total_cmp).1
    }

    fn latest_peak(&self) -> f32 {
        crate::math::peak(&self.slices[SLICES - 5..])
    }

    /// A note's pluck in the middle of a sustained reading is not a drum, unless it is far louder.
    pub fn allows_strike(&self) -> bool {
        self.slices_since_sustained > LIVE_SLICES || self.latest_peak() > STRIKE_OVER_SUSTAINED * self.median()
    }

    pub fn note_strike(&mut self) {
        (self.strike_level, self.slices_since_strike) = (Some(self.latest_peak()), 0);
    }

    pub fn note_sustained(&mut self) {
        self.slices_since_sustained = 0;
    }

    /// Whether the sustained method can rest, since nothing that it found would be shown.
    pub fn hears_drums(&self) -> bool {
        self.strike_level.is_some() && !self.was_steady
    }

    /// Whether the sound is steady, and more than a ring or the room after a strike.
    pub fn allows_sustained(&mut self) -> bool {
        let (median, mean) = (self.median(), self.slices.iter().sum::<f32>() / self.slice_count.max(1) as f32);
        let is_steady = mean <= STEADY_MEAN_PER_MEDIAN * median;
        if let Some(level) = self.strike_level {
            // A ring keeps falling: its second half is weaker than its first.
            let (earlier, later) = self.slices.split_at(SLICES / 2);
            let is_falling = later.iter().sum::<f32>() < RING_DECAY * earlier.iter().sum::<f32>();
            let is_present = median > NEAR_THE_STRIKE * level || median > OVER_BACKGROUND * self.background;
            if is_steady && is_present && !is_falling && self.slices_since_strike > HOLD_SLICES {
                self.strike_level = None;
            }
        }
        self.was_steady = is_steady;
        // A plucked note in the middle of a sustained reading does not end it.
        (is_steady || self.slices_since_sustained < SLICES) && self.strike_level.is_none()
    }
}
