//! `align` on a whole kit.

use super::*;
use std::sync::LazyLock;

static TRACKS: LazyLock<Vec<Vec<f32>>> =
    LazyLock::new(|| SimulatedKit::default().multitrack(12.0, RATE, &mut Rng::with_seed(1)));
const ROLES: [&str; 8] = ["kick", "snare", "snare", "tom", "tom", "overhead", "overhead", "room"];

fn saved(is_named: bool, change: impl Fn(usize, Vec<f32>) -> Vec<f32>) -> Folder {
    let folder = Folder::new();
    for (track, mic) in SimulatedKit::default().microphones().iter().enumerate() {
        let name = if is_named { mic.name } else { "Audio" };
        folder.save(&format!("take/{} {name}.wav", track + 1), &[&change(track, TRACKS[track].clone())]);
    }
    folder
}

fn roles(rows: &[Value]) -> Vec<&str> {
    rows.iter().map(|row| row["drum"].as_str().or(row["role"].as_str()).unwrap()).collect()
}

#[test]
fn each_close_microphone_meets_the_overheads_with_names_or_without() {
    let kit = SimulatedKit::default();
    for is_named in [true, false] {
        let folder = saved(is_named, |track, audio| if track == 2 { scaled(&audio, -1.0) } else { audio });
        let rows = folder.rows("take --out out");
        assert_eq!(roles(&rows), ROLES);
        for (track, (row, mic)) in rows.iter().zip(kit.microphones()).enumerate() {
            let Some([left_ms, right_ms]) = kit.overhead_lags_ms(&mic) else {
                assert!(row["unchanged"].is_string() && row["shift_ms"] == 0.0, "{row}");
                continue;
            };
            assert!(
                (left_ms.min(right_ms) - 0.35..left_ms.max(right_ms) + 0.35).contains(&number(row, "shift_ms")),
                "{row}"
            );
            assert!(
                number(row, "sum_after_db") > number(row, "sum_before_db") - if track == 0 { 0.5 } else { 0.0 },
                "{row}"
            );
            assert_eq!(row["polarity"] == "inverted", track == 2, "{row}");
        }
        let again = folder.rows("out --dry-run");
        assert!(
            again.iter().all(|row| number(row, "shift_ms").abs() < 0.1 && row["polarity"] == "normal"),
            "{again:?}"
        );
    }
}

#[test]
fn copies_mixes_strangers_and_a_reversed_overhead_are_told() {
    let folder = saved(false, |track, audio| if track == 5 { scaled(&audio, -1.0) } else { audio });
    let mix: Vec<f32> =
        (0..TRACKS[0].len()).map(|n| [0, 1, 6].map(|track| TRACKS[track][n] / 2.0).iter().sum()).collect();
    let stranger = equidist_core::simulation::piano(12.0, RATE, &mut Rng::with_seed(1));
    for (name, audio) in [("a", scaled(&TRACKS[1], 0.25)), ("b", mix), ("c", stranger), ("d", vec![0.0; 999])] {
        folder.save(&format!("take/{name}.wav"), &[&audio]);
    }
    let rows = folder.rows("take --dry-run");
    assert_eq!(roles(&rows), [&ROLES[..], &["copy", "mix", "unrelated", "silent"]].concat());
    assert!(rows[8]["copy_of"] == 2 && rows[8]["shift_ms"] == rows[1]["shift_ms"]);
    assert!(rows[9..].iter().all(|row| row["unchanged"].is_string()));
    assert!(rows.iter().enumerate().all(|(track, row)| (row["polarity"] == "inverted") == (track == 5)), "{rows:?}");
}

#[test]
fn rooms_come_in_on_request_and_a_reference_stays() {
    let folder = saved(true, |_, audio| audio);
    let plain = folder.rows("take --dry-run");
    let rooms = folder.rows("take --dry-run --rooms");
    assert!((-5.2..-4.0).contains(&number(&rooms[7], "shift_ms")), "{rooms:?}");
    let split = folder.rows("take --dry-run --split");
    assert!((number(&split[5], "shift_cm") - number(&split[6], "shift_cm") - 11.1).abs() < 2.0, "{split:?}");
    let to_the_snare = folder.rows("take --dry-run --reference 2");
    for (moved, row) in to_the_snare.iter().zip(&rooms) {
        assert!((number(moved, "shift_ms") - number(row, "shift_ms") + number(&plain[1], "shift_ms")).abs() < 1e-4);
    }
}

#[test]
fn a_recorder_s_track_names_count() {
    let folder = Folder::new();
    let mics = SimulatedKit::default().microphones();
    let names = [mics[0].name, mics[1].name, "Room &amp; co", mics[6].name];
    let tracks = names
        .iter()
        .zip(1..)
        .map(|(name, n)| format!("<TRACK><INTERLEAVE_INDEX>{n}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>"));
    let body = format!("<BWFXML><NOTE>a & b</NOTE><TRACK_LIST>{}</TRACK_LIST></BWFXML>\0", tracks.collect::<String>());
    let channels = [0, 1, 5, 6].map(|track| &TRACKS[track][..]);
    folder.save_with("poly.wav", &channels, 48_000, PCM_24, &[Chunk { id: *b"iXML", body: body.into() }]);
    let rows = folder.rows("poly.wav --dry-run");
    assert!(
        roles(&rows) == ["kick", "snare", "room", "overhead"] && rows[2]["name"] == "poly.wav #3 (Room & co)",
        "{rows:?}"
    );
}

#[test]
fn a_kit_with_no_overheads_is_refused_and_a_dry_run_writes_nothing() {
    let folder = Folder::new();
    for &track in [0, 1, 3, 4].iter() {
        folder.save(&format!("take/{track}.wav"), &[&TRACKS[track]]);
    }
    folder.fails("align take --out new/out", 1, &["--overheads", "nothing was written"]);
    assert!(folder.succeed("analyze take").contains("--overheads"));
    folder.succeed("align take --overheads 4 --dry-run --out new/out");
    assert!(!folder.path("new").exists());
}

#[test]
fn a_pair_of_overheads_alone_is_centred_on_the_snare() {
    let folder = Folder::new();
    folder.save("two.wav", &[&TRACKS[5], &TRACKS[6]]);
    let rows = folder.rows("two.wav --dry-run");
    assert!(
        (number(&rows[1], "shift_cm") + SimulatedKit::default().true_offset_cm(KitPiece::Snare)).abs() < 0.5,
        "{rows:?}"
    );
}

#[test]
fn analyze_and_align_print_one_table_and_draw_it() {
    let folder = saved(true, |_, audio| audio);
    let table = folder.succeed("analyze take");
    assert!(
        table.lines().filter(|line| line.contains(", close  ")).count() == 5
            && table.contains("Room mic: left as recorded"),
        "{table}"
    );
    let (alignment, _) = table.split_once("Distances, counted").expect(&table);
    assert!(folder.succeed("align take --dry-run --plot kit.svg").starts_with(alignment));
    let svg = std::fs::read_to_string(folder.path("kit.svg")).unwrap();
    assert!(svg.matches("attack (ms)").count() == 5 && svg.matches("sum (dB)").count() == 5 && svg.contains("Snr Btm"));
}

#[test]
fn a_drum_track_on_another_clock_is_said_to_drift() {
    let folder = Folder::new();
    let tracks = SimulatedKit::default().multitrack(30.0, RATE, &mut Rng::with_seed(2));
    let [snare, overhead] = [&tracks[1], &tracks[5]];
    folder.save("two.wav", &[snare, &(0..overhead.len()).map(|n| overhead[n - n / 4000]).collect::<Vec<_>>()]);
    let rows = folder.rows("two.wav --dry-run");
    // Over the whole take, the stated drift is right to within what counts as the same place.
    let within_ppm = 0.09e-3 / 30.0 * 1e6;
    let drifts = |row: &serde_json::Value| {
        row["unsteadiness"]["ppm"].as_f64().is_some_and(|ppm| (ppm.abs() - 250.0).abs() < within_ppm)
    };
    assert!(rows.iter().any(drifts), "{rows:?}");
}

#[test]
fn a_far_room_is_measured_on_the_snare() {
    let folder = Folder::new();
    folder.save("far.wav", &[&TRACKS[1], &signal::delayed(&TRACKS[7], 4000.0)]);
    // The room is 378 samples farther.
    let delay = folder.delays("far.wav")[0];
    assert!((delay - 4378.0).abs() < 10.0, "{delay}");
}
