//! Compares a part of one channel's slopes with the other's, at many lags.

use super::hit::{Slopes, WIDTH};
use super::wave;
use crate::math::{correlate, dot};

/// The largest lag either way, in middle points.
pub const FARTHEST: usize = 63;

/// It fades in, stays at 1, and fades out over its last part.
pub struct Window {
    pub from: usize,
    pub weights: Vec<f32>,
}

impl Window {
    /// `tail` is the length of the part after `lead`, whose second half fades.
    pub fn new(from: usize, lead: usize, tail: usize) -> Self {
        const FADE_IN: usize = 6;
        let ramp = |share: f32| share.min(1.0).powi(2) * (3.0 - 2.0 * share.min(1.0));
        let length = (lead + tail).min(WIDTH - from);
        let weight = |n: usize| ramp(n as f32 / FADE_IN as f32) * ramp(2.0 * (length - n) as f32 / tail as f32);
        Self { from, weights: (0..length).map(weight).collect() }
    }

    /// The normalised correlation at each of `SHIFTS` lags around 0. Sliding each along the other
    /// makes it the same whichever channel is first.
    pub fn matches<const SHIFTS: usize>(&self, first: &Slopes, second: &Slopes) -> [f32; SHIFTS] {
        let slide = |still: &Slopes, moving: &Slopes| {
            let still = &still[self.from..][..self.weights.len()];
            let weighted: Vec<f32> = still.iter().zip(&self.weights).map(|(point, weight)| point * weight).collect();
            let around = wave::cut::<{ WIDTH + FARTHEST }>(moving, self.from as f32 - (SHIFTS / 2) as f32);
            let (mut products, mut sizes) = ([0.0; 2 * FARTHEST + 2], [0.0; 2 * FARTHEST + 2]);
            let padded = SHIFTS.next_multiple_of(32);
            correlate(&weighted, &around, &mut products[..padded]);
            correlate(&self.weights, &around.map(|point| point * point), &mut sizes[..padded]);
            let size = dot(&weighted, still);
            std::array::from_fn::<_, SHIFTS, _>(|shift| products[shift] / (size * sizes[shift]).sqrt().max(1e-18))
        };
        let (forward, backward) = (slide(first, second), slide(second, first));
        std::array::from_fn(|shift| (forward[shift] + backward[SHIFTS - 1 - shift]) / 2.0)
    }
}
