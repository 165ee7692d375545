//! Advice on placement, from a finished take.

use super::Report;
use super::text::clock;
use equidist_core::display::{Instruction, Tone};
use equidist_core::guide::{Advice, Ending, advise_once};
use equidist_core::kit::{Figure, KICK, SNARE};
use equidist_core::units::Offset;
use std::ops::Range;

pub struct Advised {
    /// Of the snare and the kick.
    pub figures: [Option<Figure>; 2],
    pub instruction: Instruction,
}

/// A passage that is named for the snare or the kick overrules what was found.
pub fn advise(report: &Report, passages_s: [Option<&Range<f64>>; 2]) -> Option<Advised> {
    let [pair] = &report.study.pairs[..] else { return None };
    let figure_in = |passage_s: &Range<f64>| {
        let readings = pair.readings.iter().filter(|reading| !reading.is_repeat && passage_s.contains(&reading.time_s));
        Figure::of_readings(&readings.map(|reading| reading.offset).collect::<Vec<Offset>>())
    };
    let figures = [SNARE, KICK].map(|drum| passages_s[drum].map_or(pair.drums[drum], figure_in));
    if figures[SNARE].is_none() && passages_s[SNARE].is_none() {
        return None;
    }
    // Advice has the lower channel on the left, whichever is the reference.
    let [reference, other] = pair.channels;
    let from_the_left = |figure: Figure| Figure {
        offset: if reference < other { figure.offset } else { figure.offset.reversed() },
        ..figure
    };
    let mut wording = report.wording.clone();
    let sides = [reference.min(other), reference.max(other)];
    if report.take.track_of(sides[0]).channels != (sides[0]..sides[1] + 1) || sides[0] + 1 != sides[1] {
        wording.names.mics = sides.map(|channel| format!("mic of {}", report.take.channel_name(channel)));
    }
    let is_outside = |&drum: &usize| {
        passages_s[drum].is_some_and(|passage_s| passage_s.end <= report.from_s || passage_s.start >= report.to_s())
    };
    let guidance =
        figures[SNARE].map(|snare| advise_once(from_the_left(snare), figures[KICK].map(from_the_left), &wording.goal));
    let instruction = match ([SNARE, KICK].into_iter().find(is_outside), guidance) {
        (Some(drum), _) => Instruction::new(
            Tone::Listen,
            format!("The {} passage is outside the audio that was measured", wording.names.drum(drum)),
            format!("That runs from {} to {}.", clock(report.from_s), clock(report.to_s())),
        ),
        (_, Some(guidance)) if guidance.advice == Advice::Done(Ending::SnareAlone) => Instruction::new(
            Tone::Listen,
            "The kick is needed too",
            "The snare is centred. Name a passage of the kick with --kick.",
        ),
        (_, Some(guidance)) if !matches!(guidance.advice, Advice::Listen(_)) => wording.instruction(&guidance),
        _ => Instruction::new(
            Tone::Listen,
            "Too few snare hits to advise from",
            "Name a longer passage, with single hits.",
        ),
    };
    Some(Advised { figures, instruction })
}
