//! How a track sums with what it is aligned to, at any shift. Both are taken at the same level, and
//! 0 dB is a sum that cancels nowhere.

use super::Shift;
use super::all_pass::AllPass;
use super::spectra::Spectra;
use crate::math::peak_index;
use crate::units::{Delay, Offset, Polarity, db_from_power};
use equidist_fft::{Complex32, Complex64};
use std::f64::consts::TAU;
use std::ops::Range;

pub const FRAME: usize = 8192;
pub const BINS: usize = FRAME / 2 + 1;

#[derive(Clone, Debug)]
pub struct Blend {
    pub(super) hz: f64,
    /// Of the target and of the track.
    pub(super) powers: [Vec<f32>; 2],
    /// The target's conjugate times the track, when that is `measured_at` samples later.
    cross: Vec<Complex32>,
    measured_at: f64,
    /// The same with no shift.
    unmoved: Vec<Complex32>,
    pub(super) frames: usize,
}

impl Blend {
    pub(super) fn new(measured_at: f64, hz: f64) -> Self {
        let (power, cross) = (vec![0.0; BINS], vec![Complex32::ZERO; BINS]);
        Self { hz, powers: [power.clone(), power], cross: cross.clone(), measured_at, unmoved: cross, frames: 0 }
    }

    /// Takes in one frame of the target, and of the track as moved and as it is.
    pub(super) fn add(&mut self, target: &[Complex32], moved: &[Complex32], unmoved: &[Complex32]) {
        for (powers, spectrum) in self.powers.iter_mut().zip([target, moved]) {
            powers.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr());
        }
        for (sums, spectrum) in [(&mut self.cross, moved), (&mut self.unmoved, unmoved)] {
            sums.iter_mut().zip(target.iter().zip(spectrum)).for_each(|(sum, (a, b))| *sum += a.conj() * b);
        }
        self.frames += 1;
    }

    /// Once every frame is in.
    pub(super) fn levelled(mut self) -> Self {
        let totals = self.powers.each_ref().map(|powers| powers.iter().sum::<f32>().max(1e-30));
        self.powers.iter_mut().zip(totals).for_each(|(powers, total)| powers.iter_mut().for_each(|own| *own /= total));
        self.cross.iter_mut().chain(&mut self.unmoved).for_each(|bin| *bin /= totals[0].sqrt() * totals[1].sqrt());
        self
    }

    fn cross_at(&self, samples: f64, polarity: Polarity) -> impl Iterator<Item = Complex32> {
        let turn = Complex64::cis(-TAU * (samples - self.measured_at) / FRAME as f64);
        self.cross.iter().scan(Complex64::from(f64::from(polarity.sign())), move |phasor, bin| {
            let turned = bin * Complex32::new(phasor.re as f32, phasor.im as f32);
            *phasor *= turn;
            Some(turned)
        })
    }

    pub(super) fn cross_after(&self, shift: Offset, phase: Option<&AllPass>) -> Vec<Complex32> {
        let samples = shift.delay.ms * self.hz / 1000.0;
        let mut cross: Vec<Complex32> = if samples == 0.0 {
            self.unmoved.iter().map(|bin| bin * shift.polarity.sign()).collect()
        } else if (samples - self.measured_at).abs() < (FRAME / 4) as f64 {
            self.cross_at(samples, shift.polarity).collect()
        } else {
            vec![Complex32::ZERO; BINS]
        };
        if let Some(phase) = phase {
            let turns = (0..BINS).map(|bin| Complex32::cis(phase.radians_at(self.hz_of(bin))));
            cross.iter_mut().zip(turns).for_each(|(bin, turn)| *bin *= turn);
        }
        cross
    }

    pub(super) fn hz_of(&self, bin: usize) -> f64 {
        bin as f64 * self.hz / FRAME as f64
    }

    pub(super) fn bins_of(&self, band_hz: Range<f64>) -> Range<usize> {
        let bin = |hz: f64| ((hz / self.hz_of(1)).ceil() as usize).min(BINS);
        bin(band_hz.start)..bin(band_hz.end)
    }

    pub(super) fn level_db(&self, cross: &[Complex32], bins: Range<usize>) -> f32 {
        let (mut summed, mut at_best) = (0.0, f32::MIN_POSITIVE);
        for bin in bins {
            let [target, own] = [self.powers[0][bin], self.powers[1][bin]];
            summed += target + own + 2.0 * cross[bin].re;
            at_best += target + own + 2.0 * (target * own).sqrt();
        }
        db_from_power(summed / at_best).clamp(-60.0, 0.0)
    }

    pub fn sum_db(&self, shift: &Shift) -> f32 {
        self.sum_in_db(shift, 0.0..self.hz)
    }

    pub fn sum_in_db(&self, shift: &Shift, band_hz: Range<f64>) -> f32 {
        self.level_db(&self.cross_after(shift.offset, shift.phase.as_ref()), self.bins_of(band_hz))
    }

    /// The middle of each quarter of an octave, and the sum there.
    pub fn sum_by_frequency(&self, shift: &Shift) -> Vec<(f64, f32)> {
        let cross = self.cross_after(shift.offset, shift.phase.as_ref());
        self.bands(4).map(|(hz, bins)| (hz, self.level_db(&cross, bins))).collect()
    }

    /// The middle of each, from 35 Hz up, and its bins.
    pub(super) fn bands(&self, per_octave: u8) -> impl Iterator<Item = (f64, Range<usize>)> {
        let edge_hz = move |band: f64| 35.0 * (band / f64::from(per_octave)).exp2();
        let band = move |band: f64| (edge_hz(band + 0.5), self.bins_of(edge_hz(band)..edge_hz(band + 1.0)));
        (0..=9 * per_octave).map(f64::from).map(band).filter(|(_, bins)| !bins.is_empty())
    }

    /// From -1 to 1: how alike the two are when the track is so many samples later.
    pub(super) fn likeness(&self, samples: f64) -> f32 {
        self.cross_at(samples, Polarity::Normal).map(|bin| bin.re).sum()
    }

    /// The shift within `span`, in samples, that gives the fullest sum.
    pub(super) fn fullest(&self, span: Range<f64>, spectra: &Spectra) -> Offset {
        let curve = spectra.centred_wave(self.cross.clone());
        let place = |samples: f64| (((FRAME / 2) as f64 + self.measured_at - samples) as usize).min(FRAME - 1);
        let places = place(span.end)..=place(span.start);
        let at = *places.start() + peak_index(&curve[places]);
        self.polished((FRAME / 2) as f64 + self.measured_at - at as f64)
    }

    /// The fullest shift within a sample of this one.
    pub(super) fn polished(&self, samples: f64) -> Offset {
        let polarity = Polarity::of(self.likeness(samples));
        // The slope is used since the top itself is too flat for single precision.
        let rises = |samples: f64| {
            self.cross_at(samples, polarity).zip(0u16..).map(|(bin, n)| f32::from(n) * bin.im).sum::<f32>() > 0.0
        };
        let (mut low, mut high) = (samples - 1.0, samples + 1.0);
        for _ in 0..12 {
            let middle = (low + high) / 2.0;
            if rises(middle) { low = middle } else { high = middle }
        }
        Offset { delay: Delay { ms: 500.0 * (low + high) / self.hz }, polarity }
    }
}
