//! WAV that comes down a pipe, where nothing can be looked up ahead and the length may be unknown.

use super::layout::Format;
use super::{Fault, check_limits, formats, pcm};
use equidist_core::units::SampleRate;
use std::io::{self, Read};

/// The audio must begin within this many bytes.
const LONGEST_HEADER: u64 = 8 << 20;
/// Recorders that cannot know the length write 0, or about the most that fits.
const UNKNOWN_FROM: u64 = 0x7000_0000;

pub struct WavStream<R> {
    pub rate: SampleRate,
    pub channels: usize,
    /// It ended before the length that it gave, or within a frame.
    pub is_cut_short: bool,
    input: R,
    format: Format,
    bytes_left: Option<u64>,
    bytes: Vec<u8>,
}

impl<R: Read> WavStream<R> {
    pub fn open(mut input: R) -> Result<Self, Fault> {
        let mut next = |count: u64| {
            let mut bytes = Vec::new();
            (&mut input).take(count).read_to_end(&mut bytes).map(|_| bytes)
        };
        let head = next(12)?;
        if head.is_empty() {
            return Err(Fault::EmptyStream);
        } else if !(head.starts_with(b"RIFF") || head.starts_with(b"RF64"))
            || head.len() == 12 && !head.ends_with(b"WAVE")
        {
            return Err(Fault::NotWav);
        }
        let mut format = None;
        let mut header_bytes = 0;
        let size = loop {
            let chunk = next(8)?;
            let (&id, size) = chunk
                .split_first_chunk::<4>()
                .and_then(|(id, size)| Some((id, u64::from(u32::from_le_bytes(size.try_into().ok()?)))))
                .ok_or(Fault::Damaged("it ends before its audio begins".into()))?;
            if &id == b"data" {
                break size;
            }
            header_bytes += 8 + size;
            if header_bytes > LONGEST_HEADER {
                return Err(Fault::Damaged("its header has no end".into()));
            }
            let body = next(size.next_multiple_of(2))?;
            if &id == b"fmt " {
                format = Some(formats::wave_format(&body));
            }
        };
        let format = format.ok_or(Fault::Damaged("it does not say what format its audio has".into()))?;
        let format = format.filter(|format| format.encoding.is_known()).ok_or(Fault::Encoding)?;
        let rate = check_limits(format.channels, format.rate_hz)?;
        let channels = format.channels;
        let bytes_left = (1..UNKNOWN_FROM).contains(&size).then_some(size);
        Ok(Self { rate, channels, is_cut_short: false, input, format, bytes_left, bytes: Vec::new() })
    }

    /// Puts the next frames into `out`, interleaved. It waits for no more than these, and gives fewer only at the end.
    pub fn read(&mut self, frames: usize, out: &mut Vec<f64>) -> io::Result<()> {
        let frame_bytes = self.channels * self.format.encoding.bytes();
        let wanted = self.bytes_left.unwrap_or(u64::MAX).min((frames * frame_bytes) as u64);
        self.bytes.clear();
        let got = (&mut self.input).take(wanted).read_to_end(&mut self.bytes)?;
        self.is_cut_short |= got % frame_bytes != 0 || self.bytes_left.is_some() && (got as u64) < wanted;
        self.bytes_left = self.bytes_left.map(|left| left - got as u64);
        out.clear();
        pcm::decode(&mut self.bytes[..got - got % frame_bytes], &self.format, out);
        Ok(())
    }
}
