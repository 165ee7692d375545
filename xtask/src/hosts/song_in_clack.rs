//! A whole song through a group in the CLAP host.

use super::programs::Screen;
use super::rack::{ClapRack, Habit, LISTEN, saved_shift};
use super::recorded::origin;
use super::song::HostSong;
use super::{Built, clap_host, passed};
use anyhow::Result;

pub fn run(built: &Built, song: &HostSong) -> Result<()> {
    let screen = Screen::start(true)?;
    screen.adopt();
    let picture = built.out.join("song.png");
    let entry = clap_host::load(&built.clap)?;
    let mut rack = ClapRack::listening(&entry, song, &screen, &picture)?;
    let half_s = song.length_s() / 2;
    rack.play(&[half_s - 5..half_s, half_s..song.length_s()], Habit::Plain)?;
    rack.press(LISTEN, "Press Apply")?;
    rack.press(LISTEN, "or play on")?;
    rack.play(&[0..5, 5..half_s], Habit::Plain)?;
    let shifts = rack.apply()?.iter().map(saved_shift).collect::<Result<Vec<_>>>()?;
    song.check_against_the_command(&shifts, 0.1)?;
    passed(format!(
        "on {} song in two passes, the group's plan is the command's, and reaches the host as edits",
        origin()
    ));
    Ok(())
}
