//! Times the first wave of a drum's mean. Cymbals average out of it, and so does most of the treble,
//! so it takes a longer look than the strike method does.

use super::hit::{LEAD, Slopes, WIDTH};
use super::mean::{Member, line_up, mean, roughness, strays, weigh};
use super::wave::{self, highest, top_near};
use super::window::{FARTHEST, Window};
use crate::math::{dot, energy, median, peak, peak_index};
use crate::units::Polarity;

/// Everything here is in middle points. The body is matched for this long after it is under way,
const BODY: usize = 70;
/// at up to this far either way.
const BODY_REACH: usize = FARTHEST;
/// The body is under way when this share of its energy has come.
const UNDER_WAY: f32 = 0.05;
/// Two microphones hear a drum's body at least this alike, and better so than half a cycle on.
const LEAST_BODY_LIKENESS: f32 = 0.75;
const LEAST_BODY_MARGIN: f32 = 0.02;
/// The first wave starts at most this long before the body, and is at least this share of it.
const EARLIEST: usize = 45;
const FIRST_SHARE: f32 = 0.15;
/// It is timed in windows of these multiples of its own rise, with this much quiet before it.
const LOOKS: [f32; 3] = [0.9, 1.25, 1.7];
const QUIET: usize = 22;
const REACH: usize = 9;
/// The smoothing of the search, and of the timing, where it grows with the rise. The least keeps up to about 650 Hz.
const SMOOTHING: usize = 16;
const LEAST_SMOOTHING: usize = 20;
const MOST_SMOOTHING: usize = 48;
/// The error that is feared of two waves with nothing in common.
const UNLIKE_DOUBT: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct FirstWave {
    /// How much later it is in the second channel's slopes.
    pub lag: f32,
    pub polarity: Polarity,
    /// The standard error of that.
    pub doubt: f32,
    /// How much single hits differ, noise included.
    pub spread: f32,
    /// Where it starts in the first channel's slopes.
    pub start: usize,
    /// Whether the bodies leave no doubt about which cycle is which.
    pub is_matched: bool,
    pub is_hiss: bool,
}

pub fn time(members: &mut [Member], is_washed_kick: bool) -> FirstWave {
    let rough_weights = weigh(members.iter().map(|member| member.wash).collect(), 0.1);
    line_up(members, &rough_weights);
    let rough = mean(members, &rough_weights);
    let body = Body::of(&rough);
    // A cymbal that is struck just after the drum does the first wave no harm, so hits are weighed again there.
    let mut weights = weigh(roughness(members, body.lag, body.first_rise(&rough).start), 0.01);
    let (mut means, smoothest) = (mean(members, &weights), weights.clone());
    for _ in 0..2 {
        weights = weigh(strays(members, &weights, &means, body.lag, body.first_rise(&means).start), 0.001);
        means = mean(members, &weights);
    }
    // A kick is so faint under cymbals that some hits are near the mean by chance, so both weighings count.
    if is_washed_kick {
        weights = weigh(
            weights.iter().zip(&smoothest).map(|(own, other)| 1.0 / (own * other).sqrt().max(1e-12)).collect(),
            0.0,
        );
        means = mean(members, &weights);
    }
    let rise = body.first_rise(&means);
    let order = rise.len().clamp(LEAST_SMOOTHING, MOST_SMOOTHING) / 2 * 2;
    let whole = body.lag.round();
    let first = wave::smooth(&means[0], order);
    let second = wave::cut::<WIDTH>(&wave::smooth(&means[1], order), whole).map(|slope| slope * body.polarity.sign());
    let windows = LOOKS.map(|look| Window::new(rise.start - QUIET, QUIET, (look * rise.len() as f32) as usize + REACH));
    let looks = windows.each_ref().map(|window| {
        let curve: [f32; 2 * REACH + 1] = window.matches(&first, &second);
        (whole + top_near(&curve, highest(curve)) - REACH as f32, curve[highest(curve)].clamp(0.0, 1.0))
    });
    let average = |part: &dyn Fn(&(f32, f32)) -> f32| looks.iter().map(part).sum::<f32>() / LOOKS.len() as f32;
    let lag = average(&|look| look.0);
    let errors = errors(members, &means, &windows[1], order, lag, body.polarity);
    let centre = dot(&errors, &weights);
    let strays = || errors.iter().zip(&weights).map(|(error, &weight)| (error - centre, weight));
    // What leaving each hit out would do, as in a jackknife; and what the length of the look does.
    let noise: f32 = strays().map(|(stray, weight)| (weight * stray / (1.0 - weight).max(0.1)).powi(2)).sum();
    let of_looks =
        average(&|&(own, likeness)| (own - lag).powi(2) + UNLIKE_DOUBT.powi(2) * (1.0 - likeness * likeness));
    FirstWave {
        lag,
        polarity: body.polarity,
        doubt: (noise + of_looks).sqrt(),
        spread: strays().map(|(stray, weight)| weight * stray * stray).sum::<f32>().sqrt(),
        start: rise.start,
        is_matched: body.is_matched,
        is_hiss: is_hiss(&means[0], rise.start as f32),
    }
}

/// Whether the 2 ms from `start` on are as rough as noise is.
pub fn is_hiss(slopes: &Slopes, start: f32) -> bool {
    let part = wave::cut::<32>(slopes, start - 6.0);
    part.array_windows().map(|[before, after]| (after - before).powi(2)).sum::<f32>() > 1.3 * energy(&part)
}

/// How far each hit's own lag is from the mean's, to first order.
fn errors(
    members: &[Member],
    means: &[Slopes; 2],
    window: &Window,
    order: usize,
    lag: f32,
    polarity: Polarity,
) -> Vec<f32> {
    const SPAN: usize = 192;
    let from = window.from as isize - order as isize;
    let shapes = [(0, 0.0, 1.0), (1, lag, polarity.sign())].map(|(channel, later, sign)| {
        wave::smooth(&wave::cut::<SPAN>(&means[channel], from as f32 + later), order).map(|slope| slope * sign)
    });
    let mut weights = [0.0; SPAN];
    wave::add(&mut weights[order..], &window.weights, 1.0);
    let product = |a: &[f32; SPAN], b: &[f32; SPAN]| dot(a, &std::array::from_fn::<_, SPAN, _>(|n| b[n] * weights[n]));
    let sizes = shapes.each_ref().map(|shape| product(shape, shape).sqrt().max(1e-15));
    let shape: [f32; SPAN] = std::array::from_fn(|n| (shapes[0][n] / sizes[0] + shapes[1][n] / sizes[1]) / 2.0);
    // A delay shows as the shape's own slope, less the part of that which a change of gain would give.
    let mut slope: [f32; SPAN] = std::array::from_fn(|n| (shape[(n + 1).min(SPAN - 1)] - shape[n.max(1) - 1]) / 2.0);
    let gain = product(&slope, &shape) / product(&shape, &shape).max(1e-15);
    wave::add(&mut slope, &shape, -gain);
    let scale = 1.0 / product(&slope, &slope).max(1e-15);
    let probe = wave::smooth::<SPAN>(&std::array::from_fn(|n| scale * slope[n] * weights[n]), order);
    let later_probe = wave::cut::<SPAN>(&probe, lag.floor() - lag);
    let error = |member: &Member| {
        dot(&probe, &member.part::<SPAN>(0, from)) / sizes[0]
            - polarity.sign() * dot(&later_probe, &member.part::<SPAN>(1, from + lag.floor() as isize)) / sizes[1]
    };
    members.iter().map(error).collect()
}

/// The first few milliseconds, which tell the polarity and the lag to within a fraction of a cycle.
struct Body {
    lag: f32,
    polarity: Polarity,
    is_matched: bool,
    /// In the first channel.
    under_way: usize,
}

impl Body {
    fn of(means: &[Slopes; 2]) -> Self {
        let waves = means.each_ref().map(|mean| wave::deepened(&wave::smooth(mean, SMOOTHING), 0.9));
        let [first, second] = waves.each_ref().map(under_way);
        let apart = second as f32 - first as f32;
        let curve: [f32; 2 * BODY_REACH + 1] =
            Window::new(first - 80, 80 + BODY - 40, 40).matches(&waves[0], &wave::cut(&waves[1], apart));
        let (sizes, best) = (curve.map(f32::abs), peak_index(&curve));
        let tops = (1..2 * BODY_REACH).filter(|&at| at != best && sizes[at] >= sizes[at - 1].max(sizes[at + 1]));
        let rival = tops.map(|at| sizes[at]).fold(0.0, f32::max);
        Self {
            lag: apart + top_near(&sizes, best) - BODY_REACH as f32,
            polarity: Polarity::of(curve[best]),
            is_matched: sizes[best] > LEAST_BODY_LIKENESS && sizes[best] - rival > LEAST_BODY_MARGIN,
            under_way: first,
        }
    }

    /// From the start of the first wave to its top, in the first channel.
    fn first_rise(&self, means: &[Slopes; 2]) -> std::ops::Range<usize> {
        let mut both = wave::smooth(&means[0], SMOOTHING);
        let mut second = wave::cut::<WIDTH>(&wave::smooth(&means[1], SMOOTHING), self.lag);
        [&mut both, &mut second].into_iter().for_each(|slopes| _ = wave::normalise(slopes));
        wave::add(&mut both, &second, self.polarity.sign());
        let (steepest, from) = (peak(&both[self.under_way - 20..self.under_way + 30]), self.under_way - EARLIEST);
        let noise = crate::math::power(&both[from - EARLIEST..from]).sqrt();
        let least = (FIRST_SHARE * steepest).max(3.0 * noise).min(steepest / 2.0);
        let at = from + both[from..].iter().position(|slope| slope.abs() > least).unwrap_or(0);
        let (sign, mut top) = (both[at].signum(), 0.0f32);
        let rising = both[at..].iter().take(50).take_while(|&&slope| {
            top = top.max(sign * slope);
            sign * slope > 0.2 * top
        });
        let end = at + rising.count();
        at - both[..at].iter().rev().take(20).take_while(|&&slope| sign * slope > FIRST_SHARE * top).count()..end
    }
}

/// Where a share of the energy has come, beyond what the noise before the hit accounts for.
fn under_way(wave: &Slopes) -> usize {
    const PLACES: std::ops::Range<usize> = LEAD - 100..LEAD + 90;
    let noise = 2.0
        * median(&mut wave[30..130].iter().step_by(3).map(|point| f64::from(point * point)).collect::<Vec<_>>()) as f32;
    let mut gathered = 0.0f32;
    let over_noise = wave.map(|point| {
        gathered = (gathered + point * point - noise).max(0.0);
        gathered
    });
    let least = UNDER_WAY * over_noise[LEAD + 108];
    over_noise.iter().position(|gathered| *gathered > least).unwrap_or(LEAD).clamp(PLACES.start, PLACES.end)
}
