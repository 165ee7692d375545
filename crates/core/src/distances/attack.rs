//! The first 30 ms of a drum's mean in one microphone. It is kept at one rate, so that days at any rates can be compared.

use crate::math::{apex, dot, energy, peak, peak_index, power, windowed_sinc};
use crate::units::{Delay, Polarity, db_from_power};
use serde::{Deserialize, Serialize};

const HZ: f64 = 12_000.0;
/// So much is kept before the arrival, which may have been taken a wave too late, and so much in all.
const LEAD: usize = 72;
const LENGTH: usize = 360;
/// Above this, the cymbals and the place where the stick lands change a mean more than a move does.
const TOP_HZ: f64 = 3000.0;
/// A moved microphone hears other reflections, so the direct sound counts most. The weight halves in this many samples.
const HALF_LIFE: f32 = 60.0;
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
    /// The same of the odd and of the even hits. A saved one has none.
    halves: Vec<Vec<f32>>,
}

/// How an attack lies against the same on another day.
#[derive(Clone, Copy, Debug)]
pub struct Displacement {
    pub later: Delay,
    pub polarity: Polarity,
    /// The standard error.
    pub error: Delay,
    /// From 0 to 1: the correlation at the best fit, and the next best fit's against that.
    pub likeness: f32,
    pub rival_share: f32,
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

/// They time an attack more finely than the wave itself, most of which is the drum's slow ring.
fn slopes(wave: &[f32]) -> Vec<f32> {
    wave.array_windows().map(|[before, after]| after - before).collect()
}

/// The normalised correlation of an old wave with a new one that is so many samples later, under the old one's window.
fn likeness(old: &[f32], new: &[f32], later: isize) -> f32 {
    let weight =
        |n: usize| (n as f32 / LEAD as f32).powi(2).min(1.0) * (-(n.saturating_sub(LEAD) as f32) / HALF_LIFE).exp2();
    let [mut product, mut old_energy, mut new_energy] = [0.0, f32::MIN_POSITIVE, f32::MIN_POSITIVE];
    for (n, then) in old.iter().enumerate() {
        let now = n.checked_add_signed(later).and_then(|place| new.get(place)).copied().unwrap_or(0.0);
        product += weight(n) * then * now;
        old_energy += weight(n) * then * then;
        new_energy += weight(n) * now * now;
    }
    product / old_energy.sqrt() / new_energy.sqrt()
}

/// The top of the lobe that has this sign at `near`, in samples.
fn top_near(old: &[f32], new: &[f32], mut near: isize, sign: f32) -> f64 {
    let height = |later: isize| sign * likeness(old, new, later);
    while let Some(higher) = [near - 1, near + 1].into_iter().find(|&other| height(other) > height(near)) {
        near = higher;
    }
    near as f64 + f64::from(apex(height(near - 1), height(near), height(near + 1)))
}

impl Attack {
    /// The mean is the sum of the `halves`. `arrival` and `origin` are places in them.
    pub fn cut(halves: [&[f32]; 2], arrival: f64, origin: f64, hz: f64) -> Self {
        let halves = halves.map(|half| resampled(half, arrival, hz));
        let wave: Vec<f32> = halves[0].iter().zip(&halves[1]).map(|(odd, even)| odd + even).collect();
        Self {
            arrival: Delay { ms: 1000.0 * (arrival - origin) / hz },
            level_db: db_from_power(power(&wave)),
            wave,
            halves: halves.into(),
        }
    }

    /// For a likeness ρ and slopes of RMS frequency ω, the variance of a lag is in proportion to (1 − ρ²) / (ρ² ω²).
    /// To that is added what parts the two halves of the new hits.
    pub fn since(&self, before: &Self) -> Displacement {
        const MISMATCH_SHARE: f64 = 0.1;
        let [old, new] = [before, self].map(|attack| slopes(&attack.wave));
        let apart = (self.arrival.ms - before.arrival.ms) * HZ / 1000.0;
        let reach = REACH.ms * HZ / 1000.0;
        let first = (-apart - reach).round() as isize;
        let curve: Vec<f32> = (0..2 * reach as isize).map(|n| likeness(&old, &new, first + n)).collect();
        let best = peak_index(&curve);
        let sign = curve[best].signum();
        let later = top_near(&old, &new, first + best as isize, sign);

        let mut tops: Vec<f32> = curve.chunk_by(|a, b| a * b > 0.0).map(peak).collect();
        tops.sort_by(|a, b| b.total_cmp(a));
        let by_halves = self.halves.iter().map(|half| top_near(&old, &slopes(half), first + best as isize, sign));
        let scatter = by_halves.map(|own| (own - later).abs()).fold(0.0, f64::max);
        let fit = f64::from(tops[0].clamp(0.05, 1.0));
        let bends = slopes(&old);
        let frequency = f64::from(dot(&bends, &bends) / energy(&old).max(f32::MIN_POSITIVE)).sqrt().max(1e-3);
        let mismatch = MISMATCH_SHARE * (1.0 - fit * fit).sqrt() / (fit * frequency);
        Displacement {
            later: Delay { ms: 1000.0 * (apart + later) / HZ },
            polarity: Polarity::of(sign),
            error: Delay { ms: 1000.0 * scatter.hypot(mismatch) / HZ },
            likeness: tops[0],
            rival_share: tops.get(1).map_or(0.0, |second| second / tops[0].max(f32::MIN_POSITIVE)),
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
    fn from(Attack { arrival, level_db, wave, .. }: Attack) -> Self {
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
        Ok(Self { arrival: Delay { ms: arrival_ms }, level_db, wave, halves: Vec::new() })
    }
}
