//! GCC-PHAT over long frames, which finds a lag far beyond the meter's range.

mod phat;
mod spectra;

pub use phat::{PhatSum, clear_peak, whitened, whitened_cross};
pub use spectra::Spectra;

use crate::units::Delay;

/// The largest offset that is looked for.
pub const REACH_S: f64 = 0.1;
/// In base samples. It is several times the reach.
pub const LONG_FRAME: usize = 32_768;

/// How much later the second of two long frames is, up to 200 ms either way.
pub fn rough_lag(frames: [&[f32]; 2], hz: f64) -> Option<Delay> {
    let spectra = Spectra::new(LONG_FRAME);
    clear_peak(whitened_cross(frames, &spectra), &spectra, hz).map(|peak| peak.delay)
}
