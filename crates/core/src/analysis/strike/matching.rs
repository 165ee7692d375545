//! Checks that two arrivals are the same attack, and lines them up to the nearest sample.

use super::excerpt::{AttackExcerpt, level};
use crate::analysis::window::{self, plateau};
use crate::math::{apex, correlate, dot, peak_index};

/// How far either way one attack is slid along the other.
pub const REACH: usize = 40;
pub const SHIFTS: usize = 2 * REACH + 1;
/// The window takes in the quiet before the attack, so that later cycles of it match badly.
const BEFORE: usize = 40;
const AFTER: usize = 36;
const WIDTH: usize = BEFORE + AFTER;
const SPAN: usize = WIDTH + 2 * REACH;
/// Keeps about 600 Hz to 6 kHz: above the ring, and below where a wide drum blurs.
const HIGH_PASS_POLE: f32 = 0.92;
const LOW_PASS: [f32; 7] = [0.146, 0.5, 0.854, 1.0, 0.854, 0.5, 0.146];
const SETTLING: usize = 64;

/// The best shift must beat any other by this. Less reads more hi-hats, and more wrong cycles.
const LEAST_MARGIN: f32 = 0.17;
/// The match and the arrivals are separate evidence, and must agree within this.
const LARGEST_SHIFT: isize = 6;
/// A match this far ahead of any other may overrule the arrivals further, as on a kick's slow rise.
const UNMISTAKABLE_MARGIN: f32 = 0.75;

#[derive(Clone, Copy)]
pub struct AttackMatch {
    /// Where the same moment of the attack is in each excerpt.
    pub anchors: [usize; 2],
    /// In base samples, to within one or two.
    pub lag: f32,
    /// The signed normalised correlation there.
    pub likeness: f32,
    /// The correlation at each shift, and the lag of the first.
    pub curve: [f32; SHIFTS],
    pub first_lag: isize,
}

pub struct Matcher {
    window: Vec<f32>,
}

impl Matcher {
    pub fn new() -> Self {
        Self { window: plateau(0, BEFORE + AFTER / 3, AFTER - AFTER / 3) }
    }

    pub fn find(&self, excerpts: &[AttackExcerpt; 2], arrivals: [usize; 2]) -> Option<AttackMatch> {
        let bands = [0, 1].map(|channel| band_around(&excerpts[channel], arrivals[channel]));
        // Sliding each along the other makes the result the same whichever channel is first.
        let forward = self.slide(&bands[0], &bands[1]);
        let backward = self.slide(&bands[1], &bands[0]);
        let curve: [f32; SHIFTS] = std::array::from_fn(|n| (forward[n] + backward[SHIFTS - 1 - n]) / 2.0);
        let best = peak_index(&curve);
        let likeness = curve[best];
        let shift = best as isize - REACH as isize;
        let is_top = |n: usize| curve[n].abs() >= curve[n - 1].abs() && curve[n].abs() >= curve[n + 1].abs();
        let rival = (1..SHIFTS - 1).filter(|&n| n != best && is_top(n)).map(|n| curve[n].abs()).fold(0.0, f32::max);
        let margin = likeness.abs() - rival;
        let largest_shift = if margin > UNMISTAKABLE_MARGIN { 2 * LARGEST_SHIFT + 2 } else { LARGEST_SHIFT };
        (margin > LEAST_MARGIN && shift.abs() <= largest_shift).then(|| {
            AttackMatch {
                // The earlier of the two estimates stays put.
                anchors: [arrivals[0] - shift.max(0) as usize, arrivals[1] - (-shift).max(0) as usize],
                lag: arrivals[1] as f32 - arrivals[0] as f32
                    + shift as f32
                    + apex(curve[best - 1], likeness, curve[best + 1]),
                likeness,
                curve,
                first_lag: arrivals[1] as isize - arrivals[0] as isize - REACH as isize,
            }
        })
    }

    fn slide(&self, still: &[f32; SPAN], moving: &[f32; SPAN]) -> [f32; SHIFTS] {
        let attack = &still[REACH..REACH + WIDTH];
        let mut weighted: [f32; WIDTH] = std::array::from_fn(|n| attack[n]);
        window::apply(&self.window, &mut weighted);
        let size = dot(&weighted, attack);
        let squares = moving.map(|sample| sample * sample);
        let mut products = [0.0; SHIFTS];
        let mut sizes = [0.0; SHIFTS];
        correlate(&weighted, moving, &mut products);
        correlate(&self.window, &squares, &mut sizes);
        std::array::from_fn(|shift| products[shift] / (size * sizes[shift]).sqrt().max(1e-18))
    }
}

fn band_around(excerpt: &AttackExcerpt, arrival: usize) -> [f32; SPAN] {
    let mut high = [0.0; SETTLING + SPAN + LOW_PASS.len() - 1];
    excerpt.emphasised(arrival - BEFORE - REACH - SETTLING - LOW_PASS.len() / 2, 1.0, &mut high);
    for n in 1..high.len() {
        high[n] += HIGH_PASS_POLE * high[n - 1];
    }
    let mut band = [0.0; SPAN];
    correlate(&LOW_PASS, &high[SETTLING..], &mut band);
    level(&mut band, REACH + BEFORE - 24..REACH + BEFORE - 8);
    band
}
