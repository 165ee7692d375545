//! Which drum a reading belongs to, and what is learned from it.

use super::sound::{PERHAPS_SAME_DB, SAME_DRUM_DB};
use super::{Drum, Goal, KICK, Placement, SNARE};
use crate::analysis::{Kind, Timbre};
use crate::units::Delay;

/// An added instrument is known to be sustained after this many readings, about two seconds. Talk is briefer.
const SUSTAINED_READINGS: usize = 12;
/// A hit within this (2.5 cm) of a drum's figure came from the same place.
const SAME_PLACE_MS: f64 = 0.073;

impl Placement {
    /// The drum whose sound is being learned.
    pub(super) fn pupil(&self, goal: &Goal) -> Option<usize> {
        let asked = [SNARE, KICK].into_iter().filter(|_| goal.is_guided);
        self.chosen.into_iter().chain(asked).find(|&drum| !self.drums[drum].sound.is_learned())
    }

    /// The learned drum that sounds most like this, and how far off it is.
    pub(super) fn nearest(&self, timbre: &Timbre) -> Option<(usize, f32)> {
        let learned = self.drums().iter().enumerate().filter(|(_, drum)| drum.sound.is_learned());
        learned.map(|(index, drum)| (index, drum.sound.distance_db(timbre))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// A pick that was left on must give way to another drum, or it would learn that one's sound.
    fn is_pick_outgrown(&self, timbre: &Timbre, asked: Option<usize>) -> bool {
        let Some(picked) = self.chosen.map(|chosen| &self.drums[chosen].sound) else { return false };
        let is_another = self.nearest(timbre).is_some_and(|(_, distance_db)| distance_db <= PERHAPS_SAME_DB)
            || asked.is_some_and(|asked| !self.drums[asked].sound.is_learned());
        picked.is_learned() && picked.distance_db(timbre) > PERHAPS_SAME_DB && is_another
    }

    pub(super) fn recognise(
        &mut self,
        timbre: &Timbre,
        delay: Delay,
        asked: Option<usize>,
        goal: &Goal,
    ) -> Option<usize> {
        // Snare and kick that were filled by a method with no strikes have their sounds still to learn.
        self.drums[..=KICK].iter_mut().for_each(|drum| drum.sound.is_sustained = false);
        if goal.is_guided && self.is_pick_outgrown(timbre, asked) {
            self.chosen = None;
        }
        let pupil = self.pupil(goal);
        let is_there =
            |drum: &Drum| drum.figure().is_some_and(|figure| (figure.delay.ms - delay.ms).abs() < SAME_PLACE_MS);
        let index = match (self.chosen, self.nearest(timbre)) {
            (Some(chosen), _) => chosen,
            (None, Some((index, distance_db))) if distance_db <= SAME_DRUM_DB => return Some(index),
            (None, Some((index, distance_db))) if distance_db <= PERHAPS_SAME_DB && is_there(&self.drums[index]) => {
                index
            }
            (None, _) => pupil?,
        };
        let drum = &mut self.drums[index];
        drum.is_stale |= drum.sound.teach(*timbre);
        if pupil == Some(index) && index > KICK && drum.sound.is_learned() {
            self.chosen = None;
        }
        Some(index)
    }

    /// A reading with no strike to know it by.
    pub(super) fn owner_of_plain(&self, kind: Kind) -> Option<usize> {
        self.chosen.or(self.only_sustained()).filter(|_| kind != Kind::Strike)
    }

    fn only_sustained(&self) -> Option<usize> {
        let mut sustained = (KICK + 1..self.drum_count).filter(|&drum| self.drums[drum].sound.is_sustained);
        sustained.next().filter(|_| sustained.next().is_none())
    }

    pub(super) fn learn_plain(&mut self, index: usize) {
        let drum = &mut self.drums[index];
        let needed = if index > KICK { SUSTAINED_READINGS } else { 1 };
        if !drum.sound.is_learned() && drum.hits.len() >= needed {
            drum.sound.is_sustained = true;
            // Two sustained instruments cannot be told apart, so the pick stays for them.
            let only = self.only_sustained();
            self.chosen.take_if(|chosen| Some(*chosen) == only);
        }
    }
}
