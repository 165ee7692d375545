//! Small numeric routines that several modules share.

use std::f64::consts::PI;

/// Floating-point sums only vectorise when they are written as independent lanes.
const LANES: usize = 16;

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let (a_lanes, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_lanes, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    fold_lanes(sums, |a, b| a + b) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[inline(always)]
fn fold_lanes(lanes: [f32; LANES], join: impl Fn(f32, f32) -> f32) -> f32 {
    let four: [f32; 4] = std::array::from_fn(|n| join(join(lanes[n], lanes[n + 4]), join(lanes[n + 8], lanes[n + 12])));
    join(join(four[0], four[2]), join(four[1], four[3]))
}

#[inline(always)]
pub fn energy(samples: &[f32]) -> f32 {
    dot(samples, samples)
}

#[inline(always)]
pub fn power(samples: &[f32]) -> f32 {
    energy(samples) / samples.len().max(1) as f32
}

/// The energy of their difference, over the length of the shorter.
#[inline(always)]
pub fn distance(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let (a_lanes, a_rest) = a[..length].as_chunks::<8>();
    let (b_lanes, b_rest) = b[..length].as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..8 {
            sums[lane] += (a[lane] - b[lane]).powi(2);
        }
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).powi(2)).sum::<f32>()
}

/// The energy of the differences from each sample to the next.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub fn slope_energy(samples: &[f32]) -> f32 {
    distance(samples.get(1..).unwrap_or_default(), samples)
}

/// The largest magnitude. NaN is passed over.
#[inline(always)]
pub fn peak(samples: &[f32]) -> f32 {
    let larger = |most: f32, next: f32| if next > most { next } else { most };
    let (lanes, rest) = samples.as_chunks::<LANES>();
    let mut peaks = [0.0; LANES];
    for chunk in lanes {
        for lane in 0..LANES {
            peaks[lane] = larger(peaks[lane], chunk[lane].abs());
        }
    }
    rest.iter().fold(fold_lanes(peaks, larger), |most, sample| larger(most, sample.abs()))
}

/// Where the largest magnitude is.
#[inline(always)]
pub fn peak_index(samples: &[f32]) -> usize {
    let highest = peak(samples);
    let holds_it = |chunk: &[f32]| chunk.iter().fold(false, |found, sample| found | (sample.abs() == highest));
    let start = samples.chunks(LANES).position(holds_it).unwrap_or(0) * LANES;
    start + samples[start..].iter().position(|sample| sample.abs() == highest).unwrap_or(0)
}

/// Normalised correlation, from -1 to 1; 0 if either side is silent.
#[inline(always)]
pub fn similarity(a: &[f32], b: &[f32]) -> f32 {
    dot(a, b) / (energy(a).sqrt() * energy(b).sqrt()).max(f32::MIN_POSITIVE)
}

/// Adds `samples` to `sums` at a gain, over the length of the shorter. It is for long runs.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub fn accumulate(sums: &mut [f32], samples: &[f32], gain: f32) {
    for (sum, sample) in sums.iter_mut().zip(samples) {
        *sum += gain * sample;
    }
}

/// Fills `out` with the dot product of `taps` and each run of `samples` in turn: a filter whose
/// last tap is on the newest sample.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub fn correlate(taps: &[f32], samples: &[f32], out: &mut [f32]) {
    // The longest runs keep the most adders busy. Each sum adds up in the same order, so to the same bits.
    let mut done = correlate_in_runs::<64>(taps, samples, out);
    done += correlate_in_runs::<32>(taps, &samples[done..], &mut out[done..]);
    done += correlate_in_runs::<8>(taps, &samples[done..], &mut out[done..]);
    correlate_in_runs::<1>(taps, &samples[done..], &mut out[done..]);
}

/// Gives how much of `out` it has filled.
#[inline(always)]
fn correlate_in_runs<const RUN: usize>(taps: &[f32], samples: &[f32], out: &mut [f32]) -> usize {
    let runs = out.as_chunks_mut::<RUN>().0;
    for (number, run) in runs.iter_mut().enumerate() {
        let mut sums = [0.0; RUN];
        for (tap, window) in taps.iter().zip(samples[number * RUN..].array_windows::<RUN>()) {
            for lane in 0..RUN {
                sums[lane] += tap * window[lane];
            }
        }
        *run = sums;
    }
    runs.len() * RUN
}

/// Fills `out` at half the rate of `line`, which has four samples more than twice as many. The filter is binomial.
#[multiversion::multiversion(targets("x86_64+avx2"))]
pub fn halve_rate(line: &[f32], out: &mut [f32]) {
    let pairs = line.as_chunks::<2>().0;
    for (((out, early), middle), late) in out.iter_mut().zip(pairs).zip(&pairs[1..]).zip(&pairs[2..]) {
        *out = (early[0] + late[1] + 5.0 * (early[1] + late[0]) + 10.0 * (middle[0] + middle[1])) / 32.0;
    }
}

/// The apex of the parabola through three evenly spaced values, in steps from the middle one.
pub fn apex(before: f32, at: f32, after: f32) -> f32 {
    let bend = before - 2.0 * at + after;
    if bend == 0.0 { 0.0 } else { (0.5 * (before - after) / bend).clamp(-1.0, 1.0) }
}

/// A sinc under a Blackman window that ends `half_width` samples either side of its centre.
pub fn windowed_sinc(from_centre: f64, half_width: f64) -> f64 {
    if from_centre == 0.0 {
        return 1.0;
    }
    let turn = (PI * (from_centre / half_width).clamp(-1.0, 1.0)).cos();
    (PI * from_centre).sin() / (PI * from_centre) * (0.34 + 0.5 * turn + 0.16 * turn * turn)
}

/// Sorts `values` and gives their median; 0 if there are none.
pub fn median(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    match values.len() {
        0 => 0.0,
        count => (values[(count - 1) / 2] + values[count / 2]) / 2.0,
    }
}

/// The same for single precision. It only partly sorts them.
pub fn median_f32(values: &mut [f32]) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    let is_even = values.len().is_multiple_of(2);
    let (lower, &mut middle, _) = values.select_nth_unstable_by(values.len() / 2, f32::total_cmp);
    if is_even { (lower.iter().copied().fold(f32::MIN, f32::max) + middle) / 2.0 } else { middle }
}

/// The value that is this share of the way from the least to the greatest, by rank. There is at least one.
pub fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    let place = share * (values.len() - 1) as f32;
    let [below, above] = [place.floor(), place.ceil()].map(|at| values[at as usize]);
    below + place.fract() * (above - below)
}

/// Of values and their weights. It sorts them.
pub fn weighted_median(votes: &mut [(f64, f32)]) -> Option<f64> {
    votes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = votes.iter().map(|(_, weight)| weight).sum::<f32>() / 2.0;
    let is_past_the_middle = |(_, weight): &&(f64, f32)| {
        left -= weight;
        left <= 0.0
    };
    votes.iter().find(is_past_the_middle).map(|(value, _)| *value)
}

/// Of a normal distribution: its standard deviation over the median distance from its middle.
pub const DEVIATIONS_PER_MEDIAN_DISTANCE: f64 = 1.4826;

/// The standard deviation, from the changes from one value to the next, which a step hardly affects.
pub fn scatter_between_neighbours(values: &[f64]) -> f64 {
    const MEDIAN_CHANGE_IN_DEVIATIONS: f64 = 0.95;
    median(&mut values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).collect::<Vec<_>>())
        / MEDIAN_CHANGE_IN_DEVIATIONS
}

/// A mean and standard deviation that stray values do not move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RobustMean {
    pub mean: f64,
    pub spread: f64,
    pub kept: usize,
}

impl RobustMean {
    /// Leaves out what is over three deviations, and over `always_within`, from the median.
    /// `values` is used as scratch space.
    pub fn of(values: &mut [f64], always_within: f64) -> Self {
        let centre = median(values);
        values.iter_mut().for_each(|value| *value -= centre);
        values.sort_unstable_by(|a, b| a.abs().total_cmp(&b.abs()));
        let Some(middle) = values.get(values.len() / 2) else { return Self::default() };
        let limit = (3.0 * DEVIATIONS_PER_MEDIAN_DISTANCE * middle.abs()).max(always_within);
        let kept = &values[..values.partition_point(|value| value.abs() <= limit)];
        let shift = kept.iter().sum::<f64>() / kept.len().max(1) as f64;
        let squares: f64 = kept.iter().map(|value| (value - shift).powi(2)).sum();
        Self { mean: centre + shift, spread: (squares / (kept.len().max(2) - 1) as f64).sqrt(), kept: kept.len() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lane_sums_agree_with_plain_ones_at_every_length() {
        for length in 1..70 {
            let ramp: Vec<f32> = (0..length).map(|n| -(n as f32)).collect();
            assert_eq!(energy(&ramp), ramp.iter().map(|x| x * x).sum::<f32>());
            assert_eq!(slope_energy(&ramp), (length - 1) as f32);
            assert_eq!((peak(&ramp), peak_index(&ramp)), ((length - 1) as f32, length - 1));
        }
    }

    #[test]
    fn one_stray_value_does_not_move_a_robust_mean() {
        let found = RobustMean::of(&mut [9.0, 10.0, 11.0, 10.0, 40.0], 0.0);
        assert_eq!((found.mean, found.kept), (10.0, 4));
        assert!((found.spread - (2.0f64 / 3.0).sqrt()).abs() < 1e-12);
    }

    #[test]
    fn apex_finds_the_top_of_a_parabola() {
        let at = |x: f32| 5.0 - (x - 0.25).powi(2);
        assert!((apex(at(-1.0), at(0.0), at(1.0)) - 0.25).abs() < 1e-6);
    }

    #[test]
    fn a_quantile_may_lie_between_two_values() {
        assert_eq!(quantile(vec![50.0, 10.0, 30.0, 20.0], 0.25), 17.5);
        assert_eq!(quantile(vec![7.0], 0.25), 7.0);
    }

    #[test]
    fn a_light_vote_does_not_move_the_median() {
        assert_eq!(weighted_median(&mut [(300.0, 1.0), (110.0, 3.0), (-50.0, 1.0), (112.0, 2.0)]), Some(110.0));
        assert_eq!(weighted_median(&mut []), None);
    }
}
