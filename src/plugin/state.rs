//! The checks that a project's parameters pass on their way in.

use crate::engine::Engine;
use crate::instance::Parameters;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use serde_json::Value;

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
