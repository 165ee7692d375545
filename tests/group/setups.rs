//! Setups that are saved in one project, and loaded in another or by the command.

use super::*;
use equidist::internals::group::{Loaded, SetupFolder, SetupProblem};
use equidist_core::alignment::TrackName;

fn stereo_kit() -> Project {
    let mut project = Project::of_kit(&[&[0], &[1], &[5, 6]]).named(&["Kick", "Snare", "OH"]);
    project.tracks[2].1[1].iter_mut().for_each(|sample| *sample = -*sample);
    project
}

#[test]
fn a_saved_setup_is_read_by_another_project_and_as_the_command_reads_it() {
    let home = tempfile::tempdir().unwrap();
    let folder = SetupFolder(home.path().join("Setups"));
    let path = folder.path_of(" Studio A ").unwrap();
    let (project, placements) = stereo_kit().aligned();
    project.group().save_setup(&path, false, Default::default()).unwrap();
    assert!(matches!(project.group().save_setup(&path, false, Default::default()), Err(SetupProblem::Exists)));
    assert_eq!(folder.names(), ["Studio A"]);

    let other = Project::of(vec![vec![]; 4]).named(&["oh", "Vocal", "Snare", "Kick"]);
    other.edit(3, by_hand(1.0, Flip::Neither));
    let loaded = other.group().load_setup(&path).unwrap();
    assert_eq!(loaded, Loaded { set: 2, locked: vec!["Kick".into()], not_in_setup: vec!["Vocal".into()] });
    assert_eq!(other.placements(), [(0, Flip::Right), (0, Flip::Neither), placements[1], (48, Flip::Neither)]);
    other.group().undo();
    assert_eq!(other.placements()[..3], [(0, Flip::Neither); 3]);

    let files: Vec<TrackName> = TrackName::of_file("Snare.wav", 1).chain(TrackName::of_file("OH.wav", 2)).collect();
    let (rows, _) = equidist_takes::read_setup(&path).unwrap().rows_for(&files);
    let shifts =
        rows.iter().map(|row| (row.shift.offset.delay.samples(RATE).round() as i64, row.shift.offset.polarity.sign()));
    assert_eq!(shifts.collect::<Vec<_>>(), [(placements[1].0, 1.0), (0, 1.0), (0, -1.0)]);
}

#[test]
fn a_setup_that_makes_a_track_earlier_has_the_others_wait_and_a_bad_one_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bass.json");
    let project = Project::of(vec![vec![]; 2]).named(&["DI", "Amp"]);
    let load = |name: &str, delay_ms: f64| {
        let tracks = serde_json::json!([{"name": "DI.wav", "delay_ms": 0}, {"name": name, "delay_ms": delay_ms}]);
        let setup =
            serde_json::json!({"format": "equidist setup", "version": 1, "sample_rate_hz": 48000, "tracks": tracks});
        std::fs::write(&path, setup.to_string()).unwrap();
        project.group().load_setup(&path)
    };
    load("Amp.wav", -3.0).unwrap();
    assert!(matches!(load("Amp.wav", 150.0), Err(SetupProblem::TooLong(name)) if name == "Amp"));
    std::fs::write(&path, "{").unwrap();
    assert!(project.group().load_setup(&path).unwrap_err().to_string().contains("the setup is damaged"));
    assert_eq!(project.placements(), [(144, Flip::Neither), (0, Flip::Neither)]);
}

#[test]
fn a_name_cannot_lead_out_of_the_folder() {
    for name in ["", "  ", "../up", "a/b", "a\\b", ".hidden", "C:x", "line\nbreak"] {
        assert!(matches!(SetupFolder("here".into()).path_of(name), Err(SetupProblem::BadName)), "{name}");
    }
}
