//! The panel that saves where the microphones stand, and has the guide put them back on another day.

use super::setups::{Purpose, SetupList};
use super::theme::{self, TEXT};
use super::{Controls, Scene, settings};
use crate::demo::{VirtualKit, scatter};
use crate::group::Group;
use crate::instance::Viewer;
use crate::instance::choices::CloseMicsChoice;
use egui::{Align, Layout, Rect, ScrollArea, Ui};
use equidist_core::display::shortened;
use equidist_core::session::{Command, LONGEST_NAME_CHARS, Recall};
use equidist_takes::read_setup;
use std::path::Path;

pub struct RecallPanel<'a> {
    pub scene: &'a Scene,
    pub viewer: &'a Viewer,
    pub controls: &'a Controls<'a>,
    pub group: &'a Group,
}

impl RecallPanel<'_> {
    /// Says whether a recall has just begun, which the drawing is wanted for.
    pub fn show(&self, ui: &mut Ui, rect: Rect, setups: &mut SetupList, kit: Option<&mut VirtualKit>) -> bool {
        let tooltip = "Save where the microphones stand, and be guided back to that on another day.";
        let inside = theme::titled_card(ui, rect, "Recall a setup", tooltip);
        let ui = &mut theme::area(ui, inside, Layout::top_down(Align::Min));
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        let area = ScrollArea::vertical().id_salt("recall").auto_shrink(false);
        area.show(ui, |ui| {
            if let Some(kit) = kit {
                self.demo_controls(ui, kit);
            } else if self.scene.settings.alignment.group.is_none() {
                ui.horizontal(|ui| settings::close_mics(ui, &self.viewer.parameters, self.controls));
            }
            let has_begun = match &self.scene.snapshot.recall {
                Some(recall) => {
                    self.findings(ui, recall);
                    false
                }
                None => self.list(ui, setups),
            };
            theme::scroll_to_the_focus(ui);
            has_begun
        })
        .inner
    }

    fn demo_controls(&self, ui: &mut Ui, kit: &mut VirtualKit) {
        let close_mics = &self.viewer.parameters.close_mics;
        if close_mics.value() == CloseMicsChoice::Off {
            self.controls.set(close_mics, CloseMicsChoice::Both);
        }
        let tooltip = "Put the overheads up again by eye, as on another day. Save the setup first.";
        if ui.button("Scatter the microphones").on_hover_text(tooltip).clicked() {
            scatter(&mut kit.stage);
            self.viewer.link().apply(Command::Moved);
        }
    }

    fn findings(&self, ui: &mut Ui, recall: &Recall) {
        let stop = format!("Stop recalling {}", shortened(&recall.name, LONGEST_NAME_CHARS / 2));
        if ui.button(stop).on_hover_text("The guide goes back to centring the drums.").clicked() {
            self.viewer.link().apply(Command::Recall(None));
        }
        let findings = self.scene.wording.recall_findings(recall);
        if findings.is_empty() {
            ui.label("Play the kit, and what has changed is listed here.");
        }
        for finding in findings {
            ui.colored_label(TEXT, finding);
        }
    }

    fn list(&self, ui: &mut Ui, setups: &mut SetupList) -> bool {
        let is_too_early = !self.scene.snapshot.is_worth_saving;
        let begin = |name: &str, path: &Path| {
            let recall = Recall::of(name, read_setup(path)?.layout);
            self.viewer.link().apply(Command::Recall(Some(Box::new(recall))));
            Ok(String::new())
        };
        let purpose = Purpose {
            hint: "Play the whole kit for 20 s, and then save it.",
            cannot_save: is_too_early.then_some("Too few hits on the snare and the kick have been read so far."),
            save: &|path, replaces| self.group.save_setup(path, replaces, self.viewer.link().layout()),
            verb: "Recall",
            load: &begin,
        };
        setups.show(ui, &purpose)
    }
}
