//! Seeded experiments. Each prints a Markdown table, and some draw a plot.

mod chart;
mod confidence;
mod frames;
mod placement;
mod recall;
mod recognition;
pub mod recordings;
mod staircase;
mod two_sources;

use crate::project;
use anyhow::Result;
use clap::{Args, ValueEnum};
use equidist_core::analysis::{Analyzer, Event, Method, Reading, Settings};
use equidist_core::simulation::Stereo;
use equidist_core::units::SampleRate;
use fastrand::Rng;
use std::path::PathBuf;

/// The papers count a delay as correct within this many samples.
const CORRECT_SAMPLES: f64 = 2.0;

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Experiment {
    /// 0 to 30 cm in steps of 1 cm
    Staircase,
    /// Frame sizes against delay, polarity, noise, motion and reverb
    Frames,
    /// Two instruments at once against noise
    TwoSources,
    /// Random kits, placed by the advice alone. Fails if under 90% of any kind succeed
    Placement,
    /// Random kits, whose overheads are put back where they were. Fails if short of its targets
    Recall,
    /// Naming real drums, struck in any order. Needs the recordings, and fails if short of its target
    Recognition,
    /// How often readings at each accuracy are right. Needs the recordings
    Confidence,
}

#[derive(Args)]
pub struct EvaluateFlags {
    /// All of them, if none is named
    experiments: Vec<Experiment>,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Where the plots go
    #[arg(long, default_value = "docs/pictures")]
    out: PathBuf,
}

pub fn run(options: &EvaluateFlags) -> Result<()> {
    std::fs::create_dir_all(&options.out)?;
    for experiment in if options.experiments.is_empty() { Experiment::value_variants() } else { &options.experiments } {
        println!("\n## {experiment:?}\n");
        let random = &mut Rng::with_seed(options.seed).fork();
        match (experiment, project::recordings()) {
            (Experiment::Staircase, _) => staircase::run(random, &options.out)?,
            (Experiment::Frames, _) => frames::run(random, &options.out)?,
            (Experiment::TwoSources, _) => two_sources::run(random, &options.out)?,
            (Experiment::Placement, _) => placement::run(random)?,
            (Experiment::Recall, _) => recall::run(random)?,
            (Experiment::Recognition, Some(folder)) => recognition::run(random, &folder)?,
            (Experiment::Confidence, Some(folder)) => confidence::run(random, &folder)?,
            (_, None) => println!("Skipped: ../shared/recordings is absent."),
        }
    }
    Ok(())
}

/// The rate of the papers and of the recordings.
pub fn rate() -> SampleRate {
    SampleRate::new(44_100.0).expect("a supported rate")
}

fn readings(audio: &Stereo, method: Method, sources: usize) -> Vec<Reading> {
    let mut readings = Vec::new();
    Analyzer::new(rate()).process(
        [&audio[0], &audio[1]],
        &Settings { method, sources, ..Settings::default() },
        &mut |event| {
            if let Event::Reading(reading, _) = event {
                readings.push(reading);
            }
        },
    );
    readings
}

/// Runs so many numbered trials on all cores, each with a seed of its own.
fn trials<T: Send>(count: usize, random: &mut Rng, trial: impl Fn(usize, Rng) -> T + Sync) -> Result<Vec<T>> {
    let seeds: Vec<(usize, Rng)> = (0..count).map(|number| (number, random.fork())).collect();
    let share = count.div_ceil(std::thread::available_parallelism()?.get());
    let work = |seeds: &[(usize, Rng)]| {
        seeds.iter().map(|(number, random)| trial(*number, random.clone())).collect::<Vec<_>>()
    };
    Ok(std::thread::scope(|scope| {
        let threads: Vec<_> = seeds.chunks(share).map(|seeds| scope.spawn(|| work(seeds))).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("a trial panicked")).collect()
    }))
}

fn percent(count: usize, of: usize) -> f64 {
    100.0 * count as f64 / of.max(1) as f64
}

pub fn print_heading(cells: &[impl AsRef<str>]) {
    print_row(cells);
    println!("|{}", "---|".repeat(cells.len()));
}

pub fn print_row(cells: &[impl AsRef<str>]) {
    println!("| {} |", cells.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(" | "));
}
