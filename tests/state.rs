//! What a project stores, through the same calls that the plugin's wrappers make.

use equidist::internals::engine::Pace;
use equidist::internals::group::{Aim, Flip, GroupOptions, Hub, Member, Placement, Section, Setting};
use equidist::internals::instance::Equidist;
use equidist_core::alignment::{self, Basis, Hint, Role};
use equidist_core::guide::{Advice, Need};
use equidist_core::kit::{KICK, SNARE};
use equidist_core::simulation::{KitPiece, SimulatedKit, Stage};
use equidist_core::units::{Delay, SampleRate};
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde_json::{Value, json};

/// Each released format keeps its file here.
const VERSION_1: &str = include_str!("fixtures/state-v1.json");
const VERSION_2: &str = include_str!("fixtures/state-v2.json");
const VERSION_3: &str = include_str!("fixtures/state-v3.json");

/// Sets the parameters as the framework does, by their ids.
fn opened(json: &str) -> (Equidist, PluginState) {
    let plugin = Equidist::in_hub(&Hub::by_hand());
    let mut state = serde_json::from_str(json).unwrap();
    Equidist::filter_state(&mut state);
    for (id, pointer, _) in plugin.parameters.param_map() {
        // SAFETY: the pointers are into `plugin`.
        unsafe {
            let plain = match (state.params.get(&id), pointer) {
                (Some(ParamValue::String(choice)), ParamPtr::EnumParam(choices)) => {
                    assert!((*choices).set_from_id(choice));
                    continue;
                }
                (Some(&ParamValue::F32(plain)), _) => plain,
                (Some(&ParamValue::I32(plain)), _) => plain as f32,
                (Some(&ParamValue::Bool(is_on)), _) => f32::from(u8::from(is_on)),
                _ => continue,
            };
            pointer._internal_set_normalized_value(pointer.preview_normalized(plain));
        }
    }
    plugin.parameters.deserialize_fields(&state.fields);
    (plugin, state)
}

#[test]
fn a_track_s_typed_name_is_kept_and_the_host_s_is_not() {
    let plugin = Equidist::default();
    plugin.parameters.stored.set_given_name("Audio 3");
    plugin.parameters.stored.set_typed_name("Snare\n");
    let reopened = Equidist::default();
    reopened.parameters.deserialize_fields(&plugin.parameters.serialize_fields());
    assert_eq!(reopened.parameters.stored.track_names(), ["Snare", ""]);
}

#[test]
fn a_duplicated_track_goes_by_its_new_name() {
    let plugin = Equidist::default();
    plugin.parameters.stored.set_given_name("Audio 3");
    plugin.parameters.stored.set_typed_name("Snare");
    for (given, typed) in [("Audio 3", "Snare"), ("Audio 3.1", "")] {
        let other = Equidist::default();
        other.parameters.deserialize_fields(&plugin.parameters.serialize_fields());
        other.parameters.stored.set_given_name(given);
        assert_eq!(other.parameters.stored.track_names(), [typed, given]);
    }
}

#[test]
fn a_shift_from_format_2_opens_whole_and_is_locked() {
    let (plugin, _) = opened(include_str!("fixtures/state-v2-in-a-group.json"));
    let placement = Placement { delay: Delay { ms: 3.125 }, flip: Flip::Both };
    let wanted = Setting { group: Some(1), role: Some(Hint::Close(alignment::Piece::Snare)), placement, is_on: false };
    assert_eq!(plugin.parameters.setting(), wanted);
    let view = plugin.seat.group().view();
    assert!(view.is_applied && view.tracks[0].is_locked && view.tracks[0].name == "Snr Btm");
}

#[test]
fn format_3_opens_with_its_role_its_sums_and_its_phase() {
    let (mut plugin, _) = opened(VERSION_3);
    plugin.engine.activate(48_000.0, Pace::ByHand);
    let view = plugin.seat.group().view();
    let track = &view.tracks[0];
    assert_eq!(view.options, GroupOptions { aim: Aim::Phase, moves_rooms: true });
    assert_eq!((&track.name[..], track.is_locked, track.sums_db), ("Amp", false, Some([-3.5, -0.25])));
    assert_eq!(track.placement, Placement { delay: Delay { ms: 3.25 }, flip: Flip::Both });
    assert_eq!(track.section(), Some(&Section { basis: Basis::Sum, reference: "Bass DI".into() }));
    assert_eq!((track.summary.as_ref().unwrap().role, plugin.engine.latency_samples()), (Role::SameSource, 8192));
    let saved: Value = serde_json::from_str(&plugin.parameters.serialize_fields()["session"]).unwrap();
    assert_eq!(saved, session(VERSION_3));
}

#[test]
fn a_damaged_alignment_keeps_the_shift() {
    let (plugin, _) = opened(&with_session(VERSION_3, |session| session["alignment"]["phase"] = json!([[5, 1]])));
    let track = &plugin.seat.group().view().tracks[0];
    assert!(track.is_locked && track.placement.delay.ms == 3.25 && !track.corrects_phase);
}

fn session(json: &str) -> Value {
    serde_json::from_str(&serde_json::from_str::<PluginState>(json).unwrap().fields["session"]).unwrap()
}

fn with_session(fixture: &str, change: impl FnOnce(&mut Value)) -> String {
    let (mut state, mut session): (Value, Value) = (serde_json::from_str(fixture).unwrap(), session(fixture));
    change(&mut session);
    state["fields"]["session"] = session.to_string().into();
    state.to_string()
}

#[test]
fn every_format_opens_whole_with_its_figures_marked_old() {
    for fixture in [VERSION_1, VERSION_2] {
        let (plugin, state) = opened(fixture);
        assert_eq!(
            state.params.len(),
            serde_json::from_str::<PluginState>(fixture).unwrap().params.len(),
            "a parameter was lost"
        );
        let snapshot = plugin.viewer().snapshot();
        assert_eq!(
            (snapshot.names.mics[0].as_str(), plugin.parameters.stored.window()),
            ("Hi-hat side", [1200.0, 800.0])
        );
        assert!(snapshot.latest.unwrap().is_old && snapshot.drums.iter().all(|drum| drum.is_old));
        let figure_cm = |drum: usize| snapshot.drums[drum].figure.unwrap().offset.delay.cm(Default::default()).round();
        assert_eq!([SNARE, KICK].map(figure_cm), [11.0, 3.0]);
        assert_eq!(snapshot.guidance.advice, Advice::Listen(Need::Both));
        let saved_again = with_session(fixture, |session| {
            *session = serde_json::from_str(&plugin.parameters.serialize_fields()["session"]).unwrap()
        });
        let reopened = opened(&saved_again).0.viewer().snapshot();
        assert_eq!(
            (reopened.names, reopened.drums.map(|drum| drum.timbre)),
            (snapshot.names, snapshot.drums.map(|drum| drum.timbre))
        );
    }
}

#[test]
fn a_correction_that_was_held_in_format_1_sounds_as_it_did() {
    let saved = session(VERSION_1);
    let delay_ms = |hit: &Value| hit["delay"]["ms"].as_f64().unwrap();
    let mean_ms = |drum: usize| {
        let hits = saved["drums"][drum]["hits"].as_array().unwrap();
        hits.iter().map(delay_ms).sum::<f64>() / hits.len() as f64
    };
    for (follow, held_ms) in
        [(None, delay_ms(&saved["latest"])), (Some(SNARE), mean_ms(SNARE)), (Some(KICK), mean_ms(KICK))]
    {
        let (mut plugin, _) = opened(VERSION_1);
        let settings = equidist::internals::engine::EngineSettings {
            delay_correct: true,
            hold: true,
            follow,
            ..Default::default()
        };
        let [mut left, mut right] = [(); 2].map(|()| [&[1.0][..], &[0.0; 199]].concat());
        plugin.engine.activate(48_000.0, Pace::Live);
        plugin.engine.process(&mut [&mut left, &mut right], &[], &settings);
        let [left_at, right_at] = [left, right]
            .map(|click| click.iter().enumerate().map(|(n, sample)| n as f64 * f64::from(*sample)).sum::<f64>());
        assert!((left_at - right_at - 48.0 * held_ms).abs() < 0.05, "{follow:?}: {left_at} and {right_at}");
    }
}

#[test]
fn restored_drums_are_found_again_and_what_is_saved_stays_small() {
    for fixture in [VERSION_1, VERSION_2] {
        let (mut plugin, _) = opened(fixture);
        let [mut left, mut right] =
            Stage::new(SimulatedKit::default(), SampleRate::HZ_48000, fastrand::Rng::with_seed(9))
                .record_beat(KitPiece::HiHat, 20.0);
        plugin.engine.activate(48_000.0, Pace::Render);
        plugin.process_audio(&mut [&mut left, &mut right], &[]);
        assert!(plugin.viewer().snapshot().drums[..=KICK].iter().all(|drum| drum.fresh_figure().is_some()));
        let saved = &plugin.parameters.serialize_fields()["session"];
        assert!(saved.len() < 4000, "{saved}");
    }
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
fn impossible_drums_leave_a_usable_session() {
    let impossible = json!({"ms": 1e300});
    for (fixture, delay) in [(VERSION_1, "/drums/0/hits/0/delay"), (VERSION_2, "/drums/0/figure/offset/delay")] {
        let (plugin, _) = opened(&with_session(fixture, |session| {
            session["window"] = json!([-1.0, 1e30]);
            session["latest"]["drum"] = json!(77);
            session["drums"][0]["name"] = json!("x\n".repeat(1000));
            *session.pointer_mut(delay).unwrap() = impossible.clone();
        }));
        let snapshot = plugin.viewer().snapshot();
        assert_eq!((plugin.parameters.stored.window(), &snapshot.names.drums[0]), ([780.0, 8192.0], &"x".repeat(24)));
        assert!(
            snapshot.latest.unwrap().drum.is_none()
                && snapshot.drums[0].figure.is_none_or(|figure| figure.offset.delay.ms < 1.0)
        );
    }
}

#[test]
fn a_newer_format_is_saved_again_as_it_came_and_the_editor_says_so() {
    let newer = with_session(VERSION_2, |session| {
        session["format_version"] = json!(99);
        session["from_the_future"] = json!([1, 2, 3]);
    });
    let (mut plugin, _) = opened(&newer);
    let [own, new] = [&plugin, &Equidist::default()].map(|plugin| plugin.viewer().snapshot());
    assert_eq!((own.names, own.drums, own.latest), (new.names, new.drums, new.latest));
    let [mut left, mut right] = SimulatedKit::default().play(
        &[KitPiece::Snare; 3],
        0.6,
        SampleRate::HZ_48000,
        &mut fastrand::Rng::with_seed(1),
    );
    plugin.engine.activate(48_000.0, Pace::Render);
    plugin.process_audio(&mut [&mut left, &mut right], &[]);
    let saved = |plugin: &Equidist| -> Value {
        serde_json::from_str(&plugin.parameters.serialize_fields()["session"]).unwrap()
    };
    assert_eq!(saved(&plugin), session(&newer));
    assert!(plugin.viewer().display().notice.unwrap().contains("newer Equidist"));

    plugin.parameters.deserialize_fields(&opened(VERSION_2).1.fields);
    assert_eq!(saved(&plugin)["format_version"], 3);
}
