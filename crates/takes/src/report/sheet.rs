//! The shifts as a sheet, to be typed into a DAW's track delays.

use super::Report;
use super::csv::{as_text, plain};
use super::json::rounded;
use super::table::polarity;
use equidist_core::display::rows;
use std::io::{self, Write};

const COLUMNS: [&str; 8] =
    ["channel", "track", "role", "delay_ms", "delay_samples", "polarity", "uncertainty_ms", "note"];

pub fn sheet(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS).map_err(plain)?;
    for (&channel, row) in &report.study.rows {
        let delay = row.shift.offset.delay;
        let notes: Vec<String> = row.skip.map(rows::why_it_stays).into_iter().chain(report.notes(row)).collect();
        let cells = [
            (channel + 1).to_string(),
            as_text(report.row_name(channel)),
            rows::role(row.role, |own| own + 1),
            rounded(delay.ms, 3).to_string(),
            rounded(delay.samples(report.take.rate), 1).to_string(),
            polarity(row.shift.offset.polarity).into(),
            row.uncertainty.map(|error| rounded(error.ms, 3).to_string()).unwrap_or_default(),
            notes.join("; "),
        ];
        table.write_record(cells).map_err(plain)?;
    }
    table.flush()
}
