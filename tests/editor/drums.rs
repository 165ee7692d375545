//! The list of drums, and their names.

use super::studio::Studio;
use egui::Role;
use egui_kittest::kittest::Queryable;
use equidist_core::display::Ink;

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
fn one_click_swaps_the_snare_and_the_kick() {
    let mut studio = Studio::advised();
    let before = studio.plugin.viewer().snapshot().drums;
    studio.click("Swap");
    let after = studio.plugin.viewer().snapshot().drums;
    assert_eq!([after[0].figure, after[1].figure], [before[1].figure, before[0].figure]);
}
