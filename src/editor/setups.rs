//! The saved setups: a name to save one under, and a list to choose one from.

use super::theme::{self, AMBER, GREEN, MUTED, TEXT};
use crate::group::{SetupFolder, SetupProblem};
use egui::{Button, Label, RichText, TextEdit, Ui};
use std::path::Path;

const LONGEST_NAME_CHARS: usize = 60;

type SetupResult<T> = Result<T, SetupProblem>;

/// What the setups are for, where they are listed.
pub struct Purpose<'a> {
    pub hint: &'a str,
    pub cannot_save: Option<&'a str>,
    /// It is told whether to replace a setup that is there.
    pub save: &'a dyn Fn(&Path, bool) -> SetupResult<()>,
    pub verb: &'a str,
    /// It is given the setup's name and file, and says what came of it.
    pub load: &'a dyn Fn(&str, &Path) -> SetupResult<String>,
}

#[derive(Clone)]
pub struct SetupList {
    folder: Option<SetupFolder>,
    /// As the folder was when the list was opened.
    saved: Vec<String>,
    name: String,
    /// The name is taken, and the next press replaces that setup.
    is_asking: bool,
    /// What came of the last press.
    outcome: Option<Result<String, String>>,
}

impl SetupList {
    pub fn in_folder(folder: Option<SetupFolder>) -> Self {
        Self { folder, saved: Vec::new(), name: String::new(), is_asking: false, outcome: None }
    }

    pub fn refresh(&mut self) {
        self.saved = self.folder.as_ref().map(SetupFolder::names).unwrap_or_default();
        self.is_asking = false;
        self.outcome = None;
    }

    /// Says whether one has been loaded.
    pub fn show(&mut self, ui: &mut Ui, purpose: &Purpose) -> bool {
        let Some(folder) = self.folder.clone() else {
            ui.colored_label(AMBER, "Setups are kept in your home folder, which could not be found.");
            return false;
        };
        ui.horizontal(|ui| self.saving(ui, &folder, purpose));
        match &self.outcome {
            Some(Ok(words)) => ui.colored_label(GREEN, words),
            Some(Err(words)) => ui.colored_label(AMBER, words),
            None => ui.label(purpose.hint),
        };
        let mut has_loaded = false;
        for name in &self.saved {
            if ui.push_id(name, |ui| load_button(ui, purpose.verb, name)).inner {
                let loaded = folder.path_of(name).and_then(|path| (purpose.load)(name, &path));
                has_loaded = loaded.is_ok();
                self.outcome = Some(loaded.map_err(|problem| problem.to_string()));
            }
        }
        let place = format!("The command reads and writes these files too. They are in {}", folder.0.display());
        ui.add(Label::new(RichText::new(place).font(theme::caption(ui)).color(MUTED)).selectable(true));
        has_loaded
    }

    fn saving(&mut self, ui: &mut Ui, folder: &SetupFolder, purpose: &Purpose) {
        let zoom = theme::enlargement(ui);
        let width = (ui.available_width() - 130.0 * zoom).min(260.0 * zoom);
        let label = ui.label("Name");
        let field = TextEdit::singleline(&mut self.name).char_limit(LONGEST_NAME_CHARS).desired_width(width);
        self.is_asking &= !ui.add(field).labelled_by(label.id).changed();
        let save = Button::new(if self.is_asking { "Replace" } else { "Save" });
        let save = ui.add_enabled(purpose.cannot_save.is_none(), save);
        if !save.on_disabled_hover_text(purpose.cannot_save.unwrap_or_default()).clicked() {
            return;
        }
        let saved = folder.path_of(&self.name).and_then(|path| (purpose.save)(&path, self.is_asking));
        self.refresh();
        self.is_asking = matches!(saved, Err(SetupProblem::Exists));
        self.outcome = Some(saved.map(|()| "The setup is saved.".into()).map_err(|problem| problem.to_string()));
    }
}

/// Says whether it has been clicked.
fn load_button(ui: &mut Ui, verb: &str, name: &str) -> bool {
    let line = ui.horizontal(|ui| {
        let load = ui.button(verb);
        load.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Button, true, format!("{verb} {name}")));
        ui.add(Label::new(RichText::new(name).color(TEXT)).truncate());
        load.clicked()
    });
    line.inner
}
