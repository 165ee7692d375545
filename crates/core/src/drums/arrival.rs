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
/// How much later a close microphone's bass may swell than its click.
const LATEST_BASS_S: f64 = 0.0003;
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
    /// Each band is two one-pole low-passes, which do not ring before an attack. A filter waits for its own last
    /// sample, so the bands go through one loop, where they take no longer than one.
    fn of_each_band(mean: &[f32], hz: f64) -> [Self; BANDS.len()] {
        let follows = BANDS.map(|(top_hz, _)| 1.0 - (-TAU * top_hz / hz).exp());
        let input = |band: usize, [now, next]: [f32; 2]| f64::from(if BANDS[band].1 { next - now } else { now });
        let keeps = follows.map(|follows| 1.0 - follows);
        let length = mean.len() - 1;
        let mut bands: [Self; BANDS.len()] = std::array::from_fn(|band| Self {
            wave: vec![0.0; length],
            energies: vec![0.0; length + 1],
            lateness: if BANDS[band].1 { 0.5 } else { 1.5 } * (1.0 / follows[band] - 1.0),
        });
        let mut outs = bands.each_mut().map(|band| (&mut band.wave[..length], &mut band.energies[1..=length]));
        let mut levels: [[f64; 2]; BANDS.len()] = std::array::from_fn(|band| [input(band, [mean[0], mean[1]]); 2]);
        let mut sums = [0.0; BANDS.len()];
        for (at, pair) in mean.array_windows().enumerate() {
            for band in 0..BANDS.len() {
                let [first, second] = &mut levels[band];
                // The small constant keeps silence from decaying into slow denormals.
                *first = keeps[band] * *first + (follows[band] * input(band, *pair) + 1e-30);
                *second = keeps[band] * *second + follows[band] * *first;
                sums[band] += second.powi(2);
                let (wave, energies) = &mut outs[band];
                wave[at] = *second as f32;
                energies[at] = sums[band];
            }
        }
        bands
    }

    fn energy(&self, span: Range<usize>) -> f64 {
        self.energies[span.end] - self.energies[span.start]
    }

    fn power(&self, span: Range<usize>) -> f64 {
        self.energy(span.clone()) / span.len() as f64
    }

    fn arrival(&self, span: Range<usize>, earliest: usize, hz: f64) -> Option<Arrival> {
        let [ahead, behind] = [AHEAD_S, BEHIND_S].map(|seconds| (seconds * hz) as usize);
        let power_ahead = |at: usize| self.power(at..at + ahead);
        let loudest = (0..self.wave.len() - ahead).step_by(ahead / 8).map(power_ahead).fold(1e-40, f64::max);
        let silent_energy = SILENT_SHARE * loudest * behind as f64;
        let lengths_ratio = behind as f64 / ahead as f64;
        let rise =
            |at: usize| lengths_ratio * self.energy(at..at + ahead) / (self.energy(at - behind..at) + silent_energy);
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
    let mut least = f64::INFINITY;
    let mut place = None;
    for at in span {
        let own = cost(at);
        if own < least {
            least = own;
            place = Some(at);
        }
    }
    place
}

/// Where a drum starts in each band of one mean. At least one band has a start.
pub struct Starts {
    bands: [Option<Arrival>; BANDS.len()],
    /// Of the brightest band that is fully clear, or else of the clearest.
    best: Arrival,
    hz: f64,
}

impl Starts {
    /// None if `mean` has none from `earliest` on. The first of `spans` that has one counts.
    pub fn of(mean: &[f32], spans: &[Range<usize>], earliest: usize, hz: f64) -> Option<Self> {
        let bands = BandWave::of_each_band(mean, hz);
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
        Some(Self { best, bands: starts, hz })
    }

    /// The earliest of the bands, since one that misses a weak first wave can only be late. Each band starts at another
    /// part of an attack, so it is first moved by what it makes of the same drum in `reference`.
    ///
    /// A close microphone's bass swells later than a distant one's, so the dull bands put the two too near. Where the
    /// brightest band is very clear, it may make up for that much. Where it is farther than that from a very clear
    /// middle band, it has found a cymbal that was struck with the drum, here or in `reference`.
    pub fn arrival(&self, reference: Option<&Self>) -> Arrival {
        let place_by = |band: usize| {
            let reference = reference?;
            Some(self.bands[band]?.place - (reference.bands[band]?.place - reference.best.place))
        };
        let is_very_clear = |band: usize| self.bands[band].is_some_and(|own| own.clarity > 2.0 * FULL_CLARITY);
        let [middle, brightest] = [BANDS.len() - 2, BANDS.len() - 1];
        let latest_bass = LATEST_BASS_S * self.hz;
        let are_apart = place_by(middle).zip(place_by(brightest)).is_some_and(|(a, b)| (a - b).abs() > latest_bass);
        let hears_a_cymbal = is_very_clear(middle) && are_apart;
        let by_brightest = place_by(brightest).filter(|_| !hears_a_cymbal);
        let earliest = (0..brightest).filter_map(place_by).chain(by_brightest).reduce(f64::min);
        let by_clear_click = by_brightest.filter(|_| is_very_clear(brightest));
        let place = earliest.map(|first| by_clear_click.map_or(first, |own| own.min(first + latest_bass)));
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

    #[test]
    fn the_slow_bass_of_a_close_microphone_does_not_shorten_a_lag() {
        let random = &mut Rng::with_seed(1);
        let kick = KitPiece::Kick.hit(1.0, RATE, random);
        let mut bass = 0.0;
        let with_proximity_effect = |sample: &f32| {
            bass += 0.01 * (sample - bass);
            sample + 10.0 * bass
        };
        let close: Vec<f32> = kick.iter().map(with_proximity_effect).collect();
        let [close, distant] = [(4000, &close), (4100, &kick)].map(|(at, hit)| {
            let mut mean = signal::white(random, 14_000, 1e-3);
            signal::add(&mut mean, at, hit, 1.0);
            Starts::of(&mean, std::slice::from_ref(&(1000..9000)), 0, RATE.hz()).unwrap()
        });
        let lag = distant.arrival(Some(&close)).place - close.arrival(None).place;
        assert!((lag - 100.0).abs() < 4.0, "{lag}");
    }

    #[test]
    fn a_hi_hat_that_is_struck_with_the_snare_and_arrives_first_is_not_taken_for_it() {
        let random = &mut Rng::with_seed(1);
        let [snare, hi_hat] = [KitPiece::Snare, KitPiece::HiHat].map(|piece| piece.hit(1.0, RATE, random));
        let [close, overhead] = [(4000, 0.0), (4150, 0.5)].map(|(at, hi_hat_gain)| {
            let mut mean = signal::white(random, 14_000, 1e-4);
            signal::add(&mut mean, at, &snare, 1.0);
            signal::add(&mut mean, at - 30, &hi_hat, hi_hat_gain);
            Starts::of(&mean, std::slice::from_ref(&(1000..9000)), 0, RATE.hz()).unwrap()
        });
        for reference in [&close, &overhead] {
            let lag = overhead.arrival(Some(reference)).place - close.arrival(Some(reference)).place;
            assert!((lag - 150.0).abs() < 4.0, "{lag}");
        }
    }
}
