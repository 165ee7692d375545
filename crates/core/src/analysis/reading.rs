//! What the analysis reports.

use super::{Reason, TICK, Warning};
use crate::units::{Delay, Offset, RANGE_BASE_SAMPLES};
use serde::{Deserialize, Serialize};

/// One of the two channels. Left is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// The side that a signed difference favours: the farther for a delay, the louder for a level.
    pub fn of(right_minus_left: f64) -> Self {
        if right_minus_left > 0.0 { Self::Right } else { Self::Left }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }
}

/// The method that made a reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Strike,
    Sustained,
    Classic,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Strike => "strike",
            Self::Sustained => "sustained",
            Self::Classic => "classic",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// When the strike landed; for the other methods, the end of the audio that was used.
    pub time_s: f64,
    pub kind: Kind,
    pub offset: Offset,
    /// The share of the voting frames within one base sample of the result.
    pub accuracy: f32,
    pub frames: u32,
    /// The height of the correlation peak, from 0 to 1.
    pub strength: f32,
    /// 0 for the strongest of simultaneous sources, 1 for the next.
    pub rank: usize,
    /// Positive when the second channel is louder.
    pub level_difference_db: f32,
    /// The attack was hidden, and this repeats the figure of the drum that was recognised.
    pub is_repeat: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Withheld {
    pub time_s: f64,
    /// A strike is one hit. The other methods speak only when a cause has lasted.
    pub kind: Kind,
    pub reason: Reason,
    /// The only side that heard a strike, as when a microphone is tapped.
    pub heard_by: Option<Side>,
}

/// The audio of one tick at the base rate, made safe to compute with.
#[derive(Clone, Copy, Debug)]
pub struct Tick {
    pub number: u64,
    /// False after a reset or damage, when the audio before it is of no use.
    pub follows_on: bool,
    pub samples: [[f32; TICK]; 2],
}

#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// It comes before anything that was found in it.
    Audio(&'a Tick),
    Reading(Reading, &'a Curves),
    Withheld(Withheld),
    Warning(Warning),
}

/// What was found in the audio, without curves, so that it can be kept or sent to another thread.
#[derive(Clone, Copy, Debug)]
pub enum Heard {
    Reading(Reading),
    Withheld(Withheld),
    Warning(Warning),
}

impl<'a> Event<'a> {
    /// Or the audio itself.
    pub fn heard(self) -> Result<Heard, &'a Tick> {
        match self {
            Self::Audio(tick) => Err(tick),
            Self::Reading(reading, _) => Ok(Heard::Reading(reading)),
            Self::Withheld(withheld) => Ok(Heard::Withheld(withheld)),
            Self::Warning(warning) => Ok(Heard::Warning(warning)),
        }
    }
}

/// The evidence behind a reading, for drawing.
#[derive(Clone, Debug)]
pub struct Curves {
    /// The time between two points of any curve.
    pub step: Delay,
    /// Each channel from just before its own arrival. All zero unless the reading is a strike.
    pub attacks: [[f32; Self::ATTACK_POINTS]; 2],
    correlation: [f32; 2 * RANGE_BASE_SAMPLES + 1],
    correlation_points: usize,
    first_lag_steps: f64,
}

impl Curves {
    pub const ATTACK_POINTS: usize = 160;
    /// How many of the attack's points come before the arrival.
    pub const ATTACK_LEAD: usize = 24;

    pub(super) fn new(step: Delay) -> Self {
        Self {
            step,
            attacks: [[0.0; Self::ATTACK_POINTS]; 2],
            correlation: [0.0; 2 * RANGE_BASE_SAMPLES + 1],
            correlation_points: 0,
            first_lag_steps: 0.0,
        }
    }

    pub(super) fn set_correlation(&mut self, first_lag_steps: isize, heights: impl Iterator<Item = f32>) {
        self.first_lag_steps = first_lag_steps as f64;
        // A count that is kept in the struct would be stored again at every point.
        let mut points = 0;
        for (point, height) in self.correlation.iter_mut().zip(heights) {
            *point = height;
            points += 1;
        }
        self.correlation_points = points;
    }

    pub fn correlation(&self) -> impl Iterator<Item = (Delay, f32)> {
        let delay_at = |point: usize| Delay { ms: (self.first_lag_steps + point as f64) * self.step.ms };
        self.correlation[..self.correlation_points]
            .iter()
            .enumerate()
            .map(move |(point, &height)| (delay_at(point), height))
    }
}
