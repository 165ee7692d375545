//! Finds the audio in WAV, RIFX, RF64, Wave64, AIFF and CAF files. Decoding libraries trust the sizes in
//! these, and a recorder that lost power never wrote them.

use super::Fault;
use super::formats::{aiff_format, big, caf_format, little, rifx_format, wave_format};
use super::layout::{Chunk, FileLayout};
use super::markers;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

const KEPT_NOTES: [&[u8; 4]; 8] = [b"bext", b"iXML", b"axml", b"chna", b"LIST", b"list", b"cue ", b"smpl"];
const MOST_NOTE_BYTES: u64 = 4 << 20;
const LONGEST_PADDING: u64 = 1 << 20;
/// Bounds the work on a file that is all empty chunks.
const MOST_CHUNKS: usize = 1000;
const CUT_SHORT: &str = "it is cut short, and was read as far as it goes";
const UNSIZED: &str = "its length was never written, so it was read to its end";

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Riff,
    Rifx,
    Wave64,
    Aiff,
    Caf,
}

impl Dialect {
    fn bytes_before_audio(self) -> u64 {
        match self {
            Self::Aiff => 8,
            Self::Caf => 4,
            Self::Riff | Self::Rifx | Self::Wave64 => 0,
        }
    }
}

struct Walker<'a, R> {
    file: &'a mut R,
    /// Where the container starts. Every other place is counted from there.
    origin: u64,
    length: u64,
    dialect: Dialect,
}

impl<R: Read + Seek> Walker<'_, R> {
    fn bytes(&mut self, start: u64, most: u64) -> Result<Vec<u8>, Fault> {
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(self.origin + start.min(self.length)))?;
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
            Dialect::Aiff | Dialect::Rifx => big(&head, 4, 4).map(|size| (*id, at + 8, size)),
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

    /// Whether 24-bit samples are padded with a low byte of zero, as the standard has it. Their header is the same as arecord's.
    fn is_padded_below(&mut self, audio: &Range<u64>) -> Result<bool, Fault> {
        const PLACES: u64 = 16;
        const RUN_BYTES: u64 = 4096;
        let mut has_sound = false;
        for place in 0..PLACES {
            let from = audio.start + (audio.end - audio.start) / 4 / PLACES * place * 4;
            let run = self.bytes(from - self.origin, RUN_BYTES.min(audio.end - from))?;
            if run.iter().step_by(4).any(|low| *low != 0) {
                return Ok(false);
            }
            has_sound |= run.iter().any(|byte| *byte != 0);
        }
        Ok(has_sound)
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
pub fn parse(file: &mut (impl Read + Seek)) -> Result<Option<FileLayout>, Fault> {
    let mut walker = Walker { length: file.seek(SeekFrom::End(0))?, file, origin: 0, dialect: Dialect::Riff };
    walker.origin = tag_length(&walker.bytes(0, 10)?).min(walker.length);
    walker.length -= walker.origin;
    let head = walker.bytes(0, 40)?;
    let tag = |at: usize| head.get(at..at + 4).unwrap_or_default();
    let (container, dialect, mut at, claimed_length) = match (tag(0), tag(8), tag(24)) {
        (b"RIFF", b"WAVE", _) => ("WAV", Dialect::Riff, 12, little(&head, 4, 4).map(|size| size + 8)),
        (b"RIFX", b"WAVE", _) => ("WAV", Dialect::Rifx, 12, big(&head, 4, 4).map(|size| size + 8)),
        (b"RF64" | b"BW64", b"WAVE", _) => {
            ("RF64", Dialect::Riff, 12, little(&head, 20, 8).map(|size| size.saturating_add(8)))
        }
        (b"riff", _, b"wave") => ("Wave64", Dialect::Wave64, 40, little(&head, 16, 8)),
        (b"FORM", b"AIFF" | b"AIFC", _) => ("AIFF", Dialect::Aiff, 12, big(&head, 4, 4).map(|size| size + 8)),
        (b"caff", ..) => ("CAF", Dialect::Caf, 8, None),
        _ => return Ok(None),
    };
    walker.dialect = dialect;
    let mut format = None;
    let mut audio = None;
    let mut warning = None;
    let mut long_size = None;
    let mut notes = Vec::new();
    let mut note_bytes = 0;
    for _ in 0..MOST_CHUNKS {
        let Some((id, body, size)) = walker.chunk(at)? else { break };
        let mut end = body.saturating_add(size);
        match &id {
            b"fmt " if dialect == Dialect::Rifx => format = Some(rifx_format(walker.bytes(body, size.min(40))?)),
            b"fmt " => format = Some(wave_format(&walker.bytes(body, size.min(40))?)),
            b"COMM" => format = Some(aiff_format(&walker.bytes(body, size.min(22))?)),
            b"desc" if dialect == Dialect::Caf => format = Some(caf_format(&walker.bytes(body, size.min(32))?)),
            b"ds64" => long_size = little(&walker.bytes(body, 16)?, 8, 8),
            b"data" | b"SSND" if audio.is_none() => {
                let size = long_size.filter(|_| size == u64::from(u32::MAX)).unwrap_or(size);
                (end, warning) = walker.audio_end(body, size, claimed_length.unwrap_or(0))?;
                let offset = if &id == b"SSND" { big(&walker.bytes(body, 4)?, 0, 4).unwrap_or(0) } else { 0 };
                let skipped = dialect.bytes_before_audio() + offset;
                audio = Some(walker.origin + (body + skipped).min(end)..walker.origin + end);
            }
            b"MARK" if dialect == Dialect::Aiff && size <= MOST_NOTE_BYTES - note_bytes => {
                notes.extend(markers::from_aiff(&walker.bytes(body, size)?));
                note_bytes += size;
            }
            _ if KEPT_NOTES.contains(&&id) && size <= MOST_NOTE_BYTES - note_bytes && end <= walker.length => {
                let note = Chunk { id, body: walker.bytes(body, size)? };
                notes.extend(if dialect == Dialect::Rifx { from_rifx(note) } else { Some(note) });
                note_bytes += size;
            }
            _ => {}
        }
        at = walker.after(end)?;
    }
    let mut format = format.ok_or(Fault::Damaged("it does not say what format its audio has".into()))?;
    let audio = audio.ok_or(Fault::Damaged("it ends before its audio begins".into()))?;
    if let Some(format) = format.as_mut().filter(|format| format.is_in_low_bytes) {
        format.is_in_low_bytes = !walker.is_padded_below(&audio)?;
    }
    Ok(format.filter(|format| format.encoding.is_known()).map(|format| FileLayout {
        container,
        format,
        audio,
        notes,
        warning,
    }))
}

/// The length of the ID3 tag that some players put in front of any file.
fn tag_length(head: &[u8]) -> u64 {
    const HAS_FOOTER: u8 = 0x10;
    let Some([b'I', b'D', b'3', _, _, flags, size @ ..]) = head.first_chunk::<10>() else { return 0 };
    let size = size.iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f));
    size + if flags & HAS_FOOTER == 0 { 10 } else { 20 }
}

/// A copy is little-endian. Of RIFX's notes, text needs no change, and the time stamp's two words are turned.
fn from_rifx(mut note: Chunk) -> Option<Chunk> {
    if &note.id == b"bext" {
        note.body.get_mut(Chunk::TIME_STAMP_AT..)?.get_mut(..8)?.chunks_mut(4).for_each(<[u8]>::reverse);
    }
    [b"bext", b"iXML", b"axml"].contains(&&note.id).then_some(note)
}
