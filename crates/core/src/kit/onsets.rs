//! Finds hits by their low band, where cymbals are weak.

use super::tape::Tape;
use crate::math::energy;

/// In low points: the step of the search, and the spans that are compared, of about 10 and 20 ms.
const STEP: usize = 4;
pub const AFTER: usize = 28;
pub const BEFORE: usize = 56;
/// A ring can beat, so the 40 ms before those must be weaker too.
const EARLIER: usize = 112;
/// Two rises within this, about 45 ms, are one hit.
pub const APART: usize = 128;
/// For about 150 ms a room can make a ring swell again, though never to half the hit's own rise.
const SWELL: usize = 416;
/// A hit at least doubles the level,
const JUMP: f32 = 1.8;
/// and stands this far (-26 dB) below the recent loudest at most. That halves in about three seconds.
const FAINTEST_SHARE: f32 = 0.05;
const FALL_PER_STEP: f32 = 0.999_4;
/// About -100 dBFS.
const SILENCE: f32 = 1e-5;

/// How far the level from `at` on stands over a jump from the level before it.
pub fn rise(lows: &[f32], at: usize) -> f32 {
    let level = |span: &[f32]| (energy(span) / span.len() as f32).sqrt();
    level(&lows[at..at + AFTER]) - JUMP * level(&lows[at - BEFORE..at])
}

#[derive(Clone, Copy)]
struct Channel {
    /// The energy of each step, newest last.
    energies: [f32; (EARLIER + BEFORE + AFTER) / STEP],
    /// As power.
    loudest: f32,
}

pub struct Onsets {
    channels: Vec<Channel>,
    /// The next low point to be taken from the tapes.
    next: usize,
    /// The best rise so far that may yet be beaten, and where it is.
    best: Option<(f32, usize)>,
    /// The last hit's rise, and where its ring can no longer swell.
    last: (f32, usize),
}

impl Onsets {
    pub fn new(channels: usize, first: usize) -> Self {
        Self {
            channels: vec![Channel { energies: [0.0; _], loudest: 0.0 }; channels],
            next: first,
            best: None,
            last: (0.0, 0),
        }
    }

    /// The next hit on the tapes, as a low point shortly before its loudest part.
    pub fn find(&mut self, tapes: &[Tape]) -> Option<usize> {
        while self.next + STEP <= tapes[0].lows.len() {
            let mut powers = [0.0; 3];
            for (channel, tape) in self.channels.iter_mut().zip(tapes) {
                channel.energies.copy_within(1.., 0);
                channel.energies[(EARLIER + BEFORE + AFTER) / STEP - 1] =
                    tape.lows[self.next..][..STEP].iter().map(|point| point * point).sum();
                let (earlier, rest) = channel.energies.split_at(EARLIER / STEP);
                let (before, after) = rest.split_at(BEFORE / STEP);
                let own = [earlier, before, after].map(|span| span.iter().sum::<f32>() / (span.len() * STEP) as f32);
                // Each channel counts against its own loudest, so that gain does not matter.
                channel.loudest = (channel.loudest * FALL_PER_STEP).max(own[2]).max(SILENCE * SILENCE);
                super::wave::add(&mut powers, &own, 1.0 / channel.loudest);
            }
            let [earlier, before, after] = powers;
            self.next += STEP;
            let at = self.next - AFTER;
            if after > (JUMP * JUMP * before).max(earlier) + FAINTEST_SHARE * FAINTEST_SHARE {
                let height = tapes.iter().map(|tape| rise(&tape.lows, at)).sum();
                self.best = Some(self.best.filter(|best| best.0 >= height).unwrap_or((height, at)));
            }
            if let Some((height, found)) = self.best.take_if(|best| at >= best.1 + APART)
                && (found >= self.last.1 || height > 0.5 * self.last.0)
            {
                self.last = (height, found + SWELL);
                return Some(found);
            }
        }
        None
    }

    pub fn drop_oldest(&mut self, count: usize) {
        (self.next, self.last.1) = (self.next - count, self.last.1.saturating_sub(count));
        self.best.iter_mut().for_each(|best| best.1 -= count);
    }
}
