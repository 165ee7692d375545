//! A filter that looks ahead, as a phase correction must. Switched off, it keeps its latency and changes nothing else,
//! so that before and after can be compared under one delay compensation.

use super::delay_line::usable;
use super::{CROSSFADE_S, LONGEST_BLOCK};
use crate::units::SampleRate;
use equidist_fft::Convolver;

#[derive(Clone)]
struct FilterChannel {
    convolver: Convolver,
    /// A ring of the input, as long as the latency.
    dry: Vec<f32>,
}

#[derive(Clone)]
pub struct PhaseFilter {
    channels: [FilterChannel; 2],
    /// Of the oldest sample in each ring.
    place: usize,
    /// How much of the filtered sound is heard. None after a reset, when no crossfade is needed.
    wet: Option<f32>,
    fade_step: f32,
}

impl PhaseFilter {
    /// Time 0 is in the middle of `taps`.
    pub fn new(taps: &[f32], rate: SampleRate) -> Self {
        let channel = FilterChannel {
            convolver: Convolver::new(LONGEST_BLOCK * rate.scale(), taps),
            dry: vec![0.0; taps.len() / 2],
        };
        Self {
            channels: [channel.clone(), channel],
            place: 0,
            wet: None,
            fade_step: 1.0 / rate.samples_in(CROSSFADE_S) as f32,
        }
    }

    pub fn latency_samples(&self) -> usize {
        self.channels[0].dry.len()
    }

    pub fn reset(&mut self) {
        for channel in &mut self.channels {
            channel.convolver.reset();
            channel.dry.fill(0.0);
        }
        self.wet = None;
    }

    /// Works in place on the first `length` samples of one or two channels.
    pub fn process(&mut self, track: &mut [&mut [f32]], length: usize, is_on: bool) {
        let wanted = f32::from(u8::from(is_on));
        for start in (0..length).step_by(LONGEST_BLOCK) {
            let count = LONGEST_BLOCK.min(length - start);
            let first_wet = self.wet.unwrap_or(wanted);
            let step = if is_on { self.fade_step } else { -self.fade_step };
            let wet_after = |samples: usize| (first_wet + step * samples as f32).clamp(0.0, 1.0);
            for (channel, samples) in self.channels.iter_mut().zip(&mut *track) {
                let samples = &mut samples[start..start + count];
                let mut input = [0.0; LONGEST_BLOCK];
                let mut filtered = [0.0; LONGEST_BLOCK];
                for (clean, sample) in input.iter_mut().zip(&*samples) {
                    *clean = usable(*sample);
                }
                channel.convolver.process(&input[..count], &mut filtered[..count]);
                for (n, sample) in samples.iter_mut().enumerate() {
                    let place = (self.place + n) % channel.dry.len();
                    let dry = std::mem::replace(&mut channel.dry[place], input[n]);
                    *sample = dry + (filtered[n] - dry) * wet_after(n + 1);
                }
            }
            self.wet = Some(wet_after(count));
            self.place = (self.place + count) % self.latency_samples();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::signal::white;

    #[test]
    fn on_it_filters_and_off_it_only_waits_as_long() {
        let input = white(&mut fastrand::Rng::with_seed(1), 5000, 0.1);
        let mut taps = vec![0.0; 2048];
        taps[1024 - 3] = -1.0;
        for (is_on, late, gain, error) in [(true, 1021, -1.0, 1e-6), (false, 1024, 1.0, 0.0)] {
            let mut filter = PhaseFilter::new(&taps, SampleRate::HZ_48000);
            let mut output = input.clone();
            for block in output.chunks_mut(333) {
                let length = block.len();
                filter.process(&mut [block], length, is_on);
            }
            assert_eq!(filter.latency_samples(), 1024);
            assert!(output[late..].iter().zip(&input).all(|(heard, own)| (heard - gain * own).abs() <= error));
        }
    }
}
