//! What a project stores, through the same calls that the plugin's wrappers make.

use equidist::internals::placement::{Advice, KICK, SNARE};
use equidist::internals::plugin::Equidist;
use equidist::internals::simulation::{Kit, Piece};
use equidist::internals::units::SampleRate;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde_json::{Value, json};

/// Saved by a real host. Each released format keeps its file here.
const VERSION_1: &str = include_str!("fixtures/state-v1.json");

fn opened(json: &str) -> (Equidist, PluginState) {
    let (plugin, mut state) = (Equidist::default(), serde_json::from_str(json).unwrap());
    Equidist::filter_state(&mut state);
    plugin.parameters.deserialize_fields(&state.fields);
    (plugin, state)
}

fn session(json: &str) -> Value {
    serde_json::from_str(&serde_json::from_str::<PluginState>(json).unwrap().fields["session"]).unwrap()
}

fn with_session(change: impl FnOnce(&mut Value)) -> String {
    let (mut state, mut session): (Value, Value) = (serde_json::from_str(VERSION_1).unwrap(), session(VERSION_1));
    change(&mut session);
    state["fields"]["session"] = session.to_string().into();
    state.to_string()
}

#[test]
fn format_1_opens_whole_with_its_readings_marked_old() {
    let (plugin, state) = opened(VERSION_1);
    assert_eq!(
        state.params.len(),
        serde_json::from_str::<PluginState>(VERSION_1).unwrap().params.len(),
        "a parameter was lost"
    );
    let (kept, memory) = (&plugin.parameters.session, plugin.parameters.session.link.snapshot().memory);
    assert_eq!((kept.names().mics[0].clone(), kept.window()), ("Hi-hat side".into(), [1200.0, 800.0]));
    assert!(memory.latest.unwrap().is_old);
    let figure_cm = |drum: usize| memory.placement.drums()[drum].figure().unwrap().delay.cm(Default::default()).round();
    assert_eq!([SNARE, KICK].map(figure_cm), [11.0, 3.0]);
    assert_eq!(memory.placement.advice(&plugin.parameters.goal()), Advice::Strike { drum: SNARE });
    let saved_again: Value = serde_json::from_str(&plugin.parameters.serialize_fields()["session"]).unwrap();
    assert_eq!(
        (&saved_again["format_version"], &saved_again["drums"][0]["examples"]),
        (&json!(1), &session(VERSION_1)["drums"][0]["examples"])
    );
}

#[test]
fn restored_drums_are_recognised_without_teaching() {
    let (mut plugin, _) = opened(VERSION_1);
    let [mut left, mut right] =
        Kit::default().play(&[Piece::Kick], 0.5, SampleRate::HZ_48000, &mut fastrand::Rng::with_seed(9));
    plugin.engine.activate(48_000.0);
    plugin.process_audio(&mut [&mut left, &mut right], &[]);
    assert_eq!(plugin.parameters.session.link.snapshot().memory.latest.unwrap().drum, Some(KICK));
}

#[test]
fn values_out_of_range_are_brought_in_and_nonsense_is_dropped() {
    let params = json!({
        "temperature": {"f32": -500.0}, "sources": {"i32": 99}, "window": {"i32": -3},
        "method": {"string": "telepathy"}, "hold": {"f32": 1.0}, "future": {"bool": true},
    });
    let (_, state) = opened(&json!({"version": "9", "params": params, "fields": {"session": "{"}}).to_string());
    let kept: Vec<_> = state.params.iter().collect();
    assert!(
        matches!(kept[..], [(_, ParamValue::I32(4)), (_, ParamValue::F32(-20.0)), (_, ParamValue::I32(0))]),
        "{kept:?}"
    );
    assert!(state.fields.is_empty());
}

#[test]
fn impossible_drums_and_newer_formats_leave_a_usable_session() {
    let (plugin, _) = opened(&with_session(|session| {
        session["window"] = json!([-1.0, 1e30]);
        session["latest"]["drum"] = json!(77);
        session["drums"][0]["hits"] =
            json!([{"delay": {"ms": 1e300}, "polarity": "normal", "level_difference_db": 0.0}]);
        session["drums"][0]["name"] = json!("x\n".repeat(1000));
    }));
    let (kept, memory) = (&plugin.parameters.session, plugin.parameters.session.link.snapshot().memory);
    assert_eq!((kept.window(), kept.names().drums[0].clone()), ([780.0, 8192.0], "x".repeat(24)));
    assert_eq!((memory.latest.unwrap().drum, memory.placement.drums()[0].figure()), (None, None));
    let (plugin, _) = opened(&with_session(|session| session["format_version"] = json!(2)));
    assert_eq!(plugin.parameters.session.link.snapshot().memory, Default::default());
}
