//! Checks on real recordings. Where those are absent, simulated sound stands in, and they say so.

use super::{Built, passed};
use crate::evaluate::rate;
use crate::evaluate::recordings::{in_noise, load, load_up_to, loudest, muldjord, performance, save};
use crate::project::{self, run};
use anyhow::{Context, Result, ensure};
use equidist_core::math::energy;
use equidist_core::simulation::{KitPiece, SimulatedKit, Stage, guitar, signal};
use equidist_core::units::db_from_power;
use fastrand::Rng;
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

pub const RATE_HZ: u32 = 44_100;

pub fn origin() -> &'static str {
    if project::recordings().is_some() { "a real" } else { "a simulated" }
}

/// A snare under overheads, one hit a second, with the right microphone 11 to 13 cm farther.
pub fn snare_file(built: &Built) -> Result<PathBuf> {
    let random = &mut Rng::with_seed(1);
    let path = built.out.join("snare.wav");
    let mut take = [Vec::new(), Vec::new()];
    match project::recordings() {
        None => take = SimulatedKit::default().play(&[KitPiece::Snare; 8], 1.0, rate(), random),
        Some(folder) => {
            for hit in &muldjord(&folder, "snare")?[6..14] {
                take.iter_mut()
                    .zip(in_noise(hit, loudest([hit]), 70.0, random))
                    .for_each(|(track, more)| track.extend(more));
            }
        }
    }
    save(&path, &take, RATE_HZ)?;
    Ok(path)
}

/// A drummer under overheads, and how much farther the left one is from the snare and from the kick, in cm.
pub fn beat_file(built: &Built) -> Result<(PathBuf, [f64; 2])> {
    let path = built.out.join("beat.wav");
    let (take, farther_cm) = match performance() {
        Some(recording) => (load_up_to(&recording, 60.0)?, [25.4, 3.0]),
        None => {
            let [right, left] =
                Stage::new(SimulatedKit::default(), rate(), Rng::with_seed(1)).record_beat(KitPiece::HiHat, 20.0);
            (
                vec![left, right],
                [KitPiece::Snare, KitPiece::Kick].map(|piece| SimulatedKit::default().true_offset_cm(piece)),
            )
        }
    };
    save(&path, &take, RATE_HZ)?;
    Ok((path, farther_cm))
}

/// The same under a band, whose kick has little bass in the overheads.
pub fn band_file(built: &Built, seconds: f64) -> Result<(PathBuf, [f64; 2])> {
    let Some(folder) = project::recordings() else { return beat_file(built) };
    let mut take = Vec::new();
    for name in ["OVH-L_M24_T003.ogg", "OVH-R_M24.ogg"] {
        take.extend(load_up_to(&folder.join("sessions/rohaar").join(name), seconds)?);
    }
    // The two files do not end together.
    let length = take[0].len().min(take[1].len());
    take.iter_mut().for_each(|track| track.truncate(length));
    let path = built.out.join("band.wav");
    save(&path, &take, RATE_HZ)?;
    Ok((path, [38.0, 25.5]))
}

/// A song's soft verses and loud ending must not change what a passage of it gives.
pub fn analyze(built: &Built) -> Result<()> {
    let (file, farther_cm) = band_file(built, 600.0)?;
    for (what, flags) in [("the whole take", &[][..]), ("its first minute", &["--to", "60"])] {
        let printed = run(Command::new(&built.command).args(["analyze", "--json"]).args(flags).arg(&file))?;
        let report: Value = serde_json::from_str(&printed)?;
        let drums = report["pairs"][0]["drums"].as_array().context("the report lists no drums")?;
        for (name, farther_cm) in ["snare", "kick"].into_iter().zip(farther_cm) {
            let found_cm = drums.iter().find(|drum| drum["name"] == name).and_then(|drum| drum["offset_cm"].as_f64());
            let is_right = found_cm.is_some_and(|found_cm| (found_cm + farther_cm).abs() < 1.5);
            ensure!(is_right, "in {what} the {name} is at {found_cm:?} cm, and should be at {:.1}", -farther_cm);
        }
        passed(format!("`analyze` names the snare and the kick of {} drummer in {what}", origin()));
    }
    Ok(())
}

pub fn pedalboard(built: &Built) -> Result<()> {
    let python = project::target().join("python/bin/python");
    if !python.exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(project::target().join("python")))?;
    }
    run(Command::new(&python)
        .args("-m pip install --quiet --disable-pip-version-check -r xtask/scripts/requirements.txt".split(' ')))?;
    print!(
        "{}",
        run(Command::new(python)
            .args(["-B", "xtask/scripts/in_pedalboard.py"])
            .arg(&built.vst3)
            .arg(snare_file(built)?))?
    );
    passed(format!("the VST3 in pedalboard, on {} snare", origin()));
    Ok(())
}

pub fn align(built: &Built) -> Result<()> {
    let sound = match project::recordings() {
        Some(folder) => load(&folder.join("sustained/guitar.flac"))?.remove(0),
        None => guitar(5.0, rate(), &mut Rng::with_seed(1)),
    };
    let folder = tempfile::tempdir()?;
    for (name, delay_samples, gain) in [("a.wav", 0.0, 1.0), ("b.wav", 61.3, -1.0), ("c.wav", -17.8, 1.0)] {
        save(
            &folder.path().join(name),
            &[signal::delayed(&sound, delay_samples).iter().map(|sample| sample * gain).collect()],
            RATE_HZ,
        )?;
    }
    run(Command::new(&built.command)
        .args(["align", "a.wav", "b.wav", "c.wav", "--out", "aligned"])
        .current_dir(&folder))?;
    for name in ["b.wav", "c.wav"] {
        let mut difference = load(&folder.path().join("aligned").join(name))?.remove(0);
        signal::add(&mut difference, 0, &sound, -1.0);
        let left_db = db_from_power(energy(&difference) / energy(&sound));
        ensure!(left_db < -40.0, "{name} cancels to only {left_db:.1} dB");
        passed(format!("an aligned copy of {} guitar cancels to {left_db:.1} dB", origin()));
    }
    Ok(())
}
