//! Everything that a viewer needs to know, as plain data.

use super::Routing;
use super::{Corrections, HitAudio, Names, Recall};
use crate::analysis::{MAX_SOURCES, Material, Reading, Reason, Side, Warning};
use crate::guide::{Goal, Guidance};
use crate::kit::{Drum, KICK, MOST_DRUMS};
use crate::units::{Delay, Offset, SampleRate};

pub const HISTORY_HITS: usize = 48;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conditions {
    pub goal: Goal,
    pub routing: Routing,
    pub is_held: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Latest {
    pub reading: Reading,
    pub drum: Option<usize>,
    /// Something has been withheld since, or it comes from a saved project.
    pub is_old: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PastHit {
    pub drum: Option<usize>,
    pub delay: Delay,
    pub time_s: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    /// None if the host runs at a rate that cannot be analysed.
    pub rate: Option<SampleRate>,
    pub conditions: Conditions,
    pub names: Names,
    pub drums: [Drum; MOST_DRUMS],
    /// From the snare and from the kick to each overhead, counted from the close microphones.
    pub distances: [Option<[Delay; 2]>; 2],
    /// Whether a setup that is saved now could be recalled.
    pub is_worth_saving: bool,
    /// While a setup is recalled, the snare's and the kick's figures are their changes since it was saved.
    pub recall: Option<Recall>,
    pub guidance: Guidance,
    pub latest: Option<Latest>,
    /// Further sources that sounded together with the latest.
    pub companions: [Option<Reading>; MAX_SOURCES - 1],
    /// The drum that stands for the latest reading while a beat is played, and after it.
    pub beat_drum: Option<usize>,
    /// Oldest first.
    pub history: Vec<PastHit>,
    pub corrections: Corrections,
    /// What many sounds agree is wrong with the wiring.
    pub fault: Option<Reason>,
    /// About how late the second channel is, if that is beyond the range.
    pub lateness: Option<Delay>,
    /// Why nothing has been read since the latest reading.
    pub withheld: Option<Reason>,
    pub warning: Option<Warning>,
    /// The microphone that was just tapped.
    pub tapped: Option<Side>,
    pub material: Material,
    /// The analysis or the session has panicked.
    pub has_stopped: bool,
    /// Each with its drum. Those with none are of the latest reading.
    pub excerpts: Vec<(Option<usize>, HitAudio)>,
    pub just_heard: [bool; MOST_DRUMS],
}

impl Snapshot {
    /// The snare, the kick, and every other drum that has been heard or named.
    pub fn listed_drums(&self) -> impl Iterator<Item = (usize, &Drum)> {
        let is_listed =
            |(index, drum): &(usize, &Drum)| *index <= KICK || drum.is_known() || !self.names.drums[*index].is_empty();
        self.drums.iter().enumerate().filter(is_listed)
    }

    /// The drum that is meant by `follow`, if any.
    pub fn followed_drum(&self, follow: Option<usize>) -> Option<usize> {
        follow.or(self.beat_drum).or(self.latest.and_then(|latest| latest.drum))
    }

    /// The sound of one drum, or of the latest reading.
    pub fn sound(&self, follow: Option<usize>) -> Vec<HitAudio> {
        let of = |wanted| self.excerpts.iter().filter(move |(drum, _)| *drum == wanted).map(|(_, sound)| sound.clone());
        let drum = self.followed_drum(follow);
        let latest_drum = self.latest.and_then(|latest| latest.drum);
        // After a move, a drum's first hit is only a reading.
        of(drum.filter(|_| drum != latest_drum || of(drum).next().is_some())).collect()
    }

    /// What `Delay Correct` takes out when it follows this drum, or the latest reading.
    pub fn correction(&self, follow: Option<usize>) -> Option<Offset> {
        self.conditions.routing.correctable(self.corrections.of(follow)?)
    }
}
