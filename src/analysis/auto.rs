//! Decides, moment by moment, whether the sound belongs to the strike or the sustained method.

use super::TICK;
use super::sources::SAME_SOURCE_MS;
use crate::units::{Delay, SampleRate};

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
/// Cymbals make a groove as steady as an instrument. It is known by this many drums read in about
/// three seconds, the last of them within two.
const GROOVE_BEATS: usize = 2;
const GROOVE_SLICES: usize = 150;
const LONGEST_REST_SLICES: usize = 100;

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
    sustained_delay: Delay,
    /// Oldest first.
    slices_since_beats: [usize; GROOVE_BEATS],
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
            sustained_delay: Delay::default(),
            slices_since_beats: [usize::MAX; GROOVE_BEATS],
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
            self.slices_since_beats = self.slices_since_beats.map(|slices| slices.saturating_add(1));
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

    fn hears_a_groove(&self) -> bool {
        let [oldest, .., latest] = self.slices_since_beats;
        oldest < GROOVE_SLICES && latest < LONGEST_REST_SLICES
    }

    /// A drum was read, whether or not its reading will be shown. One from where the sustained sound
    /// is adds nothing to it, and is more likely a consonant or a pick.
    pub fn note_beat(&mut self, delay: Delay) {
        if self.slices_since_sustained > LIVE_SLICES || (delay.ms - self.sustained_delay.ms).abs() > SAME_SOURCE_MS {
            self.slices_since_beats.rotate_left(1);
            self.slices_since_beats[GROOVE_BEATS - 1] = 0;
        }
    }

    /// A note's pluck in the middle of a sustained reading is not a drum, unless it is far louder.
    pub fn allows_strike(&self) -> bool {
        self.hears_a_groove()
            || self.slices_since_sustained > LIVE_SLICES
            || self.latest_peak() > STRIKE_OVER_SUSTAINED * self.median()
    }

    pub fn note_strike(&mut self) {
        (self.strike_level, self.slices_since_strike) = (Some(self.latest_peak()), 0);
    }

    pub fn note_sustained(&mut self, delay: Delay) {
        (self.sustained_delay, self.slices_since_sustained) = (delay, 0);
    }

    /// Whether the sustained method can rest, since nothing that it found would be shown.
    pub fn hears_drums(&self) -> bool {
        self.strike_level.is_some() && !self.was_steady || self.hears_a_groove()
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
        (is_steady || self.slices_since_sustained < SLICES) && self.strike_level.is_none() && !self.hears_a_groove()
    }
}
