//! The archive that users download.

use crate::bundle::{self, PLUGINS};
use crate::project::{build_command, cargo, copy_all, run, target};
use anyhow::{Context, Result};
use serde_json::Value;
use std::collections::BTreeSet;
use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

const MACS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

pub fn archive(universal: bool) -> Result<PathBuf> {
    let metadata: Value =
        serde_json::from_str(&run(&mut cargo("metadata --locked --format-version 1 --all-features"))?)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let version =
        packages.iter().find(|package| package["name"] == "equidist").and_then(|package| package["version"].as_str());
    let name =
        format!("equidist-{}-{OS}-{}", version.context("no version")?, if universal { "universal" } else { ARCH });
    let staging = tempfile::tempdir()?;
    let folder = staging.path().join(&name);
    std::fs::create_dir(&folder)?;
    let command = folder.join(format!("equidist{EXE_SUFFIX}"));
    // The plugins are bundled before `live` is built, so that they do not need ALSA.
    if universal {
        build_universal(&command)?;
    } else {
        bundle::release()?;
        copy_all(&build_command()?, &command)?;
    }
    PLUGINS.iter().try_for_each(|plugin| copy_all(&target().join("bundled").join(plugin), &folder.join(plugin)))?;
    ["README.md", "LICENSE", "docs"].iter().try_for_each(|kept| copy_all(Path::new(kept), &folder.join(kept)))?;
    std::fs::write(folder.join("THIRD-PARTY-LICENSES.txt"), licences(packages)?)?;
    std::fs::create_dir_all(target().join("dist"))?;
    let archive = target().join("dist").join(name.clone() + if OS == "windows" { ".zip" } else { ".tar.gz" });
    run(Command::new("tar").arg("-caf").arg(&archive).arg("-C").arg(staging.path()).arg(name))?;
    Ok(archive)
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
fn licences(packages: &[Value]) -> Result<String> {
    let tree = run(&mut cargo("tree --locked -p equidist --all-features -e normal --prefix none --format {p}"))?;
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
