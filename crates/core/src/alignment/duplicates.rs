//! Which tracks are no microphones of their own, but copies or mixes of others.

use super::track_stats::TrackStats;
use crate::math::similarity;
use crate::units::Polarity;

/// A safety copy matches this well, even if its original clips.
const COPY_LIKENESS: f32 = 0.97;
/// A mix is made of others by this share of its energy, and two or more of them bring at least `PART` each.
const MIX_SHARE: f32 = 0.85;
const PART: f32 = 0.02;
const FITTING_ROUNDS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Duplicate {
    /// Of an earlier track.
    Copy(usize, Polarity),
    Mix,
}

impl Duplicate {
    pub fn is_a_copy(self) -> bool {
        matches!(self, Self::Copy(..))
    }
}

pub fn duplicates(stats: &[TrackStats]) -> Vec<Option<Duplicate>> {
    let likenesses: [Vec<Vec<f32>>; 2] = [0, 1].map(|sketch| {
        let to = |own: &TrackStats| {
            stats.iter().map(|other| similarity(&own.sketches[sketch], &other.sketches[sketch])).collect()
        };
        stats.iter().map(to).collect()
    });
    let mut found = vec![None; stats.len()];
    for track in 0..found.len() {
        let is_original = |&other: &usize| {
            found[other].is_none() && likenesses.iter().all(|own| own[track][other].abs() > COPY_LIKENESS)
        };
        found[track] =
            (0..track).find(is_original).map(|other| Duplicate::Copy(other, Polarity::of(likenesses[0][track][other])));
    }
    let originals: Vec<usize> = (0..found.len()).filter(|&track| found[track].is_none()).collect();
    for &track in originals.iter().filter(|_| originals.len() > 2) {
        let parts = likenesses.each_ref().map(|likeness| parts_of(track, &originals, likeness));
        found[track] = (!parts.contains(&0) && parts != [1, 1]).then_some(Duplicate::Mix);
    }
    found
}

/// How many tracks it is made of, or 0. No gain is negative, since each part of a mix is also the mix less the others.
fn parts_of(track: usize, originals: &[usize], likeness: &[Vec<f32>]) -> usize {
    let mut gains = vec![0.0f32; likeness.len()];
    let mut unexplained = likeness[track].clone();
    for _ in 0..FITTING_ROUNDS {
        for &part in originals.iter().filter(|&&part| part != track) {
            let change = unexplained[part].max(-gains[part]);
            gains[part] += change;
            unexplained.iter_mut().zip(&likeness[part]).for_each(|(left, shared)| *left -= change * shared);
        }
    }
    let shares = || gains.iter().zip(&likeness[track]).map(|(gain, shared)| gain * shared);
    if shares().sum::<f32>() > MIX_SHARE { shares().filter(|share| *share > PART).count() } else { 0 }
}
