//! Where the microphones on one drum meet their target. The attack sets the delay, and the body the last half
//! millisecond and the polarity.

use super::bodies::{ArrivalWindow, Bodies};
use super::lags::{Lag, OVERHEADS_APART_S, lag, lags_of_overheads};
use super::roles::FARTHEST_OVERHEAD_S;
use crate::alignment::cross_spectrum::{CrossSpectrum, FRAME};
use crate::alignment::drum_mean::{BODY_S, DrumMean};
use crate::alignment::spots::Gain;
use crate::alignment::survey::Survey;
use crate::alignment::{Evidence, Wave};
use crate::analysis::plateau;
use crate::correlation::Spectra;
use crate::units::{Delay, Offset, Polarity};

/// A body is taken from this long before its arrival.
const LEAD_S: f64 = 0.006;
/// An arrival is known to about this, so the fullest sum is looked for this far beyond the overheads' two.
const SLACK_S: f64 = 0.0005;

/// What one drum's microphones are brought to: the sum of the overheads, or one of their own number.
///
/// The overheads are summed with this drum equally loud in each. They are panned apart, so a tom must not cancel in the
/// farther one, and what else the passage holds must not decide which of them counts for more.
struct Target {
    wave: Vec<f32>,
    /// The first and the last of its tracks' lags against the drum's first microphone.
    first: f64,
    last: f64,
    error: Option<f64>,
}

impl Target {
    fn of(sounds: &[&DrumMean], mic: usize, gains: &[Gain], hz: f64) -> Option<Self> {
        let mut lags = lags_of_overheads(sounds, mic, gains, hz);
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
            let gain = gain * 10f32.powf(-sounds[0].heard[track].level_db / 20.0);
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

pub struct DrumTimer {
    hz: f64,
    spectra: Spectra,
}

impl DrumTimer {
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

    /// The `sounds` are all of the microphones' drum, and the first has the waves.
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
        let window = ArrivalWindow {
            middle,
            half_span: (target.last - target.first) / 2.0,
            slack,
            error: target.error.unwrap_or(0.0),
        };
        let spectra = meetings.iter().map(|own| (&own.evidence.spectrum, &own.with_partners[..]));
        let moves = Bodies::new(spectra, &arrivals, window).best_moves();
        for (meeting, (samples, sign)) in meetings.iter_mut().zip(moves) {
            meeting.shift = self.offset(samples, sign);
        }
        Some(meetings)
    }
}

/// How the second of two overheads sums with the first, on the drum that it hears about `lag` later.
pub fn evidence_on(survey: &Survey, [first, second]: [usize; 2], lag: Delay) -> Option<Evidence> {
    let is_near =
        |sound: &&DrumMean| sound.lag_s(second, first).is_some_and(|own| (own - lag.ms / 1000.0).abs() < SLACK_S);
    let sound = survey.sounds.iter().filter(is_near).max_by_key(|sound| sound.hits())?;
    let late = lag.ms * survey.hz / 1000.0;
    Some(DrumTimer::new(survey.hz).evidence(&sound.mean(first), sound.arrival(first)?, &sound.mean(second), late))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::TAU;

    const HZ: f64 = 48_000.0;
    const ATTACK: usize = 1000;

    /// How far from the target's attack, in ms, a ring is put that lags the target's by so many cycles.
    fn attack_offset_ms(ring_hz: f64, cycles: f64) -> f64 {
        let ring = |cycles: f64| -> Vec<f32> {
            let times_s = (0..7000).map(|n| f64::from(n) / HZ);
            let wave =
                times_s.map(|time_s| ((TAU * (ring_hz * time_s - cycles)).sin() * (-30.0 * time_s).exp()) as f32);
            std::iter::repeat_n(0.0, ATTACK).chain(wave).collect()
        };
        let spectrum = DrumTimer::new(HZ).evidence(&ring(0.0), ATTACK as f64, &ring(cycles)[200..], -200.0).spectrum;
        let window = ArrivalWindow { middle: 500.0, half_span: 0.0, slack: SLACK_S * HZ, error: 0.0 };
        let moves = Bodies::new([(&spectrum, &[][..])].into_iter(), &[300.0], window).best_moves();
        1000.0 * (moves[0].0 - 200.0).abs() / HZ
    }

    #[test]
    fn an_attack_is_moved_for_a_fuller_body_but_never_over_half_a_millisecond() {
        assert!(attack_offset_ms(200.0, 0.0) < 0.1);
        assert!((0.3..=0.5).contains(&attack_offset_ms(200.0, 0.25)));
    }
}
