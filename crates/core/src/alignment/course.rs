//! Roughly how late one track is against another, over the whole take, and whether that stays so.

use super::recording::{Listener, MARGIN, STEP, Stretch};
use super::spectra::Spectra;
use super::steadiness::{Sighting, Unsteadiness};
use crate::math::{apex, median, peak, peak_index, power};
use crate::units::{Delay, Offset};
use equidist_fft::Complex32;

/// Twice the reach, so that a track that is too late can be told from one that is unrelated.
const SEARCHED_S: f64 = 2.0 * super::REACH_S;
const CLEAR_DEVIATIONS: f32 = 6.5;
/// A held note matches again every few milliseconds. A true peak is higher than any that is this far off.
const OWN_S: f64 = 0.008;
const LEAD: f32 = 1.15;
const AGREEING_S: f64 = 0.0005;

pub struct Course<'a> {
    tracks: [usize; 2],
    hz: f64,
    spectra: &'a Spectra,
    /// The sums of the frames' whitened cross-spectra, taken in turn.
    whitened: [Vec<Complex32>; 2],
    sightings: Vec<Sighting>,
}

impl<'a> Course<'a> {
    /// Of the second track against the first. `spectra` are of the size `STEP`.
    pub fn new(tracks: [usize; 2], spectra: &'a Spectra, hz: f64) -> Self {
        let whitened = [(); 2].map(|()| vec![Complex32::ZERO; spectra.bins()]);
        Self { tracks, hz, spectra, whitened, sightings: Vec::new() }
    }

    /// In samples, where the correlation has one clear peak.
    fn clear_lag(&self, cross: Vec<Complex32>) -> Option<f64> {
        let [reach, own] = [SEARCHED_S, OWN_S].map(|seconds| (seconds * self.hz) as usize);
        let curve = &self.spectra.centred_wave(cross)[STEP / 2 - reach..=STEP / 2 + reach];
        let at = 1 + peak_index(&curve[1..2 * reach]);
        let rival = peak(&curve[..at.saturating_sub(own)]).max(peak(curve.get(at + own..).unwrap_or_default()));
        (curve[at].abs() > (CLEAR_DEVIATIONS * power(curve).sqrt()).max(LEAD * rival))
            .then(|| at as f64 - reach as f64 + f64::from(apex(curve[at - 1], curve[at], curve[at + 1])))
    }

    fn hear_frames(&mut self, frames: [&[f32]; 2]) -> Option<f64> {
        let [first, mut cross] = frames.map(|frame| self.spectra.faded(frame));
        self.whitened.swap(0, 1);
        for ((bin, first), sum) in cross.iter_mut().zip(first).zip(&mut self.whitened[0]) {
            *bin *= first.conj();
            *bin *= 1.0 / (bin.norm_sqr().sqrt() + 1e-18);
            *sum += *bin;
        }
        self.clear_lag(cross)
    }

    pub fn unsteadiness(&self, least: Delay) -> Option<Unsteadiness> {
        Unsteadiness::of(&self.sightings, least)
    }

    /// In samples. None if the two have nothing in common.
    pub fn lag(&self) -> Option<f64> {
        let usual = || median(&mut self.sightings.iter().map(|seen| seen.lag_s * self.hz).collect::<Vec<_>>());
        // A track with no treble agrees in a few bins only, and the rest would drown them. So may two unrelated
        // notes by chance, but not in both halves of the frames.
        let by_agreement = || {
            let [odd, even] = self
                .whitened
                .each_ref()
                .map(|sum| self.clear_lag(sum.iter().map(|bin| bin * bin.norm_sqr()).collect()));
            odd.zip(even).filter(|(odd, even)| (odd - even).abs() < AGREEING_S * self.hz).map(|(a, b)| a.midpoint(b))
        };
        (self.clear_lag(self.whitened[0].iter().zip(&self.whitened[1]).map(|(odd, even)| odd + even).collect()))
            .or_else(|| self.unsteadiness(Offset::SAME_PLACE).map(|_| usual()))
            .or_else(by_agreement)
    }
}

impl Listener for Course<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        let lag = self.hear_frames(self.tracks.map(|track| &stretch.track(track)[MARGIN..]));
        let time_s = (stretch.start + STEP / 2) as f64 / self.hz;
        self.sightings.extend(lag.map(|lag| Sighting { time_s, lag_s: lag / self.hz }));
    }
}

/// How many base samples `rough_lag` takes of each channel.
pub const ROUGH_FRAME: usize = STEP;

/// How much later the second frame is, up to 200 ms either way.
pub fn rough_lag(frames: [&[f32]; 2], hz: f64) -> Option<Delay> {
    Course::new([0, 1], &Spectra::new(STEP), hz).hear_frames(frames).map(|lag| Delay { ms: 1000.0 * lag / hz })
}
