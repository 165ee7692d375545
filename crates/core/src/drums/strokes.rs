//! When each drum of a store was struck.

use super::bands::MidRate;
use super::clusters::{Cluster, clusters};
use super::hit::{Hit, MID_LEAD};
use super::naming::is_plainly_a_cymbal;
use super::sound::Sound;
use super::stack::Stack;
use super::store::HitStore;
use super::template::{Fit, Template};
use crate::math::peak;

/// A firm stroke is within this of its drum's loudest,
const FIRM_DB: f32 = 8.0;
/// if so many accents are left aside.
const ACCENTS: usize = 3;

#[derive(Clone, Debug)]
pub struct Strokes {
    /// When each one's first wave reached the first channel, lined up to a mid sample, in order.
    pub times_s: Vec<f64>,
    /// The level of each attack.
    pub levels_db: Vec<f32>,
    /// How often it was struck, forgotten hits included.
    pub count: f32,
    pub sound: Sound,
}

/// The peak of the first channel's slopes. A snare's microphone can have more of the kick's ring than of the snare's,
/// but not of its attack.
fn attack_db(hit: &Hit) -> f32 {
    20.0 * peak(&hit.channels[0].slopes[MID_LEAD * 3 / 4..]).max(1e-10).log10()
}

/// A kick sets the snare's head ringing, so in the snare's microphone the two can make one cluster. The drum's own
/// strokes are those with a firm attack.
fn firm_strokes(cluster: &Cluster, store: &HitStore) -> Cluster {
    let attack_at = |place: usize| attack_db(&store.hits()[place]);
    let mut attacks_db: Vec<f32> = cluster.hits.iter().map(|&place| attack_at(place)).collect();
    attacks_db.sort_unstable_by(|a, b| b.total_cmp(a));
    let least_db = attacks_db[ACCENTS.min(attacks_db.len() - 1)] - FIRM_DB;
    Cluster::of(cluster.hits.iter().copied().filter(|&place| attack_at(place) >= least_db).collect(), store)
}

impl Strokes {
    /// The most often struck comes first. A cymbal never makes the same wave twice, and is left out.
    pub fn of_each_drum(store: &HitStore, rate: MidRate) -> Vec<Self> {
        let drums = clusters(store).into_iter().filter(|cluster| !is_plainly_a_cymbal(&cluster.sound));
        drums.map(|cluster| Self::of_drum(&cluster, store, rate)).collect()
    }

    fn of_drum(cluster: &Cluster, store: &HitStore, rate: MidRate) -> Self {
        let firm = firm_strokes(cluster, store);
        let hits: Vec<&Hit> = firm.hits.iter().map(|&place| &store.hits()[place]).collect();
        let template = Template::of(&hits, &store.hits()[firm.typical]);
        let fits: Vec<Vec<Fit>> = hits.iter().map(|hit| template.fit(hit)).collect();
        let stack = Stack::of(&hits.iter().zip(&fits).map(|(hit, fits)| (*hit, &fits[..])).collect::<Vec<_>>());
        let after_the_onset =
            |from: isize| rate.seconds((from + stack.means[0].start as isize) as f32 - MID_LEAD as f32);
        Self {
            times_s: stack.layers.iter().map(|layer| layer.hit.time_s + after_the_onset(layer.froms[0])).collect(),
            levels_db: hits.iter().map(|hit| attack_db(hit)).collect(),
            count: cluster.strokes,
            sound: firm.sound,
        }
    }

    /// Keeps no more than so many, the loudest.
    pub fn keep_the_loudest(&mut self, most: usize) {
        let mut strokes: Vec<(f64, f32)> = self.times_s.iter().copied().zip(self.levels_db.iter().copied()).collect();
        strokes.sort_by(|a, b| b.1.total_cmp(&a.1));
        strokes.truncate(most);
        strokes.sort_by(|a, b| a.0.total_cmp(&b.0));
        (self.times_s, self.levels_db) = strokes.into_iter().unzip();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::{INTERVAL_S, hits_in, mid_rate, play, store_of};
    use crate::simulation::KitPiece;

    #[test]
    fn a_drum_s_strokes_are_lined_up_and_the_cymbals_are_left_out() {
        let [channel, _] = play(&[[KitPiece::HiHat; 3], [KitPiece::Kick; 3], [KitPiece::Kick; 3]].concat());
        let all = Strokes::of_each_drum(&store_of(hits_in(&[channel])), mid_rate());
        assert_eq!(all.iter().map(|own| own.times_s.len()).collect::<Vec<_>>(), [6]);
        assert!(all[0].times_s.windows(2).all(|pair| (pair[1] - pair[0] - INTERVAL_S).abs() < 1e-4));
    }
}
