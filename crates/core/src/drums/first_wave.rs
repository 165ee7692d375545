//! The lag between two channels' first waves, in the mean of a drum's hits.
//!
//! Two microphones hear a drum alike for a millisecond or two. After that the shell, the floor and the room reach
//! each in its own way, so a longer look has less noise and more bias. A short and a long look are taken, and each counts by
//! how well its waves match. For a likeness ρ and waves of RMS frequency ω, in radians a sample, the variance of a
//! lag is in proportion to (1 − ρ²) / (ρ² ω²), as in Knapp and Carter's analysis of the correlator.

use super::sound::Sound;
use super::stack::{FAINTEST_SHARE, Mean, Stack, WIDTH, first_wave, inverse_weights, left_out};
use super::wave;
use super::whitening::Whitening;
use crate::analysis::plateau;
use crate::math::{distance, dot, energy, peak, peak_index};
use crate::units::Polarity;

/// All in mid samples. Each look's length after the start (2 and 4 ms), and the order of its smoothing.
const SHORT_LOOK: (usize, usize) = (24, 2);
const LONG_LOOK: (usize, usize) = (42, 48);
/// The long look may hold a reflection, so for the same match it counts this much.
const LONG_LOOK_WEIGHT: f32 = 0.15;
/// A look takes in this much of the quiet before the wave, so that a later cycle matches badly.
const QUIET: usize = 22;
/// How far the rough lag may be from that of the two starts, and the fine one from the rough.
const ROUGH_REACH: usize = 24;
const FINE_REACH: usize = 7;
/// The fine lag is found in parts of this length, in which the wave starts here.
const PART: usize = 176;
const START: usize = 96;
/// A first wave that is less sure than this may be a brush's swish or a pedal's creak. The first strong wave is then
/// timed too.
const PLAIN_ERROR: f32 = 0.5;
const STRONG_SHARE: f32 = 0.3;
/// The shares of the mismatch and of the hits' scatter that count as error. Noise shows in both.
const MISMATCH_SHARE: f32 = 0.25;
const SCATTER_SHARE: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct FirstWave {
    /// How much later the second channel hears it, in mid samples.
    pub lag: f32,
    /// Between the channels of the stack.
    pub polarity: Polarity,
    /// The standard error of the lag.
    pub error: f32,
    /// The standard deviation of single hits, noise included.
    pub spread: f32,
    /// Where it starts in the first channel's frame.
    pub start: usize,
}

type Parts = [Vec<f32>; 2];

struct WaveMatch {
    lag: f32,
    /// (1 − ρ²) / (ρ² ω²), over the square root of the look's length.
    mismatch: f32,
    /// How much later than the mean's each hit's own lag is, to first order.
    deviations: Vec<f32>,
}

impl FirstWave {
    pub fn of(stack: &Stack, channels: [usize; 2]) -> Self {
        let first = Self::from_share(stack, channels, FAINTEST_SHARE);
        // Under cymbals it is unsure for the noise, and the later wave is a reflection.
        let sounds: Vec<Sound> = stack.layers.iter().map(|layer| layer.hit.sound).collect();
        if first.error < PLAIN_ERROR || Sound::typical(&sounds).is_under_cymbals() {
            return first;
        }
        let later = Self::from_share(stack, channels, STRONG_SHARE);
        if later.error < first.error { Self { start: first.start, ..later } } else { first }
    }

    fn from_share(stack: &Stack, channels: [usize; 2], least_share: f32) -> Self {
        let means = channels.map(|channel| &stack.means[channel]);
        let starts = means.map(|mean| first_wave(&mean.slopes, &mean.noise, least_share));
        let (rough_lag, polarity) = rough_lag(means, starts);
        let gains = [1.0 / peak(&means[0].slopes).max(1e-20), polarity.sign() / peak(&means[1].slopes).max(1e-20)];
        let start = shared_start(means, rough_lag, gains, least_share);

        let from = start as isize - START as isize;
        let mut hits: Vec<Parts> = Vec::new();
        for layer in &stack.layers {
            let mut parts = [layer.part(channels[0], from, PART), layer.part(channels[1], from + rough_lag, PART)];
            wave::scale(&mut parts[0], gains[0]);
            wave::scale(&mut parts[1], gains[1]);
            hits.push(parts);
        }
        let weights = weights(&hits);
        let mean = weighted_mean(&hits, &weights);

        // The long look keeps to the low end, which both channels have even where only one has the click.
        let short = WaveMatch::at(&mean, SHORT_LOOK, &whitening(&hits, &weights, &mean), &hits, &weights);
        let long = WaveMatch::at(&mean, LONG_LOOK, &Whitening::none(), &hits, &weights);
        let long_share = LONG_LOOK_WEIGHT * short.mismatch / (LONG_LOOK_WEIGHT * short.mismatch + long.mismatch);
        let blend = |of_short: f32, of_long: f32| of_short + long_share * (of_long - of_short);
        let lag = blend(short.lag, long.lag);
        let deviations: Vec<f32> = short.deviations.iter().zip(&long.deviations).map(|(&a, &b)| blend(a, b)).collect();
        let scatter_variance = jackknife_variance(&deviations, &weights);
        let error_variance =
            SCATTER_SHARE.powi(2) * scatter_variance + MISMATCH_SHARE.powi(2) * blend(short.mismatch, long.mismatch);
        let frame_lag = stack.frame_lags[channels[1]] - stack.frame_lags[channels[0]];
        Self {
            lag: (frame_lag + rough_lag) as f32 + lag,
            polarity,
            // Where the stick lands shows in the scatter alone, so there it counts in full.
            error: error_variance.max(scatter_variance).sqrt(),
            spread: dot(&wave::multiplied(&deviations, &deviations), &weights).sqrt(),
            start,
        }
    }
}

/// Of a weighted mean, from what leaving each value out would do to it.
fn jackknife_variance(deviations: &[f32], weights: &[f32]) -> f32 {
    deviations.iter().zip(weights).map(|(deviation, &weight)| (weight * deviation / left_out(weight)).powi(2)).sum()
}

/// It fades in over a moment, and out over the second half of `length`.
fn window(quiet: usize, length: usize) -> Vec<f32> {
    plateau(6, quiet - 6 + length / 2, length - length / 2)
}

/// The first 4 ms tell the polarity, and the lag to within a fraction of a cycle.
fn rough_lag(means: [&Mean; 2], starts: [usize; 2]) -> (isize, Polarity) {
    let apart = starts[1] as isize - starts[0] as isize;
    let [first, second] = means.map(|mean| wave::integrated(mean.slopes.clone(), 0.8));
    let from = (starts[0] - 2 * QUIET) as isize;
    let curve = wave::windowed_likeness(
        [&first, &wave::cut(&second, apart, WIDTH)],
        from,
        &window(2 * QUIET, 2 * QUIET),
        ROUGH_REACH,
    );
    let best = peak_index(&curve);
    (apart + best as isize - ROUGH_REACH as isize, Polarity::of(curve[best]))
}

/// The sum of the two channels shows the start through more noise than either does.
fn shared_start(means: [&Mean; 2], lag: isize, gains: [f32; 2], least_share: f32) -> usize {
    let mut sum = vec![0.0; WIDTH];
    wave::add(&mut sum, &means[0].slopes, gains[0]);
    wave::add_from(&mut sum, &means[1].slopes, lag, gains[1]);
    let noises = means[0].noise.iter().zip(wave::cut(&means[1].noise, lag, WIDTH));
    let noise: Vec<f32> =
        noises.map(|(first, second)| ((gains[0] * first).powi(2) + (gains[1] * second).powi(2)).sqrt()).collect();
    first_wave(&sum, &noise, least_share)
}

/// Both channels of a hit get one weight, or its own error of timing would not cancel between them.
fn weights(hits: &[Parts]) -> Vec<f32> {
    let judged = START - QUIET..START + 26;
    let treble = |part: &Vec<f32>| distance(&part[judged.clone()], &part[judged.start - 1..]);
    let mut weights: Vec<f32> = hits.iter().map(|hit| hit.iter().map(treble).sum()).collect();
    inverse_weights(&mut weights);
    let mean = weighted_mean(hits, &weights);
    for (weight, hit) in weights.iter_mut().zip(hits) {
        let from_mean: f32 = (0..2).map(|side| distance(&mean[side][judged.clone()], &hit[side][judged.clone()])).sum();
        *weight = from_mean / left_out(*weight).powi(2);
    }
    inverse_weights(&mut weights);
    weights
}

/// Against the noise that is left in the mean: each hit's difference from it, at that hit's weight.
fn whitening(hits: &[Parts], weights: &[f32], mean: &Parts) -> Whitening {
    // It ends soon after the wave starts, since what comes later is mostly how the strokes themselves differ.
    let fade = plateau(26, START - 22, 26);
    let noise = |hit: &Parts, side: usize, weight: f32| {
        let differences = hit[side].iter().zip(&mean[side]).map(|(own, usual)| own - usual);
        differences.zip(&fade).map(|(difference, gain)| weight * gain * difference).collect()
    };
    let noises = hits.iter().zip(weights).flat_map(|(hit, &weight)| [0, 1].map(|side| noise(hit, side, weight)));
    Whitening::of(noises, energy(&mean[0][START..][..SHORT_LOOK.0]))
}

fn weighted_mean(all: &[Parts], weights: &[f32]) -> Parts {
    let mut mean = [vec![0.0; PART], vec![0.0; PART]];
    for (parts, &weight) in all.iter().zip(weights) {
        wave::add(&mut mean[0], &parts[0], weight);
        wave::add(&mut mean[1], &parts[1], weight);
    }
    mean
}

impl WaveMatch {
    fn at(
        mean: &Parts,
        (length, order): (usize, usize),
        whitening: &Whitening,
        hits: &[Parts],
        hit_weights: &[f32],
    ) -> Self {
        let [first, second] = mean.each_ref().map(|part| wave::smoothed(&whitening.filtered(part), order));
        let window = window(QUIET, length);
        let from = (START - QUIET) as isize;
        let curve = wave::windowed_likeness([&first, &second], from, &window, FINE_REACH);
        let best = wave::highest(&curve);
        let place = wave::top_near(&curve, best);
        let likeness = wave::cut_between(&curve, place, 1)[0].clamp(0.05, 0.9995);
        let whole_lag = best as isize - FINE_REACH as isize;

        let weights = wave::cut(&window, -from, PART);
        let product = |a: &[f32], b: &[f32]| dot(a, &wave::multiplied(b, &weights));
        let second = wave::cut(&second, whole_lag, PART);
        let norms = [&first, &second].map(|wave| product(wave, wave).sqrt().max(1e-15));
        let mut shape = vec![0.0; PART];
        wave::add(&mut shape, &first, 0.5 / norms[0]);
        wave::add(&mut shape, &second, 0.5 / norms[1]);
        // A delay shows as the shape's own slope, less the part of that which a change of gain would give.
        let mut slope = vec![0.0; PART];
        wave::add_from(&mut slope, &shape, 1, 0.5);
        wave::add_from(&mut slope, &shape, -1, -0.5);
        let like_a_gain = product(&slope, &shape) / product(&shape, &shape).max(1e-15);
        wave::add(&mut slope, &shape, -like_a_gain);
        let frequency_squared = product(&slope, &slope).max(1e-9);

        let probe = wave::smoothed(&wave::multiplied(&slope, &weights), order);
        let probe = whitening.for_unfiltered_waves(&probe);
        let later_probe = wave::cut(&probe, -whole_lag, PART);
        let lag_of =
            |hit: &Parts| (dot(&probe, &hit[0]) / norms[0] - dot(&later_probe, &hit[1]) / norms[1]) / frequency_squared;
        let lags: Vec<f32> = hits.iter().map(lag_of).collect();
        let centre = dot(&lags, hit_weights);
        Self {
            lag: place - FINE_REACH as f32,
            mismatch: (1.0 - likeness * likeness) / (likeness * likeness * frequency_squared)
                * (QUIET as f32 / length as f32).sqrt(),
            deviations: lags.iter().map(|lag| lag - centre).collect(),
        }
    }
}
