//! Finds hits by their low band, where cymbals are weak.

use super::bands::BandBuffer;

/// All in low samples. Energy is summed in steps,
const STEP: usize = 4;
/// and the 10 ms after each step are compared with the 20 ms before it.
pub const AFTER: usize = 28;
const BEFORE: usize = 2 * AFTER;
const STEPS: usize = (BEFORE + AFTER) / STEP;
/// Two rises within this, about 45 ms, are one hit.
const ONE_HIT: usize = 128;
/// A hit raises the level by this factor (5 dB),
const JUMP: f32 = 1.8;
/// and is at most this far (26 dB) below the recent loudest, whose power halves in under two seconds.
const FAINTEST_SHARE: f32 = 0.05;
const FALL_PER_STEP: f32 = 0.999_4;
/// About -100 dBFS.
const SILENCE_POWER: f32 = 1e-10;

#[derive(Clone, Copy)]
struct OnsetChannel {
    /// Of each step, newest last.
    energies: [f32; STEPS],
    loudest_power: f32,
}

#[derive(Clone, Copy)]
struct Rise {
    at: usize,
    height: f32,
}

pub struct OnsetDetector {
    channels: Vec<OnsetChannel>,
    /// The next low sample to be taken from the buffers.
    next: usize,
    /// The highest rise so far that may yet be beaten.
    best: Option<Rise>,
}

impl OnsetChannel {
    /// The power before the step and after it.
    fn take_step(&mut self, samples: &[f32]) -> [f32; 2] {
        self.energies.copy_within(1.., 0);
        self.energies[STEPS - 1] = samples.iter().map(|sample| sample * sample).sum();
        let (before, after) = self.energies.split_at(BEFORE / STEP);
        let powers = [before, after].map(|span| span.iter().sum::<f32>() / (span.len() * STEP) as f32);
        self.loudest_power = (self.loudest_power * FALL_PER_STEP).max(powers[1]).max(SILENCE_POWER);
        powers
    }
}

impl OnsetDetector {
    /// It begins at the low sample `first`.
    pub fn new(channels: usize, first: usize) -> Self {
        let channel = OnsetChannel { energies: [0.0; STEPS], loudest_power: 0.0 };
        Self { channels: vec![channel; channels], next: first, best: None }
    }

    /// The next hit in the buffers, as the low sample where its level rises most.
    pub fn find(&mut self, buffers: &[BandBuffer]) -> Option<usize> {
        while self.next + STEP <= buffers[0].lows.len() {
            let [mut before, mut after] = [0.0; 2];
            let mut height = 0.0;
            for (channel, buffer) in self.channels.iter_mut().zip(buffers) {
                let [own_before, own_after] = channel.take_step(&buffer.lows[self.next..][..STEP]);
                // Each channel counts against its own loudest, so that gain does not matter.
                before += own_before / channel.loudest_power;
                after += own_after / channel.loudest_power;
                height += own_after.sqrt() - JUMP * own_before.sqrt();
            }
            self.next += STEP;
            let at = self.next - AFTER;
            let is_a_jump = after > JUMP * JUMP * before + FAINTEST_SHARE.powi(2);
            if is_a_jump && self.best.is_none_or(|best| height > best.height) {
                self.best = Some(Rise { at, height });
            }
            if let Some(rise) = self.best.take_if(|best| at >= best.at + ONE_HIT) {
                return Some(rise.at);
            }
        }
        None
    }

    pub fn drop_oldest(&mut self, count: usize) {
        self.next -= count;
        if let Some(best) = &mut self.best {
            best.at -= count;
        }
    }
}
