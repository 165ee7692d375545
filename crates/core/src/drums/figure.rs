//! A drum's offset between two channels, and how far that can be trusted.

use crate::math::RobustMean;
use crate::units::{Delay, Offset, Polarity};
use serde::{Deserialize, Serialize};

/// Real hits scatter by about this (0.7 cm), and it is assumed until a drum's own hits say otherwise.
pub const USUAL_SCATTER_MS: f64 = 0.02;
/// How many hits that assumption is worth.
const USUAL_SCATTER_HITS: f64 = 3.0;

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
        let around = |centre: Offset| readings.iter().filter(move |reading| reading.is_same_place(centre));
        let centre = *readings.iter().max_by_key(|&&centre| around(centre).count())?;
        let mut delays_ms: Vec<f64> = around(centre).map(|reading| reading.delay.ms).collect();
        Some(Self::of_mean(RobustMean::of(&mut delays_ms, 3.0 * USUAL_SCATTER_MS), centre.polarity))
    }

    /// `found` is in milliseconds.
    pub fn of_mean(found: RobustMean, polarity: Polarity) -> Self {
        Self {
            offset: Offset { delay: Delay { ms: found.mean }, polarity },
            uncertainty: Delay { ms: standard_error_ms(found.spread, found.kept) },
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

    /// Each counts by the inverse of its variance. They rest on the same hits, so together they are no surer than
    /// the surer.
    pub fn joined(self, other: Self) -> Self {
        let [own, others] = [self, other].map(|figure| figure.uncertainty.ms.powi(-2));
        let ms = (own * self.offset.delay.ms + others * other.offset.delay.ms) / (own + others);
        Self { offset: Offset { delay: Delay { ms }, ..self.offset }, ..if own > others { self } else { other } }
    }
}

/// Of the mean of `hits` with this spread. A few hits say little of their own scatter, so the usual counts too.
pub fn standard_error_ms(spread_ms: f64, hits: usize) -> f64 {
    let freedom = hits.max(1) as f64 - 1.0;
    let squares = freedom * spread_ms.powi(2) + USUAL_SCATTER_HITS * USUAL_SCATTER_MS.powi(2);
    (squares / (freedom + USUAL_SCATTER_HITS) / (freedom + 1.0)).sqrt()
}
