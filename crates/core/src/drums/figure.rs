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
        let count_around = |centre: Offset| readings.iter().filter(|reading| reading.is_same_place(centre)).count();
        let centre = *readings.iter().max_by_key(|&&centre| count_around(centre))?;
        // That reading may lie at one edge of the place. To cut off the other edge would hide a wide scatter.
        let near = readings.iter().filter(|reading| reading.is_within(centre, 2.0 * Offset::SAME_PLACE.ms));
        let mut delays_ms: Vec<f64> = near.map(|reading| reading.delay.ms).collect();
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

/// Of the mean of `hits` with this spread. A few hits can agree by chance, so the usual scatter counts too, but it
/// never makes them surer than they show themselves to be.
pub fn standard_error_ms(spread_ms: f64, hits: usize) -> f64 {
    let freedom = hits.max(1) as f64 - 1.0;
    let squares = freedom * spread_ms.powi(2) + USUAL_SCATTER_HITS * USUAL_SCATTER_MS.powi(2);
    let scatter_ms = (squares / (freedom + USUAL_SCATTER_HITS)).sqrt().max(spread_ms);
    scatter_ms / (freedom + 1.0).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::signal::gaussian;
    use crate::units::SpeedOfSound;
    use fastrand::Rng;

    fn figure_of(readings_cm: impl IntoIterator<Item = f64>) -> Figure {
        let at = |cm: f64| Offset { delay: Delay::from_cm(cm, SpeedOfSound::default()), ..Offset::default() };
        Figure::of_readings(&readings_cm.into_iter().map(at).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn the_error_mostly_covers_the_true_offset_for_a_scatter_of_up_to_2_cm() {
        let random = &mut Rng::with_seed(1);
        for scatter_cm in [0.3, 1.0, 2.0] {
            let figures = (0..1000).map(|_| figure_of((0..8).map(|_| scatter_cm * gaussian(random))));
            let covered = figures.filter(|own| own.offset.delay.ms.abs() < 2.0 * own.uncertainty.ms).count();
            assert!(covered > 850, "{covered} of 1000 at {scatter_cm} cm");
        }
    }

    #[test]
    fn a_misread_hit_is_left_out_whether_it_is_near_or_far() {
        for stray_cm in [15.0, 45.0] {
            let figure = figure_of([9.5, 10.0, 10.5, stray_cm, 10.0]);
            assert_eq!(figure.hits, 4);
            assert!((figure.offset.delay.cm(SpeedOfSound::default()) - 10.0).abs() < 1e-9);
        }
    }
}
