//! What a hit sounds like, whatever its level and delay.

use super::tape::{Clock, HIGH_STEP, LOW_STEP, Tape};
use super::wave;
use crate::analysis::plateau;
use crate::math::{dot, power};
use crate::units::db_from_power;
use equidist_fft::{Complex32, RealToComplex};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Fifth-octave bands from 35 to 560 Hz, where a drum's pitch is.
pub const BANDS: usize = 19;
const LOWEST_HZ: f32 = 35.0;
/// Weaker bands are mostly the room and the other drums' ring, so they all count as this.
const FAINTEST_SHARE: f32 = 1e-3;
/// In middle points, from a little before the anchor: about 46 ms.
const FRAME: usize = 512;
const EARLY: usize = 48;
/// In low points from the anchor: the first 30 ms, and as long again from 100 ms on.
const SPAN: usize = 84;
const LATE: usize = 276;
/// How many low points after its anchor a hit is listened to.
pub const TAIL: usize = LATE + SPAN;
/// A kick that hisses more has a cymbal on it.
pub const UNDER_CYMBALS_DB: f32 = -10.0;

fn edge_hz(edge: f32) -> f32 {
    LOWEST_HZ * (edge / 5.0).exp2()
}

/// Each band's share of the energy, in dB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timbre([f32; BANDS]);

impl Timbre {
    pub fn of(energies: [f32; BANDS]) -> Self {
        let total = energies.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        Self(energies.map(|energy| db_from_power(energy / total + FAINTEST_SHARE)))
    }

    pub fn mean(timbres: impl ExactSizeIterator<Item = Self>) -> Option<Self> {
        let count = timbres.len() as f32;
        let sum = timbres.reduce(|sum, next| Self(std::array::from_fn(|band| sum.0[band] + next.0[band])))?;
        Some(Self(sum.0.map(|total_db| total_db / count)))
    }

    /// The RMS difference over the bands.
    pub fn distance_db(&self, other: &Self) -> f32 {
        (self.0.iter().zip(&other.0).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / BANDS as f32).sqrt()
    }

    /// False for one that no sound could have had, as in a damaged project.
    pub fn is_possible(&self) -> bool {
        self.0.iter().all(|share_db| (-100.0..=1.0).contains(share_db))
    }

    /// The mean share of the bands that are centred in this range.
    pub fn level_db(&self, range_hz: std::ops::Range<f32>) -> f32 {
        let [first, end] = [range_hz.start, range_hz.end].map(|hz| (5.0 * (hz / LOWEST_HZ).log2()) as usize);
        self.0[first..end].iter().sum::<f32>() / (end - first) as f32
    }

    /// The centre of its pitch.
    pub fn pitch_hz(&self) -> f32 {
        let shares = self.0.map(|share_db| 10f32.powf(share_db / 10.0));
        edge_hz(
            1.0 + dot(&shares, &std::array::from_fn::<_, BANDS, _>(|band| band as f32)) / shares.iter().sum::<f32>(),
        )
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Sound {
    pub timbre: Timbre,
    /// The treble once the stick's click is over, against the low band. A snare's wires hiss on, and a cymbal is all treble.
    pub hiss_db: f32,
    /// The low band after 100 ms, against its start. A kick dies sooner than a tom.
    pub ring_db: f32,
    /// Of the low band's start.
    pub level_db: f32,
}

pub struct Ear {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// Each band's first bin, and its weights from there on.
    bands: [(usize, Vec<f32>); BANDS],
}

impl Ear {
    pub fn new(clock: Clock) -> Self {
        let (fft, bin_hz) = (equidist_fft::real(FRAME).forward, clock.points_hz as f32 / FRAME as f32);
        Self {
            window: plateau(0, FRAME / 2, FRAME / 2),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
            bands: std::array::from_fn(|band| triangle([0, 1, 2].map(|edge| edge_hz((band + edge) as f32) / bin_hz))),
        }
    }

    /// Both channels count alike, so that neither gain nor distance matters.
    pub fn hear(&mut self, tapes: &[Tape], anchors: &[f32]) -> Sound {
        let (mut shares, mut ratios) = ([0.0; BANDS], [0.0; 3]);
        for (tape, &anchor) in tapes.iter().zip(anchors) {
            let mut frame = wave::deepened(&wave::cut::<FRAME>(&tape.slopes, anchor.round() - EARLY as f32), 0.995);
            frame.iter_mut().zip(&self.window).for_each(|(point, weight)| *point *= weight);
            // It fails only on buffers of the wrong length, and these came from the plan.
            let _ = self.fft.process_with_scratch(&mut frame, &mut self.spectrum, &mut self.scratch);
            frame.iter_mut().zip(&self.spectrum).for_each(|(power, bin)| *power = bin.norm_sqr());
            let energies = self.bands.each_ref().map(|(first_bin, weights)| dot(&frame[*first_bin..], weights));
            let total = energies.iter().sum::<f32>().max(f32::MIN_POSITIVE);
            wave::add(&mut shares, &energies, 1.0 / total);
            let at = anchor as usize / LOW_STEP;
            let own = [hiss_db(tape, at), level_db(tape, at + LATE) - level_db(tape, at), level_db(tape, at)];
            wave::add(&mut ratios, &own, 1.0 / tapes.len() as f32);
        }
        let [hiss_db, ring_db, level_db] = ratios;
        Sound { timbre: Timbre::of(shares), hiss_db, ring_db, level_db }
    }
}

fn level_db(tape: &Tape, low_point: usize) -> f32 {
    db_from_power(power(&tape.lows[low_point..][..SPAN]))
}

pub fn hiss_db(tape: &Tape, low_point: usize) -> f32 {
    db_from_power(tape.highs[low_point / HIGH_STEP + 2..][..6].iter().sum::<f32>() / 6.0) - level_db(tape, low_point)
}

/// The lowest bands are narrower than a bin, so a weight is the triangle's mean across its bin.
fn triangle([start, top, end]: [f32; 3]) -> (usize, Vec<f32>) {
    const POINTS: usize = 8;
    let height = |at: f32| ((at - start) / (top - start)).min((end - at) / (end - top)).max(0.0);
    let weight = |bin: usize| {
        (0..POINTS).map(|n| height(bin as f32 - 0.5 + (n as f32 + 0.5) / POINTS as f32)).sum::<f32>() / POINTS as f32
    };
    let first_bin = start.round() as usize;
    (first_bin, (first_bin..=end.round() as usize).map(weight).collect())
}
