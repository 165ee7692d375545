//! Every way of getting Equidist gives something that works.

use super::habits::{DELAY_MS, RATE_HZ, hits, reads, with_plugin};
use super::{Built, clap_host, passed};
use crate::bundle;
use crate::evaluate::recordings::save;
use crate::project::{cargo, root, run as run_program, target};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

fn command_works(path: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    save(&folder.path().join("hits.wav"), &hits(RATE_HZ, 1.0)?, RATE_HZ as u32)?;
    ensure!(
        run_program(Command::new(path).args(["analyze", "hits.wav"]).current_dir(&folder))?.contains("34.3 cm farther")
    );
    Ok(())
}

pub fn run(built: &Built) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (unpacked, home) = (&built.folder, scratch.path().join("home"));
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
    run_program(&mut cargo("package --quiet --locked --allow-dirty --no-verify -p equidist"))?;
    let packaged = scratch.path().join("packaged");
    let version = run_program(Command::new(&built.command).arg("--version"))?.trim().replace(' ', "-");
    std::fs::create_dir(&packaged)?;
    run_program(
        Command::new("tar")
            .arg("-xf")
            .arg(target().join(format!("package/{version}.crate")))
            .arg("--strip-components=1")
            .arg("-C")
            .arg(&packaged),
    )?;
    for (what, flag, source) in [
        ("cargo install --path", "--path", root().display().to_string()),
        ("cargo install --git", "--git", format!("file://{}", root().display())),
        ("cargo package, then installed", "--path", packaged.display().to_string()),
    ] {
        // The dependencies are built already, and optimising this crate three times more would prove nothing.
        let mut install =
            cargo("install --quiet --locked --force equidist --config profile.release.package.equidist.opt-level=0");
        run_program(install.args([flag, &source]).arg("--root").arg(scratch.path()).arg("--target-dir").arg(target()))?;
        command_works(&scratch.path().join("bin/equidist"))?;
        passed(what);
    }
    Ok(())
}
