//! Linear prediction, which removes hum and the ring of earlier hits, and leaves what is new.

use crate::math::{dot, energy};

pub const ORDER: usize = 8;
pub const TRAINING_SAMPLES: usize = 400;
/// Limits how far the filter lifts a band that was empty, as a share of the training energy.
const WHITE_FLOOR: f32 = 1e-4;

pub struct Predictor([f32; ORDER + 1]);

impl Predictor {
    /// Burg's method, which stays stable on a short stretch.
    pub fn fit(past: &[f32; TRAINING_SAMPLES]) -> Self {
        let mut forward = *past;
        let mut backward = *past;
        let floor = 2.0 * WHITE_FLOOR * energy(past) + 1e-12;
        let mut taps = [0.0; ORDER + 1];
        taps[0] = 1.0;
        for order in 1..=ORDER {
            let forward = &mut forward[order..];
            let backward = &mut backward[..TRAINING_SAMPLES - order];
            let reflection = -2.0 * dot(forward, backward) / (energy(forward) + energy(backward) + floor);
            for (ahead, behind) in forward.iter_mut().zip(backward) {
                let was_ahead = *ahead;
                *ahead += reflection * *behind;
                *behind += reflection * was_ahead;
            }
            let before = taps;
            for tap in 1..=order {
                taps[tap] += reflection * before[order - tap];
            }
        }
        taps.reverse();
        Self(taps)
    }

    /// What could not be predicted of `samples`, from `start` on.
    pub fn surprise(&self, samples: &[f32], start: usize, out: &mut [f32]) {
        crate::math::correlate(&self.0, &samples[start - ORDER..], out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::peak;

    #[test]
    fn a_ring_is_removed_and_a_click_under_it_is_kept() {
        let mut samples: Vec<f32> = (0..600).map(|n| (0.03 * n as f32).sin()).collect();
        samples[500] += 0.05;
        let mut surprise = [0.0; 150];
        Predictor::fit(samples.first_chunk().unwrap()).surprise(&samples, 400, &mut surprise);
        assert!(peak(&surprise[100..]) > 8.0 * peak(&surprise[..100]));
    }
}
