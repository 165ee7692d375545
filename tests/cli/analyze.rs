use super::*;
use std::process::Stdio;

#[test]
fn the_json_has_the_promised_fields() {
    let folder = Folder::new();
    folder.save("oh.wav", &[&snare(0.0), &snare(16.4)]);
    let document = folder.json("oh.wav");
    assert_eq!(
        [&document["schema"], &document["sample_rate_hz"], &document["speed_of_sound_m_s"]].map(Value::as_f64),
        [1.0, 48_000.0, 343.21].map(Some)
    );
    let pair = &document["pairs"][0];
    assert!(pair["first"] == 1 && pair["second"] == 2 && pair["withheld"].is_array());
    let reading = &pair["readings"][0];
    let source = &pair["sources"][0];
    for (field, expected) in [("delay_samples", 16.4), ("latency_ms", 0.342), ("offset_cm", 11.73)] {
        assert!(
            [reading, source].iter().all(|record| (record[field].as_f64().unwrap() / expected - 1.0).abs() < 0.003),
            "{field}"
        );
    }
    assert!(reading["kind"] == "strike" && reading["source"] == "source 1" && reading["polarity"] == "normal");
    assert!(
        reading["accuracy"] == 1.0
            && reading["frames"] == 5
            && (reading["time_s"].as_f64().unwrap() - 0.253).abs() < 0.002
    );
    assert!(source["name"] == "source 1" && source["readings"] == 3 && source["spread_cm"].as_f64().unwrap() < 0.05);
    assert!(folder.succeed("analyze oh.wav --units in --temperature -10").contains("channel 2 is 4.4 in farther"));
}

#[test]
fn no_reading_is_no_error_and_comes_with_its_cure() {
    let folder = Folder::new();
    folder.save("oh.wav", &[&snare(0.0), &vec![0.0; snare(0.0).len()]]);
    assert_eq!(folder.json("oh.wav")["pairs"][0]["withheld"][0]["reason"], "one_channel_silent");
    assert!(folder.succeed("analyze oh.wav").contains("One channel is silent. Check its cable"));
}

#[test]
fn a_folder_is_read_in_natural_order_and_shows_who_hears_first() {
    let folder = Folder::new();
    for (name, delay) in [("take/mic 10.wav", -30.0), ("take/mic 2.WAV", 50.0), ("take/mic 1.wav", 0.0)] {
        folder.save(name, &[&snare(delay)]);
    }
    for stray in ["take/notes.txt", "take/._mic 1.wav"] {
        std::fs::write(folder.path(stray), "not audio").unwrap();
    }
    assert_eq!(folder.delays("take"), [50.0, -30.0]);
    assert_eq!(folder.delays("take --reference 3"), [30.0, 80.0]);
    assert_eq!(folder.delays("take --channels 3,2"), [80.0]);
    let order = folder.json("take")["arrivals"][0]["order"]
        .as_array()
        .unwrap()
        .iter()
        .map(|arrival| arrival["channel"].clone())
        .collect::<Vec<_>>();
    assert_eq!(order, [3, 1, 2]);
}

#[test]
fn time_stamps_are_honoured() {
    let folder = Folder::new();
    folder.save_as("a.wav", &[&snare(0.0)], 48_000, PCM_24, Some(1_000_000));
    folder.save_as("b.wav", &[&snare(20.0)[100..]], 48_000, PCM_24, Some(1_000_100));
    folder.save_as("later.wav", &[&snare(20.0)], 48_000, PCM_24, Some(u64::MAX));
    assert_eq!(folder.delays("a.wav b.wav"), [20.0]);
    assert_eq!(folder.delays("a.wav b.wav --ignore-time-stamps"), [-80.0]);
    folder.fails("analyze a.wav later.wav", 1, &["later.wav", "--ignore-time-stamps"]);
}

#[test]
fn passages_choose_the_hits_and_bring_advice() {
    let folder = Folder::new();
    let [left, right] = SimulatedKit::default().play(
        &[[KitPiece::Snare; 4], [KitPiece::Kick; 4]].concat(),
        1.0,
        RATE,
        &mut Rng::with_seed(1),
    );
    folder.save("oh.wav", &[&left, &right]);
    let readings = folder.json("oh.wav --from 0:02 --to 4")["pairs"][0]["readings"].clone();
    assert_eq!(
        readings
            .as_array()
            .unwrap()
            .iter()
            .map(|reading| reading["time_s"].as_f64().unwrap().floor())
            .collect::<Vec<_>>(),
        [2.0, 3.0]
    );
    assert!(folder.succeed("analyze oh.wav --snare 0-4 --kick 4-8").contains("2. Move the right mic 1"));
    assert!(folder.succeed("analyze oh.wav --snare 0-4 --reference 2").contains("Move the right mic 1"));
    folder.save("l.wav", &[&left]);
    folder.save("r.wav", &[&right]);
    assert!(folder.succeed("analyze r.wav l.wav --snare 0-4").contains("Move the mic of r.wav 1"));
    assert!(folder.succeed("analyze oh.wav --snare 60-70").contains("snare passage is outside"));
    assert_eq!(folder.succeed("analyze oh.wav --verbose").matches("strike").count(), 8);
    folder.fails("analyze oh.wav --from 1:00", 1, &["oh.wav", "--from"]);
}

#[test]
fn unusable_input_is_named_with_its_cure_and_wrong_usage_exits_2() {
    let folder = Folder::new();
    folder.save("mono.wav", &[&snare(0.0)]);
    folder.save_as("slow.wav", &[&snare(0.0)], 44_100, PCM_24, None);
    folder.fails("analyze mono.wav", 1, &["mono.wav", "other microphone"]);
    folder.fails("analyze mono.wav slow.wav", 1, &["slow.wav", "44100", "one sample rate"]);
    folder.fails("analyze mono.wav mono.wav --channels 1,3", 1, &["mono.wav", "1 to 2"]);
    folder.fails("analyze mono.wav absent.wav", 1, &["absent.wav"]);
    for flags in [
        "--channels 1",
        "--frame-size 100",
        "--temperature 68",
        "--sources 5",
        "--from 5 --to 2",
        "--json --csv",
        "--plot take.wav",
    ] {
        folder.fails(&format!("analyze mono.wav mono.wav {flags}"), 2, &[]);
    }
}

#[cfg(unix)]
#[test]
fn file_names_stay_text() {
    let folder = Folder::new();
    let name = "=1+1,<b>&\u{1b}[31m.wav";
    folder.save(name, &[&snare(0.0), &snare(9.0)]);
    let csv = folder.succeed(&format!("analyze {name} --csv --plot plot.svg"));
    assert!(
        csv.lines().count() == 4 && csv.lines().nth(1).unwrap().starts_with("1,\"'=1+1,<b>&\\u{1b}[31m.wav left\",2,"),
        "{csv}"
    );
    let svg = std::fs::read_to_string(folder.path("plot.svg")).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;\\u{1b}") && svg.matches("<circle").count() == 4);
    let coloured = |variable: &str| {
        folder
            .command(&format!("analyze {name}"))
            .env("CLICOLOR_FORCE", "1")
            .env(variable, "1")
            .output()
            .unwrap()
            .stdout
    };
    assert!(coloured("OTHER").contains(&0x1b) && !coloured("OTHER").windows(5).any(|bytes| bytes == b"\x1b[31m"));
    assert!(!coloured("NO_COLOR").contains(&0x1b));
    folder.save("\u{9b}é.wav", &[&snare(0.0), &snare(9.0)]);
    assert!(!folder.succeed("analyze \u{9b}é.wav --json").contains('\u{9b}'));
    assert_eq!(folder.json("\u{9b}é.wav")["channels"][0]["file"], "\u{9b}é.wav");
    folder.fails(&format!("analyze {name} --plot plot.svg"), 1, &["plot.svg", "--force"]);
    folder.fails(&format!("analyze {name} --plot {name} --force"), 1, &["input"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    folder.save("oh.wav", &[&snare(0.0), &snare(9.0)]);
    for arguments in
        ["analyze oh.wav", "analyze oh.wav --json", "analyze oh.wav --csv", "completions zsh", "demo --text"]
    {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(arguments).stdout(closed).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[test]
fn a_source_has_one_number_in_every_listing() {
    let folder = Folder::new();
    let quiet = vec![0.0; snare(0.0).len()];
    folder.save("take/a.wav", &[&snare(0.0).repeat(3)]);
    folder.save("take/b.wav", &[&[snare(30.0), snare(30.0), snare(-50.0)].concat()]);
    folder.save("take/c.wav", &[&[quiet.clone(), quiet, snare(70.0)].concat()]);
    let csv = folder.succeed("analyze take --csv");
    let rows: Vec<&str> = csv.lines().filter(|row| row.contains("c.wav")).collect();
    assert!(rows.len() == 3 && rows.iter().all(|row| row.contains("source 2")), "{csv}");
    assert!(folder.succeed("analyze take").contains("Source 2, first at 0:04.9"));
}

#[test]
fn a_beat_leads_with_the_snare_the_kick_and_the_advice() {
    let folder = Folder::new();
    let mut stage = equidist_core::simulation::Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(1));
    let [left, right] = stage.record_beat(KitPiece::HiHat, 12.0);
    folder.save("oh.wav", &[&left, &right]);
    let text = folder.succeed("analyze oh.wav");
    let pair = folder.json("oh.wav")["pairs"][0].clone();
    let lines: Vec<&str> = text.lines().collect();
    assert!(
        lines.len() <= 16
            && lines[2].starts_with("Snare")
            && lines[3].starts_with("Kick")
            && text.contains("2. Move the right mic 1"),
        "{text}"
    );
    for (drum, name, cm) in [(&pair["drums"][0], "snare", 11.1), (&pair["drums"][1], "kick", 2.7)] {
        assert!(drum["name"] == name && drum["polarity"] == "normal" && drum["hits"].as_u64() > Some(8), "{drum}");
        assert!(
            (drum["offset_cm"].as_f64().unwrap() - cm).abs() < 0.7 && drum["uncertainty_cm"].as_f64().unwrap() < 0.7,
            "{drum}"
        );
    }
    let withheld = pair["withheld"].as_array().unwrap();
    assert!(!withheld.is_empty() && withheld.iter().all(|hit| !hit["cure"].as_str().unwrap().contains("Strike")));
}

#[test]
fn an_instrument_is_neither_snare_nor_kick() {
    let folder = Folder::new();
    for play in [equidist_core::simulation::guitar, equidist_core::simulation::piano] {
        let sound = play(12.0, RATE, &mut Rng::with_seed(1));
        folder.save("two.wav", &[&sound, &signal::delayed(&sound, 20.0)]);
        assert!(folder.succeed("analyze two.wav").contains("Source 1") && folder.json("two.wav")["advice"].is_null());
    }
}
