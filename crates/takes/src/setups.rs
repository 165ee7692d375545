//! Reads a saved setup from its file.

use super::{Error, printable};
use equidist_core::alignment::SavedSetup;
use std::io::Read;
use std::path::Path;

/// A setup of 128 tracks, each with a phase curve, takes a quarter of this.
const MOST_BYTES: u64 = 4_000_000;

pub fn read_setup(path: &Path) -> Result<SavedSetup, Error> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    if read.map_err(|error| Error::at(path, error))? as u64 > MOST_BYTES {
        return Err(Error::at(path, "it is over 4 MB, which no setup is; give the file that --save wrote"));
    }
    // This follows the byte order mark that an editor on Windows may have added.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    SavedSetup::from_json(&text).map_err(|error| Error::at(path, printable(error.to_string())))
}
