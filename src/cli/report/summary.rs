//! The report for a person.

use super::{Advised, Report, source_name};
use crate::analysis::Reason;
use crate::cli::terminal::{CAUTION, STRONG, clock, counted};
use crate::display::capitalised;
use crate::takes::Origin;
use crate::units::Polarity;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// The rest are listed with `--verbose`.
const MOST_SOURCES: usize = 6;

pub fn summary(report: &Report, is_verbose: bool, out: &mut impl Write) -> io::Result<()> {
    let (take, reference) = (&report.take, report.pairs[0].channels[0]);
    let name = |channel: usize| format!("channel {} ({})", channel + 1, take.channel_name(channel));
    let measured =
        if let [only] = &report.pairs[..] { name(only.channels[1]) } else { counted(report.pairs.len(), "channel") };
    let (from, to) = (clock(report.from_s), clock(report.to_s()));
    writeln!(
        out,
        "{} against {}, from {from} to {to} at {} Hz",
        capitalised(&measured),
        name(reference),
        take.rate.hz()
    )?;
    if is_verbose {
        (0..report.pairs.len()).try_for_each(|pair| every_reading(report, pair, out))?;
    }
    let shown = if is_verbose { usize::MAX } else { MOST_SOURCES };
    for (index, origin) in report.origins.iter().enumerate().take(shown) {
        write!(
            out,
            "\n{STRONG}{}{STRONG:#}, first at {}",
            capitalised(&source_name(index)),
            clock(origin.first_heard_s(&report.pairs))
        )?;
        if report.pairs.len() == 1 { one_pair(report, origin, out) } else { arrival_order(report, origin, out) }?;
    }
    if report.origins.is_empty() {
        writeln!(out, "\n{STRONG}No reading.{STRONG:#}")?;
        if report.pairs.len() > 1 {
            writeln!(out, "The fault may be the reference's, {}. Choose another with --reference.", name(reference))?;
        }
    } else if report.origins.len() > shown {
        writeln!(out, "\nAnd {}, which --verbose lists.", counted(report.origins.len() - shown, "more source"))?;
    }
    doubts(report, out)?;
    report.advice.as_ref().map_or(Ok(()), |advised| advice(report, advised, out))
}

fn one_pair(report: &Report, origin: &Origin, out: &mut impl Write) -> io::Result<()> {
    for (pair, source) in origin.heard(&report.pairs) {
        let (length, spread) = (report.wording.length(source.delay), report.wording.length(source.spread));
        let farther = pair.channels[usize::from(source.delay.ms > 0.0)] + 1;
        let place =
            if length.starts_with("0.0") { "centred".into() } else { format!("channel {farther} is {length} farther") };
        writeln!(out, ": {STRONG}{place}{STRONG:#}, polarity {}", source.polarity.name())?;
        let (samples, ms, count) =
            (source.delay.samples(report.take.rate), source.delay.ms, counted(origin.readings, "reading"));
        writeln!(out, "  {samples:+.2} samples, {ms:+.3} ms, spread {spread}, from {count}")?;
    }
    Ok(())
}

fn arrival_order(report: &Report, origin: &Origin, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, ", from {}, nearest microphone first:", counted(origin.readings, "reading"))?;
    for (channel, delay, polarity) in report.arrivals(origin) {
        let offset = if channel == report.pairs[0].channels[0] {
            "reference".into()
        } else {
            report.wording.signed_length(delay)
        };
        let polarity = if polarity == Polarity::Inverted { ", inverted" } else { "" };
        writeln!(out, "  {offset:>10}  {:>3}  {}{polarity}", channel + 1, report.take.channel_name(channel))?;
    }
    for (pair, _) in report.pairs.iter().zip(&origin.sources).filter(|(_, source)| source.is_none()) {
        let channel = pair.channels[1];
        writeln!(out, "  {:>10}  {:>3}  {}", "not read", channel + 1, report.take.channel_name(channel))?;
    }
    Ok(())
}

fn every_reading(report: &Report, index: usize, out: &mut impl Write) -> io::Result<()> {
    let pair = &report.pairs[index];
    writeln!(out, "\nChannel {} against {}", pair.channels[1] + 1, pair.channels[0] + 1)?;
    writeln!(out, "      time  kind           offset   samples        ms  polarity  accuracy")?;
    let read = pair.readings.iter().zip(report.owners(index)).map(|(reading, owner)| {
        let (kind, offset, polarity) =
            (reading.kind.name(), report.wording.signed_length(reading.delay), reading.polarity.name());
        let (samples, ms, percent) =
            (reading.delay.samples(report.take.rate), reading.delay.ms, 100.0 * reading.accuracy);
        let source = owner.map_or("stray".into(), source_name);
        (
            reading.time_s,
            format!("{kind:<9}  {offset:>10}  {samples:>+8.2}  {ms:>+8.3}  {polarity:<8}  {percent:>7.0}%  {source}"),
        )
    });
    let withheld = pair
        .withheld
        .iter()
        .map(|withheld| (withheld.time_s, format!("{CAUTION}withheld{CAUTION:#}   {}", withheld.reason.cause())));
    let mut rows: Vec<(f64, String)> = read.chain(withheld).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows.iter().try_for_each(|(time_s, row)| writeln!(out, "{:>10}  {row}", clock(*time_s)))
}

fn doubts(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let mut reasons: BTreeMap<Reason, (usize, BTreeSet<usize>)> = BTreeMap::new();
    let mut warnings: BTreeMap<_, BTreeSet<usize>> = BTreeMap::new();
    for pair in &report.pairs {
        for withheld in &pair.withheld {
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
    let on = |channels: &BTreeSet<usize>| match report.pairs.len() {
        1 => String::new(),
        _ => format!(
            " on channel {}",
            channels.iter().map(|channel| (channel + 1).to_string()).collect::<Vec<_>>().join(", ")
        ),
    };
    if !reasons.is_empty() || !warnings.is_empty() {
        writeln!(out)?;
    } else if report.origins.is_empty() {
        writeln!(out, "The passage holds no hit, and no sustained sound that is long enough.")?;
    }
    for (reason, (count, channels)) in reasons {
        writeln!(
            out,
            "{CAUTION}Withheld {}{}:{CAUTION:#} {}. {}",
            counted(count, "time"),
            on(&channels),
            reason.cause(),
            reason.cure()
        )?;
    }
    warnings.iter().try_for_each(|(warning, channels)| {
        writeln!(out, "{CAUTION}Warning{}:{CAUTION:#} {}. {}", on(channels), warning.cause(), warning.cure())
    })
}

fn advice(report: &Report, advised: &Advised, out: &mut impl Write) -> io::Result<()> {
    writeln!(out)?;
    for (drum, figure) in advised.figures.iter().enumerate().filter_map(|(drum, figure)| Some((drum, (*figure)?))) {
        let (name, offset) =
            (capitalised(&report.wording.names.drum(drum)), report.wording.signed_length(figure.delay));
        writeln!(
            out,
            "{name}: {offset}, spread {}, from {}",
            report.wording.length(figure.spread),
            counted(figure.hits, "hit")
        )?;
    }
    writeln!(out, "{STRONG}{}.{STRONG:#} {}", advised.instruction.title, advised.instruction.detail)
}
