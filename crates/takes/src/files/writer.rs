//! Writes WAV, and turns it into RF64 if it outgrows 4 GB.

use super::{Chunk, Encoding, Extension, pcm};
use std::io::{self, Seek, SeekFrom, Write};

pub struct WavWriter<W> {
    out: W,
    encoding: Encoding,
    frame_bytes: u64,
    audio_start: u64,
    /// Where the `fact` chunk keeps the count of frames. Only floating-point audio has one.
    fact_at: Option<u64>,
    bytes: Vec<u8>,
    pub clipped_samples: u64,
}

impl<W: Write + Seek> WavWriter<W> {
    pub fn new(out: W, channels: usize, rate_hz: u32, encoding: Encoding, notes: &[Chunk]) -> io::Result<Self> {
        Self::extended(out, channels, Extension::PLAIN, rate_hz, encoding, notes)
    }

    /// The header is extensible if it has something to say, or more than two channels.
    pub fn extended(
        mut out: W,
        channels: usize,
        extension: Extension,
        rate_hz: u32,
        encoding: Encoding,
        notes: &[Chunk],
    ) -> io::Result<Self> {
        let code: u16 = if matches!(encoding, Encoding::Float { .. }) { 3 } else { 1 };
        let frame_bytes = (channels * encoding.bytes()) as u16;
        let bits = 8 * encoding.bytes() as u16;
        let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        let is_extensible = channels > 2 || extension != Extension::PLAIN;
        let mut format = words(&[if is_extensible { 0xFFFE } else { code }, channels as u16]);
        format.extend([rate_hz, rate_hz * u32::from(frame_bytes)].map(u32::to_le_bytes).as_flattened());
        format.extend(words(&[frame_bytes, bits]));
        if is_extensible {
            let valid_bits = extension.valid_bits.filter(|_| code == 1).unwrap_or(bits);
            let mask = extension.speaker_mask.to_le_bytes();
            format.extend([&words(&[22, valid_bits])[..], &mask, &words(&[code]), &extension.guid_tail].concat());
        } else if code != 1 {
            format.extend([0, 0]);
        }
        out.write_all(b"RIFF\0\0\0\0WAVE")?;
        // The first chunk keeps room for RF64's sizes.
        let own = [Chunk { id: *b"JUNK", body: vec![0; 28] }, Chunk { id: *b"fmt ", body: format }];
        for Chunk { id, body } in own.iter().chain(notes) {
            out.write_all(&[&id[..], &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat())?;
        }
        let mut fact_at = None;
        if code != 1 {
            out.write_all(b"fact\x04\0\0\0\0\0\0\0")?;
            fact_at = Some(out.stream_position()? - 4);
        }
        out.write_all(b"data\0\0\0\0")?;
        Ok(Self {
            audio_start: out.stream_position()?,
            fact_at,
            out,
            encoding,
            frame_bytes: frame_bytes.into(),
            bytes: Vec::new(),
            clipped_samples: 0,
        })
    }

    pub fn write(&mut self, interleaved: &[f64]) -> io::Result<()> {
        self.bytes.clear();
        self.clipped_samples += pcm::encode(interleaved, self.encoding, &mut self.bytes);
        self.out.write_all(&self.bytes)
    }

    pub fn finish(mut self) -> io::Result<W> {
        let audio_bytes = self.out.stream_position()? - self.audio_start;
        self.out.write_all(&[0][..(audio_bytes % 2) as usize])?;
        let riff_bytes = self.out.stream_position()? - 8;
        self.out.rewind()?;
        let short_size = if let Ok(riff_bytes) = u32::try_from(riff_bytes) {
            self.out.write_all(&[*b"RIFF", riff_bytes.to_le_bytes()].concat())?;
            audio_bytes as u32
        } else {
            self.out.write_all(b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0")?;
            self.out.write_all(
                [riff_bytes, audio_bytes, audio_bytes / self.frame_bytes].map(u64::to_le_bytes).as_flattened(),
            )?;
            u32::MAX
        };
        self.out.seek(SeekFrom::Start(self.audio_start - 4))?;
        self.out.write_all(&short_size.to_le_bytes())?;
        if let Some(at) = self.fact_at {
            let frames = u32::try_from(audio_bytes / self.frame_bytes).unwrap_or(u32::MAX);
            self.out.seek(SeekFrom::Start(at))?;
            self.out.write_all(&frames.to_le_bytes())?;
        }
        self.out.flush()?;
        Ok(self.out)
    }
}
