//! Reads a signal between its samples.

use crate::math::{correlate, windowed_sinc};

/// A windowed sinc. From a delay of `LATENCY_SAMPLES` on, its error is below -65 dB up to 0.4 of
/// the sample rate. A shorter delay leaves room for fewer taps, and dulls the top octave.
#[derive(Clone, Copy)]
pub struct Interpolator {
    taps: [f32; Self::TAPS],
    tap_count: usize,
    /// How old the sample under the last tap is.
    age: usize,
}

impl Interpolator {
    pub const TAPS: usize = 32;
    pub const LATENCY_SAMPLES: usize = Self::TAPS / 2 - 1;

    pub fn new(delay_samples: f64) -> Self {
        let whole = delay_samples as usize;
        let fraction = delay_samples.fract();
        let mut taps = [0.0; Self::TAPS];
        if fraction == 0.0 {
            taps[0] = 1.0;
            return Self { taps, tap_count: 1, age: whole };
        }
        let half = (whole + 1).min(Self::TAPS / 2);
        let tap = |n: usize| {
            let from_centre = half as f64 - n as f64 - fraction;
            if half == 1 { 1.0 - from_centre.abs() } else { windowed_sinc(from_centre, half as f64) }
        };
        taps[..2 * half].iter_mut().enumerate().for_each(|(n, out)| *out = tap(n) as f32);
        let total: f32 = taps.iter().sum();
        Self { taps: taps.map(|tap| tap / total), tap_count: 2 * half, age: whole + 1 - half }
    }

    /// How many samples before a block [`Self::read`] needs.
    pub fn history(&self) -> usize {
        self.age + self.tap_count - 1
    }

    /// Fills `out` with the end of `samples`, delayed.
    pub fn read(&self, samples: &[f32], out: &mut [f32]) {
        correlate(&self.taps[..self.tap_count], &samples[samples.len() - out.len() - self.history()..], out);
    }
}
