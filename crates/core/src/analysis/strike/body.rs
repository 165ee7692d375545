//! The milliseconds around an attack below about 1 kHz, at an eighth of the rate.

use super::arrival::LATEST;
use super::excerpt::AttackExcerpt;
use crate::analysis::window::Window;
use crate::math::{dot, power, similarity};
use crate::units::Polarity;
use std::f32::consts::TAU;

/// The samples from one point of a wave to the next.
const STEP: usize = 8;
const POINTS: usize = LATEST / STEP + CUT_POINTS + CUT_REACH_POINTS as usize;
/// About 6 ms are compared, from up to 5 ms into the hit.
const CUT_POINTS: usize = 32;
const CUT_REACH_POINTS: isize = 28;
const SMOOTHING: usize = 48;
/// The high-pass filter takes out rumble. Higher would take a kick with it.
const HIGH_PASS_HZ: f32 = 60.0;
const HIGH_PASS_POLES: usize = 2;

pub struct BodyMatcher {
    smoothing: Vec<f32>,
    pole: f32,
    waves: [[f32; POINTS]; 2],
}

impl BodyMatcher {
    pub fn new(base_hz: f64) -> Self {
        Self {
            smoothing: Window::Hann.weights(SMOOTHING),
            pole: (-TAU * HIGH_PASS_HZ * STEP as f32 / base_hz as f32).exp(),
            waves: [[0.0; POINTS]; 2],
        }
    }

    pub fn load(&mut self, excerpts: &[AttackExcerpt; 2]) {
        for (wave, excerpt) in self.waves.iter_mut().zip(excerpts) {
            smooth_and_thin(&self.smoothing, &excerpt.samples, wave);
            for _ in 0..HIGH_PASS_POLES {
                let mut last_in = wave[0];
                let mut last_out = 0.0;
                for point in wave.iter_mut() {
                    // The tiny offset keeps the filter's decay clear of denormals.
                    last_out = *point - last_in + self.pole * last_out + 1e-12;
                    last_in = *point;
                    *point = last_out;
                }
            }
        }
    }

    /// How much better the first 3 ms match at some other delay than at the attack's. They do when
    /// one microphone's first half cycle was missed.
    pub fn rival_lead(&self, arrivals: [usize; 2], polarity: Polarity) -> f32 {
        const BODY_POINTS: usize = 20;
        const REACH_POINTS: isize = 16;
        let [first, second] = arrivals.map(last_quiet_point);
        let mut own = -1.0f32;
        let mut rival = 0.0f32;
        for shift in -REACH_POINTS..=REACH_POINTS {
            let likeness = similarity(
                &self.waves[0][first - shift.max(0) as usize..][..BODY_POINTS],
                &self.waves[1][second - (-shift).max(0) as usize..][..BODY_POINTS],
            );
            if shift.abs() <= 1 {
                own = own.max(polarity.sign() * likeness);
            } else {
                rival = rival.max(likeness.abs());
            }
        }
        rival - own
    }

    /// How much better one channel matches the other from some way into the hit than from its start.
    /// It does when a gate or an edit has cut its own start off.
    pub fn cut_lead(&self, arrivals: [usize; 2], polarity: Polarity) -> f32 {
        let [first, second] = arrivals.map(|arrival| last_quiet_point(arrival) + SMOOTHING / STEP / 2);
        let likeness = |shift: isize| {
            similarity(
                &self.waves[0][first + shift.max(0) as usize..][..CUT_POINTS],
                &self.waves[1][second + (-shift).max(0) as usize..][..CUT_POINTS],
            )
        };
        let own = (-1..=1).map(|shift| polarity.sign() * likeness(shift)).fold(-1.0, f32::max);
        (2..=CUT_REACH_POINTS).map(|shift| likeness(shift).abs().max(likeness(-shift).abs())).fold(0.0, f32::max) - own
    }

    /// The power in the 2 ms before an arrival over that of 9 ms before them, in the channel where it is more.
    pub fn stir_before(&self, arrivals: [usize; 2]) -> f32 {
        let stir = |channel: usize| {
            let wave = &self.waves[channel];
            let end = last_quiet_point(arrivals[channel]);
            power(&wave[end - 12..end]) / (power(&wave[end - 68..end - 18]) + 1e-12)
        };
        stir(0).max(stir(1))
    }
}

fn last_quiet_point(arrival: usize) -> usize {
    (arrival - SMOOTHING + STEP / 2) / STEP
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn smooth_and_thin(smoothing: &[f32], samples: &[f32], wave: &mut [f32]) {
    for (point, samples) in wave.iter_mut().zip(samples.windows(SMOOTHING).step_by(STEP)) {
        *point = dot(&smoothing[..SMOOTHING], samples);
    }
}
