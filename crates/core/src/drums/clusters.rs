//! Sorts the stored hits into sounds, by joining the two most alike again and again.
//!
//! With S(a, b) for the sum of the likeness of every hit of a with every hit of b, two clusters are as alike as
//! S(a, b) / √(S(a, a) · S(b, b)). That is the correlation of their means, so noise on single hits drops out as
//! they grow. The result depends on the hits alone, and not on their order.

use super::sound::Sound;
use super::store::HitStore;
use super::wave;

/// Two means of one drum are this alike.
const SAME_DRUM: f32 = 0.86;
/// A single hit keeps its noise, so it may fall short by this much, and a cluster of n by an nth of it.
const ALLOWANCE: f32 = 0.2;

#[derive(Clone, Debug)]
pub struct Cluster {
    /// Places in the store, oldest first.
    pub hits: Vec<usize>,
    /// The one that is most like the others.
    pub typical: usize,
    /// How often it has been struck, forgotten hits included.
    pub strokes: f32,
    pub sound: Sound,
    /// √S(a, a).
    pub norm: f32,
}

impl Cluster {
    pub(super) fn of(mut hits: Vec<usize>, store: &HitStore) -> Self {
        hits.sort_unstable();
        let sums: Vec<f32> = hits.iter().map(|&hit| sum_of_likeness(store, hit, &hits)).collect();
        let sounds: Vec<Sound> = hits.iter().map(|&hit| store.hits()[hit].sound).collect();
        Self {
            typical: hits[wave::highest(&sums)],
            strokes: hits.iter().map(|&hit| store.strokes()[hit]).sum(),
            sound: Sound::typical(&sounds),
            norm: sums.iter().sum::<f32>().sqrt(),
            hits,
        }
    }
}

fn sum_of_likeness(store: &HitStore, hit: usize, others: &[usize]) -> f32 {
    others.iter().map(|&other| store.likeness()[hit][other]).sum()
}

/// How well the hit at `place` suits the cluster of `others`. Above 0, it would join it.
pub fn affinity(store: &HitStore, place: usize, others: &[usize], norm: f32) -> f32 {
    sum_of_likeness(store, place, others) / norm + ALLOWANCE - SAME_DRUM
}

struct Joining {
    sums: Vec<Vec<f32>>,
    members: Vec<Vec<usize>>,
    /// 1 / √S(a, a), and the allowance. Both are 0 for a cluster that has been taken in.
    scales: Vec<f32>,
    allowances: Vec<f32>,
}

impl Joining {
    /// The cluster that is most like `own`, and how alike.
    fn nearest(&self, own: usize) -> (usize, f32) {
        let others = self.sums[own].iter().zip(&self.scales).zip(&self.allowances);
        let [own_scale, own_allowance] = [self.scales[own], self.allowances[own]];
        let mut scores: Vec<f32> =
            others.map(|((sum, scale), allowance)| sum * scale * own_scale + allowance.max(own_allowance)).collect();
        scores[own] = 0.0;
        let nearest = wave::highest(&scores);
        (nearest, scores[nearest])
    }

    fn join(&mut self, kept: usize, taken: usize) {
        let taken_sums = std::mem::take(&mut self.sums[taken]);
        let own = self.sums[kept][kept] + 2.0 * taken_sums[kept] + taken_sums[taken];
        wave::add(&mut self.sums[kept], &taken_sums, 1.0);
        for other in 0..self.sums.len() {
            if !self.sums[other].is_empty() {
                self.sums[other][kept] = self.sums[kept][other];
            }
        }
        self.sums[kept][kept] = own;
        let taken_members = std::mem::take(&mut self.members[taken]);
        self.members[kept].extend(taken_members);
        self.scales[kept] = 1.0 / own.sqrt();
        self.allowances[kept] = ALLOWANCE / self.members[kept].len() as f32;
        self.scales[taken] = 0.0;
        self.allowances[taken] = 0.0;
    }
}

/// Every hit is in one. The most often struck comes first.
pub fn clusters(store: &HitStore) -> Vec<Cluster> {
    let count = store.hits().len();
    let mut joining = Joining {
        sums: store.likeness().to_vec(),
        members: (0..count).map(|hit| vec![hit]).collect(),
        scales: vec![1.0; count],
        allowances: vec![ALLOWANCE; count],
    };
    // What each found nearest when it last looked. It looks again before it joins.
    let mut scores: Vec<f32> = (0..count).map(|own| joining.nearest(own).1).collect();
    while scores.iter().any(|score| *score > SAME_DRUM) {
        let own = wave::highest(&scores);
        let (nearest, score) = joining.nearest(own);
        if score < scores[own] {
            scores[own] = score;
            continue;
        }
        joining.join(own, nearest);
        scores[nearest] = 0.0;
        scores[own] = joining.nearest(own).1;
    }
    let found = joining.members.into_iter().filter(|hits| !hits.is_empty());
    let mut clusters: Vec<Cluster> = found.map(|hits| Cluster::of(hits, store)).collect();
    clusters.sort_by(|a, b| b.strokes.total_cmp(&a.strokes).then(b.sound.level_db.total_cmp(&a.sound.level_db)));
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::{RATE, hits_in, hits_of, store_of};
    use crate::simulation::{KitPiece, SimulatedKit};
    use fastrand::Rng;

    fn members(store: &HitStore) -> Vec<Vec<usize>> {
        let mut members: Vec<Vec<usize>> = clusters(store).into_iter().map(|cluster| cluster.hits).collect();
        members.sort();
        members
    }

    #[test]
    fn each_drum_is_one_cluster_in_whatever_order_its_hits_are_stored() {
        let mut hits = hits_of(&[KitPiece::Snare, KitPiece::Kick, KitPiece::RackTom, KitPiece::FloorTom].repeat(3));
        for seed in 0..5 {
            assert_eq!(members(&store_of(hits.clone())), [[0, 4, 8], [1, 5, 9], [2, 6, 10], [3, 7, 11]]);
            Rng::with_seed(seed).shuffle(&mut hits);
        }
        assert!(clusters(&HitStore::default()).is_empty());
    }

    #[test]
    fn one_channel_or_a_hundred_and_twenty_eight_give_the_kick_and_the_snare_their_own() {
        let tracks = SimulatedKit::default().multitrack(3.2, RATE, &mut Rng::with_seed(1));
        for channels in [vec![tracks[5].clone()], tracks.clone(), tracks.iter().cycle().take(128).cloned().collect()] {
            let store = store_of(hits_in(&channels));
            let eighths = |cluster: &Cluster| -> Vec<usize> {
                cluster.hits.iter().map(|&hit| ((store.hits()[hit].time_s - 0.2) / 0.25).round() as usize).collect()
            };
            let found: Vec<Vec<usize>> = clusters(&store).iter().map(eighths).collect();
            assert!(
                found.contains(&vec![0, 4, 5, 8]) && found.contains(&vec![2, 6, 10]),
                "{}: {found:?}",
                channels.len()
            );
        }
    }
}
