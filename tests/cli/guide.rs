use super::*;
use equidist_core::simulation::Stage;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

/// As a recorder writes it, when it cannot know the length.
fn header(channels: u16) -> Vec<u8> {
    let format = [
        &3u16.to_le_bytes()[..],
        &channels.to_le_bytes(),
        &48_000u32.to_le_bytes(),
        &[0; 4],
        &(4 * channels).to_le_bytes(),
        &[32, 0],
    ];
    [&b"RIFF\xff\xff\xff\xffWAVEfmt \x10\0\0\0"[..], &format.concat(), b"data\xff\xff\xff\xff"].concat()
}

fn piped(bytes: &[u8]) -> Ran {
    let folder = Folder::new();
    std::fs::write(folder.path("input"), bytes).unwrap();
    Ran::of(folder.command("guide -").stdin(std::fs::File::open(folder.path("input")).unwrap()))
}

#[test]
fn a_stream_gets_one_line_for_each_quarter_second_without_waiting_for_more() {
    let [left, right] = Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(1)).record_beat(KitPiece::HiHat, 8.0);
    let folder = Folder::new();
    let mut guide = folder.command("guide - --json").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = guide.stdin.take().unwrap();
    let mut lines = BufReader::new(guide.stdout.take().unwrap()).lines();
    input.write_all(&header(2)).unwrap();
    let bytes: Vec<u8> =
        left.iter().zip(&right).flat_map(|(left, right)| [left.to_le_bytes(), right.to_le_bytes()]).flatten().collect();
    let answer = |quarter: &[u8]| {
        input.write_all(quarter).unwrap();
        serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap()
    };
    let answers: Vec<Value> = bytes.chunks(8 * 12_000).map(answer).collect();
    drop(input);
    assert!(lines.next().is_none() && guide.wait().unwrap().success());
    let first = &answers[0];
    let last = &answers[32];
    assert!(
        first["time_s"] == 0.25 && first["step"] == "listen" && first["drum"].is_null() && last["step"] == "move",
        "{last}"
    );
    let [swing, approach] = [0, 1].map(|step| &last["moves"][step]);
    assert!(
        swing["kind"] == "swing"
            && swing["mic"] == "left"
            && approach["kind"] == "approach"
            && approach["mic"] == "right"
    );
    assert!((approach["cm"].as_f64().unwrap() - 11.1).abs() < 1.5);
    folder.save("beat.wav", &[&left, &right]);
    let text = folder.succeed("guide beat.wav --fixed right --units in");
    assert!(
        text.starts_with(" 0:00.25  Play a beat") && text.contains("2. Move the left mic 4.5 in away from the snare"),
        "{text}"
    );
}

#[test]
fn input_that_cannot_be_used_is_named_with_its_cause() {
    let second = vec![0; 8 * 48_000];
    for (bytes, code, words) in [
        (Vec::new(), 1, "standard input: nothing came"),
        (b"this is no audio at all".to_vec(), 1, "not a WAV stream"),
        (header(2)[..30].to_vec(), 1, "ends before its audio begins"),
        ([header(1), second.clone()].concat(), 1, "it has one channel"),
        ([header(2), vec![0; 800]].concat(), 1, "ends before a quarter of a second"),
        ([header(2), second.clone()].concat(), 0, "ended while the guide was still listening"),
        ([header(2), second, vec![0; 3]].concat(), 0, "cut short"),
    ] {
        let ran = piped(&bytes);
        assert!(ran.code == Some(code) && ran.errors.contains(words), "{ran:?}");
    }
    Folder::new().fails("guide absent.wav", 1, &["absent.wav"]);
}

#[test]
fn guide_and_analyze_ask_for_the_same_moves_and_the_snare_alone_needs_no_swing() {
    let [left, right] = Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(2)).record_beat(KitPiece::HiHat, 20.0);
    let folder = Folder::new();
    folder.save("beat.wav", &[&left, &right]);
    let swing_cm = |text: &str| -> f64 {
        text.rsplit_once("Swing the left mic ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
    };
    let [guided_cm, analysed_cm] = ["guide beat.wav", "analyze beat.wav"].map(|line| swing_cm(&folder.succeed(line)));
    assert!((guided_cm - analysed_cm).abs() <= 0.15 * analysed_cm, "{guided_cm} and {analysed_cm}");
    let text = folder.succeed("guide beat.wav --snare-only");
    assert!(text.contains("Move the right mic 11 cm toward the snare") && !text.contains("Swing"), "{text}");
}
