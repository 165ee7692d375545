//! A whole placement, from the first hit to the last advice, as fast as it can be computed.

use super::{Drummer, Playing, carry_out};
use equidist_core::analysis::Settings;
use equidist_core::guide::{Advice, Goal, Guidance, Visit};
use equidist_core::rangefinder::{Microphone, Rangefinder};
use equidist_core::session::{Command, Offline, Session};
use equidist_core::simulation::signal::between;
use equidist_core::simulation::{EIGHTH_S, SimulatedKit, Stage};
use equidist_core::tracks::Piece;
use equidist_core::units::SampleRate;
use fastrand::Rng;

const RATE: SampleRate = SampleRate::HZ_48000;
/// Advice that is still up after this much more playing is followed again.
const PATIENCE_S: f64 = 4.0;
/// Nobody plays for longer without being told something.
const LONGEST_WAIT_S: f64 = 90.0;

/// What the screen says once it asks for more than playing.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub guidance: Guidance,
    /// In all, so far. Playing through a visit does not count.
    pub played_s: f64,
}

pub struct Rehearsal {
    pub stage: Stage,
    pub offline: Offline,
    /// The drummer does not stop while a stand is moved.
    pub plays_on: bool,
    /// The microphone that the engineer takes for the left one is on the right channel.
    pub has_sides_swapped: bool,
    rangefinder: Option<Rangefinder>,
    drummer: Drummer,
    goal: Goal,
    played_s: f64,
    deaf_until_s: f64,
}

impl Rehearsal {
    pub fn new(kit: SimulatedKit, goal: Goal, playing: Playing, random: Rng) -> Self {
        let mut offline = Offline::new(RATE, Settings::default(), Session::default());
        offline.session.apply(Command::Aim(goal));
        let stage = Stage::new(kit, RATE, random);
        let drummer = Drummer::new(playing);
        Self {
            stage,
            offline,
            plays_on: false,
            has_sides_swapped: false,
            rangefinder: None,
            drummer,
            goal,
            played_s: 0.0,
            deaf_until_s: 0.0,
        }
    }

    /// With the snare's and the kick's own microphones too.
    pub fn with_close_mics(mut self) -> Self {
        self.rangefinder = Some(Rangefinder::new(RATE, &Microphone::overheads_and([Piece::Snare, Piece::Kick])));
        self.stage.has_close_mics = true;
        self
    }

    pub fn guidance(&self) -> Guidance {
        self.offline.session.snapshot().guidance
    }

    pub fn pass(&mut self, seconds: f64, is_playing: bool) {
        for _ in 0..(seconds / EIGHTH_S).ceil() as usize {
            if is_playing {
                let advice = self.guidance().advice;
                self.drummer.play_an_eighth(&mut self.stage, advice);
            }
            let mut audio = self.stage.record_all(EIGHTH_S);
            if self.has_sides_swapped {
                audio.swap(0, 1);
            }
            self.offline.play([&audio[0], &audio[1]]);
            if let Some(rangefinder) = &mut self.rangefinder {
                rangefinder.accompany(&mut self.offline.session, &audio);
            }
        }
    }

    pub fn play_until_called(&mut self) -> Call {
        let until_s = self.played_s + LONGEST_WAIT_S;
        loop {
            self.pass(EIGHTH_S, true);
            self.played_s += EIGHTH_S;
            let guidance = self.guidance();
            if matches!(guidance.advice, Advice::Listen(_)) {
                self.deaf_until_s = 0.0;
            } else if self.played_s >= self.deaf_until_s {
                return Call { guidance, played_s: self.played_s };
            }
            if self.played_s >= until_s {
                return Call { guidance, played_s: self.played_s };
            }
        }
    }

    /// Walks to the stands, moves them, and walks back.
    pub fn visit(&mut self, visit: Visit) {
        let [there_s, back_s] =
            [(2.0, 5.0), (1.0, 3.0)].map(|(least, most)| between(&mut self.stage.random, least, most));
        self.pass(there_s, self.plays_on);
        carry_out(visit, &mut self.stage, &self.goal);
        self.pass(back_s, self.plays_on);
        self.deaf_until_s = self.played_s + PATIENCE_S;
    }
}
