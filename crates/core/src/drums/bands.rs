//! The last moments of one channel, in the bands that the engine listens to.
//!
//! Time is counted in *mid samples*, at about 11 kHz, and in *low samples*, at a quarter of that rate.

use crate::math::{halve_rate, slope_energy};
use crate::units::{Delay, SampleRate};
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

/// A second-order Butterworth filter. In the direct form each sample waits least for the one before.
#[derive(Clone, Copy)]
struct Butterworth {
    gain: f32,
    /// 2 for a low-pass, and -2 for a high-pass.
    middle_tap: f32,
    feedback: [f32; 2],
    /// The newest comes first.
    inputs: [f32; 2],
    outputs: [f32; 2],
}

impl Butterworth {
    /// For low samples.
    fn low_pass(corner_hz: f32, rate: MidRate) -> Self {
        let warped = (PI * corner_hz * MID_PER_LOW as f32 / rate.hz as f32).tan();
        let scale = 1.0 / (1.0 + warped * (warped + SQRT_2));
        let feedback = [2.0 * (1.0 - warped * warped) * scale, -(1.0 + warped * (warped - SQRT_2)) * scale];
        Self { gain: warped * warped * scale, middle_tap: 2.0, feedback, inputs: [0.0; 2], outputs: [0.0; 2] }
    }

    fn high_pass(corner_hz: f32, rate: MidRate) -> Self {
        let same_poles = Self::low_pass(corner_hz, rate);
        let [first, second] = same_poles.feedback;
        Self { gain: (1.0 + first - second) / 4.0, middle_tap: -2.0, ..same_poles }
    }

    fn filter(&mut self, input: f32) -> f32 {
        let forward = self.gain * (input + self.middle_tap * self.inputs[0] + self.inputs[1]);
        let output = forward + self.feedback[1] * self.outputs[1] + self.feedback[0] * self.outputs[0];
        self.inputs = [input, self.inputs[0]];
        self.outputs = [output, self.outputs[0]];
        output
    }

    /// In digital silence it would decay into slow denormals.
    fn flushed(self) -> Self {
        let is_silent = self.outputs.iter().all(|output| output.abs() < 1e-12);
        if is_silent { Self { outputs: [0.0; 2], ..self } } else { self }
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
            high_pass: Butterworth::high_pass(LOW_BAND_HZ[0], rate),
            low_pass: Butterworth::low_pass(LOW_BAND_HZ[1], rate),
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
        self.treble_powers.extend(block.chunks(base_per_treble).map(|run| slope_energy(run) / run.len() as f32));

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
            *sample = low_pass.filter(high_pass.filter(*sample));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::power;
    use crate::units::db_from_power;

    #[test]
    fn each_filter_is_3_db_down_at_its_corner_and_flat_on_its_own_side() {
        let rate = MidRate::new(SampleRate::HZ_48000);
        let gain_db = |mut filter: Butterworth, hz: f32| {
            let tone = (0..6000).map(|n| SQRT_2 * (2.0 * PI * hz * (n * MID_PER_LOW) as f32 / rate.hz as f32).sin());
            let heard: Vec<f32> = tone.map(|sample| filter.filter(sample)).collect();
            db_from_power(power(&heard[3000..]))
        };
        let [high_pass, low_pass] = [Butterworth::high_pass(40.0, rate), Butterworth::low_pass(350.0, rate)];
        for (filter, hz, wanted_db) in [
            (high_pass, 10.0, -24.1),
            (high_pass, 40.0, -3.0),
            (high_pass, 350.0, 0.0),
            (low_pass, 40.0, 0.0),
            (low_pass, 350.0, -3.0),
        ] {
            assert!((gain_db(filter, hz) - wanted_db).abs() < 0.1, "{} dB at {hz} Hz", gain_db(filter, hz));
        }
    }
}
