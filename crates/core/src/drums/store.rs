//! A bounded store of hits, with how alike each two are.

use super::hit::Hit;
use super::likeness::likeness;
use crate::math::peak;

pub const MOST_HITS: usize = 160;
/// So many of the newest hits always stay, and so many are enough of one sound.
const MOST_OF_A_SOUND: usize = MOST_HITS / 4;
/// Two hits that are this alike count as one sound, when it is decided which to forget.
const NEIGHBOUR_LIKENESS: f32 = 0.75;

/// The hits that are like one hit, itself included, and the strokes that they stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Neighbours {
    hits: usize,
    strokes: f32,
}

impl Neighbours {
    /// How well their sound can spare a hit. It keeps three, and beyond those nearly its share of the playing, since a
    /// real kit makes a dozen sounds and the kick and the snare are among the commonest.
    fn crowding(self) -> f32 {
        self.hits.saturating_sub(3) as f32 / self.strokes.powf(0.75)
    }
}

#[derive(Default)]
pub struct HitStore {
    /// Oldest first.
    hits: Vec<Hit>,
    /// How many strokes each hit stands for: itself, and those like it that have been forgotten.
    strokes: Vec<f32>,
    /// Of each hit with each.
    likeness: Vec<Vec<f32>>,
    neighbours: Vec<Neighbours>,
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
        let mut own = Neighbours { hits: 1, strokes: 1.0 };
        for (other, &likeness) in row.iter().enumerate() {
            self.likeness[other].insert(place, likeness);
            if likeness > NEIGHBOUR_LIKENESS {
                self.neighbours[other].hits += 1;
                self.neighbours[other].strokes += 1.0;
                own.hits += 1;
                own.strokes += self.strokes[other];
            }
        }
        row.insert(place, 1.0);
        self.neighbours.insert(place, own);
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

    /// Of the older hits, a noise that never came again goes first, unless a sound has more than enough. Otherwise the
    /// most crowded sound loses its poorest hit: a soft one, or one with a cymbal on it. So a tom that is struck three
    /// times outlasts a thousand hi-hats.
    fn forget_the_least_needed(&mut self) {
        let older = &self.neighbours[..MOST_HITS - MOST_OF_A_SOUND];
        let has_too_many = older.iter().any(|own| own.hits > MOST_OF_A_SOUND);
        let alone = older.iter().position(|own| own.hits == 1).filter(|_| !has_too_many);
        let crowdings: Vec<f32> = older.iter().map(|own| own.crowding()).collect();
        let most = peak(&crowdings);
        let crowded = (0..older.len()).filter(|&place| 4.0 * crowdings[place] >= 3.0 * most);
        // A soft stroke has no cymbal on it either, but little of a first wave. A quiet passage must not displace the rest.
        let poorness_db = |place: &usize| self.hits[*place].sound.treble_db - self.hits[*place].sound.level_db;
        let place = alone.or(crowded.max_by(|a, b| poorness_db(a).total_cmp(&poorness_db(b)))).unwrap_or(0);

        let row = &self.likeness[place];
        let nearest = (0..row.len()).filter(|&other| other != place).max_by(|&a, &b| row[a].total_cmp(&row[b]));
        if let Some(nearest) = nearest.filter(|&other| row[other] > NEIGHBOUR_LIKENESS) {
            self.add_strokes(nearest, self.strokes[place]);
        }
        self.remove(place);
    }

    fn add_strokes(&mut self, place: usize, strokes: f32) {
        self.strokes[place] += strokes;
        for (neighbours, &likeness) in self.neighbours.iter_mut().zip(&self.likeness[place]) {
            if likeness > NEIGHBOUR_LIKENESS {
                neighbours.strokes += strokes;
            }
        }
    }

    fn remove(&mut self, place: usize) {
        self.add_strokes(place, -self.strokes[place]);
        self.hits.remove(place);
        self.strokes.remove(place);
        self.likeness.remove(place);
        self.neighbours.remove(place);
        for (row, neighbours) in self.likeness.iter_mut().zip(&mut self.neighbours) {
            neighbours.hits -= usize::from(row.remove(place) > NEIGHBOUR_LIKENESS);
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
    fn a_drum_that_is_struck_four_times_as_often_keeps_more_of_its_hits() {
        let hits = hits_of(&[KitPiece::Kick, KitPiece::RackTom]);
        let hit = |number: usize| Hit { time_s: number as f64, ..hits[usize::from(number.is_multiple_of(5))].clone() };
        let kept: Vec<usize> = clusters(&store_of((0..1000).map(hit))).iter().map(|own| own.hits.len()).collect();
        assert!(kept[0] > 2 * kept[1] && kept[1] > MOST_HITS / 5, "{kept:?}");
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
