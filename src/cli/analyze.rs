//! `equidist analyze`.

use super::CommandError;
use super::arguments::AnalyzeFlags;
use super::side_files::SideFiles;
use super::studying;
use equidist_core::alignment::ReadsPairs;
use equidist_core::distances::{LayoutChanges, Stands};
use equidist_takes::{read_setup, report};
use std::io::{BufWriter, Write};

pub fn run(arguments: &AnalyzeFlags, out: &mut impl Write) -> Result<(), CommandError> {
    let saved = arguments.compare.as_deref().map(read_setup).transpose()?;
    let take = studying::open(&arguments.input, false, None)?;
    take.check_measurable()?;
    let mut job = studying::job(&take, &arguments.input, &arguments.aim, &arguments.channels)?;
    let channels = if job.channels.is_empty() { take.songs[0].channels.len() } else { job.channels.len() };
    if arguments.snare.is_some() && channels > 2 {
        return Err(CommandError::Usage("advice is for two microphones; choose them with --channels"));
    }
    let lists_readings = arguments.json || arguments.csv || arguments.verbose;
    job.reads_pairs = if lists_readings || channels == 2 { ReadsPairs::Always } else { ReadsPairs::UnlessThereIsAKit };
    job.measures_distances = true;
    let side_files =
        SideFiles::begin(&take, arguments.plot.as_deref(), arguments.aim.save.as_deref(), arguments.force)?;
    let mut report = studying::report(take, &job, &arguments.input, || Ok(()))?;
    report.wording.goal.setup = arguments.setup;
    report.advice = report::advise(&report, [&arguments.snare, &arguments.kick].map(Option::as_ref));
    report.comparison = saved.map(|saved| LayoutChanges::of(&saved.layout, &report.layout(), Stands::MostlyUntouched));
    side_files.write(&report)?;
    let mut out = BufWriter::new(out);
    match (arguments.json, arguments.csv) {
        (true, _) => report::json(&report, &mut out),
        (_, true) => report::csv(&report, &mut out),
        _ => report::summary(&report, arguments.verbose, &mut out),
    }?;
    Ok(out.flush()?)
}
