//! Gathers audio into ticks, and makes it safe to compute with.

use super::TICK;
use crate::math::peak;

/// Anything larger is a fault upstream, and its square would soon overflow.
const LARGEST_SAMPLE: f32 = 1e6;
/// Anything smaller is silence, and its square would be a slow denormal.
const SMALLEST_SAMPLE: f32 = 1e-12;
/// A 16-bit converter's highest code, less a little for dither.
const FULL_SCALE: std::ops::RangeInclusive<f32> = 0.9995..=1.0;

pub struct Input {
    pub channels: [Vec<f32>; 2],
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
        Self { channels: [(); 2].map(|()| vec![0.0; TICK * scale]), filled: 0 }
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
        for channel in &mut self.channels {
            let mut intact = true;
            for sample in channel.iter_mut() {
                let usable = sample.abs() <= LARGEST_SAMPLE;
                intact &= usable;
                *sample = if usable & (sample.abs() >= SMALLEST_SAMPLE) { *sample } else { 0.0 };
            }
            faults.damaged |= !intact;
            faults.clipped |= is_clipped(channel);
        }
        faults
    }
}

/// A flat top at full scale. Floating-point audio that goes over full scale has lost nothing.
fn is_clipped(samples: &[f32]) -> bool {
    FULL_SCALE.contains(&peak(samples))
        && samples.windows(2).any(|pair| pair[0] == pair[1] && FULL_SCALE.contains(&pair[0].abs()))
}
