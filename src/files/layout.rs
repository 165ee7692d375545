//! How uncompressed audio lies in a file.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Of one to four bytes.
    Integer { bytes: usize },
    /// Of four or eight bytes.
    Float { bytes: usize },
}

impl Encoding {
    pub const FLOAT: Self = Self::Float { bytes: 4 };

    pub fn bytes(self) -> usize {
        let (Self::Integer { bytes } | Self::Float { bytes }) = self;
        bytes
    }

    pub(super) fn is_known(self) -> bool {
        matches!(self, Self::Integer { bytes: 1..=4 } | Self::Float { bytes: 4 | 8 })
    }
}

impl std::fmt::Display for Encoding {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}-bit{}", 8 * self.bytes(), if matches!(self, Self::Float { .. }) { " float" } else { "" })
    }
}

/// Notes in a WAV file that a copy should keep.
#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    pub id: [u8; 4],
    pub body: Vec<u8>,
}

impl Chunk {
    /// A Broadcast WAV's start, in samples since midnight.
    pub fn time_stamp(&self) -> Option<u64> {
        const AFTER_THE_TEXT_FIELDS: usize = 338;
        let stamp = self.body.get(AFTER_THE_TEXT_FIELDS..)?.first_chunk()?;
        (&self.id == b"bext").then(|| u64::from_le_bytes(*stamp))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Format {
    pub channels: usize,
    pub rate_hz: f64,
    pub encoding: Encoding,
    pub is_big_endian: bool,
    /// WAV counts 8-bit samples from the bottom, and AIFF from the middle.
    pub has_unsigned_bytes: bool,
}

#[derive(Debug, PartialEq)]
pub(super) struct Layout {
    pub container: &'static str,
    pub format: Format,
    pub audio: std::ops::Range<u64>,
    pub speaker_mask: u32,
    pub notes: Vec<Chunk>,
    pub warning: Option<&'static str>,
}
