//! Finds the audio files among the paths that the user gave.

use super::files::Fault;
use super::track::Part;
use super::{Error, printable};
use std::path::{Path, PathBuf};

/// A day of 32 tracks, in parts of half an hour.
const MOST_FILES: usize = 2048;
/// A session has far fewer files of any kind, so a home folder that is named by mistake is refused quickly.
const MOST_ENTRIES: usize = 20_000;
/// In a folder, a file with one of these endings must be readable. Any other is used only if it is.
const AUDIO_ENDINGS: [&str; 13] =
    ["wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3"];
/// Decoders find MP3 frames by chance in other data, and some DAWs keep their peak files as WAV.
const OTHER_ENDINGS: [&str; 6] = ["reapeaks", "asd", "pkf", "jpg", "png", "zip"];
/// Audio that cannot be read. Left out of a folder without a word, it would be missed too late.
const UNREAD_ENDINGS: [&str; 21] = [
    "aac", "ac3", "amr", "ape", "au", "dff", "dsf", "m4a", "mka", "mkv", "mov", "mp4", "mpc", "opus", "sd2", "snd",
    "tta", "voc", "webm", "wma", "wv",
];

struct Gatherer<'a> {
    parts: Vec<Part>,
    remarks: &'a mut Vec<String>,
    /// Where copies go. It may lie inside a folder that is read, and hold those of an earlier run.
    out_folder: Option<PathBuf>,
    entries: usize,
}

/// Each path is a file, or a folder that is read with its subfolders. `remarks` hears of what is left out.
pub fn gather(paths: &[PathBuf], out_folder: Option<&Path>, remarks: &mut Vec<String>) -> Result<Vec<Part>, Error> {
    let out_folder = out_folder.and_then(|folder| folder.canonicalize().ok());
    let mut gatherer = Gatherer { parts: Vec::new(), remarks, out_folder, entries: 0 };
    for path in paths {
        let before = gatherer.parts.len();
        if path.is_dir() {
            gatherer.add_folder(path, path)?;
        } else {
            let part = Part::open(path, None).map_err(|fault| Error::at(path, fault))?;
            if let Some(cause) = gatherer.obstacle(&part) {
                return Err(Error::at(path, cause));
            }
            gatherer.add(part)?;
        }
        if gatherer.parts.len() == before {
            return Err(Error::at(path, "this folder holds no audio files"));
        }
    }
    Ok(gatherer.parts)
}

impl Gatherer<'_> {
    /// Its own files come first, and then its subfolders. `top` is the folder that the user named.
    fn add_folder(&mut self, folder: &Path, top: &Path) -> Result<(), Error> {
        let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = match entries {
            Ok(paths) => paths,
            Err(error) if folder == top => return Err(Error::at(folder, error)),
            Err(error) => {
                self.leave_out(folder, error);
                return Ok(());
            }
        };
        self.entries += paths.len();
        if self.entries > MOST_ENTRIES {
            return Err(Error::at(top, format!("it holds over {MOST_ENTRIES} files; name the session's own folder")));
        }
        paths.retain(|path| path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
        paths.sort_by_cached_key(|path| (path.is_dir(), natural_order(&path.to_string_lossy())));
        for path in paths {
            if path.is_symlink() && !path.exists() {
                self.leave_out(&path, "it is a link to a file that is not there");
            } else if path.is_file() {
                self.add_found(&path, top)?;
            } else if path.is_dir() && path.is_symlink() {
                // It may lead back to a folder above.
                self.leave_out(&path, "it is a link to a folder; name that folder too to use it");
            } else if path.is_dir() && (self.out_folder.is_none() || path.canonicalize().ok() != self.out_folder) {
                self.add_folder(&path, top)?;
            }
        }
        Ok(())
    }

    fn add_found(&mut self, path: &Path, top: &Path) -> Result<(), Error> {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_audio = AUDIO_ENDINGS.contains(&ending.as_str());
        let cause = match Part::open(path, Some(top)) {
            _ if OTHER_ENDINGS.contains(&ending.as_str()) => return Ok(()),
            Ok(part) if is_empty(&part) => Fault::Empty.to_string(),
            Ok(part) => match self.obstacle(&part) {
                None => return self.add(part),
                // A DAW keeps bounces and samples beside the tracks, at any rate.
                Some(cause) if path.parent() != Some(top) => cause,
                Some(cause) => return Err(Error::at(path, cause)),
            },
            Err(fault) if is_audio && (matches!(fault, Fault::Empty) || path.parent() != Some(top)) => {
                fault.to_string()
            }
            Err(fault) if is_audio => return Err(Error::at(path, fault)),
            Err(_) if UNREAD_ENDINGS.contains(&ending.as_str()) => "export it as WAV to use it".into(),
            Err(_) => return Ok(()),
        };
        self.leave_out(path, cause);
        Ok(())
    }

    fn leave_out(&mut self, path: &Path, cause: impl std::fmt::Display) {
        self.remarks.push(format!("{}: it is left out; {cause}", printable(path)));
    }

    fn obstacle(&self, part: &Part) -> Option<String> {
        if let Some(first) = self.parts.first().filter(|first| first.description.rate != part.description.rate) {
            let own_hz = part.description.rate.hz();
            let other = first.file_name();
            let other_hz = first.description.rate.hz();
            return Some(format!("it is at {own_hz} Hz and {other} at {other_hz} Hz; export them at one sample rate"));
        }
        is_empty(part).then(|| "it holds no audio".into())
    }

    fn add(&mut self, part: Part) -> Result<(), Error> {
        if self.parts.len() == MOST_FILES {
            let cause = format!("it takes the count of files past the limit of {MOST_FILES}; name fewer");
            return Err(Error::at(&part.path, cause));
        }
        self.parts.push(part);
        Ok(())
    }
}

/// A compressed file may give no length and still hold audio.
fn is_empty(part: &Part) -> bool {
    let own = &part.description;
    own.frames == Some(0) && !own.is_lossy && own.container != "FLAC"
}

/// A key that puts "Tom 2" before "Tom 10".
fn natural_order(name: &str) -> String {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    runs.map(|run| if run.starts_with(|letter: char| letter.is_ascii_digit()) { format!("{run:0>20}") } else { run })
        .collect()
}
