//! What a project keeps of a track's alignment, besides its parameters. The names of these fields never change.

use super::placement::{Placement, SAME_DELAY_MS};
use equidist_core::alignment::{AllPass, Basis, Role, SkipReason};
use equidist_core::units::Offset;
use serde::{Deserialize, Serialize};

/// What the tracks of one source are aligned for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aim {
    #[default]
    Sum,
    Attack,
    /// The fullest sum, with the phase corrected by frequency where that helps.
    Phase,
}

/// They belong to the group, and each of its tracks keeps a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct GroupOptions {
    pub aim: Aim,
    pub moves_rooms: bool,
}

impl GroupOptions {
    /// A track that has just joined has the defaults, and takes on the others' choice.
    pub(super) fn with(self, other: Self) -> Self {
        Self { aim: self.aim.max(other.aim), moves_rooms: self.moves_rooms || other.moves_rooms }
    }
}

/// Tracks that are aligned with one another, such as the kit or the bass.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Section {
    pub basis: Basis,
    /// The name of the track that the others are brought to.
    pub reference: String,
}

/// What a track was found to be.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub role: Role,
    pub skip: Option<SkipReason>,
    pub section: Option<Section>,
    pub is_reference: bool,
    pub is_stereo: bool,
}

/// The loss in mono before and after, at one shift against the reference.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct KeptSums {
    pub shift: Offset,
    pub db: [f32; 2],
}

impl KeptSums {
    pub(super) fn db_at(self, shift: Offset) -> Option<[f32; 2]> {
        self.shift.is_within(shift, 2.0 * SAME_DELAY_MS).then_some(self.db)
    }
}

/// A project from before format 3 has none, and gets the default. Its shifts then count as set by hand, since they
/// may have been.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// What Equidist last set. Any other value in the parameters has come from the user, by way of the host.
    pub applied: Placement,
    pub is_set_by_hand: bool,
    pub phase: Option<AllPass>,
    pub options: GroupOptions,
    pub summary: Option<Summary>,
    pub sums: Option<KeptSums>,
}
