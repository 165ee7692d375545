//! The tracks of a recording, tidied: which are microphones of their own, and which move as one.

use super::duplicates::Duplicate;
use super::partition::Partition;
use super::survey::Survey;
use super::{Hint, Request, Role};
use crate::units::{Delay, Offset, Polarity};

pub struct Tracks<'a> {
    pub survey: &'a Survey,
    pub request: &'a Request,
    pub links: Partition,
    /// All but the silent ones and the copies.
    pub mics: Vec<usize>,
}

impl<'a> Tracks<'a> {
    pub fn new(survey: &'a Survey, request: &'a Request) -> Self {
        let count = request.hints.len();
        let mut tracks = Self { survey, request, links: Partition::of_singles(count), mics: Vec::new() };
        tracks.mics =
            (0..count).filter(|&track| matches!(tracks.role_by_itself(track), None | Some(Role::Mix))).collect();
        let is_mic = |track: &usize| tracks.mics.contains(track);
        let mut links: Vec<Vec<usize>> = Vec::new();
        for link in &request.links {
            // A copy follows its original instead. A mono microphone that was saved as stereo is then one track.
            links.push(link.iter().copied().filter(|&track| tracks.original_of(track).is_none()).collect());
        }
        // A pair that is the only input is there to be aligned.
        for pair in request.named_pairs.iter().filter(|_| tracks.mics.len() > 2) {
            if pair.iter().all(is_mic) && tracks.is_a_pair(*pair) {
                links.push(pair.into());
            }
        }
        for link in links {
            tracks.links.join(&link);
        }
        tracks
    }

    /// Kick L and Kick R are two drums, and Guitar L and Guitar R may be two performances.
    fn is_a_pair(&self, pair: [usize; 2]) -> bool {
        match self.hint(pair[0]) {
            Some(Hint::Overhead | Hint::Room | Hint::Main | Hint::Mix) => true,
            Some(Hint::Close(_)) => false,
            Some(Hint::Other) | None => self.survey.relation(pair).has_a_lag(),
        }
    }

    pub fn count(&self) -> usize {
        self.request.hints.len()
    }

    pub fn hint(&self, track: usize) -> Option<Hint> {
        self.request.hints[track]
    }

    pub fn is_told(&self, track: usize) -> bool {
        self.request.told.contains(&track)
    }

    pub fn is_skipped(&self, track: usize) -> bool {
        self.request.skipped.iter().any(|&skipped| self.links.are_together(skipped, track))
    }

    pub fn polarity_by_hand(&self, track: usize) -> Option<Polarity> {
        self.request.polarities.iter().find(|(own, _)| self.mic_of(*own) == track).map(|(_, polarity)| *polarity)
    }

    pub fn original_of(&self, track: usize) -> Option<(usize, Polarity)> {
        let Some(Duplicate::Copy(original, polarity)) = self.survey.duplicates[track] else { return None };
        Some((original, polarity))
    }

    /// The track that the user's choice of `track` stands for.
    pub fn mic_of(&self, track: usize) -> usize {
        self.original_of(track).map_or(track, |(original, _)| original)
    }

    pub fn reference(&self) -> Option<usize> {
        self.request.reference.map(|track| self.mic_of(track))
    }

    /// What a track is if it is no microphone of its own.
    pub fn role_by_itself(&self, track: usize) -> Option<Role> {
        match self.survey.duplicates[track] {
            _ if self.survey.stats[track].is_silent() => Some(Role::Silent),
            Some(Duplicate::Copy(original, _)) => Some(Role::Copy(original)),
            Some(Duplicate::Mix) if !self.is_told(track) => Some(Role::Mix),
            _ => (self.hint(track) == Some(Hint::Mix)).then_some(Role::Mix),
        }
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
