//! A smooth turn of the phase by frequency, which changes no level.

use crate::analysis::plateau;
use crate::correlation::Spectra;
use crate::math::energy;
use crate::units::{SampleRate, db_from_power};
use equidist_fft::Complex32;
use serde::{Deserialize, Serialize};
use std::f32::consts::TAU;

/// The filter reaches this many base samples each way.
pub const HALF_WIDTH: usize = 8192;
/// An attack masks what comes up to about 5 ms before it.
const MASKED_S: f64 = 0.005;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<(f64, f32)>", into = "Vec<(f64, f32)>")]
pub struct AllPass {
    /// Each band's middle in Hz, and its turn in radians.
    points: Vec<(f64, f32)>,
    /// The energy that comes over 5 ms before a click, against the click's own.
    pub pre_ringing_db: f32,
}

impl AllPass {
    /// `rate` is a base rate.
    pub(super) fn with_taps(points: Vec<(f64, f32)>, rate: SampleRate) -> (Self, Vec<f32>) {
        let mut filter = Self { points, pre_ringing_db: 0.0 };
        let taps = filter.taps(rate, 0.0);
        filter.pre_ringing_db = db_from_power(energy(&taps[..HALF_WIDTH - rate.samples_in(MASKED_S)]));
        (filter, taps)
    }

    pub(super) fn radians_at(&self, hz: f64) -> f32 {
        let after = self.points.partition_point(|point| point.0 <= hz).max(1);
        let (from_hz, from) = self.points[after - 1];
        self.points
            .get(after)
            .map_or(from, |(to_hz, to)| from + (to - from) * ((hz - from_hz) / (to_hz - from_hz)) as f32)
    }

    /// The filter, with time 0 in its middle. It also delays by `samples`, which is a fraction of one.
    pub fn taps(&self, rate: SampleRate, samples: f64) -> Vec<f32> {
        let size = 2 * HALF_WIDTH * rate.scale();
        let turn = |bin: usize| {
            let cycles = bin as f64 / size as f64;
            Complex32::from_polar(
                1.0 / size as f32,
                self.radians_at(cycles * rate.hz()) - TAU * (cycles * samples) as f32,
            )
        };
        let mut taps = Spectra::new(size).centred_wave((0..=size / 2).map(turn).collect());
        taps.iter_mut().zip(plateau(size / 4, size / 2, size / 4)).for_each(|(tap, gain)| *tap *= gain);
        taps
    }
}

impl TryFrom<Vec<(f64, f32)>> for AllPass {
    type Error = &'static str;

    fn try_from(points: Vec<(f64, f32)>) -> Result<Self, Self::Error> {
        let is_a_curve = points.first().is_some_and(|point| point.0 == 0.0)
            && points.array_windows().all(|[lower, higher]| lower.0 < higher.0)
            && points.iter().all(|point| point.1.is_finite());
        if !is_a_curve {
            return Err("a phase curve that does not rise from 0 Hz");
        }
        Ok(Self::with_taps(points, SampleRate::HZ_48000).0)
    }
}

impl From<AllPass> for Vec<(f64, f32)> {
    fn from(filter: AllPass) -> Self {
        filter.points
    }
}
