use super::*;
use crate::display::Wording;
use crate::rangefinder::{Microphone, Rangefinder};
use crate::simulation::{self, EIGHTH_S, Point, SimulatedKit, Stage, beat};
use crate::tracks::{Piece, TrackName};
use crate::units::{Polarity, SampleRate, SpeedOfSound};
use fastrand::Rng;
use std::sync::LazyLock;

const NAMES: [&str; 4] = ["OH L", "OH R", "Snare", "Kick"];

/// Of ten seconds of a beat, once `change` has been made to the recording.
fn layout_of(kit: SimulatedKit, rate_hz: f64, seed: u64, change: fn(&mut [Vec<f32>; 4])) -> Layout {
    let rate = SampleRate::new(rate_hz).unwrap();
    let mut stage = Stage::new(kit, rate, Rng::with_seed(seed));
    stage.has_close_mics = true;
    let mut rangefinder = Rangefinder::new(rate, &Microphone::overheads_and([Piece::Snare, Piece::Kick]));
    rangefinder.measure(0);
    for eighth in 0..40 {
        for piece in beat(eighth, simulation::KitPiece::HiHat) {
            stage.strike(piece);
        }
        let mut audio = stage.record_all(EIGHTH_S);
        change(&mut audio);
        rangefinder.hear(&audio);
    }
    let tracks = NAMES.iter().flat_map(|name| TrackName::of_file(name, 1)).collect();
    Layout { tracks, ..rangefinder.measure(0).unwrap().layout }
}

/// As it comes back from its file.
static SAVED: LazyLock<Layout> = LazyLock::new(|| {
    serde_json::from_str(&serde_json::to_string(&layout_of(SimulatedKit::default(), 48_000.0, 1, |_| {})).unwrap())
        .unwrap()
});

fn findings(saved: &Layout, now: &Layout) -> Vec<String> {
    Wording::default()
        .comparison(&LayoutChanges::of(saved, now, Stands::MostlyUntouched).unwrap(), now, &|track| NAMES[track].into())
}

#[test]
fn a_moved_microphone_is_found_at_another_rate_with_other_gains_and_polarity() {
    let mut kit = SimulatedKit::default();
    kit.mics[1] = kit.mics[1] + kit.mics[1].unit() * 0.08;
    let now = layout_of(kit, 88_200.0, 2, |audio| audio[0].iter_mut().for_each(|sample| *sample *= -0.5));
    let comparison = LayoutChanges::of(&SAVED, &now, Stands::MostlyUntouched).unwrap();
    let on_the_snare = [0, 1].map(|track| comparison.change(track, now.place_of(0).unwrap()).unwrap().farther_cm);
    assert!(on_the_snare[0].abs() < 0.7 && (on_the_snare[1] - 8.0).abs() < 0.7, "{on_the_snare:?}");
    let findings = findings(&SAVED, &now);
    assert!(findings[0].starts_with("OH L: polarity flipped, ") && findings[0].contains("dB quieter"), "{findings:?}");
    assert!(findings[1].starts_with("OH R: ") && findings[1].contains("farther from the snare"), "{findings:?}");
    assert_eq!(findings[2], "As before, within 1 cm: Snare, Kick.");
}

#[test]
fn the_same_times_on_a_warmer_day_are_longer_distances() {
    let warmer = Layout { speed: SpeedOfSound::at_celsius(35.0), ..SAVED.clone() };
    let comparison = LayoutChanges::of(&SAVED, &warmer, Stands::MostlyUntouched).unwrap();
    let change = comparison.change(0, SAVED.place_of(0).unwrap()).unwrap();
    assert!((2.3..3.1).contains(&change.farther_cm), "{change:?}");
}

#[test]
fn a_drum_that_has_moved_is_not_blamed_on_the_overheads() {
    let mut kit = SimulatedKit::default();
    kit.pieces[simulation::KitPiece::Kick as usize] =
        kit.pieces[simulation::KitPiece::Kick as usize] + Point([0.0, 0.0, -0.07]);
    let findings = findings(&SAVED, &layout_of(kit, 48_000.0, 3, |_| {}));
    assert!(findings[0].starts_with("The kick or its close microphone has moved"), "{findings:?}");
    assert!(findings[1].starts_with("As before, within 1 cm: OH L, OH R"), "{findings:?}");
}

#[test]
fn another_kit_other_tracks_or_a_setup_without_distances_give_no_comparison() {
    let other_kit = layout_of(SimulatedKit { tuning: 1.45, ..SimulatedKit::default() }, 48_000.0, 4, |_| {});
    let tracks = ["Gtr", "Vox", "Snare", "Kick"].iter().flat_map(|name| TrackName::of_file(name, 1)).collect();
    assert_eq!(LayoutChanges::of(&SAVED, &other_kit, Stands::MostlyUntouched), Err(Mismatch::OtherKit));
    assert_eq!(
        LayoutChanges::of(&SAVED, &Layout { tracks, ..SAVED.clone() }, Stands::MostlyUntouched),
        Err(Mismatch::OtherTracks)
    );
    assert_eq!(LayoutChanges::of(&Layout::default(), &SAVED, Stands::MostlyUntouched), Err(Mismatch::NoLayout));
}

#[test]
fn a_saved_tom_that_is_not_played_is_asked_for() {
    let mut saved = SAVED.clone();
    saved.tracks.extend(TrackName::of_file("Tom", 1));
    saved.drums.push(DrumLayout { piece: Piece::Tom, close_mic: 4, hits: 5, mics: Vec::new() });
    assert!(findings(&saved, &SAVED).last().unwrap().starts_with("Strike each tom"));
}

#[test]
fn a_rough_change_from_a_few_strokes_is_not_called_a_move() {
    let rough = Change {
        track: 1,
        drum: 2,
        is_distant: true,
        farther_cm: -10.5,
        error_cm: 2.0,
        polarity: Polarity::Normal,
        louder_db: 0.0,
    };
    assert!(!rough.can_be_stated(5, Stands::MostlyUntouched));
    assert!(rough.can_be_stated(20, Stands::MostlyUntouched));
    assert!(rough.can_be_stated(5, Stands::BeingMoved));
    assert!(Change { error_cm: 0.5, ..rough }.can_be_stated(5, Stands::MostlyUntouched));
}
