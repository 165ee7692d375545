//! Recorded takes: audio files as one multitrack, their aligned copies, and the reports on them.
//!
//! This crate is a part of Equidist. It is no interface of its own, and changes without notice.

mod album;
mod copy;
mod drafts;
pub mod files;
mod gather;
mod hearing;
mod job;
mod lookup;
pub mod report;
mod setups;
mod shifter;
mod songs;
mod study;
mod take;
mod timeline;
mod track;

pub use copy::{Copies, Written};
pub use drafts::Drafts;
pub use job::{ByHand, Job, Match};
pub use setups::read_setup;
pub use study::{SongSet, Study, study};
pub use take::{Opening, Take};

use std::path::Path;

/// How many frames are read at a time.
const BLOCK: usize = 32_768;

/// It hears how many more frames are done, and can stop the work.
pub type Progress<'a> = &'a (dyn Fn(u64) -> Result<(), Error> + Sync);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{path}: {cause}")]
    File { path: String, cause: String },
    #[error("stopped; nothing was written")]
    Interrupted,
}

impl Error {
    pub fn at(path: &Path, cause: impl ToString) -> Self {
        Self::File { path: printable(path), cause: cause.to_string() }
    }
}

/// Whether it can steer a terminal, reorder a line or break a document.
pub fn is_risky(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// A name with nothing risky in it.
pub fn printable(name: impl AsRef<std::ffi::OsStr>) -> String {
    let escaped =
        |letter: char| if is_risky(letter) { letter.escape_default().to_string() } else { letter.to_string() };
    name.as_ref().to_string_lossy().chars().map(escaped).collect()
}
