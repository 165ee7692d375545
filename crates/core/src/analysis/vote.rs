//! Turns many frames' delays into one.

use crate::units::{Delay, Offset, Polarity, SampleRate};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Vote {
    pub lag: f32,
    /// The signed height of the correlation peak.
    pub height: f32,
}

impl Vote {
    pub fn polarity(self) -> Polarity {
        Polarity::of(self.height)
    }

    /// For a lag in base samples.
    pub fn offset(self, rate: SampleRate) -> Offset {
        Offset { delay: Delay::from_base_samples(self.lag, rate), polarity: self.polarity() }
    }
}

/// The commonest lag, with the mean height of its votes. The stronger peaks break a tie.
pub fn mode(votes: &mut [Vote]) -> Option<Vote> {
    votes.sort_unstable_by(|a, b| a.lag.total_cmp(&b.lag));
    let weight = |run: &[Vote]| run.iter().map(|vote| vote.height.abs()).sum::<f32>();
    let run = votes
        .chunk_by(|a, b| a.lag == b.lag)
        .max_by(|a, b| a.len().cmp(&b.len()).then(weight(a).total_cmp(&weight(b))))?;
    let sign = run.iter().map(|vote| vote.height).sum::<f32>().signum();
    Some(Vote { lag: run[0].lag, height: sign * weight(run) / run.len() as f32 })
}

/// The mean of the largest group of votes within `within` of one of them, and that group's size.
pub fn consensus(votes: &[Vote], within: f32) -> Option<(Vote, usize)> {
    let backers = |leader: Vote| votes.iter().filter(move |vote| (vote.lag - leader.lag).abs() <= within);
    let leader = *votes.iter().max_by(|a, b| {
        backers(**a).count().cmp(&backers(**b).count()).then(a.height.abs().total_cmp(&b.height.abs()))
    })?;
    let count = backers(leader).count();
    let mean = |part: fn(&Vote) -> f32| backers(leader).map(part).sum::<f32>() / count.max(1) as f32;
    Some((Vote { lag: mean(|vote| vote.lag), height: mean(|vote| vote.height) }, count))
}

/// The share of the votes within `within` of `lag`.
pub fn accuracy(votes: &[Vote], lag: f32, within: f32) -> f32 {
    votes.iter().filter(|vote| (vote.lag - lag).abs() <= within).count() as f32 / votes.len().max(1) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mode_keeps_signs_apart_and_accuracy_counts_its_neighbours() {
        let mut votes = [-7.0, 7.0, -7.0, -8.0, 7.0, -7.0, 30.0, -5.0].map(|lag| Vote { lag, height: -0.5 });
        assert_eq!(mode(&mut votes), Some(Vote { lag: -7.0, height: -0.5 }));
        assert_eq!(accuracy(&votes, -7.0, 1.0), 0.5);
        assert_eq!(mode(&mut []), None);
    }

    #[test]
    fn consensus_leaves_out_the_dissenters() {
        let votes = [1.0, 1.5, 2.0, 9.0, -4.0].map(|lag| Vote { lag, height: 1.0 });
        assert_eq!(consensus(&votes, 1.0), Some((Vote { lag: 1.5, height: 1.0 }, 3)));
    }
}
