//! `equidist live`.

use super::arguments;
use super::{CommandError, running, soundcheck, terminal};
use crate::editor::{Editor, standalone};
use crate::live::{self, Direction, Health, Live, Rack};
use equidist_core::display::counted;
use equidist_takes::printable;
use std::cell::Cell;
use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

pub fn run(arguments: &arguments::LiveFlags, out: &mut impl Write) -> Result<(), CommandError> {
    if arguments.list {
        return Ok(list(out)?);
    }
    let without_window = |error| CommandError::Unavailable(format!("{error}; use --text to do without one"));
    let inputs = &arguments.inputs.0;
    let rack = Rack::new(inputs, &arguments.close_mics.inputs(inputs)?);
    let is_a_kit = inputs.len() > 2;
    if is_a_kit && arguments.show.remote.is_some() {
        return Err(CommandError::Usage("the phone page is for two microphones; choose them with --inputs"));
    }
    let plugin = &rack.instances[0];
    let editor = Editor::new(plugin);
    let viewer = plugin.viewer();
    let group = plugin.seat.group();
    if let Some(recall) = arguments.close_mics.recall_command()? {
        viewer.link().apply(recall);
    }
    let link = running::serve(plugin, &arguments.show)?;
    let monitor = arguments.monitor.as_ref().map(Option::as_deref);
    let live = Live::start(rack, arguments.device.as_deref(), monitor).map_err(CommandError::unavailable)?;
    writeln!(out, "Listening to {}.", live.description)?;
    writeln!(
        out,
        "{}",
        if monitor.is_some() {
            "The output is on: use headphones."
        } else {
            "The output is silent; --monitor turns it on."
        }
    )?;
    if let Some(link) = &link {
        writeln!(out, "{link}")?;
    }
    let check = watch(live.health.clone());
    if arguments.show.text {
        let check = || check().map_err(CommandError::unavailable);
        return if is_a_kit { soundcheck::run(&group, out, check) } else { running::narrate(&viewer, out, check) };
    }
    std::thread::spawn(move || {
        loop {
            match check() {
                Ok(()) => std::thread::sleep(Duration::from_millis(200)),
                Err(fault) => return terminal::warn(fault),
            }
        }
    });
    standalone::open(editor).map_err(without_window)
}

/// Warns of the first dropout, and again whenever their number has doubled.
fn watch(health: Arc<Health>) -> impl Fn() -> Result<(), live::DeviceError> {
    let told = Cell::new(0);
    move || {
        let dropouts = health.dropouts()?;
        if dropouts >= (2 * told.get()).max(1) {
            told.set(dropouts);
            terminal::warn(format!(
                "the audio has had {} so far, and a hit may have been lost; close other programs, or give the device a larger buffer",
                counted(dropouts, "dropout")
            ));
        }
        Ok(())
    }
}

fn list(out: &mut impl Write) -> std::io::Result<()> {
    for direction in [Direction::Input, Direction::Output] {
        let devices = live::list(direction);
        let note = if direction == Direction::Input { live::PAIRS_ONLY } else { "" };
        writeln!(out, "{}{note}:", counted(devices.len(), &format!("{} device", direction.name())))?;
        for device in devices {
            let channels =
                device.channels.map_or_else(|error| format!(": {error}"), |most| format!(", up to {most} channels"));
            writeln!(out, "  {:<36} {}{channels}", printable(&device.id), printable(&device.name))?;
        }
    }
    Ok(())
}
