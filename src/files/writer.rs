//! Writes WAV, and turns it into RF64 if it outgrows 4 GB.

use super::{Chunk, Encoding, pcm};
use std::io::{self, Seek, SeekFrom, Write};

/// What follows the format's code in an extensible header's GUID.
const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub struct WavWriter<W> {
    out: W,
    encoding: Encoding,
    frame_bytes: u64,
    audio_start: u64,
    bytes: Vec<u8>,
    pub clipped_samples: u64,
}

impl<W: Write + Seek> WavWriter<W> {
    pub fn new(out: W, channels: usize, rate_hz: u32, encoding: Encoding, notes: &[Chunk]) -> io::Result<Self> {
        Self::for_speakers(out, channels, 0, rate_hz, encoding, notes)
    }

    /// The mask is written for more than two channels only.
    pub fn for_speakers(
        mut out: W,
        channels: usize,
        speaker_mask: u32,
        rate_hz: u32,
        encoding: Encoding,
        notes: &[Chunk],
    ) -> io::Result<Self> {
        let code: u16 = if matches!(encoding, Encoding::Float { .. }) { 3 } else { 1 };
        let (frame_bytes, bits) = ((channels * encoding.bytes()) as u16, 8 * encoding.bytes() as u16);
        let words = |words: &[u16]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
        let mut format = words(&[if channels > 2 { 0xFFFE } else { code }, channels as u16]);
        format.extend([rate_hz, rate_hz * u32::from(frame_bytes)].map(u32::to_le_bytes).as_flattened());
        format.extend(words(&[frame_bytes, bits]));
        if channels > 2 {
            format.extend(
                [&words(&[22, bits, speaker_mask as u16, (speaker_mask >> 16) as u16, code])[..], &GUID_TAIL].concat(),
            );
        } else if code != 1 {
            format.extend([0, 0]);
        }
        out.write_all(b"RIFF\0\0\0\0WAVE")?;
        // The first chunk keeps room for RF64's sizes.
        let own = [Chunk { id: *b"JUNK", body: vec![0; 28] }, Chunk { id: *b"fmt ", body: format }];
        for Chunk { id, body } in own.iter().chain(notes) {
            out.write_all(&[&id[..], &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat())?;
        }
        out.write_all(b"data\0\0\0\0")?;
        Ok(Self {
            audio_start: out.stream_position()?,
            out,
            encoding,
            frame_bytes: frame_bytes.into(),
            bytes: Vec::new(),
            clipped_samples: 0,
        })
    }

    pub fn write(&mut self, interleaved: &[f64]) -> io::Result<()> {
        self.bytes.clear();
        for &sample in interleaved {
            self.clipped_samples += u64::from(pcm::encode(sample, self.encoding, &mut self.bytes));
        }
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
        self.out.flush()?;
        Ok(self.out)
    }
}
