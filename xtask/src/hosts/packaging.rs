//! Every way of getting Equidist gives something that works.

use super::habits::{DELAY_MS, RATE_HZ, reads, with_plugin};
use super::{Built, clap_host, passed};
use crate::bundle;
use crate::project::{cargo, root, run as run_program, target};
use anyhow::{Result, ensure};
use std::path::Path;
use std::process::Command;

fn command_works(path: &Path) -> Result<()> {
    ensure!(run_program(Command::new(path).args(["demo", "--text"]).current_dir("/"))?.contains("Both centred"));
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
    for (name, source) in
        [("path", ["--path".into(), ".".into()]), ("git", ["--git".into(), format!("file://{}", root().display())])]
    {
        let place = scratch.path().join(name);
        run_program(
            cargo("install --quiet --locked equidist")
                .args(&source)
                .arg("--root")
                .arg(&place)
                .arg("--target-dir")
                .arg(target()),
        )?;
        command_works(&place.join("bin/equidist"))?;
        passed(format!("cargo install --{name}"));
    }
    run_program(&mut cargo("package --quiet --locked --allow-dirty -p equidist"))?;
    passed("cargo package");
    Ok(())
}
