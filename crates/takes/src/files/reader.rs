//! One audio file as a stream of frames. Its kind is told by its content.

use super::decoded::Decoder;
use super::layout::Format;
use super::{Description, Fault, check_limits, header, pcm};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

enum Samples {
    Plain { audio: io::Take<File>, format: Format, bytes: Vec<u8> },
    Decoded { decoder: Decoder, spare: Vec<f64>, frames_read: u64 },
}

pub struct AudioFile {
    pub description: Description,
    /// What was wrong with it, so far as it has been read.
    pub damage: Option<&'static str>,
    samples: Samples,
}

impl AudioFile {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        // Opening a named pipe would wait for a writer.
        let metadata = std::fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not an ordinary file; save the audio to one first").into());
        } else if metadata.len() == 0 {
            return Err(Fault::Empty);
        }
        let mut file = File::open(path)?;
        let Some(layout) = header::parse(&mut file)? else {
            let is_known_container = header::is_known_container(&mut file)?;
            file.rewind()?;
            let (decoder, description) = Decoder::open(file).map_err(|fault| match fault {
                Fault::NotAudio if is_known_container => Fault::Encoding,
                other => other,
            })?;
            return Ok(Self {
                description,
                damage: None,
                samples: Samples::Decoded { decoder, spare: Vec::new(), frames_read: 0 },
            });
        };
        let Format { channels, rate_hz, encoding, .. } = layout.format;
        let rate = check_limits(channels, rate_hz)?;
        let frame_bytes = (channels * encoding.bytes()) as u64;
        let frames = (layout.audio.end - layout.audio.start) / frame_bytes;
        file.seek(SeekFrom::Start(layout.audio.start))?;
        Ok(Self {
            description: Description {
                container: layout.container,
                rate,
                channels,
                encoding,
                frames: Some(frames),
                is_lossy: false,
                has_unknown_delay: false,
                extension: layout.format.extension,
                notes: layout.notes,
            },
            damage: layout.warning,
            samples: Samples::Plain {
                audio: file.take(frames * frame_bytes),
                format: layout.format,
                bytes: Vec::new(),
            },
        })
    }

    /// Puts the next frames into `out`, interleaved. There are fewer than `frames` only at the end.
    pub fn read(&mut self, frames: usize, out: &mut Vec<f64>) -> Result<(), Fault> {
        let channels = self.description.channels;
        let wanted = frames * self.description.channels;
        out.clear();
        match &mut self.samples {
            Samples::Plain { audio, format, bytes } => {
                bytes.clear();
                bytes.reserve(wanted * format.encoding.bytes());
                audio.take((wanted * format.encoding.bytes()) as u64).read_to_end(bytes)?;
                if bytes.len() < wanted * format.encoding.bytes() && audio.limit() > 0 {
                    return Err(Fault::Changed);
                }
                pcm::decode(bytes, format, out);
                out.truncate(out.len() / channels * channels);
            }
            Samples::Decoded { decoder, spare, frames_read } => {
                let mut is_damaged = false;
                while spare.len() < wanted && decoder.read(spare, &mut is_damaged) {}
                out.extend(spare.drain(..wanted.min(spare.len())));
                *frames_read += (out.len() / channels) as u64;
                let is_short =
                    out.len() < wanted && decoder.knows_its_length && Some(*frames_read) < self.description.frames;
                if is_damaged || is_short {
                    self.damage =
                        Some("it is cut short or damaged; it was read as far as it goes, with silence for any gap");
                }
            }
        }
        Ok(())
    }
}
