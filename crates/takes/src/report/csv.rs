//! Every reading as a row for a spreadsheet.

use super::{Report, source_name};
use std::io::{self, Write};

const COLUMNS: &str = "first,first_name,second,second_name,time_s,kind,source,delay_samples,latency_ms,offset_cm,offset_in,polarity,accuracy";

/// A spreadsheet would run a cell that starts like a formula.
pub(super) fn as_text(name: String) -> String {
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}

/// The crate's own conversion would hide a closed pipe.
pub(super) fn plain(error: csv::Error) -> io::Error {
    if let csv::ErrorKind::Io(error) = error.into_kind() { error } else { io::ErrorKind::InvalidData.into() }
}

pub fn csv(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(COLUMNS.split(',')).map_err(plain)?;
    for (index, pair) in report.study.pairs.iter().enumerate() {
        let channels =
            pair.channels.map(|channel| [(channel + 1).to_string(), as_text(report.take.channel_name(channel))]);
        for (reading, owner) in pair.readings.iter().zip(report.owners(index)) {
            let offset_cm = reading.offset.delay.cm(report.wording.goal.speed);
            let cells = [
                format!("{:.4}", reading.time_s),
                reading.kind.name().into(),
                owner.map(source_name).unwrap_or_default(),
                format!("{:.3}", reading.offset.delay.samples(report.take.rate)),
                format!("{:.5}", reading.offset.delay.ms),
                format!("{offset_cm:.3}"),
                format!("{:.3}", offset_cm / equidist_core::units::CM_PER_INCH),
                reading.offset.polarity.name().into(),
                format!("{:.2}", reading.accuracy),
            ];
            table.write_record(channels.as_flattened().iter().chain(&cells)).map_err(plain)?;
        }
    }
    table.flush()
}
