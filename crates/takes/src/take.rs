//! Several files, with their channels numbered on. Those of one song share a timeline.

use super::songs::{Sorted, sort_into_songs};
use super::track::{Part, Track};
use super::{Error, gather, printable, timeline};
use equidist_core::alignment::TrackName;
use equidist_core::display::counted;
use equidist_core::units::SampleRate;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub struct Take {
    pub tracks: Vec<Track>,
    /// At least one.
    pub songs: Vec<Song>,
    pub rate: SampleRate,
    remarks: Vec<String>,
}

pub struct Song {
    /// Its folder, or its take's number.
    pub name: String,
    pub channels: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct Opening<'a> {
    /// Whether all the files start together, whatever their time stamps, folders and numbers say.
    pub is_side_by_side: bool,
    /// Whether folders that are named one by one may be songs too.
    pub parts_named_folders: bool,
    /// It is not read, if it is among the subfolders.
    pub out_folder: Option<&'a Path>,
}

impl Take {
    /// Each path is a file or a folder of them.
    pub fn open(paths: &[PathBuf], opening: Opening) -> Result<Self, Error> {
        let mut remarks = Vec::new();
        let parts = gather::gather(paths, opening.out_folder, &mut remarks)?;
        let rate = parts[0].description.rate;
        let sorted = if opening.is_side_by_side {
            vec![Sorted { name: String::new(), parts }]
        } else {
            sort_into_songs(parts, opening.parts_named_folders)
        };
        let mut take = Self { tracks: Vec::new(), songs: Vec::new(), rate, remarks };
        for Sorted { name, parts } in sorted {
            let first = take.channel_count();
            take.tracks.extend(timeline::lay_out(parts, first, !opening.is_side_by_side, &mut take.remarks)?);
            let name = if name.is_empty() { "the top folder".into() } else { name };
            take.songs.push(Song { name, channels: first..take.channel_count() });
        }
        tell_apart(&mut take.tracks);
        Ok(take)
    }

    /// An offset needs two channels.
    pub fn check_measurable(&self) -> Result<(), Error> {
        if self.channel_count() > 1 {
            return Ok(());
        }
        let cause = "it has one channel, and an offset needs two; name the other microphone's file too";
        Err(Error::at(self.tracks[0].path(), cause))
    }

    /// What tells a channel in other songs and in a saved setup.
    pub fn track_name(&self, channel: usize) -> TrackName {
        let track = self.track_of(channel);
        let within = channel - track.channels.start;
        TrackName { name: track.parts[0].file_name(), channel: (track.channels.len() > 1).then_some(within + 1) }
    }

    pub fn song_of(&self, channel: usize) -> usize {
        self.songs.partition_point(|song| song.channels.end <= channel)
    }

    pub(super) fn remark(&mut self, words: String) {
        self.remarks.push(words);
    }

    pub fn channel_count(&self) -> usize {
        self.tracks.last().map_or(0, |track| track.channels.end)
    }

    /// As far as the headers tell.
    pub fn frames(&self) -> u64 {
        self.tracks.iter().map(|track| track.start.saturating_add(track.frames())).max().unwrap_or(0)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> + Clone {
        self.tracks.iter().flat_map(|track| &track.parts)
    }

    pub fn track_of(&self, channel: usize) -> &Track {
        &self.tracks[self.tracks.partition_point(|track| track.channels.end <= channel)]
    }

    /// As in "OH.wav right".
    pub fn channel_name(&self, channel: usize) -> String {
        let track = self.track_of(channel);
        match (track.channels.len(), channel - track.channels.start) {
            (1, _) => track.name.clone(),
            (2, within) => format!("{} {}", track.name, ["left", "right"][within]),
            (_, within) => format!("{} #{}", track.name, within + 1),
        }
    }

    /// What the recorder calls it.
    pub fn label(&self, channel: usize) -> Option<&str> {
        let track = self.track_of(channel);
        track.labels[channel - track.channels.start].as_deref()
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (track, part) in self.tracks.iter().flat_map(|track| track.parts.iter().map(move |part| (track, part))) {
            let name = if track.parts.len() == 1 { track.name.clone() } else { part.file_name() };
            warnings.extend(part.damage.map(|damage| format!("{name}: {damage}")));
        }
        if self.parts().any(|part| !part.description.has_unknown_delay) {
            let words = "it has no encoder's tag, so it starts late by a delay that is not known, often 25 ms; its offset includes that";
            warnings.extend(self.one_warning(|part| part.description.has_unknown_delay, words));
        }
        let words = "it is lossy, which smears attacks; use the original recording if you can";
        warnings.extend(self.one_warning(|part| part.description.is_lossy, words));
        [warnings, self.remarks.clone()].concat()
    }

    /// For all the files of which the same is to be said.
    fn one_warning(&self, is_meant: impl Fn(&Part) -> bool, words: &str) -> Option<String> {
        let mut meant = self.parts().filter(|part| is_meant(part));
        let first = meant.next()?.file_name();
        Some(match meant.count() {
            0 => format!("{first}: {words}"),
            others => format!("{first}: {words}. The same goes for {}", counted(others, "other file")),
        })
    }

    /// Refuses a path that is one of the inputs, or that exists when it may not be overwritten.
    pub fn check_output(&self, path: &Path, overwrites: bool) -> Result<(), Error> {
        let real = path.canonicalize().ok();
        if real.is_some() && self.parts().any(|part| part.path.canonicalize().ok() == real) {
            Err(Error::at(path, "this is an input, and inputs are never changed; write somewhere else"))
        } else if path.is_dir() {
            Err(Error::at(path, "a folder has this name; write somewhere else"))
        } else if !overwrites && path.symlink_metadata().is_ok() {
            Err(Error::at(path, "it exists already; use --force to overwrite it"))
        } else {
            Ok(())
        }
    }
}

/// Gives tracks of one name as many of their folders as make them differ.
fn tell_apart(tracks: &mut [Track]) {
    let ending = |path: &Path, depth: usize| {
        printable(path.components().skip(path.components().count().saturating_sub(depth)).collect::<PathBuf>())
    };
    let paths: Vec<PathBuf> = tracks.iter().map(|track| track.path().to_owned()).collect();
    for (track, path) in tracks.iter_mut().zip(&paths) {
        let is_shared = |depth: &usize| {
            let own = ending(path, *depth).to_lowercase();
            paths.iter().any(|other| other != path && ending(other, *depth).to_lowercase() == own)
        };
        let deepest = path.components().count();
        track.name = ending(path, (1..deepest).find(|depth| !is_shared(depth)).unwrap_or(deepest));
    }
}
