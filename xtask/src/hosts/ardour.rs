//! The VST3 on a track in Debian's Ardour 7, with its editor read from the screen.

use super::programs::{Background, Jack, Screen, wait_for};
use super::recorded::{RATE_HZ, band_file, origin};
use super::{Built, passed};
use crate::project::{copy_all, run as run_program};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;
use tempfile::TempDir;

const LIBRARIES: &str = "/usr/lib/ardour7";
/// Where the first track's first plugin is in the mixer window.
const PLUGIN_SLOT: &str = "334 216";

/// What drives Ardour.
pub enum Backend {
    /// For live inputs.
    Jack(Jack),
    /// Its own dummy, which needs no server and plays at five times the speed.
    Fast,
}

impl Backend {
    fn configuration(&self) -> Result<String> {
        let [backend, driver, device] = match self {
            Self::Jack(_) => ["JACK", "", ""],
            Self::Fast => ["None (Dummy)", "5x Speed", "Silence"],
        };
        let form = std::fs::read_to_string("xtask/scripts/ardour_config.xml")?;
        Ok(form.replace("{backend}", backend).replace("{driver}", driver).replace("{device}", device))
    }
}

/// A user's own Ardour, with the plugin installed and one session.
pub struct Ardour {
    pub screen: Screen,
    pub session: PathBuf,
    backend: Backend,
    home: TempDir,
}

impl Ardour {
    /// `script` makes the session from its `arguments`, and `change` may then rewrite its file.
    pub fn with_session(
        built: &Built,
        backend: Backend,
        (script, arguments): (&str, &[String]),
        change: impl FnOnce(String) -> Result<String>,
    ) -> Result<Self> {
        let home = tempfile::tempdir()?;
        let [plugin, config, session] =
            [".vst3/Equidist.vst3", ".config/ardour7", "check"].map(|name| home.path().join(name));
        let ardour = Self { screen: Screen::start(true)?, session, backend, home };
        copy_all(&built.vst3, &plugin)?;
        std::fs::create_dir_all(&config)?;
        std::fs::write(config.join("config"), ardour.backend.configuration()?)?;
        // This file says that the first-run questions have been answered.
        std::fs::write(config.join(".a7"), "")?;
        // Ardour distrusts a scan that is no newer than the plugin, to the second.
        std::thread::sleep(Duration::from_millis(1100));
        let mut scanner = ardour.program(&format!("{LIBRARIES}/ardour-vst3-scanner"));
        run_program(scanner.env("LD_LIBRARY_PATH", LIBRARIES).arg(&plugin))?;
        let mut lua = ardour.program("ardour7-lua");
        run_program(lua.arg(format!("xtask/scripts/{script}")).arg(&ardour.session).args(arguments))?;
        // It was made on the dummy engine. Ardour would stop to say that the engine has changed.
        let made = std::fs::read_to_string(ardour.session_file())?;
        let made = made.lines().filter(|line| !line.contains("<EngineHints")).collect::<Vec<_>>().join("\n");
        std::fs::write(ardour.session_file(), change(made)?)?;
        std::fs::write(config.join("config"), ardour.backend.configuration()?)?;
        Ok(ardour)
    }

    pub fn session_file(&self) -> PathBuf {
        self.session.join("check.ardour")
    }

    pub fn program(&self, name: &str) -> Command {
        let mut command = self.screen.command(name);
        if let Backend::Jack(jack) = &self.backend {
            command = jack.join(command);
        }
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
    let backend = Backend::Jack(Jack::start(RATE_HZ, &built.out)?);
    let ardour = Ardour::with_session(built, backend, ("ardour_session.lua", &[]), Ok)?;
    let Backend::Jack(jack) = &ardour.backend else { unreachable!("it was made so") };
    let screen = &ardour.screen;
    let (_running, _, editor) = ardour.open_first_editor(built, "Overheads")?;
    let (file, wanted_cm) = band_file(built)?;
    let _player = jack.play(&file, &["Overheads/audio_in 1", "Overheads/audio_in 2"])?;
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
