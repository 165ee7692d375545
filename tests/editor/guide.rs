//! The guide: its advice, its settings, and following it to the end.

use super::studio::{Studio, open};
use egui::Role;
use egui_kittest::kittest::Queryable;
use equidist::internals::demo::VirtualKit;
use equidist_core::simulation::KitPiece;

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
fn another_setup_makes_the_figures_old() {
    let mut studio = Studio::advised();
    studio.choose("Spaced pair", "Recorderman");
    studio.wait(0.1);
    assert!(studio.shows("Play a beat") && studio.shows("old reading"));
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
