//! Samples, milliseconds, centimetres, inches and the speed of sound.

use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

pub const CM_PER_INCH: f64 = 2.54;
pub const DEFAULT_CELSIUS: f64 = 20.0;
pub const CELSIUS_RANGE: RangeInclusive<f64> = -20.0..=50.0;

/// The largest delay that can be read, either way, in base samples (see [`SampleRate::scale`]).
pub const RANGE_BASE_SAMPLES: usize = 512;

/// A sample rate that the analysis supports.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleRate(f64);

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("a sample rate of {0} Hz is outside the 8000 to 384000 Hz that Equidist reads")]
pub struct UnsupportedRate(pub f64);

impl SampleRate {
    pub const HZ_48000: Self = Self(48_000.0);

    pub fn new(hz: f64) -> Result<Self, UnsupportedRate> {
        if (8_000.0..=384_000.0).contains(&hz) { Ok(Self(hz)) } else { Err(UnsupportedRate(hz)) }
    }

    pub fn hz(self) -> f64 {
        self.0
    }

    /// True samples per base sample: 1 up to 48 kHz, 2 at 88.2 and 96, 4 at 176.4 and 192.
    /// Sizes are given in base samples, so that range and timing are the same at every rate.
    pub fn scale(self) -> usize {
        ((self.0 / 50_000.0).ceil() as usize).next_power_of_two()
    }

    pub fn base_hz(self) -> f64 {
        self.0 / self.scale() as f64
    }

    /// The nearest whole number of true samples.
    pub fn samples_in(self, seconds: f64) -> usize {
        (seconds * self.0).round() as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SpeedOfSound {
    pub m_s: f64,
}

impl SpeedOfSound {
    pub fn at_celsius(celsius: f64) -> Self {
        Self { m_s: 331.3 * (1.0 + celsius / 273.15).sqrt() }
    }
}

impl Default for SpeedOfSound {
    fn default() -> Self {
        Self::at_celsius(DEFAULT_CELSIUS)
    }
}

/// How much later the second channel hears a sound. Kept as time, so it outlives a change of rate.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Delay {
    pub ms: f64,
}

impl Delay {
    pub fn from_samples(samples: f64, rate: SampleRate) -> Self {
        Self { ms: 1000.0 * samples / rate.hz() }
    }

    pub fn from_base_samples(samples: f32, rate: SampleRate) -> Self {
        Self { ms: 1000.0 * f64::from(samples) / rate.base_hz() }
    }

    pub fn from_cm(offset_cm: f64, speed: SpeedOfSound) -> Self {
        Self { ms: 10.0 * offset_cm / speed.m_s }
    }

    pub fn samples(self, rate: SampleRate) -> f64 {
        self.ms * rate.hz() / 1000.0
    }

    pub fn cm(self, speed: SpeedOfSound) -> f64 {
        self.ms * speed.m_s / 10.0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Polarity {
    #[default]
    Normal,
    /// The tables call it flipped, and so may a person who edits a setup.
    #[serde(alias = "flipped")]
    Inverted,
}

impl Polarity {
    pub fn of(peak: f32) -> Self {
        if peak < 0.0 { Self::Inverted } else { Self::Normal }
    }

    pub fn sign(self) -> f32 {
        match self {
            Self::Normal => 1.0,
            Self::Inverted => -1.0,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Normal => "normal",
            Self::Inverted => "inverted",
        }
    }
}

/// How the second of two channels hears a sound, against the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Offset {
    pub delay: Delay,
    pub polarity: Polarity,
}

impl Offset {
    /// About 3 cm, which covers the scatter of real hits on one drum.
    pub const SAME_PLACE: Delay = Delay { ms: 0.09 };

    pub fn is_same_place(self, other: Self) -> bool {
        self.is_within(other, Self::SAME_PLACE.ms)
    }

    pub fn is_within(self, other: Self, reach_ms: f64) -> bool {
        self.polarity == other.polarity && (self.delay.ms - other.delay.ms).abs() <= reach_ms
    }

    /// What is left once `correction` has been taken out.
    pub fn less(self, correction: Self) -> Self {
        Self {
            delay: Delay { ms: self.delay.ms - correction.delay.ms },
            polarity: Polarity::of(self.polarity.sign() * correction.polarity.sign()),
        }
    }

    pub fn flipped(self) -> Self {
        Self { polarity: Polarity::of(-self.polarity.sign()), ..self }
    }

    /// The same, with the channels changed over.
    pub fn reversed(self) -> Self {
        Self { delay: Delay { ms: -self.delay.ms }, ..self }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LengthUnit {
    #[default]
    Centimetres,
    Inches,
}

impl LengthUnit {
    pub fn convert_cm(self, cm: f64) -> f64 {
        match self {
            Self::Centimetres => cm,
            Self::Inches => cm / CM_PER_INCH,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Centimetres => "cm",
            Self::Inches => "in",
        }
    }

    /// The size of a length, as in "11.7 cm".
    pub fn length(self, cm: f64) -> String {
        format!("{:.1} {}", self.convert_cm(cm.abs()), self.symbol())
    }
}

pub fn fahrenheit_from_celsius(celsius: f64) -> f64 {
    celsius * 1.8 + 32.0
}

pub fn celsius_from_fahrenheit(fahrenheit: f64) -> f64 {
    (fahrenheit - 32.0) / 1.8
}

pub fn db_from_power(power: f32) -> f32 {
    10.0 * power.max(1e-30).log10()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_match_the_worked_example() {
        let speed = SpeedOfSound::default();
        let delay = Delay::from_samples(16.4, SampleRate::HZ_48000);
        assert!((speed.m_s - 343.21).abs() < 0.005);
        assert!((delay.ms - 0.342).abs() < 0.0005);
        assert!((delay.cm(speed) - 11.73).abs() < 0.005);
        assert_eq!(SpeedOfSound::at_celsius(0.0).m_s, 331.3);
        assert_eq!(LengthUnit::Inches.length(-25.4), "10.0 in");
        assert_eq!(celsius_from_fahrenheit(68.0), 20.0);
    }

    #[test]
    fn sizes_double_with_each_family_of_rates() {
        let scales =
            [8e3, 44.1e3, 48e3, 88.2e3, 96e3, 176.4e3, 192e3, 384e3].map(|hz| SampleRate::new(hz).unwrap().scale());
        assert_eq!(scales, [1, 1, 1, 2, 2, 4, 4, 8]);
    }

    #[test]
    fn a_rate_out_of_range_is_refused() {
        for hz in [0.0, 7999.0, 384_001.0, f64::NAN] {
            assert!(SampleRate::new(hz).is_err());
        }
    }
}
