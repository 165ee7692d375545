//! Short stretches of one band, and how they are cut, filtered and compared.

use crate::math::{apex, correlate, dot, energy};

/// `length` samples from `from` on. Outside `wave` there is silence.
pub fn cut(wave: &[f32], from: isize, length: usize) -> Vec<f32> {
    let mut part = vec![0.0; length];
    add_from(&mut part, wave, from, 1.0);
    part
}

/// The same from a fractional place, by cubic Lagrange interpolation. The bands are smooth enough for that.
pub fn cut_between(wave: &[f32], from: f32, length: usize) -> Vec<f32> {
    let t = from - from.floor();
    let taps = [
        -t * (t - 1.0) * (t - 2.0) / 6.0,
        (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0,
        -(t + 1.0) * t * (t - 2.0) / 2.0,
        (t + 1.0) * t * (t - 1.0) / 6.0,
    ];
    let mut part = vec![0.0; length];
    correlate(&taps, &cut(wave, from.floor() as isize - 1, length + 3), &mut part);
    part
}

pub fn add(sum: &mut [f32], wave: &[f32], gain: f32) {
    for (sum, sample) in sum.iter_mut().zip(wave) {
        *sum += gain * sample;
    }
}

/// Adds `wave` from `from` on, which may be before its start.
pub fn add_from(sum: &mut [f32], wave: &[f32], from: isize, gain: f32) {
    let skipped = ((-from).max(0) as usize).min(sum.len());
    let from = (from.max(0) as usize).min(wave.len());
    add(&mut sum[skipped..], &wave[from..], gain);
}

pub fn scale(wave: &mut [f32], gain: f32) {
    for sample in wave {
        *sample *= gain;
    }
}

pub fn multiplied(wave: &[f32], weights: &[f32]) -> Vec<f32> {
    wave.iter().zip(weights).map(|(sample, weight)| sample * weight).collect()
}

/// The square root of its energy, and never 0.
pub fn norm(wave: &[f32]) -> f32 {
    energy(wave).sqrt().max(1e-15)
}

/// With an energy of 1.
pub fn normalised(mut wave: Vec<f32>) -> Vec<f32> {
    let gain = 1.0 / norm(&wave);
    scale(&mut wave, gain);
    wave
}

/// A centred binomial low-pass, which does not ring before an attack. It is 3 dB down at about
/// 0.265 / √order of the sample rate. `order` is even.
pub fn smoothed(wave: &[f32], order: usize) -> Vec<f32> {
    let mut taps = vec![0.5f32.powi(order as i32); order + 1];
    for n in 1..=order {
        taps[n] = taps[n - 1] * (order + 1 - n) as f32 / n as f32;
    }
    let mut out = vec![0.0; wave.len()];
    correlate(&taps, &cut(wave, -(order as isize) / 2, wave.len() + order), &mut out);
    out
}

/// y[n] = memory · y[n − 1] + x[n]. It turns slopes back into the wave, above (1 − memory) / 2π of the sample rate.
pub fn integrated(mut slopes: Vec<f32>, memory: f32) -> Vec<f32> {
    let mut level = 0.0;
    for slope in &mut slopes {
        level = memory * level + *slope;
        *slope = level;
    }
    slopes
}

/// The place of the largest value.
pub fn highest(curve: &[f32]) -> usize {
    let mut best = (0, f32::NEG_INFINITY);
    for (at, &value) in curve.iter().enumerate() {
        if value > best.1 {
            best = (at, value);
        }
    }
    best.0
}

/// Where the top of a curve lies between its samples, if it is near `at`.
pub fn top_near(curve: &[f32], at: usize) -> f32 {
    match curve.get(at.wrapping_sub(1)..at + 2) {
        Some(&[before, top, after]) => at as f32 + apex(before, top, after),
        _ => at as f32,
    }
}

/// The normalised correlation of two waves under a window that starts at `from`, for each lag of the second from
/// `-reach` to `reach`: Σ w·a·b / √(Σ w·a² · Σ w·b²). Each wave is slid along the other in turn, so the result
/// is the same whichever is first.
pub fn windowed_likeness(waves: [&[f32]; 2], from: isize, window: &[f32], reach: usize) -> Vec<f32> {
    let lags = 2 * reach + 1;
    // `correlate` is quickest on whole runs.
    let padded = lags.next_multiple_of(32);
    let slide = |still: &[f32], moving: &[f32]| {
        let still = cut(still, from, window.len());
        let weighted = multiplied(&still, window);
        let around = cut(moving, from - reach as isize, window.len() + padded);
        let mut products = vec![0.0; padded];
        let mut energies = vec![0.0; padded];
        correlate(&weighted, &around, &mut products);
        correlate(window, &multiplied(&around, &around), &mut energies);
        let still_energy = dot(&weighted, &still);
        for (product, energy) in products.iter_mut().zip(energies) {
            *product /= (still_energy * energy).sqrt().max(1e-18);
        }
        products
    };
    let forward = slide(waves[0], waves[1]);
    let backward = slide(waves[1], waves[0]);
    (0..lags).map(|lag| (forward[lag] + backward[lags - 1 - lag]) / 2.0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pulse(at: f32) -> Vec<f32> {
        (0..100).map(|n| (-((n as f32 - at) / 4.0).powi(2)).exp()).collect()
    }

    #[test]
    fn a_cut_is_silent_outside_the_wave_and_may_start_between_samples() {
        assert_eq!(cut(&[1.0, 2.0], -1, 4), [0.0, 1.0, 2.0, 0.0]);
        assert_eq!(cut(&[1.0, 2.0], 5, 2), [0.0, 0.0]);
        let moved = cut_between(&pulse(50.0), 2.3, 100);
        assert!(moved.iter().zip(pulse(47.7)).all(|(found, wanted)| (found - wanted).abs() < 0.002));
    }

    #[test]
    fn smoothing_delays_nothing_and_keeps_the_area() {
        let smooth = smoothed(&pulse(50.0), 20);
        assert_eq!(highest(&smooth), 50);
        assert!((smooth.iter().sum::<f32>() - pulse(50.0).iter().sum::<f32>()).abs() < 1e-4);
    }

    #[test]
    fn the_likeness_peaks_at_the_lag_whichever_wave_is_first() {
        let early = pulse(50.0);
        let late = pulse(53.4);
        for (waves, wanted) in [([&early[..], &late], 3.4), ([&late[..], &early], -3.4)] {
            let curve = windowed_likeness(waves, 30, &[1.0; 45], 8);
            assert!((top_near(&curve, highest(&curve)) - 8.0 - wanted).abs() < 0.02);
        }
    }
}
