//! A whole placement, from the first hit to the last advice, as fast as it can be computed.

use super::operator;
use crate::engine::{Engine, Link, Settings};
use crate::placement::{Advice, Goal, KICK, SNARE, TEACHING_HITS};
use crate::simulation::{Kit, Piece, Stereo};
use crate::units::SampleRate;
use fastrand::Rng;

const RATE: SampleRate = SampleRate::HZ_48000;
/// With the quiet before it, a hit takes three quarters of a second.
const RING_S: f64 = 0.5;
const MOVING_S: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    Struck(Piece),
    Moved,
    /// The advice asks for neither a hit nor a move.
    Finished,
}

pub struct Rehearsal {
    pub kit: Kit,
    pub link: Link,
    engine: Engine,
    settings: Settings,
    random: Rng,
}

impl Rehearsal {
    pub fn new(kit: Kit, goal: Goal, random: Rng) -> Self {
        let (mut engine, link) = Engine::new();
        engine.activate(RATE.hz());
        Self { kit, link, engine, settings: Settings { goal, ..Settings::default() }, random }
    }

    pub fn advice(&self) -> Advice {
        self.link.snapshot().memory.placement.advice(&self.settings.goal)
    }

    /// Does what the advice says.
    pub fn step(&mut self) -> Step {
        let advice = self.advice();
        // Advice that is still up after a move is old until a hit has been read.
        let is_old = self.link.snapshot().memory.latest.is_some_and(|latest| latest.is_old);
        if is_old && matches!(advice, Advice::Move(_)) {
            self.strike(Piece::Snare);
            return Step::Struck(Piece::Snare);
        } else if let Advice::Move(step) = advice {
            operator::carry_out(step, &mut self.kit, &self.settings.goal, &mut self.random);
            let pause = Kit::room_noise(RATE.samples_in(MOVING_S), &mut self.random);
            self.play(pause);
            // The advice for a move ends with "then strike it".
            self.strike(Piece::Snare);
            return Step::Moved;
        }
        let Some(piece) = operator::asked_for(advice) else { return Step::Finished };
        self.strike(piece);
        Step::Struck(piece)
    }

    fn strike(&mut self, piece: Piece) {
        // After a few hits that it does not know, the screen says to pick the drum by hand.
        let is_told_to_pick = self.link.snapshot().memory.placement.unknown_hits >= TEACHING_HITS;
        let picked = is_told_to_pick.then_some(if piece == Piece::Kick { KICK } else { SNARE });
        self.link.edit(|memory| memory.placement.chosen = picked);
        let hit = self.kit.play(&[piece], RING_S, RATE, &mut self.random);
        self.play(hit);
    }

    fn play(&mut self, [mut left, mut right]: Stereo) {
        self.engine.process(&mut [&mut left, &mut right], &[], &self.settings);
    }
}
