//! Building for Windows and checking for macOS, from Linux.

use crate::project::{cargo, copy_all, run, target};
use anyhow::{Context, Result};
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub const WINDOWS: &str = "x86_64-pc-windows-gnu";
const MACOS: &str = "aarch64-apple-darwin";

/// A folder of its own has a lock of its own, so this can run beside other builds.
pub fn folder() -> PathBuf {
    target().join("cross")
}

fn rustc_says(question: &str) -> Result<String> {
    Ok(run(Command::new("rustc").args(question.split(' ')))?.trim().to_owned())
}

/// Whether the compiler has, or rustup can fetch, the standard library for `triple`.
fn has_library(triple: &str) -> Result<bool> {
    let library = PathBuf::from(rustc_says(&format!("--print target-libdir --target {triple}"))?);
    let refused = folder().join("rustup-failed");
    if !library.is_dir() && !refused.exists() {
        // With no network, rustup waits for minutes.
        let mut fetch = Command::new("timeout");
        if !fetch.args(["45", "rustup", "target", "add", triple]).stderr(Stdio::null()).status()?.success() {
            std::fs::create_dir_all(folder()).and_then(|()| std::fs::write(refused, ""))?;
        }
    }
    Ok(library.is_dir())
}

/// The standard library's sources, where rustup would put them.
fn sources() -> Result<PathBuf> {
    const PLACE: &str = "lib/rustlib/src/rust";
    let sources = PathBuf::from(rustc_says("--print sysroot")?).join(PLACE);
    if !sources.join("library").is_dir() {
        let said = rustc_says("--version")?;
        let fetched = tempfile::tempdir()?;
        let version = said.split(' ').nth(1).context("rustc has no version")?;
        conda(&fetched.path().join("rust"), &["--no-deps", &format!("rust-src={version}")])?;
        copy_all(&fetched.path().join("rust").join(PLACE), &sources)?;
    }
    Ok(sources.join("library"))
}

pub fn conda(prefix: &std::path::Path, arguments: &[&str]) -> Result<()> {
    let mut create = Command::new("micromamba");
    run(create.args("create --quiet --yes --channel conda-forge --prefix".split(' ')).arg(prefix).args(arguments))
        .map(drop)
}

/// Cargo, set up for `triple`. Where there is no standard library for it, that is built too.
pub fn cargo_for(triple: &str, arguments: &str) -> Result<Command> {
    let mut command = cargo(arguments);
    command.args(["--locked", "--quiet", "--target", triple, "--target-dir"]).arg(folder());
    if has_library(triple)? {
        return Ok(command);
    }
    let sources = sources()?;
    let objects = folder().join("startup");
    command.env("RUSTC_BOOTSTRAP", "1").arg("-Zbuild-std=std,panic_unwind");
    if triple == WINDOWS {
        // The linker wants these two, which cargo does not build.
        std::fs::create_dir_all(&objects)?;
        for name in ["rsbegin", "rsend"] {
            let mut rustc = Command::new("rustc");
            rustc.env("RUSTC_BOOTSTRAP", "1").args(["--target", WINDOWS, "--emit=obj", "--cap-lints=allow", "-o"]);
            run(rustc.arg(objects.join(format!("{name}.o"))).arg(sources.join(format!("rtstartup/{name}.rs"))))?;
        }
        command.arg("--config").arg(format!("target.{WINDOWS}.rustflags=['-L', '{}']", objects.display()));
    }
    Ok(command)
}

pub fn lint() -> Result<()> {
    [WINDOWS, MACOS].into_iter().try_for_each(|triple| {
        let mut clippy = cargo_for(triple, "clippy --workspace --all-targets --all-features")?;
        clippy.args(["--", "-D", "warnings"]);
        if triple == WINDOWS && !has_library(triple)? {
            // With a standard library that was built here, it flags initialisers that are `const` already.
            clippy.args(["-A", "clippy::missing_const_for_thread_local"]);
        }
        run(&mut clippy)?;
        println!("ok: clippy for {triple}");
        Ok(())
    })
}
