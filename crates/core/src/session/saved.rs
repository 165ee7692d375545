//! What a project keeps of a session, and the checks that it passes on its way in.

use super::notices::Notices;
use super::{Corrections, Latest, Names, Session};
use crate::analysis::{Kind, Reading};
use crate::kit::{Drum, Figure, MOST_DRUMS, Timbre};
use crate::units::Offset;
use serde::{Deserialize, Serialize};

/// Raise it when a field changes its meaning, add a migration, and keep a fixture of each.
pub(super) const FORMAT_VERSION: u64 = 3;
/// The whole range at the lowest sample rate.
const LONGEST_DELAY_MS: f64 = 65.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Saved {
    pub(super) format_version: u64,
    pub(super) mics: [String; 2],
    pub(super) drums: Vec<SavedDrum>,
    pub(super) latest: Option<SavedReading>,
    /// For `Latest reading`. In a beat it is the snare's.
    pub(super) correction: Option<Offset>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct SavedDrum {
    pub name: String,
    pub figure: Option<Figure>,
    pub correction: Option<Offset>,
    pub timbre: Option<Timbre>,
    pub is_pinned: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SavedReading {
    drum: Option<usize>,
    kind: Kind,
    #[serde(flatten)]
    pub offset: Offset,
    accuracy: f32,
    level_difference_db: f32,
}

impl Saved {
    pub(super) fn of_names(names: &Names) -> Self {
        let drums = names.drums.iter().map(|name| SavedDrum { name: name.clone(), ..SavedDrum::default() }).collect();
        Self { format_version: FORMAT_VERSION, mics: names.mics.clone(), drums, latest: None, correction: None }
    }
}

pub(super) fn is_possible(offset: Offset, level_difference_db: f32) -> bool {
    offset.delay.ms.abs() <= LONGEST_DELAY_MS && level_difference_db.abs() <= 400.0
}

impl Session {
    pub fn saved(&self) -> Saved {
        let mut saved = Saved::of_names(&self.names);
        for ((kept, drum), correction) in saved.drums.iter_mut().zip(self.kit.drums()).zip(self.corrections.drums) {
            kept.figure = drum.figure;
            kept.timbre = drum.timbre;
            kept.is_pinned = drum.is_pinned;
            kept.correction = correction;
        }
        let latest = self.latest.map(|Latest { reading, drum, .. }| {
            let Reading { kind, offset, accuracy, level_difference_db, .. } = reading;
            SavedReading { drum, kind, offset, accuracy, level_difference_db }
        });
        Saved { latest, correction: self.corrections.latest, ..saved }
    }

    /// Its figures are old, since the microphones may have moved. What no sound could have caused is dropped.
    pub(super) fn restore(&mut self, saved: &Saved) {
        let drums: [SavedDrum; MOST_DRUMS] =
            std::array::from_fn(|drum| saved.drums.get(drum).cloned().unwrap_or_default());
        self.names = Names {
            mics: saved.mics.each_ref().map(|name| Names::tidy(name)),
            drums: drums.each_ref().map(|drum| Names::tidy(&drum.name)),
        };
        let possible = |offset: Option<Offset>| offset.filter(|offset| is_possible(*offset, 0.0));
        self.corrections = Corrections::default();
        self.corrections.drums = drums.each_ref().map(|drum| possible(drum.correction));
        self.corrections.latest = possible(saved.correction);
        self.kit.restore(drums.map(|drum| {
            let timbre = drum.timbre.filter(Timbre::is_possible);
            let is_sound = |figure: &Figure| {
                is_possible(figure.offset, figure.level_difference_db)
                    && [figure.uncertainty, figure.spread]
                        .iter()
                        .all(|delay| (0.0..=LONGEST_DELAY_MS).contains(&delay.ms))
            };
            let is_pinned = drum.is_pinned && timbre.is_some();
            Drum { figure: drum.figure.filter(is_sound), is_old: true, timbre, is_pinned, ..Drum::default() }
        }));
        self.latest =
            saved.latest.filter(|latest| is_possible(latest.offset, latest.level_difference_db)).map(|latest| {
                let SavedReading { drum, kind, offset, accuracy, level_difference_db } = latest;
                let reading = Reading {
                    kind,
                    offset,
                    accuracy: accuracy.clamp(0.0, 1.0),
                    level_difference_db,
                    ..Reading::default()
                };
                Latest { reading, drum: drum.filter(|&drum| drum < MOST_DRUMS), is_old: true }
            });
        self.companions = Default::default();
        self.notices = Notices::default();
        self.fault = None;
        self.history.clear();
        self.excerpts.forget(|_| true);
        self.wiring.forget();
        self.start_guide_again();
    }
}
