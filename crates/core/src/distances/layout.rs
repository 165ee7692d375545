//! Where the microphones of a kit stood on one day. A saved setup holds this, so the names of its fields never change.

use super::attack::Attack;
use crate::drums::{Figure, KICK, SNARE};
use crate::tracks::{Piece, TrackName};
use crate::units::{Delay, SpeedOfSound};
use serde::{Deserialize, Serialize};

/// How much later a microphone hears a drum than the drum's close microphone does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Distance {
    pub farther: Delay,
    /// The standard error.
    pub uncertainty: Delay,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MicLayout {
    pub track: usize,
    /// It is an overhead or a room, and not on the drum.
    pub is_distant: bool,
    /// None on the drum, or if it is not sure.
    pub distance: Option<Distance>,
    pub attack: Attack,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DrumLayout {
    pub piece: Piece,
    pub close_mic: usize,
    pub hits: usize,
    /// Those that hear it clearly, the close one too.
    pub mics: Vec<MicLayout>,
}

impl DrumLayout {
    pub fn mic(&self, track: usize) -> Option<&MicLayout> {
        self.mics.iter().find(|mic| mic.track == track)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// Empty if the tracks have no names, as on a sidechain. They are then known by their roles.
    pub tracks: Vec<TrackName>,
    pub speed: SpeedOfSound,
    pub overheads: Option<[usize; 2]>,
    /// Between the overheads, of the snare and of the kick.
    pub offsets: [Option<Figure>; 2],
    /// Those that have a close microphone.
    pub drums: Vec<DrumLayout>,
}

impl Layout {
    /// Of the drum that is the snare or the kick of the guide's list.
    pub fn place_of(&self, listed: usize) -> Option<usize> {
        let piece = [(SNARE, Piece::Snare), (KICK, Piece::Kick)].into_iter().find(|own| own.0 == listed)?.1;
        self.drums.iter().position(|drum| drum.piece == piece)
    }

    pub fn drum(&self, listed: usize) -> Option<&DrumLayout> {
        self.place_of(listed).map(|place| &self.drums[place])
    }

    /// For the snare and the kick, that of each overhead.
    pub fn overhead_distances(&self) -> [Option<[Delay; 2]>; 2] {
        [SNARE, KICK].map(|listed| {
            let drum = self.drum(listed)?;
            let [left, right] = self.overheads?.map(|track| Some(drum.mic(track)?.distance?.farther));
            Some([left?, right?])
        })
    }

    pub fn is_empty(&self) -> bool {
        self.drums.is_empty() && self.offsets.iter().all(Option::is_none)
    }

    /// Gives each track another number.
    pub fn renumbered(mut self, number_of: impl Fn(usize) -> usize) -> Self {
        self.overheads = self.overheads.map(|pair| pair.map(&number_of));
        for drum in &mut self.drums {
            drum.close_mic = number_of(drum.close_mic);
            for mic in &mut drum.mics {
                mic.track = number_of(mic.track);
            }
        }
        self
    }
}

/// A layout that has just been measured, live.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranging {
    /// The session's placement that it was measured in.
    pub placement: u64,
    /// A microphone has moved within that placement, so the session must begin another.
    pub has_moved: bool,
    /// Whether the snare and the kick each have a close microphone, heard yet or not.
    pub has_both_drums: bool,
    pub layout: Layout,
}
