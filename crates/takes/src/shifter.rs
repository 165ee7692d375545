//! Moves a stream by any fraction of a sample, earlier or later, and keeps its length. Unlike the
//! monitor it may look ahead, so it has a longer filter and works in double precision.

use equidist_core::alignment::Shift;
use equidist_core::math::windowed_sinc;
use equidist_core::units::SampleRate;
use equidist_fft::Complex64;
use equidist_fft::{ComplexToReal, RealPlans, RealToComplex};
use std::sync::Arc;

const HALF_WIDTH: usize = 48;
/// Closer than this to a whole sample, the samples are moved as they are.
const NEGLIGIBLE_SAMPLES: f64 = 0.002;
/// A transform's own rounding is below this share of its loudest sample, and must not fill a silence.
const ROUNDING: f64 = 1e-13;

/// A long filter, applied by overlapping transforms.
struct Filter {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    response: Vec<Complex64>,
}

impl Filter {
    fn new(taps: &[f64]) -> Self {
        let size = (2 * taps.len()).max(2048).next_power_of_two();
        let RealPlans { forward, inverse } = equidist_fft::real_f64(size);
        let mut filter = Self { forward, inverse, response: Vec::new() };
        filter.response = filter.spectrum(taps).iter().map(|bin| bin.conj() / size as f64).collect();
        filter
    }

    fn spectrum(&self, samples: &[f64]) -> Vec<Complex64> {
        let mut frame = samples.to_vec();
        let mut spectrum = self.forward.make_output_vec();
        frame.resize(self.forward.len(), 0.0);
        self.forward.process(&mut frame, &mut spectrum).expect("the lengths are the plan's");
        spectrum
    }

    /// Appends `count` samples, each from the run of `samples` that starts at its place.
    fn apply(&self, samples: &[f64], count: usize, out: &mut Vec<f64>) {
        let mut spectrum = self.spectrum(samples);
        let mut frame = self.inverse.make_output_vec();
        spectrum.iter_mut().zip(&self.response).for_each(|(bin, gain)| *bin *= gain);
        self.inverse.process(&mut spectrum, &mut frame).expect("the lengths are the plan's");
        let least =
            ROUNDING * samples.iter().fold(0.0, |most, sample| if sample.abs() > most { sample.abs() } else { most });
        out.extend(frame[..count].iter().map(|&sample| if sample.abs() < least { 0.0 } else { sample }));
    }
}

pub struct Shifter {
    sign: f64,
    /// None if the samples are moved as they are.
    filter: Option<Filter>,
    taps: usize,
    /// The input from the sample that the next output's first tap falls on.
    waiting: Vec<f64>,
    /// How much input is still to be dropped before that sample.
    to_drop: usize,
}

impl Shifter {
    pub fn new(shift: &Shift, rate: SampleRate) -> Self {
        let earlier = -shift.offset.delay.samples(rate);
        let sign = f64::from(shift.offset.polarity.sign());
        let (first, taps): (f64, Vec<f64>) = if let Some(phase) = &shift.phase {
            let taps = phase.taps(rate, earlier.round() - earlier);
            (
                earlier.round() + 1.0 - (taps.len() / 2) as f64,
                taps.iter().rev().map(|&tap| sign * f64::from(tap)).collect(),
            )
        } else if (earlier - earlier.round()).abs() < NEGLIGIBLE_SAMPLES {
            (earlier.round(), vec![sign])
        } else {
            let first = earlier.floor() + 1.0 - HALF_WIDTH as f64;
            let tap = |n: usize| sign * windowed_sinc(first + n as f64 - earlier, HALF_WIDTH as f64);
            (first, (0..2 * HALF_WIDTH).map(tap).collect())
        };
        Self {
            sign,
            filter: (taps.len() > 1).then(|| Filter::new(&taps)),
            taps: taps.len(),
            waiting: vec![0.0; (-first).max(0.0) as usize],
            to_drop: first.max(0.0) as usize,
        }
    }

    pub fn is_filtered(&self) -> bool {
        self.filter.is_some()
    }

    pub fn push(&mut self, samples: impl Iterator<Item = f64>) {
        // A filter would smear one NaN over its whole length.
        let is_filtered = self.is_filtered();
        self.waiting.extend(samples.map(|sample| if is_filtered && !sample.is_finite() { 0.0 } else { sample }));
        let dropped = self.to_drop.min(self.waiting.len());
        self.waiting.drain(..dropped);
        self.to_drop -= dropped;
    }

    /// How many samples can be taken before more input is needed.
    pub fn ready(&self) -> usize {
        (self.waiting.len() + 1).saturating_sub(self.taps)
    }

    /// Past what is ready, the input is taken to have ended.
    pub fn take(&mut self, count: usize) -> Vec<f64> {
        if count == 0 {
            return Vec::new();
        }
        self.waiting.resize(self.waiting.len().max(count + self.taps - 1), 0.0);
        let mut out = Vec::with_capacity(count);
        match &self.filter {
            None => out.extend(self.waiting[..count].iter().map(|sample| self.sign * sample)),
            Some(filter) => {
                while out.len() < count {
                    let more = (count - out.len()).min(filter.forward.len() + 1 - self.taps);
                    filter.apply(&self.waiting[out.len()..][..more + self.taps - 1], more, &mut out);
                }
            }
        }
        self.waiting.drain(..count);
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use equidist_core::units::{Delay, Offset, Polarity};

    #[test]
    fn a_high_tone_is_moved_either_way_with_an_error_below_minus_80_db() {
        let tone = |at: f64| (2.7 * at).sin();
        for samples in [-300.0, -17.8, 0.3, 61.3, 200.0] {
            let offset =
                Offset { delay: Delay::from_samples(-samples, SampleRate::HZ_48000), polarity: Polarity::Inverted };
            let mut shifter = Shifter::new(&offset.into(), SampleRate::HZ_48000);
            let mut out = Vec::new();
            for start in (0..2000).step_by(40) {
                shifter.push((start..start + 40).map(|n| tone(f64::from(n))));
                out.extend(shifter.take(shifter.ready()));
            }
            assert!((400..1600).all(|n| (out[n] + tone(n as f64 + samples)).abs() < 1e-4), "{samples}");
        }
    }
}
