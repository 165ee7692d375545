//! A bounded store of hits, with how alike each two are.

use super::hit::Hit;
use super::likeness::likeness;

/// It holds no more, and no more than a quarter of them for one sound.
pub const MOST_HITS: usize = 160;
const MOST_OF_A_SOUND: usize = MOST_HITS / 4;
/// Two hits that are this alike count as one sound, when it is decided which to forget.
const NEIGHBOUR_LIKENESS: f32 = 0.75;

#[derive(Default)]
pub struct HitStore {
    /// Oldest first.
    hits: Vec<Hit>,
    /// How many strokes each hit stands for: itself, and those like it that have been forgotten.
    strokes: Vec<f32>,
    /// Of each hit with each.
    likeness: Vec<Vec<f32>>,
    /// How many hits are like each.
    neighbours: Vec<usize>,
}

impl HitStore {
    pub fn hits(&self) -> &[Hit] {
        &self.hits
    }

    pub fn strokes(&self) -> &[f32] {
        &self.strokes
    }

    pub fn likeness(&self) -> &[Vec<f32>] {
        &self.likeness
    }

    pub fn place_of(&self, time_s: f64) -> Option<usize> {
        self.hits.binary_search_by(|hit| hit.time_s.total_cmp(&time_s)).ok()
    }

    /// Hits may come in any order. Gives its place.
    pub fn add(&mut self, hit: Hit) -> usize {
        if self.hits.len() == MOST_HITS {
            self.forget_the_least_needed();
        }
        let place = self.hits.partition_point(|kept| kept.time_s < hit.time_s);
        let in_order = |(at, kept): (usize, &Hit)| if at < place { likeness(kept, &hit) } else { likeness(&hit, kept) };
        let mut row: Vec<f32> = self.hits.iter().enumerate().map(in_order).collect();
        for ((others, neighbours), &own) in self.likeness.iter_mut().zip(&mut self.neighbours).zip(&row) {
            others.insert(place, own);
            *neighbours += usize::from(own > NEIGHBOUR_LIKENESS);
        }
        row.insert(place, 1.0);
        self.neighbours.insert(place, row.iter().filter(|own| **own > NEIGHBOUR_LIKENESS).count());
        self.likeness.insert(place, row);
        self.strokes.insert(place, 1.0);
        self.hits.insert(place, hit);
        place
    }

    pub fn retain(&mut self, is_kept: impl Fn(&Hit) -> bool) {
        for place in (0..self.hits.len()).rev() {
            if !is_kept(&self.hits[place]) {
                self.remove(place);
            }
        }
    }

    /// The newest quarter always stay. Of the rest, a sound that has more than its share loses its poorest hit: a
    /// soft one, or one with a cymbal on it. If none has, a noise that never came again goes, and failing that the
    /// commonest sound gives way. So a tom that is struck three times outlasts a thousand hi-hats.
    fn forget_the_least_needed(&mut self) {
        let older = 0..MOST_HITS - MOST_OF_A_SOUND;
        let most = older.clone().map(|place| self.neighbours[place]).max().unwrap_or(0);
        let alone = older.clone().find(|&place| self.neighbours[place] == 1).filter(|_| most <= MOST_OF_A_SOUND);
        let crowded = older.filter(|&place| 4 * self.neighbours[place] >= 3 * most);
        // A soft stroke has no cymbal on it either, but little of a first wave. A quiet passage must not displace the rest.
        let poorness_db = |place: &usize| self.hits[*place].sound.treble_db - self.hits[*place].sound.level_db;
        let place = alone.or(crowded.max_by(|a, b| poorness_db(a).total_cmp(&poorness_db(b)))).unwrap_or(0);

        let row = &self.likeness[place];
        let nearest = (0..row.len()).filter(|&other| other != place).max_by(|&a, &b| row[a].total_cmp(&row[b]));
        if let Some(nearest) = nearest.filter(|&other| row[other] > NEIGHBOUR_LIKENESS) {
            self.strokes[nearest] += self.strokes[place];
        }
        self.remove(place);
    }

    fn remove(&mut self, place: usize) {
        self.hits.remove(place);
        self.strokes.remove(place);
        self.likeness.remove(place);
        self.neighbours.remove(place);
        for (row, neighbours) in self.likeness.iter_mut().zip(&mut self.neighbours) {
            *neighbours -= usize::from(row.remove(place) > NEIGHBOUR_LIKENESS);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::clusters;
    use crate::drums::fixtures::{hits_of, store_of};
    use crate::simulation::KitPiece;

    #[test]
    fn a_tom_that_is_struck_three_times_outlasts_a_thousand_other_hits_which_are_all_counted() {
        let hits = hits_of(&[[KitPiece::RackTom; 3], [KitPiece::Snare, KitPiece::Kick, KitPiece::Kick]].concat());
        let beat = (0..1002).map(|number| Hit { time_s: 10.0 + number as f64, ..hits[3 + number % 3].clone() });
        let store = store_of(hits[..3].iter().cloned().chain(beat));
        assert_eq!(store.hits().len(), MOST_HITS);
        assert_eq!(clusters(&store).iter().map(|cluster| cluster.strokes).collect::<Vec<_>>(), [668.0, 334.0, 3.0]);
        assert_eq!(store.hits()[MOST_HITS - MOST_OF_A_SOUND].time_s, 1012.0 - MOST_OF_A_SOUND as f64);
    }

    #[test]
    fn forgetting_hits_leaves_it_as_if_they_had_never_come() {
        let hits = hits_of(&[KitPiece::Snare, KitPiece::Kick].repeat(3));
        let mut store = store_of(hits.clone());
        store.retain(|hit| hit.time_s > 1.0);
        let fresh = store_of(hits[2..].iter().cloned());
        assert_eq!((store.likeness, store.neighbours), (fresh.likeness, fresh.neighbours));
    }

    #[test]
    fn a_long_quiet_ending_does_not_displace_a_drum_s_firm_hits() {
        let firm = hits_of(&[KitPiece::Kick]).remove(0);
        let mut soft = firm.clone();
        soft.sound.level_db -= 15.0;
        soft.sound.treble_db -= 5.0;
        let hit = |number: usize| Hit { time_s: number as f64, ..if number < 30 { &firm } else { &soft }.clone() };
        let store = store_of((0..400).map(hit));
        assert_eq!(store.hits().iter().filter(|hit| hit.sound.level_db == firm.sound.level_db).count(), 30);
    }
}
