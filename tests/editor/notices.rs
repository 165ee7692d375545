//! What the editor says and does when it lacks a signal.

use super::studio::{Studio, open};
use egui_kittest::kittest::Queryable;
use equidist::internals::demo::{Playing, VirtualKit};
use equidist::internals::instance::Equidist;
use equidist_core::display::Tone;
use equidist_core::simulation::{KitPiece, SimulatedKit};
use equidist_core::units::SampleRate;
use std::sync::{Arc, Mutex};

#[test]
fn the_editor_and_the_phone_both_say_that_the_host_sends_no_audio() {
    let plugin = Equidist::default();
    let notice = plugin.viewer().display().notice.unwrap();
    let screen = open(&plugin, &Arc::new(Mutex::new(VirtualKit::new(Playing::Nothing))));
    assert!(notice.contains("no audio") && screen.query_by_label_contains(&notice).is_some());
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

#[test]
fn with_no_signal_it_asks_for_at_most_five_repaints_a_second() {
    let mut studio = Studio::new();
    studio.screen.run_steps(30);
    assert!(studio.screen.output().viewport_output.values().all(|viewport| viewport.repaint_delay.as_millis() >= 200));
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
