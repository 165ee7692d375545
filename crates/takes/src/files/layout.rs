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
    pub(super) const TIME_STAMP_AT: usize = 338;

    /// A Broadcast WAV's start, in samples since midnight.
    pub fn time_stamp(&self) -> Option<u64> {
        let stamp = self.body.get(Self::TIME_STAMP_AT..)?.first_chunk()?;
        (&self.id == b"bext").then(|| u64::from_le_bytes(*stamp))
    }

    /// What a recorder calls that channel, counted from 0, in its iXML.
    pub fn track_name(&self, channel: usize) -> Option<String> {
        let text = String::from_utf8_lossy(Some(&self.body).filter(|_| &self.id == b"iXML")?);
        // Recorders pad the text, and some write a bare ampersand elsewhere in it.
        let list = &text[text.find("<TRACK_LIST>")?..];
        let list = roxmltree::Document::parse(&list[..list.find("</TRACK_LIST>")? + "</TRACK_LIST>".len()]).ok()?;
        let field = |track: roxmltree::Node, tag: &str| {
            Some(track.children().find(|field| field.has_tag_name(tag))?.text()?.trim().to_owned())
        };
        let mut tracks = list.descendants().filter(|node| node.has_tag_name("TRACK")).zip(1..);
        let (track, _) = tracks.find(|&(track, place)| {
            field(track, "INTERLEAVE_INDEX").and_then(|index| index.parse().ok()).unwrap_or(place) == channel + 1
        })?;
        field(track, "NAME").filter(|name| !name.is_empty())
    }
}

/// What only an extensible WAV header can say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extension {
    /// How many of a sample's bits are used, if not all.
    pub valid_bits: Option<u16>,
    /// Which loudspeaker each channel is for. 0 for none.
    pub speaker_mask: u32,
    /// What follows the format's code in the GUID. Ambisonic files have their own.
    pub guid_tail: [u8; 14],
}

impl Extension {
    pub const PLAIN: Self = Self {
        valid_bits: None,
        speaker_mask: 0,
        guid_tail: [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71],
    };
    pub const AMBISONIC_TAIL: [u8; 14] = [0, 0, 0x21, 7, 0xD3, 0x11, 0x86, 0x44, 0xC8, 0xC1, 0xCA, 0, 0, 0];

    pub(super) fn with_bits(self, bits: u64, encoding: Encoding) -> Self {
        let is_fewer = matches!(encoding, Encoding::Integer { bytes } if (2..8 * bytes as u64).contains(&bits));
        Self { valid_bits: is_fewer.then_some(bits as u16), ..self }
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
    /// `arecord -f S24_LE` puts each sample in the low three of four bytes, where others use the high three.
    pub is_in_low_bytes: bool,
    pub extension: Extension,
}

#[derive(Debug, PartialEq)]
pub(super) struct FileLayout {
    pub container: &'static str,
    pub format: Format,
    pub audio: std::ops::Range<u64>,
    pub notes: Vec<Chunk>,
    pub warning: Option<&'static str>,
}
