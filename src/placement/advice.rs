//! The one thing to do next.

use super::drum::{Figure, MOST_HITS};
use super::{Goal, KICK, SNARE, Setup};
use crate::analysis::Side;
use crate::units::Polarity;

/// The swing's length is worked out for a short arc, so a longer move is made in steps.
const LONGEST_SWING_CM: f64 = 40.0;
const LARGEST_TURN_DEGREES: f64 = 30.0;
/// The usual distance from a pair on a bar to the snare.
const BAR_HEIGHT_CM: f64 = 100.0;
/// A snare within this can wait for the kick's swing, which would disturb it again.
const ROUGHLY_CENTRED_CM: f64 = 5.0;
/// How many standard errors a figure is allowed to be out by.
const CONFIDENCE: f64 = 2.0;
/// "Centred" is tested after every hit and ends the flow, so it must be this much surer.
const SURER_TO_FINISH: f64 = 1.3;
/// With this many hits, an offset over this share of the tolerance is worth a move.
const PATIENT_HITS: usize = 12;
const WORTH_A_MOVE: f64 = 0.7;
/// A move is advised only when its length is known to within this share. A hit is quicker than a move.
const LOOSEST_MOVE: f64 = 0.4;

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Advice {
    /// Strike a drum so that its sound can be learned.
    Teach {
        drum: usize,
        hits_left: usize,
    },
    /// Its figure is from before a move.
    Strike {
        drum: usize,
    },
    /// Its hits are too few to tell.
    StrikeAgain {
        drum: usize,
    },
    FlipPolarity,
    /// The offset is more than a pair on a bar can have.
    CheckPair,
    Move(Move),
    Centred,
    AsCloseAsMeasurable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Unsure,
    Off,
    Centred,
    AsCloseAsMeasurable,
}

impl Verdict {
    pub fn of(figure: &Figure, goal: &Goal) -> Self {
        let (offset_cm, doubt_cm) =
            (figure.delay.cm(goal.speed).abs(), CONFIDENCE * figure.standard_error.cm(goal.speed));
        let is_worth_a_move = figure.hits >= PATIENT_HITS && offset_cm > doubt_cm.max(WORTH_A_MOVE * goal.tolerance_cm);
        if figure.hits < 2 {
            Self::Unsure
        } else if offset_cm + SURER_TO_FINISH * doubt_cm <= goal.tolerance_cm {
            Self::Centred
        } else if is_clear(offset_cm, doubt_cm, goal) || is_worth_a_move {
            Self::Off
        } else if figure.hits >= MOST_HITS {
            Self::AsCloseAsMeasurable
        } else {
            Self::Unsure
        }
    }
}

impl Advice {
    /// The drum that it asks to hear.
    pub fn asked_drum(self) -> Option<usize> {
        match self {
            Self::Teach { drum, .. } | Self::Strike { drum } | Self::StrikeAgain { drum } => Some(drum),
            _ => None,
        }
    }

    /// Each drum comes as its figure, or as the advice that would get one.
    pub fn from_figures(snare: Result<Figure, Self>, kick: Result<Figure, Self>, goal: &Goal) -> Self {
        Self::decide(snare, kick, goal).unwrap_or_else(|missing| missing)
    }

    fn decide(snare: Result<Figure, Self>, kick: Result<Figure, Self>, goal: &Goal) -> Result<Self, Self> {
        let snare = snare?;
        let (snare_cm, snare_verdict) = (snare.delay.cm(goal.speed), Verdict::of(&snare, goal));
        if snare.hits < 2 {
            return Ok(Self::StrikeAgain { drum: SNARE });
        } else if snare.polarity == Polarity::Inverted {
            return Ok(Self::FlipPolarity);
        } else if snare_verdict == Verdict::Off
            && goal.setup.bar_cm().is_some_and(|bar_cm| snare_cm.abs() > bar_cm + goal.tolerance_cm)
        {
            return Ok(Self::CheckPair);
        } else if snare_verdict == Verdict::Off && snare_cm.abs() > ROUGHLY_CENTRED_CM {
            return Ok(Self::Move(for_snare(snare_cm, goal)));
        }
        let kick = kick?;
        let (kick_cm, kick_verdict) = (kick.delay.cm(goal.speed), Verdict::of(&kick, goal));
        // Centring the snare shifts both drums alike, so the swing has only their difference to mend.
        let apart_cm = kick_cm - snare_cm;
        let doubt_cm = CONFIDENCE * snare.standard_error.cm(goal.speed).hypot(kick.standard_error.cm(goal.speed));
        let between_cm = (snare_cm + kick_cm) / 2.0;
        Ok(match (snare_verdict, kick_verdict) {
            _ if kick.hits < 2 => Self::StrikeAgain { drum: KICK },
            (Verdict::Centred, Verdict::Centred) => Self::Centred,
            _ if is_clear(apart_cm, doubt_cm, goal) => Self::Move(for_kick(apart_cm, goal)),
            (Verdict::Unsure, Verdict::Unsure) if kick.hits * 2 <= snare.hits => Self::StrikeAgain { drum: KICK },
            (Verdict::Unsure, _) => Self::StrikeAgain { drum: SNARE },
            (_, Verdict::Unsure) => Self::StrikeAgain { drum: KICK },
            (Verdict::Off, _) | (_, Verdict::Off) if apart_cm.abs() < goal.tolerance_cm => {
                Self::Move(for_snare(between_cm, goal))
            }
            (Verdict::Off, _) => Self::Move(for_snare(snare_cm, goal)),
            (_, Verdict::Off) => Self::Move(for_kick(kick_cm, goal)),
            _ => Self::AsCloseAsMeasurable,
        })
    }
}

/// Whether an offset is surely out of tolerance, and known well enough to act on.
fn is_clear(offset_cm: f64, doubt_cm: f64, goal: &Goal) -> bool {
    offset_cm.abs() - doubt_cm > goal.tolerance_cm && doubt_cm < LOOSEST_MOVE * offset_cm.abs()
}

/// The microphone to move, and -1 if it is the nearer one because the farther is fixed.
fn movable(offset_cm: f64, goal: &Goal) -> (Side, f64) {
    let farther = Side::of(offset_cm);
    if goal.is_fixed(farther) { (farther.other(), -1.0) } else { (farther, 1.0) }
}

fn for_snare(offset_cm: f64, goal: &Goal) -> Move {
    let (mic, direction) = movable(offset_cm, goal);
    match goal.setup.bar_cm() {
        Some(bar_cm) => Move::Slide {
            toward: Side::of(-offset_cm),
            cm: (offset_cm.abs() * BAR_HEIGHT_CM / bar_cm).min(LONGEST_SWING_CM),
        },
        None => Move::Approach { mic, cm: direction * offset_cm.abs() },
    }
}

fn for_kick(apart_cm: f64, goal: &Goal) -> Move {
    let (mic, direction) = movable(apart_cm, goal);
    // From overhead, a swing changes the kick's offset by about a third of its length. From
    // nearer by or lower down it does more, and a third would overshoot.
    let swing_per_offset = match goal.setup {
        Setup::GlynJohns if goal.is_beside_the_kit(mic) => 1.6,
        Setup::Recorderman if goal.is_beside_the_kit(mic) => 2.0,
        Setup::GlynJohns => 2.1,
        Setup::Recorderman => 2.5,
        Setup::SpacedPair | Setup::Xy | Setup::Ortf => 3.0,
    };
    let swing_cm = swing_per_offset * apart_cm.abs();
    match goal.setup.bar_cm() {
        Some(bar_cm) => Move::Turn {
            forward: Side::of(apart_cm),
            degrees: (swing_cm / bar_cm).to_degrees().min(LARGEST_TURN_DEGREES),
        },
        None => Move::Swing { mic, cm: direction * swing_cm.min(LONGEST_SWING_CM) },
    }
}
