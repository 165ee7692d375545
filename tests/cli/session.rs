//! `align` on several songs, with saved setups, and on the way back into the DAW.

use super::*;
use std::sync::LazyLock;

const NAMES: [(usize, &str); 4] = [(0, "Kick"), (1, "Snare"), (5, "OH L"), (6, "OH R")];
static SONGS: LazyLock<[Vec<Vec<f32>>; 3]> =
    LazyLock::new(|| [1, 2, 3].map(|seed| SimulatedKit::default().multitrack(8.0, RATE, &mut Rng::with_seed(seed))));

impl Folder {
    /// `pattern` has `{}` for each track's name.
    fn save_song(&self, song: usize, pattern: &str) {
        for (mic, name) in NAMES {
            self.save(&pattern.replace("{}", name), &[&SONGS[song][mic]]);
        }
    }

    fn with_a_song() -> Self {
        let folder = Self::new();
        folder.save_song(0, "take/{}.wav");
        folder
    }
}

fn shifts(rows: &[Value]) -> Vec<(f64, bool)> {
    rows.iter().map(|row| (number(row, "shift_samples"), row["polarity"] == "inverted")).collect()
}

#[test]
fn songs_in_folders_or_numbered_takes_are_moved_alike_and_keep_their_layout() {
    for patterns in [["take/Ballad/{}.wav", "take/Single/{}.wav"], ["take/{}_01.wav", "take/{}_02.wav"]] {
        let folder = Folder::new();
        folder.save_song(0, patterns[0]);
        folder.save_song(1, patterns[1]);
        let found = shifts(&folder.rows("take --out out"));
        assert!(found[..4] == found[4..] && found[3].0 > 120.0, "{found:?}");
        assert!(folder.path(&patterns[1].replace("take", "out").replace("{}", "Snare")).exists());
        assert!(folder.succeed("align take --dry-run").contains("are aligned together, and moved alike"));
        let skipped = shifts(&folder.rows("take --dry-run --skip snare"));
        assert_eq!([skipped[3].0, skipped[7].0, skipped[0].0], [0.0, 0.0, found[0].0]);
        folder.fails("align take --dry-run --skip OH", 1, &["could mean it or another"]);
    }
}

#[test]
fn a_song_in_which_a_microphone_has_moved_is_aligned_by_itself() {
    let folder = Folder::new();
    for (song, name) in ["A", "B", "C"].iter().enumerate() {
        folder.save_song(song, &format!("take/{name}/{{}}.wav"));
    }
    folder.save("take/A/Snare.wav", &[&signal::delayed(&SONGS[0][1], 48.0)]);
    let found = shifts(&folder.rows("take --dry-run"));
    assert!(found[4..8] == found[8..] && (found[7].0 - found[3].0 - 48.0).abs() < 8.0, "{found:?}");
    let said = folder.succeed("align take --dry-run").replace('\\', "/");
    assert!(said.contains("A is aligned by itself. A/Snare.wav needs 1.0") && said.contains("less delay"), "{said}");
    let skipped = shifts(&folder.rows("take --dry-run --skip Kick"));
    assert_eq!([0, 4, 8].map(|row| skipped[row].0), [0.0; 3]);
}

#[test]
fn a_saved_setup_is_applied_by_name_and_what_differs_is_reported() {
    let folder = Folder::with_a_song();
    let measured = shifts(&folder.rows("take --dry-run --polarity Snare=flip --save setup.json"));
    for (mic, name) in [(1, "snare"), (3, "Tom"), (5, "OH L")] {
        folder.save(&format!("next/{name}.wav"), &[&SONGS[1][mic][..9600]]);
    }
    let arguments = "next --load setup.json --out out --force";
    assert_eq!(shifts(&folder.rows(arguments)), [(0.0, false), measured[3], (0.0, false)]);
    let [before, after] = ["next", "out"].map(|side| folder.load(&format!("{side}/snare.wav")));
    assert!(before.iter().zip(&after[measured[3].0 as usize..]).all(|(before, after)| *before == -after));
    folder.fails(
        &format!("align {arguments}"),
        0,
        &["Kick.wav: it is in the setup, but not", "Tom.wav: it is not in the setup"],
    );

    // As Notepad saves it.
    let text = std::fs::read_to_string(folder.path("setup.json")).unwrap().replace('\n', "\r\n");
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path("wide.json"), wide).unwrap();
    assert_eq!(shifts(&folder.rows("next/snare.wav --load wide.json --dry-run")), [measured[3]]);
}

#[test]
fn a_track_that_the_setup_never_measured_or_has_twice_is_reported() {
    let folder = Folder::with_a_song();
    folder.save("take/Tom.wav", &[&[0.0; 9600]]);
    folder.succeed("align take --dry-run --save setup.json");
    let mut setup: Value = serde_json::from_slice(&std::fs::read(folder.path("setup.json")).unwrap()).unwrap();
    let tracks = setup["tracks"].as_array_mut().unwrap();
    tracks.push(tracks[0].clone());
    std::fs::write(folder.path("setup.json"), setup.to_string()).unwrap();
    let errors = folder.run("align take --load setup.json --dry-run").errors;
    let remarks = ["Kick.wav: it is in the setup more than once", "Tom.wav: the setup has no measured delay"];
    assert!(remarks.iter().all(|words| errors.contains(words)) && errors.lines().count() == 2, "{errors}");
}

#[test]
fn a_group_whose_tracks_share_no_sound_is_reported() {
    let folder = Folder::with_a_song();
    folder.save("take/Vox.wav", &[&equidist_core::simulation::voice(8.0, RATE, &mut Rng::with_seed(1))]);
    folder.save("take/Keys.wav", &[&equidist_core::simulation::piano(8.0, RATE, &mut Rng::with_seed(1))]);
    folder.fails("align take --dry-run --group Vox,Keys", 0, &["Vox.wav: no sound was found that it shares"]);
}

#[test]
fn the_table_says_why_a_fuller_sum_lost_and_when_a_timing_is_rough() {
    let folder = Folder::with_a_song();
    let said = folder.succeed("align take --dry-run");
    assert!(said.contains("leave the attacks further apart") && !said.contains("known only to"), "{said}");
    for (mic, name) in &NAMES[2..] {
        // It keeps time with the beat, so it does not average away.
        let hum = |(n, sample): (usize, &f32)| sample + 0.06 * (std::f32::consts::TAU * (n % 240) as f32 / 240.0).sin();
        folder.save(&format!("take/{name}.wav"), &[&SONGS[0][*mic].iter().enumerate().map(hum).collect::<Vec<_>>()]);
    }
    let said = folder.succeed("align take --dry-run");
    assert!(said.contains("its timing is known only to about ±0."), "{said}");
}

#[test]
fn a_setup_that_is_damaged_or_of_other_tracks_writes_nothing() {
    let folder = Folder::with_a_song();
    folder.succeed("analyze take --save setup.json");
    folder.fails("analyze take --save setup.json", 1, &["setup.json", "--force"]);
    folder.fails("align take --dry-run --save take/Kick.wav --force", 1, &["this is an input"]);
    std::fs::write(folder.path("cut.json"), &std::fs::read(folder.path("setup.json")).unwrap()[..150]).unwrap();
    folder.fails("align take --load cut.json --out out", 1, &["cut.json", "damaged"]);
    folder.save("other/Cello.wav", &[&snare(0.0)]);
    folder.fails("align other --load setup.json --out out", 1, &["no track here has a name that is in the setup"]);
    folder.fails("align take --load setup.json --phase --out out", 2, &["--phase"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn a_shift_can_be_set_by_hand_and_only_what_changes_is_written() {
    let folder = Folder::with_a_song();
    folder.save("take/=2+2.wav", &[&[0.0; 100]]);
    let sheet =
        folder.succeed("align take --shift Snare=-2,5ms --polarity kick=flipped --changed-only --csv --out out");
    let lines: Vec<&str> = sheet.lines().collect();
    assert_eq!(lines[0], "channel,track,role,delay_ms,delay_samples,polarity,uncertainty_ms,note");
    assert!(lines[1].starts_with("1,'=2+2.wav,silent,0,0,Normal") && lines[2].contains(",Flipped,"), "{sheet}");
    assert_eq!(lines[5], "5,Snare.wav,\"snare, close\",-2.5,-120,Normal,,it was set by hand");
    let mut written: Vec<_> =
        std::fs::read_dir(folder.path("out")).unwrap().map(|own| own.unwrap().file_name()).collect();
    written.sort();
    assert_eq!(written, ["Kick.wav", "Snare.wav"]);
    folder.fails("align take --dry-run --shift Snare=2s", 2, &["--shift needs a delay"]);
}

#[test]
fn every_row_has_an_uncertainty_or_a_code_for_why_it_stays() {
    let rows = Folder::with_a_song().rows("take --dry-run");
    assert_eq!(
        rows.iter().map(|row| row["skip_code"].as_str()).collect::<Vec<_>>(),
        [None, Some("reference"), Some("reference"), None]
    );
    assert!([0, 3].iter().all(|&row| (0.0..0.2).contains(&number(&rows[row], "uncertainty_ms"))));
    assert!(rows[3]["next_best"][0]["sum_db"].is_number());
}

#[test]
fn empty_and_unread_files_are_left_out_and_lossy_ones_share_a_warning() {
    let folder = Folder::with_a_song();
    folder.save("take/Empty.wav", &[&[]]);
    for name in ["old.au", "film.mka"] {
        std::fs::write(folder.path("take").join(name), "not read").unwrap();
    }
    for name in ["a.mp3", "b.mp3", "c.mp3"] {
        std::fs::write(folder.path("take").join(name), [&[0xff, 0xfb, 0x94, 0xc0][..], &[0; 380]].concat().repeat(50))
            .unwrap();
    }
    let ran = folder.run("align take --dry-run");
    assert!(ran.code == Some(0) && ran.errors.matches("lossy").count() == 1, "{ran:?}");
    assert!(
        ["Empty.wav", "old.au", "film.mka"].iter().all(|name| ran.errors.contains(&format!("{name}: it is left out")))
    );
}
