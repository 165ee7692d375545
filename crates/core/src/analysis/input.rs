//! Gathers audio into ticks, and makes it safe to compute with.

use super::TICK;
use multiversion::multiversion;

/// Anything larger is a fault upstream, and its square would soon overflow.
const LARGEST_SAMPLE: f32 = 1e6;
/// Anything smaller is silence, and its square would be a slow denormal.
const SMALLEST_SAMPLE: f32 = 1e-12;
/// A 16-bit converter's highest code, less a little for dither.
const FULL_SCALE: std::ops::RangeInclusive<f32> = 0.9995..=1.0;

pub struct Input {
    pub channels: [Vec<f32>; 2],
    /// The largest samples since they were last cleared.
    pub peaks: [f32; 2],
    filled: usize,
}

/// What was wrong with a tick.
#[derive(Clone, Copy, Default)]
pub struct Faults {
    pub damaged: bool,
    pub clipped: bool,
}

impl Input {
    pub fn new(scale: usize) -> Self {
        Self { channels: [(); 2].map(|()| vec![0.0; TICK * scale]), peaks: [0.0; 2], filled: 0 }
    }

    pub fn samples_until_tick(&self) -> usize {
        self.channels[0].len() - self.filled
    }

    pub fn discard(&mut self) {
        self.filled = 0;
    }

    /// Takes as much as the tick has room for, and says how much that was.
    pub fn take(&mut self, audio: [&[f32]; 2]) -> usize {
        let count = self.samples_until_tick().min(audio[0].len()).min(audio[1].len());
        for (channel, audio) in self.channels.iter_mut().zip(audio) {
            channel[self.filled..][..count].copy_from_slice(&audio[..count]);
        }
        self.filled += count;
        count
    }

    /// Cleans a full tick in place, and makes room for the next.
    pub fn finish_tick(&mut self) -> Faults {
        self.filled = 0;
        let mut faults = Faults::default();
        for (channel, most) in self.channels.iter_mut().zip(&mut self.peaks) {
            let (is_intact, loudest) = clean(channel);
            *most = most.max(loudest);
            faults.damaged |= !is_intact;
            faults.clipped |= FULL_SCALE.contains(&loudest) && has_flat_top(channel);
        }
        faults
    }
}

/// Says whether every sample was usable, and gives the largest.
#[multiversion(targets("x86_64+avx2"))]
fn clean(samples: &mut [f32]) -> (bool, f32) {
    // The bits of a magnitude sort as it does, with NaN last, and whole numbers vectorise freely.
    let mut largest = 0;
    let mut largest_usable = 0;
    for sample in samples.as_chunks_mut::<TICK>().0.as_flattened_mut() {
        let size = sample.abs().to_bits();
        let is_usable = (size >= SMALLEST_SAMPLE.to_bits()) & (size <= LARGEST_SAMPLE.to_bits());
        // Without the addition this becomes a masked store, which is very slow on AMD's processors.
        *sample = 0.0 + if is_usable { *sample } else { 0.0 };
        largest = size.max(largest);
        largest_usable = sample.abs().to_bits().max(largest_usable);
    }
    (largest <= LARGEST_SAMPLE.to_bits(), f32::from_bits(largest_usable))
}

/// Floating-point audio that goes over full scale has lost nothing, so only a flat top counts.
fn has_flat_top(samples: &[f32]) -> bool {
    samples.windows(2).any(|pair| pair[0] == pair[1] && FULL_SCALE.contains(&pair[0].abs()))
}
