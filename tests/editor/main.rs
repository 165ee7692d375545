//! The editor as its user meets it, with the virtual kit behind it.

mod faults;
mod layout;

use egui::Role;
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use equidist::internals::demo::{Playing, VirtualKit};
use equidist::internals::editor::{Editor, install_theme, standalone::NoHost};
use equidist::internals::engine::Pace;
use equidist::internals::group::{Hub, SetupFolder};
use equidist::internals::instance::{Equidist, SMALLEST_WINDOW, choices::FollowChoice};
use equidist_core::display::{Ink, Tone};
use equidist_core::simulation::{KitPiece, SimulatedKit};
use equidist_core::units::SampleRate;
use nice_plug::prelude::Enum;
use std::sync::{Arc, Mutex};

struct Studio {
    plugin: Equidist,
    kit: Arc<Mutex<VirtualKit>>,
    screen: Harness<'static>,
}

fn open(plugin: &Equidist, kit: &Arc<Mutex<VirtualKit>>) -> Harness<'static> {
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
    fn new() -> Self {
        let mut plugin = Equidist::in_hub(&Hub::by_hand());
        let kit = Arc::new(Mutex::new(VirtualKit::new(Playing::Nothing)));
        plugin.engine.activate(48_000.0, Pace::Render);
        let mut studio = Self { screen: open(&plugin, &kit), plugin, kit };
        studio.wait(0.25);
        studio
    }

    fn keeping_setups_in(folder: SetupFolder) -> Self {
        let mut studio = Self::new();
        let mut editor = Editor::new(&studio.plugin);
        editor.keep_setups_in(folder);
        studio.screen = open_with(&studio.plugin, &studio.kit, editor);
        studio
    }

    fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds * 40.0) as usize {
            VirtualKit::lock(&self.kit).play_block(&mut self.plugin);
            self.plugin.ranger.catch_up();
        }
        self.screen.run_steps(2);
    }

    fn click(&mut self, label: &str) {
        self.screen
            .get_by(|node| node.role() != Role::Label && node.label().as_deref() == Some(label))
            .click_accesskit();
        self.screen.run_steps(12);
    }

    fn choose(&mut self, current: &str, wanted: &str) {
        self.screen
            .get_by(|node| node.role() == Role::ComboBox && node.value().as_deref() == Some(current))
            .click_accesskit();
        self.screen.run_steps(3);
        self.click(wanted);
    }

    fn hit(&mut self, drum: &str, times: usize) {
        for _ in 0..times {
            self.click(&format!("Hit the {drum}"));
            self.wait(0.8);
        }
    }

    fn advised() -> Self {
        let mut studio = Self::new();
        studio.hit("snare", 4);
        studio.hit("kick", 4);
        studio
    }

    /// Says whether both drums were centred, with none of these words on the way.
    fn follows_to_the_end(&mut self, unwanted: &[&str]) -> bool {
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

    fn shows(&self, words: &str) -> bool {
        self.screen.query_all_by_label_contains(words).next().is_some()
    }
}

#[test]
fn following_the_screen_centres_both_drums() {
    let mut studio = Studio::new();
    assert!(
        studio.shows("Play a beat, or strike the snare and the kick")
            && studio.shows("input monitoring")
            && studio.shows("No reading yet")
    );
    studio.click("Hit the snare");
    studio.wait(0.125);
    assert!(studio.shows("Right mic is farther") && studio.shows("most at 1."));
    studio.choose("No drummer", "A beat");
    assert!(studio.follows_to_the_end(&[]) && studio.shows("In mono: "));
    assert!(
        [KitPiece::Snare, KitPiece::Kick].iter().all(|&piece| VirtualKit::lock(&studio.kit)
            .stage
            .kit
            .true_offset_cm(piece)
            .abs()
            < 1.5)
    );
}

#[test]
fn names_units_and_a_fixed_microphone_change_the_advice() {
    let mut studio = Studio::advised();
    studio.click("Settings");
    studio.choose("Neither", "Right mic");
    studio.choose("Centimetres", "Inches");
    studio.click("Names");
    studio.screen.get_by_role_and_label(Role::TextInput, "Left channel").focus();
    studio.screen.run_steps(2);
    studio.screen.get_by_role_and_label(Role::TextInput, "Left channel").type_text("old ribbon");
    studio.screen.run_steps(3);
    assert!(studio.shows("Move the old ribbon 4.5 in away from the snare"));
    assert!(!studio.shows("Frame size"), "the classic method's panel starts closed");
    studio.click("Classic method");
    assert!(studio.shows("Frame size"));
}

#[test]
fn closing_the_editor_loses_nothing_and_starting_again_forgets() {
    let mut studio = Studio::advised();
    studio.screen = open(&studio.plugin, &studio.kit);
    assert!(studio.shows("Move the right mic") && studio.shows("Correction leaves snare"));
    studio.click("Start again");
    assert!(studio.shows("Play a beat") && studio.shows("No reading yet"));
}

#[test]
fn a_tom_is_listed_by_itself_and_can_be_renamed_swapped_and_forgotten() {
    let mut studio = Studio::advised();
    studio.hit("floor tom", 4);
    assert!(studio.shows("Move the right mic") && studio.shows("Right mic is farther"));
    studio.click("Drum 3");
    studio.screen.get_by_role_and_label(Role::TextInput, "Name").focus();
    studio.screen.run_steps(2);
    studio.screen.get_by_role_and_label(Role::TextInput, "Name").type_text("floor");
    studio.screen.run_steps(3);
    let before = studio.plugin.viewer().snapshot();
    assert_eq!(before.names.drums[2], "floor");
    studio.click("This is the kick");
    assert_eq!(studio.plugin.viewer().snapshot().drums[1].figure, before.drums[2].figure);
    for label in ["Floor", "Forget it"] {
        studio.click(label);
    }
    assert_eq!(studio.plugin.viewer().snapshot().listed_drums().filter(|(_, drum)| drum.figure.is_some()).count(), 2);
    assert!(!studio.shows("Floor"));
}

#[test]
fn what_the_correction_leaves_of_another_drum_is_not_told_from_before_a_move() {
    let mut studio = Studio::advised();
    studio.hit("snare", 1);
    assert!(studio.shows("Correction leaves kick"));
    studio.click("Move as advised");
    studio.wait(4.0);
    studio.hit("snare", 2);
    assert!(studio.shows("Snare now") && !studio.shows("Correction leaves"));
}

#[test]
fn the_meter_gives_no_steps_and_the_toggles_reach_the_engine() {
    let mut studio = Studio::new();
    for label in ["Meter", "○ Delay Correct", "○ Mono Sum"] {
        studio.click(label);
    }
    studio.hit("snare", 1);
    studio.click("○ Hold");
    studio.hit("floor tom", 1);
    studio.click("Details");
    let settings = studio.plugin.parameters.settings();
    assert!(settings.delay_correct && settings.mono_sum && settings.hold);
    assert!(studio.shows("Right mic is farther") && studio.shows("held") && !studio.shows("Play a beat"));
    assert!(studio.shows("The two attacks") && !studio.shows("from the next reading"));
}

#[test]
fn hold_says_why_no_hit_is_read_and_leaves_a_move_up() {
    let mut studio = Studio::advised();
    studio.click("○ Hold");
    assert!(studio.shows("Move the right mic") && studio.shows("Hold is on"));
    studio.click("Start again");
    assert!(studio.shows("Hold is on") && !studio.shows("input monitoring"));
}

#[test]
fn the_figures_beside_a_move_are_all_of_the_drum_that_it_is_for() {
    let studio = Studio::advised();
    assert!(studio.shows("2. Move the right mic 1") && studio.shows("from 4 hits") && !studio.shows("accuracy"));
    assert!(studio.shows("Kick now: loses"));
}

#[test]
fn in_mono_is_measured_so_a_correction_helps_and_is_not_perfect() {
    let mut studio = Studio::new();
    studio.hit("kick", 3);
    studio.hit("snare", 4);
    let loss_db = |subject: &str| {
        let line = studio.screen.get_by_label_contains(subject).value().unwrap();
        line.split(' ').find_map(|word| word.parse::<f64>().ok()).unwrap()
    };
    let now_db = loss_db("Snare now: loses");
    let corrected_db = loss_db("Corrected: loses");
    assert!(corrected_db > 0.3 && now_db > corrected_db + 0.5, "{now_db} {corrected_db}");
}

#[test]
fn delay_correct_says_what_it_does_to_which_channel() {
    let mut studio = Studio::new();
    studio.hit("snare", 1);
    assert!(studio.shows("would delay the left mic by 0.3") && studio.shows("and flip nothing"));
    studio.click("○ Delay Correct");
    let [mut left, _] =
        SimulatedKit::default().play(&[KitPiece::Snare], 1.0, SampleRate::HZ_48000, &mut fastrand::Rng::with_seed(1));
    let mut right: Vec<f32> = left[48..].iter().map(|sample| -sample).collect();
    studio.wait(2.5);
    studio.plugin.process_audio(&mut [&mut left[..right.len()], &mut right], &[]);
    studio.screen.run_steps(2);
    assert!(studio.shows("delays the right mic by 1.000 ms (34.3 cm), and flips the right mic"));
}

#[test]
fn a_drum_lights_up_when_it_is_heard_and_goes_out() {
    let mut studio = Studio::advised();
    studio.click("Hit the snare");
    let is_lit = |_| {
        studio.wait(0.05);
        studio.plugin.viewer().display().drawing.sheets[0].shapes.iter().any(|shape| shape.fill == Some(Ink::SnareGlow))
    };
    let lit: Vec<bool> = (0..16).map(is_lit).collect();
    assert!(lit[..6].contains(&true) && !lit[15], "{lit:?}");
}

#[test]
fn a_left_handed_glyn_johns_has_its_side_mic_on_the_left_and_is_centred_without_turning_round() {
    let mut studio = Studio::new();
    studio.click("Settings");
    studio.choose("Right-handed", "Left-handed");
    studio.click("Settings");
    studio.choose("Spaced pair", "Glyn Johns");
    studio.choose("No drummer", "A beat");
    let drawing = studio.plugin.viewer().display().drawing;
    assert!(drawing.mics[0].label == "Side mic" && drawing.mics[0].at[0] < -0.5 && drawing.pieces[3].at[0] < 0.0);
    assert!(studio.follows_to_the_end(&["made it worse"]));
}

#[test]
fn the_editor_and_the_phone_both_say_that_the_host_sends_no_audio() {
    let plugin = Equidist::default();
    let notice = plugin.viewer().display().notice.unwrap();
    let screen = open(&plugin, &Arc::new(Mutex::new(VirtualKit::new(Playing::Nothing))));
    assert!(notice.contains("no audio") && screen.query_by_label_contains(&notice).is_some());
}

#[test]
fn a_correction_that_follows_an_unheard_drum_says_so() {
    let mut studio = Studio::advised();
    studio.click("○ Delay Correct");
    let parameters = studio.plugin.parameters.clone();
    NoHost::context(parameters.clone()).param_setter().set_parameter(&parameters.follow, FollowChoice::from_index(4));
    studio.wait(0.1);
    assert!(studio.shows("follows drum 4, which has not been heard"));
}

#[test]
fn another_setup_makes_the_figures_old() {
    let mut studio = Studio::advised();
    studio.choose("Spaced pair", "Recorderman");
    studio.wait(0.1);
    assert!(studio.shows("Play a beat") && studio.shows("old reading"));
}

#[test]
fn a_missing_sidechain_is_explained() {
    let mut studio = Studio::new();
    for label in ["Settings", "Measuring"] {
        studio.click(label);
    }
    studio.choose("Left and right", "Sidechain");
    studio.wait(0.1);
    assert!(studio.shows("This track has one microphone"));
}

#[cfg(feature = "remote")]
#[test]
fn the_phone_page_is_off_until_pressed_outlives_the_editor_and_stops_with_the_plugin() {
    let mut studio = Studio::new();
    let address = |studio: &Studio| studio.plugin.phone.server().as_ref().map(|server| server.address());
    studio.click("Phone");
    assert_eq!(address(&studio), None);
    studio.click("127.0.0.1 (this computer only)");
    assert!(studio.shows(&format!("On at {}, 0 watching", address(&studio).unwrap())));
    studio.click("Switch off");
    assert_eq!(address(&studio), None);
    studio.click("127.0.0.1 (this computer only)");
    studio.screen = open(&studio.plugin, &studio.kit);
    assert!(studio.shows("● Phone: 0"));
    let address = address(&studio).unwrap();
    drop(studio.plugin);
    std::net::TcpListener::bind(address).expect("the port is free again");
}

#[test]
fn dragging_a_microphone_moves_it() {
    let mut studio = Studio::new();
    let from = studio.screen.get_by_label("Drag microphone 2 from above").rect().center();
    studio.screen.hover_at(from);
    studio.screen.drag_at(from);
    studio.screen.hover_at(from - egui::vec2(30.0, 0.0));
    studio.screen.run_steps(3);
    let says_how_far = |own: &egui::epaint::ClippedShape| matches!(&own.shape, egui::Shape::Text(text) if text.galley.text().starts_with("Moved ") && text.galley.text().ends_with(" cm"));
    assert!(studio.screen.output().shapes.iter().any(says_how_far));
    studio.screen.drop_at(from - egui::vec2(30.0, 0.0));
    studio.screen.run_steps(5);
    studio.hit("snare", 1);
    assert!(studio.shows("Left mic is farther"), "{:?}", studio.plugin.viewer().snapshot().withheld);
}

#[test]
fn with_no_signal_it_asks_for_at_most_five_repaints_a_second() {
    let mut studio = Studio::new();
    studio.screen.run_steps(30);
    assert!(studio.screen.output().viewport_output.values().all(|viewport| viewport.repaint_delay.as_millis() >= 200));
}

#[test]
fn one_click_swaps_the_snare_and_the_kick() {
    let mut studio = Studio::advised();
    let before = studio.plugin.viewer().snapshot().drums;
    studio.click("Swap");
    let after = studio.plugin.viewer().snapshot().drums;
    assert_eq!([after[0].figure, after[1].figure], [before[1].figure, before[0].figure]);
}

#[test]
fn saying_that_a_stand_has_moved_measures_again() {
    let mut studio = Studio::advised();
    studio.click("I have moved it");
    assert!(studio.shows("measured again") && !studio.shows("Move the right mic"));
    studio.hit("snare", 4);
    studio.hit("kick", 4);
    assert!(studio.shows("Move the right mic") && studio.shows("Nothing has changed yet"));
}

#[test]
fn with_the_snare_as_the_only_goal_the_snare_alone_is_enough() {
    let mut studio = Studio::new();
    studio.click("Settings");
    studio.choose("Snare and kick", "Snare only");
    studio.click("Settings");
    studio.hit("snare", 12);
    assert!(studio.shows("Move the right mic") && !studio.shows("Swing"));
}

#[test]
fn changing_the_setup_and_the_view_in_turn_leaves_the_guide_listening() {
    let mut studio = Studio::new();
    studio.choose("Spaced pair", "Glyn Johns");
    studio.choose("No drummer", "A beat");
    studio.wait(8.0);
    for tab in ["Align", "Guide"] {
        studio.click(tab);
        studio.wait(2.0);
    }
    studio.choose("Glyn Johns", "ORTF");
    assert!(studio.follows_to_the_end(&["Strike the snare"]));
}

#[test]
fn a_mono_track_is_told_calmly_what_it_can_do_and_shows_no_drum() {
    let mut studio = Studio::new();
    let [mut track, _] = SimulatedKit::default().play(
        &[KitPiece::Snare, KitPiece::Kick].repeat(4),
        0.7,
        SampleRate::HZ_48000,
        &mut fastrand::Rng::with_seed(1),
    );
    studio.plugin.process_audio(&mut [&mut track], &[]);
    let display = studio.plugin.viewer().display();
    assert!(display.instruction.tone == Tone::Listen && display.headline.is_none(), "{:?}", display.instruction);
    assert!(display.instruction.detail.contains("sidechain") && display.instruction.detail.contains("group"));
}
