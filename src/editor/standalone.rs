//! The editor without a host.

use super::closing::Handle;
use super::{Editor, HostedWindow};
use crate::instance::Parameters;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::EditorHandle;
use nice_plug::prelude::{Editor as _, GuiContextInner, ParamPtr, PluginApi, PluginState};
use std::sync::Arc;

#[derive(Debug, thiserror::Error)]
#[error("cannot open a window, which needs a display with OpenGL 3.2: {0}")]
pub struct NoWindow(String);

/// Sets parameters at once, with no host to tell.
pub struct NoHost {
    _keeps_the_pointers_valid: Arc<Parameters>,
}

impl NoHost {
    pub fn context(parameters: Arc<Parameters>) -> GuiContext {
        GuiContext::new(Arc::new(Self { _keeps_the_pointers_valid: parameters }))
    }
}

impl GuiContextInner for NoHost {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Standalone
    }

    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}

    unsafe fn raw_set_parameter_normalized(&self, parameter: ParamPtr, normalized: f32) {
        // SAFETY: the caller vouches for the pointer, and a parameter's value is atomic.
        unsafe { parameter._internal_set_normalized_value(normalized) };
    }

    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}

    fn get_state(&self) -> PluginState {
        PluginState { version: String::new(), params: Default::default(), fields: Default::default() }
    }

    fn set_state(&self, _: PluginState) {}

    fn request_restart(&self) {}
}

pub fn has_display() -> bool {
    !cfg!(target_os = "linux") || std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty())
}

/// Returns when the user closes the window.
pub fn open(editor: Editor) -> Result<(), NoWindow> {
    if !has_display() {
        return Err(NoWindow("DISPLAY is not set".into()));
    }
    let context = NoHost::context(editor.viewer.parameters.clone());
    // SAFETY: this program opens no other windows.
    unsafe { nice_plug_egui::baseview::assume_standalone_in_process() };
    let window = HostedWindow::new(editor);
    let spawned = window.spawn(None, false, None, context, None).map_err(|error| NoWindow(error.to_string()))?;
    Handle::run_until_closed(spawned.window).map_err(|error| NoWindow(error.to_string()))
}
