//! The hits of one drum laid over one another, and their mean in each channel. Cymbals average out of it.

use super::hit::Hit;
use super::template::Fit;
use super::wave;
use crate::analysis::plateau;
use crate::math::{correlate, distance, median_f32, peak, power};
use std::ops::Range;

/// All in mid samples. The frame is about 35 ms long, and the low wave starts two thirds of the way in.
pub const WIDTH: usize = 384;
const ANCHOR: usize = 256;
/// The noise before the drum is measured here, and its first wave is looked for after that.
const QUIET: Range<usize> = 32..112;
const SEARCHED: Range<usize> = QUIET.end..WIDTH - BLOCK;
/// Each hit is weighed anew in blocks of this length.
const BLOCK: usize = 16;
/// A first wave is looked for below about 450 Hz, where a kick stands over the cymbals.
const SMOOTHING: usize = 48;
/// It stands this many times over the noise, and is at least this share of the highest wave.
const OVER_NOISE: f32 = 4.0;
pub const FAINTEST_SHARE: f32 = 0.07;
/// In any noise, this share of the highest is a wave.
const SURE_SHARE: f32 = 0.6;
/// It starts where it reaches this share of its own top.
const FOOT_SHARE: f32 = 0.25;

/// Where the first wave of a smoothed mean starts. `noise` is the standard error of each of its samples.
///
/// That wave is often a tenth as high as those after it, which have the floor's reflection in them. So it is found by
/// standing out of the noise, and need be only `least_share` of the highest.
pub fn first_wave(slopes: &[f32], noise: &[f32], least_share: f32) -> usize {
    let Range { start, end } = SEARCHED;
    let highest = peak(&slopes[SEARCHED]);
    let least = |at: usize| (OVER_NOISE * noise[at]).max(least_share * highest).min(SURE_SHARE * highest);
    let first = (start..end).find(|&at| slopes[at].abs() >= least(at)).unwrap_or(start);
    let height = |at: usize| slopes[first].signum() * slopes[at];
    let top = (first..end - 1).find(|&at| height(at + 1) <= height(at)).unwrap_or(end - 1);
    (start + 1..=top).rfind(|&at| height(at - 1) <= FOOT_SHARE * height(top)).unwrap_or(start)
}

/// One hit of a stack.
pub struct Layer<'a> {
    pub hit: &'a Hit,
    /// For each channel: where the frame begins in its excerpt, and the gain that levels it with the others.
    pub froms: Vec<isize>,
    gains: Vec<f32>,
}

impl Layer<'_> {
    pub fn part(&self, channel: usize, from: isize, length: usize) -> Vec<f32> {
        let mut part = vec![0.0; length];
        wave::add_from(&mut part, &self.hit.channels[channel].slopes, self.froms[channel] + from, self.gains[channel]);
        part
    }
}

/// A stack's smoothed mean in one channel.
pub struct Mean {
    pub slopes: Vec<f32>,
    /// The standard error of each sample.
    pub noise: Vec<f32>,
    /// Where its first wave starts.
    pub start: usize,
}

pub struct Stack<'a> {
    pub layers: Vec<Layer<'a>>,
    pub means: Vec<Mean>,
    /// How much later than the first channel's each frame is cut.
    pub frame_lags: Vec<isize>,
}

/// Shares that add up to 1, each in inverse proportion to a noise power. A floor keeps one hit from taking all.
pub fn inverse_weights(noises: &mut [f32]) {
    let floor = 0.03 * median_f32(&mut noises.to_vec()) + 1e-20;
    for noise in noises.iter_mut() {
        *noise = 1.0 / (*noise + floor);
    }
    wave::scale(noises, 1.0 / noises.iter().sum::<f32>());
}

/// A hit's distance from the mean is this much less than from the mean of the others, since it is part of it.
pub fn left_out(weight: f32) -> f32 {
    (1.0 - weight).max(0.1)
}

impl<'a> Stack<'a> {
    /// Each hit comes with its fits, which agree on the lags between the channels. There is at least one.
    pub fn of(fitted: &[(&'a Hit, &[Fit])]) -> Self {
        let usual_lag = |channel: usize| {
            let mut lags: Vec<f32> = fitted.iter().map(|(_, fits)| fits[channel].start - fits[0].start).collect();
            median_f32(&mut lags).round() as isize
        };
        let frame_lags: Vec<isize> = (0..fitted[0].1.len()).map(usual_lag).collect();
        // Noise moves each channel's fit its own way, so all go by their mean. An error in that is the same in
        // every channel, and leaves the lags between them as they are.
        let layer = |&(hit, fits): &(&'a Hit, &[Fit])| {
            let starts = fits.iter().zip(&frame_lags).map(|(fit, &lag)| fit.start - lag as f32);
            let from = (starts.sum::<f32>() / fits.len() as f32).round() as isize - ANCHOR as isize;
            Layer {
                hit,
                froms: frame_lags.iter().map(|lag| from + lag).collect(),
                gains: fits.iter().map(|fit| fit.likeness.signum() / fit.norm).collect(),
            }
        };
        let mut stack = Self { layers: fitted.iter().map(layer).collect(), means: Vec::new(), frame_lags };
        stack.average();
        stack.line_up_first_waves();
        stack.average();
        stack
    }

    fn average(&mut self) {
        self.means = (0..self.frame_lags.len()).map(|channel| self.mean(channel)).collect();
    }

    /// A cymbal that is struck just after the drum does its first wave no harm. So a hit's weight changes along the
    /// frame: first with its treble, and then with how far it lies from the mean of the others.
    fn mean(&self, channel: usize) -> Mean {
        let parts: Vec<Vec<f32>> = self.layers.iter().map(|layer| layer.part(channel, 0, WIDTH)).collect();
        let mut mean = vec![0.0; WIDTH];
        let mut halves = vec![0.0; WIDTH];
        let mut weights = vec![0.0; parts.len()];
        for from in (BLOCK..WIDTH).step_by(BLOCK) {
            // The block before counts too, since a cymbal that has begun goes on.
            let judged = from - BLOCK / 2..from + BLOCK;
            for (weight, part) in weights.iter_mut().zip(&parts) {
                *weight = distance(&part[judged.clone()], &part[judged.start - 1..]);
            }
            inverse_weights(&mut weights);
            let mut rough = [0.0; BLOCK + BLOCK / 2];
            for (part, &weight) in parts.iter().zip(&weights) {
                wave::add(&mut rough, &part[judged.clone()], weight);
            }
            for (weight, part) in weights.iter_mut().zip(&parts) {
                *weight = distance(&rough, &part[judged.clone()]) / left_out(*weight).powi(2);
            }
            inverse_weights(&mut weights);
            let block = from..from + BLOCK;
            for (part, &weight) in parts.iter().zip(&weights) {
                wave::add(&mut mean[block.clone()], &part[from..], weight);
            }
            // The deviations of every other hit, less those of the rest, hold no drum and as much noise as the mean.
            for (number, (part, &weight)) in parts.iter().zip(&weights).enumerate() {
                let gain = weight / left_out(weight) * if number % 2 == 0 { 1.0 } else { -1.0 };
                wave::add(&mut halves[block.clone()], &part[from..], gain);
                wave::add(&mut halves[block.clone()], &mean[from..], -gain);
            }
        }
        let slopes = wave::smoothed(&mean, SMOOTHING);
        let halves = wave::smoothed(&halves, SMOOTHING);
        let before = power(&slopes[QUIET]);
        let mut noise = vec![0.0; WIDTH];
        for from in (2 * BLOCK..WIDTH).step_by(BLOCK / 2) {
            let lately = power(&halves[from - 2 * BLOCK..from]);
            noise[from..from + BLOCK / 2].fill(lately.max(before).sqrt());
        }
        Mean { start: first_wave(&slopes, &noise, FAINTEST_SHARE), slopes, noise }
    }

    /// The low wave is mostly a drum's ring, whose pitch changes with the stroke. This lines up the first 9 ms.
    fn line_up_first_waves(&mut self) {
        const REACH: usize = 6;
        const SPAN: usize = 160;
        const LEAD: usize = 48;
        // Filtering the mean twice, once backward, is as good as filtering it and each hit once.
        let probe = |mean: &Mean| {
            let wave = wave::integrated(mean.slopes.clone(), 0.85);
            let wave = wave::cut(&wave, (mean.start - LEAD) as isize, SPAN);
            let mut backward =
                wave::multiplied(&wave, &[vec![0.0; LEAD - 10], plateau(6, 49, 45), vec![0.0; 22]].concat());
            backward.reverse();
            let mut probe = wave::smoothed(&wave::integrated(backward, 0.85), SMOOTHING);
            probe.reverse();
            probe
        };
        let probes: Vec<Vec<f32>> = self.means.iter().map(probe).collect();
        for layer in &mut self.layers {
            let mut together = [0.0; 2 * REACH + 1];
            for (channel, (probe, mean)) in probes.iter().zip(&self.means).enumerate() {
                let mut curve = [0.0; 32];
                let part = layer.part(channel, (mean.start - LEAD - REACH) as isize, SPAN + curve.len());
                correlate(probe, &part, &mut curve);
                wave::add(&mut together, &curve, 1.0);
            }
            let later = wave::highest(&together) as isize - REACH as isize;
            for from in &mut layer.froms {
                *from += later;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_first_wave_is_found_unless_the_noise_hides_it() {
        let bump = |n: usize, at: f32| (-((n as f32 - at) / 4.0).powi(2)).exp();
        let slopes: Vec<f32> = (0..WIDTH).map(|n| 0.15 * bump(n, 230.0) - bump(n, 260.0)).collect();
        assert_eq!(first_wave(&slopes, &[0.01; WIDTH], FAINTEST_SHARE), 226);
        assert_eq!(first_wave(&slopes, &[0.05; WIDTH], FAINTEST_SHARE), 256);
    }
}
