//! The alignment for a person: a table for each group of tracks, and what else is to be said of some.

use super::Report;
use super::notes::NOTED_LOSS_DB;
use super::text::{self, CAUTION, STRONG, clock};
use crate::album::SongDifference;
use crate::{SongSet, printable};
use equidist_core::alignment::{Basis, Note, Row, SkipReason, TrackGroup};
use equidist_core::display::rows::{self, signed, why_it_stays};
use equidist_core::display::{capitalised, shortened};
use equidist_core::units::{Offset, Polarity};
use std::io::{self, Write};

pub const UNCLEAR_KIT: &str = "could not identify this kit's overheads; if it has any, name them with --overheads A,B";
const LONGEST_LABEL_CHARS: usize = 24;
const HEADS: [&str; 9] = ["", "Track", "Role", "Delay", "Error", "Samples", "Distance", "Polarity", "Loss in mono"];
const TO_THE_RIGHT: [usize; 5] = [0, 3, 4, 5, 6];

pub(super) fn polarity(polarity: Polarity) -> &'static str {
    if polarity == Polarity::Inverted { "Flipped" } else { "Normal" }
}

impl Report {
    pub(super) fn row_name(&self, channel: usize) -> String {
        let name = self.take.channel_name(channel);
        let label = self.take.label(channel).map(|label| shortened(&printable(label), LONGEST_LABEL_CHARS));
        label.filter(|label| !name.contains(label)).map_or(name.clone(), |label| format!("{name} ({label})"))
    }

    fn heading(&self, group: &TrackGroup) -> String {
        let usual = rows::heading(group.basis, &self.row_name(group.target));
        match group.basis {
            Basis::KitWithoutOverheads => format!("{usual} {}.", capitalised(UNCLEAR_KIT)),
            Basis::Attack(source) => match self.study.origins.get(source) {
                Some(origin) => {
                    let heard = origin.first_heard_s(&self.study.pairs);
                    let heard = heard.map(|time_s| format!(", first heard at {}", clock(time_s))).unwrap_or_default();
                    format!("Aligned on the attack of source {} of {}{heard}.", source + 1, self.study.origins.len())
                }
                None => "Nothing could be read, so nothing is moved. Run analyze to see why.".into(),
            },
            _ => usual,
        }
    }

    fn songs_heading(&self, section: &SongSet) -> String {
        let names: Vec<&str> = section.songs.iter().map(|&song| &self.take.songs[song].name[..]).collect();
        let songs = match &names[..] {
            [others @ .., last] if !others.is_empty() => {
                format!("{} and {last} are aligned together, and moved alike.", others.join(", "))
            }
            _ if section.change.is_none() => {
                format!("{} is aligned by itself, since other songs differ from it.", names.concat())
            }
            _ => format!("{} is aligned by itself.", names.concat()),
        };
        let cause = section.change.map(|(channel, change)| match change {
            SongDifference::Moved(by) => format!(
                " {} needs {} {} delay than in the other songs, so that microphone, its source or its reference has moved.",
                self.row_name(channel),
                self.span(by),
                if by.ms > 0.0 { "more" } else { "less" }
            ),
            SongDifference::Rewired => {
                format!(" {} has the opposite polarity in the other songs.", self.row_name(channel))
            }
        });
        capitalised(&songs) + &cause.unwrap_or_default()
    }

    /// Three cells, and then the figures or the reason why there are none.
    fn cells(&self, channel: usize, row: &Row) -> Vec<String> {
        let mut cells = vec![(channel + 1).to_string(), self.row_name(channel), rows::role(row.role, |own| own + 1)];
        let offset = row.shift.offset;
        let sums = row.sums_db();
        match (row.skip, sums) {
            (Some(reason @ SkipReason::InStep), Some([db, _])) => {
                cells.push(format!("{}, with a loss in mono of {} dB", why_it_stays(reason), signed(db.into(), 1)));
            }
            (Some(reason), _) => cells.push(why_it_stays(reason)),
            (None, _) => cells.extend([
                format!("{} ms", signed(offset.delay.ms, 2)),
                row.uncertainty.map(|error| format!("±{:.2}", error.ms.max(0.01))).unwrap_or_default(),
                self.samples(offset),
                self.wording.signed_length(offset.delay),
                polarity(offset.polarity).into(),
                sums.map(rows::sums).unwrap_or_default(),
            ]),
        }
        cells
    }

    fn samples(&self, offset: Offset) -> String {
        signed(offset.delay.samples(self.take.rate), 1).trim_end_matches(".0").into()
    }

    fn next_best(&self, channels: &[usize], out: &mut impl Write) -> io::Result<()> {
        let line = |&channel: &usize| {
            let mut cells = vec![String::new(), self.row_name(channel)];
            for (offset, db) in self.study.rows[&channel].next_best() {
                cells.push(format!("{} ms", signed(offset.delay.ms, 2)));
                cells.push(format!("{:<7} ({} dB)", polarity(offset.polarity), signed(db.into(), 1)));
            }
            cells
        };
        let lines: Vec<Vec<String>> = channels.iter().map(line).filter(|cells| cells.len() > 2).collect();
        if !lines.is_empty() {
            writeln!(out, "\nThe next best delays, with their loss in mono:")?;
        }
        text::columns(&lines, &[2, 4], out)?;
        let has_a_fuller_one = |row: &Row| {
            let own_db = row.sums_db().filter(|_| !row.notes.contains(&Note::SetByHand)).map(|[_, after]| after);
            own_db.is_some_and(|own_db| row.next_best().iter().any(|(_, db)| *db > own_db + NOTED_LOSS_DB))
        };
        if channels.iter().map(|channel| &self.study.rows[channel]).any(has_a_fuller_one) {
            writeln!(out, "Those that sum better were not chosen because they leave the attacks further apart.")?;
        }
        Ok(())
    }

    fn rows(&self, channels: &[usize], out: &mut impl Write) -> io::Result<()> {
        let rows = || channels.iter().map(|channel| (*channel, &self.study.rows[channel]));
        let columns = if rows().any(|(_, row)| row.skip.is_none()) { HEADS.len() } else { 3 };
        let mut heads: Vec<String> = HEADS[..columns].iter().map(|head| head.to_string()).collect();
        heads.push(String::new());
        let lines: Vec<_> = [heads].into_iter().chain(rows().map(|(channel, row)| self.cells(channel, row))).collect();
        writeln!(out)?;
        text::columns(&lines, &TO_THE_RIGHT, out)?;
        self.next_best(channels, out)?;
        let notes = rows().flat_map(|(channel, row)| self.notes(row).into_iter().map(move |note| (channel, note)));
        self.print_notes(&notes.collect::<Vec<_>>(), out)
    }

    fn print_notes(&self, notes: &[(usize, String)], out: &mut impl Write) -> io::Result<()> {
        if !notes.is_empty() {
            writeln!(out)?;
        }
        for (channel, note) in notes {
            writeln!(out, "{CAUTION}{}:{CAUTION:#} {note}.", self.row_name(*channel))?;
        }
        Ok(())
    }

    fn section(&self, section: &SongSet, out: &mut impl Write) -> io::Result<()> {
        if self.take.songs.len() > 1 {
            writeln!(out, "{STRONG}{}{STRONG:#}\n", self.songs_heading(section))?;
        }
        let is_alone = |channel: &usize| section.groups.iter().all(|group| !group.tracks.contains(channel));
        let alone: Vec<usize> = section.channels.iter().copied().filter(is_alone).collect();
        let mut tables: Vec<(String, &[usize])> =
            section.groups.iter().map(|group| (self.heading(group), &group.tracks[..])).collect();
        if !alone.is_empty() {
            let heading =
                if tables.is_empty() { "No tracks need to be aligned with one another." } else { "Other tracks:" };
            tables.push((heading.into(), &alone));
        }
        for (at, (heading, channels)) in tables.into_iter().enumerate() {
            writeln!(out, "{}{STRONG}{heading}{STRONG:#}", if at > 0 { "\n" } else { "" })?;
            self.rows(channels, out)?;
        }
        Ok(())
    }
}

pub fn table(report: &Report, out: &mut impl Write) -> io::Result<()> {
    for (at, section) in report.study.sections.iter().enumerate() {
        if at > 0 {
            writeln!(out)?;
        }
        report.section(section, out)?;
    }
    // Each microphone has one row for all its songs, but may drift in any of them.
    let has_no_row = |channel: &usize| report.study.sections.iter().all(|own| !own.channels.contains(channel));
    let others = report.study.rows.iter().filter(|(channel, _)| has_no_row(channel));
    let notes = others.filter_map(|(&channel, row)| Some((channel, report.unsteadiness(row.unsteadiness.as_ref()?))));
    report.print_notes(&notes.collect::<Vec<_>>(), out)
}
