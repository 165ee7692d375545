//! The audio thread's ticks and readings in; hits out, each with what was read of it.

use crate::analysis::{Kind, Reading, TICK, Tick};
use crate::drums::{AttackReading, Hit, HitFinder};
use crate::math::{dot, energy, similarity};
use crate::units::SampleRate;
use std::collections::VecDeque;

/// A strike's reading within this of a hit's onset may be its own.
const NEAR_S: f64 = 0.04;
/// Readings are kept this long, which is well after their hits are over.
const KEPT_S: f64 = 0.5;
/// An instrument is taken to play on for this long after it was read.
const INSTRUMENT_S: f64 = 2.0;
/// Two microphones are never this alike, sample for sample.
const ONE_SIGNAL: f32 = 0.999_9;
const ONE_SIGNAL_IN_HISS: f32 = 0.9;

pub struct Listener {
    pub rate: SampleRate,
    /// With the number of the tick that it expects.
    finder: Option<(HitFinder, u64)>,
    attacks: VecDeque<AttackReading>,
    sustained: Option<Reading>,
}

impl Listener {
    pub fn new(rate: SampleRate) -> Self {
        Self { rate, finder: None, attacks: VecDeque::new(), sustained: None }
    }

    /// A strike's reading comes before its hit is over.
    pub fn note(&mut self, reading: Reading) {
        match reading.kind {
            Kind::Strike => {
                // A reading is timed by the earlier channel.
                let time_s = reading.time_s + (-reading.offset.delay.ms / 1000.0).max(0.0);
                self.attacks.retain(|kept| kept.time_s > time_s - KEPT_S);
                self.attacks.push_back(AttackReading { time_s, offset: reading.offset });
            }
            Kind::Sustained => self.sustained = Some(reading),
            Kind::Classic => {}
        }
    }

    pub fn feed(&mut self, tick: &Tick) -> Option<Hit> {
        self.finder.take_if(|(_, expected)| !tick.follows_on || tick.number != *expected);
        let (finder, expected) = self.finder.get_or_insert_with(|| {
            let start_s = tick.number as f64 * TICK as f64 / self.rate.base_hz();
            (HitFinder::new(self.rate, 2, start_s), 0)
        });
        *expected = tick.number + 1;
        let mut hit = finder.hear(&tick.samples).pop().filter(is_from_two_microphones)?;
        hit.readings.extend(self.attacks.iter().filter(|attack| (attack.time_s - hit.time_s).abs() < NEAR_S));
        hit.instrument = self.sustained.filter(|read| hit.time_s - read.time_s < INSTRUMENT_S).map(|read| read.offset);
        Some(hit)
    }
}

/// A mono track has the same on both sides, or nothing on one. Each side may have its own hiss, but then the difference
/// between them is as loud before a hit as during it.
fn is_from_two_microphones(hit: &Hit) -> bool {
    let [first, second] = [0, 1].map(|channel| &hit.channels[channel].slopes[..]);
    let alike = similarity(first, second).abs();
    let gain = dot(first, second) / energy(second).max(f32::MIN_POSITIVE);
    let difference: Vec<f32> = first.iter().zip(second).map(|(first, second)| first - gain * second).collect();
    let (before, during) = difference.split_at(difference.len() / 2);
    let differs_by_hiss = alike > ONE_SIGNAL_IN_HISS && energy(during) < 2.0 * energy(before);
    alike > 0.0 && alike < ONE_SIGNAL && !differs_by_hiss
}
