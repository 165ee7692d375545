//! What is kept of one hit.

use super::group::Sighting;
use super::sound::Sound;
use super::tape::{Band, LOW_STEP, Tape};
use super::wave;
use crate::math::energy;
use crate::units::{Offset, Polarity, db_from_power};

/// The middle band is kept for about 17 ms either side of a hit's anchor,
pub const LEAD: usize = 192;
pub const WIDTH: usize = 384;
/// and the low band is matched from 12 ms before it to 35 ms after.
pub const LOW_LEAD: usize = 32;
pub const LOW_WIDTH: usize = 128;

pub type Slopes = [f32; WIDTH];

#[derive(Clone)]
pub struct Hit {
    /// Of the first channel's anchor, which is the same moment of every hit in a group.
    pub time_s: f64,
    /// How many middle points later the second channel's low wave is, against the group's templates.
    pub lag: f32,
    /// The whole number of points by which the second channel's slopes were cut later.
    pub cut_lag: f32,
    /// Against the group's templates.
    pub polarity: Polarity,
    /// In the templates' polarity, and scaled by its low wave.
    pub slopes: [Slopes; 2],
    /// How much cymbal and ring lie on it.
    pub wash: f32,
    pub level_difference_db: f32,
    /// How well each channel matches its group.
    pub likeness: [f32; 2],
    pub band: Band,
    pub sound: Sound,
    /// What the strike method read about then, with the time of each attack in points from `time_s`.
    pub readings: Vec<(f32, Offset)>,
    /// The one of those that was of its own attack, when it was pooled.
    pub attack: Option<Offset>,
}

impl Hit {
    /// The slopes are cut at `anchors`. Gives its low waves too, each with an energy of 1.
    pub fn cut(
        tapes: &[Tape],
        band: Band,
        found: Sighting,
        anchors: [f32; 2],
        time_s: f64,
        sound: Sound,
    ) -> (Self, [[f32; LOW_WIDTH]; 2]) {
        let mut lows = [0, 1]
            .map(|c| wave::cut::<LOW_WIDTH>(tapes[c].band(band), found.anchors[c] / LOW_STEP as f32 - LOW_LEAD as f32));
        let sizes = lows.each_mut().map(|low| wave::normalise(low));
        let slopes = [0, 1].map(|channel| {
            let gain = found.signs[channel] / sizes[channel];
            lows[channel].iter_mut().for_each(|point| *point *= found.signs[channel]);
            wave::cut::<WIDTH>(&tapes[channel].slopes, anchors[channel] - LEAD as f32).map(|slope| slope * gain)
        });
        let hit = Self {
            time_s,
            lag: found.anchors[1] - found.anchors[0],
            cut_lag: (anchors[1] - anchors[0]).round(),
            polarity: Polarity::of(found.signs[0] * found.signs[1]),
            wash: slopes.iter().map(|slopes| energy(&slopes[LEAD - 64..LEAD + 16])).sum(),
            slopes,
            level_difference_db: 2.0 * db_from_power(sizes[1] / sizes[0]),
            likeness: found.likeness,
            band,
            sound,
            readings: Vec::new(),
            attack: None,
        };
        (hit, lows)
    }

    /// With each anchor later by a number of middle points. They differ by a whole number.
    pub fn shifted(self, shifts: [f32; 2], signs: [f32; 2]) -> Self {
        Self {
            lag: self.lag + shifts[1] - shifts[0],
            cut_lag: self.cut_lag + (shifts[1] - shifts[0]).round(),
            polarity: Polarity::of(self.polarity.sign() * signs[0] * signs[1]),
            slopes: [0, 1].map(|c| wave::cut::<WIDTH>(&self.slopes[c], shifts[c]).map(|slope| slope * signs[c])),
            readings: self.readings.iter().map(|&(at, offset)| (at - shifts[0], offset)).collect(),
            ..self
        }
    }
}
