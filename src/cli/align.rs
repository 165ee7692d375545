//! `equidist align`.

use super::Failure;
use super::analyze::{channels_in, choose, measure, open, wording};
use super::arguments::Align;
use super::terminal::{self, STRONG};
use crate::display::{Wording, counted};
use crate::takes::{self, Copies, Error, Grouping, Origin, Pair, Take, Treatment, Written, printable};
use crate::units::{Delay, Polarity};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// With fewer, a stray reading cannot be told from a good one.
const SURE_READINGS: usize = 3;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Ctrl-C ends the work as an error does, so that the drafts are deleted on the way out.
fn may_go_on() -> Result<(), Error> {
    if INTERRUPTED.load(Relaxed) { Err(Error::Interrupted) } else { Ok(()) }
}

pub fn run(arguments: &Align, out: &mut impl Write) -> Result<(), Failure> {
    let mut take = open(&arguments.input)?;
    let lists = |lists: &[String]| lists.iter().map(|list| channels_in(&take, list)).collect::<Result<Vec<_>, _>>();
    let grouping = Grouping {
        splits_stereo: arguments.split,
        links: lists(&arguments.link)?,
        skipped: lists(&arguments.skip)?.concat(),
    };
    if grouping.links.iter().any(|link| link.len() < 2) {
        return Err(Failure::Usage("--link needs two or more, joined by commas, as in OH.L,OH.R"));
    }
    let (reference, others) = choose(&take, &arguments.input, &(0..take.channel_count()).collect::<Vec<_>>())?;
    let copies = Copies::check(&take, &arguments.out, arguments.force)?;
    ctrlc::set_handler(|| INTERRUPTED.store(true, Relaxed)).map_err(Failure::unavailable)?;
    let pairs = measure(&mut take, reference, &others, &arguments.input, &may_go_on)?;
    let origins = takes::origins(&pairs);
    let origin = origins.get(usize::from(arguments.source) - 1);
    if origin.is_none() && arguments.source > 1 {
        let cause =
            format!("there is no source {}, as the take has {}; analyze lists them", arguments.source, origins.len());
        return Err(Error::at(&take.track_of(reference).path, cause).into());
    }
    let treatments = takes::plan(&take, reference, &pairs, origin, &grouping);
    let frames = take.tracks.iter().filter_map(|track| track.file.description.frames).fold(0, u64::saturating_add);
    let bar = terminal::progress_bar("Writing", frames, 2);
    let written = copies.write(&take, &treatments, arguments.float, &mut |frames| {
        bar.inc(frames);
        may_go_on()
    })?;
    drop(bar);
    let readings = fresh_readings(&take, &pairs, origin);
    warn_of_doubts(&take, &treatments, &readings, &written);
    match origin {
        Some(origin) => writeln!(
            out,
            "Aligned for source {} of {}, first heard at {}.",
            arguments.source,
            origins.len(),
            terminal::clock(origin.first_heard_s(&pairs))
        ),
        None => writeln!(out, "Nothing could be read, so nothing was moved. analyze says why."),
    }?;
    Ok(describe(&take, &treatments, &readings, &written, &wording(&arguments.input), out)?)
}

/// For each channel, how many readings its delay rests on. Repeats are no further evidence.
fn fresh_readings(take: &Take, pairs: &[Pair], origin: Option<&Origin>) -> Vec<usize> {
    let mut readings = vec![0; take.channel_count()];
    for (pair, source) in origin.into_iter().flat_map(|origin| origin.heard(pairs)) {
        readings[pair.channels[1]] =
            source.members.iter().filter(|&&member| !pair.readings[member].is_repeat).count().max(1);
    }
    readings
}

fn warn_of_doubts(take: &Take, treatments: &[Treatment], readings: &[usize], written: &[Written]) {
    for (track, copy) in take.tracks.iter().zip(written) {
        // Damage after the passage that was measured has only now been met.
        if let (None, Some(damage)) = (track.file.damage, copy.damage) {
            terminal::warn(format!("{}: {damage}", track.name()));
        }
    }
    for (channel, (treatment, &count)) in treatments.iter().zip(readings).enumerate() {
        if matches!(treatment, Treatment::Moved(_)) && (1..SURE_READINGS).contains(&count) {
            let (name, count) = (take.channel_name(channel), counted(count, "reading"));
            terminal::warn(format!("{name}: its move rests on only {count}; check it by ear"));
        }
    }
    for copy in written.iter().filter(|copy| copy.clipped_samples > 0) {
        let (name, count) = (printable(&copy.path), counted(copy.clipped_samples as usize, "sample"));
        terminal::warn(format!("{name}: {count} clipped; use --float to avoid that"));
    }
}

fn describe(
    take: &Take,
    treatments: &[Treatment],
    readings: &[usize],
    written: &[Written],
    wording: &Wording,
    out: &mut impl Write,
) -> std::io::Result<()> {
    for (track, copy) in take.tracks.iter().zip(written) {
        let container = track.file.description.container;
        let converted = if container == "WAV" { String::new() } else { format!(", from {container}") };
        writeln!(out, "\n{STRONG}{}{STRONG:#}  {} WAV{converted}", printable(&copy.path), copy.encoding)?;
        for channel in track.channels.clone() {
            let done = match treatments[channel] {
                Treatment::Reference => "unchanged: the reference".into(),
                Treatment::WithReference => "unchanged: it stays with the reference".into(),
                Treatment::Skipped => "unchanged: skipped".into(),
                Treatment::NoReading => "unchanged: no trustworthy reading".into(),
                Treatment::OtherSource => "unchanged: it was read for other sources only; see --source".into(),
                Treatment::Moved(shift) => format!(
                    "moved {:.2} samples ({}) {}{}, {}",
                    shift.samples.abs(),
                    wording.length(Delay::from_samples(shift.samples, take.rate)),
                    if shift.samples > 0.0 { "earlier" } else { "later" },
                    if shift.polarity == Polarity::Inverted { ", polarity flipped" } else { "" },
                    match readings[channel] {
                        0 => "unread itself, with its partner".into(),
                        count => format!("from {}", counted(count, "reading")),
                    }
                ),
            };
            writeln!(out, "  channel {}, {}: {done}", channel + 1, take.channel_name(channel))?;
        }
    }
    Ok(())
}
