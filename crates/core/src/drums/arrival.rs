//! When a drum first reaches a microphone, in a mean of its hits that is long enough to hold it anywhere.
//!
//! The first wave is often a fifth as high as those after it, so it is not found by its size. It is where the mean
//! parts best into a quiet stretch and a loud one, by Akaike's criterion as seismologists use it: with n samples of
//! power P in each stretch, the place where n₁ ln P₁ + n₂ ln P₂ is least.

use crate::math::{peak, weighted_median};
use std::f64::consts::TAU;
use std::ops::Range;

/// A drum is near where the next 5 ms are loudest against the 12 ms before,
const AHEAD_S: f64 = 0.005;
const BEHIND_S: f64 = 0.012;
/// if their power is at least this many times as high. What is 20 dB below the loudest moment counts as silence.
const LEAST_GROWTH: f64 = 6.0;
const SILENT_SHARE: f64 = 0.01;
/// What is below this share of the drum's height is no wave, and the search ends at the second share.
const FAINTEST_SHARE: f64 = 0.012;
const LOUD_SHARE: f32 = 0.7;
/// A drum's height against the noise before it: enough to be timed, and to need no other band.
const LEAST_CLARITY: f32 = 7.0;
const FULL_CLARITY: f32 = 22.0;
/// How much later a close microphone's bass may swell than its click.
const LATEST_BASS_S: f64 = 0.0003;
/// A cymbal is often struck just before a drum, and the dull bands have least of it. The slopes are rid of another
/// drum's ring, and of the bass that swells late in a close microphone, so where they are clear they decide.
const BANDS: [Band; 3] = [
    Band { top_hz: 300.0, is_of_slopes: false, weight: 1.0 },
    Band { top_hz: 900.0, is_of_slopes: false, weight: 1.0 },
    Band { top_hz: 900.0, is_of_slopes: true, weight: 3.0 },
];

#[derive(Clone, Copy)]
struct Band {
    top_hz: f64,
    is_of_slopes: bool,
    /// Of its vote, for the same clarity.
    weight: f32,
}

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
        let follows = BANDS.map(|band| 1.0 - (-TAU * band.top_hz / hz).exp());
        let input =
            |band: usize, [now, next]: [f32; 2]| f64::from(if BANDS[band].is_of_slopes { next - now } else { now });
        let keeps = follows.map(|follows| 1.0 - follows);
        let length = mean.len() - 1;
        let mut bands: [Self; BANDS.len()] = std::array::from_fn(|band| Self {
            wave: vec![0.0; length],
            energies: vec![0.0; length + 1],
            lateness: if BANDS[band].is_of_slopes { 0.5 } else { 1.5 } * (1.0 / follows[band] - 1.0),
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

    fn rise(&self, span: Range<usize>, earliest: usize, hz: f64) -> Option<Rise> {
        let [ahead, behind] = [AHEAD_S, BEHIND_S].map(|seconds| (seconds * hz) as usize);
        let power_ahead = |at: usize| self.power(at..at + ahead);
        let loudest = (0..self.wave.len() - ahead).step_by(ahead / 8).map(power_ahead).fold(1e-40, f64::max);
        let silent_energy = SILENT_SHARE * loudest * behind as f64;
        let lengths_ratio = behind as f64 / ahead as f64;
        let growth =
            |at: usize| lengths_ratio * self.energy(at..at + ahead) / (self.energy(at - behind..at) + silent_energy);
        let near = least_by(span, |at| -growth(at)).filter(|&at| growth(at) > LEAST_GROWTH)?;

        let height = peak(&self.wave[near..near + ahead]);
        let from = near - behind;
        let end = near + 2 + self.wave[near..].iter().position(|sample| sample.abs() > LOUD_SHARE * height)?;
        let scale = f64::from(height).powi(-2);
        let energies: Vec<f64> = (from..=end).map(|at| scale * self.energy(from..at)).collect();
        let earliest = earliest.saturating_sub(from).max(behind / 4);
        let start = best_split(&energies, earliest, 0.0)?;
        let noise = self.power((from + start).saturating_sub(behind)..from + start).sqrt().max(1e-20);
        let clarity = height / noise as f32;
        let origin = from as f64 - self.lateness;
        (clarity > LEAST_CLARITY).then_some(Rise { energies, earliest, start, origin, clarity })
    }
}

/// One band, from the quiet before a drum to where it is loud.
struct Rise {
    /// The energy before each place, for a height of 1.
    energies: Vec<f64>,
    /// The first of those places at which it may start, and the one at which it does.
    earliest: usize,
    start: usize,
    /// Where they begin in the mean.
    origin: f64,
    clarity: f32,
}

impl Rise {
    /// Where it would seem to start in the mean, if it were no clearer than this.
    fn place(&self, clarity: f32) -> Option<f64> {
        let more_noise = f64::from(clarity.powi(-2) - self.clarity.powi(-2));
        let start = if more_noise > 0.0 { best_split(&self.energies, self.earliest, more_noise)? } else { self.start };
        Some(self.origin + start as f64)
    }
}

/// Where a rise's energies part best into quiet and loud, if there were noise of this much more power.
fn best_split(energies: &[f64], earliest: usize, more_noise: f64) -> Option<usize> {
    let end = energies.len() - 1;
    let floor = FAINTEST_SHARE.powi(2) + more_noise;
    let cost_of = |part: Range<usize>| {
        let length = part.len() as f64;
        length * ((energies[part.end] - energies[part.start]) / length + floor).ln()
    };
    least_by(earliest..end - 1, |at| cost_of(0..at) + cost_of(at..end))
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
    rises: [Option<Rise>; BANDS.len()],
    /// By itself, with no other microphone to go by. Its clarity is that of the brightest band that is fully clear, or
    /// else of the clearest.
    alone: Arrival,
    hz: f64,
}

impl Starts {
    /// None if `mean` has none from `earliest` on. The first of `spans` that has one counts.
    pub fn of(mean: &[f32], spans: &[Range<usize>], earliest: usize, hz: f64) -> Option<Self> {
        let bands = BandWave::of_each_band(mean, hz);
        spans.iter().find_map(|span| {
            let rises = bands.each_ref().map(|band| band.rise(span.clone(), earliest, hz));
            let by_itself = |rise: &Rise| Some(Arrival { place: rise.place(rise.clarity)?, clarity: rise.clarity });
            let by_band = rises.each_ref().map(|rise| by_itself(rise.as_ref()?));
            let clarities = rises.iter().flatten().map(|rise| rise.clarity);
            let clarity = clarities.max_by(|a, b| a.min(FULL_CLARITY).total_cmp(&b.min(FULL_CLARITY)))?;
            Some(Self { rises, alone: Arrival { place: agreed_place(by_band)?, clarity }, hz })
        })
    }

    /// Each band starts at another part of an attack, so it is moved by what it makes of the same drum in `reference`.
    ///
    /// A close microphone shows a faint first wave that an overhead's noise hides, and the lag would be too long by
    /// that wave. So the clearer of the two is timed as if it had the other's noise.
    pub fn arrival(&self, reference: Option<&Self>) -> Arrival {
        let by_band = |band: usize| {
            let reference = reference?;
            let [own, other] = [self.rises[band].as_ref()?, reference.rises[band].as_ref()?];
            let clarity = own.clarity.min(other.clarity);
            Some(Arrival { place: reference.alone.place + own.place(clarity)? - other.place(clarity)?, clarity })
        };
        let [dullest, middle, slopes] = std::array::from_fn(by_band);
        // Slopes that start well apart from a very clear middle band are those of a cymbal that was struck with the drum.
        let is_a_cymbal = |slopes: &Arrival| {
            middle.is_some_and(|middle| {
                middle.clarity > 2.0 * FULL_CLARITY && (middle.place - slopes.place).abs() > LATEST_BASS_S * self.hz
            })
        };
        Arrival {
            place: agreed_place([dullest, middle, slopes.filter(|own| !is_a_cymbal(own))]).unwrap_or(self.alone.place),
            ..self.alone
        }
    }
}

fn agreed_place(by_band: [Option<Arrival>; BANDS.len()]) -> Option<f64> {
    let vote = |(arrival, band): (Option<Arrival>, Band)| Some((arrival?.place, band.weight * arrival?.clarity));
    weighted_median(&mut by_band.into_iter().zip(BANDS).filter_map(vote).collect::<Vec<_>>())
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
    fn a_first_wave_that_only_the_close_microphone_shows_does_not_lengthen_a_lag() {
        let random = &mut Rng::with_seed(1);
        let kick = KitPiece::Kick.hit(1.0, RATE, random);
        let [close, distant] = [(4000, 1e-4), (4200, 0.2)].map(|(at, noise)| {
            let mut mean = signal::white(random, 14_000, noise);
            signal::add(&mut mean, at - 50, &kick, 0.06);
            signal::add(&mut mean, at, &kick, 1.0);
            Starts::of(&mean, std::slice::from_ref(&(1000..9000)), 0, RATE.hz()).unwrap()
        });
        let start = close.arrival(None).place;
        let apart = distant.arrival(None).place - start;
        assert!(apart > 230.0, "the noise should hide the first wave: {apart}");
        let lag = distant.arrival(Some(&close)).place - start;
        assert!((lag - 200.0).abs() < 8.0, "{lag}");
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
