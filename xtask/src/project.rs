//! Where things are, and running other programs.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn root() -> PathBuf {
    let mut folder = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    folder.pop();
    folder
}

pub fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// The labelled recordings, which are not part of this repository.
pub fn recordings() -> Option<PathBuf> {
    Some(root().join("../shared/recordings")).filter(|folder| folder.is_dir())
}

/// Gives what it printed, and fails if it does.
pub fn run(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {name}; is it installed?"))?;
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    ensure!(output.status.success(), "{name} ended with {}\n{printed}", output.status);
    Ok(printed)
}

pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new("cargo");
    command.args(arguments.split(' '));
    command
}

/// Builds the command with `live`, and gives its path.
pub fn build_command() -> Result<PathBuf> {
    run(&mut cargo("build --release --locked --features live --bin equidist"))?;
    Ok(target().join("release").join(format!("equidist{}", std::env::consts::EXE_SUFFIX)))
}

/// A plugin is a file on some systems and a folder on others.
pub fn copy_all(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        std::fs::create_dir_all(to)?;
        std::fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy_all(&from.join(&name), &to.join(&name))
        })
    } else {
        std::fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {} to {}", from.display(), to.display()))
    }
}
