//! The correlation over the last half second and over the last few, and what they support.

use super::peaks;
use super::spectrum::{FRAME, SpectrumShape};
use crate::analysis::gcc_phat::{self, PeakRefiner, at_lag};
use crate::analysis::vote::Vote;
use crate::analysis::{MAX_SOURCES, Reason};
use crate::units::RANGE_BASE_SAMPLES;

/// How much of each curve is kept from one block to the next.
const FAST_MEMORY: f32 = 0.5;
pub const SLOW_MEMORY: f32 = 0.92;
/// The latest blocks each vote on a reading, for its accuracy.
const VOTERS: usize = 8;
/// A voter looks this far around the reading for its own peak.
const VOTE_REACH: isize = 24;
/// Timing that chance could move by more than this many samples is not reported.
const LOOSEST_SAMPLES: f32 = 0.25;

/// Clearness is a peak's height over the noise. One block needs this much to show a move,
const MOVE_CLEARNESS: f32 = 14.0;
/// with the old peak under this share of the new.
const GONE_SHARE: f32 = 0.3;
/// What the first source needs. Unrelated channels reach about 5, and the rings of drums 7.
const FIRST_CLEARNESS: f32 = 12.0;
/// What each further source needs.
const FURTHER_CLEARNESS: f32 = 10.0;
/// What a source needs in the last half second to count as still playing.
const SOUNDING_CLEARNESS: f32 = 5.0;
/// A peak whose own side lobes are taller than this could be a whole period out.
const TALLEST_REPEAT: f32 = 0.7;

#[derive(Clone, Copy)]
pub struct Peak {
    pub vote: Vote,
    pub accuracy: f32,
    pub voters: usize,
}

pub struct SummedSpectrum {
    fast: Vec<f32>,
    slow: Vec<f32>,
    /// The heights that perfect peaks would have in them.
    perfect: [f32; 2],
    blocks: [Vec<f32>; VOTERS],
    block_count: usize,
    refiner: PeakRefiner,
}

impl SummedSpectrum {
    pub fn new() -> Self {
        let curve = || vec![0.0; FRAME];
        Self {
            fast: curve(),
            slow: curve(),
            perfect: [0.0; 2],
            blocks: [(); VOTERS].map(|()| curve()),
            block_count: 0,
            refiner: PeakRefiner::new(),
        }
    }

    pub fn reset(&mut self) {
        self.block_count = 0;
    }

    pub fn add(&mut self, block: &[f32], perfect: f32) {
        let kept = if self.block_count == 0 { 0.0 } else { 1.0 };
        let curves = [(&mut self.fast, FAST_MEMORY), (&mut self.slow, SLOW_MEMORY)];
        for ((curve, memory), total) in curves.into_iter().zip(&mut self.perfect) {
            curve.iter_mut().zip(block).for_each(|(sum, new)| *sum = *sum * (kept * memory) + new);
            *total = *total * kept * memory + perfect;
        }
        self.blocks[self.block_count % VOTERS].copy_from_slice(block);
        self.block_count += 1;
        self.follow_a_move();
    }

    /// When the old peak has gone from the newest block and a clear one stands elsewhere, the past is dropped.
    fn follow_a_move(&mut self) {
        let newest = (self.block_count - 1) % VOTERS;
        let block = &self.blocks[newest];
        let old = gcc_phat::tallest(&self.slow);
        let new = gcc_phat::tallest(block);
        let new_height = at_lag(block, new).abs();
        let old_height = at_lag(&self.slow, old).signum() * at_lag(block, old);
        if old != new && new_height > MOVE_CLEARNESS * peaks::noise(block) && old_height < GONE_SHARE * new_height {
            self.slow.copy_from_slice(block);
            self.fast.copy_from_slice(block);
            self.perfect = [self.perfect[0] * (1.0 - FAST_MEMORY); 2];
            self.blocks.swap(0, newest);
            self.block_count = 1;
        }
    }

    pub fn heights(&self, lags: impl Iterator<Item = isize>) -> impl Iterator<Item = f32> {
        lags.map(|lag| at_lag(&self.slow, lag) / self.perfect[1].max(1e-6))
    }

    /// Whether any peak stands clear of chance.
    pub fn has_peak(&self) -> bool {
        at_lag(&self.slow, gcc_phat::tallest(&self.slow)).abs() > FIRST_CLEARNESS * peaks::noise(&self.slow)
    }

    pub fn peaks(&self, shape: &SpectrumShape) -> Result<[Option<Peak>; MAX_SOURCES], Reason> {
        let noise = peaks::noise(&self.slow);
        let tallest = gcc_phat::tallest(&self.slow);
        let clearness = at_lag(&self.slow, tallest).abs() / noise;
        if shape.repeat > TALLEST_REPEAT
            || peaks::repeats(&self.slow, tallest, TALLEST_REPEAT)
            || clearness * shape.radians_per_sample * LOOSEST_SAMPLES < 1.0
        {
            return Err(Reason::TooTonal);
        }
        if tallest.unsigned_abs() > RANGE_BASE_SAMPLES {
            return Err(Reason::BeyondRange);
        }
        let lags = peaks::sources(&self.slow, FURTHER_CLEARNESS * noise);
        let is_at_zero = |lag: isize| lag == 0 && self.refiner.refine(&self.slow, 0).0.abs() < 0.05;
        if lags[0].is_some_and(is_at_zero) && lags[1].is_some() {
            return Err(Reason::NotPannedHard);
        }
        let least_now = SOUNDING_CLEARNESS * peaks::noise(&self.fast);
        let is_sounding = |lag: &isize| at_lag(&self.slow, *lag).signum() * at_lag(&self.fast, *lag) > least_now;
        let is_sharp = |&lag: &isize| {
            let [before, at, after] = [-1, 0, 1].map(|step| at_lag(&self.slow, lag + step));
            let radians_per_sample = (2.0 - (before + after) / at).max(0.0).sqrt();
            noise < LOOSEST_SAMPLES * at.abs() * radians_per_sample
        };
        let is_leak = |lag: &isize| is_at_zero(*lag) && lags[0] != Some(0);
        Ok(lags.map(|lag| {
            lag.filter(|lag| is_sounding(lag) && is_sharp(lag) && !is_leak(lag)).map(|lag| self.measure(lag))
        }))
    }

    fn measure(&self, whole_lag: isize) -> Peak {
        let height = self.refiner.refine(&self.slow, whole_lag).1;
        let matched = peaks::matched(&self.slow, whole_lag);
        let lag = whole_lag as f32 + self.refiner.refine(&matched, peaks::top_near(&matched, 0, 2, height.signum())).0;
        let voters = self.block_count.min(VOTERS);
        let agrees = |block: &&Vec<f32>| {
            (peaks::top_near(block, whole_lag, VOTE_REACH, height.signum()) as f32 - lag).abs() <= 1.0
        };
        let accuracy = self.blocks[..voters].iter().filter(agrees).count() as f32 / voters.max(1) as f32;
        Peak { vote: Vote { lag, height: height / self.perfect[1].max(1e-6) }, accuracy, voters }
    }
}
