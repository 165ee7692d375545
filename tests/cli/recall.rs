//! Distances, and a setup that is compared or recalled on another day.

use super::*;
use equidist_core::simulation::Stage;

const NAMES: [&str; 4] = ["1 OH L", "2 OH R", "3 Snare", "4 Kick"];
/// Saved from `SimulatedKit::default()`, as `record` plays it.
const SAVED: &str = include_str!("../fixtures/setup-v1-with-distances.json");

/// The right overhead stands so much farther from the snare than it did.
fn record(folder: &Folder, day: &str, farther_m: f64) {
    let mut kit = SimulatedKit::default();
    kit.mics[1] = kit.mics[1] + kit.mics[1].unit() * farther_m;
    let mut stage = Stage::new(kit, RATE, Rng::with_seed(farther_m.to_bits()));
    stage.has_close_mics = true;
    let tracks = stage.record_all_of_a_beat(KitPiece::HiHat, 14.0).to_vec();
    for (name, track) in NAMES.iter().zip(&tracks) {
        folder.save(&format!("{day}/{name}.wav"), &[track]);
    }
    folder.save(&format!("{day}.wav"), &tracks.iter().map(Vec::as_slice).collect::<Vec<_>>());
}

#[test]
fn a_knocked_stand_is_found_against_a_new_setup_and_a_stored_one() {
    let folder = Folder::new();
    record(&folder, "monday", 0.0);
    record(&folder, "friday", 0.08);
    assert!(folder.succeed("analyze monday --save new.json").contains("counted from each drum's close microphone"));
    std::fs::write(folder.path("stored.json"), SAVED).unwrap();
    for setup in ["new", "stored"] {
        let said = folder.succeed(&format!("analyze friday --compare {setup}.json"));
        let line = said.lines().find(|line| line.contains("2 OH R.wav: ")).expect(&said);
        let cm = line.split(" cm farther from the snare").next().and_then(|start| start.rsplit(' ').next());
        assert!(cm.and_then(|cm| cm.parse::<f64>().ok()).is_some_and(|cm| (cm - 8.0).abs() < 1.0), "{said}");
        assert!(said.contains("As before, within 1 cm: 1 OH L.wav"), "{said}");
    }
}

#[test]
fn the_guide_gives_distances_and_leads_back_to_a_stored_setup() {
    let folder = Folder::new();
    record(&folder, "friday", 0.08);
    std::fs::write(folder.path("Monday.json"), SAVED).unwrap();
    let said = folder.succeed("guide friday.wav --snare-mic 3 --kick-mic 4 --recall Monday.json");
    assert!(said.contains("Move the right mic 8 cm toward the snare"), "{said}");
    let [left, right, close, _] = SimulatedKit::default().with_close_mics();
    let distances = said.split("Snare: ").nth(1).expect(&said);
    for (side, from_the_snare_m) in [("left ", left.length()), ("right ", right.length() + 0.08)] {
        let shown_cm: f64 =
            distances.split(side).nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok()).expect(&said);
        assert!((shown_cm - 100.0 * (from_the_snare_m - close.length())).abs() < 1.0, "{said}");
    }
    folder.fails("guide friday.wav --snare-mic 2", 2, &["no other microphone"]);
}

#[test]
fn distances_from_a_delayed_close_microphone_are_said_to_be_untrue() {
    let folder = Folder::new();
    let mut stage = Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(1));
    stage.has_close_mics = true;
    let mut tracks = stage.record_all_of_a_beat(KitPiece::HiHat, 14.0).to_vec();
    for (day, is_delayed) in [("recorded", false), ("edited", true)] {
        if is_delayed {
            tracks[2].rotate_right(RATE.samples_in(0.005));
        }
        for (name, track) in NAMES.iter().zip(&tracks) {
            folder.save(&format!("{day}/{name}.wav"), &[track]);
        }
        let said = folder.succeed(&format!("analyze {day}"));
        assert_eq!(said.contains("the distances are not true"), is_delayed, "{said}");
    }
}
