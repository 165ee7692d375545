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
        Encoding::Integer { .. } if format.is_in_low_bytes => {
            out.extend(bytes.as_chunks().0.iter().map(|&[a, b, c, _]| scaled([0, a, b, c])))
        }
        Encoding::Integer { .. } => out.extend(bytes.as_chunks().0.iter().map(|&word| scaled(word))),
        Encoding::Float { bytes: 4 } => {
            out.extend(bytes.as_chunks().0.iter().map(|&word| f64::from(f32::from_le_bytes(word))))
        }
        Encoding::Float { .. } => out.extend(bytes.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word))),
    }
}

/// Appends the samples as WAV stores them, and says how many had to be clipped.
pub fn encode(samples: &[f64], encoding: Encoding, out: &mut Vec<u8>) -> u64 {
    match encoding {
        Encoding::Float { bytes: 4 } => out.extend(samples.iter().flat_map(|&sample| (sample as f32).to_le_bytes())),
        Encoding::Float { .. } => out.extend(samples.iter().flat_map(|sample| sample.to_le_bytes())),
        Encoding::Integer { bytes: 1 } => return encode_integers::<1>(samples, out),
        Encoding::Integer { bytes: 2 } => return encode_integers::<2>(samples, out),
        Encoding::Integer { bytes: 3 } => return encode_integers::<3>(samples, out),
        Encoding::Integer { .. } => return encode_integers::<4>(samples, out),
    }
    0
}

fn encode_integers<const BYTES: usize>(samples: &[f64], out: &mut Vec<u8>) -> u64 {
    /// Adding it leaves no fraction. On plain x86-64, `round` is a call for every sample.
    const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
    let full_scale = f64::from(1u32 << (8 * BYTES - 1));
    let start = out.len();
    let mut clipped = 0;
    out.resize(start + BYTES * samples.len(), 0);
    for (sample, out) in samples.iter().zip(out[start..].as_chunks_mut::<BYTES>().0) {
        let wanted = sample * full_scale + ROUNDER - ROUNDER;
        let stored = wanted.clamp(-full_scale, full_scale - 1.0);
        out.copy_from_slice(&(stored as i32 + if BYTES == 1 { 128 } else { 0 }).to_le_bytes()[..BYTES]);
        clipped += u64::from(stored != wanted);
    }
    clipped
}
