//! The saved form of a session, and the checks that a project's state passes on its way in.

use super::{Parameters, Session};
use crate::analysis::{Kind, Reading, Timbre};
use crate::display::Names;
use crate::engine::{Engine, Latest, Memory};
use crate::placement::{Drum, Hit, Placement, Sound};
use crate::units::{Delay, Polarity};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Raise it when a field changes its meaning, add a migration here, and keep a fixture of each.
const FORMAT_VERSION: u64 = 1;
/// The whole range at the lowest sample rate.
const LONGEST_DELAY_MS: f64 = 65.0;

#[derive(Serialize, Deserialize)]
struct Saved {
    format_version: u64,
    window: [f32; 2],
    mics: [String; 2],
    drums: Vec<SavedDrum>,
    latest: Option<SavedReading>,
}

#[derive(Serialize, Deserialize)]
struct SavedDrum {
    name: String,
    hits: Vec<Hit>,
    examples: Vec<Timbre>,
    is_sustained: bool,
}

#[derive(Serialize, Deserialize)]
struct SavedReading {
    drum: Option<usize>,
    kind: Kind,
    delay: Delay,
    polarity: Polarity,
    accuracy: f32,
    level_difference_db: f32,
}

pub fn save(session: &Session) -> Value {
    let (memory, names) = (session.link.snapshot().memory, session.names().clone());
    let drum = |(drum, name): (&Drum, String)| SavedDrum {
        name,
        hits: drum.hits.to_vec(),
        examples: drum.sound.examples.to_vec(),
        is_sustained: drum.sound.is_sustained,
    };
    let latest = memory.latest.map(|Latest { reading, drum, .. }| {
        let Reading { kind, delay, polarity, accuracy, level_difference_db, .. } = reading;
        SavedReading { drum, kind, delay, polarity, accuracy, level_difference_db }
    });
    let drums = memory.placement.drums().iter().zip(names.drums).map(drum).collect();
    let saved = Saved { format_version: FORMAT_VERSION, window: session.window(), mics: names.mics, drums, latest };
    serde_json::to_value(saved).unwrap_or_default()
}

/// State that cannot be understood leaves the session as it is.
pub fn restore(session: &Session, saved: Value) {
    if let Some(version) = saved["format_version"].as_u64().filter(|version| *version != FORMAT_VERSION) {
        return nice_warn!("Equidist cannot read drums saved in format {version}. Update it.");
    }
    let saved = match Saved::deserialize(saved) {
        Ok(saved) => saved,
        Err(error) => return nice_warn!("Equidist cannot read the saved drums: {error}"),
    };
    session.set_window(saved.window);
    *session.names() = Names {
        mics: saved.mics.each_ref().map(|name| Names::tidy(name)),
        drums: std::array::from_fn(|index| {
            saved.drums.get(index).map(|drum| Names::tidy(&drum.name)).unwrap_or_default()
        }),
    };
    let is_possible = |delay: Delay, level_difference_db: f32| {
        delay.ms.abs() <= LONGEST_DELAY_MS && level_difference_db.abs() <= 400.0
    };
    let placement = Placement::of(saved.drums.into_iter().map(|drum| {
        let hits = drum.hits.into_iter().filter(|hit| is_possible(hit.delay, hit.level_difference_db));
        Drum::restored(hits, Sound::new(drum.examples.into_iter().filter(Timbre::is_possible), drum.is_sustained))
    }));
    let latest = saved.latest.filter(|latest| is_possible(latest.delay, latest.level_difference_db)).map(|latest| {
        let SavedReading { drum, kind, delay, polarity, accuracy, level_difference_db } = latest;
        let reading = Reading {
            kind,
            delay,
            polarity,
            accuracy: accuracy.clamp(0.0, 1.0),
            level_difference_db,
            ..Reading::default()
        };
        Latest { reading, drum: drum.filter(|&drum| drum < placement.drums().len()), is_old: true }
    });
    session.link.edit(|memory| *memory = Memory { latest, placement, ..Memory::default() });
}

/// The framework sets whatever a project holds, unchecked. This brings numbers into range, and
/// drops what is unknown or of the wrong type, so that the setting stays as it was.
pub fn make_safe(state: &mut PluginState) {
    let known = Parameters::new(Engine::new().1);
    let pointers = known.param_map();
    state.params.retain(|id, value| {
        let Some((_, pointer, _)) = pointers.iter().find(|(known_id, ..)| known_id == id) else { return false };
        // SAFETY: the pointers are into `known`, which outlives them.
        let in_range = |plain: f32| unsafe { plain.clamp(pointer.preview_plain(0.0), pointer.preview_plain(1.0)) };
        match (pointer, value) {
            (ParamPtr::FloatParam(_), ParamValue::F32(plain)) => *plain = in_range(*plain),
            (ParamPtr::IntParam(_) | ParamPtr::EnumParam(_), ParamValue::I32(plain)) => {
                *plain = in_range(*plain as f32) as i32
            }
            (ParamPtr::BoolParam(_), ParamValue::Bool(_)) => {}
            // SAFETY: as above, and setting a spare copy is the only way to ask whether it knows an id.
            (ParamPtr::EnumParam(choices), ParamValue::String(choice)) => {
                return unsafe { (**choices).set_from_id(choice) };
            }
            _ => return false,
        }
        true
    });
    state.fields.retain(|key, json| key == "session" && serde_json::from_str::<Value>(json).is_ok());
}
