//! How a track sums with its reference at one shift. The worker works it out, and the editor only draws it.

use super::record::KeptSums;
use equidist_core::alignment::{Evidence, Shift};
use std::sync::Arc;

pub struct Sums {
    pub evidence: Arc<Evidence>,
    /// Against the reference as it was recorded.
    pub(super) shift: Shift,
    /// Before and after: the loss over all frequencies, and in each band.
    pub db: [f32; 2],
    pub by_frequency: [Vec<(f64, f32)>; 2],
}

impl Sums {
    pub(super) fn new(evidence: Arc<Evidence>, shift: Shift) -> Self {
        let shifts = [Shift::default(), evidence.against_target(&shift)];
        Self {
            db: evidence.sums_db(&shift),
            by_frequency: shifts.map(|shift| evidence.spectrum.sum_by_frequency(&shift)),
            evidence,
            shift,
        }
    }

    pub(super) fn kept(&self) -> KeptSums {
        KeptSums { shift: self.shift.offset, db: self.db }
    }
}
