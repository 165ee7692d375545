//! Generalised cross-correlation with the phase transform, in steps that can be spread over time.

use crate::math::{apex, peak_index, windowed_sinc};
use equidist_fft::{Complex32, ComplexToReal, Fft, RealPlans, RealToComplex};
use multiversion::multiversion;
use std::sync::Arc;

/// The share of the sample rate that is correlated: 16 kHz at 44.1. Converters differ above it.
pub(super) const USEFUL_BAND: f32 = 0.37;

/// The peak is sought in runs of this many lags.
const RUN: usize = 64;

pub struct GccPhat {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    paired: Arc<dyn Fft<f32>>,
    packed: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// The two windowed frames, for the steps. Transforming one spoils it.
    pub(super) frames: [Vec<f32>; 2],
    pub(super) spectra: [Vec<Complex32>; 2],
    /// The weighted cross-spectrum. Inverting it spoils it.
    pub(super) cross: Vec<Complex32>,
    /// The correlation, with negative lags in its upper half.
    pub(super) curve: Vec<f32>,
}

impl GccPhat {
    /// `size` is any power of two.
    pub fn new(size: usize) -> Self {
        let RealPlans { forward, inverse } = equidist_fft::real(size);
        let paired = equidist_fft::complex_forward(size);
        let scratch = forward.get_scratch_len().max(inverse.get_scratch_len()).max(paired.get_inplace_scratch_len());
        Self {
            scratch: vec![Complex32::ZERO; scratch],
            packed: vec![Complex32::ZERO; size],
            paired,
            frames: [(); 2].map(|()| forward.make_input_vec()),
            spectra: [(); 2].map(|()| forward.make_output_vec()),
            cross: forward.make_output_vec(),
            curve: inverse.make_output_vec(),
            forward,
            inverse,
        }
    }

    /// The whole method on two frames: the lag of the largest peak, and its signed height.
    /// Both go through one complex transform, which is quicker than two real ones. `balance`
    /// should bring the second to the first's level, or the rounding of one would swamp the other.
    pub fn correlate(&mut self, frames: [&[f32]; 2], window: &[f32], balance: f32) -> (isize, f32) {
        window_and_pack(frames[0], frames[1], window, balance, &mut self.packed);
        self.paired.process_with_scratch(&mut self.packed, &mut self.scratch);
        whiten(&self.packed, &mut self.cross);
        self.invert();
        let lag = tallest(&self.curve);
        (lag, at_lag(&self.curve, lag) / self.curve.len() as f32)
    }

    /// The last correlation, with negative lags in its upper half.
    pub fn curve(&self) -> &[f32] {
        &self.curve
    }

    pub(super) fn transform(&mut self, channel: usize) {
        // It fails only on buffers of the wrong length, and these came from the plan.
        let _ =
            self.forward.process_with_scratch(&mut self.frames[channel], &mut self.spectra[channel], &mut self.scratch);
    }

    pub(super) fn invert(&mut self) {
        // It reports, and ignores, an imaginary part in the first or last bin.
        let _ = self.inverse.process_with_scratch(&mut self.cross, &mut self.curve, &mut self.scratch);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn window_and_pack(first: &[f32], second: &[f32], window: &[f32], balance: f32, packed: &mut [Complex32]) {
    for (((packed, first), second), weight) in packed.iter_mut().zip(first).zip(second).zip(window) {
        *packed = Complex32::new(first * weight, balance * (second * weight));
    }
}

/// A real signal's spectrum is its own mirror image, which is how the two are told apart.
#[multiversion(targets("x86_64+avx2"))]
fn whiten(packed: &[Complex32], cross: &mut [Complex32]) {
    let phase = |bin: Complex32, mirror: Complex32| {
        phase_and_size(bin + mirror.conj(), Complex32::new(bin.im + mirror.im, mirror.re - bin.re)).0
    };
    cross[0] = phase(packed[0], packed[0]);
    for ((cross, bin), mirror) in cross[1..].iter_mut().zip(&packed[1..]).zip(packed.iter().rev()) {
        *cross = phase(*bin, *mirror);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn highest(curve: &[f32]) -> usize {
    // The bits of a magnitude sort as it does, and a maximum of whole numbers vectorises freely.
    let mut start = 0;
    let mut most = 0;
    for (number, run) in curve.as_chunks::<RUN>().0.iter().enumerate() {
        let mut own = 0;
        for height in run {
            own = own.max(height.abs().to_bits());
        }
        if own > most {
            start = number * RUN;
            most = own;
        }
    }
    start + peak_index(&curve[start..curve.len().min(start + RUN)])
}

/// conj(first) · second as a unit phasor and a magnitude. Both are 0 where either bin is empty.
#[inline(always)]
pub(super) fn phase_and_size(first: Complex32, second: Complex32) -> (Complex32, f32) {
    /// Keeps the fourth power of a bin clear of overflow and of denormals, at any usable level.
    const LIMITS: (f32, f32) = (1e-17, 1e18);
    let product = first.conj() * second;
    let bounded = |part: f32| {
        let part = if part.abs() < LIMITS.1 { part.abs() } else { LIMITS.1 };
        if part > LIMITS.0 { part } else { LIMITS.0 }
    };
    let size = (bounded(product.re).powi(2) + bounded(product.im).powi(2)).sqrt();
    (product * (1.0 / size), size)
}

/// The signed lag of a circular curve's largest magnitude.
pub(super) fn tallest(curve: &[f32]) -> isize {
    let index = highest(curve);
    index as isize - if index < curve.len() / 2 { 0 } else { curve.len() as isize }
}

/// A circular curve's value at a signed lag. Its length is a power of two.
pub(super) fn at_lag(curve: &[f32], lag: isize) -> f32 {
    curve[lag as usize & (curve.len() - 1)]
}

/// Finds the top of a correlation peak between the samples.
pub(super) struct PeakRefiner {
    kernels: [[f32; Self::TAPS]; Self::STEPS],
}

impl PeakRefiner {
    const TAPS: usize = 16;
    const STEPS: usize = 8;

    pub fn new() -> Self {
        let half = (Self::TAPS / 2) as f64;
        let tap = |step: usize, n: usize| {
            windowed_sinc(n as f64 + 1.0 - half - step as f64 / Self::STEPS as f64, half) as f32
        };
        Self { kernels: std::array::from_fn(|step| std::array::from_fn(|n| tap(step, n))) }
    }

    /// The fractional lag and signed height of the peak at a whole `lag` of a circular curve.
    pub fn refine(&self, curve: &[f32], lag: isize) -> (f32, f32) {
        let near: [f32; Self::TAPS + 2] =
            std::array::from_fn(|n| at_lag(curve, lag + n as isize - Self::TAPS as isize / 2));
        let sign = at_lag(curve, lag).signum();
        let fine: [f32; 2 * Self::STEPS + 1] =
            std::array::from_fn(|n| sign * crate::math::dot(&near[n / Self::STEPS..], &self.kernels[n % Self::STEPS]));
        let top = (1..2 * Self::STEPS).max_by(|&a, &b| fine[a].total_cmp(&fine[b])).unwrap_or(Self::STEPS);
        let steps = top as f32 + apex(fine[top - 1], fine[top], fine[top + 1]);
        (lag as f32 - 1.0 + steps / Self::STEPS as f32, sign * fine[top])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_power_of_two_finds_a_circular_shift_and_its_sign() {
        let mut random = fastrand::Rng::with_seed(1);
        for (size, lag, sign) in [(32, 5, 1.0), (1024, -300, -1.0), (131_072, 40_000, 1.0)] {
            let mut gcc = GccPhat::new(size);
            let noise: Vec<f32> = (0..size).map(|_| random.f32() - 0.5).collect();
            let shifted: Vec<f32> = (0..size as isize).map(|n| sign * at_lag(&noise, n - lag)).collect();
            let (found, height) = gcc.correlate([&noise, &shifted], &vec![1.0; size], 1.0);
            assert_eq!(found, lag);
            assert!((height - sign).abs() < 1e-3, "a pure shift has a peak of 1, not {height}");
        }
    }

    #[test]
    fn a_peak_is_found_between_the_samples() {
        for lag in [-3.4f32, 0.0, 0.5, 7.13] {
            let curve: Vec<f32> = (0..128)
                .map(|n| {
                    (1..48).map(|bin| -(std::f32::consts::TAU * bin as f32 * (n as f32 - lag) / 128.0).cos()).sum()
                })
                .collect();
            let (found, height) = PeakRefiner::new().refine(&curve, lag.round() as isize);
            assert!((found - lag).abs() < 0.01 && (height + 47.0).abs() < 0.5, "{lag}: {found}, {height}");
        }
    }
}
