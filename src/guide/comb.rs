//! The comb filter that an offset causes when the two channels are summed.

use crate::units::{Offset, Polarity};
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comb {
    pub offset: Offset,
    /// Unequal levels make the notches shallower.
    pub level_difference_db: f32,
}

impl Comb {
    pub fn corrected(self, correction: Offset) -> Self {
        Self { offset: self.offset.less(correction), ..self }
    }

    /// 0 Hz if the channels are opposed, and none if it is above hearing.
    pub fn first_notch_hz(self) -> Option<f64> {
        match self.offset.polarity {
            Polarity::Inverted => Some(0.0),
            Polarity::Normal => Some(500.0 / self.offset.delay.ms.abs()).filter(|hz| *hz <= 20_000.0),
        }
    }

    /// Against the same two channels in perfect step.
    pub fn gain_db(self, hz: f64) -> f64 {
        let level = 10f64.powf(f64::from(self.level_difference_db) / 20.0);
        let in_step = f64::from(self.offset.polarity.sign()) * (TAU * hz * self.offset.delay.ms / 1000.0).cos();
        10.0 * ((1.0 + level * level + 2.0 * level * in_step) / (1.0 + level).powi(2)).max(1e-12).log10()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_millisecond_notches_one_kilohertz_and_the_correction_removes_it() {
        let comb = Comb {
            offset: Offset { delay: crate::units::Delay { ms: -0.5 }, polarity: Polarity::Normal },
            level_difference_db: 0.0,
        };
        assert_eq!(comb.first_notch_hz(), Some(1000.0));
        assert!(comb.gain_db(1000.0) < -100.0 && comb.gain_db(2000.0).abs() < 1e-9);
        assert!((Comb { level_difference_db: -6.0206, ..comb }.gain_db(1000.0) + 9.542).abs() < 0.01);
        assert_eq!(comb.corrected(comb.offset).first_notch_hz(), None);
        assert_eq!(comb.corrected(Offset { polarity: Polarity::Inverted, ..comb.offset }).first_notch_hz(), Some(0.0));
    }
}
