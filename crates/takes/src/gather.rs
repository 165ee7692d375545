//! Finds the audio files among the paths that the user gave.

use super::track::Part;
use super::{Error, printable};
use std::path::{Path, PathBuf};

/// A day of 32 tracks, in parts of half an hour.
const MOST_FILES: usize = 2048;
/// In a folder, a file with one of these endings must be readable. Any other is used only if it is.
const AUDIO_ENDINGS: [&str; 13] =
    ["wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3"];
/// Decoders find MP3 frames by chance in other data, and some DAWs keep their peak files as WAV.
const OTHER_ENDINGS: [&str; 6] = ["reapeaks", "asd", "pkf", "jpg", "png", "zip"];
/// Audio that cannot be read. Left out of a folder without a word, it would be missed too late.
const UNREAD_ENDINGS: [&str; 8] = ["m4a", "aac", "mp4", "opus", "wv", "wma", "ape", "sd2"];

/// Each path is a file or a folder of them. `remarks` hears of what is left out.
pub fn gather(paths: &[PathBuf], remarks: &mut Vec<String>) -> Result<Vec<Part>, Error> {
    let mut parts = Vec::new();
    for path in paths {
        if path.is_dir() {
            add_folder(path, &mut parts, remarks)?
        } else {
            add(Part::open(path).map_err(|fault| Error::at(path, fault))?, &mut parts)?
        }
    }
    Ok(parts)
}

fn add_folder(folder: &Path, parts: &mut Vec<Part>, remarks: &mut Vec<String>) -> Result<(), Error> {
    let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| Error::at(folder, error))?;
    paths.retain(|path| path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b".")));
    paths.sort_by_cached_key(|path| natural_order(&path.to_string_lossy()));
    let before = parts.len();
    for path in paths {
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if path.is_symlink() && !path.exists() {
            remarks.push(format!("{}: it is a link to a file that is not there, and is left out", printable(&path)));
        } else if path.is_file() {
            match Part::open(&path) {
                Ok(part) if !OTHER_ENDINGS.contains(&ending.as_str()) => add(part, parts)?,
                Err(fault) if AUDIO_ENDINGS.contains(&ending.as_str()) => return Err(Error::at(&path, fault)),
                Err(_) if UNREAD_ENDINGS.contains(&ending.as_str()) => {
                    remarks.push(format!("{}: it is left out; export it as WAV to use it", printable(&path)))
                }
                _ => {}
            }
        }
    }
    if parts.len() == before { Err(Error::at(folder, "this folder holds no audio files")) } else { Ok(()) }
}

fn add(part: Part, parts: &mut Vec<Part>) -> Result<(), Error> {
    let own = &part.description;
    let cause = if let Some(first) = parts.first().filter(|first| first.description.rate != own.rate) {
        let (own_hz, other, other_hz) = (own.rate.hz(), first.file_name(), first.description.rate.hz());
        format!("it is at {own_hz} Hz and {other} at {other_hz} Hz; export them at one sample rate")
    } else if parts.len() == MOST_FILES {
        format!("it takes the count of files past the limit of {MOST_FILES}; name fewer")
    } else if own.frames == Some(0) && !own.is_lossy && own.container != "FLAC" {
        "it holds no audio".into()
    } else {
        parts.push(part);
        return Ok(());
    };
    Err(Error::at(&part.path, cause))
}

/// A key that puts "Tom 2" before "Tom 10".
fn natural_order(name: &str) -> String {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    runs.map(|run| if run.starts_with(|letter: char| letter.is_ascii_digit()) { format!("{run:0>20}") } else { run })
        .collect()
}
