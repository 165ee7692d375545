//! The meter, the loss in mono and Delay Correct.

use super::studio::Studio;
use egui_kittest::kittest::Queryable;
use equidist::internals::editor::standalone::NoHost;
use equidist::internals::instance::choices::FollowChoice;
use equidist_core::simulation::{KitPiece, SimulatedKit};
use equidist_core::units::SampleRate;
use nice_plug::prelude::Enum;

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
fn a_correction_that_follows_an_unheard_drum_says_so() {
    let mut studio = Studio::advised();
    studio.click("○ Delay Correct");
    let parameters = studio.plugin.parameters.clone();
    NoHost::context(parameters.clone()).param_setter().set_parameter(&parameters.follow, FollowChoice::from_index(4));
    studio.wait(0.1);
    assert!(studio.shows("follows drum 4, which has not been heard"));
}
