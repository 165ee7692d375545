//! Finds the all-pass filter that takes out what a delay leaves of the phase between two tracks.

use super::all_pass::{AllPass, HALF_WIDTH};
use super::cross_spectrum::{BINS, CrossSpectrum, FRAME};
use crate::correlation::Spectra;
use crate::units::{Offset, SampleRate, db_from_power};
use equidist_fft::Complex32;
use std::f32::consts::TAU;
use std::ops::Range;

const BANDS_PER_OCTAVE: f64 = 6.0;
/// In a band that is related, this share of the two keeps one phase between them.
const RELATED: f32 = 0.6;
/// Between the notes of a bass a band or two may be empty.
const BRIDGED_BANDS: usize = 2;
const LARGEST_TONE_ERROR_DB: f32 = 0.2;
/// The limits of the pre-ringing.
pub const LOUDEST_BEFORE_A_NOTE_DB: f32 = -20.0;
pub const LOUDEST_BEFORE_A_DRUM_DB: f32 = -25.0;
const MOST_SMOOTHINGS: usize = 24;

impl AllPass {
    /// What is left to correct after `shift`, made smoother until it harms neither tone nor attack.
    pub(super) fn design(spectrum: &CrossSpectrum, shift: Offset, loudest_pre_ringing_db: f32) -> Option<Self> {
        let rate = SampleRate::new(spectrum.hz).ok()?;
        let mut points = measured_turns(spectrum, shift);
        let finer = Spectra::new(4 * HALF_WIDTH);
        for _ in 0..MOST_SMOOTHINGS {
            let (filter, taps) = Self::with_taps(points.clone(), rate);
            let keeps_tone = |bin: &Complex32| db_from_power(bin.norm_sqr()).abs() < LARGEST_TONE_ERROR_DB / 2.0;
            if filter.pre_ringing_db < loudest_pre_ringing_db && finer.plain(taps).iter().all(keeps_tone) {
                return Some(filter);
            }
            let smoothed: Vec<f32> = points.array_windows().map(|[a, b, c]| (a.1 + 2.0 * b.1 + c.1) / 4.0).collect();
            points[1..].iter_mut().zip(smoothed).for_each(|(point, radians)| point.1 = radians);
        }
        None
    }
}

/// It starts and ends on a whole turn, and rests on one wherever the tracks are unrelated.
fn measured_turns(spectrum: &CrossSpectrum, shift: Offset) -> Vec<(f64, f32)> {
    let cross = spectrum.cross_after(shift, None);
    let edges = std::iter::successors(Some(3), |&bin: &usize| {
        Some(((bin as f64 * (1.0 / BANDS_PER_OCTAVE).exp2()) as usize).max(bin + 2))
            .filter(|next| *next < BINS * 9 / 10)
    });
    let edges: Vec<usize> = edges.collect();
    let turn_of = |bins: Range<usize>| {
        let shared: Complex32 = cross[bins.clone()].iter().sum();
        let most: f32 = bins.clone().map(|bin| (spectrum.powers[0][bin] * spectrum.powers[1][bin]).sqrt()).sum();
        let chance = 4.0 / ((spectrum.frames * bins.len()) as f32).sqrt();
        (shared.norm() > RELATED.max(chance) * most).then(|| -shared.arg())
    };
    let turns: Vec<Option<f32>> = edges.array_windows().map(|&[from, to]| turn_of(from..to)).collect();
    let is_bridged = |band: usize| {
        let related = |bands: &[Option<f32>]| bands.iter().any(Option::is_some);
        let (below, above) = turns.split_at(band);
        related(&below[band.saturating_sub(BRIDGED_BANDS)..]) && related(&above[..above.len().min(BRIDGED_BANDS + 1)])
    };
    let bands = (0..turns.len()).filter(|&band| turns[band].is_some() || !is_bridged(band));
    let middles =
        bands.map(|band| (spectrum.hz_of(edges[band] + edges[band + 1] - 1) / 2.0, turns[band].unwrap_or(0.0)));
    let mut points: Vec<_> =
        [(0.0, 0.0)].into_iter().chain(middles).chain([(spectrum.hz_of(FRAME / 2), 0.0)]).collect();
    let mut above = 0.0;
    for (_, radians) in points.iter_mut().rev() {
        *radians += TAU * ((above - *radians) / TAU).round();
        above = *radians;
    }
    points
}
