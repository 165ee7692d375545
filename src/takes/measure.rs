//! Streams a take through one analyzer for each pair of channels.

use super::{BLOCK, Error, Take};
use crate::analysis::{Analyzer, Event, Reading, Settings, Source, Warning, Withheld, group_into_sources};
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Default)]
pub struct Pair {
    /// Counted from 0.
    pub channels: [usize; 2],
    pub readings: Vec<Reading>,
    pub withheld: Vec<Withheld>,
    pub warnings: BTreeSet<Warning>,
    pub sources: Vec<Source>,
}

impl Pair {
    /// Which source each reading belongs to.
    pub fn owners(&self) -> Vec<Option<usize>> {
        let mut owners = vec![None; self.readings.len()];
        for (index, source) in self.sources.iter().enumerate() {
            source.members.iter().for_each(|&member| owners[member] = Some(index));
        }
        owners
    }
}

/// Measures each of `others` against `reference`. `progress` hears of every block, and can stop the work.
pub fn measure(
    take: &mut Take,
    reference: usize,
    others: &[usize],
    passage_s: Range<f64>,
    settings: &Settings,
    progress: &mut dyn FnMut(u64) -> Result<(), Error>,
) -> Result<Vec<Pair>, Error> {
    let [start, end] = [passage_s.start, passage_s.end].map(|seconds| (seconds * take.rate.hz()).round() as u64);
    let start_s = start as f64 / take.rate.hz();
    let mut pairs: Vec<_> = others
        .iter()
        .map(|&other| (Analyzer::new(take.rate), Pair { channels: [reference, other], ..Pair::default() }))
        .collect();
    let mut audio = vec![Vec::new(); take.channel_count()];
    while take.position < end {
        let is_before = take.position < start;
        let left = if is_before { start } else { end } - take.position;
        let frames = take.read(left.min(BLOCK as u64) as usize, &mut audio)?;
        if frames == 0 {
            break;
        }
        progress(frames as u64)?;
        for (analyzer, pair) in pairs.iter_mut().filter(|_| !is_before) {
            analyzer.process(pair.channels.map(|channel| &audio[channel][..]), settings, &mut |event| match event {
                Event::Reading(reading, _) => {
                    pair.readings.push(Reading { time_s: start_s + reading.time_s, ..reading })
                }
                Event::Withheld(withheld) => {
                    pair.withheld.push(Withheld { time_s: start_s + withheld.time_s, ..withheld })
                }
                Event::Warning(warning) => pair.warnings.extend([warning]),
            });
        }
    }
    if take.position <= start {
        let length_s = take.position as f64 / take.rate.hz();
        let cause = if start == 0 {
            "it holds no audio".into()
        } else {
            format!("it ends at {length_s:.2} s; choose an earlier --from")
        };
        return Err(Error::at(&take.track_of(reference).path, cause));
    }
    let finish = |(_, mut pair): (Analyzer, Pair)| {
        pair.readings.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        Pair { sources: group_into_sources(&pair.readings), ..pair }
    };
    Ok(pairs.into_iter().map(finish).collect())
}
