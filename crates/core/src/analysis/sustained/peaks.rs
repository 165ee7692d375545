//! Picks the sources out of a correlation curve, and leaves out reflections and side lobes.

use crate::analysis::MAX_SOURCES;
use crate::analysis::gcc_phat::at_lag;
use crate::math::{DEVIATIONS_PER_MEDIAN_DISTANCE, peak_index};
use crate::units::RANGE_BASE_SAMPLES;

/// A peak's own side lobes lie within this many samples of it.
const LOBES: isize = 12;
const RANGE: isize = RANGE_BASE_SAMPLES as isize;
/// How many peaks are looked at in the search for further sources.
const CANDIDATES: usize = 8;
/// A twentieth of what broadband noise gives. Without it a few bins of a clean tone would look sure.
const LEAST_NOISE: f32 = 2.5;

/// An inverted twin of this relative height marks a reflection. Lower loses faint sources to chance.
const REFLECTION_TWIN: f32 = 0.18;
/// An upright twin of this relative height marks a side lobe.
const LOBE_TWIN: f32 = 0.6;
/// A further source needs this share of a stronger one's height, since late reflections reach it,
const FAINTEST_SHARE: f32 = 0.15;
/// or this share if it lies farther out on the same side, where the far microphone's reflections are,
const FAINTEST_SHARE_BEYOND: f32 = 0.3;
/// and this share of the least height on top, since noise can hide a reflection's twin.
const NOISE_ALLOWANCE: f32 = 0.6;

/// The standard deviation of the curve where it has no peak.
pub fn noise(curve: &[f32]) -> f32 {
    let mut sizes: [u32; 256] = std::array::from_fn(|n| at_lag(curve, 4 * n as isize - RANGE).abs().to_bits());
    // Floats that are not negative sort as their bits do.
    DEVIATIONS_PER_MEDIAN_DISTANCE as f32 * f32::from_bits(*sizes.select_nth_unstable(128).1) + LEAST_NOISE
}

/// The lag of the largest value within `reach` of `lag`, with the sign of `sign`.
pub fn top_near(curve: &[f32], lag: isize, reach: isize, sign: f32) -> isize {
    (lag - reach..=lag + reach)
        .max_by(|&a, &b| (sign * at_lag(curve, a)).total_cmp(&(sign * at_lag(curve, b))))
        .unwrap_or(lag)
}

/// Whether the peak at `lag` stands in a row of peaks, with one of `share` of its height on each side.
pub fn repeats(curve: &[f32], lag: isize, share: f32) -> bool {
    let is_tall = |at: isize| at_lag(curve, at).abs() > share * at_lag(curve, lag).abs();
    (LOBES..RANGE).any(|period| is_tall(lag + period) && (-1..=1).any(|step| is_tall(lag - period + step)))
}

/// The lags of the sources that stand over `least`, strongest first.
pub fn sources(curve: &[f32], least: f32) -> [Option<isize>; MAX_SOURCES] {
    let mut left: [f32; 2 * RANGE_BASE_SAMPLES + 1] = std::array::from_fn(|n| at_lag(curve, n as isize - RANGE));
    let mut found = [None; MAX_SOURCES];
    let mut count = 0;
    for _ in 0..CANDIDATES {
        let index = peak_index(&left);
        let lag = index as isize - RANGE;
        let height = left[index].abs();
        if height < least || count == MAX_SOURCES {
            break;
        }
        left[(lag + RANGE - LOBES).max(0) as usize..=(lag + RANGE + LOBES).min(2 * RANGE) as usize].fill(0.0);
        if !found.iter().flatten().any(|&source| belongs_to(curve, lag, source, least)) {
            found[count] = Some(lag);
            count += 1;
        }
    }
    found
}

/// Whitening gives a reflection in one channel an inverted twin on the other side of its source's peak.
/// A side lobe has an upright one. Another source has none.
fn belongs_to(curve: &[f32], lag: isize, source: isize, least: f32) -> bool {
    let height = at_lag(curve, lag);
    let twins = [-1, 0, 1].map(|step| at_lag(curve, 2 * source - lag + step) / height);
    let share = if (lag - source) * source > 0 { FAINTEST_SHARE_BEYOND } else { FAINTEST_SHARE };
    twins.iter().any(|&twin| twin <= -REFLECTION_TWIN || twin >= LOBE_TWIN)
        || height.abs() < share * at_lag(curve, source).abs() + NOISE_ALLOWANCE * least
}

/// The curve around `lag`, filtered by the peak's own shape, with `lag` moved to 0. That takes
/// the noise out of the bands where a dull source has nothing to say.
pub fn matched(curve: &[f32], lag: isize) -> [f32; 32] {
    const HALF: isize = 8;
    let sign = at_lag(curve, lag).signum();
    let tap = |step: isize| {
        sign * (at_lag(curve, lag + step) + at_lag(curve, lag - step)) * (1.0 - step.abs() as f32 / HALF as f32)
    };
    let taps: [f32; 2 * HALF as usize] = std::array::from_fn(|n| tap(n as isize - HALF));
    std::array::from_fn(|n| {
        let at = lag + if n < 16 { n as isize } else { n as isize - 32 };
        taps.iter().zip(-HALF..).map(|(tap, step)| tap * at_lag(curve, at + step)).sum()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_faint_peak_is_a_source_unless_it_lies_where_reflections_do() {
        for (lag, is_source) in [(-100, true), (30, true), (300, false)] {
            let mut curve = vec![0.0; 4096];
            curve[90] = 1.0;
            curve[lag as usize % 4096] = 0.26;
            assert_eq!(sources(&curve, 0.05)[..2], [Some(90), is_source.then_some(lag)]);
        }
    }
}
