//! What a hit is recognised by.

use super::wave;
use crate::analysis::plateau;
use crate::math::correlate;
use std::sync::LazyLock;

/// A fingerprint is at half the low rate. It is about 46 ms long, of which 15 ms come before the onset,
const LENGTH: usize = 64;
const LEAD: usize = 20;
/// and is compared at this many shifts, about 12 ms either way.
pub const SHIFTS: usize = 32;

static FADES: LazyLock<Vec<f32>> = LazyLock::new(|| plateau(LENGTH / 8, LENGTH - LENGTH / 8 - LENGTH / 3, LENGTH / 3));

/// One channel's low wave around an onset, faded at both ends.
#[derive(Clone)]
pub struct Fingerprint {
    /// It has an energy of 1, and silence before and after to slide along.
    low: Vec<f32>,
    pub(super) level_db: f32,
}

impl Fingerprint {
    /// `onset` is a place in `lows`.
    pub fn of(lows: &[f32], onset: usize) -> Self {
        let halved: Vec<f32> =
            wave::smoothed(&lows[onset - 2 * LEAD..][..2 * LENGTH], 8).into_iter().step_by(2).collect();
        let low = wave::multiplied(&halved, &FADES);
        Self {
            level_db: 20.0 * wave::norm(&low).log10(),
            low: wave::cut(&wave::normalised(low), -(SHIFTS as isize) / 2, LENGTH + SHIFTS),
        }
    }

    pub(super) fn correlation(&self, other: &Self) -> [f32; SHIFTS] {
        let mut curve = [0.0; SHIFTS];
        correlate(&self.low[SHIFTS / 2..][..LENGTH], &other.low, &mut curve);
        curve
    }
}
