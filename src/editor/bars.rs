//! The rows of controls along the top and the bottom.

use super::theme::{self, AMBER, GREEN, MUTED, TEXT, bold};
use super::{Controls, Editor, Panel, Scene};
use crate::instance::choices::{CompareChoice, ModeChoice};
use egui::{Align, Button, Layout, Rect, RichText, Ui};
use equidist_core::display::capitalised;

impl Editor {
    /// Gives the room beside the tabs, which is left empty for the Align view.
    pub(super) fn top_bar(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        scene: &Scene,
        controls: &Controls,
        is_aligning: bool,
    ) -> Rect {
        let ui = &mut theme::area(ui, rect, Layout::left_to_right(Align::Center));
        ui.label(RichText::new("Equidist").font(bold(19.0 * theme::enlargement(ui))).color(TEXT));
        ui.add_space(8.0);
        self.tabs(ui, controls, is_aligning);
        let spare = ui.available_rect_before_wrap();
        if !is_aligning {
            self.measuring_controls(ui, scene, controls);
        }
        spare
    }

    fn measuring_controls(&mut self, ui: &mut Ui, scene: &Scene, controls: &Controls) {
        if !self.viewer.ignores_a_sidechain(&scene.snapshot) {
            controls
                .list_of_width(ui, &self.viewer.parameters.setup, 118.0)
                .on_hover_text("How the two microphones are set up. The advice and the drawing follow it.");
        } else if ui.add(Button::new("Use the sidechain").selected(true)).clicked() {
            controls.set(&self.viewer.parameters.compare, CompareChoice::Sidechain);
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.panel_button(ui, Panel::Settings, "Settings", "Names, units, tolerance, routing and method.");
            #[cfg(feature = "remote")]
            {
                self.panel_button(
                    ui,
                    Panel::Phone,
                    &self.phone.button_label(),
                    "Show the reading and the advice on a phone at the stand.",
                );
                if self.panel != Panel::Phone {
                    self.phone.close();
                }
            }
            let label = if scene.snapshot.recall.is_some() { "● Recall" } else { "Recall" };
            self.panel_button(ui, Panel::Recall, label, "Save this setup, or put a saved one back.");
            let details = ui.add(Button::new("Details").selected(self.shows_details));
            self.shows_details ^=
                details.on_hover_text("The attacks, the correlation, the phase and the coherence.").clicked();
        });
    }

    fn tabs(&mut self, ui: &mut Ui, controls: &Controls, is_aligning: bool) {
        let parameters = &self.viewer.parameters;
        for (name, mode, tooltip) in [
            ("Guide", ModeChoice::Guide, "Equidist tells you which microphone to move, step by step."),
            ("Meter", ModeChoice::Meter, "Just show each reading."),
        ] {
            let tab = Button::new(name).selected(!is_aligning && parameters.mode.value() == mode);
            if ui.add(tab).on_hover_text(tooltip).clicked() {
                controls.set(&parameters.mode, mode);
                self.wants_to_align = Some(false);
            }
        }
        let tab = ui.add(Button::new("Align").selected(is_aligning));
        if tab.on_hover_text("Align a whole session's tracks, or this track and its sidechain.").clicked() {
            self.wants_to_align = Some(true);
        }
    }

    fn panel_button(&mut self, ui: &mut Ui, panel: Panel, label: &str, tooltip: &str) {
        if ui.add(Button::new(label).selected(self.panel == panel)).on_hover_text(tooltip).clicked() {
            self.setups.refresh();
            self.panel = if self.panel == panel { Panel::Kit } else { panel };
        }
    }

    pub(super) fn bottom_bar(&self, ui: &mut Ui, mut rect: Rect, scene: &Scene, controls: &Controls) {
        let is_on = scene.settings.delay_correct;
        let (words, colour) = if scene.settings.bypass {
            ("Bypassed by the host: the audio passes untouched.".into(), AMBER)
        } else if scene.settings.alignment.group.is_some() {
            ("In a group, Delay Correct and Mono Sum do nothing. Use Before and After, under Align.".into(), MUTED)
        } else {
            let words = scene.wording.correction(scene.snapshot.correction(scene.settings.follow), is_on);
            (words, if is_on { GREEN } else { MUTED })
        };
        let line = theme::take_bottom(&mut rect, 20.0 * theme::enlargement(ui)).shrink2(egui::vec2(2.0, 0.0));
        theme::line(ui, line, &words, theme::caption(ui), colour, Align::Min);
        let ui = &mut theme::area(ui, rect, Layout::left_to_right(Align::Center));
        let parameters = &self.viewer.parameters;
        controls
            .toggle(ui, &parameters.delay_correct)
            .on_hover_text("Delay the earlier channel and correct the polarity, to hear what a move would do.");
        let drums = (0..=scene.snapshot.listed_drums().last().map_or(0, |(drum, _)| drum))
            .map(|drum| capitalised(&scene.wording.names.drum(drum)));
        let followed: Vec<String> = std::iter::once("Latest reading".to_owned()).chain(drums).collect();
        controls
            .named_list(ui, &parameters.follow, &followed)
            .on_hover_text("Choose the drum whose offset Delay Correct takes out.");
        controls
            .toggle(ui, &parameters.mono_sum)
            .on_hover_text("Sum the two microphones, to hear the comb filter come and go.");
        controls.toggle(ui, &parameters.hold).on_hover_text("Freeze the reading, and with it the correction.");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add_space(10.0);
            let zoom = theme::enlargement(ui);
            self.meters.show(
                ui,
                (ui.available_width() - 100.0 * zoom).clamp(50.0, 220.0 * zoom),
                scene.snapshot.conditions.routing,
            );
            let (conversion, unit) = if parameters.temperature_unit.value().meaning() {
                ([1.8, 32.0], " °F")
            } else {
                ([1.0, 0.0], " °C")
            };
            controls
                .number(ui, &parameters.celsius, conversion, unit, 1)
                .on_hover_text("The room's temperature, which sets the speed of sound. Drag, or click to type.");
        });
    }
}
