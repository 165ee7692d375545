//! How a recording of any length is heard: in overlapping stretches, at the base rate, as often as is needed.

use crate::analysis::{Decimator, TICK};
use crate::correlation::LONG_FRAME;
use crate::units::SampleRate;
use multiversion::multiversion;

/// Each stretch has this many new samples,
pub const STEP: usize = LONG_FRAME;
/// and this many more on either side.
pub const MARGIN: usize = 16_384;
const LOWEST_HZ: f64 = 3.0;
/// No recording is louder, and squares of it still add up in single precision.
const LOUDEST: f32 = 1e6;

pub trait Recording {
    type Error;

    fn rate(&self) -> SampleRate;

    /// Gives all of it, in blocks that have the same length in every track.
    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), Self::Error>;

    /// Does `work` on each item, on as many cores as it may use.
    fn share<Item: Send>(items: &mut [Item], work: impl Fn(&mut Item) + Sync + Send) {
        items.iter_mut().for_each(work);
    }
}

pub trait StretchListener: Send {
    fn hear(&mut self, stretch: &Stretch);
}

pub struct Stretch<'a> {
    /// The place in the recording of the sample at `MARGIN`.
    pub start: usize,
    lanes: &'a [TrackStream],
}

impl Stretch<'_> {
    pub fn track(&self, track: usize) -> &[f32] {
        &self.lanes[track].samples[..STEP + 2 * MARGIN]
    }

    pub fn tracks(&self) -> impl Iterator<Item = &[f32]> {
        (0..self.lanes.len()).map(|track| self.track(track))
    }
}

/// Brings one track down to the base rate.
pub struct Downsampler {
    decimator: Decimator,
    scale: usize,
    waiting: Vec<f32>,
}

impl Downsampler {
    pub fn new(rate: SampleRate) -> Self {
        Self { decimator: Decimator::new(rate.scale()), scale: rate.scale(), waiting: Vec::new() }
    }

    /// What is not a usable number becomes silence.
    pub fn append(&mut self, block: &[f32], out: &mut Vec<f32>) {
        if self.scale == 1 {
            return append_usable(block, out);
        }
        append_usable(block, &mut self.waiting);
        for tick in self.waiting.chunks_exact_mut(TICK * self.scale) {
            self.decimator.process(tick);
            out.extend(&tick[..TICK]);
        }
        self.waiting.drain(..self.waiting.len() - self.waiting.len() % (TICK * self.scale));
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn append_usable(block: &[f32], out: &mut Vec<f32>) {
    let from = out.len();
    out.resize(from + block.len(), 0.0);
    for (out, &sample) in out[from..].iter_mut().zip(block) {
        // With `&` there is no branch, and the loop is vectorised.
        *out = if (sample.abs() >= 1e-20) & (sample.abs() < LOUDEST) { sample } else { 0.0 };
    }
}

struct TrackStream {
    track: usize,
    downsampler: Downsampler,
    /// The track's DC, once it is known.
    level: Option<f32>,
    samples: Vec<f32>,
}

/// In eight lanes, so that no addition waits for the last.
#[inline(always)]
fn sum(samples: &[f32]) -> f32 {
    let (runs, rest) = samples.as_chunks::<8>();
    let lanes = runs.iter().fold([0.0; 8], |sums, run| std::array::from_fn(|lane| sums[lane] + run[lane]));
    lanes.iter().chain(rest).sum()
}

impl TrackStream {
    fn append(&mut self, block: &[f32], follows: f32) {
        let from = self.samples.len();
        self.downsampler.append(block, &mut self.samples);
        let new = &mut self.samples[from..];
        if new.is_empty() {
            return;
        }
        let level = self.level.get_or_insert_with(|| sum(&new[..new.len().min(4096)]) / new.len().min(4096) as f32);
        take_off_the_level(new, level, follows);
    }
}

/// By a ramp through each short run, since a filter that waits on every sample is several times slower.
#[multiversion(targets("x86_64+avx2"))]
fn take_off_the_level(samples: &mut [f32], level: &mut f32, follows: f32) {
    let (runs, rest) = samples.as_chunks_mut::<TICK>();
    let mut now = *level;
    for run in runs {
        now = ramp_through(run, now, follows);
    }
    *level = if rest.is_empty() { now } else { ramp_through(rest, now, follows) };
}

/// Gives the level at the end of the run.
#[inline(always)]
fn ramp_through(run: &mut [f32], level: f32, follows: f32) -> f32 {
    let slope = follows * (sum(run) / run.len() as f32 - level);
    for (sample, step) in run.iter_mut().zip(0_u8..) {
        *sample -= level + slope * f32::from(step);
    }
    let end = level + slope * run.len() as f32;
    if end.abs() < 1e-12 { 0.0 } else { end }
}

/// Plays the recording once to all the listeners.
pub fn listen<R: Recording>(recording: &mut R, listeners: &mut [impl StretchListener]) -> Result<(), R::Error> {
    if listeners.is_empty() {
        return Ok(());
    }
    let rate = recording.rate();
    let mut lanes = Vec::new();
    let mut start = 0;
    let follows = (std::f64::consts::TAU * LOWEST_HZ / rate.base_hz()) as f32;
    let mut advance = |lanes: &mut [TrackStream]| {
        R::share(listeners, |listener| listener.hear(&Stretch { start, lanes }));
        lanes.iter_mut().for_each(|lane| drop(lane.samples.drain(..STEP)));
        start += STEP;
    };
    let waiting = |lanes: &[TrackStream]| lanes.first().map_or(0, |lane| lane.samples.len());
    recording.play(&mut |block| {
        let new =
            |track| TrackStream { track, downsampler: Downsampler::new(rate), level: None, samples: vec![0.0; MARGIN] };
        lanes.extend((lanes.len()..block.len()).map(new));
        R::share(&mut lanes, |lane| lane.append(&block[lane.track], follows));
        while waiting(&lanes) >= STEP + 2 * MARGIN {
            advance(&mut lanes);
        }
    })?;
    for _ in 0..waiting(&lanes).saturating_sub(MARGIN).div_ceil(STEP) {
        lanes.iter_mut().for_each(|lane| lane.samples.resize(STEP + 2 * MARGIN, 0.0));
        advance(&mut lanes);
    }
    Ok(())
}
