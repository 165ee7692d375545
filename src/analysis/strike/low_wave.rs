//! A second look at a drum whose attack is hidden, as a kick's is under a hi-hat. The low wave of
//! an earlier, clear hit is the template, and each channel is timed against its own.

use super::excerpt::{Excerpt, LENGTH, TRIGGER};
use super::timing::Timing;
use crate::analysis::window::Window;
use crate::math::{apex, correlate, dot, energy, similarity};
use std::f32::consts::TAU;

const STEP: usize = 8;
const POINTS: usize = LENGTH / STEP - SMOOTHING / STEP;
const SMOOTHING: usize = 48;
const WIDTH: usize = 128;
/// The template starts this many points before the arrival, in the quiet.
const LEAD: usize = 16;
const HIGH_PASS_HZ: f32 = 120.0;
pub const TEMPLATES: usize = 6;

/// The high-pass filter takes out the long ring of earlier drums.
const HIGH_PASS_POLES: usize = 2;
/// A template starts from quiet: at most this share of its energy comes before the arrival.
const TEMPLATE_LEAD_SHARE: f32 = 0.01;
/// The same for a sighting, which a ring may lie under. It keeps a steady hum from matching.
const SIGHTING_LEAD_SHARE: f32 = 0.1;
/// A new template this like an old one takes its place.
const SAME_DRUM_LIKENESS: f32 = 0.97;
/// How many points around the trigger are searched.
const STARTS: usize = 128;
/// Lower finds more kicks in a groove, and takes more snares for them.
const LEAST_LIKENESS: f32 = 0.87;
/// The two sides may differ from the template by this much,
const LARGEST_MOVE_SAMPLES: f32 = 1.5;
/// and this share of the difference is believed.
const MOVE_TRUST: f32 = 0.5;
/// A drum's first difference has under this share of its energy. A cymbal's has more.
const DULL_SLOPE_SHARE: f32 = 0.3;

#[derive(Clone, Copy)]
struct Template {
    waves: [[f32; WIDTH]; 2],
    /// How many points later the second channel's wave was cut.
    apart: isize,
    timing: Timing,
}

#[derive(Clone, Copy)]
pub struct Sighting {
    pub arrivals: [usize; 2],
    pub timing: Timing,
    likeness: f32,
}

pub struct LowWaves {
    smoothing: Vec<f32>,
    pole: f32,
    waves: [[f32; POINTS]; 2],
    /// The energy of the `WIDTH` points from each point on.
    sizes: [[f32; POINTS - WIDTH]; 2],
    templates: [Option<Template>; TEMPLATES],
    oldest: usize,
    pub best: Option<Sighting>,
}

impl LowWaves {
    pub fn new(base_hz: f64) -> Self {
        Self {
            smoothing: Window::Hann.weights(SMOOTHING),
            pole: (-TAU * HIGH_PASS_HZ * STEP as f32 / base_hz as f32).exp(),
            waves: [[0.0; POINTS]; 2],
            sizes: [[0.0; POINTS - WIDTH]; 2],
            templates: [None; TEMPLATES],
            oldest: 0,
            best: None,
        }
    }

    pub fn load(&mut self, excerpts: &[Excerpt; 2]) {
        self.best = None;
        for ((wave, sizes), excerpt) in self.waves.iter_mut().zip(&mut self.sizes).zip(excerpts) {
            *wave = std::array::from_fn(|point| dot(&self.smoothing, &excerpt.samples[point * STEP..]));
            for _ in 0..HIGH_PASS_POLES {
                let (mut last_in, mut last_out) = (wave[0], 0.0);
                for point in wave.iter_mut() {
                    // The tiny offset keeps the filter's decay clear of denormals.
                    (last_in, last_out) = (*point, *point - last_in + self.pole * last_out + 1e-12);
                    *point = last_out;
                }
            }
            correlate(&[1.0; WIDTH], &wave.map(|point| point * point), sizes);
        }
    }

    /// Keeps the hit as a template, if its attack has a low wave to go with it.
    pub fn learn(&mut self, excerpts: &[Excerpt; 2], arrivals: [usize; 2], timing: Timing) {
        let starts = arrivals.map(|arrival| (arrival - SMOOTHING / 2) / STEP - LEAD);
        let waves = [0, 1].map(|channel| std::array::from_fn(|point| self.waves[channel][starts[channel] + point]));
        let starts_from_quiet = |wave: &[f32; WIDTH]| energy(&wave[..LEAD - 2]) < TEMPLATE_LEAD_SHARE * energy(wave);
        if is_dull(excerpts, arrivals) && waves.iter().all(starts_from_quiet) {
            let same_drum = |known: &Option<Template>| {
                known.is_some_and(|known| {
                    (0..2).all(|channel| similarity(&known.waves[channel], &waves[channel]) > SAME_DRUM_LIKENESS)
                })
            };
            let slot = self.templates.iter().position(same_drum).unwrap_or_else(|| {
                self.oldest = (self.oldest + 1) % TEMPLATES;
                self.oldest
            });
            self.templates[slot] = Some(Template { waves, apart: starts[1] as isize - starts[0] as isize, timing });
        }
    }

    /// Looks for one template's drum in the loaded hit.
    pub fn seek(&mut self, slot: usize) {
        let Some(template) = &self.templates[slot] else { return };
        let offsets = [(-template.apart).max(0) as usize, template.apart.max(0) as usize];
        let first = TRIGGER / STEP - LEAD - STARTS / 2;
        let likenesses = [0, 1].map(|channel| {
            let (mut products, from) = ([0.0; STARTS], first + offsets[channel]);
            correlate(&template.waves[channel], &self.waves[channel][from..], &mut products);
            let size = energy(&template.waves[channel]);
            for (product, other_size) in products.iter_mut().zip(&self.sizes[channel][from..]) {
                *product /= (size * other_size).sqrt().max(1e-18);
            }
            products
        });
        let likeness = |channel: usize, start: usize| likenesses[channel][start - first];
        let both = (first + 1..first + STARTS - 1).map(|start| (start, likeness(0, start) + likeness(1, start)));
        let Some((start, _)) = both.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        let around = [0, 1].map(|channel| [start - 1, start, start + 1].map(|start| likeness(channel, start)));
        let shifts = around.map(|[before, at, after]| apex(before, at, after) * STEP as f32);
        let (moved, weaker) = (shifts[1] - shifts[0], around[0][1].min(around[1][1]));
        let rises = (0..2).all(|channel| {
            let wave = &self.waves[channel][start + offsets[channel]..][..WIDTH];
            energy(&wave[..LEAD - 2]) < SIGHTING_LEAD_SHARE * energy(wave)
        });
        // A low wave is too blunt to measure a move. It can only confirm that there was none.
        if rises
            && weaker > LEAST_LIKENESS
            && moved.abs() <= LARGEST_MOVE_SAMPLES
            && self.best.is_none_or(|best| weaker > best.likeness)
        {
            let mut timing = template.timing;
            timing.result.lag += MOVE_TRUST * moved;
            let arrivals = offsets.map(|offset| (start + offset + LEAD) * STEP + SMOOTHING / 2);
            self.best = Some(Sighting { arrivals, timing, likeness: weaker });
        }
    }
}

/// Whether an attack is a drum's, with most of its energy low, and not a cymbal's.
pub fn is_dull(excerpts: &[Excerpt; 2], arrivals: [usize; 2]) -> bool {
    excerpts.iter().zip(arrivals).all(|(excerpt, arrival)| excerpt.is_duller_than(DULL_SLOPE_SHARE, arrival))
}
