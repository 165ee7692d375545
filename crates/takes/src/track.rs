//! The channels of one file, or of the files that a recorder wrote one after another.

use super::{Error, printable};
use crate::files::{AudioFile, Description, Fault};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// One file. It is open only while it is read, since systems allow as few as 256 open files.
pub struct Part {
    pub path: PathBuf,
    /// The folder that the user named, if it was found in one.
    pub top: Option<PathBuf>,
    /// Its path below that folder, or else its name. Its copy has the same place.
    pub place: PathBuf,
    pub description: Description,
    /// What was wrong with it, so far as it has been read.
    pub damage: Option<&'static str>,
    fingerprint: (u64, Option<SystemTime>),
}

fn fingerprint(path: &Path) -> std::io::Result<(u64, Option<SystemTime>)> {
    std::fs::metadata(path).map(|metadata| (metadata.len(), metadata.modified().ok()))
}

impl Part {
    pub fn open(path: &Path, top: Option<&Path>) -> Result<Self, Fault> {
        let fingerprint = fingerprint(path)?;
        let AudioFile { description, damage, .. } = AudioFile::open(path)?;
        let below = top.and_then(|top| path.strip_prefix(top).ok());
        let place = below.unwrap_or(Path::new(path.file_name().unwrap_or_default())).to_owned();
        Ok(Self { path: path.to_owned(), top: top.map(Path::to_owned), place, description, damage, fingerprint })
    }

    pub fn file_name(&self) -> String {
        printable(self.path.file_name().unwrap_or(self.path.as_os_str()))
    }

    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn check_unchanged(&self) -> Result<(), Error> {
        let is_unchanged = fingerprint(&self.path).is_ok_and(|now| now == self.fingerprint);
        if is_unchanged { Ok(()) } else { Err(Error::at(&self.path, Fault::Changed)) }
    }
}

pub struct Track {
    /// At least one.
    pub parts: Vec<Part>,
    /// Counted from 0 over the whole take.
    pub channels: Range<usize>,
    /// How many frames after the take's start it begins.
    pub start: u64,
    /// Its first file's name, with as much of the path as tells it from the others.
    pub name: String,
    /// What the recorder calls each channel.
    pub labels: Vec<Option<String>>,
    part: usize,
    file: Option<AudioFile>,
}

impl Track {
    pub fn new(parts: Vec<Part>, first_channel: usize, start: u64) -> Self {
        let name = parts[0].file_name();
        let description = &parts[0].description;
        let labels = (0..description.channels).map(|channel| description.track_name(channel)).collect();
        let channels = first_channel..first_channel + description.channels;
        Self { parts, channels, start, name, labels, part: 0, file: None }
    }

    pub fn path(&self) -> &Path {
        &self.parts[0].path
    }

    /// As far as the headers tell.
    pub fn frames(&self) -> u64 {
        self.parts.iter().filter_map(|part| part.description.frames).fold(0, u64::saturating_add)
    }

    pub fn rewind(&mut self) {
        self.part = 0;
        self.file = None;
    }

    /// Puts up to `frames` more into `out`, interleaved, and says which part they are of. None at the end.
    pub fn read(&mut self, frames: usize, out: &mut Vec<f64>) -> Result<Option<usize>, Error> {
        while let Some(part) = self.parts.get_mut(self.part) {
            let reopened = || AudioFile::open(&part.path).ok().filter(|file| file.description == part.description);
            let mut file = self.file.take().or_else(reopened).ok_or_else(|| Error::at(&part.path, Fault::Changed))?;
            file.read(frames, out).map_err(|fault| Error::at(&part.path, fault))?;
            part.damage = part.damage.or(file.damage);
            if !out.is_empty() {
                self.file = Some(file);
                return Ok(Some(self.part));
            }
            part.check_unchanged()?;
            self.part += 1;
        }
        Ok(None)
    }
}
