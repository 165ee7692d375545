//! Finds hits by their low band, where cymbals are weak.

use super::bands::BandBuffer;

/// All in low samples. Energy is summed in steps,
const STEP: usize = 4;
/// and the 10 ms after each step are compared with the 20 ms before it.
pub const AFTER: usize = 28;
const BEFORE: usize = 2 * AFTER;
/// A ring can beat, so the 40 ms before those must be weaker too.
const EARLIER: usize = 2 * BEFORE;
const STEPS: usize = (EARLIER + BEFORE + AFTER) / STEP;
/// Two rises within this, about 45 ms, are one hit.
const ONE_HIT: usize = 128;
/// For about 150 ms a room can make a ring swell again, though never by half the hit's own rise.
const SWELL: usize = 416;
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
    last_height: f32,
    /// Where the last hit's ring can no longer swell.
    swell_end: usize,
}

impl OnsetChannel {
    /// The power in the earlier span, before the step and after it.
    fn take_step(&mut self, samples: &[f32]) -> [f32; 3] {
        self.energies.copy_within(1.., 0);
        self.energies[STEPS - 1] = samples.iter().map(|sample| sample * sample).sum();
        let (earlier, rest) = self.energies.split_at(EARLIER / STEP);
        let (before, after) = rest.split_at(BEFORE / STEP);
        let powers = [earlier, before, after].map(|span| span.iter().sum::<f32>() / (span.len() * STEP) as f32);
        self.loudest_power = (self.loudest_power * FALL_PER_STEP).max(powers[2]).max(SILENCE_POWER);
        powers
    }
}

impl OnsetDetector {
    /// It begins at the low sample `first`.
    pub fn new(channels: usize, first: usize) -> Self {
        let channel = OnsetChannel { energies: [0.0; STEPS], loudest_power: 0.0 };
        Self { channels: vec![channel; channels], next: first, best: None, last_height: 0.0, swell_end: 0 }
    }

    /// The next hit in the buffers, as the low sample where its level rises most.
    pub fn find(&mut self, buffers: &[BandBuffer]) -> Option<usize> {
        while self.next + STEP <= buffers[0].lows.len() {
            let [mut earlier, mut before, mut after] = [0.0; 3];
            let mut height = 0.0;
            for (channel, buffer) in self.channels.iter_mut().zip(buffers) {
                let powers = channel.take_step(&buffer.lows[self.next..][..STEP]);
                // Each channel counts against its own loudest, so that gain does not matter.
                earlier += powers[0] / channel.loudest_power;
                before += powers[1] / channel.loudest_power;
                after += powers[2] / channel.loudest_power;
                height += powers[2].sqrt() - JUMP * powers[1].sqrt();
            }
            self.next += STEP;
            let at = self.next - AFTER;
            let is_a_jump = after > (JUMP * JUMP * before).max(earlier) + FAINTEST_SHARE.powi(2);
            if is_a_jump && self.best.is_none_or(|best| height > best.height) {
                self.best = Some(Rise { at, height });
            }
            if let Some(rise) = self.best.take_if(|best| at >= best.at + ONE_HIT)
                && (rise.at >= self.swell_end || rise.height > self.last_height / 2.0)
            {
                self.last_height = rise.height;
                self.swell_end = rise.at + SWELL;
                return Some(rise.at);
            }
        }
        None
    }

    pub fn drop_oldest(&mut self, count: usize) {
        self.next -= count;
        self.swell_end = self.swell_end.saturating_sub(count);
        if let Some(best) = &mut self.best {
            best.at -= count;
        }
    }
}
