//! Finds the audio in WAV, RF64, Wave64, AIFF and CAF files. Decoding libraries trust the sizes in
//! these, and a recorder that lost power never wrote them.

use super::Fault;
use super::layout::{Chunk, Encoding, Format, Layout};
use std::io::{Read, Seek, SeekFrom};

const KEPT_NOTES: [&[u8; 4]; 8] = [b"bext", b"iXML", b"axml", b"chna", b"LIST", b"list", b"cue ", b"smpl"];
const MOST_NOTE_BYTES: u64 = 4 << 20;
const LONGEST_PADDING: u64 = 1 << 20;
/// Bounds the work on a file that is all empty chunks.
const MOST_CHUNKS: usize = 1000;
const EXTENSIBLE: u64 = 0xFFFE;
const CUT_SHORT: &str = "it is cut short, and was read as far as it goes";
const UNSIZED: &str = "its length was never written, so it was read to its end";

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Riff,
    Wave64,
    Aiff,
    Caf,
}

impl Dialect {
    fn bytes_before_audio(self) -> u64 {
        match self {
            Self::Aiff => 8,
            Self::Caf => 4,
            Self::Riff | Self::Wave64 => 0,
        }
    }
}

struct Walker<'a, R> {
    file: &'a mut R,
    length: u64,
    dialect: Dialect,
}

impl<R: Read + Seek> Walker<'_, R> {
    fn bytes(&mut self, start: u64, most: u64) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(start.min(self.length)))?;
        self.file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The id of the chunk at `at`, where its body starts, and the size that it claims.
    fn chunk(&mut self, at: u64) -> Result<Option<([u8; 4], u64, u64)>, Fault> {
        let head = self.bytes(at, 24)?;
        let Some(id) = head.first_chunk::<4>().filter(|id| id.iter().all(|letter| (b' '..=b'~').contains(letter)))
        else {
            return Ok(None);
        };
        Ok(match self.dialect {
            Dialect::Riff => little(&head, 4, 4).map(|size| (*id, at + 8, size)),
            Dialect::Wave64 => little(&head, 16, 8).map(|size| (*id, at + 24, size.saturating_sub(24))),
            Dialect::Caf => big(&head, 4, 8).map(|size| (*id, at + 12, size)),
            Dialect::Aiff => big(&head, 4, 4).map(|size| (*id, at + 8, size)),
        })
    }

    /// Where the next chunk is. Some writers leave out the padding.
    fn after(&mut self, end: u64) -> Result<u64, Fault> {
        let padded = end.min(self.length).next_multiple_of(match self.dialect {
            Dialect::Wave64 => 8,
            Dialect::Caf => 1,
            _ => 2,
        });
        Ok(if self.is_whole_chunk(padded)? || !self.is_whole_chunk(end)? { padded } else { end })
    }

    fn is_whole_chunk(&mut self, at: u64) -> Result<bool, Fault> {
        Ok(self.chunk(at)?.is_some_and(|(_, body, size)| body.saturating_add(size) <= self.length))
    }

    /// Where the audio really ends. `claimed_length` is what the file's first bytes say of its length.
    fn audio_end(&mut self, body: u64, size: u64, claimed_length: u64) -> Result<(u64, Option<&'static str>), Fault> {
        let end = body.saturating_add(size);
        if end > self.length {
            return Ok((
                self.length,
                Some(if size >= u64::from(i32::MAX as u32) - 4096 { UNSIZED } else { CUT_SHORT }),
            ));
        }
        let next = self.after(end)?;
        let has_tag = matches!(self.bytes(next, 3)?.as_slice(), b"ID3" | b"TAG");
        let is_empty = size <= self.dialect.bytes_before_audio();
        let fills_the_file = next + 256 > self.length || claimed_length == self.length;
        // Notes may be cut short, and some recorders fill the last cluster with zeros.
        let has_note = self.chunk(next)?.is_some_and(|(id, ..)| KEPT_NOTES.contains(&&id));
        let is_padded = claimed_length.abs_diff(next) <= 1
            && self.length - next.min(self.length) <= LONGEST_PADDING
            && self.bytes(next, LONGEST_PADDING)?.iter().all(|byte| *byte == 0);
        let is_believed =
            (fills_the_file || is_padded) && !is_empty || has_tag || has_note || self.is_whole_chunk(next)?;
        Ok(if is_believed { (end, None) } else { (self.length, Some(UNSIZED)) })
    }
}

/// Whether it is WAV, AIFF, CAF or Ogg, whatever the encoding inside.
pub fn is_known_container(file: &mut (impl Read + Seek)) -> Result<bool, Fault> {
    let mut head = Vec::new();
    file.rewind()?;
    file.take(12).read_to_end(&mut head)?;
    Ok([b"WAVE", b"AIFF", b"AIFC"].iter().any(|kind| head.ends_with(*kind))
        || [b"caff", b"OggS", b"riff"].iter().any(|kind| head.starts_with(*kind)))
}

/// Gives nothing for another kind of file, or for compressed audio.
pub fn parse(file: &mut (impl Read + Seek)) -> Result<Option<Layout>, Fault> {
    let mut walker = Walker { length: file.seek(SeekFrom::End(0))?, file, dialect: Dialect::Riff };
    let head = walker.bytes(0, 40)?;
    let tag = |at: usize| head.get(at..at + 4).unwrap_or_default();
    let (container, dialect, mut at, claimed_length) = match (tag(0), tag(8), tag(24)) {
        (b"RIFF", b"WAVE", _) => ("WAV", Dialect::Riff, 12, little(&head, 4, 4).map(|size| size + 8)),
        (b"RF64" | b"BW64", b"WAVE", _) => {
            ("RF64", Dialect::Riff, 12, little(&head, 20, 8).map(|size| size.saturating_add(8)))
        }
        (b"riff", _, b"wave") => ("Wave64", Dialect::Wave64, 40, little(&head, 16, 8)),
        (b"FORM", b"AIFF" | b"AIFC", _) => ("AIFF", Dialect::Aiff, 12, big(&head, 4, 4).map(|size| size + 8)),
        (b"caff", ..) => ("CAF", Dialect::Caf, 8, None),
        _ => return Ok(None),
    };
    walker.dialect = dialect;
    let (mut format, mut audio, mut warning, mut long_size) = (None, None, None, None);
    let (mut notes, mut note_bytes, mut speaker_mask) = (Vec::new(), 0, 0);
    for _ in 0..MOST_CHUNKS {
        let Some((id, body, size)) = walker.chunk(at)? else { break };
        let mut end = body.saturating_add(size);
        match &id {
            b"fmt " => {
                let body = walker.bytes(body, size.min(40))?;
                let is_extensible = little(&body, 0, 2) == Some(EXTENSIBLE);
                speaker_mask = little(&body, 20, 4).filter(|_| is_extensible).unwrap_or(0) as u32;
                format = Some(wave_format(&body));
            }
            b"COMM" => format = Some(aiff_format(&walker.bytes(body, size.min(22))?)),
            b"desc" if dialect == Dialect::Caf => format = Some(caf_format(&walker.bytes(body, size.min(32))?)),
            b"ds64" => long_size = little(&walker.bytes(body, 16)?, 8, 8),
            b"data" | b"SSND" if audio.is_none() => {
                let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                (end, warning) = walker.audio_end(body, size, claimed_length.unwrap_or(0))?;
                let offset = if &id == b"SSND" { big(&walker.bytes(body, 4)?, 0, 4).unwrap_or(0) } else { 0 };
                let skipped = dialect.bytes_before_audio() + offset;
                audio = Some((body + skipped).min(end)..end);
            }
            _ if KEPT_NOTES.contains(&&id) && size <= MOST_NOTE_BYTES - note_bytes && end <= walker.length => {
                notes.push(Chunk { id, body: walker.bytes(body, size)? });
                note_bytes += size;
            }
            _ => {}
        }
        at = walker.after(end)?;
    }
    let format = format.ok_or(Fault::Damaged("it does not say what format its audio has".into()))?;
    let audio = audio.ok_or(Fault::Damaged("it ends before its audio begins".into()))?;
    Ok(format.filter(|format| format.encoding.is_known()).map(|format| Layout {
        container,
        format,
        audio,
        speaker_mask,
        notes,
        warning,
    }))
}

fn little(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    Some(bytes.get(at..at + count)?.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte)))
}

fn big(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    Some(bytes.get(at..at + count)?.iter().fold(0, |value, byte| value << 8 | u64::from(*byte)))
}

pub fn wave_format(body: &[u8]) -> Option<Format> {
    let (channels, frame_bytes, bits) =
        (little(body, 2, 2)? as usize, little(body, 12, 2)? as usize, little(body, 14, 2)? as usize);
    // 24 bits can be padded to four bytes, so the frame's size counts where it makes sense.
    let bytes = frame_bytes
        .checked_div(channels)
        .filter(|bytes| (bits.div_ceil(8)..=8).contains(bytes))
        .unwrap_or(bits.div_ceil(8));
    let encoding = match little(body, 0, 2).filter(|code| *code != EXTENSIBLE).or(little(body, 24, 2))? {
        1 => Encoding::Integer { bytes },
        3 => Encoding::Float { bytes },
        _ => return None,
    };
    Some(Format {
        channels,
        rate_hz: little(body, 4, 4)? as f64,
        encoding,
        is_big_endian: false,
        has_unsigned_bytes: true,
    })
}

fn aiff_format(body: &[u8]) -> Option<Format> {
    let integer = Encoding::Integer { bytes: (big(body, 6, 2)? as usize).div_ceil(8) };
    let (encoding, is_big_endian) = match body.get(18..22).unwrap_or(b"NONE") {
        b"NONE" | b"twos" | b"in24" | b"in32" => (integer, true),
        b"sowt" => (integer, false),
        b"fl32" | b"FL32" => (Encoding::FLOAT, true),
        b"fl64" | b"FL64" => (Encoding::Float { bytes: 8 }, true),
        _ => return None,
    };
    // The rate is an 80-bit float: an exponent biased by 16383, then 64 bits of mantissa.
    let rate_hz = big(body, 10, 8)? as f64 * 2f64.powi(big(body, 8, 2)? as i32 - 16_383 - 63);
    Some(Format {
        channels: big(body, 0, 2)? as usize,
        rate_hz: rate_hz.round(),
        encoding,
        is_big_endian,
        has_unsigned_bytes: false,
    })
}

fn caf_format(body: &[u8]) -> Option<Format> {
    const FLOAT: u64 = 1;
    const LITTLE_ENDIAN: u64 = 2;
    let (flags, channels) = (big(body, 12, 4)?, big(body, 24, 4)? as usize);
    let bytes = (big(body, 16, 4)? as usize).checked_div(channels)?;
    (&body[8..12] == b"lpcm").then_some(Format {
        channels,
        rate_hz: f64::from_bits(big(body, 0, 8)?),
        encoding: if flags & FLOAT == 0 { Encoding::Integer { bytes } } else { Encoding::Float { bytes } },
        is_big_endian: flags & LITTLE_ENDIAN == 0,
        has_unsigned_bytes: false,
    })
}
