//! When a drum first reaches a microphone, in a mean of its hits that is long enough to hold it anywhere.
//!
//! The first wave is often a fifth as high as those after it, so it is not found by its size. It is where the mean
//! parts best into a quiet stretch and a loud one, by Akaike's criterion as seismologists use it: with n samples of
//! power P in each stretch, the place where n₁ ln P₁ + n₂ ln P₂ is least.

use crate::math::peak;
use std::f64::consts::TAU;
use std::ops::Range;

/// A drum is near where the next 5 ms are loudest against the 12 ms before,
const AHEAD_S: f64 = 0.005;
const BEHIND_S: f64 = 0.012;
/// if their power is at least this many times as high. What is 20 dB below the loudest moment counts as silence.
const LEAST_RISE: f64 = 6.0;
const SILENT_SHARE: f64 = 0.01;
/// What is below this share of the drum's height is no wave, and the search ends at the second share.
const FAINTEST_SHARE: f64 = 0.012;
const LOUD_SHARE: f32 = 0.7;
/// A drum's height against the noise before it: enough to be timed, and to need no other band.
const LEAST_CLARITY: f32 = 7.0;
const FULL_CLARITY: f32 = 22.0;
/// A brighter band that finds an arrival farther than this from a duller one's has found a cymbal.
const SAME_WAVE_S: f64 = 0.0025;
/// Each band's top, and whether it is of the slopes, which rids it of another drum's ring. The dullest comes
/// first, since a cymbal is often struck just before a drum.
const BANDS: [(f64, bool); 3] = [(300.0, false), (900.0, false), (900.0, true)];

#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// In samples of the mean.
    pub place: f64,
    /// The drum's height against the noise before it.
    pub clarity: f32,
}

struct BandWave {
    wave: Vec<f32>,
    /// The energy before each place.
    energies: Vec<f64>,
    /// How many samples late its filter makes an attack.
    lateness: f64,
}

impl BandWave {
    /// Two one-pole low-passes, which do not ring before an attack.
    fn of(mean: &[f32], top_hz: f64, is_of_slopes: bool, hz: f64) -> Self {
        let mut wave: Vec<f32> = if is_of_slopes {
            mean.array_windows().map(|[before, after]| after - before).collect()
        } else {
            mean.into()
        };
        let follows = 1.0 - (-TAU * top_hz / hz).exp();
        let mut levels = [f64::from(wave[0]); 2];
        let mut energies = vec![0.0; wave.len() + 1];
        let mut sum = 0.0;
        for (sample, energy) in wave.iter_mut().zip(&mut energies[1..]) {
            // The small constant keeps silence from decaying into slow denormals.
            levels[0] = (1.0 - follows) * levels[0] + (follows * f64::from(*sample) + 1e-30);
            levels[1] = (1.0 - follows) * levels[1] + follows * levels[0];
            sum += levels[1].powi(2);
            *sample = levels[1] as f32;
            *energy = sum;
        }
        Self { wave, energies, lateness: if is_of_slopes { 0.5 } else { 1.5 } * (1.0 / follows - 1.0) }
    }

    fn power(&self, span: Range<usize>) -> f64 {
        (self.energies[span.end] - self.energies[span.start]) / span.len() as f64
    }

    fn arrival(&self, span: Range<usize>, earliest: usize, hz: f64) -> Option<Arrival> {
        let [ahead, behind] = [AHEAD_S, BEHIND_S].map(|seconds| (seconds * hz) as usize);
        let power_ahead = |at: usize| self.power(at..at + ahead);
        let loudest = (0..self.wave.len() - ahead).step_by(ahead / 8).map(power_ahead).fold(1e-40, f64::max);
        let rise = |at: usize| power_ahead(at) / (self.power(at - behind..at) + SILENT_SHARE * loudest);
        let near = least_by(span, |at| -rise(at)).filter(|&at| rise(at) > LEAST_RISE)?;

        let height = peak(&self.wave[near..near + ahead]);
        let from = near - behind;
        let end = near + 2 + self.wave[near..].iter().position(|sample| sample.abs() > LOUD_SHARE * height)?;
        let faintest = (FAINTEST_SHARE * f64::from(height)).powi(2);
        let cost_of = |part: Range<usize>| part.len() as f64 * (self.power(part) + faintest).ln();
        let start = least_by(earliest.max(from + behind / 4)..end - 1, |at| cost_of(from..at) + cost_of(at..end))?;
        let noise = self.power(start.saturating_sub(behind)..start).sqrt().max(1e-20);
        Some(Arrival { place: start as f64 - self.lateness, clarity: height / noise as f32 })
    }
}

fn least_by(span: Range<usize>, cost: impl Fn(usize) -> f64) -> Option<usize> {
    span.map(|at| (cost(at), at)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
}

/// Where a drum starts in each band of one mean. At least one band has a start.
pub struct Starts {
    bands: [Option<Arrival>; BANDS.len()],
    /// Of the brightest band that is fully clear, or else of the clearest.
    best: Arrival,
}

impl Starts {
    /// None if `mean` has none from `earliest` on. The first of `spans` that has one counts.
    pub fn of(mean: &[f32], spans: &[Range<usize>], earliest: usize, hz: f64) -> Option<Self> {
        let bands = BANDS.map(|(top_hz, is_of_slopes)| BandWave::of(mean, top_hz, is_of_slopes, hz));
        spans.iter().find_map(|span| Self::within(&bands, span.clone(), earliest, hz))
    }

    fn within(bands: &[BandWave], span: Range<usize>, earliest: usize, hz: f64) -> Option<Self> {
        let mut starts = [None; BANDS.len()];
        let mut first: Option<Arrival> = None;
        for (start, band) in starts.iter_mut().zip(bands) {
            let belongs_to_drum = |own: &Arrival| {
                own.clarity > LEAST_CLARITY
                    && first.is_none_or(|first| (own.place - first.place).abs() < SAME_WAVE_S * hz)
            };
            *start = band.arrival(span.clone(), earliest, hz).filter(belongs_to_drum);
            first = first.or(*start);
        }
        let worth = |own: &Arrival| own.clarity.min(FULL_CLARITY);
        let best = starts.into_iter().flatten().max_by(|a, b| worth(a).total_cmp(&worth(b)))?;
        Some(Self { best, bands: starts })
    }

    /// The earliest of the bands, since one that misses a weak first wave can only be late. Each band starts at another
    /// part of an attack, so it is first moved by what it makes of the same drum in `reference`.
    pub fn arrival(&self, reference: Option<&Self>) -> Arrival {
        let place_by = |band: usize| {
            let reference = reference?;
            Some(self.bands[band]?.place - (reference.bands[band]?.place - reference.best.place))
        };
        let place = (0..BANDS.len()).filter_map(place_by).reduce(f64::min);
        Arrival { place: place.unwrap_or(self.best.place), ..self.best }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::RATE;
    use crate::simulation::{KitPiece, signal};
    use fastrand::Rng;

    fn arrival_in(mean: &[f32]) -> Option<Arrival> {
        Some(Starts::of(mean, std::slice::from_ref(&(1000..9000)), 0, RATE.hz())?.arrival(None))
    }

    #[test]
    fn a_drum_is_timed_anywhere_in_a_long_mean_and_noise_alone_has_none() {
        let random = &mut Rng::with_seed(1);
        for (piece, at) in [(KitPiece::Snare, 3001), (KitPiece::Kick, 5002), (KitPiece::FloorTom, 7003)] {
            let mut mean = signal::white(random, 14_000, 1e-3);
            assert!(arrival_in(&mean).is_none());
            signal::add(&mut mean, at, &piece.hit(1.0, RATE, random), 1.0);
            let arrival = arrival_in(&mean).unwrap();
            assert!((arrival.place - at as f64).abs() < 10.0 && arrival.clarity > 50.0, "{piece:?}: {arrival:?}");
        }
    }

    #[test]
    fn a_faint_first_wave_counts_though_a_reflection_is_five_times_as_high() {
        let random = &mut Rng::with_seed(1);
        let kick = KitPiece::Kick.hit(1.0, RATE, random);
        let mut mean = signal::white(random, 14_000, 1e-3);
        signal::add(&mut mean, 4000, &kick, 0.2);
        signal::add(&mut mean, 4150, &kick, 1.0);
        assert!((arrival_in(&mean).unwrap().place - 4000.0).abs() < 15.0);
    }
}
