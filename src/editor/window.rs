//! The editor in a window of its own size, inside a host.

use super::Editor;
use super::closing::{Handle, OpenWindow, Presence, ThreadEnd};
use crate::instance::SMALLEST_WINDOW;
use crossbeam_channel::{Receiver, Sender, unbounded};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::{Editor as HostEditor, ParentWindowHandle, ResizeHint, nice_error};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor};
use std::cell::RefCell;
use std::error::Error;
use std::sync::Arc;

struct App {
    editor: Editor,
    host: Option<GuiContext>,
    thread_ends: Sender<ThreadEnd>,
    #[cfg(target_os = "linux")]
    first_frame: Option<super::x11::FirstFrame>,
}

impl NiceEguiApp for App {
    fn build(&mut self, context: egui::Context, host: GuiContext, _frame: &mut Frame) -> Result<(), HandlerError> {
        super::install_theme(&context);
        self.host = Some(host);
        if let Some(end) = ThreadEnd::of_this_window() {
            let _ = self.thread_ends.send(end);
        }
        #[cfg(target_os = "linux")]
        {
            self.first_frame = super::x11::FirstFrame::insist_on(_frame.baseview_window());
        }
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        #[cfg(target_os = "linux")]
        drop(self.first_frame.take());
        let Some(host) = &self.host else { return };
        super::keys::share(ui, frame, |ui| {
            ResizableWindow::new("size")
                .min_size(SMALLEST_WINDOW.into())
                .show(ui, |ui| self.editor.show(ui, host.param_setter()));
        });
    }

    fn resized(&mut self, size: WindowSize) {
        self.editor.viewer.parameters.stored.set_window([size.logical.width as f32, size.logical.height as f32]);
    }
}

/// The framework's editor cannot be given a new size, so it is made again when a project brings one.
pub struct HostedWindow {
    editor: Editor,
    made: RefCell<Option<(Arc<EguiEditorState>, EguiEditor<App>)>>,
    /// From a window that is being built to whoever asked for it.
    thread_ends: (Sender<ThreadEnd>, Receiver<ThreadEnd>),
}

impl HostedWindow {
    pub fn new(editor: Editor) -> Self {
        Self { editor, made: RefCell::default(), thread_ends: unbounded() }
    }

    fn with_current<R>(&self, work: impl FnOnce(&EguiEditor<App>) -> R) -> Option<R> {
        let [width, height] = self.editor.viewer.parameters.stored.window();
        let size = LogicalSize::new(width, height);
        if self.made.borrow().as_ref().is_none_or(|(state, _)| !state.is_open() && state.logical_size() != size)
            && let Ok(mut made) = self.made.try_borrow_mut()
        {
            let app = App {
                editor: self.editor.clone(),
                host: None,
                thread_ends: self.thread_ends.0.clone(),
                #[cfg(target_os = "linux")]
                first_frame: None,
            };
            let state = EguiEditorState::from_size(size, 1.0);
            let settings = EguiNiceSettings::new().with_tile("Equidist");
            let editor = create_egui_editor(
                state.clone(),
                self.editor.repaint.clone(),
                settings.with_resize_hint(self.resize_hint()),
                app,
            );
            *made = editor.map(|editor| (state, editor));
        }
        self.made.borrow().as_ref().map(|(_, editor)| work(editor))
    }
}

impl HostEditor for HostedWindow {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        // On X11, baseview 0.4.2 leaves this scale out of a new window's size. Given afterwards, it works.
        let (at_once, afterwards) =
            if cfg!(target_os = "linux") { (None, fallback_scale_factor) } else { (fallback_scale_factor, None) };
        let spawned = self.with_current(|editor| editor.spawn(parent, wait_for_parent, at_once, context, host));
        let end = self.thread_ends.1.try_recv().ok();
        let SpawnedEditor { handle, window } = spawned.ok_or("the editor could not be made")?.inspect_err(|error| {
            nice_error!("Equidist cannot open its window, which needs a display with OpenGL 3.2: {error}");
        })?;
        let presence = self.editor.viewer.parameters.stored.host.get().cloned().map(Presence::before);
        let window = OpenWindow { _presence: presence, inner: window, _end: end };
        let spawned = SpawnedEditor::<Handle> { handle: Handle(handle), window };
        if let Some(scale) = afterwards {
            spawned.handle.set_fallback_scale_factor(scale, &spawned.window)?;
        }
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        self.with_current(HostEditor::size).unwrap_or(NativeSize::new(0, 0))
    }

    fn track_info_updated(&self, info: nice_plug::plugin::TrackInfo) {
        self.editor.viewer.parameters.stored.set_given_name(info.name());
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(SMALLEST_WINDOW[0], SMALLEST_WINDOW[1]))
    }
}
