//! The shared recordings, and takes that are made from them.

use super::rate;
use anyhow::{Context, Result};
use equidist_core::math::peak;
use equidist_core::simulation::{Stereo, signal};
use equidist_takes::files::{AudioFile, Encoding, WavWriter};
use fastrand::Rng;
use std::path::Path;

/// Where the hit of [`in_noise`] lands.
pub const LEAD_S: f64 = 0.3;

/// A file's channels, up to 20 s of them.
pub fn load(path: &Path) -> Result<Vec<Vec<f32>>> {
    load_up_to(path, 20.0)
}

pub fn load_up_to(path: &Path, seconds: f64) -> Result<Vec<Vec<f32>>> {
    let mut file = AudioFile::open(path).with_context(|| path.display().to_string())?;
    let mut samples = Vec::new();
    file.read(rate().samples_in(seconds), &mut samples)?;
    let width = file.description.channels;
    Ok((0..width)
        .map(|channel| samples.iter().skip(channel).step_by(width).map(|&sample| sample as f32).collect())
        .collect())
}

/// A rock song under real overheads. The left microphone is 25 cm farther from the snare, and 3 cm from the kick.
pub fn performance() -> Option<std::path::PathBuf> {
    Some(crate::project::recordings()?.join("played/144_MIDI-minus-one_rock-113_sticks_oh.mp3"))
}

#[cfg_attr(not(target_os = "linux"), expect(dead_code))]
pub fn save(path: &Path, channels: &[Vec<f32>], rate_hz: u32) -> Result<()> {
    let mut writer = WavWriter::new(std::fs::File::create(path)?, channels.len(), rate_hz, Encoding::FLOAT, &[])?;
    writer.write(
        &(0..channels[0].len())
            .flat_map(|frame| channels.iter().map(move |channel| f64::from(channel[frame])))
            .collect::<Vec<_>>(),
    )?;
    Ok(writer.finish().map(drop)?)
}

/// One hit under the overheads. Its cut would click, so it is faded in.
pub fn overheads(path: &Path) -> Result<Stereo> {
    let channels = load(path)?;
    Ok([0, 1].map(|side| {
        channels[side].iter().enumerate().map(|(n, sample)| sample * (n as f32 / 32.0).min(1.0).powi(2)).collect()
    }))
}

/// Every hit of one drum of the Muldjord kit, softest first.
pub fn muldjord(folder: &Path, drum: &str) -> Result<Vec<Stereo>> {
    let mut paths = std::fs::read_dir(folder.join("muldjord").join(drum))?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().map(|path| overheads(path)).collect()
}

/// One second, with the hit in pink noise that is `below_db` under `reference_peak`.
pub fn in_noise(hit: &Stereo, reference_peak: f32, below_db: f32, random: &mut Rng) -> Stereo {
    hit.each_ref().map(|sound| {
        let mut track = signal::pink(random, rate().samples_in(1.0), reference_peak * 10f32.powf(-below_db / 20.0));
        signal::add(&mut track, rate().samples_in(LEAD_S), sound, 1.0);
        track
    })
}

pub fn loudest<'a>(hits: impl IntoIterator<Item = &'a Stereo>) -> f32 {
    hits.into_iter().flatten().map(|track| peak(track)).fold(0.0, f32::max)
}
