//! Tells a hit that has been heard before, sample for sample, as in a passage that was looped or pasted.
//!
//! It is no further evidence, and would make the halves of the hits agree for nothing.

use super::recording::Stretch;
use crate::math::{energy, peak_index};
use std::collections::VecDeque;

/// The hits of a few minutes.
const MOST_PRINTS: usize = 1024;
/// A hit's steepest sample is looked for so far round its onset.
const SEARCHED: usize = 512;
const POINTS: usize = 16;
const POINTS_APART: usize = 61;
/// Two real strokes, or one sample under two cymbals, differ by far more than this share of their energy.
const SAME_SHARE: f32 = 1e-4;

#[derive(Default)]
pub struct Loops {
    /// For each hit, the slopes of all the tracks together at a few points.
    prints: VecDeque<[f32; POINTS]>,
}

impl Loops {
    /// `onset` is a place in the stretch, in `track`.
    pub fn is_new(&mut self, stretch: &Stretch, track: usize, onset: usize) -> bool {
        let from = onset.saturating_sub(SEARCHED);
        let Some(around) = stretch.track(track).get(from..onset + SEARCHED + POINTS * POINTS_APART) else {
            return true;
        };
        let steepest = from + peak_index(&super::track_stats::slopes(&around[..=onset + SEARCHED - from]));
        let slope = |at: usize| stretch.tracks().map(|samples| samples[at + 1] - samples[at]).sum::<f32>();
        let print: [f32; POINTS] = std::array::from_fn(|point| slope(steepest + point * POINTS_APART));
        let most = SAME_SHARE * energy(&print);
        let is_the_same =
            |known: &[f32; POINTS]| known.iter().zip(&print).map(|(a, b)| (a - b).powi(2)).sum::<f32>() < most;
        if self.prints.iter().any(is_the_same) {
            return false;
        }
        if self.prints.len() == MOST_PRINTS {
            self.prints.pop_front();
        }
        self.prints.push_back(print);
        true
    }
}
