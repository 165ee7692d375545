//! `equidist analyze`.

use super::arguments::{Analyze, Input};
use super::report::{self, Report};
use super::{Failure, terminal};
use crate::display::Wording;
use crate::guide::Goal;
use crate::takes::{self, Error, Pair, Take};
use crate::units::SpeedOfSound;
use std::io::{BufWriter, Write};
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
    report.advice = report::advise(&report, [&arguments.snare, &arguments.kick].map(Option::as_ref));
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
