//! Groups a take's readings into the sources that made them.

use crate::analysis::Reading;
use crate::math::RobustMean;
use crate::units::{Delay, Offset};

/// Readings this close to the median always count in the mean, however tight the rest are.
const NEVER_STRAY_MS: f64 = 0.01;
/// Beside a source with this many readings, a lone reading is a stray and not another source.
const WELL_SUPPORTED: usize = 4;
/// Bounds the work on a take that is all strays.
const MOST_SOURCES: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub offset: Offset,
    pub spread: Delay,
    pub strength: f32,
    /// The places of its readings in the list that was grouped, in order. None if only the take as a whole shows it.
    pub members: Vec<usize>,
}

/// The best-supported source comes first.
pub fn group_into_sources(readings: &[Reading]) -> Vec<Source> {
    let ms = |index: usize| readings[index].offset.delay.ms;
    let mut left: Vec<usize> = (0..readings.len()).collect();
    left.sort_by(|&a, &b| readings[a].offset.polarity.cmp(&readings[b].offset.polarity).then(ms(a).total_cmp(&ms(b))));
    let mut sources: Vec<Source> = Vec::new();
    while sources.len() < MOST_SOURCES {
        let around = |centre: usize, reach_ms: f64| {
            let key = |index: usize| (readings[index].offset.polarity, ms(index));
            let (polarity, centre_ms) = key(centre);
            left.partition_point(|&index| key(index) < (polarity, centre_ms - reach_ms))
                ..left.partition_point(|&index| key(index) <= (polarity, centre_ms + reach_ms))
        };
        let Some(densest) =
            left.iter().map(|&centre| around(centre, Offset::SAME_PLACE.ms)).max_by_key(|near| near.len())
        else {
            break;
        };
        let near = around(left[(densest.start + densest.end) / 2], Offset::SAME_PLACE.ms);
        let mut members: Vec<usize> = left.drain(near).collect();
        members.sort_unstable();
        // A repeat is no further evidence.
        let is_all_repeats = members.iter().all(|&index| readings[index].is_repeat);
        let own: Vec<usize> =
            members.iter().copied().filter(|&index| is_all_repeats || !readings[index].is_repeat).collect();
        let found = RobustMean::of(&mut own.iter().map(|&index| ms(index)).collect::<Vec<_>>(), NEVER_STRAY_MS);
        sources.push(Source {
            offset: Offset { delay: Delay { ms: found.mean }, ..readings[members[0]].offset },
            spread: Delay { ms: found.spread },
            strength: own.iter().map(|&index| readings[index].strength).sum::<f32>() / own.len() as f32,
            members,
        });
    }
    sources.sort_by(|a, b| b.members.len().cmp(&a.members.len()).then(b.strength.total_cmp(&a.strength)));
    if sources.first().is_some_and(|best| best.members.len() >= WELL_SUPPORTED) {
        sources.retain(|source| source.members.len() > 1);
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Polarity;

    fn readings(delays_ms: &[f64]) -> Vec<Reading> {
        delays_ms
            .iter()
            .map(|&ms| Reading { offset: Offset { delay: Delay { ms }, ..Offset::default() }, ..Reading::default() })
            .collect()
    }

    #[test]
    fn a_repeat_belongs_to_its_source_and_moves_neither_mean_nor_spread() {
        let mut all = readings(&[0.30, 0.32, 0.34, 0.34, 0.34]);
        all[2..].iter_mut().for_each(|reading| reading.is_repeat = true);
        let with = &group_into_sources(&all)[0];
        let without = &group_into_sources(&all[..2])[0];
        assert_eq!((with.offset, with.spread, with.members.len()), (without.offset, without.spread, 5));
    }

    #[test]
    fn a_stray_hit_neither_moves_a_source_nor_becomes_one() {
        for stray_ms in [0.38, 2.0] {
            let sources = group_into_sources(&readings(&[0.30, 0.31, stray_ms, 0.29, 0.30]));
            assert_eq!(sources.len(), 1);
            assert!((sources[0].offset.delay.ms - 0.30).abs() < 1e-9);
        }
    }

    #[test]
    fn delay_and_polarity_tell_sources_apart_and_the_best_supported_is_first() {
        let mut all = readings(&[-1.0, 0.3, 0.3, -1.0, 0.3, 0.3, 0.3]);
        all[5].offset.polarity = Polarity::Inverted;
        all[6].offset.polarity = Polarity::Inverted;
        let sources = group_into_sources(&all);
        assert_eq!(sources.len(), 3);
        assert_eq!(sources[0].members, [1, 2, 4]);
        assert!(group_into_sources(&[]).is_empty());
    }
}
