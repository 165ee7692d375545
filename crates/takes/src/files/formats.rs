//! The chunk of each container that says how its samples are stored.

use super::layout::{Encoding, Extension, Format};

const EXTENSIBLE: u64 = 0xFFFE;

pub fn little(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    Some(bytes.get(at..at + count)?.iter().rev().fold(0, |value, byte| value << 8 | u64::from(*byte)))
}

pub fn big(bytes: &[u8], at: usize, count: usize) -> Option<u64> {
    Some(bytes.get(at..at + count)?.iter().fold(0, |value, byte| value << 8 | u64::from(*byte)))
}

pub fn wave_format(body: &[u8]) -> Option<Format> {
    let channels = little(body, 2, 2)? as usize;
    let frame_bytes = little(body, 12, 2)? as usize;
    let bits = little(body, 14, 2)? as usize;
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
    let extension =
        match body.get(26..).and_then(<[u8]>::first_chunk).filter(|_| little(body, 0, 2) == Some(EXTENSIBLE)) {
            Some(&guid_tail) => Extension { speaker_mask: little(body, 20, 4)? as u32, guid_tail, valid_bits: None }
                .with_bits(little(body, 18, 2)?, encoding),
            None => Extension::PLAIN.with_bits(bits as u64, encoding),
        };
    Some(Format {
        extension,
        channels,
        rate_hz: little(body, 4, 4)? as f64,
        encoding,
        is_big_endian: false,
        has_unsigned_bytes: true,
        is_in_low_bytes: little(body, 0, 2) == Some(1) && (bits, bytes) == (24, 4),
    })
}

pub fn aiff_format(body: &[u8]) -> Option<Format> {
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
        is_in_low_bytes: false,
        extension: Extension::PLAIN.with_bits(big(body, 6, 2)?, encoding),
    })
}

pub fn caf_format(body: &[u8]) -> Option<Format> {
    const FLOAT: u64 = 1;
    const LITTLE_ENDIAN: u64 = 2;
    let flags = big(body, 12, 4)?;
    let channels = big(body, 24, 4)? as usize;
    let bytes = (big(body, 16, 4)? as usize).checked_div(channels)?;
    (&body[8..12] == b"lpcm").then_some(Format {
        channels,
        rate_hz: f64::from_bits(big(body, 0, 8)?),
        encoding: if flags & FLOAT == 0 { Encoding::Integer { bytes } } else { Encoding::Float { bytes } },
        is_big_endian: flags & LITTLE_ENDIAN == 0,
        has_unsigned_bytes: false,
        is_in_low_bytes: false,
        extension: Extension::PLAIN,
    })
}

/// RIFX has WAV's fields, each with its bytes the other way round.
pub fn rifx_format(mut body: Vec<u8>) -> Option<Format> {
    let mut rest = &mut body[..];
    for width in [2, 2, 4, 4, 2, 2, 2, 2, 4, 4, 2, 2] {
        if let Some(field) = rest.split_off_mut(..width) {
            field.reverse();
        }
    }
    // Writers differ on whether the code in the GUID is two bytes or four.
    if body.get(24..26) == Some(&[0, 0]) && body.len() >= 28 {
        body[24..28].rotate_left(2);
    }
    let mut format = wave_format(&body)?;
    // They differ on the order of the GUID's other bytes too, and a copy with those turned is no PCM to other programs.
    if format.extension.guid_tail != Extension::AMBISONIC_TAIL {
        format.extension.guid_tail = Extension::PLAIN.guid_tail;
    }
    Some(Format { is_big_endian: true, is_in_low_bytes: false, ..format })
}
