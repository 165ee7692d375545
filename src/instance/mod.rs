//! One Equidist, as a host, the demo or `live` runs it: its parameters, its engine and its phone page.

pub mod choices;
mod host;
mod member;
mod owner;
mod parameters;
mod stored;
mod track_name;
mod viewer;

pub use host::Host;
pub use parameters::Parameters;
pub use stored::SMALLEST_WINDOW;
pub use viewer::Viewer;

use crate::engine::Engine;
use crate::group::{Hub, Seat};
use crate::ranging::Ranger;
use nice_plug_egui::RepaintNotifier;
use std::sync::Arc;

pub struct Equidist {
    pub parameters: Arc<Parameters>,
    pub engine: Engine,
    pub seat: Seat,
    pub ranger: Arc<Ranger>,
    #[cfg(feature = "remote")]
    pub phone: crate::remote::Switch,
    pub(crate) repaint: RepaintNotifier,
}

impl Default for Equidist {
    fn default() -> Self {
        Self::in_hub(&Hub::of_this_process())
    }
}

/// A host may keep the editor for longer than the plugin, so the threads that it can start are stopped here.
impl Drop for Equidist {
    fn drop(&mut self) {
        #[cfg(feature = "remote")]
        self.phone.server().take();
        self.ranger.shut();
    }
}

impl Equidist {
    pub fn in_hub(hub: &Hub) -> Self {
        let (engine, link) = Engine::new();
        let parameters = Arc::new(Parameters::new(link));
        let seat = hub.join(parameters.clone());
        let owner = owner::InstanceOwner { parameters: parameters.clone(), group: seat.group() };
        Self {
            ranger: Arc::new(Ranger::new(owner, hub.is_run_by_hand())),
            seat,
            parameters,
            engine,
            #[cfg(feature = "remote")]
            phone: Default::default(),
            repaint: RepaintNotifier::new(),
        }
    }

    /// All that is done on the audio thread.
    pub fn process_audio(&mut self, track: &mut [&mut [f32]], sidechain: &[&mut [f32]]) {
        self.repaint.request_repaint_with(self.engine.process(track, sidechain, &self.parameters.settings()));
    }

    pub fn viewer(&self) -> Viewer {
        Viewer { parameters: self.parameters.clone(), ranger: self.ranger.clone() }
    }
}
