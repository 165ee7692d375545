//! Moves a stream by any fraction of a sample, earlier or later, and keeps its length. Unlike the
//! monitor it may look ahead, so it has a longer filter and works in double precision.

use super::Shift;
use crate::math::windowed_sinc;

const HALF_WIDTH: usize = 48;
/// Closer than this to a whole sample, the samples are moved as they are.
const NEGLIGIBLE_SAMPLES: f64 = 0.002;

pub struct Shifter {
    taps: Vec<f64>,
    /// The input from the sample that the next output's first tap falls on.
    waiting: Vec<f64>,
    /// How much input is still to be dropped before that sample.
    to_drop: usize,
}

impl Shifter {
    pub fn new(shift: Option<Shift>) -> Self {
        let (samples, sign) = shift.map_or((0.0, 1.0), |shift| (shift.samples, f64::from(shift.polarity.sign())));
        let (first, taps) = if (samples - samples.round()).abs() < NEGLIGIBLE_SAMPLES {
            (samples.round(), vec![sign])
        } else {
            let first = samples.floor() + 1.0 - HALF_WIDTH as f64;
            (
                first,
                (0..2 * HALF_WIDTH)
                    .map(|n| sign * windowed_sinc(first + n as f64 - samples, HALF_WIDTH as f64))
                    .collect(),
            )
        };
        Self { taps, waiting: vec![0.0; (-first).max(0.0) as usize], to_drop: first.max(0.0) as usize }
    }

    pub fn push(&mut self, samples: impl Iterator<Item = f64>) {
        // A filter would smear one NaN over its whole length.
        let is_filtered = self.taps.len() > 1;
        self.waiting.extend(samples.map(|sample| if is_filtered && !sample.is_finite() { 0.0 } else { sample }));
        let dropped = self.to_drop.min(self.waiting.len());
        self.waiting.drain(..dropped);
        self.to_drop -= dropped;
    }

    /// How many samples can be taken before more input is needed.
    pub fn ready(&self) -> usize {
        (self.waiting.len() + 1).saturating_sub(self.taps.len())
    }

    /// Past what is ready, the input is taken to have ended.
    pub fn take(&mut self, count: usize) -> Vec<f64> {
        if count == 0 {
            return Vec::new();
        }
        self.waiting.resize(self.waiting.len().max(count + self.taps.len() - 1), 0.0);
        let mut out: Vec<f64> = self.waiting[..count].iter().map(|sample| sample * self.taps[0]).collect();
        for (offset, tap) in self.taps.iter().enumerate().skip(1) {
            out.iter_mut().zip(&self.waiting[offset..]).for_each(|(out, sample)| *out += tap * sample);
        }
        self.waiting.drain(..count);
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Polarity;

    #[test]
    fn a_high_tone_is_moved_either_way_with_an_error_below_minus_80_db() {
        let tone = |at: f64| (2.7 * at).sin();
        for samples in [-300.0, -17.8, 0.3, 61.3, 200.0] {
            let (mut shifter, mut out) =
                (Shifter::new(Some(Shift { samples, polarity: Polarity::Inverted })), Vec::new());
            for start in (0..2000).step_by(40) {
                shifter.push((start..start + 40).map(|n| tone(f64::from(n))));
                out.extend(shifter.take(shifter.ready()));
            }
            assert!((400..1600).all(|n| (out[n] + tone(n as f64 + samples)).abs() < 1e-4), "{samples}");
        }
    }
}
