//! The built plugins and command in real hosts. It needs the programs that `.ci/run` installs.

mod ardour;
mod ardour_tracks;
mod browser;
mod clap_host;
mod editor;
mod group;
mod guide;
mod habits;
mod live;
mod manners;
mod packaging;
mod phone;
pub mod pictures;
mod programs;
mod rack;
mod recorded;
mod saving_host;
mod song;
mod song_in_ardour;
mod song_in_clack;
mod state;
mod vst3;
pub mod windows;

use crate::{bundle, dist, project};
use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Check {
    /// Hosts' habits and saved state, through CLAP
    Clap,
    /// Eight hours of audio, through CLAP
    Endurance,
    /// The editor's window, through CLAP
    Editor,
    /// Keys and unsaved changes, through CLAP
    Manners,
    /// The sidechain, the tail and unsaved changes, through VST3
    Vst3,
    /// The VST3 in pedalboard
    Pedalboard,
    /// The VST3 in Ardour, with its editor read from the screen
    Ardour,
    /// Eight instances in one group, through CLAP
    Group,
    /// A real song's fourteen tracks, through CLAP and in Ardour
    Song,
    /// The guide in a group, at a soundcheck, through CLAP
    Guide,
    /// `analyze` on a whole song and on a passage
    Analyze,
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
    /// The same
    #[value(hide = true)]
    WithoutKeymap,
}

#[derive(Args)]
pub struct HostsFlags {
    /// All of them, if none is named
    checks: Vec<Check>,
    /// Try this unpacked archive, instead of making one
    #[arg(long, value_name = "FOLDER")]
    built: Option<PathBuf>,
}

/// What is being tried, and where its screenshots and logs go.
pub struct Built {
    pub folder: PathBuf,
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub command: PathBuf,
    pub out: PathBuf,
}

pub fn run(options: &HostsFlags) -> Result<()> {
    let out = project::target().join("hosts");
    let folder = options.built.clone().map_or_else(|| unpack_new_archive(&out), Ok)?.canonicalize()?;
    std::fs::create_dir_all(&out)?;
    let [vst3, clap] = bundle::PLUGINS.map(|plugin| folder.join(plugin));
    let built = Built { clap, vst3, command: folder.join("equidist"), folder, out };
    match options.checks[..] {
        [Check::WithoutOpengl] => return editor::without_opengl(&built.clap),
        [Check::WithoutKeymap] => return editor::without_keymap(&built.clap),
        _ => {}
    }
    for check in if options.checks.is_empty() { Check::value_variants() } else { &options.checks } {
        match check {
            Check::Clap => habits::run(&built).and_then(|()| state::run(&built)),
            Check::Endurance => habits::eight_hours(),
            Check::Editor => editor::run(&built),
            Check::Manners => manners::run(&built),
            Check::Vst3 => vst3::run(&built),
            Check::Pedalboard => recorded::pedalboard(&built),
            Check::Ardour => ardour::run(&built),
            Check::Group => group::run(&built),
            Check::Song => song::HostSong::best(&built).and_then(|song| {
                song_in_clack::run(&built, &song)?;
                song_in_ardour::run(&built, &song)
            }),
            Check::Guide => guide::run(&built),
            Check::Analyze => recorded::analyze(&built),
            Check::Align => recorded::align(&built),
            Check::Live => live::run(&built),
            Check::Phone => phone::run(&built),
            Check::Packaging => packaging::run(&built),
            Check::WithoutOpengl | Check::WithoutKeymap => Ok(()),
        }
        .with_context(|| format!("the {check:?} check failed; screenshots and logs are in {}", built.out.display()))?;
    }
    Ok(())
}

/// The checks run on what users download.
fn unpack_new_archive(out: &Path) -> Result<PathBuf> {
    let archive = dist::archive(dist::Platform::This)?;
    let folder = out.join("unpacked");
    if folder.exists() {
        std::fs::remove_dir_all(&folder)?;
    }
    std::fs::create_dir_all(&folder)?;
    project::run(Command::new("tar").arg("-xf").arg(archive).arg("--strip-components=1").arg("-C").arg(&folder))?;
    Ok(folder)
}

fn passed(what: impl std::fmt::Display) {
    println!("ok: {what}");
}
