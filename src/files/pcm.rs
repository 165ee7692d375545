//! Uncompressed samples to numbers and back, without loss.

use super::layout::{Encoding, Format};

const FULL_SCALE: f64 = 2_147_483_648.0;

/// Appends the samples in `bytes`, which it spoils.
pub fn decode(bytes: &mut [u8], format: &Format, out: &mut Vec<f64>) {
    if format.is_big_endian {
        bytes.chunks_exact_mut(format.encoding.bytes()).for_each(<[u8]>::reverse);
    }
    let scaled = |word: [u8; 4]| f64::from(i32::from_le_bytes(word)) / FULL_SCALE;
    let flip = if format.has_unsigned_bytes { 0x80 } else { 0 };
    match format.encoding {
        Encoding::Integer { bytes: 1 } => out.extend(bytes.iter().map(|a| scaled([0, 0, 0, a ^ flip]))),
        Encoding::Integer { bytes: 2 } => out.extend(bytes.as_chunks().0.iter().map(|&[a, b]| scaled([0, 0, a, b]))),
        Encoding::Integer { bytes: 3 } => out.extend(bytes.as_chunks().0.iter().map(|&[a, b, c]| scaled([0, a, b, c]))),
        Encoding::Integer { .. } => out.extend(bytes.as_chunks().0.iter().map(|&word| scaled(word))),
        Encoding::Float { bytes: 4 } => {
            out.extend(bytes.as_chunks().0.iter().map(|&word| f64::from(f32::from_le_bytes(word))))
        }
        Encoding::Float { .. } => out.extend(bytes.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word))),
    }
}

/// Appends one sample as WAV stores it, and says whether it had to be clipped.
pub fn encode(sample: f64, encoding: Encoding, out: &mut Vec<u8>) -> bool {
    match encoding {
        Encoding::Float { bytes: 4 } => out.extend((sample as f32).to_le_bytes()),
        Encoding::Float { .. } => out.extend(sample.to_le_bytes()),
        Encoding::Integer { bytes } => {
            let full_scale = f64::from(1u32 << (8 * bytes - 1));
            let wanted = (sample * full_scale).round();
            let stored = wanted.clamp(-full_scale, full_scale - 1.0);
            out.extend(&(stored as i32 + if bytes == 1 { 128 } else { 0 }).to_le_bytes()[..bytes]);
            return stored != wanted;
        }
    }
    false
}
