//! The built plugins and command in real hosts. It needs the programs that `.ci/run` installs.

mod ardour;
mod browser;
mod clap_host;
mod editor;
mod habits;
mod live;
mod packaging;
mod phone;
pub mod pictures;
mod programs;
mod recorded;
mod state;

use crate::{bundle, project};
use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Check {
    /// Hosts' habits and saved state, through CLAP
    Clap,
    /// Eight hours of audio, through CLAP
    Endurance,
    /// The editor's window, through CLAP
    Editor,
    /// The VST3 in pedalboard
    Pedalboard,
    /// The VST3 in Ardour, with its editor read from the screen
    Ardour,
    /// `equidist align` on a real guitar
    Align,
    /// `equidist live` on JACK
    Live,
    /// The phone page in Chromium
    Phone,
    /// The archive, `cargo install` and `cargo package`
    Packaging,
    /// Run by `editor`, in a process of its own
    #[value(hide = true)]
    WithoutOpengl,
}

#[derive(Args)]
pub struct Options {
    /// All of them, if none is named
    checks: Vec<Check>,
}

/// What is being tried, and where its screenshots and logs go.
pub struct Built {
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub command: PathBuf,
    pub out: PathBuf,
}

pub fn run(options: &Options) -> Result<()> {
    let (bundled, out) = (project::target().join("bundled"), project::target().join("hosts"));
    let [vst3, clap] = bundle::PLUGINS.map(|plugin| bundled.join(plugin));
    if options.checks == [Check::WithoutOpengl] {
        return editor::without_opengl(&clap);
    }
    std::fs::create_dir_all(&out)?;
    bundle::release()?;
    // Later builds replace the command in its usual place.
    std::fs::copy(project::build_command()?, out.join("equidist"))?;
    let built = Built { clap, vst3, command: out.join("equidist"), out };
    for check in if options.checks.is_empty() { Check::value_variants() } else { &options.checks } {
        match check {
            Check::Clap => habits::run(&built).and_then(|()| state::run(&built)),
            Check::Endurance => habits::eight_hours(),
            Check::Editor => editor::run(&built),
            Check::Pedalboard => recorded::pedalboard(&built),
            Check::Ardour => ardour::run(&built),
            Check::Align => recorded::align(&built),
            Check::Live => live::run(&built),
            Check::Phone => phone::run(&built),
            Check::Packaging => packaging::run(),
            Check::WithoutOpengl => Ok(()),
        }
        .with_context(|| format!("the {check:?} check failed; screenshots and logs are in {}", built.out.display()))?;
    }
    Ok(())
}

fn passed(what: impl std::fmt::Display) {
    println!("ok: {what}");
}
