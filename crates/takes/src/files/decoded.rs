//! Every format that is left to symphonia: FLAC, Ogg Vorbis, MP3, and A-law or µ-law audio.

use super::{Description, Encoding, Extension, Fault, check_limits};
use std::fs::File;
use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions, well_known::*};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

/// A damaged time stamp must not fill the memory or the disk with silence.
const LONGEST_GAP_FRAMES: i64 = 1 << 18;
const MOST_SILENT_FRAMES: i64 = 1 << 24;

pub struct Decoder {
    container: Box<dyn FormatReader>,
    codec: Box<dyn AudioDecoder>,
    track_id: u32,
    channels: usize,
    packet: Vec<f64>,
    /// The time stamp at which the audio so far ends.
    end: Option<i64>,
    silent_frames: i64,
    is_flac: bool,
    /// Whether the length comes from the file, and not from a guess at it.
    pub knows_its_length: bool,
}

impl Decoder {
    pub fn open(file: File) -> Result<(Self, Description), Fault> {
        let stream = MediaSourceStream::new(Box::new(file), Default::default());
        let container = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .map_err(fault)?;
        let track = container.default_track(TrackType::Audio).ok_or(Fault::NotAudio)?;
        let audio = track.codec_params.as_ref().and_then(|parameters| parameters.audio()).ok_or(Fault::NotAudio)?;
        let channels = audio.channels.as_ref().map_or(0, |channels| channels.count());
        // symphonia 0.6.1 mixes such a file's channels up.
        if audio.codec == CODEC_ID_VORBIS && channels > 2 {
            return Err(Fault::SurroundVorbis(channels));
        }
        // An MP3 with no encoder's tag has its length guessed from its first frames, and would be cut there.
        let knows_its_length = audio.codec != CODEC_ID_MP3 || track.delay.is_some();
        let is_lossy = [CODEC_ID_MP3, CODEC_ID_VORBIS].contains(&audio.codec);
        let encoding = match (audio.codec, audio.bits_per_sample) {
            (CODEC_ID_PCM_F64LE | CODEC_ID_PCM_F64BE, _) => Encoding::Float { bytes: 8 },
            (CODEC_ID_PCM_F32LE | CODEC_ID_PCM_F32BE | CODEC_ID_PCM_ALAW | CODEC_ID_PCM_MULAW, _) => Encoding::FLOAT,
            (_, Some(bits @ 1..=32)) if !is_lossy => Encoding::Integer { bytes: bits.div_ceil(8) as usize },
            _ => Encoding::FLOAT,
        };
        let description = Description {
            rate: check_limits(channels, audio.sample_rate.map_or(0.0, f64::from))?,
            container: match audio.codec {
                CODEC_ID_FLAC => "FLAC",
                CODEC_ID_MP3 => "MP3",
                CODEC_ID_VORBIS => "Ogg Vorbis",
                _ => "A-law, µ-law or 8-bit audio",
            },
            channels,
            encoding,
            frames: track.num_frames,
            is_lossy,
            has_unknown_delay: !knows_its_length,
            extension: Extension::PLAIN.with_bits(audio.bits_per_sample.map_or(0, u64::from), encoding),
            notes: Vec::new(),
        };
        let codec = symphonia::default::get_codecs()
            .make_audio_decoder(audio, &AudioDecoderOptions::default().gapless(knows_its_length))
            .map_err(|_| Fault::Encoding)?;
        let track_id = track.id;
        let packet = Vec::new();
        let is_flac = audio.codec == CODEC_ID_FLAC;
        Ok((
            Self {
                track_id,
                container,
                codec,
                channels,
                packet,
                end: None,
                silent_frames: 0,
                is_flac,
                knows_its_length,
            },
            description,
        ))
    }

    /// Appends one packet, and says whether there was one. What is damaged or missing becomes
    /// silence of its length, which keeps the file in step with the others, and sets `is_damaged`.
    pub fn read(&mut self, out: &mut Vec<f64>, is_damaged: &mut bool) -> bool {
        let packet = match self.container.next_packet() {
            Ok(Some(packet)) => packet,
            ended => {
                *is_damaged |= ended.is_err();
                return false;
            }
        };
        if packet.track_id != self.track_id {
            return true;
        }
        match self.codec.decode(&packet) {
            Ok(audio) if audio.spec().channels().count() == self.channels => {
                audio.copy_to_vec_interleaved(&mut self.packet)
            }
            _ => {
                *is_damaged = true;
                self.packet.clear();
            }
        }
        // What an encoder puts before the audio has time stamps below zero.
        let start = packet.pts.get().saturating_add_unsigned(packet.trim_start.get()).max(0);
        // A FLAC that starts a frame or two late has lost them. One that starts far in was cut from a longer one.
        let has_lost_its_start = self.is_flac && start.unsigned_abs() <= packet.dur.get().saturating_mul(2);
        let end = self.end.get_or_insert(if has_lost_its_start { 0 } else { start });
        let most = LONGEST_GAP_FRAMES.min(MOST_SILENT_FRAMES - self.silent_frames);
        let gap = start.saturating_sub(*end);
        let frames = (self.packet.len() / self.channels) as i64;
        let missing = gap.clamp(0, most);
        let repeated = gap.saturating_neg().clamp(0, frames);
        // Time stamps that stand still or jump back, in a file that has lost nothing, are not believed.
        let repeated = if self.silent_frames > 0 { repeated } else { 0 };
        out.resize(out.len() + missing as usize * self.channels, 0.0);
        out.extend(&self.packet[repeated as usize * self.channels..]);
        *end = end.saturating_add(missing + frames - repeated);
        self.silent_frames += missing;
        *is_damaged |= missing > 0;
        true
    }
}

fn fault(error: Error) -> Fault {
    match error {
        Error::Unsupported(_) => Fault::NotAudio,
        Error::IoError(error) if error.kind() != std::io::ErrorKind::UnexpectedEof => Fault::Io(error),
        Error::IoError(_) => Fault::Damaged("it ends before its audio begins".into()),
        other => Fault::Damaged(other.to_string()),
    }
}
