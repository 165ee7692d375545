//! The speed and the memory of `equidist align`, beside one pass of a filter in SoX.

use super::BenchTarget;
use crate::project::{self, run};
use anyhow::{Context, Result};
use equidist_core::simulation::{SimulatedKit, guitar, piano, signal, voice};
use equidist_core::units::SampleRate;
use equidist_takes::files::{Encoding, WavWriter};
use fastrand::Rng;
use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const RATE: SampleRate = SampleRate::HZ_48000;

/// Saves the tracks, each so many times over.
fn save(tracks: &[Vec<f32>], times: usize, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    for (number, track) in tracks.iter().enumerate() {
        let file = File::create(folder.join(format!("Audio {number}.wav")))?;
        let mut writer = WavWriter::new(file, 1, RATE.hz() as u32, Encoding::Integer { bytes: 3 }, &[])?;
        let samples: Vec<f64> = track.iter().copied().map(f64::from).collect();
        (0..times).try_for_each(|_| writer.write(&samples))?;
        writer.finish()?.sync_all()?;
    }
    Ok(())
}

/// Seconds and megabytes.
fn align(command: &Path, take: &Path, scratch: &Path) -> Result<[f64; 2]> {
    let out = tempfile::tempdir_in(scratch)?;
    let memory = scratch.join("memory");
    let start = Instant::now();
    run(Command::new("time")
        .args(["-f", "%M", "-o"])
        .args([&memory, command])
        .arg("align")
        .arg(take)
        .arg("--out")
        .arg(out.path()))?;
    let seconds = start.elapsed().as_secs_f64();
    Ok([seconds, std::fs::read_to_string(memory)?.trim().parse::<f64>().context("time gave no size")? / 1000.0])
}

fn sox_s(take: &Path, scratch: &Path) -> Result<f64> {
    let out = tempfile::tempdir_in(scratch)?;
    let start = Instant::now();
    for entry in std::fs::read_dir(take)? {
        let entry = entry?;
        run(Command::new("sox").args([entry.path(), out.path().join(entry.file_name())]).args(["sinc", "-20k"]))?;
    }
    Ok(start.elapsed().as_secs_f64())
}

/// A kit, eight instruments that each have a DI and an amp, and eight overdubs.
fn session(seconds: f64, random: &mut Rng) -> Vec<Vec<f32>> {
    let mut tracks = SimulatedKit::default().multitrack(seconds, RATE, random);
    for (instrument, play) in [guitar, piano, voice].iter().cycle().take(16).enumerate() {
        let sound: Vec<f32> = play(seconds, RATE, random).iter().map(|sample| sample / 2.0).collect();
        if instrument < 8 {
            tracks.push(signal::delayed(&sound, 40.3 + 11.0 * instrument as f64));
        }
        tracks.push(sound);
    }
    tracks
}

/// The least of several passes.
#[derive(Clone, Copy)]
struct Costs {
    /// For five minutes.
    sox_passes: f64,
    megabytes: f64,
    /// Of ten minutes against one.
    time_ratio: f64,
    memory_ratio: f64,
}

fn costs(tracks: &[Vec<f32>], passes: usize, command: &Path) -> Result<Costs> {
    let scratch = tempfile::tempdir_in(project::target())?;
    let mut least = Vec::new();
    let mut least_sox_s = f64::INFINITY;
    // The short take is aligned ten times in each pass. One brief run could fall in a moment when the machine is quiet,
    // or the disk's cache empty, and the long one cannot.
    for (times, runs) in [(2, 10), (10, 1), (20, 1)] {
        let take = tempfile::tempdir_in(scratch.path())?;
        save(tracks, times, take.path())?;
        let mut own = [f64::INFINITY; 2];
        for _ in 0..passes {
            let each = (0..runs).map(|_| align(command, take.path(), scratch.path())).collect::<Result<Vec<_>>>()?;
            let [seconds, megabytes] =
                [0, 1].map(|cost| each.iter().map(|run| run[cost]).sum::<f64>() / each.len() as f64);
            own = [own[0].min(seconds), own[1].min(megabytes)];
            if times == 10 {
                least_sox_s = least_sox_s.min(sox_s(take.path(), scratch.path())?);
            }
        }
        least.push(own);
    }
    let [[short_s, short_mb], [usual_s, usual_mb], [long_s, long_mb]] = least[..] else {
        unreachable!("there are three")
    };
    Ok(Costs {
        sox_passes: usual_s / least_sox_s,
        megabytes: usual_mb,
        time_ratio: long_s / short_s,
        memory_ratio: long_mb / short_mb,
    })
}

pub fn targets(is_quick: bool) -> Result<Vec<BenchTarget>> {
    let command = project::build_command()?;
    let random = &mut Rng::with_seed(1);
    let (seconds, passes) = if is_quick { (2.0, 1) } else { (30.0, 3) };
    let sound: Vec<f32> = piano(seconds, RATE, random).iter().map(|sample| sample / 2.0).collect();
    let one_source: Vec<Vec<f32>> = (0..8).map(|track| signal::delayed(&sound, 17.3 * f64::from(track))).collect();
    let kit = costs(&SimulatedKit::default().multitrack(seconds, RATE, random), passes, &command)?;
    let source = costs(&one_source, passes, &command)?;
    let session = costs(&session(seconds, random), passes.min(2), &command)?;
    let worst = |of: fn(Costs) -> f64| [kit, source, session].map(of).into_iter().fold(0.0, f64::max);
    Ok(vec![
        BenchTarget::at_most(
            "`align` on eight tracks of five minutes, in passes of `sox sinc`",
            kit.sox_passes.max(source.sox_passes),
            2.0,
        ),
        BenchTarget::at_most("Its megabytes", kit.megabytes.max(source.megabytes), 150.0),
        BenchTarget::at_most("`align` on a session of 32 tracks, in passes of `sox sinc`", session.sox_passes, 3.0),
        BenchTarget::at_most("Its megabytes", session.megabytes, 300.0),
        BenchTarget::at_most(
            "The time of `align` for ten minutes against that for one",
            worst(|own| own.time_ratio),
            10.0,
        ),
        BenchTarget::at_most("Its memory for ten minutes against that for one", worst(|own| own.memory_ratio), 1.1),
    ])
}
