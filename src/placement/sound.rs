//! What a drum sounds like, learned from the hits that the user was asked to play.

use super::recent::Recent;
use crate::analysis::Timbre;

pub const TEACHING_HITS: usize = 3;
const MOST_EXAMPLES: usize = 8;
/// A hit this close to an example is that drum. Two drums of one kit are seldom closer.
pub(super) const SAME_DRUM_DB: f32 = 2.5;
/// A hit this close may be that drum, played or heard differently.
pub(super) const PERHAPS_SAME_DB: f32 = 4.0;
/// No move makes a drum sound this different.
pub(super) const UNLIKE_DB: f32 = 7.0;
/// Teaching starts over on a very different hit, but only this often, so that it always ends.
const MOST_RESTARTS: u8 = 2;
const ANOTHER_DRUM_DB: f32 = 5.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sound {
    pub examples: Recent<Timbre, MOST_EXAMPLES>,
    /// It was taught with sound that has no strikes, such as a guitar's.
    pub is_sustained: bool,
    restarts: u8,
}

impl Sound {
    pub fn new(examples: impl IntoIterator<Item = Timbre>, is_sustained: bool) -> Self {
        Self { examples: examples.into_iter().collect(), is_sustained, restarts: 0 }
    }

    pub fn is_learned(&self) -> bool {
        self.is_sustained || self.examples.len() >= TEACHING_HITS
    }

    /// To the nearest example, or to their mean.
    pub(super) fn distance_db(&self, timbre: &Timbre) -> f32 {
        let mean = (!self.examples.is_empty()).then(|| Timbre::mean(&self.examples));
        self.examples.iter().chain(&mean).map(|known| known.distance_db(timbre)).fold(f32::INFINITY, f32::min)
    }

    /// Says whether the hits before this one turned out to be of something else.
    pub(super) fn teach(&mut self, timbre: Timbre) -> bool {
        if !self.is_learned()
            && !self.examples.is_empty()
            && self.restarts < MOST_RESTARTS
            && self.distance_db(&timbre) > ANOTHER_DRUM_DB
        {
            (self.examples, self.restarts) = (Recent::default(), self.restarts + 1);
        }
        let is_first = self.examples.is_empty();
        self.examples.push(timbre);
        is_first && !self.is_sustained
    }
}
