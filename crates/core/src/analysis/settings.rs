//! What the user can set about the analysis.

use super::Window;
use std::ops::RangeInclusive;

pub const MAX_SOURCES: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    #[default]
    Auto,
    Strike,
    Sustained,
    Classic,
}

impl Method {
    /// Drums are found only by the methods that read hits.
    pub fn finds_drums(self) -> bool {
        matches!(self, Self::Auto | Self::Strike)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClassicSettings {
    /// A power of two, in base samples.
    pub frame_size: usize,
    pub hop_divisor: usize,
    pub window: Window,
    pub threshold_rms: f32,
}

impl ClassicSettings {
    pub const FRAME_SIZES: [usize; 7] = [64, 128, 256, 512, 1024, 2048, 4096];
    pub const HOP_DIVISORS: RangeInclusive<usize> = 1..=16;
    pub const THRESHOLDS_RMS: RangeInclusive<f32> = 0.0..=0.1;
}

impl Default for ClassicSettings {
    fn default() -> Self {
        Self { frame_size: 1024, hop_divisor: 4, window: Window::Hann, threshold_rms: 0.05 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub method: Method,
    /// How many simultaneous sources the sustained method may report.
    pub sources: usize,
    pub classic: ClassicSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self { method: Method::Auto, sources: 1, classic: ClassicSettings::default() }
    }
}
