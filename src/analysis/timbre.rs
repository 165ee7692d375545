//! What a hit sounds like, whatever its level and delay.

use super::window::plateau;
use crate::units::db_from_power;
use realfft::{RealFftPlanner, RealToComplex, num_complex::Complex32};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Fifth-octave bands up to 560 Hz, where a drum's pitch is, and octaves above.
const LOW_EDGES: usize = 21;
const HIGH_EDGES_HZ: [f32; 5] = [1000.0, 2000.0, 4000.0, 8000.0, 14_000.0];
const BANDS: usize = LOW_EDGES + HIGH_EDGES_HZ.len() - 2;
/// Weaker bands are mostly the room and the other drums' ring, so they all count as this.
const FAINTEST_SHARE: f32 = 1e-3;
pub const TIMBRE_SAMPLES: usize = 2048;

/// Each band's share of the hit's energy, in dB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timbre([f32; BANDS]);

impl Timbre {
    /// The RMS difference over the bands.
    pub fn distance_db(&self, other: &Self) -> f32 {
        (self.0.iter().zip(&other.0).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / BANDS as f32).sqrt()
    }

    /// False for one that no sound could have had, as in a damaged project.
    pub fn is_possible(&self) -> bool {
        self.0.iter().all(|share_db| (-100.0..=1.0).contains(share_db))
    }

    pub fn mean(timbres: &[Self]) -> Self {
        Self(std::array::from_fn(|band| {
            timbres.iter().map(|timbre| timbre.0[band]).sum::<f32>() / timbres.len().max(1) as f32
        }))
    }
}

pub struct TimbreMeter {
    fft: Arc<dyn RealToComplex<f32>>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    window: Vec<f32>,
    /// Each band's first bin, and its triangular weights from there on.
    bands: Vec<(usize, Vec<f32>)>,
    shares: [[f32; BANDS]; 2],
    pitched: [f32; 2],
}

impl TimbreMeter {
    pub fn new(base_hz: f64) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(TIMBRE_SAMPLES);
        let low_edges_hz = (0..LOW_EDGES).map(|edge| 35.0 * 16f32.powf(edge as f32 / (LOW_EDGES - 1) as f32));
        let bin_hz = base_hz as f32 / TIMBRE_SAMPLES as f32;
        let edges: Vec<f32> = low_edges_hz.chain(HIGH_EDGES_HZ).map(|hz| hz / bin_hz).collect();
        Self {
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
            window: plateau(0, TIMBRE_SAMPLES / 2, TIMBRE_SAMPLES / 2),
            bands: edges.windows(3).map(|edges| triangle(edges[0], edges[1], edges[2])).collect(),
            shares: [[0.0; BANDS]; 2],
            pitched: [0.0; 2],
        }
    }

    /// Measures one channel, from its arrival on.
    pub fn hear(&mut self, channel: usize, samples: &[f32]) {
        self.frame.fill(0.0);
        for ((out, sample), weight) in self.frame.iter_mut().zip(samples).zip(&self.window) {
            *out = sample * weight;
        }
        // It fails only on buffers of the wrong length, and these came from the plan.
        let _ = self.fft.process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch);
        for (power, bin) in self.frame.iter_mut().zip(&self.spectrum) {
            *power = bin.norm_sqr();
        }
        let powers = &self.frame[..self.spectrum.len()];
        self.pitched[channel] = pitched_share(powers);
        let shares = &mut self.shares[channel];
        for (share, (first_bin, weights)) in shares.iter_mut().zip(&self.bands) {
            *share = crate::math::dot(powers.get(*first_bin..).unwrap_or_default(), weights);
        }
        let total = shares.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        shares.iter_mut().for_each(|share| *share /= total);
    }

    /// The share of the sound above the drums' pitches that is in narrow peaks.
    pub fn pitched_share(&self) -> f32 {
        (self.pitched[0] + self.pitched[1]) / 2.0
    }

    /// How much of their spectra the two channels share, from 0 to 1.
    pub fn overlap(&self) -> f32 {
        self.shares[0].iter().zip(&self.shares[1]).map(|(first, second)| (first * second).sqrt()).sum()
    }

    /// Both channels count alike, so that neither gain nor distance matters.
    pub fn timbre(&self) -> Timbre {
        Timbre(std::array::from_fn(|band| {
            db_from_power((self.shares[0][band] + self.shares[1][band]) / 2.0 + FAINTEST_SHARE)
        }))
    }
}

fn pitched_share(powers: &[f32]) -> f32 {
    /// About 750 Hz, which holds a partial or two of any note. The first group is left out.
    const GROUP: usize = 32;
    const PEAK_OVER_MEAN: f32 = 3.0;
    let (mut in_peaks, mut total) = (0.0, f32::MIN_POSITIVE);
    for group in powers.as_chunks::<GROUP>().0.iter().skip(1).take(12) {
        let mean = crate::math::dot(group, &[1.0 / GROUP as f32; GROUP]);
        in_peaks += group.iter().filter(|&&power| power > PEAK_OVER_MEAN * mean).sum::<f32>();
        total += GROUP as f32 * mean;
    }
    in_peaks / total
}

/// The lowest bands are narrower than a bin, so a weight is the triangle's mean across its bin.
fn triangle(start: f32, top: f32, end: f32) -> (usize, Vec<f32>) {
    const POINTS: usize = 8;
    let height = |at: f32| ((at - start) / (top - start)).min((end - at) / (end - top)).max(0.0);
    let weight = |bin: usize| {
        (0..POINTS).map(|n| height(bin as f32 - 0.5 + (n as f32 + 0.5) / POINTS as f32)).sum::<f32>() / POINTS as f32
    };
    let first_bin = start.round() as usize;
    (first_bin, (first_bin..=end.round() as usize).map(weight).collect())
}
