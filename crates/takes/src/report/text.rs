//! Styles, columns and times, as a terminal shows them.

use anstyle::{AnsiColor, Style};
use std::io::Write;
use unicode_width::UnicodeWidthStr;

pub const STRONG: Style = Style::new().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default();

/// Prints lines of cells in columns, some set to the right. A line's last cell may run on.
pub fn columns(lines: &[Vec<String>], to_the_right: &[usize], out: &mut impl Write) -> std::io::Result<()> {
    for line in lines {
        let padded = |(column, cell): (usize, &String)| {
            let cells = lines.iter().filter(|line| column + 1 < line.len()).map(|line| line[column].width());
            let gap = " ".repeat(cells.max().unwrap_or(0).saturating_sub(cell.width()));
            if to_the_right.contains(&column) && column + 1 < line.len() { gap + cell } else { format!("{cell}{gap}") }
        };
        writeln!(out, "{}", line.iter().enumerate().map(padded).collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}

/// As in "1:02.50".
pub fn clock(seconds: f64) -> String {
    let hundredths = (seconds * 100.0).round() as u64;
    format!("{}:{:02}.{:02}", hundredths / 6000, hundredths / 100 % 60, hundredths % 100)
}
