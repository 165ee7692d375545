//! The Windows archive under Wine: the command, the editor and the VST3.

use super::habits::{RATE_HZ, hits};
use super::manners::press_keys;
use super::programs::{Background, Screen, wait_for, wait_until};
use super::recorded::{origin, snare_file};
use super::{Built, passed};
use crate::evaluate::recordings::{load, save};
use crate::project::{run as run_program, target};
use crate::{bundle, cross, dist};
use anyhow::{Context, Result, bail, ensure};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::ConnectionExt;

#[derive(clap::Args)]
pub struct WindowsFlags {
    /// Build it without optimisation. That archive is for trying, not for users
    #[arg(long)]
    quick: bool,
    /// Make the archive, and stop
    #[arg(long)]
    build_only: bool,
}

/// A Windows of our own, which ends with this.
struct Wine {
    prefix: PathBuf,
    screen: Screen,
}

impl Wine {
    fn start() -> Result<Self> {
        let wine = Self { prefix: cross::folder().join("wine"), screen: Screen::start(true)? };
        let shim = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !shim.exists() {
            run_program(wine.command("wineboot").arg("--init").stdin(Stdio::null()))?;
            let mut compile = Command::new("x86_64-w64-mingw32-gcc");
            run_program(compile.args(["-shared", "xtask/scripts/bcryptprimitives.c", "-o"]).arg(shim))?;
        }
        Ok(wine)
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.screen.command("wine");
        // Without the overrides it would offer to download .NET and a browser.
        let settings = [("WINEDEBUG", "-all"), ("WINEDLLOVERRIDES", "mscoree,mshtml="), ("LC_ALL", "C.UTF-8")];
        command.env("WINEPREFIX", &self.prefix).envs(settings).arg(program);
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        let _ = Command::new("wineserver").arg("--kill").env("WINEPREFIX", &self.prefix).status();
    }
}

/// As a Windows program would be given it.
fn windows_path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', "\\")
}

pub fn run(options: &WindowsFlags) -> Result<()> {
    let archive = dist::archive(dist::Platform::Windows(if options.quick { "quick" } else { "release" }))?;
    println!("{}", archive.display());
    if options.build_only {
        return Ok(());
    }
    let unpacked = tempfile::tempdir()?;
    let out = target().join("windows");
    run_program(Command::new("unzip").arg("-q").arg(&archive).arg("-d").arg(unpacked.path()))?;
    std::fs::create_dir_all(&out)?;
    let folder = unpacked.path().join(archive.file_stem().context("no name")?);
    let [vst3, clap] = bundle::PLUGINS.map(|plugin| folder.join(plugin));
    let built = &Built { clap, vst3, command: folder.join("equidist.exe"), folder, out };
    let wine = &Wine::start()?;
    let python = python()?;
    command(built, wine)
        .and_then(|()| editor(built, wine, &python))
        .and_then(|()| pedalboard(built, wine, &python))
        .with_context(|| format!("screenshots and logs are in {}", built.out.display()))
}

/// Windows' own, with pedalboard.
fn python() -> Result<PathBuf> {
    let folder = cross::folder().join("python");
    if !folder.join("Lib/site-packages/pedalboard").exists() {
        cross::conda(&folder, &["--platform", "win-64", "python=3.11"])?;
        let mut pip = Command::new("python3");
        pip.args(
            "-m pip install --quiet --disable-pip-version-check --only-binary :all: --platform win_amd64".split(' '),
        );
        pip.args([
            "--root-user-action=ignore",
            "--python-version",
            "3.11",
            "-r",
            "xtask/scripts/requirements-windows.txt",
            "--target",
        ]);
        run_program(pip.arg(folder.join("Lib/site-packages")))?;
    }
    Ok(folder.join("python.exe"))
}

fn command(built: &Built, wine: &Wine) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let take = scratch.path().join("Prise n° 2 à Köln");
    let aligned = scratch.path().join("alignée");
    std::fs::create_dir(&take)?;
    let names = ["Caisse claire.wav", "Micro éloigné.wav"];
    let snare = take.join("Über Köpfe.wav");
    let equidist = |arguments: &[&str]| {
        let mut command = wine.command(&built.command);
        command.args(arguments).stdin(Stdio::null());
        command
    };
    names
        .iter()
        .zip(hits(RATE_HZ, 1.0)?)
        .try_for_each(|(name, track)| save(&take.join(name), &[track], RATE_HZ as u32))?;
    let said = run_program(&mut equidist(&["align", &windows_path(&take), "--out", &windows_path(&aligned)]))?;
    let [first, second] = [load(&aligned.join(names[0]))?, load(&aligned.join(names[1]))?];
    ensure!(said.contains("Micro éloigné") && super::habits::cancels(&first[0], &second[0]), "{said}");
    let again = equidist(&["align", &windows_path(&take), "--out", &windows_path(&aligned)]).output()?;
    ensure!(!again.status.success() && aligned.read_dir()?.count() == 2, "a second run gave {again:?}");
    std::fs::copy(snare_file(built)?, &snare)?;
    let analyze = || equidist(&["analyze", &windows_path(&snare)]);
    let said = run_program(&mut analyze())?;
    ensure!(said.contains("cm farther") && !said.contains('\x1b'), "{said}");
    let (reader, writer) = std::io::pipe()?;
    drop(reader);
    let closed = analyze().stdout(writer).output()?;
    ensure!(closed.status.success() && closed.stderr.is_empty(), "into a closed pipe it gave {closed:?}");
    let listed = run_program(equidist(&["live", "--list"]).env("ALSA_CONFIG_PATH", "/dev/null"))?;
    ensure!(listed.contains("shared mode"), "{listed}");
    passed(format!(
        "under Wine the command aligns, and reads {} snare, with spaces, accents, backslashes and a closed pipe",
        origin()
    ));
    Ok(())
}

/// Under Wine, Python starts only if all three of its streams are pipes.
fn script(wine: &Wine, python: &Path, name: &str, files: &[&Path]) -> Result<Background> {
    let mut command = wine.command(python);
    command.args(["-B", &format!("xtask/scripts/{name}")]).args(files.iter().map(|file| windows_path(file)));
    Background::start(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))
}

fn printed(Background(script): &mut Background) -> Result<String> {
    let said = std::io::read_to_string(script.stdout.take().context("no pipe")?)?;
    if !script.wait()?.success() {
        bail!("{said}{}", std::io::read_to_string(script.stderr.take().context("no pipe")?)?);
    }
    Ok(said)
}

/// Wine 8 has a child window's OpenGL drawn out of sight, inside a tiny window, and here never copies it to the screen.
fn surface(screen: &Screen) -> Result<Option<String>> {
    let (connection, number) = x11rb::connect(Some(&screen.display))?;
    let children = |window| anyhow::Ok(connection.query_tree(window)?.reply()?.children);
    let width = |window| anyhow::Ok(connection.get_geometry(window)?.reply()?.width);
    let tops = children(connection.setup().roots[number].root)?
        .into_iter()
        .filter(|&top| width(top).is_ok_and(|own| own < 500));
    let mut inner = tops.flat_map(|top| children(top).unwrap_or_default());
    Ok(inner.find(|&window| width(window).is_ok_and(|own| own == 1000)).map(|window| window.to_string()))
}

fn editor(built: &Built, wine: &Wine, python: &Path) -> Result<()> {
    let screen = &wine.screen;
    let mut host = script(wine, python, "windows_host.py", &[&built.clap])?;
    let window = wait_for("the host's window", || screen.find_window("^Host$"))?;
    let surface = wait_for("the editor", || surface(screen))?;
    let picture = built.out.join("editor.png");
    screen.read(&surface, &picture, &["Play a beat", "No reading yet", "Delay Correct"])?;
    press_keys(screen, [&window, &surface], &picture)?;
    screen.xdotool("key q")?;
    wait_until("the host to close the editor", || Ok(host.0.try_wait()?.is_some()))?;
    let said = printed(&mut host)?;
    let keys: Vec<&str> = said.lines().filter_map(|line| line.strip_prefix("key ")).collect();
    ensure!(keys == ["32", "32", "32", "81"], "the host got {said}");
    passed("under Wine the editor draws in a CLAP host, and passes keys on unless a name is being typed");
    Ok(())
}

fn pedalboard(built: &Built, wine: &Wine, python: &Path) -> Result<()> {
    let plugin = built.vst3.join("Contents/x86_64-win/Equidist.vst3");
    print!("{}", printed(&mut script(wine, python, "in_pedalboard.py", &[&plugin, &snare_file(built)?])?)?);
    passed(format!("under Wine the VST3 in pedalboard, on {} snare", origin()));
    Ok(())
}
