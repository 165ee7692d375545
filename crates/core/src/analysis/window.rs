//! The shapes that fade a frame in and out.

use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Window {
    #[default]
    Hann,
    Hamming,
    BlackmanHarris,
    Rectangular,
}

impl Window {
    pub const ALL: [Self; 4] = [Self::Hann, Self::Hamming, Self::BlackmanHarris, Self::Rectangular];

    /// The periodic form, which overlaps evenly.
    pub fn weights(self, size: usize) -> Vec<f32> {
        let cosines: &[f64] = match self {
            Self::Hann => &[0.5, -0.5],
            Self::Hamming => &[0.54, -0.46],
            Self::BlackmanHarris => &[0.35875, -0.48829, 0.14128, -0.01168],
            Self::Rectangular => &[1.0],
        };
        let weight = |n: usize| {
            cosines.iter().enumerate().map(|(k, share)| share * (TAU * (k * n) as f64 / size as f64).cos()).sum::<f64>()
        };
        (0..size).map(|n| weight(n) as f32).collect()
    }
}

/// A window for an attack: it rises, stays at 1, then falls, over these numbers of samples.
pub fn plateau(rise: usize, flat: usize, fall: usize) -> Vec<f32> {
    let ramp =
        |length: usize| (1..=length).map(move |n| (TAU / 4.0 * n as f64 / (length + 1) as f64).sin().powi(2) as f32);
    ramp(rise).chain(std::iter::repeat_n(1.0, flat)).chain(ramp(fall).rev()).collect()
}

#[inline(always)]
pub fn apply(weights: &[f32], frame: &mut [f32]) {
    for (sample, weight) in frame.iter_mut().zip(weights) {
        *sample *= weight;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_have_their_textbook_edge_quarter_and_centre() {
        let expected = [[0.0, 0.5, 1.0], [0.08, 0.54, 1.0], [0.00006, 0.21747, 1.0], [1.0; 3]];
        for (window, expected) in Window::ALL.into_iter().zip(expected) {
            let weights = window.weights(64);
            for (at, expected) in [0, 16, 32].into_iter().zip(expected) {
                assert!((weights[at] - expected).abs() < 1e-6, "{window:?} at {at}");
            }
        }
    }
}
