//! Advice in words.

use super::Wording;
use crate::analysis::Side;
use crate::placement::{Advice, KICK, Move, SNARE, TEACHING_HITS};
use crate::units::LengthUnit;
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Tone {
    Listen,
    Act,
    Done,
    Fault,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Instruction {
    pub title: String,
    pub detail: String,
    pub tone: Tone,
}

impl Instruction {
    pub fn new(tone: Tone, title: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { title: title.into(), detail: detail.into(), tone }
    }
}

impl Wording {
    pub fn instruction(&self, advice: Advice) -> Instruction {
        let strike =
            |drum: usize| format!("{} the {}", if drum > KICK { "Play" } else { "Strike" }, self.names.drum(drum));
        let (snare, kick, tolerance) =
            (self.names.drum(SNARE), self.names.drum(KICK), self.unit.length(self.goal.tolerance_cm));
        let (tone, title, detail) = match advice {
            Advice::Teach { drum, hits_left: TEACHING_HITS } if drum > KICK => (
                Tone::Listen,
                strike(drum),
                "Three single hits, or a few seconds of an instrument, so that Equidist learns its sound.".into(),
            ),
            Advice::Teach { drum, hits_left: TEACHING_HITS } => (
                Tone::Listen,
                strike(drum),
                "Three single hits, a second apart, so that Equidist learns its sound.".into(),
            ),
            Advice::Teach { drum, hits_left } => {
                (Tone::Listen, strike(drum), format!("{hits_left} more to learn its sound."))
            }
            Advice::Strike { drum } => {
                (Tone::Listen, strike(drum), "Its reading is old: a microphone may have moved since.".into())
            }
            Advice::StrikeAgain { drum } => (
                Tone::Listen,
                strike(drum) + " again",
                "No two hits land alike. A few more will settle the figure.".into(),
            ),
            Advice::FlipPolarity => (
                Tone::Act,
                format!("Flip the polarity of the {}", self.mic(self.goal.fixed.unwrap_or(Side::Left).other())),
                "The two push in opposite directions. Use the preamp's Ø switch, or look for a miswired cable.".into(),
            ),
            Advice::CheckPair => (
                Tone::Fault,
                "Check the pair".into(),
                "The offset is more than its spacing allows. Look for a delay on one track, or pick another setup."
                    .into(),
            ),
            Advice::Move(step) => {
                let (title, how) = self.movement(step, &snare);
                (Tone::Act, title, format!("{how} Aim again at the {snare}, then strike it."))
            }
            Advice::Centred => (
                Tone::Done,
                "Both centred".into(),
                format!("The {snare} and the {kick} are within {tolerance}. Set the levels with aim and gain."),
            ),
            Advice::AsCloseAsMeasurable => (
                Tone::Done,
                "As close as can be measured".into(),
                format!("The hits scatter too much to prove {tolerance}, and no move would help."),
            ),
        };
        Instruction { title, detail, tone }
    }

    fn movement(&self, step: Move, snare: &str) -> (String, String) {
        match step {
            Move::Approach { mic, cm } => {
                let way = if cm > 0.0 { "toward" } else { "away from" };
                (
                    format!("Move the {} {} {way} the {snare}", self.mic(mic), self.stand_length(cm)),
                    "Go in a straight line.".into(),
                )
            }
            Move::Swing { mic, cm } => {
                let way = match (self.goal.is_beside_the_kit(mic), cm > 0.0) {
                    (true, true) => "forward and down",
                    (true, false) => "back and up",
                    (false, true) => "toward the front of the kit",
                    (false, false) => "back toward the drummer",
                };
                (
                    format!("Swing the {} {} {way}", self.mic(mic), self.stand_length(cm)),
                    format!("Keep its distance to the {snare}, as if on a string."),
                )
            }
            Move::Slide { toward, cm } => (
                format!("Slide the pair {} toward the {}'s side", self.stand_length(cm), self.mic(toward)),
                "Move the whole bar.".into(),
            ),
            Move::Turn { forward, degrees } => (
                format!("Turn the pair {degrees:.0}°, {} forward", self.mic(forward)),
                "Turn the whole bar about its middle, toward the front of the kit.".into(),
            ),
        }
    }

    /// No finer than a stand can be moved.
    fn stand_length(&self, cm: f64) -> String {
        let step = match self.unit {
            LengthUnit::Centimetres if cm.abs() < 3.0 => 0.5,
            LengthUnit::Centimetres => 1.0,
            LengthUnit::Inches if cm.abs() < 5.0 => 0.25,
            LengthUnit::Inches => 0.5,
        };
        format!("{} {}", (self.unit.convert_cm(cm.abs()) / step).round().max(1.0) * step, self.unit.symbol())
    }
}
