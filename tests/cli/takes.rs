//! Takes as recorders leave them, and flags as people type them.

use super::*;

#[test]
fn a_recorder_s_parts_are_one_take_and_join_without_a_seam() {
    let folder = Folder::new();
    let midnight = 86_400 * 48_000;
    let whole = [snare(0.0), snare(20.5), snare(-30.0)];
    let channels = |from: usize, to: usize| whole.each_ref().map(|channel| &channel[from..to]);
    folder.save("whole.wav", &channels(0, 110_000));
    folder.succeed("align whole.wav --out out");
    // The joins fall within hits, and the stamped parts are one file for each input, across midnight.
    for (part, (from, to)) in [(0, 45_900), (45_900, 91_800), (91_800, 110_000)].into_iter().enumerate() {
        folder.save(&format!("poly/0000000{:X}.WAV", 9 + part), &channels(from, to));
        for (input, channel) in channels(from, to).iter().enumerate() {
            let stamp = (midnight - 50_000 + from as u64) % midnight;
            folder.save_as(&format!("mono/Tr{input}_{part}.wav"), &[channel], 48_000, PCM_24, Some(stamp));
        }
    }
    folder.succeed("align poly --out out/poly");
    folder.succeed("align mono --out out/mono");
    let expected = folder.load("out/whole.wav");
    assert!(["9", "A", "B"].map(|part| folder.load(&format!("out/poly/0000000{part}.WAV"))).concat() == expected);
    let second = [0, 1, 2].map(|part| folder.load(&format!("out/mono/Tr1_{part}.wav"))).concat();
    assert!(second.iter().eq(expected.iter().skip(1).step_by(3)));
    assert_eq!(folder.json("poly --ignore-time-stamps")["channels"].as_array().unwrap().len(), 9);
}

#[test]
fn flags_are_read_as_they_are_typed() {
    let folder = Folder::new();
    for (name, delay) in [("Kick", 0.0), ("Snare", 10.0), ("Tom", 25.0), ("Zither", 45.0)] {
        folder.save(&format!("take/{name}.wav"), &[&snare(delay)]);
    }
    for (typed, plain) in [
        ("--channels 3,4,", "--channels 3,4"),
        ("--channels 2-4 --reference SNARE.WAV", "--channels 2,3,4 --reference 2"),
        ("--skip tom,", "--skip 3"),
        ("--method Strike --units inches --setup ORTF", "--method strike --units in --setup ortf"),
        ("--temperature 77F --from 0:00,5", "--temperature 25°C --from 0.5"),
        ("--temperature 22,5", "--temperature 22.5"),
    ] {
        let [typed, plain] = [typed, plain].map(|flags| folder.succeed(&format!("analyze take {flags}")));
        assert!(typed == plain && typed != folder.succeed("analyze take"), "{typed}");
    }
    folder.fails("analyze take --channels ,", 1, &["no such channel"]);
}

#[test]
fn two_inputs_of_one_name_are_told_apart() {
    let folder = Folder::new();
    folder.save("takes/monday/mic.wav", &[&snare(0.0)]);
    folder.save("takes/tuesday/mic.wav", &[&snare(9.0)]);
    let said = folder.succeed("analyze takes/monday takes/tuesday --reference Tuesday/mic").replace('\\', "/");
    assert!(said.starts_with("Channel 1 (monday/mic.wav) against channel 2 (tuesday/mic.wav)"), "{said}");
}

#[test]
fn an_mp3_with_no_tag_is_warned_of_beside_a_wav() {
    let folder = Folder::new();
    folder.save("a.wav", &[&snare(0.0)]);
    // Silent frames of 128 kbit/s at 48 kHz.
    std::fs::write(folder.path("b.mp3"), [&[0xff, 0xfb, 0x94, 0xc0][..], &[0; 380]].concat().repeat(50)).unwrap();
    folder.fails("analyze a.wav b.mp3", 0, &["b.mp3: it has no encoder's tag"]);
    assert!(!folder.run("analyze b.mp3 b.mp3").errors.contains("tag"));
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_warned_of_and_an_unwritable_folder_is_found_first() {
    let folder = Folder::new();
    folder.save("take/oh.wav", &[&snare(0.0), &snare(9.0)]);
    std::os::unix::fs::symlink("gone.wav", folder.path("take/room.wav")).unwrap();
    folder.fails("analyze take", 0, &["room.wav: it is left out; it is a link"]);
    // Measuring would have refused the passage.
    folder.fails("align take --from 9:00 --out take/oh.wav/out", 1, &["nothing can be written"]);
}

#[cfg(unix)]
#[test]
fn many_files_need_few_to_be_open() {
    let folder = Folder::new();
    let hit = &snare(0.0)[10_000..16_000];
    for track in 0..128 {
        folder.save(&format!("take/{track}.wav"), &[hit]);
    }
    let script = "ulimit -n 160; exec \"$0\" align take --out out";
    let ran = Ran::of(Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_equidist")]).current_dir(&folder.0));
    assert!(ran.code == Some(0) && ran.out.contains("Wrote 128 files"), "{ran:?}");
    folder.save("take/more.wav", &[hit]);
    folder.fails("analyze take", 1, &["limit of 128"]);
}

#[test]
fn an_input_that_changes_during_a_run_is_an_error() {
    let folder = Folder::new();
    folder.save("a.wav", &[&snare(0.0).repeat(30)]);
    folder.save("b.wav", &[&snare(9.3).repeat(30)]);
    let mut running =
        folder.command("align a.wav b.wav --out out").stderr(std::process::Stdio::piped()).spawn().unwrap();
    while !folder.path("out").exists() && running.try_wait().unwrap().is_none() {
        std::thread::yield_now();
    }
    std::fs::File::options().write(true).open(folder.path("b.wav")).unwrap().set_len(9_000_000).unwrap();
    let output = running.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("b.wav: it changed"),
        "{output:?}"
    );
    assert!(!folder.path("out").exists());
}
