//! When a drum first reaches a microphone, from the mean of its hits.
//!
//! The first wave is often a tenth as high as those after it, which have the floor's reflection in them. So it is
//! found by standing out of the noise, and not by its size.

use super::bands::{BLOCK, BandBuffer, MidRate};
use super::{tune, wave};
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

/// From the foot of the first wave within `span` to its top. `slopes` is a smoothed mean, and `noise` the standard
/// error of each of its samples. A wave is at least `least_share` of the highest.
pub fn first_wave(slopes: &[f32], noise: &[f32], span: Range<usize>, least_share: f32) -> Range<usize> {
    let highest = peak(&slopes[span.clone()]);
    let least = |at: usize| (tune("ks", OVER_NOISE) * noise[at]).max(least_share * highest).min(SURE_SHARE * highest);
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
        Self {
            rate,
            dull: wave::smoothed(&buffer.slopes, SMOOTHING),
            bright: wave::smoothed(&buffer.slopes, tune("bright", 4.0) as usize),
        }
    }

    /// None if nothing starts within `span`, which is in base samples.
    pub fn within(&self, span: Range<usize>) -> Option<Arrival> {
        let [from, to] = [span.start, span.end].map(|place| place / self.rate.base_per_mid());
        let near = self.steepest_rise(from.max(BEHIND + AHEAD)..to.min(self.dull.len().saturating_sub(AHEAD)))?;
        let noise_before = |slopes: &[f32], end: usize| power(&slopes[end - BEHIND / 2..end]).sqrt().max(1e-20);

        let searched = near - AHEAD * 3 / 2..near + AHEAD;
        let noise = noise_before(&self.dull, searched.start);
        let rough =
            first_wave(&self.dull, &vec![noise; searched.end], searched.clone(), tune("ashare", FAINTEST_SHARE));
        let clarity = peak(&self.dull[searched]) / noise_before(&self.dull, rough.start - 4);

        // Smoothing spreads an attack both ways, so its start is taken from the brighter band.
        let searched = rough.start - 2..rough.end + 4;
        let noise = noise_before(&self.bright, searched.start);
        let fine = first_wave(&self.bright, &vec![noise; searched.end], searched, tune("fshare", FOOT_SHARE));
        let [below, above] = [fine.start - 1, fine.start].map(|at| self.bright[at] / self.bright[fine.end]);
        let between = ((FOOT_SHARE - below) / (above - below).max(1e-6)).clamp(0.0, 1.0);
        Some(Arrival { place: self.rate.base_place(fine.start as f32 - 1.0 + between), clarity })
    }

    fn steepest_rise(&self, span: Range<usize>) -> Option<usize> {
        let ahead = |at: usize| power(&self.dull[at..at + AHEAD]);
        let loudest = (0..self.dull.len() - AHEAD).step_by(AHEAD / 4).map(ahead).fold(1e-36, f32::max);
        let rise = |at: usize| ahead(at) / (power(&self.dull[at - BEHIND..at]) + SILENT_SHARE * loudest);
        let rises: Vec<f32> = span.clone().step_by(2).map(rise).collect();
        let best = wave::highest(&rises);
        rises.get(best).is_some_and(|rise| *rise > tune("lrise", LEAST_RISE)).then_some(span.start + 2 * best)
    }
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
