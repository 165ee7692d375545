//! Saved setups.

use super::*;

const VERSION_1: &str = include_str!("setup-v1.json");

#[test]
fn a_setup_of_version_1_opens_whole_and_is_saved_as_it_came() {
    let setup = SavedSetup::from_json(VERSION_1).unwrap();
    let values = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(values(&setup.to_json()), values(VERSION_1));
    assert_eq!(SavedSetup::from_json(&VERSION_1.replace("inverted", "flipped")).as_ref(), Ok(&setup));
    let names = [("Bass Amp.flac", 1), ("OH.wav", 2), ("Cowbell.wav", 1)];
    let names: Vec<TrackName> = names.iter().flat_map(|&(name, channels)| TrackName::of_file(name, channels)).collect();
    let (rows, missing) = setup.rows_for(&names);
    let plan = Plan { rows, ..Plan::default() };
    assert_eq!(moves(&plan), [(-72, true), (0, false), (0, true), (0, false)]);
    assert!(plan.rows[0].shift.phase.is_some() && plan.rows[3].skip == Some(SkipReason::NotInSetup));
    assert_eq!(missing.iter().map(|name| &name.name[..]).collect::<Vec<_>>(), ["Snare.wav"]);
}

#[test]
fn a_damaged_setup_is_refused_with_its_cause() {
    for (good, bad, words) in [
        ("\"version\": 1", "\"version\": 2", "use a newer Equidist"),
        ("equidist setup", "other", "not a setup"),
        ("\"delay_ms\": 2.25", "\"delay_ms\": 2,25", "at line"),
        ("\"delay_ms\": 2.25", "\"delay_ms\": \"2 ms\"", "expected a number at line"),
        ("\"delay_ms\": 2.25", "\"delay_ms\": 2250", "\"Snare.wav\" a delay of 2250 ms"),
        ("\"polarity\"", "\"polarty\"", "unknown field `polarty`"),
        ("\"snare\"", "\"banjo\"", "the role \"banjo\""),
        ("[0.0, 0.0]", "[500.0, 0.0]", "phase curve"),
    ] {
        let error = SavedSetup::from_json(&VERSION_1.replace(good, bad)).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    assert!((0..VERSION_1.trim_end().len()).all(|length| SavedSetup::from_json(&VERSION_1[..length]).is_err()));
}
