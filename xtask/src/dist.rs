//! The archive that users download.

use crate::bundle::{self, PLUGINS};
use crate::cross;
use crate::project::{build_command, cargo, copy_all, run, target};
use anyhow::{Context, Result};
use serde_json::Value;
use std::collections::BTreeSet;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

const MACS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

#[derive(Clone, Copy, PartialEq)]
pub enum Platform {
    This,
    BothMacs,
    /// From Linux, with this cargo profile.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    Windows(&'static str),
}

pub fn archive(platform: Platform) -> Result<PathBuf> {
    let metadata: Value =
        serde_json::from_str(&run(&mut cargo("metadata --locked --format-version 1 --all-features"))?)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let version =
        packages.iter().find(|package| package["name"] == "equidist").and_then(|package| package["version"].as_str());
    let (system, processor, suffix) = match platform {
        Platform::This => (OS, ARCH, EXE_SUFFIX),
        Platform::BothMacs => (OS, "universal", ""),
        Platform::Windows(_) => ("windows", "x86_64", ".exe"),
    };
    let name = format!("equidist-{}-{system}-{processor}", version.context("no version")?);
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    std::fs::create_dir(&folder)?;
    let command = folder.join(format!("equidist{suffix}"));
    let bundled = match platform {
        // The plugins are bundled before `live` is built, so that they do not need ALSA.
        Platform::This => bundle::release().and_then(|bundled| copy_all(&build_command()?, &command).map(|()| bundled)),
        Platform::BothMacs => build_universal(&command).map(|()| target().join("bundled")),
        Platform::Windows(profile) => build_for_windows(&command, profile),
    }?;
    PLUGINS.iter().try_for_each(|plugin| copy_all(&bundled.join(plugin), &folder.join(plugin)))?;
    if system == "windows" {
        for entry in std::fs::read_dir(&folder)? {
            crate::imports::check(&entry?.path())?;
        }
    }
    ["README.md", "LICENSE", "docs"].iter().try_for_each(|kept| copy_all(Path::new(kept), &folder.join(kept)))?;
    std::fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences(packages, platform)?)?;
    std::fs::create_dir_all(target().join("dist"))?;
    let archive = target().join("dist").join(name.clone() + if system == "windows" { ".zip" } else { ".tar.gz" });
    // Only the tar that comes with Windows writes zip files.
    let (program, flags) = match (system, OS) {
        ("windows", "windows") => (r"C:\Windows\System32\tar.exe", "-caf"),
        ("windows", _) => ("zip", "-qr"),
        _ => ("tar", "-caf"),
    };
    let _ = std::fs::remove_file(&archive);
    run(Command::new(program).arg(flags).arg(&archive).arg(name).current_dir(&staging))?;
    Ok(archive)
}

fn build_for_windows(command: &Path, profile: &str) -> Result<PathBuf> {
    run(&mut cross::cargo_for(cross::WINDOWS, &format!("build --features live --profile {profile}"))?)?;
    let flags = ["--profile", profile, "--target", cross::WINDOWS].map(String::from);
    copy_all(&cross::folder().join(cross::WINDOWS).join(profile).join("equidist.exe"), command)?;
    nice_plug_xtask::bundle(&cross::folder(), "equidist", &flags, false)?;
    Ok(cross::folder().join("bundled"))
}

fn build_universal(command: &Path) -> Result<()> {
    let targets = format!("--target {} --target {}", MACS[0], MACS[1]);
    run(&mut cargo(&format!("build --release --locked {targets}")))?;
    nice_plug_xtask::bundle(&target(), "equidist", &["--release".into()], true)?;
    run(&mut cargo(&format!("build --release --locked --features live {targets}")))?;
    let builds = MACS.map(|mac| target().join(mac).join("release/equidist"));
    run(Command::new("lipo").arg("-create").args(builds).arg("-output").arg(command)).map(drop)
}

/// Every dependency with its licence, and each licence text that its package carries.
fn licences(packages: &[Value], platform: Platform) -> Result<String> {
    let mut tree = cargo("tree --locked -p equidist --all-features -e normal --prefix none --format {p}");
    let tree = run(tree
        .args(matches!(platform, Platform::Windows(_)).then_some(["--target", cross::WINDOWS]).into_iter().flatten()))?;
    let used: BTreeSet<Vec<&str>> = tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let mut text = String::from("Equidist is built with these packages.\n");
    for package in packages.iter().filter(|package| !package["source"].is_null()) {
        let [name, version, licence, manifest] =
            ["name", "version", "license", "manifest_path"].map(|field| package[field].as_str().unwrap_or_default());
        if used.contains(&vec![name, &format!("v{version}")]) {
            writeln!(
                text,
                "\n{:=<78}\n{name} {version}: {licence}\nSource: https://crates.io/crates/{name}/{version}",
                ""
            )?;
            for path in licence_files(Path::new(manifest).parent().context("no folder")?, 2)? {
                writeln!(text, "\n{}", String::from_utf8_lossy(&std::fs::read(path)?).trim_end())?;
            }
        }
    }
    Ok(text)
}

fn licence_files(folder: &Path, depth: usize) -> Result<BTreeSet<PathBuf>> {
    let mut found = BTreeSet::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if entry.path().is_dir() && depth > 1 {
            found.extend(licence_files(&entry.path(), depth - 1)?);
        } else if entry.path().is_file()
            && ["LICEN", "COPYING", "COPYRIGHT", "NOTICE", "OFL"].iter().any(|word| name.contains(word))
        {
            found.insert(entry.path());
        }
    }
    Ok(found)
}
