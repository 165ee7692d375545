//! Every state of the editor can be read and reached, at its smallest size and its default one.

use super::faults::{self, LONG_NAME};
use super::studio::{Studio, open};
use egui::Role;
use egui::accesskit::Action;
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use equidist::internals::demo::{Playing, VirtualKit};
use equidist::internals::editor::standalone::NoHost;
use equidist::internals::engine::Pace;
use equidist::internals::group::{Edit, GroupOptions, Hub, Member, Placement, Setting, SetupFolder};
use equidist::internals::instance::choices::*;
use equidist::internals::instance::{Equidist, SMALLEST_WINDOW};
use equidist_core::analysis::Side;
use equidist_core::session::Command;
use equidist_core::simulation::{KitPiece, SimulatedKit};
use equidist_core::units::{Delay, SampleRate};
use nice_plug::prelude::{Enum, Param};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

/// What is wrong so far, each with its state.
#[derive(Default)]
struct LayoutFaults(BTreeSet<String>);

impl LayoutFaults {
    fn look(&mut self, screen: &mut Harness, state: &str) {
        // In the long and narrow windows the layout is the same, so it is enough that some states try them.
        let odd = [[SMALLEST_WINDOW[0], 900.0], [1500.0, SMALLEST_WINDOW[1]]]
            .into_iter()
            .filter(|_| state.starts_with("toms"));
        for size in odd.chain([[1000.0, 700.0], SMALLEST_WINDOW]) {
            screen.set_size(egui::Vec2::from(size));
            screen.run_steps(2);
            self.0.extend(faults::of(screen).into_iter().map(|fault| format!("{state} at {size:?}: {fault}")));
        }
    }

    /// With each panel open too.
    fn look_all_over(&mut self, studio: &mut Studio, state: &str) {
        self.look(&mut studio.screen, state);
        for button in ["Details", "Settings"] {
            studio.click(button);
            self.look(&mut studio.screen, &format!("{state} with {button}"));
            studio.click(button);
        }
    }

    fn finish(self) {
        assert!(self.0.is_empty(), "{}", Vec::from_iter(self.0).join("\n"));
    }
}

impl Studio {
    fn set<P: Param>(&mut self, parameter: impl Fn(&equidist::internals::instance::Parameters) -> &P, value: P::Plain) {
        let parameters = self.plugin.parameters.clone();
        NoHost::context(parameters.clone()).param_setter().set_parameter(parameter(&parameters), value);
        self.wait(0.05);
    }

    fn give_long_names(&mut self) {
        let mics = Side::BOTH.map(|side| Command::NameMic(side, LONG_NAME.into()));
        let drums = [0, 1].map(|drum| Command::NameDrum(drum, LONG_NAME.into()));
        for command in mics.into_iter().chain(drums) {
            self.plugin.viewer().edit(command);
        }
    }
}

#[test]
fn every_setup_is_legible_from_the_first_hit_to_the_end() {
    let mut survey = LayoutFaults::default();
    for (index, has_long_names) in (0..SetupChoice::variants().len()).flat_map(|index| [(index, false), (index, true)])
    {
        let mut studio = Studio::new();
        let state = format!("{}, long names {has_long_names}", SetupChoice::variants()[index]);
        studio.set(|own| &own.setup, SetupChoice::from_index(index));
        if has_long_names {
            studio.give_long_names();
            studio.set(|own| &own.view, ViewChoice::Audience);
            studio.set(|own| &own.length_unit, LengthChoice::Inches);
            studio.set(|own| &own.fixed, FixedChoice::Right);
        }
        survey.look(&mut studio.screen, &format!("{state}, empty"));
        studio.hit("snare", 3);
        studio.hit("kick", 3);
        survey.look_all_over(&mut studio, &state);
        studio.set(|own| &own.hold, true);
        survey.look(&mut studio.screen, &format!("{state}, held"));
    }
    let mut studio = Studio::advised();
    VirtualKit::lock(&studio.kit).drummer.playing = Playing::Beat;
    assert!(studio.follows_to_the_end(&[]));
    survey.look_all_over(&mut studio, "centred");
    survey.finish();
}

#[test]
fn faults_panels_and_the_meter_are_legible() {
    let mut survey = LayoutFaults::default();
    let mut studio = Studio::advised();
    studio.hit("floor tom", 4);
    studio.hit("rack tom", 4);
    studio.set(|own| &own.celsius, -0.01);
    studio.set(|own| &own.bypass, true);
    survey.look_all_over(&mut studio, "toms");
    for label in ["Settings", "Names", "Measuring", "Classic method"] {
        studio.click(label);
    }
    survey.look(&mut studio.screen, "all settings");
    #[cfg(feature = "remote")]
    for label in ["Phone", "127.0.0.1 (this computer only)"] {
        studio.click(label);
        survey.look(&mut studio.screen, label);
    }
    studio.screen = open(&studio.plugin, &studio.kit);
    studio.give_long_names();
    studio.set(|own| &own.mode, ModeChoice::Meter);
    let [snares, _] = SimulatedKit::default().play(
        &[KitPiece::Snare; 12],
        0.5,
        SampleRate::HZ_48000,
        &mut fastrand::Rng::with_seed(1),
    );
    let late_and_inverted: Vec<f32> = snares[400..].iter().map(|sample| -sample).collect();
    for (state, other) in
        [("far and inverted", &late_and_inverted), ("identical", &snares), ("one side", &vec![0.0; snares.len()])]
    {
        studio.plugin.process_audio(&mut [&mut snares[..other.len()].to_vec(), &mut other.clone()], &[]);
        survey.look_all_over(&mut studio, state);
    }
    survey.finish();
}

#[test]
fn the_demo_saves_its_setup_is_scattered_and_is_guided_back_legibly() {
    let folder = tempfile::tempdir().unwrap();
    let mut survey = LayoutFaults::default();
    let mut studio = Studio::keeping_setups_in(SetupFolder(folder.path().into()));
    VirtualKit::lock(&studio.kit).drummer.playing = Playing::Beat;
    studio.click("Recall");
    studio.wait(10.0);
    studio.screen.get_by_role(Role::TextInput).focus();
    studio.screen.run_steps(2);
    studio.screen.get_by_role(Role::TextInput).type_text("Tuesday");
    studio.click("Save");
    survey.look(&mut studio.screen, "saved");
    studio.click("Scatter the microphones");
    studio.click("Recall Tuesday");
    studio.wait(7.0);
    survey.look(&mut studio.screen, "recalling");
    studio.click("● Recall");
    survey.look(&mut studio.screen, "findings");
    assert!(studio.shows("than it was") && studio.shows("Counted from the drum's close mic"));
    studio.click("● Recall");
    for _ in 0..10 {
        if studio.shows("Matches Tuesday") {
            break;
        }
        studio.click("Move as advised");
        studio.wait(12.0);
    }
    assert!(studio.shows("Matches Tuesday"));
    survey.look(&mut studio.screen, "matched");
    survey.finish();
}

#[test]
fn against_a_sidechain_it_is_legible_and_nothing_is_left_or_right() {
    let mut survey = LayoutFaults::default();
    let mut studio = Studio::new();
    studio.set(|own| &own.compare, CompareChoice::Sidechain);
    survey.look(&mut studio.screen, "no sidechain");
    let pieces = [[KitPiece::Snare, KitPiece::Kick]; 4].concat();
    let [mut track, mut side] =
        SimulatedKit::default().play(&pieces, 0.7, SampleRate::HZ_48000, &mut fastrand::Rng::with_seed(1));
    studio.plugin.process_audio(&mut [&mut track], &[&mut side]);
    survey.look(&mut studio.screen, "aligning to a sidechain");
    studio.click("Guide");
    survey.look_all_over(&mut studio, "sidechain");
    let words = studio.screen.output().shapes.iter().filter_map(|own| match &own.shape {
        egui::Shape::Text(text) => Some(text.galley.text().to_lowercase()),
        _ => None,
    });
    let words = words.collect::<Vec<_>>().join(" ");
    assert!(
        words.contains("sidechain mic") && !words.split(' ').any(|word| ["l", "r", "left", "right"].contains(&word)),
        "{words}"
    );
    survey.finish();
}

/// Eight tracks in a group, with the first one's editor open.
fn group(hub: &Hub) -> (Vec<Equidist>, Harness<'static>) {
    let mut tracks: Vec<Equidist> = (0..8).map(|_| Equidist::in_hub(hub)).collect();
    for track in &mut tracks {
        track.parameters.change(Setting { group: Some(0), ..Setting::default() });
        track.engine.activate(48_000.0, Pace::ByHand);
    }
    tracks[0].parameters.rename(LONG_NAME);
    let screen = open(&tracks[0], &Arc::new(Mutex::new(VirtualKit::new(Playing::Nothing))));
    (tracks, screen)
}

#[test]
fn a_group_is_legible_before_and_after_listening() {
    let hub = Hub::by_hand();
    let mut survey = LayoutFaults::default();
    let (mut tracks, mut screen) = group(&hub);
    let group = tracks[0].seat.group();
    let mut audio = SimulatedKit::default().multitrack(6.0, SampleRate::HZ_48000, &mut fastrand::Rng::with_seed(1));
    survey.look(&mut screen, "idle");
    group.listen();
    for start in (0..288_000).step_by(4000) {
        for (track, audio) in tracks.iter_mut().zip(&mut audio) {
            track.engine.locate(Some(start as i64));
            track.process_audio(&mut [&mut audio[start..start + 4000]], &[]);
        }
        hub.catch_up();
    }
    survey.look(&mut screen, "listening");
    group.stop();
    hub.catch_up();
    assert!(group.view().can_apply);
    survey.look(&mut screen, "proposed");
    group.choose(GroupOptions { moves_rooms: true, ..GroupOptions::default() });
    group.apply();
    hub.catch_up();
    group.edit(group.view().tracks[1].id, Edit::NextBest);
    survey.look(&mut screen, "applied");
    for page in ["Tracks", "Setups"] {
        screen.get_by_label(page).click_accesskit();
        survey.look(&mut screen, page);
    }
    survey.finish();
}

fn reaches_every_control(screen: &mut Harness) {
    screen.run_steps(3);
    let is_a_control = |node: &egui_kittest::kittest::AccessKitNode| {
        let roles = [Role::Button, Role::ComboBox, Role::TextInput, Role::SpinButton];
        !node.is_disabled()
            && (roles.contains(&node.role())
                || node.role() != Role::Unknown && node.data().supports_action(Action::Focus))
    };
    let name = |node: egui_kittest::Node| (node.accesskit_node().id(), node.accesskit_node().label());
    let mut unreached: Vec<_> = screen.query_all_by(is_a_control).map(name).collect();
    assert!(unreached.len() > 15);
    for _ in 0..unreached.len() + 20 {
        screen.key_press(egui::Key::Tab);
        screen.run_steps(2);
        let focused: Vec<_> = screen.query_all_by(|node| node.is_focused()).map(name).collect();
        unreached.retain(|(id, _)| focused.iter().all(|(focused, _)| focused != id));
    }
    assert!(unreached.is_empty(), "{unreached:?}");
}

#[test]
fn tab_reaches_every_control_and_enter_works_it() {
    let mut studio = Studio::advised();
    reaches_every_control(&mut studio.screen);
    studio.screen.get_by_label("Settings").focus();
    studio.screen.run_steps(2);
    studio.screen.key_press(egui::Key::Enter);
    studio.screen.run_steps(2);
    for label in ["Names", "Measuring", "Classic method"] {
        studio.click(label);
    }
    reaches_every_control(&mut studio.screen);
    let (tracks, mut screen) = group(&Hub::by_hand());
    tracks[1].parameters.change(Setting {
        placement: Placement { delay: Delay { ms: 2.3542 }, ..Placement::default() },
        ..tracks[1].parameters.setting()
    });
    let before = tracks[1].parameters.setting();
    reaches_every_control(&mut screen);
    assert_eq!(tracks[1].parameters.setting(), before, "passing through a field changed it");
}

#[test]
fn a_notice_does_not_interrupt_the_typing_of_a_name() {
    let mut studio = Studio::advised();
    for label in ["Settings", "Names"] {
        studio.click(label);
    }
    studio.screen.get_by_role_and_label(Role::TextInput, "Left channel").focus();
    studio.screen.run_steps(2);
    for is_held in [true, false] {
        studio.set(|own| &own.hold, is_held);
        assert!(studio.screen.get_by_role_and_label(Role::TextInput, "Left channel").is_focused());
    }
}
