//! The parameters, as the engine takes them for one block.

use crate::group::{Placement, Setting};
use equidist_core::analysis;
use equidist_core::guide::Goal;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EngineSettings {
    pub analysis: analysis::Settings,
    pub goal: Goal,
    /// A mono track is compared with the sidechain in any case.
    pub compare_with_sidechain: bool,
    pub delay_correct: bool,
    /// The drum that the correction follows; none for the latest reading.
    pub follow: Option<usize>,
    pub mono_sum: bool,
    pub hold: bool,
    pub bypass: bool,
    pub alignment: Setting,
}

impl EngineSettings {
    /// None if the alignment leaves the track as it is.
    pub fn placement_heard(&self) -> Option<Placement> {
        let Setting { placement, is_on, .. } = self.alignment;
        (is_on && !self.bypass && placement != Placement::default()).then_some(placement)
    }
}
