//! Moves, and where they take two microphones. Places are in metres from the snare.

use super::{Goal, Setup};
use crate::analysis::Side;
use crate::point::Point;
use crate::units::Delay;

/// Where a right-handed kit has its beater.
pub const USUAL_KICK: Point = Point([0.15, 0.35, -0.35]);
const FORWARD: Point = Point([0.0, 1.0, 0.0]);
const FORWARD_AND_DOWN: Point = Point([0.0, 1.0, -1.0]);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    /// Straight toward the snare, or away from it if negative.
    Approach { mic: Side, cm: f64 },
    /// Around the snare toward the kick's side, or away from it if negative.
    Swing { mic: Side, cm: f64 },
    /// The whole bar sideways, toward this microphone's end.
    Slide { toward: Side, cm: f64 },
    /// The whole bar, so that this microphone's end goes toward the front of the kit.
    Turn { forward: Side, degrees: f64 },
}

/// One walk to the stands. It holds one move at least.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Visit {
    /// A swing or a turn. It comes first, since it may disturb the snare.
    pub for_kick: Option<Move>,
    /// An approach or a slide.
    pub for_snare: Option<Move>,
}

impl Visit {
    pub fn moves(self) -> impl Iterator<Item = Move> {
        self.for_kick.into_iter().chain(self.for_snare)
    }

    /// Each move made at least this long, and a turn at least as much as can be seen.
    pub(super) fn no_finer_than(self, least_cm: f64) -> Self {
        let coarse = |mut step: Move| {
            let (size, least) = match &mut step {
                Move::Approach { cm, .. } | Move::Swing { cm, .. } | Move::Slide { cm, .. } => (cm, least_cm),
                Move::Turn { degrees, .. } => (degrees, 3.0),
            };
            *size = size.abs().max(least).copysign(*size);
            step
        };
        Self { for_kick: self.for_kick.map(coarse), for_snare: self.for_snare.map(coarse) }
    }

    pub fn applied(self, mics: [Point; 2], goal: &Goal) -> [Point; 2] {
        self.moves().fold(mics, |mics, step| step.applied(mics, goal))
    }
}

impl Move {
    pub fn applied(self, mut mics: [Point; 2], goal: &Goal) -> [Point; 2] {
        let turned = |arm: Point, way: Point, radians: f64| {
            arm * radians.cos() + way.across(arm) * (arm.length() * radians.sin())
        };
        match self {
            Self::Approach { mic, cm } => {
                mics[mic as usize] = mics[mic as usize] - mics[mic as usize].unit() * (cm / 100.0)
            }
            Self::Swing { mic, cm } => {
                let from = mics[mic as usize];
                let way = if goal.is_beside_the_kit(mic) { FORWARD_AND_DOWN } else { FORWARD };
                mics[mic as usize] = turned(from, way, cm / 100.0 / from.length());
            }
            Self::Slide { toward, cm } => {
                let shift = (mics[toward as usize] - mics[toward.other() as usize]).unit() * (cm / 100.0);
                mics = mics.map(|mic| mic + shift);
            }
            Self::Turn { forward, degrees } => {
                let middle = (mics[0] + mics[1]) * 0.5;
                let arm = turned(mics[forward as usize] - middle, FORWARD, degrees.to_radians());
                mics[forward as usize] = middle + arm;
                mics[forward.other() as usize] = middle - arm;
            }
        }
        mics
    }
}

/// The microphones in the same directions from the snare, at distances that are counted from its close microphone.
pub fn at_distances(mics: [Point; 2], distances: [Delay; 2], goal: &Goal) -> [Point; 2] {
    const CLOSE_MIC_M: f64 = 0.06;
    // Less means that a track has been delayed, and says nothing of the stand.
    const NEAREST_M: f64 = 0.4;
    let lengths_m = distances.map(|distance| distance.cm(goal.speed) / 100.0 + CLOSE_MIC_M);
    if goal.setup.bar_cm().is_some() || lengths_m.iter().any(|&length_m| length_m < NEAREST_M) {
        return mics;
    }
    [0, 1].map(|side| mics[side].unit() * lengths_m[side])
}

impl Setup {
    /// Where its microphones usually stand, the floor tom's side second.
    pub fn usual_mics(self) -> [Point; 2] {
        let places = match self {
            Self::SpacedPair => [[-0.5, 0.35, 1.0], [0.65, 0.35, 1.0]],
            Self::GlynJohns => [[-0.1, 0.25, 1.0], [1.0, -0.15, 0.3]],
            Self::Recorderman => [[-0.05, 0.08, 0.82], [0.48, -0.48, 0.5]],
            Self::Xy => [[-0.015, 0.2, 1.0], [0.015, 0.2, 1.0]],
            Self::Ortf => [[-0.085, 0.2, 1.0], [0.085, 0.2, 1.0]],
        };
        places.map(Point)
    }
}

impl Goal {
    /// Where a place on a right-handed kit is on this one.
    pub fn handed(&self, Point([x, y, z]): Point) -> Point {
        Point([if self.is_left_handed { -x } else { x }, y, z])
    }

    /// By channel.
    pub fn usual_mics(&self) -> [Point; 2] {
        let [first, second] = self.setup.usual_mics().map(|mic| self.handed(mic));
        if self.floor_tom_side() == Side::Right { [first, second] } else { [second, first] }
    }
}
