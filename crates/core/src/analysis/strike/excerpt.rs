//! One channel's audio around a trigger, at a level that does not depend on the gain.

use crate::analysis::buffer::Buffer;
use crate::math::{correlate, dot, peak, power, slope_energy};

/// Where the trigger is in an excerpt.
pub const TRIGGER: usize = 1024;
pub const LONGEST_TAIL: usize = 2048;
const LENGTH: usize = TRIGGER + LONGEST_TAIL;
const SPAN: usize = 256;

pub struct AttackExcerpt {
    /// Without DC, and with a peak of 1 unless it is silent. Zero beyond `end`.
    pub samples: Vec<f32>,
    pub end: usize,
    /// What the samples were divided by.
    pub peak: f32,
}

impl AttackExcerpt {
    pub fn new(tail: usize) -> Self {
        Self { samples: vec![0.0; LENGTH], end: TRIGGER + tail, peak: 0.0 }
    }

    /// Takes the audio that ended `age` samples ago.
    pub fn load(&mut self, buffer: &Buffer, channel: usize, age: usize) {
        const DC_SPAN: usize = 512;
        let samples = &mut self.samples[..self.end];
        buffer.copy(channel, age, samples);
        // Taking one sample off first leaves digital silence on a DC offset exactly silent.
        let first = samples[0];
        samples.iter_mut().for_each(|sample| *sample -= first);
        let dc = dot(samples, &[1.0 / DC_SPAN as f32; DC_SPAN]);
        samples.iter_mut().for_each(|sample| *sample -= dc);
        self.peak = peak(samples);
        let gain = if self.peak > 0.0 { 1.0 / self.peak } else { 0.0 };
        samples.iter_mut().for_each(|sample| *sample *= gain);
    }

    /// Whether the high end is still within 3 dB of its start when the excerpt ends.
    pub fn holds_its_level(&self) -> bool {
        let high_end = |start: usize| slope_energy(&self.samples[start - 1..start + SPAN]);
        high_end(self.end - SPAN) > 0.5 * high_end(TRIGGER + 32)
    }

    /// The power of the slope just before `arrival`, and just after it.
    fn edge(&self, arrival: usize) -> [f32; 2] {
        const QUIET: usize = 288;
        const GAP: usize = 16;
        const EDGE: usize = 12;
        // Over four samples, which leaves out the hiss in the top octave.
        let mut slopes = [0.0; QUIET + GAP + EDGE];
        correlate(&[-1.0, -1.0, 1.0, 1.0], &self.samples[arrival - QUIET - GAP - 3..], &mut slopes);
        [power(&slopes[..QUIET]) + 1e-12, power(&slopes[QUIET + GAP..])]
    }

    /// The most by which a slope near `arrival` exceeds all those just before it.
    fn step(&self, arrival: usize) -> f32 {
        const REACH: usize = 24;
        const BEFORE: usize = 8;
        let mut slopes = [0.0; BEFORE + 2 * REACH];
        self.emphasised(arrival - REACH - BEFORE, 1.0, &mut slopes);
        let steps = slopes.windows(BEFORE + 1).map(|run| run[BEFORE].abs() / (peak(&run[..BEFORE]) + 1e-5));
        steps.fold(0.0, f32::max)
    }

    /// Fills `out` with `x[n] - memory · x[n - 1]` from `start` on, which lifts the high end.
    pub fn emphasised(&self, start: usize, memory: f32, out: &mut [f32]) {
        for ((out, now), before) in out.iter_mut().zip(&self.samples[start..]).zip(&self.samples[start - 1..]) {
            *out = now - memory * before;
        }
    }
}

/// How sharply an attack starts, in the channel where it is blunter.
pub fn least_edge(excerpts: &[AttackExcerpt; 2], arrivals: [usize; 2]) -> f32 {
    let [first, second] = [0, 1].map(|channel| excerpts[channel].edge(arrivals[channel]));
    (first[1] / first[0]).min(second[1] / second[0])
}

/// Whether one side is quieter before the hit than any room is (-95 dB), and far quieter than the other.
pub fn is_gated(excerpts: &[AttackExcerpt; 2]) -> bool {
    let [first, second] = excerpts.each_ref().map(|excerpt| excerpt.edge(TRIGGER - 96)[0]);
    first.min(second) < 3e-10 && first.max(second) > 100.0 * first.min(second)
}

/// Whether only one side starts on a single sample. Sound that has come through a converter takes several to rise.
pub fn is_spliced(excerpts: &[AttackExcerpt; 2], arrivals: [usize; 2]) -> bool {
    /// Real drums step by about 15, and seldom by more than this. A cut steps by hundreds.
    const SHARPEST_STEP: f32 = 80.0;
    const TIMES_THE_OTHER: f32 = 8.0;
    let [first, second] = [0, 1].map(|channel| excerpts[channel].step(arrivals[channel]));
    first.max(second) > SHARPEST_STEP.max(TIMES_THE_OTHER * first.min(second))
}

/// Takes off the mean of the `quiet` just before an attack: that is where hum or a low ring stands.
pub fn level(samples: &mut [f32], quiet: std::ops::Range<usize>) {
    let mean = samples[quiet.clone()].iter().sum::<f32>() / quiet.len() as f32;
    samples.iter_mut().for_each(|sample| *sample -= mean);
}
