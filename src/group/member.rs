//! What a group needs of an instance.

use super::placement::Placement;
use super::record::{KeptSums, Record};
use super::tap::Tap;
use equidist_core::alignment::Hint;
use equidist_core::units::Delay;

/// What a member has in its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub group: Option<u8>,
    /// What the user says the track is.
    pub role: Option<Hint>,
    pub placement: Placement,
    /// Whether the placement is heard.
    pub is_on: bool,
}

impl Default for Setting {
    fn default() -> Self {
        Self { group: None, role: None, placement: Placement::default(), is_on: true }
    }
}

/// A change may call the host, so no lock is held across one.
pub trait Member: Send + Sync {
    fn tap(&self) -> &Tap;
    fn setting(&self) -> Setting;
    fn change(&self, setting: Setting);
    /// Sets a delay that is still being dragged. The host hears of it with the next change, as one edit.
    fn slide(&self, delay: Delay);
    fn record(&self) -> Record;
    fn keep(&self, record: Record);
    /// Leaves the rest of the record alone, which the editor may be changing.
    fn keep_sums(&self, sums: KeptSums);
    /// What the user has typed, and what the host calls the track.
    fn names(&self) -> [String; 2];
    fn rename(&self, name: &str);
}
