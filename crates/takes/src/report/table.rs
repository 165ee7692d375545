//! The alignment for a person: a row for each track, and what else is to be said of some.

use super::Report;
use super::text::{self, CAUTION, STRONG, clock};
use crate::{Basis, printable};
use equidist_core::alignment::{Row, Stay, Unsteadiness};
use equidist_core::display::rows::{self, signed};
use equidist_core::display::{capitalised, shortened};
use equidist_core::units::{Delay, Polarity};
use std::io::{self, Write};

pub const UNCLEAR_KIT: &str = "this is a drum kit, but its overheads cannot be told; name them with --overheads A,B";
const LONGEST_LABEL_CHARS: usize = 24;
const MOST_JUMPS: usize = 3;

impl Report {
    pub(super) fn row_name(&self, row: usize) -> String {
        let channel = self.study.channels[row];
        let name = self.take.channel_name(channel);
        let label = self.take.label(channel).map(|label| shortened(&printable(label), LONGEST_LABEL_CHARS));
        label.filter(|label| !name.contains(label)).map_or(name.clone(), |label| format!("{name} ({label})"))
    }

    fn span(&self, delay: Delay) -> String {
        format!("{:.2} ms ({})", delay.ms.abs(), self.wording.length(delay))
    }

    pub(super) fn notes(&self, row: &Row) -> Vec<String> {
        let at = |time_s: f64| clock(self.from_s + time_s);
        let way = |by: Delay| if by.ms > 0.0 { "later" } else { "earlier" };
        let unsteadiness = row.unsteadiness.as_ref().map(|found| match found {
            Unsteadiness::Drift { ppm, by, from_s, to_s } => format!(
                "it drifts by {:.0} ppm, {:.2} ms {} from {} to {}, as when two recorders' clocks differ. No one shift fits it throughout",
                ppm.abs(), by.ms.abs(), way(*by), at(*from_s), at(*to_s)
            ),
            Unsteadiness::Jumps(jumps) => {
                let jump = |&(time_s, by): &(f64, Delay)| {
                    format!("{:.0} samples ({:.2} ms) {} at {}", by.samples(self.take.rate).abs(), by.ms.abs(), way(by), at(time_s))
                };
                let mut listed: Vec<String> = jumps.iter().take(MOST_JUMPS).map(jump).collect();
                listed.extend((jumps.len() > MOST_JUMPS).then(|| format!("and {} more times", jumps.len() - MOST_JUMPS)));
                format!("it jumps {}. Samples were lost, or something moved", listed.join(", "))
            }
            Unsteadiness::Wander { by, earliest_at_s, latest_at_s } => format!(
                "it wanders by {}, earliest at {} and latest at {}, as when a player moves",
                self.span(*by), at(*earliest_at_s), at(*latest_at_s)
            ),
        });
        let treble = row.treble_cost.map(|(apart, cost_db)| {
            format!("its attack ends {:.2} ms from the reference's, which costs {cost_db:.1} dB above 2 kHz. --phase may give both", apart.ms.abs())
        });
        let phase = row.shift.phase.as_ref().map(|phase| {
            format!(
                "its phase is corrected by frequency, with pre-ringing at {} dB",
                signed(phase.pre_ringing_db.into(), 0)
            )
        });
        let loss_db = row.sums_db().map(|[before, after]| before - after).filter(|loss_db| *loss_db > 0.05);
        let loss =
            loss_db.map(|loss_db| format!("lining up its attack costs {loss_db:.1} dB of the sum. --skip leaves it"));
        [treble, loss, phase, unsteadiness].into_iter().flatten().collect()
    }

    fn heading(&self) -> String {
        let reference = self.take.channel_name(self.study.reference);
        match self.study.basis {
            Basis::Kit => "A kit: each close microphone meets the overheads on its own drum.".into(),
            Basis::UnclearKit => format!("{}.", capitalised(UNCLEAR_KIT)),
            Basis::Overheads => "A pair of overheads, aligned on the snare.".into(),
            Basis::Sum => format!("Aligned for the fullest sum with {reference}."),
            Basis::Attack(source) => match self.study.origins.get(source) {
                Some(origin) => {
                    let heard = origin
                        .first_heard_s(&self.study.pairs)
                        .map(|time_s| format!(", first heard at {}", clock(time_s)));
                    format!(
                        "Aligned on the attack of source {} of {}{}.",
                        source + 1,
                        self.study.origins.len(),
                        heard.unwrap_or_default()
                    )
                }
                None => "Nothing could be read, so nothing is moved. analyze says why.".into(),
            },
        }
    }

    /// Three cells, and then three figures or the reason why there are none.
    fn cells(&self, place: usize, row: &Row) -> Vec<String> {
        let number_of = |row: usize| self.study.channels[row] + 1;
        let mut cells = vec![number_of(place).to_string(), self.row_name(place), rows::role(row.role, number_of)];
        let (offset, sums) = (row.shift.offset, row.sums_db());
        match row.stay {
            Some(stay) => {
                let sum =
                    sums.filter(|_| stay == Stay::InStep).map(|[db, _]| format!(", at {} dB", signed(db.into(), 1)));
                cells.push(format!(
                    "unchanged: {}{}",
                    self.wording.why_it_stays(stay, row.role),
                    sum.unwrap_or_default()
                ))
            }
            None => cells.extend([
                format!("{} ms", signed(offset.delay.ms, 2)),
                self.wording.signed_length(offset.delay),
                if offset.polarity == Polarity::Inverted { "flipped" } else { "kept" }.into(),
                sums.map(rows::sums).unwrap_or_default(),
            ]),
        }
        cells
    }
}

pub fn table(report: &Report, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "{STRONG}{}{STRONG:#}", report.heading())?;
    if report.study.rows.is_empty() {
        return Ok(());
    }
    let heads = ["", "Track", "What it is", "Later by", "", "Polarity", "Sum"].map(String::from).to_vec();
    let rows = report.study.rows.iter().enumerate();
    let lines: Vec<Vec<String>> =
        [heads].into_iter().chain(rows.clone().map(|(at, row)| report.cells(at, row))).collect();
    writeln!(out)?;
    text::columns(&lines, &[0, 3, 4], out)?;
    let notes: Vec<_> = rows.flat_map(|(at, row)| report.notes(row).into_iter().map(move |note| (at, note))).collect();
    if !notes.is_empty() {
        writeln!(out)?;
    }
    notes.into_iter().try_for_each(|(at, note)| writeln!(out, "{CAUTION}{}:{CAUTION:#} {note}.", report.row_name(at)))
}
