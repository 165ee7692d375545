//! Advice in words.

use super::Wording;
use crate::analysis::Side;
use crate::guide::{Advice, Doubt, Ending, Guidance, Move, Need, Remark, Visit};
use crate::kit::{KICK, SNARE};
use crate::session::Routing;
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
    /// A visit's second move. The two are then numbered.
    pub second_title: Option<String>,
    pub detail: String,
    pub tone: Tone,
}

impl Instruction {
    pub fn new(tone: Tone, title: impl Into<String>, detail: impl Into<String>) -> Self {
        Self { title: title.into(), second_title: None, detail: detail.into(), tone }
    }

    /// What the plugin says on a track that has no second microphone.
    pub fn for_one_microphone() -> Self {
        let detail = "To compare two microphones, send the other one to this plugin's sidechain. To align a kit, make a group: choose Align and press Add all. Until then the audio passes untouched.";
        Self::new(Tone::Listen, "This track has one microphone", detail)
    }

    /// Both titles on one line.
    pub fn titles(&self) -> String {
        self.second_title.as_ref().map_or_else(|| self.title.clone(), |second| format!("{}. {second}", self.title))
    }
}

impl Wording {
    pub fn instruction(&self, guidance: &Guidance) -> Instruction {
        let snare = self.names.drum(SNARE);
        let kick = self.names.drum(KICK);
        let mut instruction = match guidance.advice {
            Advice::Listen(need) => self.listen(need, guidance.remark),
            Advice::Visit(visit) => self.visit(visit),
            Advice::FlipPolarity => Instruction::new(
                Tone::Act,
                format!("Flip the polarity of the {}", self.mic(self.goal.fixed.unwrap_or(Side::Left).other())),
                "The two microphones have opposite polarity. Use the preamp's Ø switch, or look for a miswired cable.",
            ),
            Advice::Check(Doubt::Offset) => Instruction::new(
                Tone::Fault,
                "Check the pair",
                "The offset is more than this setup allows. Look for a delay on one track, or pick another setup.",
            ),
            Advice::Check(Doubt::Travel) => Instruction::new(
                Tone::Fault,
                "Check the setup",
                "More moves would spoil the pair. Check the setup, the view and the panning, and put the microphones up afresh.",
            ),
            Advice::Check(Doubt::Polarity(drum)) => Instruction::new(
                Tone::Fault,
                format!("Only the {} is inverted", self.names.drum(drum)),
                "The two may hear opposite sides of it. Bring both above its playing side, and check that each is wired the right way round.",
            ),
            Advice::Done(ending) => {
                let (title, detail) = match ending {
                    Ending::Centred if self.goal.is_snare_only => {
                        (format!("The {snare} is centred"), "Set the levels with aim and gain.".into())
                    }
                    Ending::Centred => ("Both centred".into(), "Set the levels with aim and gain.".into()),
                    Ending::AsCloseAsMeasurable => (
                        "As close as can be measured".into(),
                        format!("The hits scatter too much to prove {}.", self.unit.length(self.goal.tolerance_cm)),
                    ),
                    Ending::SnareAlone => (
                        format!("The {snare} is centred; the {kick} is not measured"),
                        format!("The {kick} could not be read, so it may be off centre."),
                    ),
                };
                Instruction::new(Tone::Done, title, format!("In mono: {}. {detail}", self.what_is_left(guidance)))
            }
        };
        let remark = match (guidance.advice, guidance.remark) {
            (Advice::Visit(_), _) if guidance.is_reversed => {
                "An earlier move had the opposite effect, so the directions are now reversed. Left and right may be swapped."
                    .into()
            }
            (Advice::Visit(_), None) if self.is_hardly_heard(guidance) => {
                format!("You may stop here: the remaining offset is hard to hear ({}).", self.what_is_left(guidance))
            }
            (Advice::Listen(_), _) | (_, None | Some(Remark::Verifying)) => return instruction,
            (_, Some(Remark::Unchanged)) => "Nothing has changed yet.".into(),
            (_, Some(Remark::Knocked)) => "A stand has moved since it was centred.".into(),
            (_, Some(Remark::NoKick)) => format!("The {kick} cannot be read, so this centres the {snare} alone."),
        };
        instruction.detail = format!("{remark} {}", instruction.detail);
        instruction
    }

    fn listen(&self, need: Need, remark: Option<Remark>) -> Instruction {
        let name = |drum: usize| self.names.drum(drum);
        let kick_too = if self.goal.is_snare_only { String::new() } else { format!(" and the {}", name(KICK)) };
        let play = format!("Play a beat, or strike the {}{kick_too}", name(SNARE));
        let (title, detail) = match (need, remark) {
            (Need::Drum(drum), _) => (format!("Strike the {}", name(drum)), "Five firm hits are enough.".into()),
            (Need::OtherDrum, _) => (
                "Now strike the other drum".into(),
                format!("The {} and the {} are told apart by comparing them.", name(SNARE), name(KICK)),
            ),
            (Need::Alone(drum), _) => (
                format!("Play only the {}", name(drum)),
                format!(
                    "Equidist cannot tell which sound is the {}, and will take what you play now for it.",
                    name(drum)
                ),
            ),
            (Need::Clearer(drum), _) => (
                format!("The {} cannot be read yet", name(drum)),
                "Play it by itself, firmly, and let each hit ring out.".into(),
            ),
            (Need::LessCymbal(drum), _) => (
                "Play less cymbal".into(),
                format!("Cymbals hide the {}. Play it by itself, or with a closed hi-hat.", name(drum)),
            ),
            (_, Some(Remark::Knocked)) => ("A stand has moved".into(), format!("{play}, to see how far.")),
            (Need::More(Some(drum)), _) => {
                ("Keep playing".into(), format!("A few more hits on the {} will settle its figure.", name(drum)))
            }
            (Need::More(None), _) => {
                ("Keep playing".into(), "No two hits land alike. A few more will settle the figures.".into())
            }
            (Need::Both, Some(_)) => {
                ("Keep playing".into(), "A microphone may have moved, so both drums are measured again.".into())
            }
            (Need::Both, None) => {
                let panning = if self.routing == Routing::LeftAndRight {
                    ", and the two tracks panned hard left and right"
                } else {
                    ""
                };
                (play, format!("Have input monitoring on{panning}."))
            }
        };
        Instruction::new(Tone::Listen, title, detail)
    }

    fn visit(&self, visit: Visit) -> Instruction {
        let (titles, hows): (Vec<String>, Vec<String>) = visit.moves().map(|step| self.movement(step)).unzip();
        let aim = format!("Aim again at the {}.", self.names.drum(SNARE));
        match &titles[..] {
            [first, second] => Instruction {
                second_title: Some(format!("2. {second}")),
                ..Instruction::new(Tone::Act, format!("1. {first}"), format!("{} {aim}", hows[0]))
            },
            _ => Instruction::new(Tone::Act, titles.concat(), format!("{} {aim}", hows.concat())),
        }
    }

    /// Whether the first notch lies above 8 kHz on the snare, and above 3 kHz on the kick, which has little there.
    fn is_hardly_heard(&self, guidance: &Guidance) -> bool {
        let is_above = |drum: usize, notch_hz: f64| {
            guidance.figures[drum].is_none_or(|figure| 500.0 / figure.offset.delay.ms.abs() > notch_hz)
        };
        guidance.figures[SNARE].is_some() && is_above(SNARE, 8000.0) && is_above(KICK, 3000.0)
    }

    /// The worst that the figures allow, in terms that can be heard.
    fn what_is_left(&self, guidance: &Guidance) -> String {
        let longest_ms =
            guidance.figures.iter().flatten().map(|figure| figure.offset.delay.ms.abs() + 2.0 * figure.uncertainty.ms);
        // The first notch is where the offset is half a cycle.
        match longest_ms.reduce(f64::max).map(|ms| 500.0 / ms).filter(|hz| *hz <= 20_000.0) {
            None => "no notch within hearing".into(),
            Some(hz) if hz < 1000.0 => format!("first notch above {hz:.0} Hz"),
            Some(hz) => format!("first notch above {} kHz", (hz / 1000.0).floor()),
        }
    }

    fn movement(&self, step: Move) -> (String, String) {
        let snare = self.names.drum(SNARE);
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
                    format!("Swing it around the {snare}, as if on a string."),
                )
            }
            Move::Slide { toward, cm } => (
                format!("Slide the pair {} toward the {}'s side", self.stand_length(cm), self.mic(toward)),
                "Move the whole bar.".into(),
            ),
            Move::Turn { forward, degrees } => (
                format!("Turn the pair {degrees:.0}°, {} forward", self.mic(forward)),
                "Turn the whole bar about its middle.".into(),
            ),
        }
    }

    /// No finer than a stand can be moved.
    pub(super) fn stand_length(&self, cm: f64) -> String {
        let step = match self.unit {
            LengthUnit::Centimetres if cm.abs() < 3.0 => 0.5,
            LengthUnit::Centimetres => 1.0,
            LengthUnit::Inches if cm.abs() < 5.0 => 0.25,
            LengthUnit::Inches => 0.5,
        };
        format!("{} {}", (self.unit.convert_cm(cm.abs()) / step).round().max(1.0) * step, self.unit.symbol())
    }
}
