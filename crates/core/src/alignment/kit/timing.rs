//! Where the microphones on one drum meet their target. The attack sets the delay, and the body the polarity: a kick's
//! attack is often inverted against the overheads while its body is not.

use super::roles::FARTHEST_OVERHEAD_S;
use crate::alignment::cross_spectrum::{CrossSpectrum, FRAME};
use crate::alignment::drum_mean::{BODY_S, DrumMean, SURE_CLARITY};
use crate::alignment::spectra::Spectra;
use crate::alignment::spots::Gain;
use crate::alignment::survey::Survey;
use crate::alignment::{Evidence, Wave};
use crate::analysis::plateau;
use crate::units::{Delay, Offset, Polarity};

/// A body is taken from this long before its arrival.
const LEAD_S: f64 = 0.006;
/// An arrival is known to about this, so the fullest sum is looked for this far beyond the overheads' two.
const SLACK_S: f64 = 0.0004;
/// To go that far costs this much likeness, and less by the square, so that between near equals the attacks meet.
const COST_AT_THE_EDGE: f32 = 0.1;
/// Microphones that meet the overheads already are moved only to gain more likeness than this.
const WORTH_A_MOVE: f32 = 0.15;
/// Overheads hear a drum within this of each other, which is over a metre.
const OVERHEADS_APART_S: f64 = 0.0035;

/// What one drum's microphones are brought to: the sum of the overheads, or one of their own number.
struct Target {
    wave: Vec<f32>,
    /// The tracks whose arrivals count, and the first and the last of those.
    tracks: Vec<usize>,
    first: f64,
    last: f64,
}

impl Target {
    fn of(sound: &DrumMean, gains: &[Gain], hz: f64) -> Option<Self> {
        let mut tracks: Vec<usize> = gains.iter().map(|&(track, _)| track).collect();
        // An arrival that the odd and the even hits do not agree on may be a cymbal's.
        let is_steady = |&track: &usize| {
            matches!(sound.arrivals_by_halves(track), [Some(odd), Some(even)] if (odd - even).abs() < SLACK_S * hz)
        };
        let steady: Vec<usize> = tracks.iter().copied().filter(is_steady).collect();
        if !steady.is_empty() && steady.len() < tracks.len() && std::env::var("NOSTEADY").is_err() {
            tracks = steady;
        }
        // Under a cymbal, one overhead may hide the first wave that the other shows,
        let clearest = tracks.iter().map(|&track| sound.clarity(track)).fold(0.0, f32::max);
        tracks.retain(|&track| sound.clarity(track) >= clearest.min(SURE_CLARITY));
        // or take the cymbal for it. A cymbal only ever makes an arrival too early.
        let last = tracks.iter().filter_map(|&track| sound.arrival(track)).reduce(f64::max)?;
        tracks.retain(|&track| sound.arrival(track).is_some_and(|own| last - own < OVERHEADS_APART_S * hz));
        let first = tracks.iter().filter_map(|&track| sound.arrival(track)).reduce(f64::min)?;
        let mut wave: Vec<f32> = Vec::new();
        for &(track, gain) in gains {
            let mean = sound.mean(track);
            wave.resize(mean.len(), 0.0);
            for (sum, sample) in wave.iter_mut().zip(mean) {
                *sum += gain * sample;
            }
        }
        Some(Self { wave, tracks, first, last })
    }
}

/// One microphone, where it meets its target.
pub struct Meeting {
    pub track: usize,
    pub shift: Offset,
    pub uncertainty: Delay,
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
        Offset { delay: Delay { ms: 1000.0 * samples / self.hz + 0.0 }, polarity: Polarity::of(sign) }
    }

    /// How two waves sum, where the track's arrival is `late` samples after the target's `arrival`.
    fn evidence(&self, target: &[f32], arrival: f64, track: &[f32], late: f64) -> Evidence {
        let late = late.round();
        let [lead, body] = [LEAD_S, BODY_S].map(|seconds| (seconds * self.hz).round() as usize);
        let fade = plateau(lead / 4, body / 2, body / 2);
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
            attack_shift: self.offset(-late, 1.0).delay,
            target_shift: Offset::default(),
        }
    }

    /// Half of what parts the lags that the odd and the even hits give, if both give one.
    pub fn doubt(&self, sound: &DrumMean, mic: usize, targets: &[usize]) -> Delay {
        let change = |track: usize| {
            let [odd, even] = sound.arrivals_by_halves(track);
            Some(odd? - even?).filter(|_| sound.hits() > 1)
        };
        let changes: Vec<f64> = targets.iter().filter_map(|&track| Some(change(track)? - change(mic)?)).collect();
        if changes.is_empty() {
            return Delay { ms: 1000.0 * SLACK_S };
        }
        let samples = changes.iter().sum::<f64>() / changes.len() as f64 / 2.0;
        self.offset(samples.hypot(1.0), 1.0).delay
    }

    /// The microphones keep their attacks together, and take the signs that make all the waves sum best.
    pub fn meet(&self, sound: &DrumMean, mics: &[usize], gains: &[Gain]) -> Option<Vec<Meeting>> {
        let target = Target::of(sound, gains, self.hz)?;
        let arrivals: Vec<f64> = mics.iter().map(|&mic| Some(sound.arrival(mic)?.round())).collect::<Option<_>>()?;
        let means: Vec<Vec<f32>> = mics.iter().map(|&mic| sound.mean(mic)).collect();
        let middle = target.first.midpoint(target.last).round();
        let slack = SLACK_S * self.hz;
        let meeting = |n: usize| {
            let mut evidence = self.evidence(&target.wave, middle, &means[n], arrivals[n] - middle);
            evidence.spectrum.frames = sound.hits();
            let with_partner = |other: usize| {
                self.evidence(&means[other], arrivals[other], &means[n], arrivals[n] - arrivals[other]).spectrum
            };
            Meeting {
                track: mics[n],
                shift: Offset::default(),
                uncertainty: self.doubt(sound, mics[n], &target.tracks),
                evidence,
                is_plausible: (target.first - FARTHEST_OVERHEAD_S * self.hz..target.last + 2.0 * slack)
                    .contains(&arrivals[n]),
                with_partners: (0..n).map(with_partner).collect(),
            }
        };
        let mut meetings: Vec<Meeting> = (0..mics.len()).map(meeting).collect();

        let reach = (target.last - target.first) / 2.0 + std::env::var("SL").map_or(slack, |v| v.parse().unwrap());
        let edge: f32 = std::env::var("CO").map_or(COST_AT_THE_EDGE, |v| v.parse().unwrap());
        let cost = |place: f64| edge * ((place - middle) / reach).powi(2) as f32;
        // The worth of meeting at these places, and the shifts.
        let attempt = |places: Vec<f64>| {
            let shifts: Vec<f64> = places.iter().zip(&arrivals).map(|(place, arrival)| place - arrival).collect();
            let (fullness, signs) = Fullness::at(&shifts, &meetings).with_the_best_signs();
            let offsets: Vec<Offset> = shifts.iter().zip(signs).map(|(&shift, sign)| self.offset(shift, sign)).collect();
            (fullness - places.iter().copied().map(cost).sum::<f32>() / mics.len() as f32, offsets, places)
        };
        let places = || ((middle - reach).ceil() as i32..=(middle + reach) as i32).map(f64::from);
        let mut best = places().map(|place| attempt(vec![place; mics.len()])).max_by(|a, b| a.0.total_cmp(&b.0))?;
        // Their own arrivals are no surer than the overheads' are, so each may then go a little way by itself.
        let together = best.2[0];
        for mic in (0..mics.len()).filter(|_| mics.len() > 1) {
            let with_it_at = |place: f64| attempt([&best.2[..mic], &[place], &best.2[mic + 1..]].concat());
            let near = places().filter(|place| (place - together).abs() <= slack);
            best = near.map(with_it_at).max_by(|a, b| a.0.total_cmp(&b.0))?;
        }
        // What is as good as can be told stays where it is.
        let is_there = |arrival: &f64| (target.first - 2.0 * slack..=target.last + 2.0 * slack).contains(arrival);
        let as_it_is = Fullness::at(&vec![0.0; mics.len()], &meetings).with(&vec![1.0; mics.len()]);
        if !(arrivals.iter().all(is_there) && as_it_is > best.0 - WORTH_A_MOVE) {
            for (meeting, shift) in meetings.iter_mut().zip(best.1) {
                meeting.shift = shift;
            }
        }
        Some(meetings)
    }
}

/// How alike each microphone is to the target and to each microphone before it, at some shifts.
struct Fullness(Vec<(f32, Vec<f32>)>);

impl Fullness {
    fn at(shifts: &[f64], meetings: &[Meeting]) -> Self {
        let likenesses = |(meeting, &shift): (&Meeting, &f64)| {
            let partners = meeting.with_partners.iter().zip(shifts);
            (meeting.evidence.spectrum.likeness(shift), partners.map(|(own, other)| own.likeness(shift - other)).collect())
        };
        Self(meetings.iter().zip(shifts).map(likenesses).collect())
    }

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
    let is_near = |sound: &&DrumMean| sound.lag_s(second, first).is_some_and(|own| (own - lag.ms / 1000.0).abs() < SLACK_S);
    let sound = survey.sounds.iter().filter(is_near).max_by_key(|sound| sound.hits())?;
    let late = lag.ms * survey.hz / 1000.0;
    Some(Timer::new(survey.hz).evidence(&sound.mean(first), sound.arrival(first)?, &sound.mean(second), late))
}
