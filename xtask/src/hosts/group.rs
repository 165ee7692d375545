//! Eight instances in one group, in a CLAP host with each of the habits that hosts have.

use super::clap_host::{self, Plugin};
use super::programs::Screen;
use super::rack::{ClapRack, Habit, saved_shift};
use super::recorded::RATE_HZ;
use super::song::HostSong;
use super::{Built, passed};
use anyhow::{Result, ensure};
use clack_host::prelude::PluginEntry;
use serde_json::Value;

/// With the others gone, a reopened instance delays its track by just what was saved.
fn reopens(entry: &PluginEntry, state: &Value, track: &[f32]) -> Result<()> {
    let shift = saved_shift(state)?;
    let mut plugin = Plugin::new(entry)?;
    plugin.choose_layout("Mono with sidechain")?;
    plugin.load(state)?;
    let mut audio = plugin.activate(f64::from(RATE_HZ))?;
    let heard = audio.play(&[track.to_vec()])?.remove(0);
    plugin.deactivate(audio);
    let delayed = &heard[shift.samples.round() as usize..];
    ensure!(delayed.iter().zip(track).all(|(heard, own)| *heard == shift.sign * own), "it sounds otherwise");
    Ok(())
}

pub fn run(built: &Built) -> Result<()> {
    let song = HostSong::simulated(built)?;
    let screen = Screen::start(true)?;
    screen.adopt();
    let entry = &clap_host::load(&built.clap)?;
    let align = |song: &HostSong, habit: Habit| {
        let picture = built.out.join(format!("group-{}.png", song.tracks.len()));
        let passages =
            if habit == Habit::LoopsAndJumps { vec![15..24, 0..6, 2..6, 2..15] } else { vec![0..12, 12..24] };
        let mut rack = ClapRack::listening(entry, song, &screen, &picture)?;
        rack.play(&passages, habit)?;
        rack.apply()
    };
    for habit in [Habit::Threads, Habit::FarAhead, Habit::LoopsAndJumps, Habit::SkipsSilence] {
        let states = align(&song, habit)?;
        song.check_against_the_command(&states.iter().map(saved_shift).collect::<Result<Vec<_>>>()?, 1.01)?;
        reopens(entry, &states[2], &song.tracks[2])?;
        passed(format!("eight instances reach the command's shifts and polarities in a host with the habit {habit:?}"));
    }
    for picked in [vec![5, 1], (0..32).map(|track| track % 8).collect()] {
        let names = (1..=picked.len()).map(|number| format!("Audio {number}")).collect();
        let tracks = picked.iter().map(|&track| song.tracks[track].clone()).collect();
        align(&HostSong { names, tracks, ..HostSong::default() }, Habit::SkipsSilence)?;
    }
    passed("groups of 2 and of 32 are aligned and drawn");
    Ok(())
}
