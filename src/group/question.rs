//! What a group asks of the aligner. A verdict holds only for the question that it was worked out for.

use super::record::{Aim, GroupOptions};
use super::roll::{MemberSnapshot, options_of};
use equidist_core::alignment::{self, Hint, Request};
use equidist_core::units::SampleRate;

/// One member that has been heard.
#[derive(Clone, Debug, PartialEq)]
pub struct HeardMember {
    pub id: u64,
    pub channels: usize,
    /// What the user says it is, and what its name says.
    role: Option<Hint>,
    named: Option<Hint>,
}

/// It holds what the names say and not the names, which change letter by letter.
#[derive(Clone, Debug, PartialEq)]
pub struct Question {
    pub parts: Vec<HeardMember>,
    named_pairs: Vec<[usize; 2]>,
    pub options: GroupOptions,
    /// The true one.
    pub rate: SampleRate,
    /// The only part's second channel is its sidechain, which cannot be moved.
    pub is_against_a_sidechain: bool,
}

impl Question {
    /// None unless there are two things to compare. `channels_of` knows the members that were heard at `rate`.
    pub fn of(tracks: &[MemberSnapshot], channels_of: impl Fn(u64) -> Option<usize>, rate: SampleRate) -> Option<Self> {
        let is_against_a_sidechain = tracks.first()?.setting.group.is_none();
        let heard: Vec<(&MemberSnapshot, usize)> =
            tracks.iter().filter_map(|track| Some((track, channels_of(track.id)?))).collect();
        let names: Vec<&str> = heard.iter().map(|(track, _)| track.name()).collect();
        let part = |(&(track, channels), named): (&(&MemberSnapshot, usize), Option<Hint>)| HeardMember {
            id: track.id,
            channels: if is_against_a_sidechain { 2 } else { channels },
            role: track.setting.role,
            named,
        };
        let parts: Vec<HeardMember> = heard.iter().zip(alignment::hints(&names)).map(part).collect();
        // As for the command, a left and a right that are alone are there to be aligned with each other.
        let named_pairs = if parts.len() > 2 { alignment::pairs(&names) } else { Vec::new() };
        let has_two_sides = parts.len() + usize::from(is_against_a_sidechain) > 1;
        has_two_sides.then(|| Self { parts, named_pairs, options: options_of(tracks), rate, is_against_a_sidechain })
    }

    /// Each of the aligner's tracks as a part's place, and a channel of that part.
    pub fn tracks(&self) -> Vec<(usize, usize)> {
        let channels_of =
            |(place, part): (usize, &HeardMember)| (0..part.channels).map(move |channel| (place, channel));
        self.parts.iter().enumerate().flat_map(channels_of).collect()
    }

    pub fn request(&self) -> Request {
        let tracks = self.tracks();
        let request = Request {
            moves_rooms: self.options.moves_rooms,
            corrects_phase: self.options.aim == Aim::Phase && !self.is_against_a_sidechain,
            attacks_of: (self.options.aim == Aim::Attack).then_some(0),
            shows_every_track: true,
            ..Request::default()
        };
        if self.is_against_a_sidechain {
            return Request { hints: vec![None; tracks.len()], reference: Some(1), ..request };
        }
        let part_of = |track: usize| &self.parts[tracks[track].0];
        let tracks_where = |is_meant: &dyn Fn(&HeardMember) -> bool| -> Vec<usize> {
            (0..tracks.len()).filter(|&track| is_meant(part_of(track))).collect()
        };
        let links: Vec<Vec<usize>> = self.parts.iter().map(|part| tracks_where(&|own| own.id == part.id)).collect();
        Request {
            hints: (0..tracks.len()).map(|track| part_of(track).role.or(part_of(track).named)).collect(),
            told: tracks_where(&|part| part.role.is_some()),
            skipped: tracks_where(&|part| part.role == Some(Hint::Other)),
            named_pairs: self.named_pairs.iter().map(|pair| pair.map(|place| links[place][0])).collect(),
            links,
            ..request
        }
    }
}
