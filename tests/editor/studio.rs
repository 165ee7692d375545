//! A plugin, its editor and the virtual kit, and what a user does with them.

use egui::Role;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use equidist::internals::demo::{Playing, VirtualKit};
use equidist::internals::editor::standalone::NoHost;
use equidist::internals::editor::{Editor, install_theme};
use equidist::internals::engine::Pace;
use equidist::internals::group::{Hub, SetupFolder};
use equidist::internals::instance::{Equidist, SMALLEST_WINDOW};
use std::sync::{Arc, Mutex};

pub struct Studio {
    pub plugin: Equidist,
    pub kit: Arc<Mutex<VirtualKit>>,
    pub screen: Harness<'static>,
}

pub fn open(plugin: &Equidist, kit: &Arc<Mutex<VirtualKit>>) -> Harness<'static> {
    open_with(plugin, kit, Editor::new(plugin))
}

fn open_with(plugin: &Equidist, kit: &Arc<Mutex<VirtualKit>>, mut editor: Editor) -> Harness<'static> {
    let host = NoHost::context(plugin.parameters.clone());
    editor.virtual_kit = Some(kit.clone());
    let builder =
        Harness::builder().with_size(SMALLEST_WINDOW).with_step_dt(1.0 / 60.0).with_context_setup(install_theme);
    builder.build_ui(move |ui| editor.show(ui, host.param_setter()))
}

impl Studio {
    pub fn new() -> Self {
        let mut plugin = Equidist::in_hub(&Hub::by_hand());
        let kit = Arc::new(Mutex::new(VirtualKit::new(Playing::Nothing)));
        plugin.engine.activate(48_000.0, Pace::Render);
        let mut studio = Self { screen: open(&plugin, &kit), plugin, kit };
        studio.wait(0.25);
        studio
    }

    pub fn keeping_setups_in(folder: SetupFolder) -> Self {
        let mut studio = Self::new();
        let mut editor = Editor::new(&studio.plugin);
        editor.keep_setups_in(folder);
        studio.screen = open_with(&studio.plugin, &studio.kit, editor);
        studio
    }

    pub fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds * 40.0) as usize {
            VirtualKit::lock(&self.kit).play_block(&mut self.plugin);
            self.plugin.ranger.catch_up();
        }
        self.screen.run_steps(2);
    }

    pub fn click(&mut self, label: &str) {
        self.screen
            .get_by(|node| node.role() != Role::Label && node.label().as_deref() == Some(label))
            .click_accesskit();
        self.screen.run_steps(12);
    }

    pub fn choose(&mut self, current: &str, wanted: &str) {
        self.screen
            .get_by(|node| node.role() == Role::ComboBox && node.value().as_deref() == Some(current))
            .click_accesskit();
        self.screen.run_steps(3);
        self.click(wanted);
    }

    pub fn hit(&mut self, drum: &str, times: usize) {
        for _ in 0..times {
            self.click(&format!("Hit the {drum}"));
            self.wait(0.8);
        }
    }

    pub fn advised() -> Self {
        let mut studio = Self::new();
        studio.hit("snare", 4);
        studio.hit("kick", 4);
        studio
    }

    /// Says whether both drums were centred, with none of these words on the way.
    pub fn follows_to_the_end(&mut self, unwanted: &[&str]) -> bool {
        for _ in 0..60 {
            if self.shows("Both centred") || unwanted.iter().any(|words| self.shows(words)) {
                break;
            } else if self.shows("Aim again") {
                self.click("Move as advised");
                self.wait(5.0);
            }
            self.wait(1.0);
        }
        self.shows("Both centred")
    }

    pub fn shows(&self, words: &str) -> bool {
        self.screen.query_all_by_label_contains(words).next().is_some()
    }
}
