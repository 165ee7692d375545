//! Power spectra of one length, under one window.

use super::wave;
use equidist_fft::{Complex32, RealToComplex};
use std::sync::Arc;

pub struct Periodogram {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Periodogram {
    pub fn new(window: Vec<f32>) -> Self {
        let fft = equidist_fft::real(window.len()).forward;
        Self { window, spectrum: fft.make_output_vec(), scratch: fft.make_scratch_vec(), fft }
    }

    /// Of the first of `samples`, as many as the window has.
    pub fn powers(&mut self, samples: &[f32]) -> Vec<f32> {
        let mut frame = wave::multiplied(samples, &self.window);
        // It fails only on buffers of the wrong length, and these came from the plan.
        let _ = self.fft.process_with_scratch(&mut frame, &mut self.spectrum, &mut self.scratch);
        self.spectrum.iter().map(|bin| bin.norm_sqr()).collect()
    }
}
