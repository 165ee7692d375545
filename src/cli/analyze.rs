//! `equidist analyze`.

use super::Failure;
use super::arguments::Analyze;
use super::studying::{self, Plot};
use equidist_takes::report;
use std::io::{BufWriter, Write};

pub fn run(arguments: &Analyze, out: &mut impl Write) -> Result<(), Failure> {
    let take = studying::open(&arguments.input)?;
    let mut job = studying::job(&take, &arguments.input, &arguments.aim, &arguments.channels)?;
    if arguments.snare.is_some() && job.channels.len() > 2 {
        return Err(Failure::Usage("advice is for two microphones; choose them with --channels"));
    }
    let lists_readings = arguments.json || arguments.csv || arguments.verbose;
    job.wants_pairs = [lists_readings || job.channels.len() == 2, true];
    let plot = Plot::begin(&take, arguments.plot.as_deref(), arguments.force)?;
    let mut report = studying::report(take, &job, &arguments.input, || Ok(()))?;
    report.wording.goal.setup = arguments.setup;
    report.advice = report::advise(&report, [&arguments.snare, &arguments.kick].map(Option::as_ref));
    plot.map(|plot| plot.draw(&report)).transpose()?;
    let mut out = BufWriter::new(out);
    match (arguments.json, arguments.csv) {
        (true, _) => report::json(&report, &mut out),
        (_, true) => report::csv(&report, &mut out),
        _ => report::summary(&report, arguments.verbose, &mut out),
    }?;
    Ok(out.flush()?)
}
