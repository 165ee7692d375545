//! Warnings, errors and the progress bar.

use anstyle::{AnsiColor, Style};
use equidist_takes::report::text::CAUTION;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::Write;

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
