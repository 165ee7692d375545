//! Readings in; each drum's memory and the next advice out. Nothing here allocates.

mod advice;
mod comb;
mod drum;
mod goal;
mod recent;
mod recognition;
mod sound;

pub use advice::{Advice, Move, Verdict};
pub use comb::Comb;
pub use drum::{Drum, Figure, Hit};
pub use goal::{Goal, Setup, View};
pub use sound::{Sound, TEACHING_HITS};

use crate::analysis::{Kind, Reading, Timbre};
use crate::units::Delay;
use recent::Recent;
use sound::{SAME_DRUM_DB, UNLIKE_DB};

pub const SNARE: usize = 0;
pub const KICK: usize = 1;
pub const MOST_DRUMS: usize = 6;
pub const HISTORY_HITS: usize = 48;
/// A pause this long after advice to move is taken as the move, however small that was.
const MOVING_S: f64 = 3.0;
/// A good swing leaves the snare as it was. After this many snare hits and no kick, it may have been made.
const SWING_HITS: usize = 5;

/// A drum's place in the list once another has been removed.
pub fn renumbered(drum: usize, removed: usize) -> Option<usize> {
    (drum != removed).then(|| drum - usize::from(drum > removed))
}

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
    /// When the snare or the kick was last heard.
    last_hit_s: f64,
    snare_hits_in_swing: usize,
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
            snare_hits_in_swing: 0,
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
            let renumber = |drum: usize| renumbered(drum, index);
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
        let advice = goal.is_guided.then(|| self.advice(goal));
        if let (true, Some(timbre)) = (reading.is_repeat, &reading.timbre) {
            // It tells nothing new, and its sound is mixed with whatever hid its attack.
            let found = self.nearest(timbre).filter(|nearest| nearest.1 <= SAME_DRUM_DB).map(|nearest| nearest.0);
            self.suspect_a_move(advice, found, reading);
            return found;
        }
        let found = match &reading.timbre {
            Some(timbre) => self.recognise(timbre, reading.delay, advice.and_then(Advice::asked_drum), goal),
            None => self.owner_of_plain(reading.kind),
        };
        self.history.push(PastHit { drum: found, delay: reading.delay });
        // Talk in the room is no hit, and nor is a cymbal that was struck with a drum.
        let is_hit = reading.timbre.is_some() || reading.kind == Kind::Classic;
        self.unknown_hits = if found.is_some() { 0 } else { self.unknown_hits.saturating_add(usize::from(is_hit)) };
        self.suspect_a_move(advice, found, reading);
        let index = found?;
        if self.drums[index].add(Hit::from(reading)) {
            self.mark_stale();
            self.drums[index].is_stale = false;
        }
        if reading.timbre.is_none() {
            self.learn_plain(index);
        }
        found
    }

    /// Advice that may have been followed must not be given again, though the hits show no move.
    fn suspect_a_move(&mut self, advice: Option<Advice>, found: Option<usize>, reading: &Reading) {
        // A move can change a drum's sound past knowing. A tom that is bumped on the way to the stand
        // is farther off still, and must not take the advice away.
        let is_like =
            |timbre: Timbre| self.drums[..=KICK].iter().any(|drum| drum.sound.distance_db(&timbre) < UNLIKE_DB);
        let may_be_placed_drum = found.map_or(reading.timbre.is_some_and(is_like), |drum| drum <= KICK);
        let has_paused = may_be_placed_drum
            && !(0.0..=MOVING_S).contains(&(reading.time_s - std::mem::replace(&mut self.last_hit_s, reading.time_s)));
        let is_swinging = matches!(advice, Some(Advice::Move(Move::Swing { .. } | Move::Turn { .. })));
        self.snare_hits_in_swing = match found {
            Some(SNARE) if is_swinging => self.snare_hits_in_swing + 1,
            None if is_swinging => self.snare_hits_in_swing,
            _ => 0,
        };
        if matches!(advice, Some(Advice::Move(_) | Advice::FlipPolarity | Advice::CheckPair))
            && (has_paused || self.unknown_hits >= TEACHING_HITS || self.snare_hits_in_swing >= SWING_HITS)
        {
            self.mark_stale();
        }
    }
}

#[cfg(test)]
mod tests;
