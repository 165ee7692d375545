//! A drum's offset from all its hits of one placement, and how far that can be trusted.

use super::first_wave::{self, FirstWave, is_hiss};
use super::hit::{Hit, LEAD};
use super::mean::Member;
use super::sound::UNDER_CYMBALS_DB;
use super::tape::{Band, Clock};
use crate::math::{RobustMean, median, scatter_between_neighbours};
use crate::units::{Delay, Offset, Polarity};
use serde::{Deserialize, Serialize};

/// Real hits scatter by about this (0.8 cm), and it is assumed until a drum's own hits say otherwise.
const USUAL_SCATTER_MS: f64 = 0.023;
/// A beater always lands in one place (0.6 cm).
const KICK_SCATTER_MS: f64 = 0.017;
/// How many hits that assumption is worth.
const USUAL_SCATTER_HITS: f64 = 3.0;
/// A figure that is less certain than this (2.2 cm) is not given.
const LARGEST_UNCERTAINTY_MS: f64 = 0.064;
/// A low drum's wave is so long that a reflection shifts it, which no scatter shows. Its limit is 1.6 cm.
const LARGEST_KICK_UNCERTAINTY_MS: f64 = 0.047;
/// A mean needs this many hits before their differences say anything.
const FEWEST_IN_A_MEAN: usize = 3;
/// In middle points. A hit's attack may come this long before its first wave, as a brush's does, or after it.
const ATTACK: std::ops::Range<f32> = -30.0..8.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub offset: Offset,
    /// The standard error.
    pub uncertainty: Delay,
    /// The standard deviation of single hits.
    pub spread: Delay,
    /// Positive when the second channel is louder.
    pub level_difference_db: f32,
    pub hits: usize,
}

impl Figure {
    /// The mean of the readings that are at the commonest place.
    pub fn of_readings(readings: &[Offset]) -> Option<Self> {
        Self::of_readings_that_scatter(readings, USUAL_SCATTER_MS)
    }

    fn of_readings_that_scatter(readings: &[Offset], usual_ms: f64) -> Option<Self> {
        let reach_ms = Offset::SAME_PLACE.ms.max(3.0 * usual_ms);
        let around = |centre: Offset| readings.iter().filter(move |reading| reading.is_within(centre, reach_ms));
        let centre = *readings.iter().max_by_key(|&&centre| around(centre).count())?;
        let mut delays_ms: Vec<f64> = around(centre).map(|reading| reading.delay.ms).collect();
        let found = RobustMean::of(&mut delays_ms, 3.0 * usual_ms.max(USUAL_SCATTER_MS));
        Some(Self::of_mean(found, centre.polarity, usual_ms))
    }

    /// `found` is in milliseconds, and `usual_ms` is how such hits usually scatter.
    pub fn of_mean(found: RobustMean, polarity: Polarity, usual_ms: f64) -> Self {
        Self {
            offset: Offset { delay: Delay { ms: found.mean }, polarity },
            uncertainty: Delay { ms: scatter_ms(found.spread, found.kept, usual_ms) / (found.kept as f64).sqrt() },
            spread: Delay { ms: found.spread },
            level_difference_db: 0.0,
            hits: found.kept,
        }
    }

    /// Whether the two are too far apart to be of one placement.
    pub fn differs_from(&self, other: &Self) -> bool {
        let change = self.offset.less(other.offset);
        change.polarity == Polarity::Inverted
            || change.delay.ms.abs() > 3.0 * self.uncertainty.ms.hypot(other.uncertainty.ms)
    }

    fn of_first_wave(wave: &FirstWave, cut: Offset, hits: usize, usual_ms: f64, clock: Clock) -> Self {
        let assumed_ms = scatter_ms(0.0, hits, usual_ms) / (hits as f64).sqrt();
        Self {
            offset: Offset {
                delay: Delay { ms: cut.delay.ms + clock.delay(wave.lag).ms },
                polarity: Polarity::of(cut.polarity.sign() * wave.polarity.sign()),
            },
            uncertainty: Delay { ms: clock.delay(wave.doubt).ms.hypot(assumed_ms) },
            spread: clock.delay(wave.spread),
            level_difference_db: 0.0,
            hits,
        }
    }

    /// The two rest on the same hits, so together they are no surer than the surer.
    fn joined(self, other: Self) -> Self {
        let [own, others] = [self, other].map(|figure| figure.uncertainty.ms.powi(-2));
        let ms = (own * self.offset.delay.ms + others * other.offset.delay.ms) / (own + others);
        Self { offset: Offset { delay: Delay { ms }, ..self.offset }, ..if own > others { self } else { other } }
    }
}

/// What `hits` with this spread say of their scatter.
fn scatter_ms(spread_ms: f64, hits: usize, usual_ms: f64) -> f64 {
    let freedom = hits.max(1) as f64 - 1.0;
    ((freedom * spread_ms.powi(2) + USUAL_SCATTER_HITS * usual_ms.powi(2)) / (freedom + USUAL_SCATTER_HITS)).sqrt()
}

/// What one group's hits since the last move come to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pooled {
    pub figure: Option<Figure>,
    /// How many middle points after a hit's time its first wave starts, in the first channel.
    pub start: f32,
    /// How many hits it was worked out from, strays included.
    pub hits: usize,
}

/// What the strike method read of the attack that is at `start`.
pub fn attack(hit: &Hit, start: f32) -> Option<Offset> {
    let timely = hit.readings.iter().filter(|(at, _)| ATTACK.contains(&(at - start)));
    let own = timely.filter(|(at, _)| !(is_washed_kick(hit) && is_hiss(&hit.slopes[0], LEAD as f32 + at)));
    own.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, offset)| *offset)
}

/// Whether the newest hit's low wave is where the others' are.
pub fn is_newest_in_place(hits: &[Hit]) -> bool {
    in_place(hits).2.last().zip(hits.last()).is_some_and(|(kept, newest)| std::ptr::eq(*kept, newest))
}

/// What is assumed of a drum's scatter: the usual, or more if its hits have shown more, at any placement.
pub fn usual_scatter_ms(hits: &[Hit]) -> f64 {
    let usual_ms =
        if hits.first().is_some_and(|hit| hit.band == Band::Deep) { KICK_SCATTER_MS } else { USUAL_SCATTER_MS };
    let delays_ms: Vec<f64> = hits.iter().filter_map(|hit| Some(hit.attack?.delay.ms)).collect();
    if delays_ms.len() < 6 {
        usual_ms
    } else {
        scatter_between_neighbours(&delays_ms).clamp(usual_ms, Offset::SAME_PLACE.ms)
    }
}

pub fn pool(hits: &[Hit], usual_ms: f64, clock: Clock) -> Pooled {
    let (lag, polarity, kept) = in_place(hits);
    if kept.is_empty() {
        return Pooled::default();
    }
    let mut members: Vec<Member> = kept
        .iter()
        .map(|hit| {
            let more = (lag - hit.cut_lag) as isize;
            Member { slopes: &hit.slopes, shifts: [-more / 2, more - more / 2], wash: hit.wash }
        })
        .collect();
    let washed = kept.iter().filter(|hit| is_washed_kick(hit)).count();
    let wave = first_wave::time(&mut members, 2 * washed > kept.len());
    let largest_ms = if kept[0].band == Band::Deep { LARGEST_KICK_UNCERTAINTY_MS } else { LARGEST_UNCERTAINTY_MS };
    let start = wave.start as f32 - LEAD as f32;
    let timed = (wave.is_matched && !(wave.is_hiss && washed > 0) && kept.len() >= FEWEST_IN_A_MEAN).then(|| {
        Figure::of_first_wave(&wave, Offset { delay: clock.delay(lag), polarity }, kept.len(), usual_ms, clock)
    });
    let attacks: Vec<Offset> = kept.iter().filter_map(|hit| attack(hit, start)).collect();
    let read_alone = Figure::of_readings_that_scatter(&attacks, usual_ms).filter(|read| 2 * read.hits > kept.len());
    // Readings that were left out as strays make the rest less sure.
    let read_alone = read_alone.map(|read| Figure {
        uncertainty: Delay { ms: read.uncertainty.ms * attacks.len() as f64 / read.hits as f64 },
        ..read
    });
    // A cymbal can be struck at the same instant, so a few readings count only beside the mean.
    let figure = read_alone.or_else(|| {
        let timed = timed?;
        let reach_ms =
            3.0 * timed.uncertainty.ms.min(LARGEST_KICK_UNCERTAINTY_MS).hypot(usual_ms.max(USUAL_SCATTER_MS));
        let near: Vec<Offset> =
            attacks.iter().copied().filter(|reading| reading.is_within(timed.offset, reach_ms)).collect();
        // The fewer hits could be read, the more noise those were read through.
        let share = near.len() as f64 / kept.len() as f64;
        let read = Figure::of_readings_that_scatter(&near, usual_ms).map(|read| Figure {
            uncertainty: Delay { ms: read.uncertainty.ms.hypot(usual_ms * (1.0 - share)) },
            ..read
        });
        Some(read.map_or(timed, |read| read.joined(timed)))
    });
    let level_difference_db =
        median(&mut kept.iter().map(|hit| f64::from(hit.level_difference_db)).collect::<Vec<_>>()) as f32;
    let figure = figure.filter(|figure| figure.uncertainty.ms <= largest_ms).map(|figure| Figure {
        level_difference_db,
        hits: kept.len(),
        ..figure
    });
    Pooled { figure, start, hits: hits.len() }
}

/// A low drum's own attack is dull, so a bright one on it is a cymbal's.
fn is_washed_kick(hit: &Hit) -> bool {
    hit.band == Band::Deep && hit.sound.hiss_db > UNDER_CYMBALS_DB
}

/// The hits' usual lag in whole points, their usual polarity, and those that are not far from either.
fn in_place(hits: &[Hit]) -> (f32, Polarity, Vec<&Hit>) {
    const DEVIATIONS_PER_MEDIAN_DISTANCE: f64 = 1.4826;
    let polarity = Polarity::of(hits.iter().map(|hit| hit.polarity.sign()).sum());
    let mut lags: Vec<f64> = hits.iter().map(|hit| f64::from(hit.lag)).collect();
    let lag = median(&mut lags);
    lags.iter_mut().for_each(|own| *own = (*own - lag).abs());
    let reach = (3.0 * DEVIATIONS_PER_MEDIAN_DISTANCE * median(&mut lags)).clamp(2.0, 8.0);
    let kept = hits.iter().filter(|hit| hit.polarity == polarity && (f64::from(hit.lag) - lag).abs() <= reach);
    (lag.round() as f32, polarity, kept.collect())
}
