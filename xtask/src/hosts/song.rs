//! A whole song, and what the command makes of it.

use super::Built;
use super::recorded::RATE_HZ;
use crate::evaluate::recordings::{load_up_to, save};
use crate::project::{self, run as run_program};
use anyhow::{Context, Result, ensure};
use equidist_core::math::peak;
use equidist_core::simulation::SimulatedKit;
use equidist_core::units::SampleRate;
use fastrand::Rng;
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AppliedShift {
    pub samples: f64,
    pub sign: f32,
}

impl AppliedShift {
    pub const NONE: Self = Self { samples: 0.0, sign: 1.0 };

    pub fn of_ms(ms: f64, is_flipped: bool) -> Self {
        Self { samples: ms * f64::from(RATE_HZ) / 1000.0, sign: if is_flipped { -1.0 } else { 1.0 } }
    }
}

/// Mono tracks of one length. The first is a close microphone.
#[derive(Default)]
pub struct HostSong {
    pub names: Vec<String>,
    pub tracks: Vec<Vec<f32>>,
    pub files: Vec<PathBuf>,
    /// The command's, and for each track the one that it is aligned to, which may be itself.
    pub shifts: Vec<AppliedShift>,
    pub targets: Vec<usize>,
}

impl HostSong {
    /// Writes the tracks to files, and has the command align those.
    fn new(built: &Built, folder: &str, names: Vec<String>, tracks: Vec<Vec<f32>>) -> Result<Self> {
        let folder = built.out.join(folder);
        std::fs::create_dir_all(&folder)?;
        let files: Vec<PathBuf> = names.iter().map(|name| folder.join(format!("{name}.wav"))).collect();
        for (file, track) in files.iter().zip(&tracks) {
            save(file, std::slice::from_ref(track), RATE_HZ)?;
        }
        let said = run_program(Command::new(&built.command).arg("align").args(&files).args(["--dry-run", "--json"]))?;
        let alignment = serde_json::from_str::<Value>(&said)?["alignment"].take();
        let shift = |row: &Value| Some(AppliedShift::of_ms(row["shift_ms"].as_f64()?, row["polarity"] != "normal"));
        let rows = alignment["tracks"].as_array().context("the command gave no table")?;
        let tracks_of = |group: &Value| -> Vec<usize> {
            let channels = group["channels"].as_array().into_iter().flatten();
            channels.filter_map(Value::as_u64).map(|channel| channel as usize - 1).collect()
        };
        let groups: Vec<Vec<usize>> = alignment["groups"].as_array().into_iter().flatten().map(tracks_of).collect();
        let target = |track: usize| {
            let mut others = groups.iter().filter(|group| group.contains(&track)).flatten().copied();
            others
                .find(|&other| rows[other]["role"] == "overhead" || rows[other]["role"] == "reference")
                .unwrap_or(track)
        };
        let shifts = rows.iter().map(shift).collect::<Option<_>>().context("a row has no shift")?;
        Ok(Self { targets: (0..tracks.len()).map(target).collect(), names, tracks, files, shifts })
    }

    /// A sequenced kit, with two microphones wired in reverse and a gated tom.
    pub fn simulated(built: &Built) -> Result<Self> {
        const FLIPPED: [usize; 2] = [2, 3];
        const GATED: usize = 4;
        let mut tracks =
            SimulatedKit::default().multitrack(24.0, SampleRate::new(f64::from(RATE_HZ))?, &mut Rng::with_seed(2));
        for track in FLIPPED {
            tracks[track].iter_mut().for_each(|sample| *sample = -*sample);
        }
        let peaks: Vec<f32> = tracks[GATED].chunks(4096).map(peak).collect();
        for (at, run) in tracks[GATED].chunks_mut(4096).enumerate() {
            if peak(&peaks[at.saturating_sub(5)..peaks.len().min(at + 2)]) < 0.25 {
                run.fill(0.0);
            }
        }
        let song =
            Self::new(built, "kit", (1..=tracks.len()).map(|number| format!("Audio {number}")).collect(), tracks)?;
        let is_sound = |(track, shift): (usize, &AppliedShift)| {
            (shift.samples > 80.0) == (track < 5) && (shift.sign < 0.0) == FLIPPED.contains(&track)
        };
        ensure!(song.shifts.iter().enumerate().all(is_sound), "the command did not align the kit: {:?}", song.shifts);
        Ok(song)
    }

    /// The real one, if it is there.
    pub fn best(built: &Built) -> Result<Self> {
        match project::recordings() {
            Some(folder) => Self::recorded(built, &folder.join("sessions/rohaar")),
            None => Self::simulated(built),
        }
    }

    fn recorded(built: &Built, folder: &Path) -> Result<Self> {
        let mut files: Vec<PathBuf> =
            std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
        files.retain(|file| file.extension().is_some_and(|ending| ending == "ogg"));
        files.sort_by_key(|file| (!file.to_string_lossy().contains("Tom1"), file.clone()));
        let names = files.iter().flat_map(|file| file.file_stem()).map(|stem| stem.to_string_lossy().into()).collect();
        let mut tracks: Vec<Vec<f32>> =
            files.iter().map(|file| Ok(load_up_to(file, 600.0)?.remove(0))).collect::<Result<_>>()?;
        let length = tracks.iter().map(Vec::len).max().unwrap_or(0);
        tracks.iter_mut().for_each(|track| track.resize(length, 0.0));
        Self::new(built, "song", names, tracks)
    }

    pub fn length_s(&self) -> usize {
        self.tracks[0].len().div_ceil(RATE_HZ as usize)
    }

    /// A group delays a reference where the command would move a track earlier, so each is compared with its own.
    pub fn check_against_the_command(&self, shifts: &[AppliedShift], within_samples: f64) -> Result<()> {
        for (track, &target) in self.targets.iter().enumerate() {
            let [own, wanted] = [shifts, &self.shifts]
                .map(|all| AppliedShift { samples: all[track].samples - all[target].samples, ..all[track] });
            let agrees = (own.samples - wanted.samples).abs() < within_samples && own.sign == wanted.sign;
            ensure!(agrees, "for {} the group gave {own:?}, and the command {wanted:?}", self.names[track]);
        }
        Ok(())
    }
}
