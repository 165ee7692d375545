//! Decides, moment by moment, whether the sound belongs to the strike or the sustained method.

use super::TICK;
use crate::units::{Offset, SampleRate};

/// The level is followed in slices of about 20 ms, over the last three quarters of a second.
const SLICE_S: f64 = 0.021;
const SLICES: usize = 35;
/// A strike's ring is over, or another instrument has begun, within this power ratio of it (-20 dB).
const NEAR_THE_STRIKE: f32 = 0.01;
/// Or when the level stands this far (12 dB) over the background.
const OVER_BACKGROUND: f32 = 16.0;
/// The background may creep up by 0.5 dB a second.
const BACKGROUND_RISE_PER_SLICE: f32 = 1.0025;
/// A strike interrupts an instrument only with this much more power (17 dB).
const STRIKE_OVER_SUSTAINED: f32 = 50.0;
/// Drums leave gaps, so their mean level stands more than this (8 dB) over their median.
const STEADY_MEAN_PER_MEDIAN: f32 = 6.3;
/// A ring loses at least this share of its power from one half of the slices to the next.
const RING_DECAY: f32 = 0.5;
/// No sustained reading follows a strike sooner than this.
const HOLD_SLICES: usize = 10;
/// A reading, or a drum, is remembered for about three seconds.
const RECENT_SLICES: usize = 150;
/// A groove ends with a rest of about two.
const LONGEST_REST_SLICES: usize = 100;

/// Times are counted in slices.
#[derive(Clone, Copy, Debug, PartialEq)]
enum SoundState {
    /// Either method may speak.
    Open,
    /// An instrument has been read, and its plucks and consonants are no drums.
    Instrument { offset: Offset, read_at: usize },
    /// A hit holds the display until something more than its ring is heard.
    Ringing { level: f32, struck_at: usize },
    /// Drums follow each other, however steady their cymbals are.
    Groove { level: f32, struck_at: usize },
}

pub struct Referee {
    state: SoundState,
    levels: SliceEnergies,
    /// As of the last review.
    is_steady: bool,
    last_drum_at: Option<usize>,
}

impl Referee {
    pub fn new(rate: SampleRate) -> Self {
        Self { state: SoundState::Open, levels: SliceEnergies::new(rate), is_steady: true, last_drum_at: None }
    }

    pub fn hear(&mut self, bright_energy: f32) {
        self.levels.hear(bright_energy);
    }

    /// A drum was read, whether or not its reading will be shown. The second makes a groove. One from
    /// where the instrument is does not count.
    pub fn note_beat(&mut self, offset: Offset) {
        if matches!(self.state, SoundState::Instrument { offset: own, .. } if own.is_same_place(offset)) {
            return;
        }
        let now = self.levels.now;
        if self.last_drum_at.replace(now).is_some_and(|then| now - then < RECENT_SLICES) {
            self.state = SoundState::Groove { level: self.levels.latest_peak(), struck_at: now };
        }
    }

    pub fn note_strike(&mut self) {
        if !matches!(self.state, SoundState::Groove { .. }) {
            self.state = SoundState::Ringing { level: self.levels.latest_peak(), struck_at: self.levels.now };
        }
    }

    pub fn note_sustained(&mut self, offset: Offset) {
        self.state = SoundState::Instrument { offset, read_at: self.levels.now };
    }

    /// Makes the changes of state that time and level bring.
    pub fn review(&mut self) {
        let levels = &self.levels;
        self.is_steady = levels.mean() <= STEADY_MEAN_PER_MEDIAN * levels.median();
        self.state = match self.state {
            SoundState::Instrument { read_at, .. } if levels.now - read_at > RECENT_SLICES => SoundState::Open,
            SoundState::Groove { level, struck_at } if levels.now - struck_at >= LONGEST_REST_SLICES => {
                SoundState::Ringing { level, struck_at }
            }
            SoundState::Ringing { level, struck_at }
                if levels.now - struck_at > HOLD_SLICES && self.is_steady && levels.outlasts_a_ring(level) =>
            {
                SoundState::Open
            }
            unchanged => unchanged,
        };
    }

    pub fn allows_strike(&self) -> bool {
        !matches!(self.state, SoundState::Instrument { .. })
            || self.levels.latest_peak() > STRIKE_OVER_SUSTAINED * self.levels.median()
    }

    pub fn allows_sustained(&self) -> bool {
        match self.state {
            SoundState::Open => self.is_steady,
            // A plucked note does not end the reading.
            SoundState::Instrument { read_at, .. } => self.is_steady || self.levels.now - read_at < SLICES,
            SoundState::Ringing { .. } | SoundState::Groove { .. } => false,
        }
    }

    /// Whether the sustained method can rest, since nothing that it found would be shown.
    pub fn hears_drums(&self) -> bool {
        match self.state {
            SoundState::Open | SoundState::Instrument { .. } => false,
            SoundState::Ringing { .. } => !self.is_steady,
            SoundState::Groove { .. } => true,
        }
    }
}

/// The energy of the first difference, slice by slice.
struct SliceEnergies {
    slice_ticks: usize,
    ticks: usize,
    gathering: f32,
    /// Newest last.
    slices: [f32; SLICES],
    now: usize,
    background: f32,
}

impl SliceEnergies {
    fn new(rate: SampleRate) -> Self {
        let slice_ticks = (SLICE_S * rate.base_hz()) as usize / TICK;
        Self { slice_ticks, ticks: 0, gathering: 0.0, slices: [0.0; SLICES], now: 0, background: f32::INFINITY }
    }

    fn hear(&mut self, bright_energy: f32) {
        self.gathering += bright_energy;
        self.ticks += 1;
        if self.ticks == self.slice_ticks {
            self.slices.copy_within(1.., 0);
            self.slices[SLICES - 1] = self.gathering;
            self.background = (self.background * BACKGROUND_RISE_PER_SLICE).min(self.gathering).max(1e-12);
            self.ticks = 0;
            self.gathering = 0.0;
            self.now += 1;
        }
    }

    fn mean(&self) -> f32 {
        self.slices.iter().sum::<f32>() / self.now.clamp(1, SLICES) as f32
    }

    fn median(&self) -> f32 {
        let mut slices = self.slices;
        let heard = &mut slices[SLICES - self.now.clamp(1, SLICES)..];
        *heard.select_nth_unstable_by(heard.len() / 2, f32::total_cmp).1
    }

    fn latest_peak(&self) -> f32 {
        crate::math::peak(&self.slices[SLICES - 5..])
    }

    /// A ring keeps falling, and ends in the background.
    fn outlasts_a_ring(&self, strike_level: f32) -> bool {
        let (earlier, later) = self.slices.split_at(SLICES / 2);
        let is_falling = later.iter().sum::<f32>() < RING_DECAY * earlier.iter().sum::<f32>();
        !is_falling && self.median() > (NEAR_THE_STRIKE * strike_level).min(OVER_BACKGROUND * self.background)
    }
}
