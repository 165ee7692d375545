//! Eight instances in one group, in a CLAP host with each of the habits that hosts have.

use super::clap_host::{self, Audio, Plugin};
use super::editor::Frame;
use super::programs::{Screen, wait_until};
use super::{Built, passed};
use crate::evaluate::recordings::save;
use crate::project::run as run_program;
use anyhow::{Context, Result, ensure};
use clack_host::prelude::PluginEntry;
use equidist_core::math::peak;
use equidist_core::simulation::Kit;
use equidist_core::units::SampleRate;
use fastrand::Rng;
use serde_json::Value;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

pub const RATE_HZ: u32 = 44_100;
/// Where the editor's buttons are, at its default size.
const LISTEN: &str = "64 178";
const APPLY: &str = "175 178";
const SECOND: usize = RATE_HZ as usize;
const LENGTH: usize = 24 * SECOND;
/// A host that plays is never more than a few times faster than the clock.
const STRIDE: usize = SECOND / 4;
const STRIDE_TIME: Duration = Duration::from_millis(50);
const FLIPPED: [usize; 2] = [2, 3];
const GATED: usize = 4;

/// A sequenced kit, with two microphones wired in reverse and a gated tom, and what the command makes of it.
pub struct Take {
    pub tracks: Vec<Vec<f32>>,
    pub files: Vec<PathBuf>,
    /// Each track's shift in samples, and its sign.
    pub shifts: Vec<(f64, f32)>,
}

impl Take {
    pub fn new(built: &Built) -> Result<Self> {
        let (kit, rate, folder) = (Kit::default(), SampleRate::new(f64::from(RATE_HZ))?, built.out.join("kit"));
        let mut tracks = kit.multitrack((LENGTH / SECOND) as f64, rate, &mut Rng::with_seed(2));
        FLIPPED.iter().for_each(|&track| tracks[track].iter_mut().for_each(|sample| *sample = -*sample));
        let peaks: Vec<f32> = tracks[GATED].chunks(4096).map(peak).collect();
        for (at, run) in tracks[GATED].chunks_mut(4096).enumerate() {
            if peak(&peaks[at.saturating_sub(5)..peaks.len().min(at + 2)]) < 0.25 {
                run.fill(0.0);
            }
        }
        std::fs::create_dir_all(&folder)?;
        let files: Vec<PathBuf> = (1..=tracks.len()).map(|number| folder.join(format!("Audio {number}.wav"))).collect();
        files.iter().zip(&tracks).try_for_each(|(file, track)| save(file, std::slice::from_ref(track), RATE_HZ))?;
        let said = run_program(Command::new(&built.command).arg("align").args(&files).args(["--dry-run", "--json"]))?;
        let shift =
            |row: &Value| Some((row["shift_samples"].as_f64()?, if row["polarity"] == "normal" { 1.0 } else { -1.0 }));
        let rows = serde_json::from_str::<Value>(&said)?["alignment"]["tracks"].take();
        let shifts: Vec<_> = rows.as_array().and_then(|rows| rows.iter().map(shift).collect()).context("no table")?;
        let is_sound = |(track, shift): (usize, &(f64, f32))| {
            (shift.0 > 80.0) == (track < 5) && (shift.1 < 0.0) == FLIPPED.contains(&track)
        };
        ensure!(shifts.iter().enumerate().all(is_sound), "the command did not align the kit: {shifts:?}");
        Ok(Self { tracks, files, shifts })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Habit {
    /// Each track on a thread of its own, in blocks of its own changing sizes.
    Threads,
    /// Every other track five seconds ahead, and the rest in any order.
    FarAhead,
    LoopsAndJumps,
    SkipsSilence,
}

fn play_span(audio: &mut Audio, track: &[f32], span: Range<usize>, habit: Habit, random: &mut Rng) -> Result<()> {
    let mut start = span.start;
    while start < span.end {
        let end = span.end.min(start + if habit == Habit::Threads { random.usize(1..3000) } else { 512 });
        let mut channels = [track[start..end].to_vec()];
        if habit != Habit::SkipsSilence || peak(&channels[0]) > 0.0 {
            audio.position_s = Some(start as f64 / f64::from(RATE_HZ));
            audio.block(&mut channels, &mut [vec![0.0; end - start]], 0..end - start)?;
        }
        start = end;
    }
    Ok(())
}

fn play(audios: &mut [Audio], take: &Take, habit: Habit) -> Result<()> {
    let strides = |seconds: Range<usize>| {
        (seconds.start * SECOND..seconds.end * SECOND).step_by(STRIDE).map(|start| start..start + STRIDE)
    };
    let passages = if habit == Habit::LoopsAndJumps { vec![15..24, 0..6, 2..6, 2..15] } else { vec![0..12, 12..24] };
    let strides: Vec<Range<usize>> = passages.into_iter().flat_map(strides).collect();
    if habit == Habit::Threads {
        let play = |audio: &mut Audio, track: usize| {
            let random = &mut Rng::with_seed(track as u64);
            strides.iter().try_for_each(|span| {
                std::thread::sleep(STRIDE_TIME);
                play_span(audio, &take.tracks[track], span.clone(), habit, random)
            })
        };
        return std::thread::scope(|scope| {
            let threads: Vec<_> =
                audios.iter_mut().zip(0..).map(|(audio, track)| scope.spawn(move || play(audio, track))).collect();
            threads.into_iter().try_for_each(|thread| thread.join().ok().context("a thread panicked")?)
        });
    }
    let (lead, random) = (if habit == Habit::FarAhead { 5 * SECOND / STRIDE } else { 0 }, &mut Rng::with_seed(1));
    let mut order: Vec<usize> = (0..audios.len()).collect();
    for step in 0..strides.len() + lead {
        random.shuffle(&mut order);
        for &track in &order {
            let span = step.checked_sub(track % 2 * lead).and_then(|step| strides.get(step));
            span.into_iter()
                .try_for_each(|span| play_span(&mut audios[track], &take.tracks[track], span.clone(), habit, random))?;
        }
        std::thread::sleep(STRIDE_TIME);
    }
    Ok(())
}

/// So many mono instances in group A, of which the first has its editor open.
fn rack(entry: &PluginEntry, count: usize) -> Result<(Vec<Plugin>, Vec<Audio>, Frame)> {
    let (mut plugins, mut audios) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let mut plugin = Plugin::new(entry)?;
        plugin.choose_layout("Mono with sidechain")?;
        let mut audio = plugin.activate(f64::from(RATE_HZ))?;
        plugin.set(&mut audio, "Group", "A")?;
        audio.play(&[vec![0.0; 64]])?;
        plugins.push(plugin);
        audios.push(audio);
    }
    let frame = Frame::shown(&mut plugins[0], 1.0)?;
    Ok((plugins, audios, frame))
}

fn saved_shift(state: &Value) -> Option<(f64, f32)> {
    let (ms, polarity) = (state["params"]["shift"]["f32"].as_f64()?, &state["params"]["polarity"]["string"]);
    Some((ms * f64::from(RATE_HZ) / 1000.0, if polarity == "flipped" { -1.0 } else { 1.0 }))
}

/// Gives each instance's saved state.
fn align(entry: &PluginEntry, screen: &Screen, take: &Take, habit: Habit, picture: PathBuf) -> Result<Vec<Value>> {
    let (mut plugins, mut audios, frame) = rack(entry, take.tracks.len())?;
    let window = frame.id.to_string();
    screen.click(&window, LISTEN)?;
    screen.read(&window, &picture, &["Start playback"])?;
    play(&mut audios, take, habit)?;
    screen.click(&window, LISTEN)?;
    screen.read(&window, &picture, &["You can correct any of them"])?;
    screen.click(&window, APPLY)?;
    wait_until("the host to hear that a track with no editor has changed", || Ok(plugins[1].has_changed()))?;
    screen.read(&window, &picture, &["Nothing changes until"])?;
    frame.close(&mut plugins[0]);
    plugins.iter_mut().zip(audios).for_each(|(plugin, audio)| plugin.deactivate(audio));
    plugins.iter_mut().map(Plugin::save).collect()
}

/// With the others gone, a reopened instance delays its track by just what was saved.
fn reopens(entry: &PluginEntry, state: &Value, track: &[f32]) -> Result<()> {
    let (mut plugin, (samples, sign)) = (Plugin::new(entry)?, saved_shift(state).context("no shift")?);
    plugin.choose_layout("Mono with sidechain")?;
    plugin.load(state)?;
    let mut audio = plugin.activate(f64::from(RATE_HZ))?;
    let heard = audio.play(&[track.to_vec()])?.remove(0);
    plugin.deactivate(audio);
    ensure!(
        heard[samples.round() as usize..].iter().zip(track).all(|(heard, own)| *heard == sign * own),
        "it sounds otherwise"
    );
    Ok(())
}

pub fn run(built: &Built) -> Result<()> {
    let take = Take::new(built)?;
    in_clack(built, &take).and_then(|()| super::ardour_kit::run(built, &take))
}

fn in_clack(built: &Built, take: &Take) -> Result<()> {
    let screen = Screen::start(true)?;
    screen.adopt();
    let entry = &clap_host::load(&built.clap)?;
    for habit in [Habit::Threads, Habit::FarAhead, Habit::LoopsAndJumps, Habit::SkipsSilence] {
        let states = align(entry, &screen, take, habit, built.out.join("group-8.png"))?;
        let shifts: Vec<_> = states.iter().map(saved_shift).collect::<Option<_>>().context("no shift was saved")?;
        let agree =
            shifts.iter().zip(&take.shifts).all(|(own, wanted)| (own.0 - wanted.0).abs() < 1.01 && own.1 == wanted.1);
        ensure!(agree, "with {habit:?} the group gave {shifts:?}, and the command {:?}", take.shifts);
        reopens(entry, &states[2], &take.tracks[2])?;
        passed(format!("eight instances reach the command's shifts and polarities in a host with the habit {habit:?}"));
    }
    for picked in [vec![5, 1], (0..32).map(|track| track % 8).collect()] {
        let tracks = picked.iter().map(|&track| take.tracks[track].clone()).collect();
        let (few, picture) =
            (Take { tracks, files: Vec::new(), shifts: Vec::new() }, format!("group-{}.png", picked.len()));
        align(entry, &screen, &few, Habit::SkipsSilence, built.out.join(picture))?;
    }
    passed("groups of 2 and of 32 are aligned and drawn");
    Ok(())
}
