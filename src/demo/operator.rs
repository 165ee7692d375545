//! Someone who knows only what the advice says, and is not exact with a stand.

use crate::analysis::Side;
use crate::placement::{Advice, Goal, KICK, Move, SNARE};
use crate::simulation::signal::gaussian;
use crate::simulation::{Kit, Piece, Point};
use fastrand::Rng;

/// The RMS errors of a move.
const LENGTH_ERROR: f64 = 0.15;
const DIRECTION_ERROR_DEGREES: f64 = 6.0;
const FORWARD: Point = Point([0.0, 1.0, 0.0]);
const FORWARD_AND_DOWN: Point = Point([0.0, 1.0, -1.0]);

/// The drum that the advice asks to hear.
pub fn asked_for(advice: Advice) -> Option<Piece> {
    Some(match advice.asked_drum()? {
        SNARE => Piece::Snare,
        KICK => Piece::Kick,
        _ => Piece::RackTom,
    })
}

pub fn carry_out(step: Move, kit: &mut Kit, goal: &Goal, random: &mut Rng) {
    let mut by_hand = |intended: Point| {
        let aside =
            Point::random(random).across(intended) * (DIRECTION_ERROR_DEGREES.to_radians() * gaussian(random)).tan();
        (intended.unit() + aside).unit() * (intended.length() * (1.0 + LENGTH_ERROR * gaussian(random)))
    };
    let (mics, place) = (kit.mics, |side: Side| side as usize);
    match step {
        Move::Approach { mic, cm } => {
            kit.mics[place(mic)] = mics[place(mic)] + by_hand(mics[place(mic)].unit() * (-cm / 100.0))
        }
        Move::Swing { mic, cm } => {
            let (from, way) = (mics[place(mic)], if goal.is_beside_the_kit(mic) { FORWARD_AND_DOWN } else { FORWARD });
            let radians = cm / 100.0 / from.length();
            let to = from * radians.cos() + way.across(from) * (from.length() * radians.sin());
            kit.mics[place(mic)] = from + by_hand(to - from);
        }
        Move::Slide { toward, cm } => {
            let shift = by_hand((mics[place(toward)] - mics[place(toward.other())]).unit() * (cm / 100.0));
            kit.mics = mics.map(|mic| mic + shift);
        }
        Move::Turn { forward, degrees } => {
            let (middle, arm) =
                ((mics[0] + mics[1]) * 0.5, (mics[place(forward)] - mics[place(forward.other())]) * 0.5);
            let arm = (arm + by_hand(FORWARD.across(arm) * (arm.length() * degrees.to_radians().tan()))).unit()
                * arm.length();
            (kit.mics[place(forward)], kit.mics[place(forward.other())]) = (middle + arm, middle - arm);
        }
    }
}
