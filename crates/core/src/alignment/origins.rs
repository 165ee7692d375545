//! Joins each pair's sources into the sources of the whole take, by the hits that they share.

use super::Pair;
use crate::analysis::Source;
use std::collections::BTreeMap;

/// One sound reaches every microphone in range within this.
const SAME_SOUND_S: f64 = 0.025;
/// A source of so few readings, beside one of three times as many, may be that one misread.
const FEW_READINGS: usize = 2;

/// One place that sound came from.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    /// For each pair, which of its sources this is, if that pair read it often enough to be trusted.
    pub sources: Vec<Option<usize>>,
    pub readings: usize,
}

impl Origin {
    /// When it was first read.
    pub fn first_heard_s(&self, pairs: &[Pair]) -> Option<f64> {
        self.heard(pairs)
            .filter_map(|(pair, source)| Some(pair.readings[*source.members.first()?].time_s))
            .reduce(f64::min)
    }

    /// Each pair that read it, with what it read.
    pub fn heard<'a>(&'a self, pairs: &'a [Pair]) -> impl Iterator<Item = (&'a Pair, &'a Source)> {
        pairs.iter().zip(&self.sources).filter_map(|(pair, source)| Some((pair, &pair.sources[(*source)?])))
    }
}

/// The best-supported comes first.
pub fn origins(pairs: &[Pair]) -> Vec<Origin> {
    if let [only] = pairs {
        let origin =
            |(index, source): (usize, &Source)| Origin { sources: vec![Some(index)], readings: source.members.len() };
        return only.sources.iter().enumerate().map(origin).collect();
    }
    let mut patterns: Vec<_> = patterns(pairs).into_iter().collect();
    patterns.sort_by_key(|(sources, count)| std::cmp::Reverse((*count, sources.iter().flatten().count())));
    // Each origin, with how often each pair read it.
    let mut found: Vec<(Origin, Vec<usize>)> = Vec::new();
    for (sources, count) in patterns {
        let fits = |(origin, _): &(Origin, Vec<usize>)| {
            let mut shared = origin.sources.iter().zip(&sources).filter_map(|(known, new)| known.zip(*new)).peekable();
            shared.peek().is_some() && shared.all(|(known, new)| known == new)
        };
        let place = found.iter().position(fits).unwrap_or_else(|| {
            found.push((Origin { sources: vec![None; pairs.len()], readings: 0 }, vec![0; pairs.len()]));
            found.len() - 1
        });
        let (origin, support) = &mut found[place];
        origin.readings += count;
        for (pair, source) in sources.into_iter().enumerate().filter(|(_, source)| source.is_some()) {
            origin.sources[pair] = source;
            support[pair] += count;
        }
    }
    let trusted = |(mut origin, support): (Origin, Vec<usize>)| {
        let least = origin.readings.min(2);
        origin.sources.iter_mut().zip(support).for_each(|(source, count)| *source = source.filter(|_| count >= least));
        origin
    };
    let mut origins: Vec<Origin> = found.into_iter().map(trusted).collect();
    origins.sort_by_key(|origin| std::cmp::Reverse(origin.readings));
    let least = if origins.first().is_some_and(|best| best.readings >= 4) { 2 } else { 1 };
    origins.retain(|origin| origin.readings >= least && origin.sources.iter().any(Option::is_some));
    let is_misread = |origin: &Origin| origins.iter().any(|other| is_a_misreading(origin, other));
    origins.iter().filter(|origin| !is_misread(origin)).cloned().collect()
}

/// A few hits that most microphones take for a better known source are that source, misread by the rest.
fn is_a_misreading(origin: &Origin, of: &Origin) -> bool {
    let shared = || origin.sources.iter().zip(&of.sources).filter_map(|(own, other)| own.zip(*other));
    let agreeing = shared().filter(|(own, other)| own == other).count();
    origin.readings <= FEW_READINGS
        && 3 * origin.readings <= of.readings
        && agreeing > 0
        && 2 * agreeing >= shared().count()
}

/// For each sound, which source each pair took it for; and how often each such pattern came.
fn patterns(pairs: &[Pair]) -> BTreeMap<Vec<Option<usize>>, usize> {
    let mut heard = Vec::new();
    for (index, pair) in pairs.iter().enumerate() {
        let owned = pair.readings.iter().zip(pair.owners()).filter(|(_, owner)| owner.is_some());
        heard.extend(owned.map(|(reading, owner)| (reading.rank, reading.time_s, index, owner)));
    }
    heard.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut patterns = BTreeMap::new();
    for sound in heard.chunk_by(|a, b| a.0 == b.0 && b.1 - a.1 < SAME_SOUND_S) {
        let mut sources = vec![None; pairs.len()];
        for &(_, _, pair, owner) in sound.iter() {
            sources[pair] = owner;
        }
        *patterns.entry(sources).or_default() += 1;
    }
    patterns
}
