//! Colour, warnings and the progress bar.

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::Write;

pub const STRONG: Style = Style::new().bold();
pub const CAUTION: Style = AnsiColor::Yellow.on_default();
pub const FAULT: Style = AnsiColor::Red.on_default().bold();
/// Work on fewer frames than this, about five minutes of audio, is over too soon for a bar.
const LONG_FRAMES: u64 = 15_000_000;

/// Nothing can be done about a closed standard error.
pub fn tell(style: Style, label: &str, message: impl std::fmt::Display) {
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {message}");
}

pub fn warn(message: impl std::fmt::Display) {
    tell(CAUTION, "warning", message);
}

/// It draws on a terminal only. `cost` is how many times each frame is worked on.
pub fn progress_bar(doing: &'static str, frames: u64, cost: usize) -> ProgressBar {
    let bar =
        if frames.saturating_mul(cost as u64) < LONG_FRAMES { ProgressBar::hidden() } else { ProgressBar::new(frames) };
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent}%").unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear)
}

/// As in "1:02.50".
pub fn clock(seconds: f64) -> String {
    let hundredths = (seconds * 100.0).round() as u64;
    format!("{}:{:02}.{:02}", hundredths / 6000, hundredths / 100 % 60, hundredths % 100)
}
