//! On X11 a window has a thread of its own, and baseview 0.4.2 does not wait for it when it closes.
//! The host would then destroy the parent, or unload the plugin, under a thread that still uses both.

use crate::instance::Host;
use nice_plug::editor::EditorHandle;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::prelude::ParentWindowHandle;
use nice_plug_egui::{EguiEditorHandle, baseview};
use std::cell::RefCell;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

/// A graphics driver that hangs must not hang the host.
const PATIENCE: Duration = Duration::from_secs(3);

/// Dropping it waits until the thread that made it has ended.
pub struct ThreadEnd(Receiver<()>);

impl ThreadEnd {
    /// None where windows live on the host's own thread.
    pub fn of_this_window() -> Option<Self> {
        thread_local!(static ALIVE: RefCell<Vec<Sender<()>>> = const { RefCell::new(Vec::new()) });
        cfg!(target_os = "linux").then(|| {
            let (alive, ended) = mpsc::channel();
            ALIVE.with_borrow_mut(|all| all.push(alive));
            Self(ended)
        })
    }
}

impl Drop for ThreadEnd {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(PATIENCE);
    }
}

/// Tells the host's side that the editor is open, for as long as this lives.
pub struct Presence(Arc<dyn Host>);

impl Presence {
    pub fn before(host: Arc<dyn Host>) -> Self {
        host.note_editor(true);
        Self(host)
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.0.note_editor(false);
    }
}

/// Its fields are dropped in order: the window is told to close, then waited for.
pub struct OpenWindow {
    pub _presence: Option<Presence>,
    pub inner: baseview::Window,
    pub _end: Option<ThreadEnd>,
}

/// The framework's handle, for an [`OpenWindow`].
pub struct Handle(pub EguiEditorHandle);

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = baseview::Error;

    fn run_until_closed(window: OpenWindow) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.inner)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_parent(parent, &window.inner)
    }

    fn show(&self, window: &OpenWindow) -> Result<(), Self::Error> {
        self.0.show(&window.inner)
    }

    fn hide(&self, window: &OpenWindow) -> Result<(), Self::Error> {
        self.0.hide(&window.inner)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_size(size, &window.inner)
    }

    fn host_main_thread_callback(&self, window: &OpenWindow) {
        self.0.host_main_thread_callback(&window.inner)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Option<NativeSize<u32>> {
        self.0.adjust_size(size, &window.inner)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &OpenWindow) -> Result<(), Self::Error> {
        self.0.set_fallback_scale_factor(scale, &window.inner)
    }

    fn state_changed(&self) {
        self.0.state_changed()
    }

    fn param_value_changed(&self, id: &str, normalized: f32) {
        self.0.param_value_changed(id, normalized)
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.0.param_modulation_changed(id, offset)
    }
}
