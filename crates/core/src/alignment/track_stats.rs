//! What one track is like as a whole: its levels, its treble, and a thin sample of its wave.

use super::recording::{MARGIN, STEP, Stretch, StretchListener};
use crate::math::{correlate, energy, peak};
use crate::units::db_from_power;
use multiversion::multiversion;

const SKETCH_POINTS: usize = 8192;
/// Levels are counted in steps of a decibel, up from this.
const LOWEST_DB: f32 = -120.0;
const LEVEL_STEPS: usize = 140;
const LEVEL_RUN: usize = 1024;
/// No microphone is as quiet as -90 dBFS between its sounds, but a gate is.
const SHUT_STEP: usize = 30;
/// Two quiet microphones' floors are within so many steps of each other.
const FLOORS_APART: usize = 15;
/// A track is being played for so many stretches, about 8 s, after it has come within so many steps of its loudest.
const PLAYING_STRETCHES: usize = 12;
const PLAYING_STEPS: usize = 24;
const TREBLE_RUN: usize = 8192;
/// A drum track's loud moments stand this far above its usual level.
const DRUM_CREST_DB: f32 = 12.0;

pub struct TrackStats {
    track: usize,
    /// Every `stride`th sample, and the slope there. Only a copy or a mix shares both with another track.
    pub sketches: [Vec<f32>; 2],
    stride: usize,
    level_counts: [u32; LEVEL_STEPS],
    /// The same, kept apart by the highest level of the latest stretches, and those levels.
    level_counts_after: Vec<[u32; LEVEL_STEPS]>,
    latest_steps: [usize; PLAYING_STRETCHES],
    energy: f64,
    /// Of some of the samples, and of their treble.
    treble_energies: [f64; 2],
    is_shut: bool,
    openings: u32,
}

impl TrackStats {
    pub fn new(track: usize) -> Self {
        Self {
            track,
            sketches: Default::default(),
            stride: 7,
            level_counts: [0; LEVEL_STEPS],
            level_counts_after: vec![[0; LEVEL_STEPS]; LEVEL_STEPS],
            latest_steps: [0; PLAYING_STRETCHES],
            energy: 0.0,
            treble_energies: [0.0; 2],
            is_shut: true,
            openings: 0,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.level_counts[(-85.0 - LOWEST_DB) as usize..].iter().all(|count| *count == 0)
    }

    pub fn is_percussive(&self) -> bool {
        self.crest_db() >= DRUM_CREST_DB
    }

    /// The mean square of its samples.
    pub fn power(&self) -> f32 {
        let samples = LEVEL_RUN as f64 * f64::from(self.level_counts.iter().sum::<u32>());
        ((self.energy / samples) as f32).max(1e-20)
    }

    /// What lies from about 3 to 9 kHz, against the whole.
    pub fn treble_db(&self) -> f32 {
        const FILTERS_GAIN_DB: f32 = 20.0;
        db_from_power((self.treble_energies[1] / self.treble_energies[0]) as f32) - FILTERS_GAIN_DB
    }

    /// Whether it is often shut where `other` is not.
    pub fn is_gated_beside(&self, other: &Self) -> bool {
        let below = |own: &Self, step: usize| own.level_counts[..=step].iter().sum::<u32>();
        let often = self.level_counts.iter().sum::<u32>() / 10;
        self.openings > 3 && (0..=SHUT_STEP).any(|step| below(self, step) > below(other, step + FLOORS_APART) + often)
    }

    /// How far its loud moments stand above its usual level. Drums die away, and notes do not. A long rest is left out,
    /// since it would make any track seem close.
    pub fn crest_db(&self) -> f32 {
        let loudest = self.level_counts.iter().rposition(|count| *count > 0).unwrap_or(0);
        let playing = &self.level_counts_after[loudest.saturating_sub(PLAYING_STEPS)..=loudest];
        let counts: [u32; LEVEL_STEPS] = std::array::from_fn(|step| playing.iter().map(|counts| counts[step]).sum());
        let total: u32 = counts.iter().sum();
        let level_at = |share: f32| {
            let mut left = share * total as f32;
            for (step, &count) in counts.iter().enumerate() {
                if left < count as f32 {
                    return step as f32 + left / count as f32;
                }
                left -= count as f32;
            }
            0.0
        };
        level_at(0.995) - level_at(0.6)
    }

    /// `samples` has one more than a step, for the last slope.
    fn extend_sketches(&mut self, samples: &[f32], start: usize) {
        while let at @ ..STEP = self.sketches[0].len() * self.stride - start {
            self.sketches[0].push(samples[at]);
            self.sketches[1].push(samples[at + 1] - samples[at]);
            if self.sketches[0].len() == 2 * SKETCH_POINTS {
                self.sketches = self.sketches.each_ref().map(|sketch| sketch.iter().step_by(2).copied().collect());
                self.stride *= 2;
            }
        }
    }
}

impl StretchListener for TrackStats {
    fn hear(&mut self, stretch: &Stretch) {
        let samples = stretch.track(self.track);
        let new = &samples[MARGIN..MARGIN + STEP];
        self.extend_sketches(&samples[MARGIN..=MARGIN + STEP], stretch.start);
        let mut peaks = [0.0; STEP / LEVEL_RUN];
        self.energy += f64::from(energy_and_peaks(new, &mut peaks));
        for (sum, wave) in
            self.treble_energies.iter_mut().zip([&new[..TREBLE_RUN], &treble(&treble(new, TREBLE_RUN + 8), TREBLE_RUN)])
        {
            *sum += f64::from(energy(wave));
        }
        let steps = peaks.map(|peak| ((20.0 * peak.log10() - LOWEST_DB) as usize).min(LEVEL_STEPS - 1));
        self.latest_steps[stretch.start / STEP % PLAYING_STRETCHES] = steps.into_iter().fold(0, usize::max);
        let highest_lately = self.latest_steps.into_iter().fold(0, usize::max);
        for step in steps {
            self.level_counts[step] += 1;
            self.level_counts_after[highest_lately][step] += 1;
            self.openings += u32::from(self.is_shut && step > SHUT_STEP + 30);
            self.is_shut = step <= SHUT_STEP || self.is_shut && step <= SHUT_STEP + 30;
        }
    }
}

/// Gives the energy, and fills in each run's peak.
#[multiversion(targets("x86_64+avx2"))]
fn energy_and_peaks(samples: &[f32], peaks: &mut [f32]) -> f32 {
    let mut sum = 0.0;
    for (run, most) in samples.as_chunks::<LEVEL_RUN>().0.iter().zip(peaks) {
        *most = peak(run);
        sum += energy(run);
    }
    sum
}

pub fn slopes(samples: &[f32]) -> Vec<f32> {
    samples.array_windows().map(|[before, after]| after - before).collect()
}

/// The first `count` samples, from about 2 to 9 kHz.
fn treble(samples: &[f32], count: usize) -> Vec<f32> {
    let mut out = vec![0.0; count];
    correlate(&[-0.25, -0.5, -0.25, 0.5, 1.0, 0.5, -0.25, -0.5, -0.25], samples, &mut out);
    out
}
