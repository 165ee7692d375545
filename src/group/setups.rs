//! A group's shifts, kept under a name. The files are those that `equidist align` saves and loads.

use super::history::UndoStep;
use super::hub::Group;
use super::placement::{Flip, Placement, shortest_wait_ms};
use super::record::{Section, Summary};
use super::roll::MemberSnapshot;
use equidist_core::alignment::{Basis, Role, Row, SavedSetup, SavedTrack, Shift, SkipReason, TrackName};
use equidist_core::distances::Layout;
use equidist_core::units::{Offset, SampleRate};
use equidist_takes::{Drafts, is_risky, read_setup};
use etcetera::BaseStrategy;
use std::path::{Path, PathBuf};

const ENDING: &str = "json";
/// Some system refuses each of these in a file's name.
const REFUSED: &str = "/\\:*?\"<>|";

#[derive(Debug, thiserror::Error)]
pub enum SetupProblem {
    #[error("A setup's name cannot be empty, begin with a full stop, or have any of / \\ : * ? \" < > |")]
    BadName,
    #[error("There is already a setup with this name. Press Replace to overwrite it, or type another name.")]
    Exists,
    #[error("No track in this group has a name that is in the setup. Rename the tracks, and load it again.")]
    NoMatch,
    #[error("The setup would delay {0} by over 100 ms, so nothing was changed.")]
    TooLong(String),
    #[error(transparent)]
    File(#[from] equidist_takes::Error),
}

/// What came of loading a setup, by the tracks' names.
#[derive(Debug, Default, PartialEq)]
pub struct Loaded {
    pub set: usize,
    pub locked: Vec<String>,
    pub not_in_setup: Vec<String>,
}

#[derive(Clone)]
pub struct SetupFolder(pub PathBuf);

impl SetupFolder {
    /// None if the user has no home folder.
    pub fn of_this_user() -> Option<Self> {
        let folders = etcetera::base_strategy::choose_native_strategy().ok()?;
        Some(Self(folders.data_dir().join("Equidist").join("Setups")))
    }

    pub fn names(&self) -> Vec<String> {
        let name_of = |path: PathBuf| {
            let name = path.file_stem()?.to_str()?;
            (self.path_of(name).ok()? == path).then(|| name.to_owned())
        };
        let files = std::fs::read_dir(&self.0).into_iter().flatten().flatten();
        let mut names: Vec<String> = files.filter_map(|file| name_of(file.path())).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    pub fn path_of(&self, name: &str) -> Result<PathBuf, SetupProblem> {
        let name = name.trim();
        if name.is_empty() || name.starts_with('.') || name.contains(|own| REFUSED.contains(own) || is_risky(own)) {
            return Err(SetupProblem::BadName);
        }
        Ok(self.0.join(format!("{name}.{ENDING}")))
    }
}

fn saved_channels(track: &MemberSnapshot) -> Vec<SavedTrack> {
    let record = &track.adjustment.record;
    let placement = track.setting.placement;
    let is_stereo =
        record.summary.as_ref().is_some_and(|own| own.is_stereo) || matches!(placement.flip, Flip::Left | Flip::Right);
    let names = TrackName::of_file(track.name(), 1 + usize::from(is_stereo));
    let saved = |(name, polarity)| SavedTrack {
        name,
        role: record.summary.as_ref().map_or(Role::Unknown, |summary| summary.role),
        shift: Shift { offset: Offset { delay: placement.delay, polarity }, phase: record.phase.clone() },
        uncertainty: None,
    };
    names.zip(placement.flip.polarities()).map(saved).collect()
}

/// The rows of each track's channels, which are none if it is not in the setup. A track may be there as mono or stereo.
fn rows_of(tracks: &[MemberSnapshot], setup: &SavedSetup) -> Vec<Vec<Row>> {
    let mut found = vec![Vec::new(); tracks.len()];
    for channels in [2, 1] {
        let names: Vec<TrackName> = tracks.iter().flat_map(|own| TrackName::of_file(own.name(), channels)).collect();
        for (own, rows) in found.iter_mut().zip(setup.rows_for(&names).0.chunks(channels)) {
            if rows.iter().all(|row| row.skip != Some(SkipReason::NotInSetup)) {
                *own = rows.to_vec();
            }
        }
    }
    found
}

fn rate_of(tracks: &[MemberSnapshot]) -> SampleRate {
    tracks.iter().find_map(|track| track.member.tap().rate()).unwrap_or(SampleRate::HZ_48000)
}

impl Group {
    /// Saves what is applied, and where the microphones stand.
    pub fn save_setup(&self, path: &Path, replaces: bool, layout: Layout) -> Result<(), SetupProblem> {
        if !replaces && path.exists() {
            return Err(SetupProblem::Exists);
        }
        let tracks = self.roll().tracks(self.key());
        let setup = SavedSetup {
            rate_hz: rate_of(&tracks).hz() as u32,
            tracks: tracks.iter().flat_map(saved_channels).collect(),
            layout,
        };
        Ok(Drafts::begin(path.parent().unwrap_or(path))?.write_text(path, &setup.to_json(), replaces)?)
    }

    /// Applies it to the tracks of the same names, but not to those that are locked.
    pub fn load_setup(&self, path: &Path) -> Result<Loaded, SetupProblem> {
        let key = self.key();
        let tracks = self.roll().tracks(key);
        let rows = rows_of(&tracks, &read_setup(path)?);
        let delays = rows.iter().flatten().map(|row| row.shift.offset.delay);
        if delays.clone().next().is_none() {
            return Err(SetupProblem::NoMatch);
        }
        // The command can make a track earlier, and then all the others must wait here.
        let needs_a_wait = delays.clone().any(|delay| delay.ms < 0.0);
        let wait_ms = if needs_a_wait { shortest_wait_ms(delays, rate_of(&tracks)) } else { 0.0 };
        let mut loaded = Loaded::default();
        let mut step = UndoStep::new();
        for (track, rows) in tracks.iter().zip(&rows) {
            let (Some(first), Some(last)) = (rows.first(), rows.last()) else {
                loaded.not_in_setup.push(track.name().into());
                continue;
            };
            if track.adjustment.is_locked() {
                loaded.locked.push(track.name().into());
                continue;
            }
            let flip = Flip::of([first, last].map(|row| row.shift.offset.polarity));
            let placement = Placement { delay: first.shift.offset.delay, flip }.later_by(wait_ms);
            let mut after = track.adjustment.clone();
            after.place(placement.ok_or_else(|| SetupProblem::TooLong(track.name().into()))?);
            after.record.phase = first.shift.phase.clone();
            after.record.sums = None;
            after.record.summary = Some(Summary {
                role: first.role,
                skip: first.skip,
                section: Some(Section { basis: Basis::SavedSetup, reference: String::new() }),
                is_reference: false,
                is_stereo: rows.len() > 1,
            });
            step.push((track.id, after));
        }
        loaded.set = step.len();
        self.roll().commit(key, &tracks, step, None);
        self.roll().switch(key, true);
        // What was heard before would at once propose its own shifts over these.
        self.start_afresh();
        Ok(loaded)
    }
}
