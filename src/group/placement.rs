//! The delay and the polarity that a track is given.

use equidist_core::monitor::Interpolator;
use equidist_core::units::{Delay, Offset, Polarity, SampleRate};
use serde::{Deserialize, Serialize};

/// A delay comes back from a host's parameter only nearly. This is a fifth of a sample at 192 kHz.
pub const SAME_DELAY_MS: f64 = 0.001;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Flip {
    #[default]
    Neither,
    Both,
    Left,
    Right,
}

impl Flip {
    pub fn of([left, right]: [Polarity; 2]) -> Self {
        [Self::Neither, Self::Right, Self::Left, Self::Both][2 * left as usize + right as usize]
    }

    pub fn polarities(self) -> [Polarity; 2] {
        [Self::Left, Self::Right]
            .map(|side| if self == side || self == Self::Both { Polarity::Inverted } else { Polarity::Normal })
    }

    pub fn opposite(self) -> Self {
        Self::of(self.polarities().map(|own| Polarity::of(-own.sign())))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub delay: Delay,
    pub flip: Flip,
}

impl Placement {
    pub const LONGEST: Delay = Delay { ms: 100.0 };

    /// Of its first channel.
    pub fn offset(self) -> Offset {
        Offset { delay: self.delay, polarity: self.flip.polarities()[0] }
    }

    pub fn is_same(self, other: Self) -> bool {
        self.flip == other.flip && (self.delay.ms - other.delay.ms).abs() < SAME_DELAY_MS
    }

    /// None if no track can be given that delay.
    pub(super) fn later_by(self, ms: f64) -> Option<Self> {
        let ms = self.delay.ms + ms;
        let is_possible = (-SAME_DELAY_MS..=Self::LONGEST.ms).contains(&ms);
        // A hair either side of nothing is rounding.
        is_possible.then_some(Self { delay: Delay { ms: if ms < SAME_DELAY_MS { 0.0 } else { ms } }, ..self })
    }
}

/// No track can be made earlier without latency, so tracks that are aligned together all wait for the latest. Gives
/// the shortest such wait in ms, which is a whole number of samples.
pub fn shortest_wait_ms(shifts: impl Iterator<Item = Delay> + Clone, rate: SampleRate) -> f64 {
    let samples = shifts.map(|shift| shift.samples(rate));
    // The monitor needs some delay to read between samples without dulling the treble.
    let is_fractional = samples.clone().any(|own| (own + 0.01).rem_euclid(1.0) > 0.02);
    let room = if is_fractional { Interpolator::LATENCY_SAMPLES as f64 } else { 0.0 };
    Delay::from_samples((-samples.fold(0.0, f64::min) - 0.01).ceil() + room, rate).ms + 0.0
}
