//! The command, run as a user runs it.

mod align;
mod analyze;
mod guide;
mod kit;
mod recall;
mod session;
mod sums;
mod takes;

use equidist_core::simulation::{KitPiece, SimulatedKit, signal};
use equidist_core::units::SampleRate;
use equidist_takes::files::{AudioFile, Chunk, Encoding, WavWriter};
use fastrand::Rng;
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

const RATE: SampleRate = SampleRate::HZ_48000;
const PCM_24: Encoding = Encoding::Integer { bytes: 3 };

struct Folder(tempfile::TempDir);

#[derive(Debug)]
struct Ran {
    code: Option<i32>,
    out: String,
    errors: String,
}

impl Ran {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, errors }
    }
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn save_as(&self, name: &str, channels: &[&[f32]], rate_hz: u32, encoding: Encoding, stamp: Option<u64>) {
        let notes =
            stamp.map(|stamp| Chunk { id: *b"bext", body: [&[0; 338][..], &stamp.to_le_bytes(), &[0; 256]].concat() });
        self.save_with(name, channels, rate_hz, encoding, notes.as_slice());
    }

    fn save_with(&self, name: &str, channels: &[&[f32]], rate_hz: u32, encoding: Encoding, notes: &[Chunk]) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let file = std::fs::File::create(self.path(name)).unwrap();
        let mut writer = WavWriter::new(file, channels.len(), rate_hz, encoding, notes).unwrap();
        let frames =
            (0..channels[0].len()).flat_map(|frame| channels.iter().map(move |channel| f64::from(channel[frame])));
        writer.write(&frames.collect::<Vec<_>>()).unwrap();
        writer.finish().unwrap();
    }

    fn save(&self, name: &str, channels: &[&[f32]]) {
        self.save_as(name, channels, 48_000, PCM_24, None);
    }

    fn load(&self, name: &str) -> Vec<f64> {
        let mut samples = Vec::new();
        AudioFile::open(&self.path(name)).unwrap().read(1 << 20, &mut samples).unwrap();
        samples
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_equidist"));
        command.args(arguments.split_whitespace()).current_dir(&self.0).env_remove("DISPLAY");
        command
    }

    fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.command(arguments))
    }

    #[track_caller]
    fn succeed(&self, arguments: &str) -> String {
        let ran = self.run(arguments);
        assert_eq!(ran.code, Some(0), "{ran:?}");
        ran.out
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeed(&format!("analyze {arguments} --json"))).unwrap()
    }

    /// The table that `align` gives.
    #[track_caller]
    fn rows(&self, arguments: &str) -> Vec<Value> {
        let document: Value = serde_json::from_str(&self.succeed(&format!("align {arguments} --json"))).unwrap();
        document["alignment"]["tracks"].as_array().unwrap().clone()
    }

    /// The leading source's delay in each pair, to a tenth of a sample.
    #[track_caller]
    fn delays(&self, arguments: &str) -> Vec<f64> {
        let delay = |pair: &Value| (10.0 * pair["sources"][0]["delay_samples"].as_f64().unwrap()).round() / 10.0;
        self.json(arguments)["pairs"].as_array().unwrap().iter().map(delay).collect()
    }

    #[track_caller]
    fn fails(&self, arguments: &str, code: i32, words: &[&str]) {
        let ran = self.run(arguments);
        assert!(ran.code == Some(code) && words.iter().all(|word| ran.errors.contains(word)), "{ran:?}");
    }
}

#[track_caller]
fn number(record: &Value, field: &str) -> f64 {
    record[field].as_f64().unwrap_or_else(|| panic!("no {field} in {record}"))
}

fn scaled(sound: &[f32], gain: f32) -> Vec<f32> {
    sound.iter().map(|sample| gain * sample).collect()
}

/// Three hits at one microphone, `delay_samples` late.
fn snare(delay_samples: f64) -> Vec<f32> {
    signal::delayed(
        &SimulatedKit::default().play(&[KitPiece::Snare; 3], 0.7, RATE, &mut Rng::with_seed(1))[0],
        delay_samples,
    )
}

#[test]
fn the_demo_prints_a_whole_placement() {
    let out = Folder::new().succeed(if cfg!(target_os = "linux") { "" } else { "--text" });
    assert!(
        ["Play a beat", "true +11.1 cm", "Move the right mic", "Both centred"].iter().all(|words| out.contains(words)),
        "{out}"
    );
    assert!(out.lines().count() <= 24 && out.lines().all(|line| line.chars().count() <= 80), "{out}");
    assert_eq!(Folder::new().succeed("demo --text"), out);
    assert_ne!(Folder::new().succeed("demo --text --single-hits"), out);
}

#[test]
fn help_has_examples_and_shells_get_completions() {
    assert!(
        ["--help", "analyze --help", "align --help"]
            .iter()
            .all(|arguments| Folder::new().succeed(arguments).contains("Examples:"))
    );
    assert!(Folder::new().succeed("completions bash").contains("--reference"));
}
