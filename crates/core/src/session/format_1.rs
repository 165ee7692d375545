//! Projects in format 1, which kept each drum's hits and examples of its sound.

use super::saved::{self, SavedDrum, SavedReading, is_possible};
use crate::drums::{BANDS, Figure, Timbre};
use crate::kit::MOST_DRUMS;
use crate::math::RobustMean;
use crate::units::Offset;
use serde::Deserialize;

/// It kept no more of a drum's hits than this.
const MOST_HITS: usize = 24;
/// Its figure was the mean of the hits, and always counted those within three times this of their median.
const USUAL_SCATTER_MS: f64 = 0.02;

#[derive(Deserialize)]
pub struct Format1Session {
    mics: [String; 2],
    drums: Vec<Format1Drum>,
    latest: Option<SavedReading>,
}

#[derive(Deserialize)]
struct Format1Drum {
    name: String,
    hits: Vec<Format1Hit>,
    /// In dB. The first bands are those of a [`Timbre`], and five octaves follow.
    examples: Vec<[f32; BANDS + 5]>,
}

#[derive(Deserialize)]
struct Format1Hit {
    #[serde(flatten)]
    offset: Offset,
    level_difference_db: f32,
}

impl Format1Session {
    pub fn migrated(self) -> saved::Saved {
        saved::Saved {
            drums: self.drums.into_iter().take(MOST_DRUMS).map(Format1Drum::migrated).collect(),
            correction: self.latest.map(|latest| latest.offset),
            latest: self.latest,
            mics: self.mics,
            format_version: 2,
        }
    }
}

impl Format1Drum {
    fn migrated(mut self) -> SavedDrum {
        self.hits.retain(|hit| is_possible(hit.offset, hit.level_difference_db));
        let hits = &self.hits[self.hits.len().saturating_sub(MOST_HITS)..];
        let figure = hits.last().map(|last| {
            let found = RobustMean::of(
                &mut hits.iter().map(|hit| hit.offset.delay.ms).collect::<Vec<_>>(),
                3.0 * USUAL_SCATTER_MS,
            );
            let level_difference_db = hits.iter().map(|hit| hit.level_difference_db).sum::<f32>() / hits.len() as f32;
            Figure { hits: hits.len(), level_difference_db, ..Figure::of_mean(found, last.offset.polarity) }
        });
        let timbres = self
            .examples
            .iter()
            .map(|bands_db| Timbre::of(std::array::from_fn(|band| 10f32.powf(bands_db[band] / 10.0))));
        SavedDrum {
            name: self.name,
            figure,
            correction: figure.map(|figure| figure.offset),
            timbre: Timbre::mean(timbres),
            is_pinned: false,
        }
    }
}
