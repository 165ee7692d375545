//! The recent past of one channel, in one unbroken slice.

/// The most samples that the monitor takes in one call.
pub const LONGEST_BLOCK: usize = 256;
/// Spare room, so that the past is moved down only now and then.
const SLACK: usize = 4096;

pub struct DelayLine {
    samples: Vec<f32>,
    history: usize,
    end: usize,
    /// How many of the newest samples may be unusable. While nothing reads them, they can stay so.
    unchecked: usize,
}

impl DelayLine {
    pub fn new(history: usize) -> Self {
        Self { samples: vec![0.0; history + LONGEST_BLOCK + SLACK], history, end: history, unchecked: 0 }
    }

    pub fn clear(&mut self) {
        self.end = self.history;
        self.samples[..self.end].fill(0.0);
    }

    pub fn push(&mut self, block: &[f32]) {
        if self.end + block.len() > self.samples.len() {
            self.samples.copy_within(self.end - self.history..self.end, 0);
            self.end = self.history;
        }
        self.samples[self.end..][..block.len()].copy_from_slice(block);
        self.unchecked = (self.unchecked + block.len()).min(self.history + LONGEST_BLOCK);
        self.end += block.len();
    }

    pub fn make_usable(&mut self) {
        let start = self.end.saturating_sub(std::mem::take(&mut self.unchecked));
        self.samples[start..self.end].iter_mut().for_each(|sample| *sample = usable(*sample));
    }

    /// Ends with the last block, after at least the history that was asked for.
    pub fn samples(&self) -> &[f32] {
        &self.samples[..self.end]
    }
}

/// A filter would smear NaN or infinity over its length, and slow down on denormals.
pub fn usable(sample: f32) -> f32 {
    if (sample.abs() >= 1e-25) & (sample.abs() <= 1e25) { sample } else { 0.0 }
}
