//! Several files on one timeline, with their channels numbered on.

use super::track::{Part, Track};
use super::{Error, gather, printable, timeline};
use equidist_core::units::SampleRate;
use std::path::{Path, PathBuf};

pub struct Take {
    pub tracks: Vec<Track>,
    pub rate: SampleRate,
    /// How many frames the last hearing got through.
    pub position: u64,
    remarks: Vec<String>,
}

impl Take {
    /// Each path is a file or a folder of them.
    pub fn open(paths: &[PathBuf], honours_time_stamps: bool) -> Result<Self, Error> {
        let mut remarks = Vec::new();
        let parts = gather::gather(paths, &mut remarks)?;
        let rate = parts[0].description.rate;
        let mut tracks = timeline::lay_out(parts, honours_time_stamps, &mut remarks)?;
        if let [only] = &tracks[..]
            && only.channels.len() == 1
        {
            return Err(Error::at(
                only.path(),
                "it has one channel, and an offset needs two; name the other microphone's file too",
            ));
        }
        tell_apart(&mut tracks);
        Ok(Self { tracks, rate, position: 0, remarks })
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
        let has_others = self.parts().any(|part| !part.description.has_unknown_delay);
        let mut warnings = Vec::new();
        for (track, part) in self.tracks.iter().flat_map(|track| track.parts.iter().map(move |part| (track, part))) {
            let lossy = (part.description.is_lossy)
                .then_some("it is lossy, which smears attacks; use the original recording if you can");
            let late = (part.description.has_unknown_delay && has_others).then_some(
                "it has no encoder's tag, so it starts late by a delay that is not known, often 25 ms; its offset includes that",
            );
            let name = if track.parts.len() == 1 { track.name.clone() } else { part.file_name() };
            warnings
                .extend([part.damage, lossy, late].into_iter().flatten().map(|warning| format!("{name}: {warning}")));
        }
        [warnings, self.remarks.clone()].concat()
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
