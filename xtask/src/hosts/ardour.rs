//! The VST3 on a track in Debian's Ardour 7, with its editor read from the screen.

use super::ardour_tracks::ArdourTracks;
use super::programs::{Background, Screen, wait_for};
use super::recorded::{band_file, origin};
use super::{Built, passed};
use crate::evaluate::recordings::load_up_to;
use crate::project::{copy_all, run as run_program};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

const LIBRARIES: &str = "/usr/lib/ardour7";
/// Where the first track's first plugin is in the mixer window.
const PLUGIN_SLOT: &str = "334 216";
const CONFIGURATION: &str = "xtask/scripts/ardour_config.xml";

/// A user's own Ardour, with the plugin installed and one session.
pub struct Ardour {
    pub screen: Screen,
    pub session: PathBuf,
    home: TempDir,
}

impl Ardour {
    pub fn with_session(built: &Built, tracks: &ArdourTracks) -> Result<Self> {
        let home = tempfile::tempdir()?;
        let [plugin, config, session] =
            [".vst3/Equidist.vst3", ".config/ardour7", "check"].map(|name| home.path().join(name));
        let ardour = Self { screen: Screen::start(true)?, session, home };
        copy_all(&built.vst3, &plugin)?;
        std::fs::create_dir_all(&config)?;
        std::fs::copy(CONFIGURATION, config.join("config"))?;
        // This file says that the first-run questions have been answered.
        std::fs::write(config.join(".a7"), "")?;
        // Ardour distrusts a scan that is no newer than the plugin, to the second.
        std::thread::sleep(Duration::from_millis(1100));
        let mut scanner = ardour.program(&format!("{LIBRARIES}/ardour-vst3-scanner"));
        run_program(scanner.env("LD_LIBRARY_PATH", LIBRARIES).arg(&plugin))?;
        let mut lua = ardour.program("ardour7-lua");
        lua.arg("xtask/scripts/ardour_session.lua").arg(&ardour.session);
        run_program(lua.arg(tracks.channels.to_string()).args(tracks.names))?;
        // It was made at the usual speed. Ardour would stop to say that the engine has changed.
        let made = std::fs::read_to_string(ardour.session_file())?;
        let made = made.lines().filter(|line| !line.contains("<EngineHints")).collect::<Vec<_>>().join("\n");
        std::fs::write(ardour.session_file(), tracks.placed_in(made)?)?;
        std::fs::copy(CONFIGURATION, config.join("config"))?;
        Ok(ardour)
    }

    pub fn session_file(&self) -> PathBuf {
        self.session.join("check.ardour")
    }

    pub fn program(&self, name: &str) -> Command {
        let mut command = self.screen.command(name);
        command.env("HOME", self.home.path()).env_remove("XDG_CONFIG_HOME").env_remove("XDG_CACHE_HOME");
        command
    }

    /// Gives the running program, its window and the editor's. `track` is the first one's name.
    pub fn open_first_editor(&self, built: &Built, track: &str) -> Result<(Background, String, String)> {
        let running = Background::logged(
            self.program("ardour").args(["--no-splash", "--no-announcements"]).arg(&self.session),
            &built.out.join("ardour.log"),
        )?;
        let main = wait_for("Ardour's window", || self.screen.find_window("check - Ardour"))?;
        let editor = wait_for("the editor to open", || {
            let double_click = format!("mousemove --window {main} {PLUGIN_SLOT} click --repeat 2 --delay 80 1");
            self.screen.xdotool(&format!("windowactivate {main} key alt+m sleep 1 {double_click} sleep 2"))?;
            self.screen.photograph("root", &built.out.join("ardour.png"))?;
            self.screen.find_window(&format!("{track}: Equidist"))
        })?;
        Ok((running, main, editor))
    }
}

pub fn run(built: &Built) -> Result<()> {
    let (file, wanted_cm) = band_file(built, 90.0)?;
    let length = load_up_to(&file, 600.0)?[0].len();
    let tracks = ArdourTracks { names: &["Overheads".to_owned()], files: &[file], channels: 2, length };
    let ardour = Ardour::with_session(built, &tracks)?;
    let screen = &ardour.screen;
    let (_running, main, editor) = ardour.open_first_editor(built, &tracks.names[0])?;
    screen.xdotool(&format!("windowactivate --sync {main} key space sleep 0.5 windowactivate --sync {editor}"))?;
    let [snare_cm, kick_cm] = wait_for("the snare and the kick", || {
        let text = screen.read(&editor, &built.out.join("ardour-editor.png"), &["Swing the", "Left mic is farther"])?;
        // The minus sign is read as any kind of dash.
        let found = [("Snare ", wanted_cm[0]), ("Kick ", wanted_cm[1])].map(|(name, wanted_cm)| {
            let after_dash = text.split(name).skip(1).filter_map(|rest| rest.strip_prefix(['-', '−', '—', '–']));
            let mut numbers = after_dash.filter_map(|rest| rest.split([' ', 'c']).next()?.parse::<f64>().ok());
            numbers.find(|cm| (cm - wanted_cm).abs() <= 2.0)
        });
        Ok(found[0].zip(found[1]).map(<[f64; 2]>::from))
    })?;
    screen.photograph("root", &built.out.join("ardour.png"))?;
    passed(format!(
        "in Ardour, on {} beat, the left microphone is {snare_cm} cm farther from the snare and {kick_cm} cm from the kick",
        origin()
    ));
    Ok(())
}
