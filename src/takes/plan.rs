//! Decides how far each channel of a take is moved.

use super::{Origin, Pair, Take};
use crate::units::Polarity;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shift {
    /// How much later than the reference the channel was, and so how much earlier it is made.
    pub samples: f64,
    pub polarity: Polarity,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Treatment {
    Reference,
    WithReference,
    Skipped,
    NoReading,
    /// It was read, but not for this source.
    OtherSource,
    Moved(Shift),
}

#[derive(Default)]
pub struct Grouping {
    pub splits_stereo: bool,
    /// Each list of channels moves as one.
    pub links: Vec<Vec<usize>>,
    pub skipped: Vec<usize>,
}

impl Grouping {
    /// A number for each channel. Those that have the same move as one.
    fn groups(&self, take: &Take) -> Vec<usize> {
        let keeps_stereo = !self.splits_stereo && take.tracks.len() > 1;
        let stereo = take
            .tracks
            .iter()
            .filter(|track| keeps_stereo && track.channels.len() == 2)
            .map(|track| track.channels.clone().collect());
        let mut groups: Vec<usize> = (0..take.channel_count()).collect();
        for link in stereo.chain(self.links.iter().cloned()) {
            let joined: Vec<usize> = link.iter().map(|&channel| groups[channel]).collect();
            groups.iter_mut().filter(|group| joined.contains(group)).for_each(|group| *group = joined[0]);
        }
        groups
    }
}

/// A treatment for each channel. Without an `origin`, nothing was read.
pub fn plan(
    take: &Take,
    reference: usize,
    pairs: &[Pair],
    origin: Option<&Origin>,
    grouping: &Grouping,
) -> Vec<Treatment> {
    let groups = grouping.groups(take);
    let treatment = |(channel, &group): (usize, &usize)| {
        let heard = origin.into_iter().flat_map(|origin| origin.heard(pairs));
        let sources: Vec<_> =
            heard.filter(|(pair, _)| groups[pair.channels[1]] == group).map(|(_, source)| source).collect();
        let members = groups.iter().filter(|&&other| other == group).count();
        if channel == reference {
            Treatment::Reference
        } else if group == groups[reference] {
            Treatment::WithReference
        } else if grouping.skipped.iter().any(|&skipped| groups[skipped] == group) {
            Treatment::Skipped
        } else if sources.is_empty() {
            let is_read = |pair: &Pair| groups[pair.channels[1]] == group && !pair.sources.is_empty();
            if pairs.iter().any(is_read) { Treatment::OtherSource } else { Treatment::NoReading }
        } else {
            // Flipping one side of a pair would change its image, so all must call for it.
            let is_inverted =
                sources.len() == members && sources.iter().all(|source| source.offset.polarity == Polarity::Inverted);
            Treatment::Moved(Shift {
                samples: sources.iter().map(|source| source.offset.delay.samples(take.rate)).sum::<f64>()
                    / sources.len() as f64,
                polarity: if is_inverted { Polarity::Inverted } else { Polarity::Normal },
            })
        }
    };
    groups.iter().enumerate().map(treatment).collect()
}
