//! Streams a take through one session for each pair of channels.

use super::{BLOCK, Error, Source, Take, group_into_sources};
use crate::analysis::{Heard, Reading, Reason, Settings, Warning, Withheld};
use crate::kit::{Figure, MOST_DRUMS};
use crate::session::{Offline, Session};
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
    /// The snare, the kick and any others, as the microphones last stood.
    pub drums: [Option<Figure>; MOST_DRUMS],
    /// What the whole take shows to be wrong with the wiring.
    pub fault: Option<Reason>,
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
        .map(|&other| {
            (
                Offline::new(take.rate, *settings, Session::of_a_take()),
                Pair { channels: [reference, other], ..Pair::default() },
            )
        })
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
        for (offline, pair) in pairs.iter_mut().filter(|_| !is_before) {
            offline.play_and_tell(pair.channels.map(|channel| &audio[channel][..]), |heard| match *heard {
                Heard::Reading(reading) => pair.readings.push(Reading { time_s: start_s + reading.time_s, ..reading }),
                Heard::Withheld(withheld) => {
                    pair.withheld.push(Withheld { time_s: start_s + withheld.time_s, ..withheld })
                }
                Heard::Warning(warning) => pair.warnings.extend([warning]),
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
    let finish = |(offline, mut pair): (Offline, Pair)| {
        let snapshot = offline.session.finish();
        pair.readings.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        pair.withheld
            .iter_mut()
            .for_each(|withheld| withheld.reason = withheld.reason.unless_confirmed(snapshot.fault));
        let drums = snapshot.drums.map(|drum| drum.fresh_figure());
        Pair { sources: group_into_sources(&pair.readings), drums, fault: snapshot.fault, ..pair }
    };
    Ok(pairs.into_iter().map(finish).collect())
}
