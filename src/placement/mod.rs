//! Readings in; each drum's memory and the next advice out. Nothing here allocates.

mod advice;
mod comb;
mod drum;
mod goal;
mod recent;
mod sound;

pub use advice::{Advice, Move, Verdict};
pub use comb::Comb;
pub use drum::{Drum, Figure, Hit};
pub use goal::{Goal, Setup, View};
pub use sound::{Sound, TEACHING_HITS};

use crate::analysis::{Kind, Reading, Timbre};
use crate::units::Delay;
use recent::Recent;
use sound::{PERHAPS_SAME_DB, SAME_DRUM_DB};

pub const SNARE: usize = 0;
pub const KICK: usize = 1;
pub const MOST_DRUMS: usize = 6;
pub const HISTORY_HITS: usize = 48;
/// A pause this long after advice to move is taken as the move, however small that was.
const MOVING_S: f64 = 3.0;
/// A hit within this (2.5 cm) of a drum's figure came from the same place.
const SAME_PLACE_MS: f64 = 0.073;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PastHit {
    pub drum: Option<usize>,
    pub delay: Delay,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    drums: [Drum; MOST_DRUMS],
    drum_count: usize,
    /// The drum that takes every hit, if the user has picked one.
    pub chosen: Option<usize>,
    pub history: Recent<PastHit, HISTORY_HITS>,
    /// How many hits in a row were of no known drum.
    pub unknown_hits: usize,
    last_hit_s: f64,
}

impl Default for Placement {
    fn default() -> Self {
        Self {
            drums: Default::default(),
            drum_count: 2,
            chosen: None,
            history: Recent::default(),
            unknown_hits: 0,
            last_hit_s: 0.0,
        }
    }
}

impl Placement {
    /// Snare and kick come first.
    pub fn of(drums: impl IntoIterator<Item = Drum>) -> Self {
        let mut placement = Self::default();
        for (index, drum) in drums.into_iter().take(MOST_DRUMS).enumerate() {
            (placement.drums[index], placement.drum_count) = (drum, placement.drum_count.max(index + 1));
        }
        placement
    }

    pub fn drums(&self) -> &[Drum] {
        &self.drums[..self.drum_count]
    }

    /// The new drum is chosen until its sound is learned.
    pub fn add_drum(&mut self) {
        if self.drum_count < MOST_DRUMS {
            (self.chosen, self.drum_count) = (Some(self.drum_count), self.drum_count + 1);
        }
    }

    /// Snare and kick stay.
    pub fn remove_drum(&mut self, index: usize) {
        if (KICK + 1..self.drum_count).contains(&index) {
            self.drums[index] = Drum::default();
            self.drums[index..].rotate_left(1);
            self.drum_count -= 1;
            let renumber = |drum: usize| (drum != index).then(|| drum - usize::from(drum > index));
            self.chosen = self.chosen.and_then(renumber);
            self.history =
                self.history.iter().map(|hit| PastHit { drum: hit.drum.and_then(renumber), ..*hit }).collect();
        }
    }

    /// Forgets every hit and sound, and keeps the list of drums.
    pub fn start_again(&mut self) {
        *self = Self { drum_count: self.drum_count, ..Self::default() };
    }

    pub fn mark_stale(&mut self) {
        self.drums.iter_mut().for_each(|drum| drum.is_stale = true);
    }

    pub fn advice(&self, goal: &Goal) -> Advice {
        let [snare, kick] = [SNARE, KICK].map(|drum| match &self.drums[drum] {
            known if known.hits.is_empty() || known.is_stale => Err(Advice::Strike { drum }),
            known => known.fresh_figure().ok_or(Advice::StrikeAgain { drum }),
        });
        match self.pupil(goal) {
            Some(drum) => Advice::Teach { drum, hits_left: TEACHING_HITS - self.drums[drum].sound.examples.len() },
            // A hit that did not fit may be the first after a move, and then both figures are old.
            None if self.drums[KICK].doubted.is_some() && !self.drums[KICK].is_stale => {
                Advice::StrikeAgain { drum: KICK }
            }
            None => Advice::from_figures(snare, kick, goal),
        }
    }

    /// Takes a reading, and says which drum it was.
    pub fn hear(&mut self, reading: &Reading, goal: &Goal) -> Option<usize> {
        let paused = reading.time_s - std::mem::replace(&mut self.last_hit_s, reading.time_s) > MOVING_S;
        if paused
            && goal.is_guided
            && matches!(self.advice(goal), Advice::Move(_) | Advice::FlipPolarity | Advice::CheckPair)
        {
            self.mark_stale();
        }
        let pupil = self.pupil(goal);
        let found = match &reading.timbre {
            Some(timbre) => self.recognise(timbre, reading.delay, pupil),
            None => self.owner_of_plain(reading.kind),
        };
        self.history.push(PastHit { drum: found, delay: reading.delay });
        self.unknown_hits = if found.is_some() { 0 } else { self.unknown_hits.saturating_add(1) };
        let index = found?;
        if self.drums[index].add(Hit::from(reading)) {
            self.mark_stale();
            self.drums[index].is_stale = false;
        }
        if pupil == Some(index) && index > KICK && reading.timbre.is_some() && self.drums[index].sound.is_learned() {
            self.chosen = None;
        }
        found
    }

    /// The drum whose sound is being learned.
    fn pupil(&self, goal: &Goal) -> Option<usize> {
        let asked = [SNARE, KICK].into_iter().filter(|_| goal.is_guided);
        self.chosen.into_iter().chain(asked).find(|&drum| !self.drums[drum].sound.is_learned())
    }

    fn recognise(&mut self, timbre: &Timbre, delay: Delay, pupil: Option<usize>) -> Option<usize> {
        let learned = self.drums().iter().enumerate().filter(|(_, drum)| drum.sound.is_learned());
        let nearest =
            learned.map(|(index, drum)| (index, drum.sound.distance_db(timbre))).min_by(|a, b| a.1.total_cmp(&b.1));
        let is_there =
            |drum: &Drum| drum.figure().is_some_and(|figure| (figure.delay.ms - delay.ms).abs() < SAME_PLACE_MS);
        let index = match (self.chosen, nearest) {
            (Some(chosen), _) => chosen,
            (None, Some((index, distance_db))) if distance_db <= SAME_DRUM_DB => return Some(index),
            (None, Some((index, distance_db))) if distance_db <= PERHAPS_SAME_DB && is_there(&self.drums[index]) => {
                index
            }
            (None, _) => pupil?,
        };
        let drum = &mut self.drums[index];
        drum.is_stale |= drum.sound.teach(*timbre);
        Some(index)
    }

    /// A reading with no strike to know it by.
    fn owner_of_plain(&mut self, kind: Kind) -> Option<usize> {
        match (kind, self.chosen) {
            (Kind::Strike, _) => None,
            (_, Some(chosen)) => {
                let sound = &mut self.drums[chosen].sound;
                sound.is_sustained |= sound.examples.is_empty();
                Some(chosen)
            }
            (_, None) => {
                let mut sustained = (0..self.drum_count).filter(|&drum| self.drums[drum].sound.is_sustained);
                sustained.next().filter(|_| sustained.next().is_none())
            }
        }
    }
}

#[cfg(test)]
mod tests;
