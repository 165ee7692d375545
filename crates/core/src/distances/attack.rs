//! The first 30 ms of a drum's mean in one microphone. It is kept at one rate, so that days at any rates can be compared.

use crate::math::{apex, peak, peak_index, power, windowed_sinc};
use crate::units::{Delay, Polarity, db_from_power};
use serde::{Deserialize, Serialize};

const HZ: f64 = 12_000.0;
/// So much is kept before the arrival, which may have been taken a wave too late, and so much in all.
const LEAD: usize = 72;
const LENGTH: usize = 360;
/// Above this, the cymbals and the place where the stick lands change a mean more than a move does.
const TOP_HZ: f64 = 3000.0;
/// A moved microphone hears other reflections, so the direct sound counts most. The weight halves in so many samples.
const HALF_LIFE: f32 = 120.0;
/// The memory of each [`CorrelationBand`],
const MEMORIES: [f32; 2] = [0.0, 0.9];
/// and how like itself a drum is by it, at the least.
const LEAST_LIKENESSES: [f32; 2] = [0.35, 0.7];
const LARGEST_RIVAL_SHARE: f32 = 0.95;
/// The shares of a top's width and of the two bands' scatter that count as error.
const MISMATCH_SHARE: f64 = 0.07;
const SCATTER_SHARE: f64 = 0.5;
/// A change of over a metre is not looked for.
const REACH: Delay = Delay { ms: 3.0 };
/// A saved wave has whole numbers up to this.
const FULL_SCALE: f32 = 999.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "SavedAttack", into = "SavedAttack")]
pub struct Attack {
    /// Against the arrival in the drum's close microphone.
    pub arrival: Delay,
    pub level_db: f32,
    wave: Vec<f32>,
}

/// How an attack lies against the same on another day.
#[derive(Clone, Copy, Debug)]
pub struct Displacement {
    /// By its slopes and by its wave, each as far as it is sharp. Cymbals spoil the first, and a stroke of another
    /// strength the second.
    pub later: Delay,
    pub later_by_slopes: Delay,
    /// The error that the two attacks' unlikeness leads one to expect,
    pub mismatch_error: Delay,
    /// and the one that shows between the slopes and the wave.
    pub band_error: Delay,
    pub polarity: Polarity,
    /// Whether the two are plainly of one drum, with no other lag that fits nearly as well.
    pub is_clear: bool,
}

fn resampled(mean: &[f32], arrival: f64, hz: f64) -> Vec<f32> {
    let period = hz / (2.0 * TOP_HZ.min(hz / 2.0));
    let reach = 4.0 * period;
    let sample = |n: usize| {
        let centre = arrival + (n as f64 - LEAD as f64) * hz / HZ;
        let places = (centre - reach).ceil().max(0.0) as usize..mean.len().min((centre + reach) as usize + 1);
        places.map(|at| mean[at] * (windowed_sinc((at as f64 - centre) / period, 4.0) / period) as f32).sum()
    };
    (0..LENGTH).map(sample).collect()
}

/// The top of a correlation. All in samples.
struct Top {
    later: f64,
    likeness: f32,
    /// (1 − ρ²) / (ρ² ω²), to which a lag's variance is in proportion. The top's curvature is ρ ω².
    mismatch: f64,
}

/// One way of correlating two attacks.
struct CorrelationBand {
    old: Vec<f32>,
    new: Vec<f32>,
    weights: Vec<f32>,
}

impl CorrelationBand {
    /// With a `memory` of 0 it takes the slopes, and near 1 the wave.
    fn at(old: &Attack, new: &Attack, memory: f32) -> Self {
        let filtered = |attack: &Attack| {
            let mut sum = 0.0;
            let step = |[before, after]: &[f32; 2]| {
                sum = memory * sum + after - before;
                sum
            };
            attack.wave.array_windows().map(step).collect()
        };
        let weight = |n: usize| {
            (n as f32 / LEAD as f32).powi(2).min(1.0) * (-(n.saturating_sub(LEAD) as f32) / HALF_LIFE).exp2()
        };
        Self { old: filtered(old), new: filtered(new), weights: (0..LENGTH).map(weight).collect() }
    }

    /// The normalised correlation, if the new one is so many samples later.
    fn likeness(&self, later: isize) -> f32 {
        let [mut product, mut old_energy, mut new_energy] = [0.0, f32::MIN_POSITIVE, f32::MIN_POSITIVE];
        for (n, (old, weight)) in self.old.iter().zip(&self.weights).enumerate() {
            let new = n.checked_add_signed(later).and_then(|place| self.new.get(place)).copied().unwrap_or(0.0);
            product += weight * old * new;
            old_energy += weight * old * old;
            new_energy += weight * new * new;
        }
        product / old_energy.sqrt() / new_energy.sqrt()
    }

    /// The top that is reached from `near`.
    fn top_from(&self, mut near: isize, sign: f32) -> Top {
        let height = |later: isize| sign * self.likeness(later);
        while let Some(higher) = [near - 1, near + 1].into_iter().find(|&other| height(other) > height(near)) {
            near = higher;
        }
        let [before, at, after] = [near - 1, near, near + 1].map(height);
        let beside = apex(before, at, after);
        let curvature = (2.0 * at - before - after).max(1e-9);
        let likeness = (at + curvature * beside * beside / 2.0).clamp(0.01, 0.9999);
        let mismatch = f64::from((1.0 - likeness * likeness) / (likeness * curvature));
        Top { later: near as f64 + f64::from(beside), likeness, mismatch }
    }
}

impl Attack {
    /// `arrival` and `origin` are places in `mean`.
    pub fn cut(mean: &[f32], arrival: f64, origin: f64, hz: f64) -> Self {
        let wave = resampled(mean, arrival, hz);
        Self { arrival: Delay { ms: 1000.0 * (arrival - origin) / hz }, level_db: db_from_power(power(&wave)), wave }
    }

    pub fn since(&self, before: &Self) -> Displacement {
        let looks = MEMORIES.map(|memory| CorrelationBand::at(before, self, memory));
        let apart = (self.arrival.ms - before.arrival.ms) * HZ / 1000.0;
        let reach = REACH.ms * HZ / 1000.0;
        let first = (-apart - reach).round() as isize;
        let curve: Vec<f32> = (0..2 * reach as isize).map(|n| looks[0].likeness(first + n)).collect();
        let best = peak_index(&curve);
        let sign = curve[best].signum();
        let tops = looks.each_ref().map(|look| look.top_from(first + best as isize, sign));
        let lobes = curve.chunk_by(|a, b| a * b > 0.0);
        let near_equals = lobes.filter(|lobe| peak(lobe) > LARGEST_RIVAL_SHARE * curve[best].abs()).count();
        // Squared, since a kick's body drifts in phase by more than its likeness shows.
        let weights = tops.each_ref().map(|top| top.mismatch.powi(-2));
        let mean_of = |value: &dyn Fn(&Top) -> f64| {
            (weights[0] * value(&tops[0]) + weights[1] * value(&tops[1])) / (weights[0] + weights[1])
        };
        let later = mean_of(&|top| top.later);
        let delay = |samples: f64| Delay { ms: 1000.0 * samples / HZ };
        Displacement {
            later: delay(apart + later),
            later_by_slopes: delay(apart + tops[0].later),
            mismatch_error: delay(MISMATCH_SHARE * mean_of(&|top| top.mismatch).sqrt()),
            band_error: delay(SCATTER_SHARE * mean_of(&|top| (top.later - later).powi(2)).sqrt()),
            polarity: Polarity::of(sign),
            is_clear: near_equals == 1 && tops.iter().zip(LEAST_LIKENESSES).all(|(top, least)| top.likeness > least),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedAttack {
    arrival_ms: f64,
    level_db: f32,
    /// Whole numbers on one line, or they would bury the rest of a setup.
    wave: String,
}

impl From<Attack> for SavedAttack {
    fn from(Attack { arrival, level_db, wave }: Attack) -> Self {
        let gain = FULL_SCALE / peak(&wave).max(f32::MIN_POSITIVE);
        let numbers: Vec<String> = wave.iter().map(|sample| ((gain * sample).round() as i16).to_string()).collect();
        Self { arrival_ms: arrival.ms, level_db, wave: numbers.join(" ") }
    }
}

impl TryFrom<SavedAttack> for Attack {
    type Error = &'static str;

    fn try_from(SavedAttack { arrival_ms, level_db, wave }: SavedAttack) -> Result<Self, Self::Error> {
        let wave: Option<Vec<f32>> = wave.split(' ').map(|number| number.parse::<i16>().ok().map(f32::from)).collect();
        let wave = wave.filter(|wave| wave.len() == LENGTH).ok_or("a drum's wave is not whole")?;
        if arrival_ms.abs() > 1000.0 {
            return Err("a drum's arrival is over a second from its close microphone's");
        }
        Ok(Self { arrival: Delay { ms: arrival_ms }, level_db, wave })
    }
}
