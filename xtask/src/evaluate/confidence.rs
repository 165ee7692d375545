//! How often readings at each accuracy are right, on real sound made hard enough to cause errors.

use super::recordings::{LEAD_S, in_noise, load, loudest, overheads};
use super::{CORRECT_SAMPLES, percent, print_heading, print_row, rate, readings};
use anyhow::Result;
use equidist_core::analysis::{Kind, Method, Reading};
use equidist_core::math::power;
use equidist_core::simulation::{Point, Room, SimulatedKit, signal};
use equidist_core::units::{Polarity, SpeedOfSound};
use fastrand::Rng;
use std::path::Path;

/// The lowest accuracy of each row.
const ROWS: [(f32, &str); 4] = [(0.99, "100%"), (0.75, "75 to 99%"), (0.5, "50 to 74%"), (0.0, "under 50%")];
/// 1 cm, as in the acceptance suites.
const RIGHT_HIT_SAMPLES: f64 = 1.285;

/// Each reading, and whether it was right.
type Verdicts = Vec<(Reading, bool)>;

pub fn run(random: &mut Rng, folder: &Path) -> Result<()> {
    let verdicts = [hits(random, folder)?, instruments(random, folder)?].concat();
    print_heading(&["Accuracy", "Strike", "Sustained", "Classic"]);
    for (row, (_, name)) in ROWS.iter().enumerate() {
        let cells = [Kind::Strike, Kind::Sustained, Kind::Classic].map(|kind| {
            let is_here = |(reading, _): &&(Reading, bool)| {
                reading.kind == kind && ROWS.iter().position(|row| reading.accuracy >= row.0) == Some(row)
            };
            match (
                verdicts.iter().filter(is_here).filter(|verdict| verdict.1).count(),
                verdicts.iter().filter(is_here).count(),
            ) {
                (_, 0) => "none given".into(),
                (right, count) => format!("{:.1}% of {count}", percent(right, count)),
            }
        });
        print_row(&[name, cells[0].as_str(), &cells[1], &cells[2]]);
    }
    Ok(())
}

fn hits(random: &mut Rng, folder: &Path) -> Result<Verdicts> {
    let mut verdicts = Vec::new();
    for row in std::fs::read_to_string(folder.join("labels.tsv"))?.lines() {
        let [file, "overheads", _, _, low, high, polarity] = row.split('\t').collect::<Vec<_>>()[..] else { continue };
        let hit = overheads(&folder.join(file))?;
        let right_samples = low.parse::<f64>()? - RIGHT_HIT_SAMPLES..=high.parse::<f64>()? + RIGHT_HIT_SAMPLES;
        for noise_db in [70.0, 60.0, 50.0, 45.0, 40.0, 35.0, 30.0] {
            let level = loudest([&hit]);
            let audio = in_noise(&hit, level, noise_db, random)
                .map(|track| track.iter().map(|sample| sample * 0.7 / level).collect());
            let all = [Method::Strike, Method::Classic].into_iter().flat_map(|method| readings(&audio, method, 1));
            let is_right = |reading: &Reading| {
                right_samples.contains(&reading.offset.delay.samples(rate()))
                    && reading.offset.polarity.name() == polarity
            };
            verdicts
                .extend(all.filter(|reading| reading.time_s >= LEAD_S).map(|reading| (reading, is_right(&reading))));
        }
    }
    Ok(verdicts)
}

fn instruments(random: &mut Rng, folder: &Path) -> Result<Verdicts> {
    let mut verdicts = Vec::new();
    let SimulatedKit { room, snare_in_room: source, .. } = SimulatedKit::default();
    for name in ["guitar", "voice", "piano", "strings", "trumpet", "mix"] {
        let sound = load(&folder.join(format!("sustained/{name}.flac")))?.remove(0);
        for (t60_s, far_m, snr_db) in
            [(0.3, 0.8, 50.0), (0.6, 1.2, 30.0), (1.2, 2.0, 40.0), (2.0, 2.5, 20.0), (0.4, 1.0, 10.0), (0.8, 1.5, 15.0)]
        {
            let mics = [0.3, far_m].map(|metres| source + Point([0.72, 0.6, 0.35]).unit() * metres);
            let audio = Room { t60_s, ..room }.hear(&sound, source, mics, rate(), random).map(|track| {
                let mut heard = signal::pink(random, track.len(), 0.1 * 10f32.powf(-snr_db / 20.0));
                signal::add(&mut heard, 0, &track, 0.1 / power(&track).sqrt());
                heard
            });
            let true_samples = (far_m - 0.3) / SpeedOfSound::default().m_s * rate().hz();
            let is_right = |reading: &Reading| {
                (reading.offset.delay.samples(rate()) - true_samples).abs() <= CORRECT_SAMPLES
                    && reading.offset.polarity == Polarity::Normal
            };
            let all = [Method::Sustained, Method::Classic].into_iter().flat_map(|method| readings(&audio, method, 1));
            verdicts.extend(all.map(|reading| (reading, is_right(&reading))));
        }
    }
    Ok(verdicts)
}
