//! The strike method: one reading for each hit, from the first millisecond of its attack.

mod arrival;
mod body;
mod doubts;
mod excerpt;
mod hit;
mod matching;
mod predictor;
mod spectrum;
mod timing;
mod trigger;
mod wiring;

use super::{Curves, Kind, Reading, Reason, Side, TICK, Withheld, buffer::Buffer, gate::Onset};
use crate::units::SampleRate;
use doubts::Objection;
use excerpt::{LONGEST_TAIL, TRIGGER};
use hit::{AttackStudy, Failure};
use trigger::Triggers;

/// How long the audio after a trigger is waited for. More tells a drum from a note better, but is slower.
const TAIL_S: f64 = 0.05;
const SHORTEST_TAIL: usize = 704;
/// Below this rate a tick is so long that a step in each would make the reading late.
const SPREAD_FROM_HZ: f64 = 32_000.0;
/// Two findings this close in time, and from one source, are one hit.
const SAME_HIT_S: f64 = 0.05;
/// A failure this soon after another hit is blamed on that hit's ring.
const RING_S: f64 = 0.45;
/// Unless that hit was under this share of this one.
const RING_SHARE: f32 = 0.05;
/// A sound this far below a recent hit (-45 dB) is a rattle or the room, not the drummer.
const FAINT: f32 = 0.0056;
const RECENT_S: f64 = 2.0;
/// A sound over this (-30 dBFS) that shows no arrival has no attack; more level would not help.
const LOUD_ENOUGH: f32 = 0.03;

pub type StrikeOutcome = Result<Reading, Withheld>;

#[derive(Clone, Copy)]
struct PendingHit {
    time_s: f64,
    peak: f32,
    only_on: Option<Side>,
}

pub struct Strike {
    rate: SampleRate,
    tail_ticks: u64,
    triggers: Triggers,
    hit: AttackStudy,
    /// When the hit that is being studied opened the gate.
    studying_s: Option<f64>,
    last_heard: Option<PendingHit>,
    last_reading: Option<Reading>,
}

impl Strike {
    pub fn new(rate: SampleRate) -> Self {
        let tail_ticks = ((TAIL_S * rate.base_hz()) as usize).clamp(SHORTEST_TAIL, LONGEST_TAIL) / TICK;
        Self {
            rate,
            tail_ticks: tail_ticks as u64,
            triggers: Triggers::default(),
            hit: AttackStudy::new(rate, tail_ticks * TICK),
            studying_s: None,
            last_heard: None,
            last_reading: None,
        }
    }

    /// Whether the latest reading was of a drum, and not of a note or a syllable.
    pub fn read_a_drum(&self) -> bool {
        !self.hit.is_a_note()
    }

    pub fn reset(&mut self) {
        self.triggers = Triggers::default();
        self.studying_s = None;
        self.last_heard = None;
    }

    /// `tick` is the number of the tick that the buffer ends with.
    pub fn tick(&mut self, tick: u64, onset: Onset, buffer: &Buffer, curves: &mut Curves) -> Option<StrikeOutcome> {
        self.triggers.hear(tick, onset, self.tail_ticks);
        let spread = self.rate.base_hz() >= SPREAD_FROM_HZ;
        if self.studying_s.is_none() {
            self.start(tick, buffer);
            if spread {
                return None;
            }
        }
        let time_s = self.studying_s?;
        while !self.hit.advance() {
            if spread {
                return None;
            }
        }
        self.studying_s = None;
        self.conclude(time_s, curves)
    }

    fn start(&mut self, tick: u64, buffer: &Buffer) {
        let Some(trigger) = (tick + 1).checked_sub(self.tail_ticks).and_then(|due| self.triggers.take_before(due))
        else {
            return;
        };
        let since = (tick + 1 - trigger) as usize * TICK;
        if since + TRIGGER > super::buffer::BUFFER || !buffer.is_intact(since + TRIGGER) {
            return;
        }
        self.hit.load(buffer, since - self.tail_ticks as usize * TICK);
        let time_s = trigger as f64 * TICK as f64 / self.rate.base_hz();
        let is_faint =
            self.last_heard.is_some_and(|last| time_s - last.time_s < RECENT_S && self.hit.peak() < FAINT * last.peak);
        self.studying_s = (!is_faint).then_some(time_s);
    }

    fn conclude(&mut self, time_s: f64, curves: &mut Curves) -> Option<StrikeOutcome> {
        let found = self.hit.outcome(curves);
        if matches!(found, Err(Failure::NoArrival)) && !self.hit.stands_out() {
            return None;
        }
        let only_on = if let Err(Failure::OnlyOn(side)) = found { Some(side) } else { None };
        let earlier = self.last_heard.replace(PendingHit { time_s, peak: self.hit.peak(), only_on });
        let since_s = earlier.map_or(f64::INFINITY, |earlier| time_s - earlier.time_s);
        match found {
            Ok(reading) => {
                let reading = Reading { time_s: (time_s + reading.time_s).max(0.0), ..reading };
                let is_known = self.last_reading.replace(reading).is_some_and(|last| {
                    (reading.time_s - last.time_s).abs() < SAME_HIT_S && reading.offset.is_same_place(last.offset)
                });
                (!is_known).then_some(Ok(reading))
            }
            Err(failure) => {
                let ringing = earlier.filter(|earlier| since_s < RING_S && earlier.peak > RING_SHARE * self.hit.peak());
                let reason = explain(failure, self.hit.peak(), ringing);
                let heard_by = only_on.filter(|_| reason == Reason::OneChannelSilent);
                (since_s >= SAME_HIT_S || reason == Reason::BeyondRange).then_some(Err(Withheld {
                    time_s,
                    kind: Kind::Strike,
                    reason,
                    heard_by,
                }))
            }
        }
    }
}

fn explain(failure: Failure, peak: f32, just_before: Option<PendingHit>) -> Reason {
    match (failure, just_before.map(|heard| heard.only_on)) {
        (Failure::Because(reason), _) => reason,
        (Failure::Doubted(Objection::Cut), None) => Reason::AttackCutOff,
        (Failure::OnlyOn(side) | Failure::ClearOn(side), Some(Some(earlier))) if side != earlier => Reason::BeyondRange,
        (Failure::OnlyOn(_), None | Some(Some(_))) => Reason::OneChannelSilent,
        (_, Some(_)) => Reason::HitsOverlapping,
        (Failure::NoArrival, None) if peak < LOUD_ENOUGH => Reason::TooQuiet,
        (Failure::ClearOn(_) | Failure::Doubted(Objection::Masked), None) => Reason::TooNoisy,
        (Failure::NoArrival | Failure::Unclear | Failure::Doubted(Objection::Mismatched), None) => {
            Reason::UnclearAttack
        }
    }
}
