//! The snapshot in words and shapes, the same for the editor, the phone page and the terminal.

mod drawing;
mod instruction;
mod names;

pub use drawing::{Circle, Drawing, Spot, step_of};
pub use instruction::{Instruction, Tone};
pub use names::{LONGEST_NAME_CHARS, Names, capitalised, shortened};

use crate::analysis::{Side, Warning};
use crate::engine::{Snapshot, Wiring};
use crate::placement::{Advice, Goal, KICK, Move, SNARE, TEACHING_HITS, Verdict};
use crate::simulation::Point;
use crate::units::{Delay, LengthUnit, Polarity};
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wording {
    pub goal: Goal,
    pub unit: LengthUnit,
    pub names: Names,
    pub wiring: Wiring,
    pub is_held: bool,
}

/// The large figure.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Headline {
    pub source: String,
    pub number: String,
    pub words: String,
    pub is_old: bool,
    pub is_centred: bool,
    pub drum: Option<usize>,
    #[serde(skip)]
    pub delay: Delay,
    #[serde(skip)]
    pub polarity: Polarity,
}

/// One drum, or the latest reading, on the scale.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Mark {
    pub drum: Option<usize>,
    pub label: String,
    /// From -1 to 1.
    pub place: f32,
    pub is_old: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Display {
    pub headline: Option<Headline>,
    pub unit: &'static str,
    pub instruction: Instruction,
    /// Why the reading is old or doubtful, and the cure.
    pub notice: Option<String>,
    pub marks: Vec<Mark>,
    /// Half the width of the scale's centre zone.
    pub zone: f32,
    pub drawing: Drawing,
    /// False while the host sends no audio. A snapshot cannot tell, so it is taken to be true.
    pub is_running: bool,
}

/// Where an offset is on the scale. It is finest in the middle, where the last centimetre is won.
pub fn scale_place(offset_cm: f64) -> f32 {
    const KNEE_CM: f64 = 2.0;
    const END_CM: f64 = 50.0;
    ((offset_cm / KNEE_CM).asinh() / (END_CM / KNEE_CM).asinh()).clamp(-1.0, 1.0) as f32
}

impl Wording {
    pub fn mic(&self, side: Side) -> String {
        self.names.mic(side, &self.goal, self.wiring)
    }

    pub fn length(&self, delay: Delay) -> String {
        self.unit.length(delay.cm(self.goal.speed))
    }

    /// As in "+11.7 cm".
    pub fn signed_length(&self, delay: Delay) -> String {
        let length = self.length(delay);
        let sign = if length.starts_with("0.0") {
            ""
        } else if delay.ms > 0.0 {
            "+"
        } else {
            "−"
        };
        format!("{sign}{length}")
    }

    /// `mics` are the microphones' places, where they are known.
    pub fn display(&self, snapshot: &Snapshot, mics: Option<[Point; 2]>) -> Display {
        let advice = snapshot.memory.placement.advice(&self.goal);
        let advice = (self.goal.is_guided || matches!(advice, Advice::Teach { .. })).then_some(advice);
        let blocker = self.blocker(snapshot, advice);
        let step = if let (None, Some(Advice::Move(step))) = (&blocker, advice) { Some(step) } else { None };
        let headline = self.headline(snapshot, step);
        Display {
            unit: self.unit.symbol(),
            notice: self.notice(snapshot).filter(|_| blocker.is_none()),
            instruction: blocker.unwrap_or_else(|| self.next_step(advice, snapshot)),
            marks: self.marks(snapshot),
            zone: scale_place(self.goal.tolerance_cm),
            drawing: self.drawing(step, snapshot.tapped, mics),
            headline,
            is_running: true,
        }
    }

    fn blocker(&self, snapshot: &Snapshot, advice: Option<Advice>) -> Option<Instruction> {
        let (title, detail) = if snapshot.rate.is_none() {
            ("This sample rate cannot be read", "Equidist reads 8 to 384 kHz. The audio passes untouched.")
        } else if snapshot.wiring == Wiring::SidechainSilent {
            (
                "Connect the sidechain",
                "Send the other microphone's track to this plugin's sidechain input. Until then the audio passes untouched.",
            )
        } else if self.is_held && advice.is_none_or(|advice| advice.asked_drum().is_some()) {
            return Some(Instruction::new(Tone::Act, "Hold is on", "Nothing new is read until you switch it off."));
        } else {
            return None;
        };
        Some(Instruction::new(Tone::Fault, title, detail))
    }

    fn next_step(&self, advice: Option<Advice>, snapshot: &Snapshot) -> Instruction {
        let meter = || {
            Instruction::new(
                Tone::Listen,
                "Play a drum or an instrument",
                "The meter follows whatever both microphones hear.",
            )
        };
        let mut instruction = advice.map_or_else(meter, |advice| self.instruction(advice));
        let placement = &snapshot.memory.placement;
        let asked = advice.and_then(Advice::asked_drum);
        if snapshot.memory.latest.is_none() {
            let routing =
                if self.wiring == Wiring::LeftAndRight { ", pan the two tracks hard left and right," } else { "" };
            instruction.detail = format!("Turn input monitoring on{routing} and play single hits.");
        } else if let (Some(asked), Some(chosen)) = (asked, placement.chosen)
            && asked != chosen
        {
            instruction.detail =
                format!("First pick it in the list: every hit now counts as the {}.", self.names.drum(chosen));
        } else if asked.is_some() && placement.unknown_hits >= TEACHING_HITS {
            instruction.detail =
                "That sound was not recognised. If it was this drum, pick it by hand in the list.".into();
        }
        instruction
    }

    fn notice(&self, snapshot: &Snapshot) -> Option<String> {
        let withheld = snapshot.withheld.map(|reason| format!("{}. {}", reason.cause(), reason.cure()));
        let warning = Warning::ALL.into_iter().find(|&warning| snapshot.warnings[warning as usize]);
        let held = self.is_held.then(|| "Hold is on, so nothing new is read.".to_owned());
        let tapped = snapshot.tapped.map(|side| {
            format!(
                "Only the {} heard that. If it was no tap, check the other one's cable, power and mute.",
                self.mic(side)
            )
        });
        let repeat = (self.goal.is_guided && snapshot.memory.latest.is_some_and(|latest| latest.reading.is_repeat))
            .then(|| {
                "That hit's start was hidden, so it does not count. Strike one drum at a time, firmly.".to_owned()
            });
        let warning = warning.map(|warning| format!("{}. {}", warning.cause(), warning.cure()));
        held.or(tapped).or(withheld).or(warning).or(repeat)
    }

    /// In the guided flow a known drum shows its mean, which is steadier than one hit. Beside
    /// advice to move, the figure is that of the drum that the move is for.
    fn headline(&self, snapshot: &Snapshot, step: Option<Move>) -> Option<Headline> {
        let mut latest = snapshot.memory.latest?;
        if let Some(step) = step {
            latest.drum = Some(if matches!(step, Move::Approach { .. } | Move::Slide { .. }) { SNARE } else { KICK });
        }
        let drum = latest.drum.and_then(|drum| snapshot.memory.placement.drums().get(drum));
        let figure = drum.filter(|_| self.goal.is_guided).and_then(|drum| drum.fresh_figure());
        let (delay, polarity) =
            figure.map_or((latest.reading.delay, latest.reading.polarity), |figure| (figure.delay, figure.polarity));
        let offset_cm = delay.cm(self.goal.speed);
        // Beside advice to move, "Centred" would read as the end.
        let is_within = step.is_none()
            && offset_cm.abs() <= self.goal.tolerance_cm
            && figure.is_none_or(|figure| Verdict::of(&figure, &self.goal) != Verdict::Off);
        let place = if is_within {
            "Centred".into()
        } else {
            format!("{} is farther", capitalised(&self.mic(Side::of(offset_cm))))
        };
        Some(Headline {
            source: latest.drum.map_or("Latest reading".into(), |drum| capitalised(&self.names.drum(drum))),
            number: format!("{:.1}", self.unit.convert_cm(offset_cm.abs())),
            words: place + if polarity == Polarity::Inverted { ", polarity inverted" } else { "" },
            is_old: latest.is_old,
            is_centred: is_within && polarity == Polarity::Normal,
            drum: latest.drum,
            delay,
            polarity,
        })
    }

    fn marks(&self, snapshot: &Snapshot) -> Vec<Mark> {
        let memory = &snapshot.memory;
        let mark = |drum: Option<usize>, name: String, delay: Delay, is_old: bool| Mark {
            drum,
            label: format!(
                "{} {}{}",
                capitalised(&name),
                self.signed_length(delay),
                if is_old { " (old)" } else { "" }
            ),
            place: scale_place(delay.cm(self.goal.speed)),
            is_old,
        };
        let drums = memory.placement.drums().iter().enumerate();
        let known = drums.filter_map(|(index, drum)| {
            Some(mark(Some(index), self.names.drum(index), drum.figure()?.delay, drum.is_stale))
        });
        let unknown = memory.latest.filter(|latest| latest.drum.is_none());
        let is_old = memory.latest.is_some_and(|latest| latest.is_old);
        let companions = memory.companions.iter().flatten().map(|reading| {
            let polarity = if reading.polarity == Polarity::Inverted { ", inverted," } else { "" };
            mark(None, format!("source {}{polarity}", reading.rank + 1), reading.delay, is_old)
        });
        known
            .chain(unknown.map(|latest| mark(None, "latest".into(), latest.reading.delay, is_old)))
            .chain(companions)
            .collect()
    }
}
