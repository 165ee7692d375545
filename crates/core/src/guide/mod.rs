//! Figures in, the next step out.

mod advice;
mod goal;
mod needs;
mod rig;
mod stands;
mod verdict;

pub use advice::{Advice, Doubt, Ending, Guidance, Need, Remark};
pub use goal::{Goal, Setup, View};
pub use stands::{Move, USUAL_KICK, Visit, at_distances};

use crate::kit::{Drum, Figure, GuideRequest, KICK};
use crate::units::Delay;
use rig::Rig;
use verdict::{FEWEST_TELLING_HITS, Figures, Judgement};

/// The kick is given up when it has been asked for by itself through this many strokes, and for this long.
const KICK_PATIENCE_STROKES: usize = 20;
const KICK_PATIENCE_S: f64 = 20.0;
/// A move that changes the offsets by less may not show while the drummer plays on,
const FAINT_MOVE_CM: f64 = 6.0;
/// so the drums are measured again after this long.
const FAINT_MOVE_S: f64 = 5.5;
/// A move is looked for that does at least this share of what was asked.
const LEAST_MOVE_SHARE: f64 = 1.0 / 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
enum GuideState {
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
pub struct KitReadings {
    /// The snare and the kick.
    pub drums: [Drum; 2],
    /// Of each overhead, where the snare's close microphone gives them.
    pub snare_distances: Option<[Delay; 2]>,
    /// It changes whenever the figures start afresh.
    pub placement: u64,
    /// Strokes on any drum since then.
    pub strokes: usize,
    /// How many of the latest were all on one drum.
    pub in_a_row: usize,
    /// How many different drums have been heard, named or not.
    pub sounds: usize,
    /// The playing has only just begun.
    pub may_be_renamed: bool,
    pub time_s: f64,
}

/// A request for one drum, and when it was first made.
#[derive(Clone, Copy)]
struct Asking {
    drum: usize,
    since_s: f64,
    strokes: usize,
}

pub struct Guide {
    goal: Goal,
    state: GuideState,
    rig: Rig,
    evidence: KitReadings,
    asking: Option<Asking>,
    /// How often this advice has come back unchanged.
    returns: i32,
    has_given_up_the_kick: bool,
}

impl Guide {
    pub fn new(goal: Goal, evidence: KitReadings) -> Self {
        let state = GuideState::Listening { was_knocked: false };
        let mut guide = Self {
            goal,
            state,
            rig: Rig::new(&goal),
            evidence,
            asking: None,
            returns: 0,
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
            if matches!(self.state, GuideState::Advising { .. } | GuideState::Done { .. }) {
                self.state = GuideState::Listening { was_knocked: false };
            }
            self.hear(self.evidence);
        }
    }

    /// The one that it last heard of.
    pub fn placement(&self) -> u64 {
        self.evidence.placement
    }

    /// What the user has been asked to do.
    pub fn request(&self) -> GuideRequest {
        match (self.state, self.lacking(), self.asking) {
            _ if !self.goal.is_guided => GuideRequest::Nothing,
            (GuideState::Advising { advice: Advice::Visit(visit), since_s, .. }, ..) => {
                let change_cm = self.rig.change_cm(visit, &self.goal);
                let least = Delay::from_cm((LEAST_MOVE_SHARE * change_cm).min(FAINT_MOVE_CM), self.goal.speed);
                // Someone who did not get there in time is given longer and longer.
                let wait_s =
                    if change_cm < FAINT_MOVE_CM { FAINT_MOVE_S * 10f64.powi(self.returns) } else { f64::INFINITY };
                GuideRequest::Move { least, since_s, made_by_s: since_s + wait_s }
            }
            (_, Some(Need::Alone(_)), Some(Asking { drum, since_s, .. })) => GuideRequest::Drum { drum, since_s },
            (GuideState::Verifying { .. }, ..) => GuideRequest::PlayOn,
            _ => GuideRequest::Nothing,
        }
    }

    pub fn hear(&mut self, evidence: KitReadings) {
        if std::mem::replace(&mut self.evidence, evidence).placement != evidence.placement {
            self.asking = None;
            self.state = match self.state {
                GuideState::Advising { advice, basis, .. } => GuideState::Verifying { advice, basis },
                GuideState::Done { .. } => GuideState::Listening { was_knocked: true },
                unchanged => unchanged,
            };
        }
        self.follow_the_asking();
        if let Some(figures) = self.figures().filter(|_| !evidence.may_be_renamed) {
            self.state = self.next_state(figures, self.verdict(&figures));
        }
    }

    fn follow_the_asking(&mut self) {
        let KitReadings { drums, strokes, time_s, .. } = self.evidence;
        let drum = self.lacking().and_then(|need| Advice::Listen(need).wanted_drum());
        let asked = self.asking.filter(|asking| Some(asking.drum) == drum);
        self.asking = asked.or(drum.map(|drum| Asking { drum, since_s: time_s, strokes }));
        let is_hopeless = self.asking.is_some_and(|asking| {
            asking.drum == KICK
                && time_s - asking.since_s > KICK_PATIENCE_S
                && strokes >= asking.strokes + KICK_PATIENCE_STROKES
        });
        self.has_given_up_the_kick =
            drums[KICK].fresh_figure().is_none() && (self.has_given_up_the_kick || is_hopeless);
    }

    /// Nothing is lacking while advice or an ending stands.
    fn lacking(&self) -> Option<Need> {
        let is_listening = matches!(self.state, GuideState::Listening { .. } | GuideState::Verifying { .. });
        needs::lacking(&self.evidence, &self.goal, self.has_given_up_the_kick).filter(|_| is_listening)
    }

    fn figures(&self) -> Option<Figures> {
        let [snare, kick] = self.evidence.drums.map(|drum| drum.fresh_figure());
        let kick = kick.filter(|_| !self.goal.is_snare_only);
        (kick.is_some() || self.has_given_up_the_kick || self.goal.is_snare_only)
            .then_some(Figures { snare: snare?, kick })
    }

    fn verdict(&self, figures: &Figures) -> Judgement {
        let forecasts = match self.state {
            GuideState::Verifying { advice: Advice::Visit(visit), basis } => {
                self.rig.forecast(visit, &basis, &self.goal)
            }
            _ => [None; 2],
        };
        Judgement::of(figures, forecasts, &self.goal, false)
    }

    fn next_state(&mut self, figures: Figures, verdict: Judgement) -> GuideState {
        let since_s = self.evidence.time_s;
        let remark = match (self.state, verdict) {
            (GuideState::Advising { basis, .. }, _) if !figures.call_for_new_advice(&basis, &self.goal) => {
                return self.state;
            }
            // An end is taken back only for a figure that is surely out.
            (GuideState::Done { ending, .. }, Judgement::Unsure { .. } | Judgement::Off { is_clear: false }) => {
                return GuideState::Done { ending, figures };
            }
            (GuideState::Done { ending: Ending::Centred, .. }, Judgement::Done(Ending::AsCloseAsMeasurable)) => {
                return GuideState::Done { ending: Ending::Centred, figures };
            }
            (_, Judgement::Unsure { .. }) => return self.state,
            (GuideState::Listening { was_knocked }, _) => was_knocked.then_some(Remark::Knocked),
            (GuideState::Advising { .. } | GuideState::Done { .. }, _) => None,
            (GuideState::Verifying { advice, basis }, Judgement::Off { .. })
                if matches!(advice, Advice::Visit(_) | Advice::Check(Doubt::Travel)) && figures.are_still(&basis) =>
            {
                self.returns = self.returns.saturating_add(1);
                return GuideState::Advising { advice, basis, remark: Some(Remark::Unchanged), since_s };
            }
            (GuideState::Verifying { advice: Advice::Visit(visit), basis }, _) => {
                if figures.fewest_hits() < FEWEST_TELLING_HITS {
                    return self.state;
                }
                self.rig.learn(visit, &basis, &figures, &self.goal);
                None
            }
            (GuideState::Verifying { advice, .. }, _) => {
                if advice == Advice::Check(Doubt::Travel) {
                    self.rig = Rig::new(&self.goal);
                }
                None
            }
        };
        self.returns = 0;
        if let Some(distances) = self.evidence.snare_distances {
            self.rig.measure(distances, &self.goal);
        }
        match advice_for(verdict, &figures, &self.rig, &self.goal) {
            Advice::Done(ending) => {
                self.rig.settle(&self.goal);
                GuideState::Done { ending, figures }
            }
            advice => GuideState::Advising { advice, basis: figures, remark, since_s },
        }
    }

    pub fn guidance(&self) -> Guidance {
        let (advice, figures, remark) = match self.state {
            GuideState::Advising { advice, basis, remark, .. } => (advice, basis, remark),
            GuideState::Done { ending, figures } => (Advice::Done(ending), figures, None),
            GuideState::Listening { was_knocked } => return self.listening(was_knocked.then_some(Remark::Knocked)),
            GuideState::Verifying { .. } => return self.listening(Some(Remark::Verifying)),
        };
        Guidance {
            advice,
            remark: remark.or(lacks_the_kick(advice, &figures, &self.goal).then_some(Remark::NoKick)),
            is_reversed: self.rig.is_reversed(),
            figures: [Some(figures.snare), figures.kick],
            sureness: 1.0,
        }
    }

    fn listening(&self, remark: Option<Remark>) -> Guidance {
        let (need, sureness) = match (self.lacking(), self.figures().map(|figures| self.verdict(&figures))) {
            (Some(need), _) => (need, 0.0),
            (None, Some(Judgement::Unsure { drum, sureness })) => (Need::More(drum), sureness),
            (None, _) => (Need::More(None), 0.0),
        };
        let figures = self.evidence.drums.map(|drum| drum.fresh_figure());
        Guidance { advice: Advice::Listen(need), remark, is_reversed: self.rig.is_reversed(), figures, sureness }
    }
}

fn lacks_the_kick(advice: Advice, figures: &Figures, goal: &Goal) -> bool {
    advice.visit().is_some() && figures.kick.is_none() && !goal.is_snare_only
}

/// Whether the guide would end on these figures.
pub fn is_centred(snare: Figure, kick: Figure, goal: &Goal) -> bool {
    matches!(Judgement::of(&Figures { snare, kick: Some(kick) }, [None; 2], goal, false), Judgement::Done(_))
}

/// For a finished take, of which no more can be heard.
pub fn advise_once(snare: Figure, kick: Option<Figure>, goal: &Goal) -> Guidance {
    let figures = Figures { snare, kick };
    let advice = advice_for(Judgement::of(&figures, [None; 2], goal, true), &figures, &Rig::new(goal), goal);
    Guidance {
        advice,
        remark: lacks_the_kick(advice, &figures, goal).then_some(Remark::NoKick),
        is_reversed: false,
        figures: [Some(snare), kick],
        sureness: 1.0,
    }
}

fn advice_for(verdict: Judgement, figures: &Figures, rig: &Rig, goal: &Goal) -> Advice {
    match verdict {
        Judgement::Unsure { drum, .. } => Advice::Listen(Need::More(drum)),
        Judgement::Inverted => Advice::FlipPolarity,
        Judgement::Suspect(doubt) => Advice::Check(doubt),
        Judgement::Off { .. } => rig.plan(figures, goal).map_or(Advice::Check(Doubt::Travel), Advice::Visit),
        Judgement::Done(ending) => Advice::Done(ending),
    }
}

#[cfg(test)]
mod tests;
