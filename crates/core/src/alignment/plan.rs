//! What an alignment answers: a row for each track, and the groups that the tracks form. Projects store the names
//! of bases, roles and reasons, so those never change.

use super::cross_spectrum::SEARCHED_S;
use super::{Evidence, Origin, Pair, Piece, Shift, Unsteadiness};
use crate::distances::Layout;
use crate::units::{Delay, Offset};
use serde::{Deserialize, Serialize};

#[derive(Default)]
pub struct Plan {
    pub rows: Vec<Row>,
    pub groups: Vec<TrackGroup>,
    /// What the pairs are read against.
    pub reference: usize,
    /// Empty unless they were asked for or needed.
    pub pairs: Vec<Pair>,
    pub origins: Vec<Origin>,
    /// Of the first kit, if it was asked for.
    pub layout: Layout,
}

impl Plan {
    /// Whether it is a kit in which nothing can be aligned until the overheads are named.
    pub fn lacks_overheads(&self) -> bool {
        self.groups.iter().any(|group| group.basis == Basis::KitWithoutOverheads)
            && self.rows.iter().all(|row| row.evidence.is_none())
    }
}

/// Tracks that share a source, and are aligned with one another.
#[derive(Clone, Debug, PartialEq)]
pub struct TrackGroup {
    pub basis: Basis,
    /// In order.
    pub tracks: Vec<usize>,
    /// The first of the tracks that the others are brought to.
    pub target: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    Kit,
    /// Only the microphones on one drum are aligned, with one another.
    KitWithoutOverheads,
    /// Two overheads alone, centred on the snare.
    Overheads,
    /// Spot microphones, each brought to a main pair on its own instrument.
    Spots,
    Sum,
    /// Of that source.
    Attack(usize),
    /// Nothing was measured.
    SavedSetup,
}

impl Basis {
    /// As the JSON has it.
    pub fn code(self) -> &'static str {
        match self {
            Self::Kit => "kit",
            Self::KitWithoutOverheads => "unclear_kit",
            Self::Overheads => "overheads",
            Self::Spots => "spots",
            Self::Sum => "sum",
            Self::Attack(_) => "attack",
            Self::SavedSetup => "setup",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Overhead,
    Close(Piece),
    Room,
    /// It hears the kit, but no drum of its own.
    Spill,
    /// Of that track.
    Copy(usize),
    Mix,
    Silent,
    /// It shares its source with no other track.
    Unrelated,
    /// One side of a pair that shares its source with no other track.
    Stereo,
    Reference,
    /// Another microphone or line on the reference's source.
    SameSource,
    Main,
    Spot,
    /// A saved setup does not say.
    Unknown,
}

impl Role {
    /// As the JSON has it.
    pub fn code(self) -> &'static str {
        match self {
            Self::Overhead => "overhead",
            Self::Close(_) => "close",
            Self::Room => "room",
            Self::Spill => "spill",
            Self::Copy(_) => "copy",
            Self::Mix => "mix",
            Self::Silent => "silent",
            Self::Unrelated => "unrelated",
            Self::Stereo => "stereo",
            Self::Reference => "reference",
            Self::SameSource => "same_source",
            Self::Main => "main",
            Self::Spot => "spot",
            Self::Unknown => "unknown",
        }
    }

    /// Why such a track is left as it is, until it has been measured.
    fn skip_reason(self) -> SkipReason {
        match self {
            Self::Overhead | Self::Reference | Self::Main => SkipReason::Reference,
            Self::Close(_) => SkipReason::DrumNotPlayed,
            Self::Room => SkipReason::Room,
            Self::Spill => SkipReason::Spill,
            Self::Copy(_) => SkipReason::Copy,
            Self::Mix => SkipReason::Mix,
            Self::Silent => SkipReason::Silent,
            Self::Unrelated => SkipReason::Unrelated,
            Self::Stereo => SkipReason::Stereo,
            Self::SameSource | Self::Spot => SkipReason::NoReading,
            Self::Unknown => SkipReason::NotInSetup,
        }
    }
}

/// Why a track is left as it is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SkipReason {
    Reference,
    WithReference,
    /// At the user's word.
    Skipped,
    InStep,
    WouldThin,
    DrumNotPlayed,
    /// The overheads give no clear arrival of its drum.
    Unclear,
    NoOverheads,
    NoReading,
    /// It was read, but not for the source that was chosen.
    OtherSource,
    TooLate(Delay),
    Room,
    Spill,
    Copy,
    Mix,
    Silent,
    Unrelated,
    Stereo,
    NotInSetup,
    /// The saved setup leaves it.
    AsSaved,
}

impl SkipReason {
    /// As the JSON has it.
    pub fn code(self) -> &'static str {
        match self {
            Self::Reference => "reference",
            Self::WithReference => "with_reference",
            Self::Skipped => "skipped",
            Self::InStep => "in_step",
            Self::WouldThin => "would_thin",
            Self::DrumNotPlayed => "drum_not_played",
            Self::Unclear => "unclear",
            Self::NoOverheads => "no_overheads",
            Self::NoReading => "no_reading",
            Self::OtherSource => "other_source",
            Self::TooLate(_) => "too_late",
            Self::Room => "room",
            Self::Spill => "spill",
            Self::Copy => "copy",
            Self::Mix => "mix",
            Self::Silent => "silent",
            Self::Unrelated => "unrelated",
            Self::Stereo => "stereo",
            Self::NotInSetup => "not_in_setup",
            Self::AsSaved => "as_saved",
        }
    }
}

/// What the user should know of a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Note {
    /// The attacks are left so far apart for a fuller sum, which costs so much above 2 kHz.
    TrebleCost {
        apart: Delay,
        db: f32,
    },
    /// No microphone on a drum stands where this one would have to.
    Implausible,
    /// It and that track, on the same drum, sum so much thinner than they did.
    ThinsPartner {
        track: usize,
        db: f32,
    },
    /// It is an overhead whose polarity is opposite to the other's.
    Reversed,
    SetByHand,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub role: Role,
    pub shift: Shift,
    /// None if it is moved.
    pub skip: Option<SkipReason>,
    /// The standard error of a delay that was measured.
    pub uncertainty: Option<Delay>,
    pub evidence: Option<Evidence>,
    /// How many hits or readings the shift rests on, if it rests on such.
    pub hits: Option<usize>,
    pub notes: Vec<Note>,
    pub unsteadiness: Option<Unsteadiness>,
}

impl Row {
    pub fn untouched(role: Role) -> Self {
        Self {
            role,
            shift: Shift::default(),
            skip: Some(role.skip_reason()),
            uncertainty: None,
            evidence: None,
            hits: None,
            notes: Vec::new(),
            unsteadiness: None,
        }
    }

    pub fn set(&mut self, shift: impl Into<Shift>, uncertainty: Option<Delay>) {
        self.shift = shift.into();
        self.skip = (self.shift == Shift::default()).then_some(SkipReason::InStep);
        self.uncertainty = uncertainty;
    }

    pub fn leave(&mut self, reason: SkipReason) {
        self.shift = Shift::default();
        self.skip = Some(reason);
        self.uncertainty = None;
        // The wiring is at fault whether it is mended here or not.
        self.notes.retain(|note| *note == Note::Reversed);
    }

    /// Moves it along with its target.
    pub(super) fn follow(&mut self, offset: Offset, uncertainty: Option<Delay>) {
        if offset == Offset::default() {
            return;
        }
        if let Some(evidence) = &mut self.evidence {
            evidence.target_shift = evidence.target_shift.less(offset.reversed());
        }
        let shift = Shift { offset: self.shift.offset.less(offset.reversed()), phase: self.shift.phase.take() };
        let [own_ms, added_ms] = [self.uncertainty, uncertainty].map(|own| own.unwrap_or_default().ms);
        self.set(shift, Some(Delay { ms: own_ms.hypot(added_ms) }));
    }

    pub fn sums_db(&self) -> Option<[f32; 2]> {
        self.evidence.as_ref().map(|evidence| evidence.sums_db(&self.shift))
    }

    /// Other shifts that are worth a listen, with their sums.
    pub fn next_best(&self) -> Vec<(Offset, f32)> {
        let evidence = self.evidence.as_ref().filter(|_| self.skip != Some(SkipReason::Skipped));
        // A stroke that is parted from itself by more is a flam.
        let reach_s = if self.hits.is_some() { SEARCHED_S / 2.0 } else { SEARCHED_S };
        evidence.map(|evidence| evidence.next_best(self.shift.offset, reach_s)).unwrap_or_default()
    }
}
