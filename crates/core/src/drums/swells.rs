//! Tells a stroke from a ring that swells again, as it does when two heads beat or the room answers.
//!
//! A swell raises only the ring's own few partials, and a stroke raises every frequency. So the measure is the mean over
//! the frequencies of the rise in decibels, in which the loudest partial counts no more than any other bin.

use super::bands::BandBuffer;
use super::periodogram::Periodogram;
use crate::analysis::plateau;
use crate::units::db_from_power;
use std::ops::Range;

/// In low samples: about 45 ms.
const FRAME: usize = 128;
/// About 45 to 560 Hz.
const BINS: Range<usize> = 2..25;
const LEAST_RISE_DB: f32 = 4.0;

pub struct SwellFilter(Periodogram);

impl SwellFilter {
    pub fn new() -> Self {
        Self(Periodogram::new(plateau(3 * FRAME / 8, FRAME / 4, 3 * FRAME / 8)))
    }

    /// `onset` is a low sample. A drum may be heard in one channel only.
    pub fn is_a_stroke(&mut self, buffers: &[BandBuffer], onset: usize) -> bool {
        buffers.iter().any(|buffer| self.rise_db(&buffer.lows, onset) > LEAST_RISE_DB)
    }

    /// The second frame has the onset where its window is nearly open, and the first has faded out by then.
    fn rise_db(&mut self, lows: &[f32], onset: usize) -> f32 {
        let from = onset - FRAME / 3;
        let before = self.0.powers(&lows[from - 3 * FRAME / 4..]);
        let after = self.0.powers(&lows[from..]);
        BINS.map(|bin| db_from_power(after[bin]) - db_from_power(before[bin])).sum::<f32>() / BINS.len() as f32
    }
}
