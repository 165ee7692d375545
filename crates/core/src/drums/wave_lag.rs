//! The lag between two distant microphones, from the shape of a drum's first milliseconds in each. Unlike the lag
//! between their arrivals, it does not depend on a faint first wave being found in both.

use super::wave;
use crate::analysis::plateau;
use std::f64::consts::TAU;

/// Two overheads hear a drum alike below this, and for this long, before the room has its say.
const TOP_HZ: f64 = 900.0;
const ALIKE_S: f64 = 0.003;

#[derive(Clone, Copy, Debug)]
pub struct WaveLag {
    /// How much later the second microphone hears the drum.
    pub samples: f64,
    /// Of the two waves at that lag, up to 1.
    pub likeness: f32,
}

impl WaveLag {
    /// The `means` have the same polarity, and `starts` are roughly where the drum starts in each.
    pub fn of(means: [&[f32]; 2], starts: [f64; 2], reach: usize, hz: f64) -> Self {
        let memory = (-TAU * TOP_HZ / hz).exp() as f32;
        let [first, second] = means.map(|mean| wave::integrated(wave::integrated(mean.to_vec(), memory), memory));
        let alike = (ALIKE_S * hz) as usize;
        let fade = alike / 4;
        let between = ((starts[0] - starts[1]).abs() as usize).min(reach);
        let window = plateau(fade, between + alike, fade);
        let from = starts[0].min(starts[1]) as isize - fade as isize;
        let curve = wave::windowed_likeness([&first, &second], from, &window, reach);
        let best = wave::highest(&curve);
        Self { samples: best as f64 - reach as f64, likeness: curve[best] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::RATE;
    use crate::simulation::{KitPiece, signal};
    use fastrand::Rng;

    #[test]
    fn the_lag_is_found_though_one_start_was_taken_a_millisecond_late() {
        let random = &mut Rng::with_seed(1);
        let kick = KitPiece::Kick.hit(1.0, RATE, random);
        let [near, far] = [2000, 2030].map(|at| {
            let mut mean = signal::white(random, 8000, 1e-2);
            signal::add(&mut mean, at, &kick, 1.0);
            mean
        });
        let found = WaveLag::of([&near, &far], [2000.0, 2078.0], 120, RATE.hz());
        assert!((found.samples - 30.0).abs() <= 1.0 && found.likeness > 0.9, "{found:?}");

        let unrelated = signal::white(random, 8000, 1.0);
        assert!(WaveLag::of([&near, &unrelated], [2000.0, 2030.0], 120, RATE.hz()).likeness < found.likeness - 0.2);
    }
}
