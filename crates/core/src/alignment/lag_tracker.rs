//! Roughly how late one track is against another, over the whole take, and whether that stays so.

use super::recording::{MARGIN, STEP, Stretch, StretchListener};
use super::steadiness::{Sighting, Unsteadiness};
use crate::correlation::{PhatSum, Spectra, clear_peak, whitened_cross};
use crate::math::median;
use crate::units::{Delay, Offset};

pub struct LagTracker<'a> {
    tracks: [usize; 2],
    hz: f64,
    spectra: &'a Spectra,
    sum: PhatSum,
    sightings: Vec<Sighting>,
}

impl<'a> LagTracker<'a> {
    /// Of the second track against the first. `spectra` are of the size `STEP`.
    pub fn new(tracks: [usize; 2], spectra: &'a Spectra, hz: f64) -> Self {
        Self { tracks, hz, spectra, sum: PhatSum::new(spectra.bins()), sightings: Vec::new() }
    }

    pub fn unsteadiness(&self, least: Delay) -> Option<Unsteadiness> {
        Unsteadiness::of(&self.sightings, least)
    }

    /// None if the two have nothing in common.
    pub fn lag(&self) -> Option<Delay> {
        let usual_ms = || median(&mut self.sightings.iter().map(|seen| 1000.0 * seen.lag_s).collect::<Vec<_>>());
        (self.sum.peak(self.spectra, self.hz).map(|peak| peak.delay))
            .or_else(|| self.unsteadiness(Offset::SAME_PLACE).map(|_| Delay { ms: usual_ms() }))
            .or_else(|| Some(self.sum.peak_by_agreement(self.spectra, self.hz)?.delay))
    }
}

impl StretchListener for LagTracker<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        let cross = whitened_cross(self.tracks.map(|track| &stretch.track(track)[MARGIN..]), self.spectra);
        self.sum.add(cross.iter().copied());
        if let Some(peak) = clear_peak(cross, self.spectra, self.hz) {
            let time_s = (stretch.start + STEP / 2) as f64 / self.hz;
            self.sightings.push(Sighting { time_s, lag_s: peak.delay.ms / 1000.0 });
        }
    }
}
