//! `equidist analyze`.

use super::arguments::{Analyze, Input};
use super::report::{self, Report};
use super::{Failure, terminal};
use crate::analysis::{Reading, group_into_sources};
use crate::display::{Instruction, Tone, Wording};
use crate::placement::{Advice, Drum, Figure, Goal, Hit, KICK, Sound};
use crate::takes::{self, Error, Pair, Take};
use crate::units::{Delay, SpeedOfSound};
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::Path;

pub fn run(arguments: &Analyze, out: &mut impl Write) -> Result<(), Failure> {
    let mut take = open(&arguments.input)?;
    let listed = if arguments.channels.is_empty() {
        (0..take.channel_count()).collect()
    } else {
        channels_in(&take, &arguments.channels.join(","))?
    };
    let (reference, others) = choose(&take, &arguments.input, &listed)?;
    if arguments.snare.is_some() && others.len() > 1 {
        return Err(Failure::Usage("advice is for two microphones; choose them with --channels"));
    }
    if let Some(path) = &arguments.plot {
        take.check_output(path, arguments.force)?;
        // A forgotten name would otherwise make a plot of the first recording.
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
            return Err(Failure::Usage("--plot needs a name that ends in .svg"));
        }
    }
    let pairs = measure(&mut take, reference, &others, &arguments.input, &|| Ok(()))?;
    let mut report = Report {
        origins: takes::origins(&pairs),
        wording: wording(&arguments.input),
        take,
        pairs,
        advice: None,
        from_s: arguments.input.passage_s().start,
    };
    report.wording.goal.setup = arguments.setup;
    report.advice = arguments.snare.as_ref().map(|snare| advise(&report, snare, arguments.kick.as_ref()));
    if let Some(path) = &arguments.plot {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let svg = report::plot(&report).map_err(|error| Error::at(path, error))?;
        let draft = takes::draft_in(folder).and_then(|mut draft| draft.write_all(svg.as_bytes()).map(|()| draft));
        takes::put_in_place(draft.map_err(|error| Error::at(path, error))?, path, arguments.force)?;
    }
    let mut out = BufWriter::new(out);
    match (arguments.json, arguments.csv) {
        (true, _) => report::json(&report, &mut out),
        (_, true) => report::csv(&report, &mut out),
        _ => report::summary(&report, arguments.verbose, &mut out),
    }?;
    Ok(out.flush()?)
}

pub fn open(input: &Input) -> Result<Take, Failure> {
    if input.passage_s().is_empty() {
        return Err(Failure::Usage("--to must be later than --from"));
    }
    Ok(Take::open(&input.files, !input.ignore_time_stamps)?)
}

pub fn wording(input: &Input) -> Wording {
    Wording {
        goal: Goal { speed: SpeedOfSound::at_celsius(input.temperature), ..Goal::default() },
        unit: input.units,
        ..Wording::default()
    }
}

/// A list with commas, or one file that has a comma in its name.
pub fn channels_in(take: &Take, list: &str) -> Result<Vec<usize>, Error> {
    let whole = take.find(list).map(|channels| vec![channels]);
    let found = whole.or_else(|_| list.split(',').map(|name| take.find(name.trim())).collect())?;
    Ok(found.into_iter().flatten().collect())
}

/// The reference, and each other listed channel once.
pub fn choose(take: &Take, input: &Input, listed: &[usize]) -> Result<(usize, Vec<usize>), Failure> {
    let reference =
        input.reference.as_ref().map_or(Ok(listed[0]), |wanted| take.find(wanted).map(|channels| channels.start))?;
    let others: Vec<usize> = (0..listed.len())
        .filter(|&at| listed[at] != reference && !listed[..at].contains(&listed[at]))
        .map(|at| listed[at])
        .collect();
    if others.is_empty() {
        Err(Failure::Usage("--channels needs two different channels, as in 1,2"))
    } else {
        Ok((reference, others))
    }
}

pub fn measure(
    take: &mut Take,
    reference: usize,
    others: &[usize],
    input: &Input,
    may_go_on: &dyn Fn() -> Result<(), Error>,
) -> Result<Vec<Pair>, Error> {
    let frames = take.frames().min((input.passage_s().end * take.rate.hz()) as u64);
    let bar = terminal::progress_bar("Measuring", frames, others.len());
    let pairs = takes::measure(take, reference, others, input.passage_s(), &input.settings(), &mut |frames| {
        bar.inc(frames);
        may_go_on()
    });
    drop(bar);
    take.warnings().iter().for_each(terminal::warn);
    pairs
}

fn advise(report: &Report, snare_s: &Range<f64>, kick_s: Option<&Range<f64>>) -> report::Advised {
    let figure_in = |passage_s: &Range<f64>| {
        let readings: Vec<Reading> = report.pairs[0]
            .readings
            .iter()
            .filter(|reading| !reading.is_repeat && passage_s.contains(&reading.time_s))
            .copied()
            .collect();
        let members =
            group_into_sources(&readings).into_iter().next()?.members.into_iter().map(|member| readings[member]);
        Drum::restored(members.map(|reading| Hit::from(&reading)), Sound::default()).figure()
    };
    let figures = [Some(snare_s), kick_s].map(|passage_s| passage_s.and_then(figure_in));
    // Advice has the lower channel on the left, whichever is the reference.
    let [reference, other] = report.pairs[0].channels;
    let sign = if reference < other { 1.0 } else { -1.0 };
    let from_the_left = |figure: Figure| Figure { delay: Delay { ms: sign * figure.delay.ms }, ..figure };
    let [snare, kick] = [0, 1].map(|drum| figures[drum].map(from_the_left).ok_or(Advice::Strike { drum }));
    let mut wording = report.wording.clone();
    let sides = [reference.min(other), reference.max(other)];
    if report.take.track_of(sides[0]).channels != (sides[0]..sides[1] + 1) || sides[0] + 1 != sides[1] {
        wording.names.mics = sides.map(|channel| format!("mic of {}", report.take.channel_name(channel)));
    }
    let is_outside = |passage_s: &Range<f64>| passage_s.end <= report.from_s || passage_s.start >= report.to_s();
    let instruction = match Advice::from_figures(snare, kick, &wording.goal) {
        Advice::Strike { drum } if [Some(snare_s), kick_s][drum].is_some_and(is_outside) => {
            let title = format!("The {} passage is outside the audio that was measured", wording.names.drum(drum));
            let (from, to) = (terminal::clock(report.from_s), terminal::clock(report.to_s()));
            Instruction::new(Tone::Listen, title, format!("That runs from {from} to {to}."))
        }
        Advice::Strike { drum: KICK } if kick_s.is_none() => {
            Instruction::new(Tone::Listen, "The kick is needed too", "Name a passage of it with --kick.")
        }
        Advice::Strike { drum } | Advice::StrikeAgain { drum } => {
            let title = format!("Too few {} hits to advise from", report.wording.names.drum(drum));
            Instruction::new(Tone::Listen, title, "Name a longer passage, with single hits.")
        }
        advice => wording.instruction(advice),
    };
    report::Advised { figures, instruction }
}
