use super::*;
use equidist_core::simulation::piano;

fn names_in(folder: &Folder, name: &str) -> Vec<String> {
    std::fs::read_dir(folder.path(name))
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn three_copies_cancel_and_keep_their_length_depth_and_time_stamp() {
    let folder = Folder::new();
    let sound = piano(3.0, RATE, &mut Rng::with_seed(1));
    let copies = [
        ("a.wav", sound.clone(), PCM_24),
        ("b.wav", scaled(&signal::delayed(&sound, 61.3), -1.0), Encoding::Integer { bytes: 2 }),
        ("c.wav", signal::delayed(&sound, -17.8), Encoding::FLOAT),
    ];
    for (name, copy, encoding) in copies.iter() {
        folder.save_as(name, &[copy], 48_000, *encoding, Some(777));
    }
    let out = folder.succeed("align a.wav b.wav c.wav --out out");
    assert!(
        out.contains("−1.28 ms  ±0.01    −61.3  −43.8 cm  Flipped") && out.contains("+17.8  +12.7 cm  Normal"),
        "{out}"
    );
    let reference = folder.load("out/a.wav");
    assert!(reference == folder.load("a.wav"));
    for name in ["b.wav", "c.wav"] {
        let [before, after] =
            [name, &format!("out/{name}")].map(|name| AudioFile::open(&folder.path(name)).unwrap().description);
        assert_eq!((&after, after.time_stamp()), (&before, Some(777)));
        let aligned = folder.load(&format!("out/{name}"));
        let error: f64 = (200..aligned.len() - 200).map(|n| (aligned[n] - reference[n]).powi(2)).sum();
        assert!(error < 1e-4 * reference.iter().map(|sample| sample * sample).sum::<f64>(), "{name}");
    }
}

#[test]
fn a_stereo_file_moves_as_one_unless_it_is_alone_or_split() {
    let folder = Folder::new();
    folder.save("close.wav", &[&snare(0.0)]);
    folder.save("oh.wav", &[&snare(100.0), &snare(120.0)]);
    folder.succeed("align close.wav oh.wav --out whole");
    folder.succeed("align close.wav oh.wav --split --out split");
    folder.succeed("align oh.wav --out alone");
    assert_eq!(folder.delays("whole"), [-10.0, 10.0]);
    assert_eq!(folder.delays("oh.wav split --channels 1,3,4,5"), [-100.0; 3]);
    assert_eq!(folder.delays("close.wav alone"), [100.0; 2]);
}

#[test]
fn linked_files_move_as_one_and_skipped_or_unread_ones_not_at_all() {
    let folder = Folder::new();
    for (name, delay) in [("close", 0.0), ("l", 100.0), ("r", 120.0), ("room", 400.0)] {
        folder.save(&format!("take/{name}.wav"), &[&snare(delay)]);
    }
    folder.save("talkback.wav", &[&signal::pink(&mut Rng::with_seed(4), 99_999, 0.05)]);
    let out = folder.succeed("align take talkback.wav --link l,r.wav --skip room --out out");
    assert!(out.contains("Shares no source with another track"), "{out}");
    assert_eq!(folder.delays("out --channels 1,2,3,4"), [-10.0, 10.0, 400.0]);
    assert!(folder.load("out/talkback.wav") == folder.load("talkback.wav"));
}

#[test]
fn a_chosen_source_is_the_one_that_is_aligned() {
    let folder = Folder::new();
    folder.save("oh.wav", &[&snare(0.0).repeat(3), &[snare(30.0), snare(30.0), snare(-50.0)].concat()]);
    folder.succeed("align oh.wav --source 2 --out out");
    assert_eq!(folder.delays("out"), [80.0]);
    folder.fails("align oh.wav --source 3 --out none", 1, &["no source 3"]);
}

#[test]
fn nothing_is_overwritten_without_force_and_an_input_never() {
    let folder = Folder::new();
    folder.save("a.wav", &[&snare(0.0)]);
    folder.save("b.wav", &[&snare(9.0)]);
    folder.save("other/A.wav", &[&snare(9.0)]);
    folder.save("out/b.wav", &[&[0.5]]);
    folder.fails("align a.wav b.wav --out out", 1, &["b.wav", "--force"]);
    assert_eq!((names_in(&folder, "out"), folder.load("out/b.wav")), (vec!["b.wav".into()], vec![0.5]));
    folder.fails("align a.wav b.wav --out out/.. --force", 1, &["a.wav", "input"]);
    folder.fails("align a.wav other/A.wav --out new", 1, &["two copies"]);
    folder.succeed("align a.wav b.wav --out out --force");
    assert_eq!(folder.delays("b.wav out"), [-9.0; 2]);
}

#[test]
fn clipping_is_reported_and_can_be_avoided() {
    let folder = Folder::new();
    let loud = |delay: f64| scaled(&snare(delay), 8.0);
    folder.save("oh.wav", &[&loud(0.0), &loud(20.5)]);
    folder.fails("align oh.wav --out out", 0, &["clipped", "--float"]);
    assert_eq!(folder.run("align oh.wav --float --out float").errors, "");
    assert!(folder.load("float/oh.wav").iter().any(|sample| sample.abs() > 1.0));
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_ctrl_c_leaves_nothing_behind() {
    let folder = Folder::new();
    folder.save("a.wav", &[&snare(0.0)[..40_000]]);
    folder.save("b.wav", &[&snare(9.3).repeat(100)]);
    // A limit on the size of a file makes a write fail as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 1000; exec \"$0\" align a.wav b.wav --to 2 --out full";
    let full = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_equidist")])
        .current_dir(&folder.0)
        .output()
        .unwrap();
    assert!(full.status.code() == Some(1) && String::from_utf8_lossy(&full.stderr).contains("b.wav"), "{full:?}");
    assert!(names_in(&folder, "full").is_empty());
    let mut running = folder.command("align a.wav b.wav --to 2 --out stopped").spawn().unwrap();
    while names_in(&folder, "stopped").is_empty() && running.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", running.id())]).status().unwrap();
    assert_eq!(running.wait().unwrap().code(), Some(130));
    assert!(names_in(&folder, "stopped").is_empty());
}

#[test]
fn a_path_through_a_new_folder_cannot_reach_the_inputs() {
    let folder = Folder::new();
    folder.save("a.wav", &[&snare(0.0)]);
    folder.save("b.wav", &[&snare(9.0)]);
    folder.fails("align a.wav b.wav --out new/.. --force", 1, &["a.wav", "input"]);
    assert_eq!(folder.delays("a.wav b.wav"), [9.0]);
}

#[test]
fn a_recorder_s_track_number_is_a_name_and_an_unclear_one_is_refused() {
    let folder = Folder::new();
    for (name, delay) in [("take/02.wav", 0.0), ("take/03.wav", 10.0), ("take/04.wav", 20.0), ("2.wav", 0.0)] {
        folder.save(name, &[&snare(delay)]);
    }
    folder.succeed("align take --skip 03 --out out");
    assert_eq!(folder.delays("out --channels 2,1,3"), [-10.0; 2]);
    folder.fails("analyze 2.wav take --reference 2", 1, &["could mean"]);
    folder.fails("analyze take out --reference 03", 1, &["could mean"]);
    folder.fails("analyze take --reference 05", 1, &["05", "04.wav"]);
}

#[test]
fn a_move_on_one_hit_and_audio_that_is_left_out_are_warned_of() {
    let folder = Folder::new();
    folder.save("take/a.wav", &[&snare(0.0)[..40_000]]);
    folder.save("take/b.wav", &[&snare(9.0)[..40_000]]);
    std::fs::write(folder.path("take/room.m4a"), "not read").unwrap();
    folder.fails(
        "align take --match attack --out out",
        0,
        &["b.wav: its delay was measured on only 1 reading", "room.m4a: it is left out"],
    );
}
