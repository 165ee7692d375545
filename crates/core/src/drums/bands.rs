//! The last moments of one channel, in the bands that the engine listens to.
//!
//! Time is counted in *mid samples*, at about 11 kHz, and in *low samples*, at a quarter of that rate.

use crate::math::{halve_rate, power};
use crate::units::{Delay, SampleRate};
use multiversion::multiversion;
use std::f32::consts::{PI, SQRT_2};

/// Mid samples to a low sample.
pub const MID_PER_LOW: usize = 4;
/// Low samples to one value of the treble's power, which makes about 6 ms.
pub const LOW_PER_TREBLE: usize = 16;
/// How many base samples are taken at a time.
pub const BLOCK: usize = 256;
/// The low band leaves out rumble, and most of the cymbals.
const LOW_BAND_HZ: [f32; 2] = [40.0, 350.0];

/// The rate of the mid samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MidRate {
    halvings: u32,
    pub hz: f64,
}

impl MidRate {
    pub fn new(rate: SampleRate) -> Self {
        let halvings = ((rate.base_hz() / 8000.0) as u32).ilog2().min(2);
        Self { halvings, hz: rate.base_hz() / f64::from(1 << halvings) }
    }

    pub fn seconds(self, mid_samples: f32) -> f64 {
        f64::from(mid_samples) / self.hz
    }

    pub fn delay(self, mid_samples: f32) -> Delay {
        Delay { ms: 1000.0 * self.seconds(mid_samples) }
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
        halve_rate(&self.0, samples);
        self.0.drain(..self.0.len() - Self::HISTORY);
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn slope_power(samples: &[f32]) -> f32 {
    let mut slopes = [0.0; BLOCK];
    for ((slope, now), before) in slopes.iter_mut().zip(&samples[1..]).zip(samples) {
        *slope = now - before;
    }
    power(&slopes[..samples.len()])
}

/// A second-order Butterworth filter, in the state-variable form.
#[derive(Clone, Copy)]
struct Butterworth {
    gain: f32,
    scale: f32,
    state: [f32; 2],
}

impl Butterworth {
    fn at_low_rate(corner_hz: f32, rate: MidRate) -> Self {
        let gain = (PI * corner_hz * MID_PER_LOW as f32 / rate.hz as f32).tan();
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

    /// In digital silence it would decay into slow denormals.
    fn flushed(self) -> Self {
        Self { state: self.state.map(|state| if state.abs() < 1e-12 { 0.0 } else { state }), ..self }
    }
}

#[derive(Clone)]
pub struct BandBuffer {
    to_mid: Vec<Halver>,
    to_low: [Halver; 2],
    high_pass: Butterworth,
    low_pass: Butterworth,
    /// The first sample, which is taken off so that a DC offset is not a step.
    first_sample: Option<f32>,
    last_mid_sample: f32,
    scratch: Vec<f32>,
    /// The first difference of the band up to about 3 kHz, in mid samples. It is where an attack is timed.
    pub slopes: Vec<f32>,
    /// The low band, in low samples. It is what a drum is known by.
    pub lows: Vec<f32>,
    /// The power of the whole band's first difference, for each [`LOW_PER_TREBLE`].
    pub treble_powers: Vec<f32>,
}

impl BandBuffer {
    /// It starts with `silence` low samples, so that a hit at the very start has a past.
    pub fn new(rate: MidRate, silence: usize) -> Self {
        let halver = Halver(vec![0.0; Halver::HISTORY]);
        Self {
            to_mid: vec![halver.clone(); rate.halvings as usize],
            to_low: [halver.clone(), halver],
            high_pass: Butterworth::at_low_rate(LOW_BAND_HZ[0], rate),
            low_pass: Butterworth::at_low_rate(LOW_BAND_HZ[1], rate),
            first_sample: None,
            last_mid_sample: 0.0,
            scratch: Vec::new(),
            slopes: vec![0.0; silence * MID_PER_LOW],
            lows: vec![0.0; silence],
            treble_powers: vec![0.0; silence / LOW_PER_TREBLE],
        }
    }

    /// `block` has [`BLOCK`] base samples.
    pub fn push(&mut self, block: &[f32]) {
        let base_per_treble = (LOW_PER_TREBLE * MID_PER_LOW) << self.to_mid.len();
        self.treble_powers.extend(block.chunks(base_per_treble).map(slope_power));

        let first_sample = *self.first_sample.get_or_insert(block[0]);
        let samples = &mut self.scratch;
        samples.clear();
        samples.extend(block.iter().map(move |sample| sample - first_sample));
        for halver in &mut self.to_mid {
            halver.halve(samples);
        }
        self.slopes.push(samples[0] - self.last_mid_sample);
        self.slopes.extend(samples[1..].iter().zip(&*samples).map(|(now, before)| now - before));
        self.last_mid_sample = samples[samples.len() - 1];

        for halver in &mut self.to_low {
            halver.halve(samples);
        }
        // Copies stay in registers.
        let [mut high_pass, mut low_pass] = [self.high_pass, self.low_pass];
        for sample in samples.iter_mut() {
            *sample = low_pass.split(high_pass.split(*sample).1).0;
        }
        self.lows.extend_from_slice(samples);
        self.high_pass = high_pass.flushed();
        self.low_pass = low_pass.flushed();
    }

    /// Forgets the oldest `count` low samples, and the same time of the other bands.
    pub fn drop_oldest(&mut self, count: usize) {
        self.lows.drain(..count);
        self.treble_powers.drain(..count / LOW_PER_TREBLE);
        self.slopes.drain(..count * MID_PER_LOW);
    }
}
