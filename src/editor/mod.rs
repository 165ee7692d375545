//! The editor. It draws the snapshot and sets parameters, and remembers nothing that matters.

mod align;
mod bars;
mod canvas;
mod closing;
mod controls;
mod details;
mod drums;
mod gauge;
mod guide;
mod history;
mod keys;
mod kit;
mod meters;
mod mono;
#[cfg(feature = "remote")]
mod phone;
mod plot;
mod recall;
mod settings;
mod setups;
pub mod standalone;
mod theme;
mod virtual_kit;
mod window;
#[cfg(target_os = "linux")]
mod x11;

pub use theme::install as install_theme;
pub use window::HostedWindow;

use crate::demo::VirtualKit;
use crate::engine::EngineSettings;
use crate::group::{Group, SetupFolder};
use crate::instance::{Equidist, Viewer};
use controls::Controls;
use egui::{Rect, Ui};
use equidist_core::analysis::{Curves, Reading};
use equidist_core::display::{Display, Wording};
use equidist_core::kit::MOST_DRUMS;
use equidist_core::session::{Command, Routing, Snapshot};
use nice_plug::prelude::ParamSetter;
use nice_plug_egui::RepaintNotifier;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use theme::{GAP, columns, take_bottom, take_top};

/// Meters move smoothly while there is sound. Otherwise an open editor costs next to nothing.
const LIVELY_REPAINT: Duration = Duration::from_millis(45);
const BUSY_REPAINT: Duration = Duration::from_millis(150);
const IDLE_REPAINT: Duration = Duration::from_millis(300);

/// As a share of the width.
const PANEL_FROM: f32 = 0.64;

/// What is beside the gauge.
#[derive(Clone, Copy, PartialEq)]
enum Panel {
    Kit,
    Settings,
    Recall,
    #[cfg(feature = "remote")]
    Phone,
}

/// All that one frame shows.
struct Scene {
    snapshot: Snapshot,
    settings: EngineSettings,
    wording: Wording,
    display: Display,
}

#[derive(Clone)]
pub struct Editor {
    viewer: Viewer,
    repaint: RepaintNotifier,
    pub virtual_kit: Option<Arc<Mutex<VirtualKit>>>,
    meters: meters::Meters,
    /// The last reading from each of a few places, the newest first.
    evidence: Vec<(Reading, Curves)>,
    sums: mono::MonoSums,
    panel: Panel,
    shows_details: bool,
    group: Group,
    align: align::AlignView,
    setups: setups::SetupList,
    /// Whether the user has chosen the Align view, or has left it.
    wants_to_align: Option<bool>,
    #[cfg(feature = "remote")]
    phone: phone::Phone,
}

impl Editor {
    pub fn new(plugin: &Equidist) -> Self {
        Self {
            viewer: plugin.viewer(),
            repaint: plugin.repaint.clone(),
            virtual_kit: None,
            meters: Default::default(),
            evidence: Vec::new(),
            sums: Default::default(),
            panel: Panel::Kit,
            shows_details: false,
            group: plugin.seat.group(),
            align: align::AlignView::new(plugin.seat.group()),
            setups: setups::SetupList::in_folder(SetupFolder::of_this_user()),
            wants_to_align: None,
            #[cfg(feature = "remote")]
            phone: phone::Phone::new(plugin.phone.clone()),
        }
    }

    pub fn keep_setups_in(&mut self, folder: SetupFolder) {
        self.setups = setups::SetupList::in_folder(Some(folder));
    }

    /// The context must have had [`install_theme`].
    pub fn show(&mut self, ui: &mut Ui, setter: ParamSetter) {
        self.lay_out(ui, Controls(setter));
        theme::ring_the_focus(ui);
    }

    fn lay_out(&mut self, ui: &mut Ui, controls: Controls) {
        let scene = self.look(ui);
        let whole = ui.clip_rect();
        ui.painter().rect_filled(whole, 0.0, theme::BACKGROUND);
        // Type grows with the window, so that a large one can be read from the kit.
        let zoom = (whole.width() / 1000.0).min(whole.height() / 700.0).max(0.5);
        let mut rest = whole.shrink2(egui::vec2(GAP + 2.0, 2.0));
        theme::enlarge(ui, zoom);
        let bar_height = 44.0 * theme::enlargement(ui);
        let is_in_a_group = scene.settings.alignment.group.is_some();
        let has_a_sidechain =
            scene.snapshot.conditions.routing != Routing::LeftAndRight && self.viewer.link().tap().has_a_sidechain();
        // Someone who has chosen a setup or the meter is placing two microphones that are on two tracks.
        let is_placing = scene.settings.goal.setup != Default::default() || !scene.settings.goal.is_guided;
        let is_aligning = self.wants_to_align.unwrap_or(is_in_a_group || has_a_sidechain && !is_placing);
        let spare = self.top_bar(ui, take_top(&mut rest, bar_height), &scene, &controls, is_aligning);
        if is_aligning {
            let context = align::Context { scene: &scene, controls: &controls, viewer: &self.viewer };
            if self.align.show(ui, spare, rest, &context, &mut self.setups, zoom) {
                ui.ctx().request_repaint_after(BUSY_REPAINT);
            }
            return;
        }
        self.viewer.keep_ranging();
        self.bottom_bar(ui, take_bottom(&mut rest, bar_height + 16.0 * theme::enlargement(ui)), &scene, &controls);
        self.instruction(ui, &mut rest, &scene, zoom);
        match &scene.display.distances {
            Some(distances) => {
                let line = take_top(&mut rest, 26.0 * theme::enlargement(ui)).shrink2(egui::vec2(4.0, 4.0));
                let font = theme::plain(14.0 * theme::enlargement(ui));
                theme::line(&mut theme::apart(ui, "distances"), line, distances, font, theme::TEXT, egui::Align::Min)
                    .on_hover_text("How much farther each overhead is from the drum than its close microphone is.");
            }
            None => _ = take_top(&mut rest, GAP),
        }
        self.cards(&mut theme::apart(ui, "cards"), rest, &scene, &controls, zoom);
    }

    fn instruction(&self, ui: &mut Ui, rest: &mut Rect, scene: &Scene, zoom: f32) {
        let Display { instruction, notice, sureness, .. } = &scene.display;
        let awaits_a_move = scene.wording.goal.is_guided && scene.snapshot.guidance.advice.visit().is_some();
        let button_width = if awaits_a_move { 122.0 * theme::enlargement(ui) } else { 0.0 };
        let height = 122.0 * zoom.max(0.86);
        let spare = guide::show(ui, rest, height, instruction, notice.as_deref(), *sureness, button_width);
        if awaits_a_move {
            let ui = &mut theme::area(
                &mut theme::apart(ui, "moved"),
                spare,
                egui::Layout::right_to_left(egui::Align::Center),
            );
            let tooltip = "Measure again now. Equidist also notices a move by itself, so this is never required.";
            if ui.button("I have moved it").on_hover_text(tooltip).clicked() {
                self.viewer.edit(Command::Moved);
            }
        }
    }

    fn cards(&mut self, ui: &mut Ui, mut rest: Rect, scene: &Scene, controls: &Controls, zoom: f32) {
        let bottom = rest.bottom();
        let has_a_panel = self.panel != Panel::Kit;
        let lower_height = if self.shows_details {
            (rest.height() - 225.0 * zoom).min(rest.height() - 205.0)
        } else {
            148.0 * zoom.max(0.88)
        };
        let lower = take_bottom(&mut rest, lower_height);
        take_bottom(&mut rest, GAP);
        let (gauge, side) = columns(rest, if has_a_panel { PANEL_FROM } else { 0.45 });
        let (left, corner) = columns(lower, PANEL_FROM);
        gauge::show(&mut theme::apart(ui, "gauge"), gauge, scene, zoom);
        match self.panel {
            Panel::Kit if self.shows_details => details::attacks(ui, side, scene, &self.evidence),
            Panel::Kit => kit::show(
                &mut theme::apart(ui, "kit"),
                side,
                scene,
                self.virtual_kit.as_deref().map(VirtualKit::lock).as_deref_mut(),
            ),
            #[cfg(feature = "remote")]
            Panel::Phone => self.phone.show(ui, side.with_max_y(bottom), &self.viewer),
            Panel::Recall => {
                let panel = recall::RecallPanel { scene, viewer: &self.viewer, controls, group: &self.group };
                let mut kit = self.virtual_kit.as_deref().map(VirtualKit::lock);
                if panel.show(ui, side.with_max_y(bottom), &mut self.setups, kit.as_deref_mut()) {
                    self.panel = Panel::Kit;
                }
            }
            Panel::Settings => settings::show(ui, side.with_max_y(bottom), scene, &self.viewer, controls),
        }
        if self.shows_details {
            let (correlation, phase) = columns(left, 0.5);
            details::correlation(ui, correlation, scene, &self.evidence);
            details::phase(ui, phase, self.sums.of(scene));
        } else {
            let (drums, history) = columns(left, (335.0 * theme::enlargement(ui) / left.width()).max(0.5));
            drums::show(ui, drums, scene, &self.viewer);
            history::show(ui, history, scene);
        }
        match (has_a_panel, self.shows_details) {
            (false, true) => details::coherence(ui, corner, self.sums.of(scene)),
            (false, false) => mono::show(ui, corner, scene, self.sums.of(scene)),
            (true, _) => {}
        }
    }

    fn look(&mut self, ui: &Ui) -> Scene {
        let link = self.viewer.link();
        if let Some(new) = link.take_evidence() {
            self.evidence.retain(|(old, _)| !old.offset.is_same_place(new.0.offset));
            self.evidence.truncate(MOST_DRUMS);
            self.evidence.insert(0, new);
        }
        let snapshot = self.viewer.snapshot();
        let is_lively = self.meters.update(&link.take_levels(), ui.input(|input| input.unstable_dt))
            || snapshot.just_heard.contains(&true) && link.is_running();
        ui.ctx().request_repaint_after(if is_lively { LIVELY_REPAINT } else { IDLE_REPAINT });
        let mics = self.virtual_kit.as_deref().map(|shared| VirtualKit::lock(shared).stage.kit.mics);
        let wording = self.viewer.wording(&snapshot);
        let display = self.viewer.display_of(&snapshot, mics);
        Scene { snapshot, settings: self.viewer.parameters.settings(), wording, display }
    }
}
