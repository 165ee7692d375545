//! Transforms of one size, with their buffers.

use equidist_fft::Complex32;
use equidist_fft::{ComplexToReal, RealPlans, RealToComplex};
use std::sync::Arc;

pub struct Spectra {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    hann: Vec<f32>,
}

impl Spectra {
    pub fn new(size: usize) -> Self {
        let RealPlans { forward, inverse } = equidist_fft::real(size);
        let hann = (0..size).map(|n| (std::f32::consts::PI * n as f32 / size as f32).sin().powi(2)).collect();
        Self { forward, inverse, hann }
    }

    pub fn bins(&self) -> usize {
        self.hann.len() / 2 + 1
    }

    /// Of `samples` as they are, with silence after them.
    pub fn plain(&self, mut samples: Vec<f32>) -> Vec<Complex32> {
        let mut spectrum = self.forward.make_output_vec();
        samples.resize(self.hann.len(), 0.0);
        self.forward.process(&mut samples, &mut spectrum).expect("the lengths are the plan's");
        spectrum
    }

    /// Of the frame that starts `samples`, faded in and out.
    pub fn faded(&self, samples: &[f32]) -> Vec<Complex32> {
        self.plain(samples.iter().zip(&self.hann).map(|(sample, gain)| sample * gain).collect())
    }

    /// The wave, not scaled, with time 0 in its middle.
    pub fn centred_wave(&self, mut spectrum: Vec<Complex32>) -> Vec<f32> {
        let mut wave = self.inverse.make_output_vec();
        spectrum[0].im = 0.0;
        spectrum[self.hann.len() / 2].im = 0.0;
        self.inverse.process(&mut spectrum, &mut wave).expect("the lengths are the plan's");
        wave.rotate_left(self.hann.len() / 2);
        wave
    }
}
