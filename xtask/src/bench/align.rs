//! The speed and the memory of `equidist align`, beside one pass of a filter in SoX.

use super::Target;
use crate::project::{self, run};
use anyhow::{Context, Result};
use equidist_core::simulation::{Kit, piano, signal};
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
    let (out, memory) = (tempfile::tempdir_in(scratch)?, scratch.join("memory"));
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
    let (out, start) = (tempfile::tempdir_in(scratch)?, Instant::now());
    for entry in std::fs::read_dir(take)? {
        let entry = entry?;
        run(Command::new("sox").args([entry.path(), out.path().join(entry.file_name())]).args(["sinc", "-20k"]))?;
    }
    Ok(start.elapsed().as_secs_f64())
}

pub fn targets(is_quick: bool) -> Result<Vec<Target>> {
    let (command, scratch, random) =
        (project::build_command()?, tempfile::tempdir_in(project::target())?, &mut Rng::with_seed(1));
    let (seconds, passes) = if is_quick { (5.0, 1) } else { (30.0, 4) };
    let sound: Vec<f32> = piano(seconds, RATE, random).iter().map(|sample| sample / 2.0).collect();
    let one_source = (0..8).map(|track| signal::delayed(&sound, 17.3 * f64::from(track))).collect();
    let mut worst = [0.0f64; 4];
    for tracks in [Kit::default().multitrack(seconds, RATE, random), one_source] {
        // The hits that are kept of a track reach their limit within the shortest.
        let takes = [2, 10, 20].map(|times| (times, scratch.path().join(times.to_string())));
        takes.iter().try_for_each(|(times, folder)| save(&tracks, *times, folder))?;
        let mut least = [f64::INFINITY; 7];
        for _ in 0..passes {
            let runs =
                takes.iter().map(|(_, take)| align(&command, take, scratch.path())).collect::<Result<Vec<_>>>()?;
            let pass = [runs.concat(), vec![sox_s(&takes[1].1, scratch.path())?]].concat();
            least = std::array::from_fn(|n| least[n].min(pass[n]));
        }
        let [short_s, short_mb, usual_s, usual_mb, long_s, long_mb, sox_s] = least;
        let figures = [usual_s / sox_s, usual_mb, long_s / short_s, long_mb / short_mb];
        worst = std::array::from_fn(|n| worst[n].max(figures[n]));
    }
    Ok(vec![
        Target::at_most("`align` on eight tracks of five minutes, in passes of `sox sinc`", worst[0], 2.0),
        Target::at_most("Its megabytes", worst[1], 150.0),
        Target::at_most("Its time for ten minutes against that for one", worst[2], 10.0),
        Target::at_most("Its memory for ten minutes against that for one", worst[3], 1.1),
    ])
}
