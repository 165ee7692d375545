//! Brings a high rate down to the base rate, so that the cost of analysis does not grow with it.

use super::TICK;
use crate::math::windowed_sinc;

/// Short on purpose: a longer filter rings before an attack and moves its first arrival.
const HALF_WIDTH: usize = 11;
/// A half-band filter's even taps are zero, but for the centre.
const TAP_PAIRS: usize = HALF_WIDTH / 2;
const HISTORY: usize = 2 * TAP_PAIRS;

/// Halves the rate with a linear-phase filter.
struct HalfBandFilter {
    even: Vec<f32>,
    odd: Vec<f32>,
}

pub struct Decimator {
    stages: Vec<HalfBandFilter>,
    taps: [f32; TAP_PAIRS],
}

impl Decimator {
    pub fn new(scale: usize) -> Self {
        let stage = |halvings: u32| {
            let line = vec![0.0; HISTORY + ((TICK * scale) >> halvings)];
            HalfBandFilter { even: line.clone(), odd: line }
        };
        let taps: [f64; TAP_PAIRS] =
            std::array::from_fn(|pair| windowed_sinc(pair as f64 + 0.5, HALF_WIDTH as f64 / 2.0 + 0.5));
        let total: f64 = taps.iter().sum();
        Self { stages: (1..=scale.ilog2()).map(stage).collect(), taps: taps.map(|tap| (tap / total / 4.0) as f32) }
    }

    pub fn fill(&mut self, level: f32) {
        for stage in &mut self.stages {
            stage.even.fill(level);
            stage.odd.fill(level);
        }
    }

    /// Takes one tick at the true rate, and leaves it at the base rate in the first `TICK` places.
    pub fn process(&mut self, samples: &mut [f32]) {
        for HalfBandFilter { even, odd } in &mut self.stages {
            let length = even.len() - HISTORY;
            even.copy_within(length.., 0);
            odd.copy_within(length.., 0);
            for ((even, odd), pair) in
                even[HISTORY..].iter_mut().zip(&mut odd[HISTORY..]).zip(samples.as_chunks::<2>().0)
            {
                [*even, *odd] = *pair;
            }
            let out = &mut samples[..length];
            for (out, centre) in out.iter_mut().zip(&even[TAP_PAIRS + 1..]) {
                *out = 0.5 * centre;
            }
            for (pair, tap) in self.taps.iter().enumerate() {
                for ((out, before), after) in
                    out.iter_mut().zip(&odd[TAP_PAIRS - pair..]).zip(&odd[TAP_PAIRS + 1 + pair..])
                {
                    *out += tap * (before + after);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{math::power, units::db_from_power};

    fn gain_db(hz: f32) -> f32 {
        let mut decimator = Decimator::new(2);
        let mut sine: Vec<f32> =
            (0..9600).map(|n| (std::f32::consts::TAU * (hz / 96e3 * n as f32).fract()).sin()).collect();
        let ticks = sine.chunks_mut(2 * TICK).map(|tick| {
            decimator.process(tick);
            power(&tick[..TICK])
        });
        db_from_power(2.0 * ticks.skip(50).sum::<f32>() / 100.0)
    }

    #[test]
    fn the_band_in_use_is_kept_and_what_would_fold_into_it_is_cut() {
        assert!(gain_db(1000.0).abs() < 0.05);
        assert!(gain_db(15_000.0).abs() < 0.5);
        assert!(gain_db(36_000.0) < -40.0);
    }
}
