//! One drum's hits since the microphones last moved, and the figure that they give.

use super::recent::Recent;
use super::sound::Sound;
use crate::analysis::Reading;
use crate::math::RobustMean;
use crate::units::{Delay, Polarity};
use serde::{Deserialize, Serialize};

pub const MOST_HITS: usize = 24;
/// Real hits scatter by about this (0.7 cm), and it is assumed until a drum's own hits say otherwise.
const USUAL_SCATTER_MS: f64 = 0.02;
/// How many hits that assumption is worth.
const USUAL_SCATTER_HITS: f64 = 3.0;
/// A hit this many deviations from the figure is a stray, or the first after a move.
const SURPRISING: f64 = 3.0;
/// A slow or small move shows as a step between this many latest hits and those before them.
const STEP_HITS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Hit {
    pub delay: Delay,
    pub polarity: Polarity,
    pub level_difference_db: f32,
}

impl From<&Reading> for Hit {
    fn from(&Reading { delay, polarity, level_difference_db, .. }: &Reading) -> Self {
        Self { delay, polarity, level_difference_db }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figure {
    pub delay: Delay,
    /// The standard deviation of the hits.
    pub spread: Delay,
    pub standard_error: Delay,
    pub polarity: Polarity,
    pub level_difference_db: f32,
    pub hits: usize,
}

impl Figure {
    fn of(hits: &[Hit]) -> Option<Self> {
        let mut delays_ms = [0.0; MOST_HITS];
        delays_ms.iter_mut().zip(hits).for_each(|(ms, hit)| *ms = hit.delay.ms);
        let polarity = hits.last()?.polarity;
        let found = RobustMean::of(&mut delays_ms[..hits.len()], SURPRISING * USUAL_SCATTER_MS);
        let freedom = found.kept.max(1) as f64 - 1.0;
        let variance = (freedom * found.spread.powi(2) + USUAL_SCATTER_HITS * USUAL_SCATTER_MS.powi(2))
            / (freedom + USUAL_SCATTER_HITS);
        Some(Self {
            delay: Delay { ms: found.mean },
            spread: Delay { ms: found.spread },
            standard_error: Delay { ms: (variance / (freedom + 1.0)).sqrt() },
            polarity,
            level_difference_db: hits.iter().map(|hit| hit.level_difference_db).sum::<f32>() / hits.len() as f32,
            hits: hits.len(),
        })
    }

    /// Whether the mean of `count` further hits is too far off to be of the same placement.
    fn is_surprised_by(&self, delay: Delay, count: usize) -> bool {
        let deviation_ms = self.standard_error.ms * (1.0 + self.hits as f64 / count as f64).sqrt();
        (delay.ms - self.delay.ms).abs() > SURPRISING * deviation_ms
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drum {
    pub hits: Recent<Hit, MOST_HITS>,
    pub sound: Sound,
    /// The hits are from before a move, or from a saved project.
    pub is_stale: bool,
    /// A hit that did not fit. The next one shows whether it was a stray or a move.
    pub(super) doubted: Option<Hit>,
}

impl Drum {
    pub fn restored(hits: impl IntoIterator<Item = Hit>, sound: Sound) -> Self {
        Self { hits: hits.into_iter().collect(), sound, is_stale: true, doubted: None }
    }

    pub fn figure(&self) -> Option<Figure> {
        Figure::of(&self.hits)
    }

    /// The figure, if it can be acted on.
    pub fn fresh_figure(&self) -> Option<Figure> {
        self.figure().filter(|_| !self.is_stale && self.doubted.is_none())
    }

    /// Adds a hit, and says whether it shows that a microphone has moved.
    pub(super) fn add(&mut self, hit: Hit) -> bool {
        if std::mem::take(&mut self.is_stale) {
            (self.hits, self.doubted) = Default::default();
        }
        let doubted = self.doubted.take();
        if self.figure().is_none_or(|figure| figure.polarity == hit.polarity && !figure.is_surprised_by(hit.delay, 1)) {
            self.hits.push(hit);
            return self.follow_a_step();
        }
        let Some(doubted) = doubted else {
            self.doubted = Some(hit);
            return false;
        };
        let agrees = doubted.polarity == hit.polarity;
        self.hits = [doubted, hit].into_iter().skip(usize::from(!agrees)).collect();
        true
    }

    fn follow_a_step(&mut self) -> bool {
        let (earlier, latest) = self.hits.split_at(self.hits.len().saturating_sub(STEP_HITS));
        let has_stepped = earlier.len() >= STEP_HITS
            && Figure::of(earlier)
                .zip(Figure::of(latest))
                .is_some_and(|(old, new)| old.is_surprised_by(new.delay, STEP_HITS));
        if has_stepped {
            self.hits.keep_last(STEP_HITS);
        }
        has_stepped
    }
}
