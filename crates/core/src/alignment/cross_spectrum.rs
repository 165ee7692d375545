//! How a track sums with what it is aligned to, at any shift. Both are taken at the same level, and
//! 0 dB means no cancellation at any frequency.

use super::Shift;
use super::all_pass::AllPass;
use crate::correlation::Spectra;
use crate::math::peak_index;
use crate::units::{Delay, Offset, Polarity, db_from_power};
use equidist_fft::{Complex32, Complex64};
use std::f64::consts::TAU;
use std::ops::Range;

pub const FRAME: usize = 8192;
pub const BINS: usize = FRAME / 2 + 1;
/// Full sums are looked for this far either side of the attack, which is half a cycle of a bass's lowest note.
pub const SEARCHED_S: f64 = 0.012;

#[derive(Clone, Debug)]
pub struct CrossSpectrum {
    pub(super) hz: f64,
    /// Of the target and of the track.
    pub(super) powers: [Vec<f32>; 2],
    /// The target's conjugate times the track, when that is `measured_at` samples later.
    cross: Vec<Complex32>,
    measured_at: f64,
    /// The same with no shift.
    unmoved: Vec<Complex32>,
    /// `cross` over half of the frames, less the same over the others.
    halves_apart: Vec<Complex32>,
    /// How many frames or hits it rests on.
    pub(super) frames: usize,
}

impl CrossSpectrum {
    pub(super) fn new(measured_at: f64, hz: f64) -> Self {
        let silence = vec![Complex32::ZERO; BINS];
        Self {
            hz,
            powers: [vec![0.0; BINS], vec![0.0; BINS]],
            cross: silence.clone(),
            measured_at,
            unmoved: silence.clone(),
            halves_apart: silence,
            frames: 0,
        }
    }

    /// Takes in one frame of the target, and of the track as moved and as it is.
    pub(super) fn add(&mut self, target: &[Complex32], moved: &[Complex32], unmoved: &[Complex32]) {
        for (powers, spectrum) in self.powers.iter_mut().zip([target, moved]) {
            powers.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += bin.norm_sqr());
        }
        // Neighbouring frames overlap, so the halves take them four at a time.
        let sign = if self.frames % 8 < 4 { 1.0 } else { -1.0 };
        let sums =
            [(&mut self.cross, moved, 1.0), (&mut self.unmoved, unmoved, 1.0), (&mut self.halves_apart, moved, sign)];
        for (sums, spectrum, sign) in sums {
            for (sum, (a, b)) in sums.iter_mut().zip(target.iter().zip(spectrum)) {
                *sum += sign * a.conj() * b;
            }
        }
        self.frames += 1;
    }

    /// Once every frame is in.
    pub(super) fn levelled(mut self) -> Self {
        let totals = self.powers.each_ref().map(|powers| powers.iter().sum::<f32>().max(1e-30));
        self.powers.iter_mut().zip(totals).for_each(|(powers, total)| powers.iter_mut().for_each(|own| *own /= total));
        for bin in self.cross.iter_mut().chain(&mut self.unmoved).chain(&mut self.halves_apart) {
            *bin /= totals[0].sqrt() * totals[1].sqrt();
        }
        self
    }

    fn turned(&self, bins: &[Complex32], samples: f64, polarity: Polarity) -> impl Iterator<Item = Complex32> {
        let turn = Complex64::cis(-TAU * (samples - self.measured_at) / FRAME as f64);
        bins.iter().scan(Complex64::from(f64::from(polarity.sign())), move |phasor, bin| {
            let turned = bin * Complex32::new(phasor.re as f32, phasor.im as f32);
            *phasor *= turn;
            Some(turned)
        })
    }

    fn cross_at(&self, samples: f64, polarity: Polarity) -> impl Iterator<Item = Complex32> {
        self.turned(&self.cross, samples, polarity)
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
        let mut summed = 0.0;
        let mut at_best = f32::MIN_POSITIVE;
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

    /// Only what lies in this band, levelled again.
    pub(super) fn within(&self, band_hz: Range<f64>) -> Self {
        let mut part = self.clone();
        let bins = self.bins_of(band_hz);
        for powers in &mut part.powers {
            powers.truncate(bins.end);
            powers[..bins.start].fill(0.0);
        }
        for cross in [&mut part.cross, &mut part.unmoved, &mut part.halves_apart] {
            cross.truncate(bins.end);
            cross[..bins.start].fill(Complex32::ZERO);
        }
        part.levelled()
    }

    /// From -1 to 1: how alike the two are when the track is so many samples later.
    pub(super) fn likeness(&self, samples: f64) -> f32 {
        self.cross_at(samples, Polarity::Normal).map(|bin| bin.re).sum()
    }

    /// The shifts within `reach_s` of `middle` at which the sum peaks, the fullest first, to the nearest sample.
    fn peaks_within(&self, middle: Delay, reach_s: f64) -> Vec<Offset> {
        let curve = Spectra::new(FRAME).centred_wave(self.cross.clone());
        let origin = (FRAME / 2) as f64 + self.measured_at;
        let place = |seconds: f64| ((origin - (middle.ms / 1000.0 + seconds) * self.hz) as usize).min(FRAME - 1);
        let mut peaks = Vec::new();
        let mut from = place(reach_s);
        // The treble ripples on each half cycle of the bass, which counts once.
        for lobe in curve[from..=place(-reach_s)].chunk_by(|a, b| a * b > 0.0) {
            peaks.push(from + peak_index(lobe));
            from += lobe.len();
        }
        peaks.sort_by(|&a, &b| curve[b].abs().total_cmp(&curve[a].abs()));
        let offset = |at: usize| Offset {
            delay: Delay { ms: 1000.0 * (origin - at as f64) / self.hz },
            polarity: Polarity::of(curve[at]),
        };
        peaks.into_iter().map(offset).collect()
    }

    /// How much more the track must be delayed, and whether flipped, to sum here as it did in `before`. The waves of the
    /// two takes are correlated, which is far finer than comparing their arrivals.
    pub fn change_since(&self, before: &Self) -> Offset {
        let mut change = Self::new(self.measured_at - before.measured_at, self.hz);
        for (bin, (now, then)) in change.cross.iter_mut().zip(self.cross.iter().zip(&before.cross)) {
            // Half whitened, or the lowest ring would drown the attack.
            let product = now * then.conj();
            *bin = product / product.norm().sqrt().max(1e-20);
        }
        change.peaks_within(Delay::default(), SEARCHED_S).first().copied().unwrap_or_default()
    }

    pub(super) fn peaks_around(&self, middle: Delay, reach_s: f64) -> Vec<Offset> {
        let mut peaks = self.peaks_within(middle, reach_s);
        // At either end the sum is still rising.
        peaks.retain(|peak| (peak.delay.ms - middle.ms).abs() < 1000.0 * (reach_s - 2.0 / self.hz));
        peaks
    }

    /// The shift within `reach_s` of `middle` that gives the fullest sum.
    pub(super) fn fullest(&self, middle: Delay, reach_s: f64) -> Offset {
        let delay = self.peaks_within(middle, reach_s).first().map_or(middle, |peak| peak.delay);
        self.polished(delay.ms * self.hz / 1000.0)
    }

    /// The standard error of a shift at which the sum peaks: half of what parts the peaks of the two halves.
    ///
    /// That is the slope of their difference over the curvature of their sum, Σ n·Im(Dₙ) / Σ n²·Re(Cₙ) radians a bin.
    pub(super) fn uncertainty(&self, peak: Offset) -> Delay {
        const FINEST_SAMPLES: f64 = 0.1;
        let samples = peak.delay.ms * self.hz / 1000.0;
        let [sum, apart] =
            [&self.cross, &self.halves_apart].map(|bins| self.turned(bins, samples, peak.polarity).zip(0u16..));
        let slope: f32 = apart.map(|(bin, n)| f32::from(n) * bin.im).sum();
        let curvature: f32 = sum.map(|(bin, n)| f32::from(n).powi(2) * bin.re).sum();
        let error_samples = f64::from(slope / curvature.abs().max(1e-20)) * FRAME as f64 / TAU;
        Delay { ms: 1000.0 * (error_samples.hypot(FINEST_SAMPLES) / self.hz).min(SEARCHED_S) }
    }

    /// The fullest shift within a sample of this one.
    pub(super) fn polished(&self, samples: f64) -> Offset {
        let polarity = Polarity::of(self.likeness(samples));
        // The slope is used since the top itself is too flat for single precision.
        let rises = |samples: f64| {
            self.cross_at(samples, polarity).zip(0u16..).map(|(bin, n)| f32::from(n) * bin.im).sum::<f32>() > 0.0
        };
        let mut low = samples - 1.0;
        let mut high = samples + 1.0;
        for _ in 0..12 {
            let middle = (low + high) / 2.0;
            if rises(middle) { low = middle } else { high = middle }
        }
        Offset { delay: Delay { ms: 500.0 * (low + high) / self.hz }, polarity }
    }
}
