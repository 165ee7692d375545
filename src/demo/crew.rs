//! A drummer who plays what is asked for, and an engineer who is not exact with a stand.

use equidist_core::guide::{Advice, Goal, Move, Visit};
use equidist_core::kit::SNARE;
use equidist_core::simulation::signal::{between, gaussian};
use equidist_core::simulation::{KitPiece, Point, Stage, beat};

/// The RMS errors of a move.
const LENGTH_ERROR: f64 = 0.15;
const DIRECTION_ERROR_DEGREES: f64 = 6.0;
const EIGHTHS_PER_SINGLE_HIT: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Playing {
    #[default]
    Beat,
    /// The drum that is asked for, or the snare and the kick in turn.
    SingleHits,
    Nothing,
}

#[derive(Default)]
pub struct Drummer {
    pub playing: Playing,
    eighths: usize,
    has_struck_the_snare: bool,
}

impl Drummer {
    pub fn new(playing: Playing) -> Self {
        Self { playing, ..Self::default() }
    }

    pub fn play_an_eighth(&mut self, stage: &mut Stage, advice: Advice) {
        match self.playing {
            Playing::Beat => beat(self.eighths, KitPiece::HiHat).into_iter().for_each(|piece| stage.strike(piece)),
            Playing::SingleHits if self.eighths.is_multiple_of(EIGHTHS_PER_SINGLE_HIT) => {
                self.has_struck_the_snare =
                    advice.wanted_drum().map_or(!self.has_struck_the_snare, |drum| drum == SNARE);
                stage.strike(if self.has_struck_the_snare { KitPiece::Snare } else { KitPiece::Kick });
            }
            Playing::SingleHits | Playing::Nothing => {}
        }
        self.eighths += 1;
    }
}

pub fn carry_out(visit: Visit, stage: &mut Stage, goal: &Goal) {
    for step in visit.moves() {
        let mics = stage.kit.mics;
        let random = &mut stage.random;
        let meant = step.applied(mics, goal);
        let stretch = 1.0 + LENGTH_ERROR * gaussian(random);
        let stray = (DIRECTION_ERROR_DEGREES.to_radians() * gaussian(random)).tan();
        let aside = Point([(); 3].map(|()| gaussian(random)));
        // The ends of a bar that is turned go opposite ways.
        let sides = [1.0, if matches!(step, Move::Turn { .. }) { -1.0 } else { 1.0 }];
        stage.kit.mics = [0, 1].map(|side| {
            let way = meant[side] - mics[side];
            mics[side] + (way.unit() + aside.across(way) * (stray * sides[side])).unit() * (way.length() * stretch)
        });
    }
}

/// Puts the overheads up again by eye, each within 15 cm each way of where it was. A bar goes as one.
pub fn scatter(stage: &mut Stage) {
    const WITHIN_M: f64 = 0.15;
    const LONGEST_BAR_M: f64 = 0.3;
    let mut steps = [(); 2].map(|()| Point([(); 3].map(|()| between(&mut stage.random, -WITHIN_M, WITHIN_M))));
    let [left, right] = stage.kit.mics;
    if (right - left).length() < LONGEST_BAR_M {
        steps[1] = steps[0];
    }
    stage.kit.mics = [left + steps[0], right + steps[1]];
}
