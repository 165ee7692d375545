//! How much of a hit's spectrum is in narrow peaks, as a note's is and a drum's is not.

use crate::analysis::window::plateau;
use equidist_fft::{Complex32, RealToComplex};
use std::sync::Arc;

const SAMPLES: usize = 2048;

pub struct AttackSpectra {
    fft: Arc<dyn RealToComplex<f32>>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    window: Vec<f32>,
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
        self.pitched[channel] = pitched_share(&self.frame[..self.spectrum.len()]);
    }

    /// The share of the sound above the drums' pitches that is in narrow peaks.
    pub fn pitched_share(&self) -> f32 {
        (self.pitched[0] + self.pitched[1]) / 2.0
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
