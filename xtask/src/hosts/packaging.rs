//! Every way of getting Equidist gives something that works.

use super::habits::{DELAY_MS, RATE_HZ, hits, reads, with_plugin};
use super::{Built, clap_host, passed};
use crate::bundle;
use crate::evaluate::recordings::save;
use crate::project::{cargo, root, run as run_program, target};
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKAGES: [&str; 4] = ["equidist", "equidist-core", "equidist-fft", "equidist-takes"];

fn command_works(path: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    save(&folder.path().join("hits.wav"), &hits(RATE_HZ, 1.0)?, RATE_HZ as u32)?;
    ensure!(
        run_program(Command::new(path).args(["analyze", "hits.wav"]).current_dir(&folder))?.contains("34.3 cm farther")
    );
    Ok(())
}

/// Gives the folder of the root package. It is made to take the others from beside it, as it would from a registry.
fn unpack_the_packages(scratch: &Path, version: &str) -> Result<PathBuf> {
    let mut patches = String::from("\n[patch.crates-io]\n");
    for name in PACKAGES {
        let archive = target().join(format!("package/{name}-{version}.crate"));
        run_program(Command::new("tar").arg("-xf").arg(archive).arg("-C").arg(scratch))?;
        if name != "equidist" {
            patches += &format!("{name} = {{ path = \"../{name}-{version}\" }}\n");
        }
    }
    let folder = scratch.join(format!("equidist-{version}"));
    let manifest = folder.join("Cargo.toml");
    std::fs::write(&manifest, std::fs::read_to_string(&manifest)? + &patches)?;
    // This brings the lock file up to date with that.
    run_program(cargo("metadata --quiet --format-version 1").current_dir(&folder))?;
    Ok(folder)
}

pub fn run(built: &Built) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let unpacked = &built.folder;
    let home = scratch.path().join("home");
    command_works(&unpacked.join("equidist"))?;
    let licences = std::fs::read_to_string(unpacked.join("THIRD-PARTY-LICENSES.txt"))?;
    ensure!(
        ["nice-plug ", "symphonia ", "cpal ", "SIL OPEN FONT LICENSE"].iter().all(|words| licences.contains(words)),
        "a licence is missing"
    );
    // The second time, it replaces the first.
    (0..2).try_for_each(|_| bundle::install_from(unpacked, &home))?;
    ensure!(home.join(".vst3/Equidist.vst3/Contents").is_dir() && home.join(".vst3").read_dir()?.count() == 1);
    with_plugin(&clap_host::load(&home.join(".clap/Equidist.clap"))?, "Stereo", |plugin, audio| {
        reads(plugin, audio, RATE_HZ, DELAY_MS)
    })?;
    passed("the archive works where it is unpacked, and its plugins install");
    run_program(&mut cargo("package --quiet --locked --allow-dirty --no-verify --workspace --exclude xtask"))?;
    let version = run_program(Command::new(&built.command).arg("--version"))?.trim().replace("equidist ", "");
    let packaged = unpack_the_packages(scratch.path(), &version)?;
    for (what, flag, source) in [
        ("cargo install --path", "--path", root().display().to_string()),
        ("cargo install --git", "--git", format!("file://{}", root().display())),
        ("cargo package, then installed", "--path", packaged.display().to_string()),
    ] {
        // The dependencies are built already, and optimising these crates three times more would prove nothing.
        let mut install = cargo("install --quiet --locked --force equidist");
        for name in PACKAGES {
            install.arg("--config").arg(format!("profile.release.package.{name}.opt-level=0"));
        }
        run_program(install.args([flag, &source]).arg("--root").arg(scratch.path()).arg("--target-dir").arg(target()))?;
        command_works(&scratch.path().join("bin/equidist"))?;
        passed(what);
    }
    Ok(())
}
