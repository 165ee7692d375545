//! Saves the group's delays under a name, and loads a setup that was saved before.

use crate::editor::theme::{self, AMBER, GREEN, MUTED, TEXT};
use crate::group::{Group, SetupFolder, SetupProblem, View, words};
use egui::{Align, Button, Label, Layout, Rect, RichText, ScrollArea, TextEdit, Ui};

const LONGEST_NAME_CHARS: usize = 60;

#[derive(Clone)]
pub struct SetupsPage {
    folder: Option<SetupFolder>,
    /// As the folder was when the page was opened.
    saved: Vec<String>,
    name: String,
    /// The name is taken, and the next press replaces that setup.
    is_asking: bool,
    /// What came of the last press.
    outcome: Option<Result<String, String>>,
}

impl SetupsPage {
    pub fn in_folder(folder: Option<SetupFolder>) -> Self {
        Self { folder, saved: Vec::new(), name: String::new(), is_asking: false, outcome: None }
    }

    pub fn refresh(&mut self) {
        self.saved = self.folder.as_ref().map(SetupFolder::names).unwrap_or_default();
        self.is_asking = false;
        self.outcome = None;
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, view: &View, group: &Group) {
        let ui = &mut theme::area(ui, theme::card(ui, rect), Layout::top_down(Align::Min));
        let Some(folder) = self.folder.clone() else {
            ui.colored_label(AMBER, "Setups are kept in your home folder, which could not be found.");
            return;
        };
        ui.horizontal(|ui| self.saving(ui, &folder, view, group));
        match &self.outcome {
            Some(Ok(words)) => ui.colored_label(GREEN, words),
            Some(Err(words)) => ui.colored_label(AMBER, words),
            None => ui.label("A setup holds each track's delay and polarity. It is loaded by the tracks' names."),
        };
        let place =
            format!("The files are in {}, and the command's --load and --save use the same kind.", folder.0.display());
        ui.add(Label::new(RichText::new(place).font(theme::caption(ui)).color(MUTED)).selectable(true));
        ui.separator();
        ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
        ScrollArea::vertical().id_salt("saved").auto_shrink(false).show(ui, |ui| {
            if self.saved.is_empty() {
                ui.label("No setup has been saved yet.");
            }
            for name in &self.saved {
                if ui.push_id(name, |ui| load_button(ui, name)).inner {
                    let loaded = folder.path_of(name).and_then(|path| group.load_setup(&path));
                    self.outcome = Some(loaded.map(|own| words::loaded(&own)).map_err(|problem| problem.to_string()));
                }
            }
            theme::scroll_to_the_focus(ui);
        });
    }

    fn saving(&mut self, ui: &mut Ui, folder: &SetupFolder, view: &View, group: &Group) {
        let label = ui.label("Name");
        let field = ui.add(TextEdit::singleline(&mut self.name).char_limit(LONGEST_NAME_CHARS)).labelled_by(label.id);
        self.is_asking &= !field.changed();
        let save = ui.add_enabled(view.is_applied, Button::new(if self.is_asking { "Replace" } else { "Save" }));
        if !save.on_hover_text("Save what is applied.").on_disabled_hover_text("Nothing is applied yet.").clicked() {
            return;
        }
        let saved = folder.path_of(&self.name).and_then(|path| group.save_setup(&path, self.is_asking));
        self.refresh();
        self.is_asking = matches!(saved, Err(SetupProblem::Exists));
        self.outcome = Some(saved.map(|()| "The setup is saved.".into()).map_err(|problem| problem.to_string()));
    }
}

/// Says whether it has been clicked.
fn load_button(ui: &mut Ui, name: &str) -> bool {
    let line = ui.horizontal(|ui| {
        let load = ui.button("Load");
        load.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("Load {name}")));
        ui.add(Label::new(RichText::new(name).color(TEXT)).truncate());
        load.clicked()
    });
    line.inner
}
