//! Where the microphones on one drum meet their target. The attack sets the delay, and the body the last half
//! millisecond and the polarity.

use super::bodies::Bodies;
use super::lags::{lag, lags_of_overheads};
use super::roles::FARTHEST_OVERHEAD_S;
use super::window::{ArrivalWindow, SLACK_S};
use crate::alignment::cross_spectrum::{CrossSpectrum, FRAME};
use crate::alignment::drum_mean::{BODY_S, DrumMean};
use crate::alignment::spots::Gain;
use crate::alignment::survey::Survey;
use crate::alignment::{Evidence, Wave};
use crate::analysis::plateau;
use crate::correlation::Spectra;
use crate::math::accumulate;
use crate::units::{Delay, Offset, Polarity};

/// A body is taken from this long before its arrival.
const LEAD_S: f64 = 0.006;

/// What one drum's microphones are brought to: the sum of the overheads, or one of their own number.
///
/// The overheads are summed with this drum equally loud in each. They are panned apart, so a tom must not cancel in the
/// farther one, and what else the passage holds must not decide which of them counts for more.
fn target_wave(sound: &DrumMean, gains: &[Gain]) -> Vec<f32> {
    let mut wave: Vec<f32> = Vec::new();
    for &(track, gain) in gains {
        let mean = sound.mean(track);
        wave.resize(mean.len(), 0.0);
        accumulate(&mut wave, &mean, gain * 10f32.powf(-sound.heard[track].level_db / 20.0));
    }
    wave
}

/// One microphone, where it meets its target.
pub struct Meeting {
    pub track: usize,
    pub shift: Offset,
    pub uncertainty: Delay,
    pub evidence: Evidence,
    /// Whether a microphone could stand where this one would have to, or has been aligned already.
    pub is_plausible: bool,
    /// Whether the target hears the same wave at each stroke. If not, one stray stroke may have set the arrival.
    pub is_repeated: bool,
    /// With each of the microphones before it on the same drum.
    pub with_partners: Vec<CrossSpectrum>,
}

pub struct DrumTimer {
    pub hz: f64,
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
        let window = ArrivalWindow::around(&lags_of_overheads(sounds, mics[0], gains, self.hz), origin, self.hz)?;
        let target = target_wave(sound, gains);
        let arrival = |&mic: &usize| Some((origin + lag(sounds, mics[0], mic)?.samples).round());
        let arrivals: Vec<f64> = mics.iter().map(arrival).collect::<Option<_>>()?;
        let means: Vec<Vec<f32>> = mics.iter().map(|&mic| sound.mean(mic)).collect();
        let middle = window.middle();
        // Another mean's vote may point outside this one.
        let inside = 2.0 * LEAD_S * self.hz..target.len() as f64 - 2.0 * LEAD_S * self.hz;
        if !arrivals.iter().chain([&middle]).all(|place| inside.contains(place)) {
            return None;
        }
        let meeting = |n: usize| {
            let mut evidence = self.evidence(&target, middle, &means[n], arrivals[n] - middle);
            evidence.spectrum.frames = sound.hits();
            let with_partner = |other: usize| {
                self.evidence(&means[other], arrivals[other], &means[n], arrivals[n] - arrivals[other]).spectrum
            };
            Meeting {
                track: mics[n],
                shift: Offset::default(),
                uncertainty: self.delay(window.error),
                evidence,
                is_plausible: (window.first - FARTHEST_OVERHEAD_S * self.hz..window.last).contains(&arrivals[n]),
                is_repeated: gains.iter().any(|&(track, _)| sound.repeats_in(track)),
                with_partners: (0..n).map(with_partner).collect(),
            }
        };
        let mut meetings: Vec<Meeting> = (0..mics.len()).map(meeting).collect();
        let spectra = meetings.iter().map(|own| (&own.evidence.spectrum, &own.with_partners[..]));
        let moves = Bodies::new(spectra, &arrivals, window).best_moves();
        for (meeting, (samples, sign)) in meetings.iter_mut().zip(moves) {
            meeting.shift = self.offset(samples, sign);
            meeting.is_plausible |= samples == 0.0;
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
    use crate::alignment::kit::lags::Lag;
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
        let window = ArrivalWindow::around(&[Lag { samples: 200.0, error: Some(0.0) }], 300.0, HZ).unwrap();
        let moves = Bodies::new([(&spectrum, &[][..])].into_iter(), &[300.0], window).best_moves();
        1000.0 * (moves[0].0 - 200.0).abs() / HZ
    }

    #[test]
    fn an_attack_is_moved_for_a_fuller_body_but_never_over_half_a_millisecond() {
        assert!(attack_offset_ms(200.0, 0.0) < 0.1);
        assert!((0.3..=0.5).contains(&attack_offset_ms(200.0, 0.25)));
    }
}
