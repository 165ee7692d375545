//! Audio files: reading any kind as a stream, and writing WAV.

mod decoded;
mod description;
mod formats;
mod header;
mod layout;
mod markers;
mod pcm;
mod reader;
mod stream;
mod writer;

pub use description::Description;
pub use layout::{Chunk, Encoding, Extension};
pub use reader::AudioFile;
pub use stream::WavStream;
pub use writer::WavWriter;

use equidist_core::units::UnsupportedRate;
use std::io;

pub const MOST_CHANNELS: usize = 128;

/// Why a file cannot be used. The caller knows its name.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("nothing came")]
    EmptyStream,
    #[error("this is not a WAV stream; have the recorder write one, as with `arecord -t wav`")]
    NotWav,
    #[error("this is not audio that Equidist reads; it reads WAV, RF64, Wave64, AIFF, CAF, FLAC, Ogg Vorbis and MP3")]
    NotAudio,
    #[error("its audio is in an encoding that Equidist does not read; export it as PCM")]
    Encoding,
    #[error("the file is damaged: {0}")]
    Damaged(String),
    #[error("it is Ogg Vorbis of {0} channels, and only one or two are read correctly; export it as WAV")]
    SurroundVorbis(usize),
    #[error("it changed while it was being read; wait until it is complete, and try again")]
    Changed,
    #[error("it has {0} channels, and the limit is {MOST_CHANNELS}")]
    TooManyChannels(usize),
    #[error("{0}; convert it first")]
    Rate(#[from] UnsupportedRate),
}

fn check_limits(channels: usize, rate_hz: f64) -> Result<equidist_core::units::SampleRate, Fault> {
    match channels {
        0 => Err(Fault::Damaged("it has no channels".into())),
        1..=MOST_CHANNELS => Ok(equidist_core::units::SampleRate::new(rate_hz)?),
        _ => Err(Fault::TooManyChannels(channels)),
    }
}

#[cfg(test)]
mod tests;
