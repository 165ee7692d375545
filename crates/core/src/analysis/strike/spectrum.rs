//! What a hit's spectrum says against its being a drum that both microphones heard.

use crate::analysis::window::plateau;
use equidist_fft::{Complex32, RealToComplex};
use std::sync::Arc;

const SAMPLES: usize = 2048;
/// In bins: narrow bands where a drum's pitch is, and octaves above.
const EDGES: [usize; 17] = [2, 4, 5, 6, 7, 9, 11, 13, 16, 19, 23, 33, 65, 130, 260, 490, 650];

pub struct AttackSpectra {
    fft: Arc<dyn RealToComplex<f32>>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    window: Vec<f32>,
    shares: [[f32; EDGES.len() - 1]; 2],
    pitched: [f32; 2],
}

impl AttackSpectra {
    pub fn new() -> Self {
        let fft = equidist_fft::real(SAMPLES).forward;
        Self {
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
            window: plateau(0, SAMPLES / 2, SAMPLES / 2),
            shares: Default::default(),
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
        let bands: [f32; EDGES.len() - 1] =
            std::array::from_fn(|band| powers[EDGES[band]..EDGES[band + 1]].iter().sum());
        let total = bands.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        self.shares[channel] = bands.map(|band| band / total);
    }

    /// The share of the sound above the drums' pitches that is in narrow peaks.
    pub fn pitched_share(&self) -> f32 {
        (self.pitched[0] + self.pitched[1]) / 2.0
    }

    /// How much of their spectra the two channels share, from 0 to 1.
    pub fn overlap(&self) -> f32 {
        self.shares[0].iter().zip(&self.shares[1]).map(|(first, second)| (first * second).sqrt()).sum()
    }
}

fn pitched_share(powers: &[f32]) -> f32 {
    /// About 750 Hz, which holds a partial or two of any note. The first group is left out.
    const GROUP: usize = 32;
    const PEAK_OVER_MEAN: f32 = 3.0;
    let mut in_peaks = 0.0;
    let mut total = f32::MIN_POSITIVE;
    for group in powers.as_chunks::<GROUP>().0.iter().skip(1).take(12) {
        let mean = crate::math::dot(group, &[1.0 / GROUP as f32; GROUP]);
        in_peaks += group.iter().filter(|&&power| power > PEAK_OVER_MEAN * mean).sum::<f32>();
        total += GROUP as f32 * mean;
    }
    in_peaks / total
}
