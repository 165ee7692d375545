//! The report for a person.

use super::text::{CAUTION, STRONG, clock};
use super::{Report, source_name};
use equidist_core::alignment::{Origin, Pair};
use equidist_core::analysis::{Material, Reason};
use equidist_core::display::{capitalised, counted};
use equidist_core::units::{Offset, Polarity};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// The rest are listed with `--verbose`.
const MOST_SOURCES: usize = 6;

pub fn summary(report: &Report, is_verbose: bool, out: &mut impl Write) -> io::Result<()> {
    if !report.study.pairs.is_empty() {
        readings(report, is_verbose, out)?;
        writeln!(out)?;
    }
    super::table(report, out)?;
    super::distances::distances(report, out)
}

fn readings(report: &Report, is_verbose: bool, out: &mut impl Write) -> io::Result<()> {
    let take = &report.take;
    let reference = report.study.reference;
    let name = |channel: usize| format!("channel {} ({})", channel + 1, take.channel_name(channel));
    let measured = if let [only] = &report.study.pairs[..] {
        name(only.channels[1])
    } else {
        counted(report.study.pairs.len(), "channel")
    };
    let from = clock(report.from_s);
    let to = clock(report.to_s());
    writeln!(
        out,
        "{} against {}, from {from} to {to} at {} Hz",
        capitalised(&measured),
        name(reference),
        take.rate.hz()
    )?;
    let has_drums = drums(report, out)?;
    if has_drums && !is_verbose {
        return doubts(report, true, out);
    } else if !is_verbose && report.study.rows.values().any(|row| row.unsteadiness.is_some()) {
        // Each stretch of an offset that moves would be listed as a source.
        return Ok(());
    } else if is_verbose {
        (0..report.study.pairs.len()).try_for_each(|pair| every_reading(report, pair, out))?;
    }
    let shown = if is_verbose { usize::MAX } else { MOST_SOURCES };
    for (index, origin) in report.study.origins.iter().enumerate().take(shown) {
        let first = origin.first_heard_s(&report.study.pairs).map(|time_s| format!(", first at {}", clock(time_s)));
        write!(out, "\n{STRONG}{}{STRONG:#}{}", capitalised(&source_name(index)), first.unwrap_or_default())?;
        if report.study.pairs.len() == 1 { one_pair(report, origin, out) } else { arrival_order(report, origin, out) }?;
    }
    if report.study.origins.is_empty() {
        writeln!(out, "\n{STRONG}No reading.{STRONG:#}")?;
        if report.study.pairs.len() > 1 {
            writeln!(out, "The cause may lie in the reference, {}. Choose another with --reference.", name(reference))?;
        }
    } else if report.study.origins.len() > shown {
        writeln!(out, "\nAnd {}, which --verbose lists.", counted(report.study.origins.len() - shown, "more source"))?;
    }
    doubts(report, false, out)
}

fn one_pair(report: &Report, origin: &Origin, out: &mut impl Write) -> io::Result<()> {
    for (pair, source) in origin.heard(&report.study.pairs) {
        let place = place(report, pair, source.offset);
        let spread = report.wording.length(source.spread);
        writeln!(out, ": {STRONG}{place}{STRONG:#}, polarity {}", source.offset.polarity.name())?;
        let samples = source.offset.delay.samples(report.take.rate);
        let ms = source.offset.delay.ms;
        let count =
            if origin.readings == 0 { "the take as a whole".into() } else { counted(origin.readings, "reading") };
        writeln!(out, "  {samples:+.2} samples, {ms:+.3} ms, spread {spread}, from {count}")?;
    }
    Ok(())
}

fn arrival_order(report: &Report, origin: &Origin, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, ", from {}, nearest microphone first:", counted(origin.readings, "reading"))?;
    for (channel, Offset { delay, polarity }) in report.arrivals(origin) {
        let offset =
            if channel == report.study.reference { "reference".into() } else { report.wording.signed_length(delay) };
        let polarity = if polarity == Polarity::Inverted { ", inverted" } else { "" };
        writeln!(out, "  {offset:>10}  {:>3}  {}{polarity}", channel + 1, report.take.channel_name(channel))?;
    }
    for (pair, _) in report.study.pairs.iter().zip(&origin.sources).filter(|(_, source)| source.is_none()) {
        let channel = pair.channels[1];
        writeln!(out, "  {:>10}  {:>3}  {}", "not read", channel + 1, report.take.channel_name(channel))?;
    }
    Ok(())
}

fn every_reading(report: &Report, index: usize, out: &mut impl Write) -> io::Result<()> {
    let pair = &report.study.pairs[index];
    writeln!(out, "\nChannel {} against {}", pair.channels[1] + 1, pair.channels[0] + 1)?;
    writeln!(out, "      time  kind           offset   samples        ms  polarity  accuracy")?;
    let read = pair.readings.iter().zip(report.owners(index)).map(|(reading, owner)| {
        let kind = reading.kind.name();
        let offset = report.wording.signed_length(reading.offset.delay);
        let polarity = reading.offset.polarity.name();
        let samples = reading.offset.delay.samples(report.take.rate);
        let ms = reading.offset.delay.ms;
        let percent = 100.0 * reading.accuracy;
        let source = owner.map_or("stray".into(), source_name);
        (
            reading.time_s,
            format!("{kind:<9}  {offset:>10}  {samples:>+8.2}  {ms:>+8.3}  {polarity:<8}  {percent:>7.0}%  {source}"),
        )
    });
    let withheld = pair
        .withheld
        .iter()
        .map(|withheld| (withheld.time_s, format!("{CAUTION}not read{CAUTION:#}   {}", withheld.reason.cause())));
    let mut rows: Vec<(f64, String)> = read.chain(withheld).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.iter().try_for_each(|(time_s, row)| writeln!(out, "{:>10}  {row}", clock(*time_s)))
}

/// Beside drums that were read, hits that were not are nothing to act on.
fn doubts(report: &Report, has_drums: bool, out: &mut impl Write) -> io::Result<()> {
    let mut reasons: BTreeMap<Reason, (usize, BTreeSet<usize>)> = BTreeMap::new();
    let mut warnings: BTreeMap<_, BTreeSet<usize>> = BTreeMap::new();
    for pair in &report.study.pairs {
        for withheld in pair
            .withheld
            .iter()
            .filter(|withheld| !has_drums && pair.fault.is_none_or(|fault| fault == withheld.reason))
        {
            let (count, channels) = reasons.entry(withheld.reason).or_default();
            *count += 1;
            channels.insert(pair.channels[1]);
        }
        for warning in &pair.warnings {
            warnings.entry(warning).or_default().insert(pair.channels[1]);
        }
    }
    // The warning says the same.
    reasons.remove(&Reason::IdenticalChannels);
    let on = |channels: &BTreeSet<usize>| match report.study.pairs.len() {
        1 => String::new(),
        _ => format!(
            " on channel {}",
            channels.iter().map(|channel| (channel + 1).to_string()).collect::<Vec<_>>().join(", ")
        ),
    };
    if !reasons.is_empty() || !warnings.is_empty() {
        writeln!(out)?;
    } else if report.study.origins.is_empty() && !has_drums {
        writeln!(out, "This passage has no drum hit, and no sustained sound that is long enough to measure.")?;
    }
    for (reason, (count, channels)) in reasons {
        writeln!(
            out,
            "{CAUTION}{} could not be measured{}:{CAUTION:#} {}. {}",
            counted(count, "sound"),
            on(&channels),
            reason.cause(),
            reason.cure(Material::Recording)
        )?;
    }
    warnings.iter().try_for_each(|(warning, channels)| {
        writeln!(out, "{CAUTION}Warning{}:{CAUTION:#} {}. {}", on(channels), warning.cause(), warning.cure())
    })
}

/// Says whether any had a figure.
fn drums(report: &Report, out: &mut impl Write) -> io::Result<bool> {
    let ([pair], wording) = (&report.study.pairs[..], &report.wording) else { return Ok(false) };
    let mut figures = pair.drums;
    if let Some(advised) = &report.advice {
        figures[..2].copy_from_slice(&advised.figures);
    }
    let has_drums = figures[..2].iter().any(Option::is_some);
    for (drum, figure) in figures.into_iter().enumerate().filter(|_| has_drums) {
        let name = format!("{}{:<7}", if drum == 0 { "\n" } else { "" }, capitalised(&wording.names.drum(drum)));
        match figure {
            Some(figure) => writeln!(
                out,
                "{STRONG}{name} {}{STRONG:#}, polarity {} (±{}, {})",
                place(report, pair, figure.offset),
                figure.offset.polarity.name(),
                wording.length(figure.uncertainty),
                counted(figure.hits, "hit")
            )?,
            None if drum < 2 => {
                writeln!(out, "{name} not read: it was not played, is not clear, or cannot be told from another drum")?
            }
            None => {}
        }
    }
    if let Some(instruction) = report.advice.as_ref().map(|advised| &advised.instruction) {
        writeln!(out)?;
        for title in std::iter::once(&instruction.title).chain(&instruction.second_title) {
            writeln!(out, "{STRONG}{title}.{STRONG:#}")?;
        }
        writeln!(out, "{}", instruction.detail)?;
    }
    Ok(has_drums)
}

fn place(report: &Report, pair: &Pair, offset: Offset) -> String {
    let length = report.wording.length(offset.delay);
    let farther = pair.channels[usize::from(offset.delay.ms > 0.0)] + 1;
    if length.starts_with("0.0") { "centred".into() } else { format!("channel {farther} is {length} farther") }
}
