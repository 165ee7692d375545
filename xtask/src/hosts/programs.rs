//! Programs that run beside a check: an X server, JACK, and whatever is being tried.

use crate::project::run;
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// Only so that a broken check fails instead of hanging.
const PATIENCE: Duration = Duration::from_secs(60);

/// Tries until `look` finds something.
pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        if let Some(found) = look()? {
            return Ok(found);
        }
        std::thread::sleep(Duration::from_millis(30));
    }
    bail!("gave up waiting for {what}")
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> Result<bool>) -> Result<()> {
    wait_for(what, || Ok(holds()?.then_some(())))
}

/// A child process that is ended when this is dropped.
pub struct Background(pub Child);

impl Background {
    pub fn start(command: &mut Command) -> Result<Self> {
        command.spawn().map(Self).with_context(|| format!("cannot start {:?}; is it installed?", command.get_program()))
    }

    pub fn logged(command: &mut Command, log: &Path) -> Result<Self> {
        let file = File::create(log)?;
        Self::start(command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file))
    }

    pub fn signal(&self, name: &str) -> Result<()> {
        run(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())])).map(drop)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        // Asked nicely, servers remove their sockets and shared memory.
        if matches!(self.0.try_wait(), Ok(None)) && self.signal("TERM").is_ok() {
            (0..100)
                .take_while(|_| matches!(self.0.try_wait(), Ok(None)))
                .for_each(|_| std::thread::sleep(Duration::from_millis(30)));
        }
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// A virtual display with a window manager.
pub struct Screen {
    pub display: String,
    has_opengl: bool,
    pub window_manager: Background,
    _server: Background,
}

impl Screen {
    pub fn start(has_opengl: bool) -> Result<Self> {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -screen 0 2100x1500x24 -nolisten tcp -noreset".split(' '))
            .args([if has_opengl { "+extension" } else { "-extension" }, "GLX"]);
        let mut server = Background::start(xvfb.stdout(Stdio::piped()).stderr(Stdio::null()))?;
        let mut number = String::new();
        BufReader::new(server.0.stdout.take().context("no pipe")?).read_line(&mut number)?;
        let display = format!(":{}", number.trim());
        let window_manager = Background::start(
            Command::new("openbox").env("DISPLAY", &display).stdout(Stdio::null()).stderr(Stdio::null()),
        )?;
        let screen = Self { display, has_opengl, window_manager, _server: server };
        wait_until("the window manager", || {
            Ok(screen.command("xdotool").arg("get_num_desktops").output()?.status.success())
        })?;
        Ok(screen)
    }

    /// Makes this the display of windows that this process opens.
    pub fn adopt(&self) {
        // SAFETY: the checks run one after another, and none has a thread running when it calls this.
        unsafe { std::env::set_var("DISPLAY", &self.display) };
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("DISPLAY", &self.display);
        if !self.has_opengl {
            // Without GLX the editor would fall back on EGL.
            command.env("__EGL_VENDOR_LIBRARY_FILENAMES", "/dev/null");
        }
        command
    }

    pub fn xdotool(&self, arguments: &str) -> Result<String> {
        run(self.command("xdotool").args(arguments.split(' ')))
    }

    /// The editor wants a frame for each step of a click.
    pub fn click(&self, window: &str, place: &str) -> Result<()> {
        self.xdotool(&format!(
            "mousemove --window {window} {place} sleep 0.3 mousedown 1 sleep 0.15 mouseup 1 sleep 0.3"
        ))
        .map(drop)
    }

    pub fn find_window(&self, title_pattern: &str) -> Result<Option<String>> {
        let found = self.command("xdotool").args(["search", "--onlyvisible", "--name", title_pattern]).output()?;
        Ok(String::from_utf8(found.stdout)?.lines().next().map(str::to_owned))
    }

    pub fn photograph(&self, window: &str, path: &Path) -> Result<()> {
        // If the window has gone, it waits for a click.
        run(self.command("timeout").args(["20", "import", "-window", window, "-strip"]).arg(path)).map(drop)
    }

    /// Photographs a window until it shows all of `words`, and gives all of its text.
    pub fn read(&self, window: &str, path: &Path, words: &[&str]) -> Result<String> {
        wait_for(&format!("{words:?} in {}", path.display()), || {
            self.photograph(window, path)?;
            let dark_on_light = path.with_extension("pgm");
            run(Command::new("convert")
                .arg(path)
                .args(["-colorspace", "Gray", "-negate", "-resize", "1900x"])
                .arg(&dark_on_light))?;
            let read = Command::new("tesseract")
                .arg(&dark_on_light)
                .args(["-", "--psm", "11"])
                .env("OMP_THREAD_LIMIT", "1")
                .output()
                .context("cannot run tesseract")?;
            let text = String::from_utf8_lossy(&read.stdout).into_owned();
            Ok(words.iter().all(|words| text.contains(words)).then_some(text))
        })
    }
}

/// JACK has room for eight servers on a machine, and one that dies keeps its place until its name is used again.
const JACK_SERVER: &str = "xtask-hosts";

/// A JACK server of our own, with no sound card.
pub struct Jack {
    logs: PathBuf,
    server: Background,
    /// Without it, a second run would join the first one's server, and lose it when that run ends.
    _sole_use: File,
}

impl Jack {
    pub fn start(rate_hz: u32, logs: &Path) -> Result<Self> {
        let sole_use = File::create(std::env::temp_dir().join(format!("{JACK_SERVER}.lock")))?;
        sole_use.lock()?;
        let mut jackd = Command::new("jackd");
        let log = logs.join("jackd.log");
        jackd
            .args(format!("--no-realtime --sync -n {JACK_SERVER} -d dummy -C 8 -p 2048 -r {rate_hz}").split(' '))
            .env("JACK_NO_AUDIO_RESERVATION", "1");
        let mut jack =
            Self { server: Background::logged(&mut jackd, &log)?, logs: logs.to_owned(), _sole_use: sole_use };
        wait_until("JACK to start", || {
            ensure!(jack.server.0.try_wait()?.is_none(), "jackd has ended");
            Ok(jack.ports()?.contains("system:capture_1"))
        })
        .with_context(|| std::fs::read_to_string(&log).unwrap_or_default())?;
        Ok(jack)
    }

    pub fn join(&self, mut command: Command) -> Command {
        command.env("JACK_DEFAULT_SERVER", JACK_SERVER).env("JACK_NO_START_SERVER", "1");
        command
    }

    pub fn ports(&self) -> Result<String> {
        Ok(String::from_utf8(self.join(Command::new("jack_lsp")).output()?.stdout)?)
    }

    /// Waits for a port whose name ends so.
    pub fn port(&self, ending: &str) -> Result<String> {
        wait_for(ending, || Ok(self.ports()?.lines().find(|port| port.ends_with(ending)).map(str::to_owned)))
    }

    /// Loops a file's channels into as many ports.
    pub fn play(&self, file: &Path, into: &[impl AsRef<str>]) -> Result<Background> {
        let ports = into.iter().map(|ending| self.port(ending.as_ref())).collect::<Result<Vec<_>>>()?;
        let player = Background::logged(
            self.join(Command::new("sndfile-jackplay")).arg("--loop=0").arg(file),
            &self.logs.join("player.log"),
        )?;
        for (to, number) in ports.into_iter().zip(1..) {
            let from = self.port(&format!("jackplay:out_{number}"))?;
            wait_until("a connection", || {
                Ok(self.join(Command::new("jack_connect")).args([&from, &to]).output()?.status.success())
            })?;
        }
        Ok(player)
    }
}
