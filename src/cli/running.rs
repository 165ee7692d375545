//! What `demo` and `live` share while they run.

use super::CommandError;
use super::arguments::Show;
use crate::instance::{Equidist, Viewer};
use std::io::Write;
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_millis(40);

/// Starts the phone page if it is asked for, and gives a line with its link.
#[cfg(feature = "remote")]
pub fn serve(plugin: &Equidist, show: &Show) -> Result<Option<String>, CommandError> {
    let Some(address) = show.remote else { return Ok(None) };
    let viewer = plugin.viewer();
    let link = plugin.phone.turn_on(address, move || viewer.display()).map_err(CommandError::unavailable)?;
    Ok(Some(format!("Phone page: {link}")))
}

#[cfg(not(feature = "remote"))]
pub fn serve(_: &Equidist, show: &Show) -> Result<Option<String>, CommandError> {
    show.remote.map_or(Ok(None), |_| {
        Err(CommandError::unavailable("this build has no phone page; build it with the `remote` feature"))
    })
}

/// Prints a line whenever the display changes, until the process is stopped or `check` fails.
pub fn narrate(
    viewer: &Viewer,
    out: &mut impl Write,
    check: impl Fn() -> Result<(), CommandError>,
) -> Result<(), CommandError> {
    writeln!(out, "Press Ctrl-C to stop.")?;
    let mut said = String::new();
    loop {
        check()?;
        let display = viewer.display();
        let reading = display.headline.map(|headline| {
            format!(
                "{}: {} {}{}. {}. ",
                headline.source,
                headline.number,
                display.unit,
                if headline.is_old { " (old)" } else { "" },
                headline.words
            )
        });
        let line = format!(
            "{}{}. {}{}",
            reading.unwrap_or_default(),
            display.instruction.titles(),
            display.distances.map(|distances| distances + " ").unwrap_or_default(),
            display.notice.unwrap_or_default()
        );
        if line != said {
            writeln!(out, "{}", line.trim_end())?;
            said = line;
        }
        std::thread::sleep(LOOK_EVERY);
    }
}
