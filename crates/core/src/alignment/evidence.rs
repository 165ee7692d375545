//! What a shift rests on: a track's attack and its sum with what it is aligned to.

use super::Shift;
use super::cross_spectrum::CrossSpectrum;
use crate::math::{peak, peak_index};
use crate::units::{Delay, Offset};

/// A few milliseconds round an attack, with a peak of 1.
#[derive(Clone, Debug, Default)]
pub struct Wave {
    /// Against the attack of what the track is aligned to.
    start: Delay,
    step: Delay,
    samples: Vec<f32>,
}

impl Wave {
    const LEAD_S: f64 = 0.008;
    const LENGTH_S: f64 = 0.03;

    /// `attack` is a place in `samples`, and is `late` samples after the target's.
    pub(super) fn cut(samples: &[f32], attack: usize, late: f64, hz: f64) -> Self {
        let from = attack.saturating_sub((Self::LEAD_S * hz) as usize);
        let samples = &samples[from..samples.len().min(from + (Self::LENGTH_S * hz) as usize)];
        let peak = peak(samples).max(f32::MIN_POSITIVE);
        Self {
            start: Delay { ms: 1000.0 * (late - (attack - from) as f64) / hz },
            step: Delay { ms: 1000.0 / hz },
            samples: samples.iter().map(|sample| sample / peak).collect(),
        }
    }

    pub(super) fn earlier_by(self, delay: Delay) -> Self {
        Self { start: Delay { ms: self.start.ms - delay.ms }, ..self }
    }

    /// Milliseconds and heights, once it is shifted.
    pub fn points(&self, shift: Offset) -> impl Iterator<Item = [f64; 2]> {
        self.samples.iter().zip(0u32..).map(move |(height, n)| {
            [self.start.ms + shift.delay.ms + f64::from(n) * self.step.ms, f64::from(height * shift.polarity.sign())]
        })
    }
}

/// Where the level of `samples` rises most, and by how much.
pub(super) fn steepest_rise(samples: &[f32]) -> (usize, f32) {
    const CELL: usize = 128;
    const CELLS_BEFORE: usize = 8;
    let cells: Vec<f32> = samples.chunks(CELL).map(peak).collect();
    let rise = |cells: &[f32]| (cells[CELLS_BEFORE] - peak(&cells[..CELLS_BEFORE])).max(0.0);
    let rises: Vec<f32> = cells.windows(CELLS_BEFORE + 1).map(rise).collect();
    let cell = peak_index(&rises);
    ((cell + CELLS_BEFORE) * CELL, rises[cell])
}

/// A track against its target: the overheads on its own drum, a main pair, or a reference.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub spectrum: CrossSpectrum,
    /// The target's and the track's.
    pub attacks: [Wave; 2],
    /// The shift at which the two attacks meet.
    pub attack_shift: Delay,
    /// What is done to the target itself.
    pub target_shift: Offset,
}

impl Evidence {
    /// How many other shifts are offered.
    const NEXT_BEST: usize = 2;

    /// A track's shift as it is against the target.
    pub fn against_target(&self, shift: &Shift) -> Shift {
        Shift { offset: shift.offset.less(self.target_shift), phase: shift.phase.clone() }
    }

    /// Before and after.
    pub fn sums_db(&self, shift: &Shift) -> [f32; 2] {
        [Shift::default(), self.against_target(shift)].map(|shift| self.spectrum.sum_db(&shift))
    }

    /// The other shifts, within `reach_s` of the attack, at which the sum peaks, with their sums, the fullest first.
    pub(super) fn next_best(&self, shift: Offset, reach_s: f64) -> Vec<(Offset, f32)> {
        let taken = shift.less(self.target_shift);
        let peaks = self.spectrum.peaks_around(self.attack_shift, reach_s).into_iter();
        let others = peaks.filter(|peak| !peak.is_within(taken, 2.0 * Offset::SAME_PLACE.ms)).take(Self::NEXT_BEST);
        others.map(|peak| (peak.less(self.target_shift.reversed()), self.spectrum.sum_db(&peak.into()))).collect()
    }
}
