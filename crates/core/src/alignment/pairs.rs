//! Reads each track against the reference as the meter would, by playing the two through a session.

use super::comparison::Comparison;
use super::{REACH_S, Recording};
use crate::analysis::{Heard, Reading, Reason, Settings, Source, Warning, Withheld, group_into_sources};
use crate::kit::{Figure, MOST_DRUMS};
use crate::session::{Offline, Session};
use crate::units::{Delay, Offset, RANGE_BASE_SAMPLES, SampleRate};
use std::collections::BTreeSet;

/// A track that is later than this share of the analysis's range is brought near first.
const FAR_SHARE: f64 = 0.85;
/// A reading agrees with the whole take if it is within this (7 cm).
const SAME_ARRIVAL_MS: f64 = 0.2;
/// A room dulls a drum's attack, so the whole take may put it this much (17 cm) later than its first wave is.
const ROOM_ARRIVAL_MS: f64 = 0.5;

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
            for &member in source.members.iter() {
                owners[member] = Some(index);
            }
        }
        owners
    }

    /// For a recording that began so long into its take.
    pub fn delay_times(&mut self, by_s: f64) {
        for reading in &mut self.readings {
            reading.time_s += by_s;
        }
        for withheld in &mut self.withheld {
            withheld.time_s += by_s;
        }
    }

    /// A far room, a gate or a filter spoils single sounds, and the whole take still shows the offset.
    /// `whole` is that offset, and about how far it may be out. With no `obstacle`, the far room is the cause.
    fn overrule(&mut self, whole: Option<(Offset, Delay)>, obstacle: Option<Reason>) {
        let within_ms = if obstacle.is_some() { SAME_ARRIVAL_MS } else { ROOM_ARRIVAL_MS };
        let agrees =
            |offset: Offset| whole.is_some_and(|(whole, _)| (offset.delay.ms - whole.delay.ms).abs() < within_ms);
        self.drums = self.drums.map(|figure| figure.filter(|figure| agrees(figure.offset)));
        self.sources.retain(|source| agrees(source.offset));
        let source = whole.map(|(offset, spread)| Source { offset, spread, strength: 0.0, members: Vec::new() });
        self.sources.extend(source.filter(|_| self.sources.is_empty()));
        self.withheld.iter_mut().for_each(|withheld| withheld.reason = obstacle.unwrap_or(withheld.reason));
    }
}

struct Measuring<'a> {
    comparison: &'a Comparison,
    /// What is taken out of the second track's lateness beforehand, by holding the earlier one back.
    taken_out: Delay,
    held_back: [Vec<f32>; 2],
    offline: Offline,
    pair: Pair,
}

impl<'a> Measuring<'a> {
    fn new(comparison: &'a Comparison, rate: SampleRate, settings: Settings) -> Self {
        let far_ms = Delay::from_base_samples(RANGE_BASE_SAMPLES as f32, rate).ms * FAR_SHARE..1030.0 * REACH_S;
        // The analysis takes sound at no delay for a fault of the wiring, so a little is left in.
        let left_in = Delay { ms: 1.0 }.samples(rate);
        let lag = comparison.lag.filter(|lag| far_ms.contains(&lag.ms.abs()));
        let samples = lag.map_or(0.0, |lag| (lag.samples(rate) - left_in).round());
        Self {
            comparison,
            taken_out: Delay::from_samples(samples, rate),
            held_back: [samples, -samples].map(|samples| vec![0.0; samples.max(0.0) as usize]),
            offline: Offline::new(rate, settings, Session::of_a_take()),
            pair: Pair::default(),
        }
    }

    fn hear(&mut self, block: &[Vec<f32>]) {
        let length = block[0].len();
        let pair = &mut self.pair;
        self.held_back.iter_mut().zip(self.comparison.tracks).for_each(|(held, track)| held.extend(&block[track]));
        self.offline.play_and_tell(self.held_back.each_ref().map(|held| &held[..length]), |heard| match *heard {
            Heard::Reading(reading) => pair.readings.push(reading),
            Heard::Withheld(withheld) => pair.withheld.push(withheld),
            Heard::Warning(warning) => pair.warnings.extend([warning]),
        });
        self.held_back.iter_mut().for_each(|held| drop(held.drain(..length)));
    }

    fn finish(self) -> Pair {
        let Self { comparison, taken_out, mut pair, .. } = self;
        let snapshot = self.offline.session.finish();
        let whole = |offset: Offset| Offset { delay: Delay { ms: offset.delay.ms + taken_out.ms }, ..offset };
        pair.delay_times(-taken_out.ms.max(0.0) / 1000.0);
        for reading in &mut pair.readings {
            reading.offset = whole(reading.offset);
        }
        for withheld in &mut pair.withheld {
            withheld.reason = withheld.reason.unless_confirmed(snapshot.fault);
        }
        pair.readings.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        let figure = |figure: Figure| Figure { offset: whole(figure.offset), ..figure };
        pair.drums = snapshot.drums.map(|drum| drum.fresh_figure().map(figure));
        pair.sources = group_into_sources(&pair.readings);
        let is_a_far_room = taken_out.ms != 0.0 && comparison.hits.is_some();
        // A clean close microphone is as quiet between hits as a gated one. Each hit that was read has passed a test
        // for a cut attack, and is far finer than the whole take's correlation.
        let obstacle = comparison.obstacle.filter(|own| *own != Reason::AttackCutOff || pair.sources.is_empty());
        if is_a_far_room || obstacle.is_some() {
            pair.overrule(comparison.arrival(), obstacle);
        }
        let fault = obstacle.or(snapshot.fault);
        Pair { channels: comparison.tracks, fault, ..pair }
    }
}

pub fn read_pairs<R: Recording>(
    recording: &mut R,
    comparisons: &[Comparison],
    settings: Settings,
) -> Result<Vec<Pair>, R::Error> {
    let mut pairs: Vec<_> = comparisons.iter().map(|own| Measuring::new(own, recording.rate(), settings)).collect();
    if !pairs.is_empty() {
        recording.play(&mut |block| R::share(&mut pairs, |pair| pair.hear(block)))?;
    }
    Ok(pairs.into_iter().map(Measuring::finish).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drum_s_first_wave_stands_though_the_whole_take_hears_a_far_room_a_little_later() {
        let at = |ms: f64| Offset { delay: Delay { ms }, ..Offset::default() };
        let is_kept = |whole_ms: f64, obstacle: Option<Reason>| {
            let mut pair = Pair::default();
            pair.drums[0] = Figure::of_readings(&[at(30.0)]);
            pair.overrule(Some((at(whole_ms), Offset::SAME_PLACE)), obstacle);
            pair.drums[0].is_some()
        };
        assert!(is_kept(30.3, None));
        assert!(!is_kept(31.0, None), "that is another wave");
        assert!(!is_kept(30.3, Some(Reason::AttackCutOff)), "a gate makes single hits the less sure");
    }
}
