//! The published method: each full buffer is cut into frames, and the loud ones vote.

use super::buffer::{BUFFER, Buffer};
use super::gcc_phat::{GccPhat, at_lag};
use super::vote::{self, Vote};
use super::{ClassicSettings, Curves, Kind, Reading, Reason, TICK, Window};
use crate::math::dot;
use crate::units::{Delay, Offset, RANGE_BASE_SAMPLES, SampleRate, db_from_power};
use multiversion::multiversion;

/// A channel this far below the other is dead, not merely under the threshold.
const DEAD_CHANNEL_POWER_RATIO: f32 = 1e-6;

/// Everything for one frame size, made ahead so that changing the size allocates nothing.
struct Framer {
    gcc: GccPhat,
    windows: [Vec<f32>; Window::ALL.len()],
}

pub struct Classic {
    rate: SampleRate,
    framers: [Framer; ClassicSettings::FRAME_SIZES.len()],
    /// Held for a whole buffer, so that its votes are alike.
    settings: ClassicSettings,
    /// Which of the framers those settings call for.
    choice: usize,
    spares: [Vec<f32>; 2],
    filled: usize,
    next_frame_start: usize,
    votes: Vec<Vote>,
    power: [f32; 2],
}

impl Classic {
    pub fn new(rate: SampleRate) -> Self {
        let framer =
            |size: usize| Framer { gcc: GccPhat::new(size), windows: Window::ALL.map(|window| window.weights(size)) };
        let shortest_hop = ClassicSettings::FRAME_SIZES[0] / ClassicSettings::HOP_DIVISORS.end();
        Self {
            rate,
            framers: ClassicSettings::FRAME_SIZES.map(|size| framer(size * rate.scale())),
            settings: ClassicSettings::default(),
            choice: 0,
            spares: [(); 2].map(|()| vec![0.0; BUFFER * rate.scale()]),
            filled: 0,
            next_frame_start: 0,
            votes: Vec::with_capacity(BUFFER / shortest_hop),
            power: [0.0; 2],
        }
    }

    pub fn reset(&mut self) {
        self.filled = 0;
        self.next_frame_start = 0;
        self.power = [0.0; 2];
        self.votes.clear();
    }

    /// Frames vote as soon as they are whole, which spreads the work; the count is taken when
    /// the buffer is full.
    pub fn tick(
        &mut self,
        buffer: &Buffer,
        settings: &ClassicSettings,
        curves: &mut Curves,
    ) -> Option<Result<Reading, Reason>> {
        let sizes = &ClassicSettings::FRAME_SIZES;
        if self.filled == 0 {
            self.settings = *settings;
            self.choice = sizes.partition_point(|&size| size < settings.frame_size).min(sizes.len() - 1);
        }
        let scale = self.rate.scale();
        self.filled += TICK * scale;
        let choice = self.choice;
        let size = sizes[choice] * scale;
        while self.next_frame_start + size <= self.filled {
            self.take_vote(buffer, choice, self.filled - self.next_frame_start - size);
            self.next_frame_start += size / self.settings.hop_divisor.clamp(1, *ClassicSettings::HOP_DIVISORS.end());
        }
        if self.filled < BUFFER * scale {
            return None;
        }
        let outcome = buffer.is_intact(self.filled).then(|| self.count(choice, curves));
        self.reset();
        outcome
    }

    fn take_vote(&mut self, buffer: &Buffer, choice: usize, age: usize) {
        let Framer { gcc, windows } = &mut self.framers[choice];
        let window = &windows[self.settings.window as usize];
        let [first, second] = self.spares.each_mut().map(|spare| &mut spare[..window.len()]);
        let frames = [buffer.view(0, age, first), buffer.view(1, age, second)];
        let powers = frames.map(frame_power);
        for (sum, power) in self.power.iter_mut().zip(powers) {
            *sum += power;
        }
        let rms = powers.map(f32::sqrt);
        if rms.iter().all(|&rms| rms > self.settings.threshold_rms) {
            let (lag, height) = gcc.correlate(frames, window, rms[0] / rms[1]);
            self.votes.push(Vote { lag: lag as f32, height });
        }
    }

    fn count(&mut self, choice: usize, curves: &mut Curves) -> Result<Reading, Reason> {
        let [first, second] = self.power;
        let Some(winner) = vote::mode(&mut self.votes) else {
            let dead = first.min(second) < DEAD_CHANNEL_POWER_RATIO * first.max(second);
            return Err(if dead { Reason::OneChannelSilent } else { Reason::TooQuiet });
        };
        let curve = &self.framers[choice].gcc.curve;
        let scale = self.rate.scale() as isize;
        let reach = (curve.len() as isize / scale / 2 - 1).min(RANGE_BASE_SAMPLES as isize);
        let to_height = 1.0 / curve.len() as f32;
        curves.set_correlation(-reach, (-reach..=reach).map(|lag| at_lag(curve, lag * scale) * to_height));
        Ok(Reading {
            kind: Kind::Classic,
            offset: Offset {
                delay: Delay::from_samples(f64::from(winner.lag), self.rate),
                polarity: winner.polarity(),
            },
            accuracy: vote::accuracy(&self.votes, winner.lag, scale as f32),
            frames: self.votes.len() as u32,
            strength: winner.height.abs(),
            level_difference_db: db_from_power(second / first),
            ..Reading::default()
        })
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn frame_power(frame: &[f32]) -> f32 {
    /// Enough sums at once to keep the adders busy. Every frame size is a multiple of it.
    const LANES: usize = 64;
    let mut sums = [0.0; LANES];
    for samples in frame.as_chunks::<LANES>().0 {
        for lane in 0..LANES {
            sums[lane] += samples[lane] * samples[lane];
        }
    }
    dot(&sums, &[1.0; LANES]) / frame.len() as f32
}
