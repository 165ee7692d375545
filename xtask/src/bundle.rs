//! Making the plugin bundles, and installing them for this user.

use crate::project::{copy_all, target};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

pub const PLUGINS: [&str; 2] = ["Equidist.vst3", "Equidist.clap"];

/// The bundler's own entry point would take any Cargo.toml above this repository for its root.
pub fn bundle(package: &str, cargo_flags: &[String]) -> Result<()> {
    nice_plug_xtask::build(&[package.to_owned()], cargo_flags)?;
    nice_plug_xtask::bundle(&target(), package, cargo_flags, false)
}

/// Gives the folder that they are in.
pub fn release() -> Result<PathBuf> {
    bundle("equidist", &["--release".into(), "--locked".into()])?;
    Ok(target().join("bundled"))
}

pub fn install() -> Result<()> {
    install_from(&release()?, &std::env::home_dir().context("cannot find your home folder")?)
}

pub fn install_from(bundled: &Path, home: &Path) -> Result<()> {
    let folders = match std::env::consts::OS {
        "macos" => ["VST3", "CLAP"].map(|kind| home.join("Library/Audio/Plug-Ins").join(kind)),
        "windows" => ["VST3", "CLAP"].map(|kind| home.join("AppData/Local/Programs/Common").join(kind)),
        _ => [".vst3", ".clap"].map(|kind| home.join(kind)),
    };
    for (name, folder) in PLUGINS.into_iter().zip(folders) {
        std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        // Writing into a plugin that a running host has loaded would crash it, so the old one is swapped out whole.
        let staging = tempfile::tempdir_in(&folder)?;
        let place = folder.join(name);
        copy_all(&bundled.join(name), &staging.path().join("new"))?;
        if place.symlink_metadata().is_ok() {
            std::fs::rename(&place, staging.path().join("old"))
                .with_context(|| format!("cannot replace {}; close your DAW", place.display()))?;
        }
        std::fs::rename(staging.path().join("new"), &place)?;
        println!("Installed {}", place.display());
    }
    Ok(())
}
