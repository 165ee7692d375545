//! A move in terms of four marks on a photo: the snare, the kick and the two microphones.
//!
//! A direction in space is a weighted sum of the lines from the snare to the other three, and from a few steps away a
//! camera keeps such sums. The weights come from the setup's usual geometry, by ridge regression, since the real
//! kit differs from it.

use super::super::Wording;
use crate::guide::{Goal, Move, USUAL_KICK};
use crate::point::Point;
use serde::Serialize;

/// How far a real kit's marks lie from the usual ones.
const MISPLACED_M: f64 = 0.1;
/// An arrow is drawn if the camera sees this many times as much of the move as the weights may be wrong by.
const CLEAR_OF_DOUBT: f64 = 3.0;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PhotoStep {
    pub kind: &'static str,
    pub mic: usize,
    /// Toward the snare, the kick's side or this microphone's end of the bar.
    pub is_forward: bool,
    pub length: String,
    /// For a swing or a turn.
    pub tangent: Option<Tangent>,
}

/// The way that the microphone sets off, made as long as its distance from the snare.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tangent {
    /// Of the lines to the kick, the first microphone and the second.
    pub weights: [f64; 3],
    /// If it looks shorter than this share of the farthest two marks' distance, it is seen too nearly end-on.
    pub shortest: f64,
}

impl Tangent {
    /// `nudge` is a small move.
    fn of(nudge: Move, mic: usize, goal: &Goal) -> Self {
        let mics = goal.usual_mics();
        let way = (nudge.applied(mics, goal)[mic] - mics[mic]).unit();
        let lines = [goal.handed(USUAL_KICK), mics[0], mics[1]];
        let along_each = |vector: Point| Point(lines.map(|line| line.dot(vector)));
        let mut rows = lines.map(along_each);
        for (index, row) in rows.iter_mut().enumerate() {
            row.0[index] += MISPLACED_M * MISPLACED_M;
        }
        // Cramer's rule.
        let cofactors = [0, 1, 2].map(|row| rows[(row + 1) % 3].cross(rows[(row + 2) % 3]));
        let weights = cofactors.map(|cofactor| along_each(way).dot(cofactor) / rows[0].dot(cofactors[0]));
        let fitted = lines[0] * weights[0] + lines[1] * weights[1] + lines[2] * weights[2];
        let doubt = (fitted - way).length().hypot(MISPLACED_M * Point(weights).length());
        let marks = [Point::default(), lines[0], lines[1], lines[2]];
        let spread_m = marks.iter().flat_map(|&from| marks.map(|to| (to - from).length())).fold(0.0, f64::max);
        let arm_m = mics[mic].length();
        Self { weights: weights.map(|weight| weight * arm_m), shortest: CLEAR_OF_DOUBT * doubt * arm_m / spread_m }
    }
}

impl Wording {
    pub fn photo_step(&self, step: Move) -> PhotoStep {
        let (kind, mic, size, length) = match step {
            Move::Approach { mic, cm } => ("approach", mic, cm, self.stand_length(cm)),
            Move::Swing { mic, cm } => ("swing", mic, cm, self.stand_length(cm)),
            Move::Slide { toward, cm } => ("slide", toward, cm, self.stand_length(cm)),
            Move::Turn { forward, degrees } => ("turn", forward, degrees, format!("{degrees:.0}°")),
        };
        let nudge = match step {
            Move::Swing { mic, cm } => Some(Move::Swing { mic, cm: cm.signum() }),
            Move::Turn { forward, .. } => Some(Move::Turn { forward, degrees: 1.0 }),
            Move::Approach { .. } | Move::Slide { .. } => None,
        };
        let tangent = nudge.map(|nudge| Tangent::of(nudge, mic as usize, &self.goal));
        PhotoStep { kind, mic: mic as usize, is_forward: size > 0.0, length, tangent }
    }
}
