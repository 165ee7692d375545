//! Figures in, the next step out.

mod advice;
mod goal;
mod rig;
mod stands;
mod verdict;

pub use advice::{Advice, Doubt, Ending, Guidance, Need, Remark};
pub use goal::{Goal, Setup, View};
pub use stands::{Move, Visit};

use crate::kit::{Drum, Figure, KICK, SNARE, Watch};
use crate::units::Delay;
use rig::Rig;
use verdict::{Figures, Verdict};

/// One drum is asked for when the other has been heard this much more often.
const LACKING_HITS: usize = 3;
/// A drum that has no figure after this many hits is held up by something.
const HELD_UP_HITS: usize = 8;
/// The kick is given up after this many of its hits, or twice as many strokes that may have been meant for it.
const KICK_PATIENCE_HITS: usize = 20;
const KICK_PATIENCE_S: f64 = 20.0;
/// A move that changes the offsets by less may not show while the drummer plays on,
const FAINT_MOVE_CM: f64 = 6.0;
/// so it is looked for after this long.
const FAINT_MOVE_S: f64 = 5.5;

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    /// Gathering figures, perhaps because a stand was knocked.
    Listening {
        was_knocked: bool,
    },
    /// It stands until a move may have been made.
    Advising {
        advice: Advice,
        basis: Figures,
        remark: Option<Remark>,
        since_s: f64,
    },
    /// Finding out what became of the advice.
    Verifying {
        advice: Advice,
        basis: Figures,
    },
    Done {
        ending: Ending,
        figures: Figures,
    },
}

/// What the guide is told of the kit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// The snare and the kick.
    pub drums: [Drum; 2],
    /// It changes whenever the figures start afresh.
    pub placement: u64,
    /// Strokes on any drum since then.
    pub strokes: usize,
    pub time_s: f64,
}

pub struct Guide {
    goal: Goal,
    state: State,
    rig: Rig,
    evidence: Evidence,
    /// How often this advice has come back.
    returns: u32,
    /// When these figures were begun.
    began_s: f64,
    has_given_up_the_kick: bool,
}

impl Guide {
    pub fn new(goal: Goal, evidence: Evidence) -> Self {
        let state = State::Listening { was_knocked: false };
        let mut guide = Self {
            goal,
            state,
            rig: Rig::new(&goal),
            evidence,
            returns: 0,
            began_s: evidence.time_s,
            has_given_up_the_kick: false,
        };
        guide.hear(evidence);
        guide
    }

    /// Advice that stands is worked out again for the new goal.
    pub fn aim(&mut self, goal: Goal) {
        if (goal.layout(), goal.is_guided) != (self.goal.layout(), self.goal.is_guided) {
            *self = Self::new(goal, self.evidence);
        } else if std::mem::replace(&mut self.goal, goal) != goal {
            if matches!(self.state, State::Advising { .. } | State::Done { .. }) {
                self.state = State::Listening { was_knocked: false };
            }
            self.hear(self.evidence);
        }
    }

    /// How readily the kit should take a change for a move.
    pub fn watch(&self) -> Watch {
        match self.state {
            State::Advising { advice, since_s, .. } if self.goal.is_guided => {
                let change_cm = advice.visit().map_or(FAINT_MOVE_CM, |visit| self.rig.change_cm(visit, &self.goal));
                Watch::Expecting { least: Delay::from_cm(change_cm / 3.0, self.goal.speed), since_s }
            }
            State::Verifying { .. } if self.goal.is_guided => Watch::Settling,
            _ => Watch::Steady,
        }
    }

    pub fn hear(&mut self, evidence: Evidence) {
        let has_moved = std::mem::replace(&mut self.evidence, evidence).placement != evidence.placement;
        let kick = evidence.drums[KICK];
        let patience = KICK_PATIENCE_HITS * if kick.is_under_cymbals { 2 } else { 1 };
        if has_moved || evidence.strokes == 0 {
            self.began_s = evidence.time_s;
        }
        let is_hopeless = evidence.time_s - self.began_s > KICK_PATIENCE_S
            && (kick.fresh_hits >= patience || evidence.strokes >= 2 * patience && kick.fresh_hits < HELD_UP_HITS);
        self.has_given_up_the_kick = kick.fresh_figure().is_none() && (self.has_given_up_the_kick || is_hopeless);
        if has_moved {
            self.state = match self.state {
                State::Advising { advice, basis, .. } => State::Verifying { advice, basis },
                State::Done { .. } => State::Listening { was_knocked: true },
                unchanged => unchanged,
            };
        }
        if let Some(figures) = self.figures() {
            self.state = self.next_state(figures, self.verdict(&figures));
        }
    }

    /// Whether the figures should start afresh, though no move has been seen.
    pub fn is_outdated(&self) -> bool {
        let State::Advising { advice, basis, since_s, .. } = self.state else { return false };
        let is_faint = advice.visit().is_some_and(|visit| self.rig.change_cm(visit, &self.goal) < FAINT_MOVE_CM);
        // Someone who did not get there in time twice is given longer and longer.
        let wait_s = FAINT_MOVE_S * self.returns.max(1).pow(2) as f64;
        is_faint && self.evidence.time_s - since_s > wait_s
            || self.figures().is_some_and(|now| now.differ_from(&basis) && !now.are_still(&basis))
    }

    fn figures(&self) -> Option<Figures> {
        let [snare, kick] = self.evidence.drums.map(|drum| drum.fresh_figure());
        (kick.is_some() || self.has_given_up_the_kick).then_some(Figures { snare: snare?, kick })
    }

    fn verdict(&self, figures: &Figures) -> Verdict {
        let forecasts = match self.state {
            State::Verifying { advice: Advice::Visit(visit), basis } => self.rig.forecast(visit, &basis, &self.goal),
            _ => [None; 2],
        };
        Verdict::of(figures, forecasts, &self.goal, false)
    }

    fn next_state(&mut self, figures: Figures, verdict: Verdict) -> State {
        let since_s = self.evidence.time_s;
        let remark = match (self.state, verdict) {
            (State::Advising { advice: Advice::Visit(visit), basis, remark, since_s }, Verdict::Off { .. })
                if self.rig.change_cm(visit, &self.goal) >= FAINT_MOVE_CM && figures.improve_on(&basis, &self.goal) =>
            {
                let advice = advice_for(verdict, &figures, &self.rig, &self.goal);
                return State::Advising { advice, basis: figures, remark, since_s };
            }
            (State::Advising { .. }, _) => return self.state,
            // An end is taken back only for a figure that is surely out.
            (State::Done { ending, .. }, Verdict::Unsure { .. } | Verdict::Off { is_clear: false }) => {
                return State::Done { ending, figures };
            }
            (State::Done { ending: Ending::Centred, .. }, Verdict::Done(Ending::AsCloseAsMeasurable)) => {
                return State::Done { ending: Ending::Centred, figures };
            }
            (_, Verdict::Unsure { .. }) => return self.state,
            (State::Listening { was_knocked }, _) => was_knocked.then_some(Remark::Knocked),
            (State::Done { .. }, _) => None,
            (State::Verifying { advice, basis }, Verdict::Off { .. })
                if matches!(advice, Advice::Visit(_) | Advice::Check(Doubt::Travel)) && figures.are_still(&basis) =>
            {
                self.returns = (self.returns + 1).min(10);
                return State::Advising { advice, basis, remark: Some(Remark::Unchanged), since_s };
            }
            (State::Verifying { advice: Advice::Visit(visit), basis }, _) => {
                self.rig.learn(visit, &basis, &figures, &self.goal)
            }
            (State::Verifying { advice, .. }, _) => {
                if advice == Advice::Check(Doubt::Travel) {
                    self.rig = Rig::new(&self.goal);
                }
                None
            }
        };
        self.returns = 0;
        match advice_for(verdict, &figures, &self.rig, &self.goal) {
            Advice::Done(ending) => State::Done { ending, figures },
            advice => State::Advising { advice, basis: figures, remark, since_s },
        }
    }

    pub fn guidance(&self) -> Guidance {
        let (advice, figures, remark) = match self.state {
            State::Advising { advice, basis, remark, .. } => (advice, basis, remark),
            State::Done { ending, figures } => (Advice::Done(ending), figures, None),
            State::Listening { was_knocked } => return self.listening(was_knocked.then_some(Remark::Knocked)),
            State::Verifying { .. } => return self.listening(Some(Remark::Verifying)),
        };
        let remark =
            remark.or((figures.kick.is_none() && matches!(advice, Advice::Visit(_))).then_some(Remark::NoKick));
        Guidance { advice, remark, figures: [Some(figures.snare), figures.kick], sureness: 1.0 }
    }

    fn listening(&self, remark: Option<Remark>) -> Guidance {
        let drums = self.evidence.drums;
        let figures = drums.map(|drum| drum.fresh_figure());
        let lacks = |drum: usize| figures[drum].is_none() && !(drum == KICK && self.has_given_up_the_kick);
        let is_held_up =
            |&drum: &usize| lacks(drum) && drums[drum].fresh_hits >= HELD_UP_HITS && drums[drum].is_under_cymbals;
        let is_lacking = |&drum: &usize| {
            let hits = drums[drum].fresh_hits;
            lacks(drum)
                && !lacks(1 - drum)
                && (drums[1 - drum].fresh_hits >= hits + LACKING_HITS || hits >= HELD_UP_HITS)
        };
        let (need, sureness) = match self.figures().map(|figures| self.verdict(&figures)) {
            Some(Verdict::Unsure { drum, sureness }) => (Need::More(drum), sureness),
            _ => {
                let held_up = [SNARE, KICK].into_iter().find(is_held_up).map(Need::LessCymbal);
                (held_up.or([SNARE, KICK].into_iter().find(is_lacking).map(Need::Drum)).unwrap_or(Need::Both), 0.0)
            }
        };
        Guidance { advice: Advice::Listen(need), remark, figures, sureness }
    }
}

/// For a finished take, of which no more can be heard.
pub fn advise_once(snare: Figure, kick: Option<Figure>, goal: &Goal) -> Guidance {
    let figures = Figures { snare, kick };
    let advice = advice_for(Verdict::of(&figures, [None; 2], goal, true), &figures, &Rig::new(goal), goal);
    Guidance {
        advice,
        remark: kick.is_none().then_some(Remark::NoKick).filter(|_| advice.visit().is_some()),
        figures: [Some(snare), kick],
        sureness: 1.0,
    }
}

fn advice_for(verdict: Verdict, figures: &Figures, rig: &Rig, goal: &Goal) -> Advice {
    match verdict {
        Verdict::Unsure { drum, .. } => Advice::Listen(Need::More(drum)),
        Verdict::Inverted => Advice::FlipPolarity,
        Verdict::Suspect(doubt) => Advice::Check(doubt),
        Verdict::Off { .. } => rig.plan(figures, goal).map_or(Advice::Check(Doubt::Travel), Advice::Visit),
        Verdict::Done(ending) => Advice::Done(ending),
    }
}

#[cfg(test)]
mod tests;
