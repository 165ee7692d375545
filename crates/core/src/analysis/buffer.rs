//! The circular buffer that every method reads.

/// The buffer's length in base samples.
pub const BUFFER: usize = 4096;

pub struct Buffer {
    channels: [Vec<f32>; 2],
    /// Where the oldest sample is, and the next one goes.
    oldest: usize,
    /// How many samples have come in since the last one that was not a number.
    intact_samples: usize,
}

impl Buffer {
    pub fn new(length: usize) -> Self {
        Self { channels: [(); 2].map(|()| vec![0.0; length]), oldest: 0, intact_samples: usize::MAX }
    }

    /// Makes the whole past one level for each channel.
    pub fn fill(&mut self, levels: [f32; 2]) {
        for (channel, level) in self.channels.iter_mut().zip(levels) {
            channel.fill(level);
        }
        self.oldest = 0;
        self.intact_samples = usize::MAX;
    }

    /// The buffer's length is a multiple of that of `samples`, so they never lie across the wrap.
    #[inline]
    pub fn push(&mut self, samples: [&[f32]; 2], damaged: bool) {
        let end = self.oldest + samples[0].len();
        for (channel, samples) in self.channels.iter_mut().zip(samples) {
            channel[self.oldest..end].copy_from_slice(samples);
        }
        self.oldest = if end == self.channels[0].len() { 0 } else { end };
        self.intact_samples = if damaged { 0 } else { self.intact_samples.saturating_add(samples[0].len()) };
    }

    /// Whether the latest `length` samples were all numbers.
    pub fn is_intact(&self, length: usize) -> bool {
        self.intact_samples >= length
    }

    /// The `length` samples that end `age` samples ago, before and after the wrap.
    fn parts(&self, channel: usize, age: usize, length: usize) -> (&[f32], &[f32]) {
        let (newer, older) = self.channels[channel].split_at(self.oldest);
        let end = (older.len() + newer.len()).saturating_sub(age);
        let start = end.saturating_sub(length);
        let older_part = &older[start.min(older.len())..end.min(older.len())];
        (older_part, &newer[start.saturating_sub(older.len())..end.saturating_sub(older.len())])
    }

    /// Fills `out` with the samples that end `age` samples ago.
    pub fn copy(&self, channel: usize, age: usize, out: &mut [f32]) {
        join(self.parts(channel, age, out.len()), out);
    }

    /// The same samples, which go through `spare` only if they lie across the wrap.
    pub fn view<'a>(&'a self, channel: usize, age: usize, spare: &'a mut [f32]) -> &'a [f32] {
        match self.parts(channel, age, spare.len()) {
            (whole, []) | ([], whole) => whole,
            parts => {
                join(parts, spare);
                spare
            }
        }
    }
}

fn join((older, newer): (&[f32], &[f32]), out: &mut [f32]) {
    out[..older.len()].copy_from_slice(older);
    out[older.len()..][..newer.len()].copy_from_slice(newer);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_is_in_order_across_the_wrap() {
        let mut buffer = Buffer::new(9);
        for start in [0.0, 3.0, 6.0, 9.0] {
            buffer.push([&[start, start + 1.0, start + 2.0]; 2], false);
        }
        let mut out = [0.0; 5];
        buffer.copy(1, 2, &mut out);
        assert_eq!(out, [5.0, 6.0, 7.0, 8.0, 9.0]);
        assert_eq!(buffer.view(1, 2, &mut [0.0; 5]), out);
    }
}
