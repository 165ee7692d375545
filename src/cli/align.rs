//! `equidist align`.

use super::arguments::AlignFlags;
use super::side_files::SideFiles;
use super::{CommandError, studying, terminal};
use equidist_core::alignment::Basis;
use equidist_core::display::counted;
use equidist_takes::report;
use equidist_takes::{Copies, Error, Written, printable, read_setup};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// With fewer, a stray hit or reading cannot be told from a good one.
const SURE_HITS: usize = 3;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Ctrl-C ends the work as an error does, so that the drafts are deleted on the way out.
fn may_go_on() -> Result<(), Error> {
    if INTERRUPTED.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}

pub fn run(arguments: &AlignFlags, out: &mut impl Write) -> Result<(), CommandError> {
    let take = studying::open(&arguments.input, true, arguments.out.as_deref())?;
    let mut job = studying::job(&take, &arguments.input, &arguments.aim, &[])?;
    job.source = arguments.source.map(|number| usize::from(number) - 1);
    job.setup = arguments.load.as_deref().map(read_setup).transpose()?;
    if job.setup.is_none() && job.by_hand.is_empty() {
        take.check_measurable()?;
    }
    ctrlc::set_handler(|| INTERRUPTED.store(true, Relaxed)).map_err(CommandError::unavailable)?;
    let folder = arguments.out.as_deref().filter(|_| !arguments.dry_run);
    let copies = folder.map(|folder| Copies::begin(&take, folder, arguments.float, arguments.force)).transpose()?;
    let side_files =
        SideFiles::begin(&take, arguments.plot.as_deref(), arguments.aim.save.as_deref(), arguments.force)?;
    let mut report = studying::report(take, &job, &arguments.input, may_go_on)?;
    let warned = report.take.warnings();
    let sources = report.study.origins.len();
    if let Some(number) = arguments.source.filter(|&number| usize::from(number) > sources.max(1)) {
        let cause = format!("there is no source {number}, as the take has {sources}; analyze --verbose lists them");
        return Err(Error::at(report.take.track_of(report.study.reference).path(), cause).into());
    } else if report.study.lacks_overheads && job.by_hand.is_empty() {
        return Err(
            Error::at(&arguments.input.files[0], format!("{}; nothing was written", report::UNCLEAR_KIT)).into()
        );
    }
    let frames = report.take.tracks.iter().map(|track| track.frames()).fold(0, u64::saturating_add);
    let bar = terminal::progress_bar("Writing", frames, 1);
    let progress = |frames| {
        bar.inc(frames);
        may_go_on()
    };
    let written = match copies {
        Some(copies) => copies.write(&mut report.take, &report.study.rows, arguments.changed_only, &progress)?,
        None => Vec::new(),
    };
    drop(bar);
    side_files.write(&report)?;
    // Damage after the passage that was measured has only now been met.
    report.take.warnings().iter().filter(|warning| !warned.contains(warning)).for_each(terminal::warn);
    warn_of_doubts(&report, &written);
    if arguments.json {
        return Ok(report::json_of_copies(&report, &written, out)?);
    } else if arguments.csv {
        return Ok(report::sheet(&report, out)?);
    }
    report::table(&report, out)?;
    match folder {
        Some(folder) => writeln!(out, "\nWrote {} to {}", counted(written.len(), "file"), printable(folder))?,
        None => writeln!(out, "\nThis was a dry run, and no copy was written.")?,
    }
    for (copy, container) in written.iter().filter_map(|copy| Some((copy, copy.converted_from?))) {
        writeln!(out, "{} is {} WAV, from {container}", printable(&copy.path), copy.encoding)?;
    }
    Ok(())
}

fn warn_of_doubts(report: &report::Report, written: &[Written]) {
    let evidence = if matches!(report.study.basis(), Basis::Attack(_)) { "reading" } else { "hit" };
    for (&channel, row) in &report.study.rows {
        if let Some(hits) = row.hits.filter(|&hits| row.skip.is_none() && hits < SURE_HITS) {
            let name = report.take.channel_name(channel);
            let count = counted(hits, evidence);
            terminal::warn(format!("{name}: its delay was measured on only {count}; check it by ear"));
        }
    }
    for copy in written.iter().filter(|copy| copy.clipped_samples > 0) {
        let name = printable(&copy.path);
        let count = counted(copy.clipped_samples as usize, "sample");
        terminal::warn(format!("{name}: {count} clipped; use --float to avoid that"));
    }
}
