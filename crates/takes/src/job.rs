//! What the user asks of a take, and the request that the aligner gets of it.

use super::Take;
use super::album::Lanes;
use crate::files::Extension;
use equidist_core::alignment::{self, Hint, ReadsPairs, Request, SavedSetup};
use equidist_core::analysis::{Method, Settings};
use equidist_core::units::{Delay, Polarity};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Match {
    Sum,
    Attack,
}

/// What the user has set for a channel, whatever is measured.
#[derive(Clone, Copy, Debug)]
pub enum ByHand {
    Delay(Delay),
    Polarity(Polarity),
}

/// Channels are the take's. One that is named in one song stands for the same microphone in every song.
pub struct Job {
    /// If there are any, only these are measured, side by side.
    pub channels: Vec<usize>,
    pub reference: Option<usize>,
    pub overheads: Vec<usize>,
    /// Each list of channels moves as one.
    pub links: Vec<Vec<usize>>,
    /// Each list is aligned within itself.
    pub groups: Vec<Vec<usize>>,
    pub only: Vec<usize>,
    pub skipped: Vec<usize>,
    pub by_hand: Vec<(usize, ByHand)>,
    /// It is applied, and nothing is measured.
    pub setup: Option<SavedSetup>,
    pub splits_pairs: bool,
    pub moves_rooms: bool,
    pub corrects_phase: bool,
    pub measures_distances: bool,
    pub matches: Match,
    /// Counted from 0.
    pub source: Option<usize>,
    pub passage_s: Range<f64>,
    pub settings: Settings,
    pub reads_pairs: ReadsPairs,
}

impl Job {
    /// For the microphones that these channels are, in their order.
    pub(super) fn request(&self, take: &Take, channels: &[usize], lanes: &Lanes) -> Request {
        let track_of = |channel: usize| channels.iter().position(|&own| lanes.are_one_mic(own, channel));
        let tracks_of = |listed: &[usize]| listed.iter().filter_map(|&channel| track_of(channel)).collect::<Vec<_>>();
        // A file's name speaks for one or two channels, and the recorder's for each.
        let stem = |&channel: &usize| {
            Some(take.track_of(channel)).filter(|track| track.channels.len() < 3).map(|track| track.parts[0].stem())
        };
        let stems: Vec<String> = channels.iter().map(|channel| stem(channel).unwrap_or_default()).collect();
        let stems: Vec<&str> = stems.iter().map(String::as_str).collect();
        let labels: Vec<&str> = channels.iter().map(|&channel| take.label(channel).unwrap_or_default()).collect();
        let by_name = alignment::hints(&stems).into_iter().zip(alignment::hints(&labels));
        let mut hints: Vec<Option<Hint>> = by_name.map(|(stem, label)| stem.or(label)).collect();
        let told = tracks_of(&self.overheads);
        for &track in &told {
            hints[track] = Some(Hint::Overhead);
        }

        let mut links: Vec<Vec<usize>> = self.links.iter().map(|link| tracks_of(link)).collect();
        let mut named_pairs = Vec::new();
        if !self.splits_pairs && channels.len() > 2 {
            for track in &take.tracks {
                let is_ambisonic = track.parts[0].description.extension.guid_tail == Extension::AMBISONIC_TAIL;
                if track.channels.len() == 2 || is_ambisonic {
                    links.push(tracks_of(&track.channels.clone().collect::<Vec<_>>()));
                }
            }
            named_pairs = [alignment::pairs(&stems), alignment::pairs(&labels)].concat();
        }
        let polarity_of = |&(channel, value): &(usize, ByHand)| match value {
            ByHand::Polarity(polarity) => Some((track_of(channel)?, polarity)),
            ByHand::Delay(_) => None,
        };
        Request {
            hints,
            told,
            links,
            named_pairs,
            groups: self.groups.iter().map(|group| tracks_of(group)).collect(),
            only: Some(tracks_of(&self.only)).filter(|_| !self.only.is_empty()),
            skipped: tracks_of(&self.skipped),
            polarities: self.by_hand.iter().filter_map(polarity_of).collect(),
            reference: self.reference.and_then(track_of),
            // To name a reference is to ask for every track to be brought to it.
            moves_rooms: self.moves_rooms || self.reference.is_some(),
            splits_overheads: self.splits_pairs,
            corrects_phase: self.corrects_phase,
            measures_distances: self.measures_distances,
            shows_every_track: false,
            attacks_of: self.goes_by_readings().then(|| self.source.unwrap_or(0)),
            settings: self.settings,
            reads_pairs: self.reads_pairs,
        }
    }

    /// The flags that choose how readings are made would otherwise do nothing.
    fn goes_by_readings(&self) -> bool {
        self.matches == Match::Attack
            || self.source.is_some()
            || self.settings.method != Method::Auto
            || self.settings.sources > 1
    }
}
