//! What is asked of an alignment, and what it answers for each track.

use super::blend::Blend;
use super::{AllPass, Hint, Unsteadiness};
use crate::units::{Delay, Offset, Polarity};

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// What each track's name says of it.
    pub hints: Vec<Option<Hint>>,
    /// Whether that is the user's word, which no sound overrules.
    pub is_told: Vec<bool>,
    /// A number for each track. Those that have the same move as one.
    pub groups: Vec<usize>,
    pub skipped: Vec<usize>,
    /// The track that stays, if the user has chosen one.
    pub reference: Option<usize>,
    pub moves_rooms: bool,
    /// Whether a kit's overheads are brought together on the snare.
    pub splits_overheads: bool,
    pub corrects_phase: bool,
}

impl Request {
    pub fn members(&self, track: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.groups.len()).filter(move |&other| self.groups[other] == self.groups[track])
    }

    pub fn is_skipped(&self, track: usize) -> bool {
        self.members(track).any(|member| self.skipped.contains(&member))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    Kick,
    Snare,
    Tom,
    Cymbal,
}

impl Piece {
    pub fn name(self) -> &'static str {
        ["kick", "snare", "tom", "cymbal"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// No part of the kit, or of what the reference hears.
    Unrelated,
    Reference,
    /// Another microphone or line on the reference's source.
    SameSource,
}

/// Why a track is left as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stay {
    /// Its role is reason enough.
    ByRole,
    Reference,
    WithReference,
    Skipped,
    DrumNotPlayed,
    /// The overheads give no clear arrival of its drum.
    Unclear,
    NoReading,
    /// It was read, but not for the source that was chosen.
    OtherSource,
    TooLate(Delay),
    InStep,
    WouldThin,
}

/// What is done to a track. A positive delay makes it later.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shift {
    pub offset: Offset,
    pub phase: Option<AllPass>,
}

impl From<Offset> for Shift {
    fn from(offset: Offset) -> Self {
        Self { offset, phase: None }
    }
}

/// A few milliseconds round an attack, with a peak of 1.
#[derive(Clone, Debug, Default)]
pub struct Wave {
    /// Against the attack of what the track is aligned to.
    start: Delay,
    step: Delay,
    samples: Vec<f32>,
}

impl Wave {
    pub(super) const LEAD_S: f64 = 0.008;
    const LENGTH_S: f64 = 0.03;

    /// `attack` is a place in `samples`, and is `late` samples after the target's.
    pub(super) fn cut(samples: &[f32], attack: usize, late: f64, hz: f64) -> Self {
        let from = attack.saturating_sub((Self::LEAD_S * hz) as usize);
        let samples = &samples[from..samples.len().min(from + (Self::LENGTH_S * hz) as usize)];
        let peak = crate::math::peak(samples).max(f32::MIN_POSITIVE);
        Self {
            start: Delay { ms: 1000.0 * (late - (attack - from) as f64) / hz },
            step: Delay { ms: 1000.0 / hz },
            samples: samples.iter().map(|sample| sample / peak).collect(),
        }
    }

    /// Milliseconds and heights, once it is shifted.
    pub fn points(&self, shift: Offset) -> impl Iterator<Item = [f64; 2]> {
        self.samples.iter().zip(0u32..).map(move |(height, n)| {
            [self.start.ms + shift.delay.ms + f64::from(n) * self.step.ms, f64::from(height * shift.polarity.sign())]
        })
    }
}

/// A track against what it is aligned to: the overheads on its own drum, or the reference.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub blend: Blend,
    /// The target's and the track's.
    pub attacks: [Wave; 2],
    /// What is done to the target itself, when a close microphone is the reference.
    pub target_shift: Offset,
}

impl Evidence {
    /// A track's shift as it is against the target.
    pub fn against_target(&self, shift: &Shift) -> Shift {
        Shift { offset: shift.offset.less(self.target_shift), phase: shift.phase.clone() }
    }

    /// Before and after.
    pub fn sums_db(&self, shift: &Shift) -> [f32; 2] {
        [Shift::default(), self.against_target(shift)].map(|shift| self.blend.sum_db(&shift))
    }
}

#[derive(Clone, Debug)]
pub struct Row {
    pub role: Role,
    pub shift: Shift,
    /// None if it is moved.
    pub stay: Option<Stay>,
    pub evidence: Option<Evidence>,
    /// How many hits or readings the shift rests on, if it rests on such.
    pub hits: Option<usize>,
    /// How far the attacks are left apart for a fuller sum, and what that costs in the treble, in dB.
    pub treble_cost: Option<(Delay, f32)>,
    pub unsteadiness: Option<Unsteadiness>,
}

impl Row {
    pub fn staying(role: Role, stay: Stay) -> Self {
        let (shift, evidence, hits, treble_cost, unsteadiness) = Default::default();
        Self { role, shift, stay: Some(stay), evidence, hits, treble_cost, unsteadiness }
    }

    pub fn set(&mut self, shift: impl Into<Shift>) {
        self.shift = shift.into();
        self.stay = (self.shift == Shift::default()).then_some(Stay::InStep);
    }

    pub fn leave(&mut self, stay: Stay) {
        (self.shift, self.stay, self.treble_cost) = (Shift::default(), Some(stay), None);
    }

    pub fn sums_db(&self) -> Option<[f32; 2]> {
        self.evidence.as_ref().map(|evidence| evidence.sums_db(&self.shift))
    }
}

/// One shift for tracks that move as one. Flipping one side of a pair would change its image, so all must call for it.
pub fn shared_offset(offsets: &[Offset], members: usize) -> Offset {
    let is_inverted = offsets.len() == members && offsets.iter().all(|offset| offset.polarity == Polarity::Inverted);
    Offset {
        delay: Delay { ms: offsets.iter().map(|offset| offset.delay.ms).sum::<f64>() / offsets.len().max(1) as f64 },
        polarity: if is_inverted { Polarity::Inverted } else { Polarity::Normal },
    }
}

/// A number for each of so many tracks, which those that are linked share.
pub fn groups(tracks: usize, links: &[Vec<usize>]) -> Vec<usize> {
    let mut groups: Vec<usize> = (0..tracks).collect();
    for link in links {
        let joined: Vec<usize> = link.iter().map(|&track| groups[track]).collect();
        groups.iter_mut().filter(|group| joined.contains(group)).for_each(|group| *group = joined[0]);
    }
    groups
}
