//! Noise, delays and mixing.

use crate::math::windowed_sinc;
use equidist_fft::RealPlans;
use fastrand::Rng;
use std::cell::RefCell;
use std::collections::BTreeMap;

/// Normally distributed, with a deviation of 1.
pub fn gaussian(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

pub fn white(random: &mut Rng, length: usize, rms: f32) -> Vec<f32> {
    (0..length).map(|_| (random.f32() + random.f32() + random.f32() - 1.5) * 2.0 * rms).collect()
}

/// Low-passed noises an octave and a half apart add up to a slope of 3 dB an octave.
pub fn pink(random: &mut Rng, length: usize, rms: f32) -> Vec<f32> {
    let mut noise = vec![0.0; length];
    for corner in [1.0f32, 0.35, 0.12, 0.04, 0.014, 0.005] {
        let mut state = 0.0;
        for (out, sample) in noise.iter_mut().zip(white(random, length, ((2.0 - corner) / corner / 6.0).sqrt() * rms)) {
            state += corner * (sample - state);
            *out += state;
        }
    }
    noise
}

/// Adds `sound` into `track` from `start` on, as far as it fits.
pub fn add(track: &mut [f32], start: usize, sound: &[f32], gain: f32) {
    track.iter_mut().skip(start).zip(sound).for_each(|(out, sample)| *out += gain * sample);
}

/// Adds an impulse at a fractional place.
pub fn add_impulse(response: &mut [f32], at_samples: f64, gain: f64, half_width: usize) {
    let first = (at_samples as usize + 1).saturating_sub(half_width);
    for (n, out) in response.iter_mut().enumerate().skip(first).take(2 * half_width) {
        *out += (gain * windowed_sinc(n as f64 - at_samples, half_width as f64)) as f32;
    }
}

/// The whole convolution.
pub fn convolved(sound: &[f32], response: &[f32]) -> Vec<f32> {
    thread_local!(static PLANS: RefCell<BTreeMap<usize, RealPlans<f32>>> = RefCell::default());
    let length = sound.len() + response.len();
    let size = length.next_power_of_two();
    let RealPlans { forward, inverse } =
        PLANS.with_borrow_mut(|plans| plans.entry(size).or_insert_with(|| equidist_fft::real(size)).clone());
    let [mut spectrum, filter] = [sound, response].map(|samples| {
        let mut padded = forward.make_input_vec();
        let mut spectrum = forward.make_output_vec();
        padded[..samples.len()].copy_from_slice(samples);
        forward.process(&mut padded, &mut spectrum).expect("the buffers come from the plan");
        spectrum
    });
    spectrum.iter_mut().zip(filter).for_each(|(bin, gain)| *bin *= gain / size as f32);
    let mut out = inverse.make_output_vec();
    inverse.process(&mut spectrum, &mut out).expect("the buffers come from the plan");
    out.truncate(length);
    out
}

/// Later by any fraction of a sample, or earlier if negative, and just as long.
pub fn delayed(sound: &[f32], delay_samples: f64) -> Vec<f32> {
    const HALF_WIDTH: usize = 64;
    let lead = HALF_WIDTH + (-delay_samples).max(0.0).ceil() as usize;
    let mut response = vec![0.0; lead + delay_samples.max(0.0) as usize + HALF_WIDTH + 1];
    add_impulse(&mut response, lead as f64 + delay_samples, 1.0, HALF_WIDTH);
    convolved(sound, &response)[lead..][..sound.len()].to_vec()
}
