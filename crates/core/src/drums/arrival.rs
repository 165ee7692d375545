//! When a drum first reaches a microphone, from the mean of its hits.
//!
//! The first wave is often a tenth as high as those after it, which have the floor's reflection in them. So it is
//! found by standing out of the noise, and not by its size.

use super::bands::{BLOCK, BandBuffer, MidRate};
use super::wave;
use crate::math::{peak, power};
use std::ops::Range;

/// A first wave is looked for below about 450 Hz, where a kick stands over the cymbals.
pub const SMOOTHING: usize = 48;
/// It stands this many times over the noise, and is at least this share of the highest wave.
const OVER_NOISE: f32 = 4.5;
pub const FAINTEST_SHARE: f32 = 0.07;
/// In any noise, this share of the highest is a wave.
const SURE_SHARE: f32 = 0.6;
/// It starts where it reaches this share of its own top.
const FOOT_SHARE: f32 = 0.25;
/// In mid samples. In a long mean, a drum is where the next 5 ms are loudest against the 12 ms before,
const AHEAD: usize = 56;
const BEHIND: usize = 132;
/// if their power is at least this many times as high. What is 20 dB below the loudest moment counts as silence.
const LEAST_RISE: f32 = 6.0;
const SILENT_SHARE: f32 = 0.01;
/// A drum's height against the noise before it: enough to be timed, and to need no other band.
const LEAST_CLARITY: f32 = 7.0;
const FULL_CLARITY: f32 = 22.0;

/// From the foot of the first wave within `span` to its top. `slopes` is a smoothed mean, and `noise` the standard
/// error of each of its samples. A wave is at least `least_share` of the highest.
pub fn first_wave(slopes: &[f32], noise: &[f32], span: Range<usize>, least_share: f32) -> Range<usize> {
    let highest = peak(&slopes[span.clone()]);
    let least = |at: usize| (OVER_NOISE * noise[at]).max(least_share * highest).min(SURE_SHARE * highest);
    let first = span.clone().find(|&at| slopes[at].abs() >= least(at)).unwrap_or(span.start);
    let height = |at: usize| slopes[first].signum() * slopes[at];
    let top = (first..span.end - 1).find(|&at| height(at + 1) <= height(at)).unwrap_or(span.end - 1);
    (span.start + 1..=top).rfind(|&at| height(at - 1) <= FOOT_SHARE * height(top)).unwrap_or(span.start)..top
}

#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// In base samples.
    pub place: f64,
    /// The drum's height against the noise before it.
    pub clarity: f32,
}

/// Finds a drum in a long mean at the base rate, in which it may lie anywhere.
pub struct ArrivalFinder {
    rate: MidRate,
    /// Smoothed enough to find the first wave, and only enough to time it.
    dull: Vec<f32>,
    bright: Vec<f32>,
}

impl ArrivalFinder {
    pub fn new(mean: &[f32], rate: MidRate) -> Self {
        let mut buffer = BandBuffer::new(rate, 0);
        for block in mean.chunks_exact(BLOCK) {
            buffer.push(block);
        }
        Self { rate, dull: wave::smoothed(&buffer.slopes, SMOOTHING), bright: wave::smoothed(&buffer.slopes, 4) }
    }

    /// None if nothing starts within `span`, which is in base samples.
    pub fn within(&self, span: Range<usize>) -> Option<Arrival> {
        let [from, to] = [span.start, span.end].map(|place| place / self.rate.base_per_mid());
        let span = from.max(BEHIND + 2 * AHEAD)..to.min(self.dull.len().saturating_sub(2 * AHEAD));
        let dull = Start::of(&self.dull, span.clone());
        // The bright band is rid of another drum's ring, but what starts there alone may be a cymbal.
        let is_better = |bright: &Start| {
            dull.as_ref().is_none_or(|dull| {
                let is_the_same_wave = bright.wave.start.abs_diff(dull.wave.start) < AHEAD / 2;
                bright.clarity > dull.clarity.min(FULL_CLARITY) && is_the_same_wave || dull.clarity < LEAST_CLARITY
            })
        };
        let start = Start::of(&self.bright, span).filter(is_better).or_else(|| Some(dull?.sharpened(&self.bright)))?;
        let [below, above] =
            [start.wave.start - 1, start.wave.start].map(|at| self.bright[at] / self.bright[start.wave.end]);
        let between = ((FOOT_SHARE - below) / (above - below).max(1e-6)).clamp(0.0, 1.0);
        let place = self.rate.base_place(start.wave.start as f32 - 1.0 + between);
        (start.clarity > LEAST_CLARITY && place.is_finite()).then_some(Arrival { place, clarity: start.clarity })
    }
}

/// A drum's first wave in one band.
struct Start {
    wave: Range<usize>,
    clarity: f32,
}

fn noise_before(slopes: &[f32], end: usize) -> f32 {
    power(&slopes[end.saturating_sub(BEHIND)..end]).sqrt().max(1e-20)
}

impl Start {
    fn of(slopes: &[f32], span: Range<usize>) -> Option<Self> {
        let near = steepest_rise(slopes, span)?;
        let searched = near - AHEAD * 3 / 2..near + AHEAD;
        // Over so long a search, noise has more chances to stand out.
        let noise = 1.5 * noise_before(slopes, searched.start);
        let wave = first_wave(slopes, &vec![noise; searched.end], searched.clone(), FAINTEST_SHARE);
        Some(Self { clarity: peak(&slopes[searched]) / noise_before(slopes, wave.start - 4), wave })
    }

    /// Smoothing spreads an attack both ways, so its start is taken from the bright band.
    fn sharpened(self, bright: &[f32]) -> Self {
        let searched = self.wave.start - 2..self.wave.end + 4;
        let noise = noise_before(bright, searched.start);
        Self { wave: first_wave(bright, &vec![noise; searched.end], searched, FOOT_SHARE), ..self }
    }
}

fn steepest_rise(slopes: &[f32], span: Range<usize>) -> Option<usize> {
    let ahead = |at: usize| power(&slopes[at..at + AHEAD]);
    let loudest = (0..slopes.len() - AHEAD).step_by(AHEAD / 4).map(ahead).fold(1e-36, f32::max);
    let rise = |at: usize| ahead(at) / (power(&slopes[at - BEHIND..at]) + SILENT_SHARE * loudest);
    let rises: Vec<f32> = span.clone().step_by(2).map(rise).collect();
    let best = wave::highest(&rises);
    rises.get(best).is_some_and(|rise| *rise > LEAST_RISE).then_some(span.start + 2 * best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::{RATE, mid_rate};
    use crate::simulation::{Piece, signal};
    use fastrand::Rng;

    #[test]
    fn a_faint_first_wave_is_found_unless_the_noise_hides_it() {
        let bump = |n: usize, at: f32| (-((n as f32 - at) / 4.0).powi(2)).exp();
        let slopes: Vec<f32> = (0..100).map(|n| 0.15 * bump(n, 30.0) - bump(n, 60.0)).collect();
        assert_eq!(first_wave(&slopes, &[0.01; 100], 0..100, FAINTEST_SHARE), 26..30);
        assert_eq!(first_wave(&slopes, &[0.05; 100], 0..100, FAINTEST_SHARE), 56..60);
    }

    #[test]
    fn a_drum_is_timed_anywhere_in_a_long_mean_and_noise_alone_has_none() {
        let random = &mut Rng::with_seed(1);
        for (piece, at) in [(Piece::Snare, 3001), (Piece::Kick, 5002), (Piece::FloorTom, 7003)] {
            let mut mean = signal::white(random, 14_000, 1e-3);
            assert!(ArrivalFinder::new(&mean, mid_rate()).within(1000..9000).is_none());
            signal::add(&mut mean, at, &piece.hit(1.0, RATE, random), 1.0);
            let arrival = ArrivalFinder::new(&mean, mid_rate()).within(1000..9000).unwrap();
            assert!((arrival.place - at as f64).abs() < 10.0 && arrival.clarity > 50.0, "{piece:?}: {arrival:?}");
        }
    }
}
