//! What is asked of an alignment. Tracks are counted from 0.

use super::Hint;
use crate::analysis::Settings;
use crate::units::Polarity;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// For each track, what its name says of it.
    pub hints: Vec<Option<Hint>>,
    /// The tracks whose hint is the user's word, which no sound overrules.
    pub told: Vec<usize>,
    /// Each list moves as one.
    pub links: Vec<Vec<usize>>,
    /// Tracks that are named left and right. They move as one if they prove to be a pair.
    pub named_pairs: Vec<[usize; 2]>,
    /// Each list is a group, whatever the sound says.
    pub groups: Vec<Vec<usize>>,
    /// Only the groups of these tracks are aligned.
    pub only: Option<Vec<usize>>,
    pub skipped: Vec<usize>,
    /// Those that the user will set by hand. Of two opposed overheads, that says which is the reversed one.
    pub polarities: Vec<(usize, Polarity)>,
    /// The track that stays, if the user has chosen one.
    pub reference: Option<usize>,
    pub moves_rooms: bool,
    /// Whether a kit's overheads are brought together on the snare.
    pub splits_overheads: bool,
    pub corrects_phase: bool,
    pub measures_distances: bool,
    /// Whether a kit's tracks that are not moved get their evidence too, so that they can be set by hand.
    pub shows_every_track: bool,
    /// The source, of those that the pairs read, whose attacks are to be lined up whatever the sum.
    pub attacks_of: Option<usize>,
    /// How the pairs are read.
    pub settings: Settings,
    pub reads_pairs: ReadsPairs,
}

/// When each track is to be read against the reference, hit by hit, as the meter would read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ReadsPairs {
    #[default]
    IfNeeded,
    UnlessThereIsAKit,
    Always,
}
