//! One Equidist, as a host, the demo or `live` runs it: its parameters, its engine and its phone page.

pub mod choices;
mod parameters;
mod stored;
mod viewer;

pub use parameters::Parameters;
pub use stored::SMALLEST_WINDOW;
pub use viewer::Viewer;

use crate::engine::Engine;
use nice_plug_egui::RepaintNotifier;
use std::sync::Arc;

pub struct Equidist {
    pub parameters: Arc<Parameters>,
    pub engine: Engine,
    #[cfg(feature = "remote")]
    pub phone: crate::remote::Switch,
    pub(crate) repaint: RepaintNotifier,
}

impl Default for Equidist {
    fn default() -> Self {
        let (engine, link) = Engine::new();
        Self {
            parameters: Arc::new(Parameters::new(link)),
            engine,
            #[cfg(feature = "remote")]
            phone: Default::default(),
            repaint: RepaintNotifier::new(),
        }
    }
}

/// A host may keep the editor for longer than the plugin, so the page is stopped here.
#[cfg(feature = "remote")]
impl Drop for Equidist {
    fn drop(&mut self) {
        *self.phone.server() = None;
    }
}

impl Equidist {
    /// All that is done on the audio thread.
    pub fn process_audio(&mut self, track: &mut [&mut [f32]], sidechain: &[&mut [f32]]) {
        self.repaint.request_repaint_with(self.engine.process(track, sidechain, &self.parameters.settings()));
    }

    pub fn viewer(&self) -> Viewer {
        Viewer { parameters: self.parameters.clone() }
    }
}
