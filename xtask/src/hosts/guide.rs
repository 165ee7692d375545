//! The guide on two mono overheads of a group, which takes its drums from their close microphones.

use super::programs::Screen;
use super::rack::{ClapRack, GUIDE};
use super::recorded::RATE_HZ;
use super::song::HostSong;
use super::{Built, clap_host, passed};
use anyhow::Result;
use equidist_core::simulation::{KitPiece, SimulatedKit, Stage};
use equidist_core::units::SampleRate;
use fastrand::Rng;

fn beat() -> Result<HostSong> {
    let mut stage = Stage::new(SimulatedKit::default(), SampleRate::new(f64::from(RATE_HZ))?, Rng::with_seed(1));
    stage.has_close_mics = true;
    let names = ["OH L", "OH R", "Snare", "Kick"].map(String::from).to_vec();
    let tracks = stage.record_all_of_a_beat(KitPiece::HiHat, 24.0).to_vec();
    Ok(HostSong { names, tracks, ..HostSong::default() })
}

pub fn run(built: &Built) -> Result<()> {
    let song = beat()?;
    let screen = Screen::start(true)?;
    screen.adopt();
    let picture = built.out.join("guide-in-a-group.png");
    let mut rack = ClapRack::grouped(&clap_host::load(&built.clap)?, &song, &screen, &picture)?;
    rack.press(GUIDE, "Drums")?;
    rack.soundcheck_until(&["Snare: left", "Kick: left", "Swing the"])?;
    rack.close();
    passed("with the transport stopped, a group's guide advises a move and gives both drums' distances");
    Ok(())
}
