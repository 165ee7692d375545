//! What is done to each channel of the track.

use super::Interpolator;
use crate::units::Polarity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sum {
    Off,
    Mono,
    WithSidechain,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    pub delays_samples: [f64; 2],
    pub gains: [f32; 2],
    pub sum: Sum,
}

impl Route {
    pub const UNTOUCHED: Self = Self { delays_samples: [0.0; 2], gains: [1.0; 2], sum: Sum::Off };

    /// Lines up a stereo pair whose second channel is `late_samples` later. A small delay leaves
    /// the interpolator no room to look ahead, so both channels then wait for the rest.
    pub fn between_channels(late_samples: f64, polarity: Polarity) -> Self {
        let wait = (Interpolator::LATENCY_SAMPLES as f64 - late_samples.abs().floor()).max(0.0);
        let delays_samples = [wait + late_samples.max(0.0), wait + (-late_samples).max(0.0)];
        Self { delays_samples, gains: [1.0, polarity.sign()], sum: Sum::Off }
    }

    /// The same, with the whole track later by so many samples.
    pub fn shifted(self, samples: f64, polarities: [Polarity; 2]) -> Self {
        // A parameter holds a whole number of samples only nearly, and such a shift must change no sample.
        let samples = if (samples - samples.round()).abs() < 0.01 { samples.round() } else { samples };
        let gains = [0, 1].map(|channel| self.gains[channel] * polarities[channel].sign());
        Self { delays_samples: self.delays_samples.map(|own| own + samples), gains, ..self }
    }

    /// Lines the whole track up with a sidechain that is `late_samples` later, if it is later.
    pub fn against_sidechain(late_samples: f64, polarity: Polarity) -> Self {
        Self { delays_samples: [late_samples.max(0.0); 2], gains: [polarity.sign(); 2], sum: Sum::Off }
    }
}
