//! `equidist live` on a JACK server that is fed with simulated hits.

use super::programs::{Background, Jack, Screen, wait_for, wait_until};
use super::{Built, passed};
use crate::evaluate::recordings::{load, save};
use crate::project::run as run_program;
use anyhow::{Result, ensure};
use equidist_core::math::peak;
use equidist_core::simulation::{KitPiece, SimulatedKit};
use equidist_core::units::SampleRate;
use std::process::Command;

pub fn run(built: &Built) -> Result<()> {
    let jack = Jack::start(48_000, &built.out)?;
    let hits = built.out.join("hits.wav");
    let log = built.out.join("live.log");
    let kit = SimulatedKit { stick_scatter_m: 0.0, ..SimulatedKit::default() };
    let random = &mut fastrand::Rng::with_seed(1);
    save(&hits, &kit.play(&[KitPiece::Snare, KitPiece::Kick].repeat(4), 0.7, SampleRate::HZ_48000, random), 48_000)?;
    let live = |flags: &str, screen: Option<&Screen>| {
        let mut command =
            jack.join(screen.map_or(Command::new(&built.command), |screen| screen.command(&built.command)));
        if screen.is_none() {
            command.env_remove("DISPLAY");
        }
        command.arg("live").args(flags.split(' '));
        command
    };
    ensure!(run_program(&mut live("--list", None))?.contains("jack:input"), "JACK is not listed");
    {
        let running =
            Background::logged(&mut live("--device jack:input --inputs 5,3 --text --remote 127.0.0.1:0", None), &log)?;
        let _player = jack.play(&hits, &[":in_4", ":in_2"])?;
        let printed = |words: &str| anyhow::Ok(std::fs::read_to_string(&log)?.contains(words));
        wait_until("a reading", || {
            Ok(printed("Move the right mic 11 cm toward the snare")? && printed("Phone page: http://127.0.0.1:")?)
        })?;
        ensure!(
            !jack.ports()?.lines().any(|port| port.starts_with("cpal") && port.contains(":out_")),
            "an output was opened unasked"
        );
        wait_until("a dropout to be told", || {
            running.signal("STOP")?;
            std::thread::sleep(std::time::Duration::from_millis(200));
            running.signal("CONT").and_then(|()| printed("dropout"))
        })?;
    }
    passed("live lists JACK, reads inputs 5 and 3 of eight, opens no output, and tells of a dropout");
    wait_until("the ports to go", || Ok(!jack.ports()?.contains("cpal")))?;
    {
        let file = built.out.join("soundcheck.wav");
        // It strikes each tom five times, where four are needed.
        let mut tracks = SimulatedKit::default().multitrack(20.0, SampleRate::HZ_48000, random);
        tracks[3].iter_mut().for_each(|sample| *sample = -*sample);
        save(&file, &tracks, 48_000)?;
        let _running = Background::logged(&mut live("--device jack:input --inputs 1-8 --text", None), &log)?;
        let _player = jack.play(&file, &(0..8).map(|input| format!(":in_{input}")).collect::<Vec<_>>())?;
        // The first table may lack a tom, if the player was slow to start.
        let table = wait_for("a table that has every drum", || {
            let said = std::fs::read_to_string(&log)?;
            let is_whole = |table: &&str| table.contains("Input 8") && !table.contains("more hit");
            Ok(said.split("1 input should").skip(1).find(is_whole).map(str::to_owned))
        })?;
        let first_row = table.lines().find(|line| line.starts_with("Input ")).unwrap_or_default();
        ensure!(first_row.contains("Input 4") && first_row.contains("FLIP"), "{table}");
    }
    passed("live gives a table of eight inputs, with the one that is wired in reverse first");
    wait_until("the ports to go", || Ok(!jack.ports()?.contains("cpal")))?;
    let screen = Screen::start(true)?;
    {
        let _running = Background::logged(&mut live("--device jack:input --monitor jack:output", Some(&screen)), &log)?;
        let _player = jack.play(&hits, &[":in_0", ":in_1"])?;
        screen.read("root", &built.out.join("live.png"), &["Right mic is farther", "toward the snare"])?;
        let heard = built.out.join("monitor.wav");
        run_program(jack.join(Command::new("jack_rec")).args(["-d", "2", "-f"]).arg(&heard).arg(jack.port(":out_0")?))?;
        ensure!(peak(&load(&heard)?[0]) > 0.05, "the monitor output is silent");
    }
    passed("live shows the reading in the editor, and plays to an output when asked");
    let without_opengl = Screen::start(false)?;
    for (flags, screen, words) in [
        ("--device absent --text", None, "no input device \"absent\""),
        ("--device jack:input --inputs 1,999 --text", None, "input 999"),
        ("--device jack:input", None, "DISPLAY is not set"),
        ("--device jack:input", Some(&without_opengl), "OpenGL"),
    ] {
        let mut running = Background::logged(&mut live(flags, screen), &log)?;
        wait_until("it to give up", || Ok(running.0.try_wait()?.is_some()))?;
        let said = std::fs::read_to_string(&log)?;
        ensure!(running.0.wait()?.code() == Some(1) && said.contains(words), "{flags}: {said}");
    }
    passed("live names a missing device, input, display or OpenGL");
    refusing_devices(built)
}

fn refusing_devices(built: &Built) -> Result<()> {
    let library = built.out.join("refusing_device.so");
    let config = built.out.join("alsa.conf");
    run_program(
        Command::new("cc").args("-shared -fPIC -DPIC xtask/scripts/refusing_device.c -o".split(' ')).arg(&library),
    )?;
    let devices = ["taken", "locked"].map(|name| format!("pcm.{name} {{ type refusing hint.description {name} }}\n"));
    std::fs::write(&config, format!("pcm_type.refusing.lib \"{}\"\n{}", library.display(), devices.concat()))?;
    for (device, words) in [("alsa:taken", "another program is using"), ("alsa:locked", "not allowed")] {
        let live = |flags: &[&str]| {
            Command::new(&built.command).env("ALSA_CONFIG_PATH", &config).arg("live").args(flags).output()
        };
        let listed = String::from_utf8(live(&["--list"])?.stdout)?;
        let opened = live(&["--text", "--device", device])?;
        ensure!(listed.lines().any(|line| line.contains(device) && line.contains(words)), "{listed}");
        ensure!(
            opened.status.code() == Some(1) && String::from_utf8_lossy(&opened.stderr).contains(words),
            "{opened:?}"
        );
    }
    passed("live says that a device is busy or forbidden, in its list too");
    Ok(())
}
