//! Where the microphones on one drum meet their target. The attack sets the delay, and the body the polarity: a kick's
//! attack is often inverted against the overheads while its body is not.

use super::lags::{Lag, lag};
use super::roles::FARTHEST_OVERHEAD_S;
use crate::alignment::cross_spectrum::{CrossSpectrum, FRAME};
use crate::alignment::drum_mean::{BODY_S, DrumMean};
use crate::alignment::spectra::Spectra;
use crate::alignment::spots::Gain;
use crate::alignment::survey::Survey;
use crate::alignment::{Evidence, Wave};
use crate::analysis::plateau;
use crate::units::{Delay, Offset, Polarity};
use std::ops::Range;

/// A body is taken from this long before its arrival.
const LEAD_S: f64 = 0.006;
/// Two microphones hear a body alike in this band, and not the wires or the click above it.
const BODY_HZ: Range<f64> = 40.0..1000.0;
/// An arrival is known to about this, so the fullest sum is looked for this far beyond the overheads' two.
const SLACK_S: f64 = 0.0005;
/// To go that far costs this much likeness, and less by the square, so that between near equals the attacks meet.
const COST_AT_THE_EDGE: f32 = 0.15;
/// Two microphones on one drum must not thin each other, but their sum with the overheads counts twice as much.
const PARTNER_WEIGHT: f32 = 0.5;
/// Microphones that meet the overheads already are nudged only to gain this much likeness, and flipped only to gain this.
const WORTH_A_NUDGE: f32 = 0.15;
const WORTH_A_FLIP: f32 = 0.04;
/// Overheads hear a drum within this of each other, which is 85 cm. Otherwise only the surer one counts.
const OVERHEADS_APART_S: f64 = 0.0025;

/// What one drum's microphones are brought to: the sum of the overheads, or one of their own number.
struct Target {
    wave: Vec<f32>,
    /// The first and the last of its tracks' lags against the drum's first microphone.
    first: f64,
    last: f64,
    error: Option<f64>,
}

impl Target {
    fn of(sounds: &[&DrumMean], mic: usize, gains: &[Gain], hz: f64) -> Option<Self> {
        let mut lags: Vec<Lag> = gains.iter().filter_map(|&(track, _)| lag(sounds, mic, track)).collect();
        // Under a cymbal, one overhead may hide the first wave that the other shows.
        let doubt = |own: &Lag| own.error.unwrap_or(SLACK_S * hz);
        let surest = *lags.iter().min_by(|a, b| doubt(a).total_cmp(&doubt(b)))?;
        lags.retain(|own| {
            doubt(own) <= doubt(&surest).max(SLACK_S * hz)
                && (own.samples - surest.samples).abs() < OVERHEADS_APART_S * hz
        });
        let first = lags.iter().map(|own| own.samples).reduce(f64::min)?;
        let last = lags.iter().map(|own| own.samples).reduce(f64::max)?;
        let error = lags.iter().filter_map(|own| own.error).reduce(f64::max);
        let mut wave: Vec<f32> = Vec::new();
        for &(track, gain) in gains {
            let mean = sounds[0].mean(track);
            wave.resize(mean.len(), 0.0);
            for (sum, sample) in wave.iter_mut().zip(mean) {
                *sum += gain * sample;
            }
        }
        Some(Self { wave, first, last, error })
    }
}

/// One microphone, where it meets its target.
pub struct Meeting {
    pub track: usize,
    pub shift: Offset,
    /// None if there are too few hits to tell.
    pub uncertainty: Option<Delay>,
    pub evidence: Evidence,
    /// Whether a microphone could stand where this one would have to, or has been aligned already.
    pub is_plausible: bool,
    /// With each of the microphones before it on the same drum.
    pub with_partners: Vec<CrossSpectrum>,
}

pub struct Timer {
    hz: f64,
    spectra: Spectra,
}

impl Timer {
    pub fn new(hz: f64) -> Self {
        Self { hz, spectra: Spectra::new(FRAME) }
    }

    pub fn offset(&self, samples: f64, sign: f32) -> Offset {
        Offset { delay: self.delay(samples), polarity: Polarity::of(sign) }
    }

    /// How two waves sum, where the track's arrival is `late` samples after the target's `arrival`.
    fn evidence(&self, target: &[f32], arrival: f64, track: &[f32], late: f64) -> Evidence {
        let late = late.round();
        let [lead, body] = [LEAD_S, BODY_S].map(|seconds| (seconds * self.hz).round() as usize);
        let fade = plateau(lead / 4, body - body / 10, body / 10);
        let body_of = |wave: &[f32], arrival: f64| {
            let from = arrival.round() as usize - lead;
            self.spectra.plain(wave[from..].iter().zip(&fade).map(|(sample, gain)| sample * gain).collect())
        };
        let mut spectrum = CrossSpectrum::new(-late, self.hz);
        spectrum.add(&body_of(target, arrival), &body_of(track, arrival + late), &body_of(track, arrival));
        let cut = |wave: &[f32], late: f64| Wave::cut(wave, (arrival + late) as usize, late, self.hz);
        Evidence {
            spectrum: spectrum.levelled(),
            attacks: [cut(target, 0.0), cut(track, late)],
            attack_shift: self.delay(-late),
            target_shift: Offset::default(),
        }
    }

    pub fn delay(&self, samples: f64) -> Delay {
        Delay { ms: 1000.0 * samples / self.hz + 0.0 }
    }

    /// The microphones keep their attacks together, and take the signs that make all the waves sum best. The `sounds`
    /// are all of their drum, and the first has the waves.
    pub fn meet(&self, sounds: &[&DrumMean], mics: &[usize], gains: &[Gain]) -> Option<Vec<Meeting>> {
        let sound = sounds[0];
        let origin = sound.arrival(mics[0])?;
        let mut target = Target::of(sounds, mics[0], gains, self.hz)?;
        target.first += origin;
        target.last += origin;
        let arrival = |&mic: &usize| Some((origin + lag(sounds, mics[0], mic)?.samples).round());
        let arrivals: Vec<f64> = mics.iter().map(arrival).collect::<Option<_>>()?;
        let means: Vec<Vec<f32>> = mics.iter().map(|&mic| sound.mean(mic)).collect();
        let middle = target.first.midpoint(target.last).round();
        let slack = SLACK_S * self.hz;
        // Another mean's vote may point outside this one.
        let inside = 2.0 * LEAD_S * self.hz..target.wave.len() as f64 - 2.0 * LEAD_S * self.hz;
        if !arrivals.iter().chain([&middle]).all(|place| inside.contains(place)) {
            return None;
        }
        let meeting = |n: usize| {
            let mut evidence = self.evidence(&target.wave, middle, &means[n], arrivals[n] - middle);
            evidence.spectrum.frames = sound.hits();
            let with_partner = |other: usize| {
                self.evidence(&means[other], arrivals[other], &means[n], arrivals[n] - arrivals[other]).spectrum
            };
            Meeting {
                track: mics[n],
                shift: Offset::default(),
                uncertainty: target.error.map(|samples| self.delay(samples)),
                evidence,
                is_plausible: (target.first - FARTHEST_OVERHEAD_S * self.hz..target.last + slack)
                    .contains(&arrivals[n]),
                with_partners: (0..n).map(with_partner).collect(),
            }
        };
        let mut meetings: Vec<Meeting> = (0..mics.len()).map(meeting).collect();

        let error = target.error.unwrap_or(0.0);
        // What the arrivals may be out by comes off the slack.
        let reach = (target.last - target.first) / 2.0 + (slack - error).max(slack / 4.0);
        let cost = |place: f64| COST_AT_THE_EDGE * ((place - middle) / reach).powi(2) as f32;
        let bodies = Bodies::of(&meetings);
        // The worth of meeting at these places, and the shifts.
        let attempt = |places: Vec<f64>| {
            let shifts: Vec<f64> = places.iter().zip(&arrivals).map(|(place, arrival)| place - arrival).collect();
            let (fullness, signs) = bodies.at(&shifts).with_the_best_signs();
            let offsets: Vec<Offset> =
                shifts.iter().zip(signs).map(|(&shift, sign)| self.offset(shift, sign)).collect();
            (fullness - places.iter().copied().map(cost).sum::<f32>() / mics.len() as f32, offsets, places)
        };
        let places = || ((middle - reach).ceil() as i32..=(middle + reach) as i32).map(f64::from);
        let mut best = places().map(|place| attempt(vec![place; mics.len()])).max_by(|a, b| a.0.total_cmp(&b.0))?;
        for mic in (0..mics.len()).rev().filter(|_| mics.len() > 1) {
            let with_it_at = |place: f64| attempt([&best.2[..mic], &[place], &best.2[mic + 1..]].concat());
            best = places().map(with_it_at).max_by(|a, b| a.0.total_cmp(&b.0))?;
        }
        // What is as good as can be told stays where it is.
        let is_there =
            |arrival: &f64| (arrival - middle).abs() < (target.last - target.first) / 2.0 + 1.5 * slack + 2.0 * error;
        let as_it_is = bodies.at(&vec![0.0; mics.len()]).with(&vec![1.0; mics.len()]);
        let is_a_flip = best.1.iter().any(|shift| shift.polarity == Polarity::Inverted);
        let own_cost = arrivals.iter().map(|&place| cost(place).min(COST_AT_THE_EDGE)).sum::<f32>() / mics.len() as f32;
        let gain = best.0 - (as_it_is - own_cost);
        if !arrivals.iter().all(is_there) || gain > if is_a_flip { WORTH_A_FLIP } else { WORTH_A_NUDGE } {
            for (meeting, shift) in meetings.iter_mut().zip(best.1) {
                meeting.shift = shift;
            }
        }
        Some(meetings)
    }
}

/// Each microphone's body against the target's, and against that of each microphone before it.
struct Bodies(Vec<(CrossSpectrum, Vec<CrossSpectrum>)>);

impl Bodies {
    fn of(meetings: &[Meeting]) -> Self {
        let body = |spectrum: &CrossSpectrum| spectrum.within(BODY_HZ);
        Self(
            meetings
                .iter()
                .map(|own| (body(&own.evidence.spectrum), own.with_partners.iter().map(body).collect()))
                .collect(),
        )
    }

    fn at(&self, shifts: &[f64]) -> Fullness {
        let likenesses = |((with_target, with_partners), &shift): (&(CrossSpectrum, Vec<CrossSpectrum>), &f64)| {
            let partners = with_partners.iter().zip(shifts);
            (
                with_target.likeness(shift),
                partners.map(|(own, other)| PARTNER_WEIGHT * own.likeness(shift - other)).collect(),
            )
        };
        Fullness(self.0.iter().zip(shifts).map(likenesses).collect())
    }
}

/// How alike those bodies are, at some shifts.
struct Fullness(Vec<(f32, Vec<f32>)>);

impl Fullness {
    /// What one microphone adds, if it is not flipped, to the target and the microphones before it.
    fn added(&self, mic: usize, signs: &[f32]) -> f32 {
        let (with_target, with_partners) = &self.0[mic];
        with_target + with_partners.iter().zip(signs).map(|(likeness, sign)| likeness * sign).sum::<f32>()
    }

    /// For each microphone, on the mean.
    fn with(&self, signs: &[f32]) -> f32 {
        (0..signs.len()).map(|mic| signs[mic] * self.added(mic, signs)).sum::<f32>() / signs.len() as f32
    }

    fn with_the_best_signs(&self) -> (f32, Vec<f32>) {
        let [normal, flipped] = [1.0, -1.0].map(|first_sign| {
            let mut signs = vec![first_sign];
            for mic in 1..self.0.len() {
                signs.push(self.added(mic, &signs).signum());
            }
            (self.with(&signs), signs)
        });
        if normal.0 >= flipped.0 { normal } else { flipped }
    }
}

/// How the second of two overheads sums with the first, on the drum that it hears about `lag` later.
pub fn evidence_on(survey: &Survey, [first, second]: [usize; 2], lag: Delay) -> Option<Evidence> {
    let is_near =
        |sound: &&DrumMean| sound.lag_s(second, first).is_some_and(|own| (own - lag.ms / 1000.0).abs() < SLACK_S);
    let sound = survey.sounds.iter().filter(is_near).max_by_key(|sound| sound.hits())?;
    let late = lag.ms * survey.hz / 1000.0;
    Some(Timer::new(survey.hz).evidence(&sound.mean(first), sound.arrival(first)?, &sound.mean(second), late))
}
