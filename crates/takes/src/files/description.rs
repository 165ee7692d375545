//! What is known of a file before its audio is read.

use super::layout::{Chunk, Encoding, Extension};
use equidist_core::units::SampleRate;

#[derive(Clone, Debug, PartialEq)]
pub struct Description {
    pub container: &'static str,
    pub rate: SampleRate,
    pub channels: usize,
    /// What a WAV file needs to hold this audio without loss.
    pub encoding: Encoding,
    /// A compressed file may not say, or may be wrong.
    pub frames: Option<u64>,
    pub is_lossy: bool,
    /// An MP3 with no encoder's tag starts late, by a time that it does not give.
    pub has_unknown_delay: bool,
    pub extension: Extension,
    pub notes: Vec<Chunk>,
}

impl Description {
    pub fn time_stamp(&self) -> Option<u64> {
        self.notes.iter().find_map(Chunk::time_stamp)
    }

    pub fn track_name(&self, channel: usize) -> Option<String> {
        self.notes.iter().find_map(|note| note.track_name(channel))
    }
}
