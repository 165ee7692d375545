//! The snapshot in words and shapes, the same for the editor, the phone page and the terminal.

pub mod comparison;
mod drawing;
mod instruction;
mod recalling;
pub mod rows;
mod words;

pub use drawing::{Drawing, Ink, Shape, Sheet, Spot};
pub use instruction::{Instruction, Tone};
pub use recalling::SHIFTED_TRACKS;
pub use words::{capitalised, counted, shortened};

use crate::analysis::{Reason, Side};
use crate::guide::{Advice, Goal};
use crate::kit::KICK;
use crate::point::Point;
use crate::session::{Names, Routing, Snapshot};
use crate::units::{Delay, LengthUnit, Offset, Polarity};
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wording {
    pub goal: Goal,
    pub unit: LengthUnit,
    pub names: Names,
    pub routing: Routing,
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
    /// How far a drum's figure can be trusted, as in "±0.3 cm from 14 hits". None for a single reading.
    pub doubt: Option<String>,
    #[serde(skip)]
    pub offset: Offset,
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
    /// From 0 to 1, while the guide gathers hits.
    pub sureness: Option<f32>,
    /// Why the reading is old or doubtful, and the cure.
    pub notice: Option<String>,
    /// Each overhead's from each drum, where close microphones give them.
    pub distances: Option<String>,
    pub marks: Vec<Mark>,
    /// Half the width of the scale's centre zone.
    pub zone: f32,
    pub drawing: Drawing,
    /// False while the host sends no audio. A snapshot cannot tell, so its viewer sets this.
    pub is_running: bool,
}

/// Where an offset is on the scale. It is finest in the middle, where the last centimetre is won.
pub fn scale_place(offset_cm: f64) -> f32 {
    const KNEE_CM: f64 = 2.0;
    const END_CM: f64 = 50.0;
    ((offset_cm / KNEE_CM).asinh() / (END_CM / KNEE_CM).asinh()).clamp(-1.0, 1.0) as f32
}

impl Wording {
    pub fn of(snapshot: &Snapshot, unit: LengthUnit) -> Self {
        Self {
            goal: snapshot.conditions.goal,
            unit,
            names: snapshot.names.clone(),
            routing: snapshot.conditions.routing,
        }
    }

    pub fn mic(&self, side: Side) -> String {
        self.names.mic(side, &self.goal, self.routing)
    }

    pub fn length(&self, delay: Delay) -> String {
        self.unit.length(delay.cm(self.goal.speed))
    }

    /// As in "104 cm", for a distance that is not known more finely.
    pub fn whole_length(&self, delay: Delay) -> String {
        let length = rows::signed(self.unit.convert_cm(delay.cm(self.goal.speed)), 0);
        format!("{} {}", length.trim_start_matches('+'), self.unit.symbol())
    }

    /// As in "+11.7 cm".
    pub fn signed_length(&self, delay: Delay) -> String {
        format!("{} {}", rows::signed(self.unit.convert_cm(delay.cm(self.goal.speed)), 1), self.unit.symbol())
    }

    /// What `Delay Correct` does, or would do, to take out `correction`.
    pub fn correction(&self, correction: Option<Offset>, is_on: bool) -> String {
        let Some(Offset { delay, polarity }) = correction else {
            return "Delay Correct has nothing to correct yet.".into();
        };
        let ending = if is_on { "s" } else { "" };
        let is_stereo = self.routing == Routing::LeftAndRight;
        let name = |side: Side| if is_stereo { format!("the {}", self.mic(side)) } else { "this track".into() };
        let delays = (delay.ms.abs() >= 0.0005).then(|| {
            format!(
                "delay{ending} {} by {:.3} ms ({})",
                name(Side::of(delay.ms).other()),
                delay.ms.abs(),
                self.length(delay)
            )
        });
        let flipped = if polarity == Polarity::Inverted { name(Side::Right) } else { "nothing".into() };
        let would = if is_on { "" } else { "would " };
        format!(
            "Delay Correct {would}{}, and flip{ending} {flipped}.",
            delays.unwrap_or(format!("delay{ending} nothing"))
        )
    }

    /// `mics` are the microphones' places, where they are known.
    pub fn display(&self, snapshot: &Snapshot, mics: Option<[Point; 2]>) -> Display {
        let advice = self.goal.is_guided.then_some(snapshot.guidance.advice);
        let blocker = blocker(snapshot, advice).or(snapshot.recall.as_ref().and_then(recalling::blocker));
        let advice = advice.filter(|_| blocker.is_none());
        let meter = || {
            Instruction::new(
                Tone::Listen,
                "Play a drum or an instrument",
                "The meter follows whatever both microphones hear.",
            )
        };
        Display {
            unit: self.unit.symbol(),
            notice: self
                .notice(snapshot)
                .filter(|_| blocker.is_none() || snapshot.fault.is_some() && snapshot.tapped.is_some()),
            instruction: blocker.or(advice.map(|_| self.advised(snapshot))).unwrap_or_else(meter),
            sureness: matches!(advice, Some(Advice::Listen(_))).then_some(snapshot.guidance.sureness),
            distances: self.distances(snapshot),
            marks: self.marks(snapshot),
            zone: scale_place(self.goal.tolerance_cm),
            drawing: self.drawing(advice.and_then(Advice::visit).unwrap_or_default(), snapshot, mics),
            headline: self.headline(snapshot, advice),
            is_running: true,
        }
    }

    fn advised(&self, snapshot: &Snapshot) -> Instruction {
        match &snapshot.recall {
            Some(recall) => self.recall_instruction(recall, &snapshot.guidance),
            None => self.instruction(&snapshot.guidance),
        }
    }

    fn notice(&self, snapshot: &Snapshot) -> Option<String> {
        let withheld =
            snapshot.withheld.map(|reason| format!("{}. {}", reason.cause(), reason.cure(snapshot.material)));
        let held = snapshot.conditions.is_held.then(|| "Hold is on, so nothing new is read.".to_owned());
        let tapped = snapshot.tapped.map(|side| {
            format!(
                "Only the {} heard that. If you did not tap it, check the other one's cable, power and mute.",
                self.mic(side)
            )
        });
        let warning = snapshot.warning.map(|warning| format!("{}. {}", warning.cause(), warning.cure()));
        held.or(tapped).or(warning).or(withheld)
    }

    /// Beside advice it is the figure that the advice rests on. In a beat it is the snare's.
    fn headline(&self, snapshot: &Snapshot, advice: Option<Advice>) -> Option<Headline> {
        let of_drum = |drum: usize| Some((drum, snapshot.drums[drum].figure?, snapshot.drums[drum].is_old));
        // A drum's mean is steadier than one hit.
        let latest_drum = snapshot.latest.filter(|_| self.goal.is_guided).and_then(|latest| {
            of_drum(latest.drum?).filter(|(.., is_old)| !is_old).map(|(drum, figure, _)| (drum, figure, latest.is_old))
        });
        let subject = advice.and(snapshot.guidance.subject()).map(|(drum, figure)| (drum, figure, false));
        let shown = subject.or(snapshot.beat_drum.and_then(of_drum)).or(latest_drum);
        if snapshot.recall.is_some() && shown.is_none_or(|(drum, ..)| drum > KICK) {
            return None;
        }
        let (drum, offset, is_old) = match shown {
            Some((drum, figure, is_old)) => (Some(drum), figure.offset, is_old),
            None => snapshot.latest.map(|latest| (latest.drum, latest.reading.offset, latest.is_old))?,
        };
        let offset_cm = offset.delay.cm(self.goal.speed);
        // Beside advice to move, "Centred" would read as the end.
        let is_within = advice.and_then(Advice::visit).is_none() && offset_cm.abs() <= self.goal.tolerance_cm;
        let place = if let Some(recall) = &snapshot.recall {
            self.recalled_place(recall, offset_cm, is_within)
        } else if is_within {
            "Centred".into()
        } else {
            format!("{} is farther", capitalised(&self.mic(Side::of(offset_cm))))
        };
        Some(Headline {
            source: drum.map_or("Latest reading".into(), |drum| capitalised(&self.names.drum(drum))),
            number: format!("{:.1}", self.unit.convert_cm(offset_cm.abs())),
            words: place + if offset.polarity == Polarity::Inverted { ", polarity inverted" } else { "" },
            is_old,
            is_centred: is_within && offset.polarity == Polarity::Normal,
            drum,
            doubt: shown.map(|(_, figure, _)| {
                format!("±{} from {}", self.length(figure.uncertainty), counted(figure.hits, "hit"))
            }),
            offset,
        })
    }

    fn marks(&self, snapshot: &Snapshot) -> Vec<Mark> {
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
        let known = snapshot.listed_drums().filter_map(|(index, drum)| {
            // The scale must agree with the big number.
            let advised = snapshot.guidance.figures.get(index).copied().flatten().filter(|_| self.goal.is_guided);
            Some(mark(Some(index), self.names.drum(index), advised.or(drum.figure)?.offset.delay, drum.is_old))
        });
        let is_unlisted = |drum: Option<usize>| drum.is_none_or(|drum| snapshot.drums[drum].figure.is_none());
        let unknown = snapshot.latest.filter(|latest| is_unlisted(latest.drum) && snapshot.beat_drum.is_none());
        let is_old = snapshot.latest.is_some_and(|latest| latest.is_old);
        let companions = snapshot.companions.iter().flatten().map(|reading| {
            let polarity = if reading.offset.polarity == Polarity::Inverted { ", inverted," } else { "" };
            mark(None, format!("source {}{polarity}", reading.rank + 1), reading.offset.delay, is_old)
        });
        known
            .chain(unknown.map(|latest| mark(None, "latest".into(), latest.reading.offset.delay, is_old)))
            .chain(companions)
            .collect()
    }
}

/// What keeps it from measuring at all.
fn blocker(snapshot: &Snapshot, advice: Option<Advice>) -> Option<Instruction> {
    let (title, detail) = if snapshot.has_stopped {
        (
            "Measuring has stopped",
            "An internal error stopped it. The audio passes untouched. Reopen the project, or insert it again.",
        )
    } else if snapshot.rate.is_none() {
        ("This sample rate cannot be read", "Equidist reads 8 to 384 kHz. The audio passes untouched.")
    } else if snapshot.conditions.routing == Routing::SidechainSilent {
        return Some(Instruction::for_one_microphone());
    } else if snapshot.conditions.is_held && advice.is_none_or(|advice| matches!(advice, Advice::Listen(_))) {
        return Some(Instruction::new(Tone::Act, "Hold is on", "Nothing new is read until you switch it off."));
    } else if let Some(late) = snapshot.lateness {
        let mic = snapshot.names.mic(Side::of(late.ms), &snapshot.conditions.goal, snapshot.conditions.routing);
        let title = format!("The {mic} is about {:.0} ms late", late.ms.abs());
        return Some(Instruction::new(Tone::Fault, title, Reason::BeyondRange.cure(snapshot.material)));
    } else {
        snapshot.fault.map(|fault| (fault.cause(), fault.cure(snapshot.material)))?
    };
    Some(Instruction::new(Tone::Fault, title, detail))
}
