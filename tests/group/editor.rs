//! A group through its editor.

use super::*;
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use equidist::internals::editor::{Editor, install_theme, standalone::NoHost};
use equidist::internals::group::SetupFolder;
use equidist::internals::instance::SMALLEST_WINDOW;

fn open(plugin: &Equidist) -> Harness<'static> {
    open_with(plugin, Editor::new(plugin))
}

fn open_with(plugin: &Equidist, mut editor: Editor) -> Harness<'static> {
    let host = NoHost::context(plugin.parameters.clone());
    let builder = Harness::builder().with_size(SMALLEST_WINDOW).with_context_setup(install_theme);
    builder.build_ui(move |ui| editor.show(ui, host.param_setter()))
}

fn click(screen: &mut Harness, label: &str) {
    screen.run_steps(2);
    screen.get_by_label(label).click_accesskit();
    screen.run_steps(3);
}

fn ungrouped_kit() -> Project {
    let project = Project::of_kit(&SMALL_KIT).named(&["Kick", "Snare", "OH L", "OH R"]);
    for (plugin, _) in &project.tracks {
        plugin.parameters.change(Setting::default());
    }
    project
}

#[test]
fn any_editor_aligns_the_kit_in_three_clicks_and_corrects_a_row() {
    let mut project = ungrouped_kit();
    let screen = &mut open(&project.tracks[3].0);
    click(screen, "Align");
    click(screen, "Add all");
    click(screen, "Listen");
    project.play(0..LENGTH);
    project.hub.catch_up();
    assert!(screen.get_by_label("Before").accesskit_node().is_disabled());
    click(screen, "Apply");
    project.hub.catch_up();
    let measured = project.placements()[1].0;
    for label in ["2", "Later", "Later", "Later", "Earlier", "Undo", "Undo"] {
        click(screen, label);
    }
    assert!(measured > 130 && project.placements()[1].0 == measured + 2);
    screen.get_by_role_and_label(egui::Role::Button, "Before").click_accesskit();
    click(screen, "Unlock");
    assert!(project.tracks.iter().all(|(plugin, _)| !plugin.parameters.setting().is_on) && project.row(1).is_pending);
}

#[test]
fn a_tick_adds_or_removes_one_track_and_add_all_leaves_another_group_alone() {
    let project = ungrouped_kit();
    let groups = || project.tracks.iter().map(|(plugin, _)| plugin.parameters.setting().group).collect::<Vec<_>>();
    let screen = &mut open(&project.tracks[0].0);
    for label in ["Align", "Kick", "OH L", "OH R", "OH L"] {
        click(screen, label);
    }
    assert_eq!(groups(), [Some(0), None, None, Some(0)]);
    project.tracks[1].0.parameters.change(Setting { group: Some(1), ..Setting::default() });
    click(screen, "Add all");
    assert_eq!(groups(), [Some(0), Some(1), Some(0), Some(0)]);
}

#[test]
fn a_setup_is_saved_by_name_replaced_only_when_asked_and_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let (project, placements) = Project::of_kit(&SMALL_KIT).aligned();
    let mut editor = Editor::new(&project.tracks[0].0);
    editor.keep_setups_in(SetupFolder(folder.path().into()));
    let screen = &mut open_with(&project.tracks[0].0, editor);
    click(screen, "Setups");
    screen.get_by_role(egui::Role::TextInput).focus();
    screen.run_steps(2);
    screen.get_by_role(egui::Role::TextInput).type_text("Tuesday");
    click(screen, "Save");
    project.edit(1, by_hand(1.0, Flip::Both));
    click(screen, "Save");
    assert!(screen.query_by_label("Replace").is_some());
    click(screen, "Undo");
    click(screen, "Undo");
    click(screen, "Load Tuesday");
    assert!(project.placements() == placements && screen.query_by_label_contains("applied to 4 tracks").is_some());
}

#[test]
fn a_mono_track_in_two_channels_is_offered_its_sidechain_and_aligned_to_it() {
    for (own, other, is_earlier) in [(1, 5, true), (5, 1, false)] {
        let hub = Hub::by_hand();
        let mut plugin = Equidist::in_hub(&hub);
        plugin.engine.activate(RATE.hz(), Pace::ByHand);
        let screen = &mut open(&plugin);
        let mut play = |span: Range<usize>| {
            for start in span.step_by(4000) {
                let [mut left, mut right, mut side] =
                    [own, own, other].map(|mic| TRACKS[mic][start..start + 4000].to_vec());
                plugin.process_audio(&mut [&mut left, &mut right], &[&mut side]);
                plugin.viewer().link().catch_up();
                hub.catch_up();
            }
        };
        play(0..100_000);
        click(screen, "Use the sidechain");
        play(0..4000);
        click(screen, "Listen");
        play(0..LENGTH);
        click(screen, "Stop");
        hub.catch_up();
        click(screen, if is_earlier { "Apply" } else { "This track is the later one" });
        hub.catch_up();
        let samples = plugin.parameters.setting().placement.delay.samples(RATE);
        assert!(if is_earlier { (130.0..160.0).contains(&samples) } else { samples == 0.0 }, "{samples}");
        assert!(["snare", "kick", "mic"].iter().all(|word| screen.query_all_by_label_contains(word).next().is_none()));
    }
}
