//! The study of one hit, in steps small enough for one tick each.

use super::arrival::{self, Arrivals, LATEST};
use super::body::BodyMatcher;
use super::doubts::{self, Objection};
use super::excerpt::{AttackExcerpt, TRIGGER, is_gated, is_spliced, least_edge};
use super::matching::{AttackMatch, Matcher};
use super::spectrum::AttackSpectra;
use super::timing::{AttackTimer, Timing, VOTES};
use super::wiring;
use crate::analysis::{Curves, Kind, Reading, Reason, Side, buffer::Buffer};
use crate::math::{energy, peak, power};
use crate::units::{RANGE_BASE_SAMPLES, SampleRate, db_from_power};

/// Each look's arrival in the first channel is tried against each in the second.
const PAIRINGS: usize = 4;
/// The level on each side is taken over the direct sound, before the room fills in.
const LEVEL_SAMPLES: usize = 256;
/// Two unrelated regions can match by chance at an edit. They start within this of each other, and never fade.
const TOGETHER_SAMPLES: f32 = 16.0;
/// Each cycle of a held note looks like an attack. Most drums stay under 0.6, and a trumpet is over 0.7.
const NOTE_PITCHED_SHARE: f32 = 0.62;
/// A drum that rings as purely as that starts with a click, of this much power (20 dB) over the quiet.
const CLICK_EDGE: f32 = 100.0;
/// A channel that shows no arrival, and is louder than this (-20 dB), has it under a cymbal.
const DEAF_SHARE: f32 = 0.1;

#[derive(Clone, Copy, PartialEq)]
enum StudyStep {
    Arrive(usize),
    Pair(usize),
    Time,
    Retime,
    CheckWiring,
    LoadBodies,
    Weigh,
    Hear(usize),
    CheckSteadySound,
    Done,
}

#[derive(Clone, Copy)]
struct TimedAttack {
    arrivals: [usize; 2],
    timing: Timing,
}

/// Why a hit gave no reading, as far as its own audio shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    NoArrival,
    OnlyOn(Side),
    /// The other side is loud, and shows no attack.
    ClearOn(Side),
    Unclear,
    Doubted(Objection),
    Because(Reason),
}

pub struct AttackStudy {
    rate: SampleRate,
    excerpts: [AttackExcerpt; 2],
    matcher: Matcher,
    timer: AttackTimer,
    bodies: BodyMatcher,
    spectra: AttackSpectra,
    step: StudyStep,
    arrivals: [Arrivals; 2],
    matched: Option<AttackMatch>,
    attack: Option<TimedAttack>,
    objection: Option<Objection>,
    fault: Option<Reason>,
}

impl AttackStudy {
    pub fn new(rate: SampleRate, tail: usize) -> Self {
        Self {
            rate,
            excerpts: [(); 2].map(|()| AttackExcerpt::new(tail)),
            matcher: Matcher::new(),
            timer: AttackTimer::new(),
            bodies: BodyMatcher::new(rate.base_hz()),
            spectra: AttackSpectra::new(),
            step: StudyStep::Done,
            arrivals: Default::default(),
            matched: None,
            attack: None,
            objection: None,
            fault: None,
        }
    }

    pub fn load(&mut self, buffer: &Buffer, age: usize) {
        for (channel, excerpt) in self.excerpts.iter_mut().enumerate() {
            excerpt.load(buffer, channel, age);
        }
        self.step = StudyStep::Arrive(0);
        self.matched = None;
        self.attack = None;
        self.objection = None;
        self.fault = None;
    }

    pub fn peak(&self) -> f32 {
        self.excerpts[0].peak.max(self.excerpts[1].peak)
    }

    /// Whether the audio is louder after the trigger than before. The pulses of a buzz are not.
    pub fn stands_out(&self) -> bool {
        self.excerpts.iter().any(|excerpt| excerpt.peak > 0.0 && peak(&excerpt.samples[..TRIGGER - 96]) < 0.5)
    }

    pub fn is_a_note(&self) -> bool {
        self.attack.is_some_and(|attack| !self.clicks(attack)) && self.spectra.pitched_share() > NOTE_PITCHED_SHARE
    }

    fn clicks(&self, attack: TimedAttack) -> bool {
        least_edge(&self.excerpts, attack.arrivals) > CLICK_EDGE
    }

    fn is_unlike(&self, attack: TimedAttack) -> bool {
        self.matched.is_some_and(|found| doubts::is_unlike(found.likeness, attack.timing))
    }

    /// Takes one step, and says whether the study is finished.
    pub fn advance(&mut self) -> bool {
        self.step = match self.step {
            StudyStep::Arrive(channel) => {
                self.arrivals[channel] = arrival::find(&self.excerpts[channel]);
                if channel == 0 { StudyStep::Arrive(1) } else { StudyStep::Pair(0) }
            }
            StudyStep::Pair(PAIRINGS) => StudyStep::Time,
            StudyStep::Pair(pairing) => {
                self.pair([pairing / 2, pairing % 2]);
                StudyStep::Pair(pairing + 1)
            }
            StudyStep::Time => {
                self.time();
                StudyStep::Retime
            }
            StudyStep::Retime => {
                self.retime();
                StudyStep::CheckWiring
            }
            StudyStep::CheckWiring => {
                self.check_wiring();
                if self.fault.is_some() || self.attack.is_none() { StudyStep::Done } else { StudyStep::LoadBodies }
            }
            StudyStep::LoadBodies => {
                self.bodies.load(&self.excerpts);
                StudyStep::Weigh
            }
            StudyStep::Weigh => {
                self.weigh();
                match self.attack {
                    // Only what starts with no click may be a note.
                    Some(attack) if !self.clicks(attack) => StudyStep::Hear(0),
                    Some(attack) if self.is_unlike(attack) => StudyStep::CheckSteadySound,
                    _ => StudyStep::Done,
                }
            }
            StudyStep::Hear(channel) => {
                if let Some(attack) = self.attack {
                    self.spectra.hear(channel, &self.excerpts[channel].samples[attack.arrivals[channel]..]);
                }
                if channel == 0 { StudyStep::Hear(1) } else { StudyStep::CheckSteadySound }
            }
            StudyStep::CheckSteadySound => {
                self.check_steady_sound();
                StudyStep::Done
            }
            StudyStep::Done => StudyStep::Done,
        };
        self.step == StudyStep::Done
    }

    fn pair(&mut self, looks: [usize; 2]) {
        let is_repeat = |channel: usize| looks[channel] == 1 && self.arrivals[channel][0] == self.arrivals[channel][1];
        let [Some(first), Some(second)] = [0, 1].map(|channel| self.arrivals[channel][looks[channel]]) else { return };
        if !is_repeat(0)
            && !is_repeat(1)
            && let Some(found) = self.matcher.find(&self.excerpts, [first, second])
            && self.matched.is_none_or(|best| found.likeness.abs() > best.likeness.abs())
        {
            self.matched = Some(found);
        }
    }

    fn time(&mut self) {
        let Some(found) = &self.matched else { return };
        self.timer.measure_noise(&self.excerpts, found.anchors);
        self.attack =
            self.timer.time(&self.excerpts, found).map(|timing| TimedAttack { arrivals: found.anchors, timing });
    }

    /// A window pulls the peak toward its own anchors, so they are moved onto the result.
    fn retime(&mut self) {
        let (Some(found), Some(attack)) = (&mut self.matched, self.attack) else { return };
        let [first, second] = found.anchors;
        let shift = attack.timing.result.lag.round() as isize - (second as isize - first as isize);
        if shift != 0 {
            found.anchors = [first - shift.max(0) as usize, second - (-shift).max(0) as usize];
            self.attack =
                self.timer.time(&self.excerpts, found).map(|timing| TimedAttack { arrivals: found.anchors, timing });
        }
    }

    fn check_wiring(&mut self) {
        // A gate's edge can look like a leak, and a leak would have filled the silence before it.
        let is_gated = is_gated(&self.excerpts);
        let Some(TimedAttack { arrivals, timing }) = self.attack else {
            let [Some(first), Some(second)] = self.arrivals.map(|arrivals| arrivals[0]) else { return };
            return self.fault = wiring::fault(&self.excerpts, [first, second], None).filter(|_| !is_gated);
        };
        let is_beyond = timing.result.lag.abs() > RANGE_BASE_SAMPLES as f32 + 0.5;
        self.fault = if is_beyond {
            Some(Reason::BeyondRange)
        } else {
            wiring::fault(&self.excerpts, arrivals, Some(timing.result.lag)).filter(|_| !is_gated)
        };
    }

    fn weigh(&mut self) {
        let (Some(found), Some(TimedAttack { arrivals, timing })) = (&self.matched, self.attack) else { return };
        self.objection = doubts::objection(&self.excerpts, &self.bodies, arrivals, found.likeness, timing);
        self.attack.take_if(|_| self.objection.is_some());
    }

    fn check_steady_sound(&mut self) {
        let Some(attack) = self.attack else { return };
        let holds_its_level = self.excerpts.iter().all(AttackExcerpt::holds_its_level);
        let starts_together = attack.timing.result.lag.abs() < TOGETHER_SAMPLES && holds_its_level;
        if holds_its_level && self.is_a_note() {
            self.fault = Some(Reason::TooTonal);
        } else if self.is_unlike(attack) && starts_together {
            self.fault = Some(Reason::ChannelsUnrelated);
        }
    }

    /// Its time counts from the trigger.
    pub fn outcome(&self, curves: &mut Curves) -> Result<Reading, Failure> {
        if let Some(reason) = self.fault {
            return Err(Failure::Because(reason));
        }
        let attack = self.attack.ok_or_else(|| self.objection.map_or_else(|| self.failure(), Failure::Doubted))?;
        self.draw(attack.arrivals, curves);
        Ok(self.reading(attack))
    }

    fn reading(&self, TimedAttack { arrivals, timing }: TimedAttack) -> Reading {
        let [first_db, second_db] = [0, 1].map(|channel| {
            let excerpt = &self.excerpts[channel];
            db_from_power(energy(&excerpt.samples[arrivals[channel]..][..LEVEL_SAMPLES]) * excerpt.peak.powi(2))
        });
        Reading {
            time_s: (arrivals[0].min(arrivals[1]) as f64 - TRIGGER as f64) / self.rate.base_hz(),
            kind: Kind::Strike,
            offset: timing.result.offset(self.rate),
            accuracy: timing.accuracy,
            frames: VOTES as u32,
            strength: timing.result.height.abs().min(1.0),
            level_difference_db: second_db - first_db,
            ..Reading::default()
        }
    }

    fn draw(&self, arrivals: [usize; 2], curves: &mut Curves) {
        for ((attack, excerpt), arrival) in curves.attacks.iter_mut().zip(&self.excerpts).zip(arrivals) {
            attack.copy_from_slice(&excerpt.samples[arrival - Curves::ATTACK_LEAD..][..Curves::ATTACK_POINTS]);
        }
        match &self.matched {
            Some(found) => curves.set_correlation(found.first_lag, found.curve.iter().copied()),
            None => curves.set_correlation(0, std::iter::empty()),
        }
    }

    fn failure(&self) -> Failure {
        let comes_later = |excerpt: &AttackExcerpt| {
            peak(&excerpt.samples[LATEST..]) > 20.0 * power(&excerpt.samples[..LATEST]).sqrt()
        };
        match self.arrivals.map(|arrivals| arrivals[0]) {
            [None, None] => Failure::NoArrival,
            [Some(first), Some(second)] if first.abs_diff(second) > RANGE_BASE_SAMPLES => {
                Failure::Because(Reason::BeyondRange)
            }
            [Some(first), Some(second)] if is_gated(&self.excerpts) || is_spliced(&self.excerpts, [first, second]) => {
                Failure::Doubted(Objection::Cut)
            }
            [Some(_), Some(_)] => Failure::Unclear,
            [first, _] => {
                let side = if first.is_some() { Side::Left } else { Side::Right };
                let [heard, other] = [side, side.other()].map(|side| &self.excerpts[side as usize]);
                if comes_later(other) {
                    Failure::Because(Reason::BeyondRange)
                } else if other.peak < DEAF_SHARE * heard.peak {
                    Failure::OnlyOn(side)
                } else {
                    Failure::ClearOn(side)
                }
            }
        }
    }
}
