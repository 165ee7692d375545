//! Short stretches of a tape, and how they are compared.

use crate::math::{apex, correlate, energy};

/// The points from the fractional place `from` on. The bands are smooth enough for a cubic.
/// Outside `points` there is silence.
pub fn cut<const N: usize>(points: &[f32], from: f32) -> [f32; N] {
    let (whole, t) = (from.floor() as isize - 1, from - from.floor());
    let taps = [
        -t * (t - 1.0) * (t - 2.0) / 6.0,
        (t + 1.0) * (t - 1.0) * (t - 2.0) / 2.0,
        -(t + 1.0) * t * (t - 2.0) / 2.0,
        (t + 1.0) * t * (t - 1.0) / 6.0,
    ];
    let mut out = [0.0; N];
    let first = (-whole).clamp(0, N as isize);
    let end = (points.len() as isize - whole - 3).clamp(first, N as isize);
    if first < end {
        correlate(&taps, &points[(whole + first) as usize..], &mut out[first as usize..end as usize]);
    }
    out
}

/// Scales it to an energy of 1, and gives the size that it had.
pub fn normalise(wave: &mut [f32]) -> f32 {
    let size = energy(wave).sqrt().max(1e-15);
    wave.iter_mut().for_each(|point| *point /= size);
    size
}

pub fn add(sum: &mut [f32], wave: &[f32], weight: f32) {
    sum.iter_mut().zip(wave).for_each(|(sum, point)| *sum += weight * point);
}

/// A binomial filter, centred. `order` is even.
pub fn smooth<const N: usize>(wave: &[f32; N], order: usize) -> [f32; N] {
    let mut taps = vec![0.5f32.powi(order as i32); order + 1];
    for n in 1..=order {
        taps[n] = taps[n - 1] * (order + 1 - n) as f32 / n as f32;
    }
    let mut out = [0.0; N];
    correlate(&taps, wave, &mut out[order / 2..N - order / 2]);
    out
}

/// Turns slopes partly back into the wave, which lifts the low end.
pub fn deepened<const N: usize>(slopes: &[f32; N], memory: f32) -> [f32; N] {
    let mut level = 0.0;
    slopes.map(|slope| {
        level = memory * level + slope;
        level
    })
}

/// Where the top of a curve is, between its points, if it is near `at`.
pub fn top_near(curve: &[f32], at: usize) -> f32 {
    match curve.get(at.wrapping_sub(1)..at + 2) {
        Some(&[before, top, after]) => at as f32 + apex(before, top, after),
        _ => at as f32,
    }
}

/// Where the largest value is.
pub fn highest(curve: impl IntoIterator<Item = f32>) -> usize {
    curve.into_iter().enumerate().fold((0, f32::MIN), |best, next| if next.1 > best.1 { next } else { best }).0
}

/// A stretch of sound that templates of one width are slid along, to `SHIFTS` places.
pub struct Search<'a, const SHIFTS: usize> {
    points: &'a [f32],
    /// One over the size of the sound under the template at each place.
    scales: [f32; SHIFTS],
}

impl<'a, const SHIFTS: usize> Search<'a, SHIFTS> {
    pub fn new(points: &'a [f32], width: usize) -> Self {
        let least = 1e-6 * f64::from(energy(&points[..width + SHIFTS - 1])) + 1e-30;
        let square = |at: usize| f64::from(points[at]).powi(2);
        let mut running: f64 = (0..width - 1).map(square).sum();
        let sizes: [f32; SHIFTS] = std::array::from_fn(|shift| {
            running += square(shift + width - 1);
            let size = running.max(least) as f32;
            running -= square(shift);
            size
        });
        Self { points, scales: sizes.map(|size| 1.0 / size.sqrt()) }
    }

    /// The normalised correlation at each place, from -1 to 1.
    pub fn likeness(&self, template: &[f32]) -> [f32; SHIFTS] {
        let (mut curve, scale) = ([0.0; SHIFTS], 1.0 / energy(template).sqrt().max(1e-15));
        correlate(template, self.points, &mut curve);
        curve.iter_mut().zip(&self.scales).for_each(|(product, own)| *product *= own * scale);
        curve
    }
}
