//! The last moments of one channel, in the three bands that the kit listens to. Time is counted in
//! *points*: about 11 000 a second in the middle band, and a quarter as many in the low.

use crate::units::{Delay, SampleRate};
use multiversion::multiversion;
use std::f32::consts::{PI, SQRT_2};

/// Middle points to a low point.
pub const LOW_STEP: usize = 4;
/// Low points to a step of the high band.
pub const HIGH_STEP: usize = 16;
/// How many base samples a tape takes at a time.
pub const BLOCK: usize = 256;
/// The low band leaves out rumble, and cymbals.
const LOW_BAND_HZ: [f32; 2] = [40.0, 350.0];
const DEEP_HZ: f32 = 200.0;
/// The deep band is written this many low points early, which is what its filters take.
const DEEP_LATENESS: usize = 6;

/// Where a drum is best told from the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Band {
    Low,
    Deep,
}

/// How points relate to time.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    halvings: u32,
    pub points_hz: f64,
}

impl Clock {
    pub fn new(rate: SampleRate) -> Self {
        let halvings = ((rate.base_hz() / 8000.0) as u32).ilog2().min(2);
        Self { halvings, points_hz: rate.base_hz() / f64::from(1 << halvings) }
    }

    pub fn delay(self, points: f32) -> Delay {
        Delay { ms: 1000.0 * f64::from(points) / self.points_hz }
    }
}

/// Halves the rate with a binomial filter, which does not ring before an attack.
#[derive(Clone)]
struct Halver(Vec<f32>);

impl Halver {
    const HISTORY: usize = 4;

    fn halve(&mut self, samples: &mut Vec<f32>) {
        self.0.extend_from_slice(samples);
        samples.truncate(samples.len() / 2);
        binomial(&self.0, samples);
        self.0.drain(..self.0.len() - Self::HISTORY);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn binomial(line: &[f32], out: &mut [f32]) {
    let pairs = line.as_chunks::<2>().0;
    for (((out, early), middle), late) in out.iter_mut().zip(pairs).zip(&pairs[1..]).zip(&pairs[2..]) {
        *out = (early[0] + late[1] + 5.0 * (early[1] + late[0]) + 10.0 * (middle[0] + middle[1])) / 32.0;
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn slope_power(samples: &[f32]) -> f32 {
    let mut slopes = [0.0; BLOCK];
    slopes.iter_mut().zip(&samples[1..]).zip(samples).for_each(|((out, now), before)| *out = now - before);
    crate::math::power(&slopes[..samples.len()])
}

/// A second-order Butterworth filter, in the state-variable form.
#[derive(Clone, Copy)]
struct Filter {
    gain: f32,
    scale: f32,
    state: [f32; 2],
}

impl Filter {
    fn new(turns_per_point: f32) -> Self {
        let gain = (PI * turns_per_point).tan();
        Self { gain, scale: 1.0 / (1.0 + gain * (gain + SQRT_2)), state: [0.0; 2] }
    }

    /// What is below the corner, and what is above it.
    fn split(&mut self, input: f32) -> (f32, f32) {
        let high = (input - (SQRT_2 + self.gain) * self.state[0] - self.state[1]) * self.scale;
        let band = self.gain * high + self.state[0];
        let low = self.gain * band + self.state[1];
        self.state = [band + self.gain * high, low + self.gain * band];
        (low, high)
    }
}

#[derive(Clone)]
pub struct Tape {
    to_middle: Vec<Halver>,
    to_low: [Halver; 2],
    filters: [Filter; 4],
    /// The first sample, which is taken off so that a DC offset is not a step.
    level: Option<f32>,
    last_point: f32,
    /// The first difference of the band up to about 3 kHz.
    pub slopes: Vec<f32>,
    pub lows: Vec<f32>,
    /// The same without the tone of a hi-hat, which can be as loud as a kick.
    pub deeps: Vec<f32>,
    /// The power of the whole band's first difference, which is mostly treble, for each [`HIGH_STEP`].
    pub highs: Vec<f32>,
    scratch: Vec<f32>,
}

impl Tape {
    /// It starts with `silence` low points, so that a hit at the very start has a past.
    pub fn new(clock: Clock, silence: usize) -> Self {
        let halver = Halver(vec![0.0; Halver::HISTORY]);
        Self {
            to_middle: vec![halver.clone(); clock.halvings as usize],
            to_low: [halver.clone(), halver],
            filters: [LOW_BAND_HZ[0], LOW_BAND_HZ[1], DEEP_HZ, DEEP_HZ]
                .map(|hz| Filter::new(hz * LOW_STEP as f32 / clock.points_hz as f32)),
            level: None,
            last_point: 0.0,
            slopes: vec![0.0; silence * LOW_STEP],
            lows: vec![0.0; silence],
            deeps: vec![0.0; silence - DEEP_LATENESS],
            highs: vec![0.0; silence / HIGH_STEP],
            scratch: Vec::new(),
        }
    }

    pub fn push(&mut self, block: &[f32; BLOCK]) {
        let (points, level) = (&mut self.scratch, *self.level.get_or_insert(block[0]));
        points.clear();
        points.extend(block.iter().map(|sample| sample - level));
        self.highs.extend(block.chunks((HIGH_STEP * LOW_STEP) << self.to_middle.len()).map(slope_power));
        self.to_middle.iter_mut().for_each(|halver| halver.halve(points));
        self.slopes.push(points[0] - self.last_point);
        self.slopes.extend(points[1..].iter().zip(&*points).map(|(now, before)| now - before));
        self.last_point = points[points.len() - 1];
        self.to_low.iter_mut().for_each(|halver| halver.halve(points));
        let [mut rumble, mut cymbals, mut first, mut second] = self.filters;
        self.lows.extend(points.iter().map(|&point| cymbals.split(rumble.split(point).1).0));
        self.deeps.extend(
            self.lows[self.lows.len() - points.len()..].iter().map(|&point| second.split(first.split(point).0).0),
        );
        self.filters = [rumble, cymbals, first, second];
        // In digital silence the filters would decay into slow denormals.
        for state in self.filters.iter_mut().flat_map(|filter| &mut filter.state).filter(|state| state.abs() < 1e-12) {
            *state = 0.0;
        }
    }

    pub fn band(&self, band: Band) -> &[f32] {
        match band {
            Band::Low => &self.lows,
            Band::Deep => &self.deeps,
        }
    }

    /// Forgets the oldest `count` low points, and the same time of the middle band.
    pub fn drop_oldest(&mut self, count: usize) {
        self.lows.drain(..count);
        self.deeps.drain(..count);
        self.highs.drain(..count / HIGH_STEP);
        self.slopes.drain(..count * LOW_STEP);
    }
}
