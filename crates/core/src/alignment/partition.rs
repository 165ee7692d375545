//! Tracks sorted into sets, which can be joined.

#[derive(Clone, Debug)]
pub struct Partition {
    /// For each track, a number that its set shares.
    labels: Vec<usize>,
}

impl Partition {
    pub fn of_singles(tracks: usize) -> Self {
        Self { labels: (0..tracks).collect() }
    }

    pub fn join(&mut self, tracks: &[usize]) {
        let joined: Vec<usize> = tracks.iter().map(|&track| self.labels[track]).collect();
        for label in self.labels.iter_mut().filter(|label| joined.contains(label)) {
            *label = joined[0];
        }
    }

    pub fn are_together(&self, first: usize, second: usize) -> bool {
        self.labels[first] == self.labels[second]
    }

    /// The set of `track`, in order.
    pub fn members(&self, track: usize) -> Vec<usize> {
        (0..self.labels.len()).filter(|&other| self.are_together(track, other)).collect()
    }

    /// `tracks`, sorted into their sets, in the order in which those first come.
    pub fn sets(&self, tracks: &[usize]) -> Vec<Vec<usize>> {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for &track in tracks {
            match sets.iter_mut().find(|set| self.are_together(set[0], track)) {
                Some(set) => set.push(track),
                None => sets.push(vec![track]),
            }
        }
        sets
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_that_share_a_track_become_one() {
        let mut partition = Partition::of_singles(6);
        for tracks in [&[4, 1][..], &[2, 5], &[5, 4], &[]] {
            partition.join(tracks);
        }
        assert_eq!(partition.sets(&[0, 1, 2, 3, 4]), [vec![0], vec![1, 2, 4], vec![3]]);
    }
}
