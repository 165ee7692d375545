//! A second look at a drum whose attack is hidden, as a snare's is under a hi-hat. The low wave of
//! an earlier, clear hit is the template, and each channel is timed against its own.

use super::excerpt::{Excerpt, TRIGGER};
use super::low_wave::{LowWaves, POINTS, STEP, point_at, sample_at};
use super::timing::Timing;
use crate::math::{apex, correlate, energy, similarity};

pub const TEMPLATES: usize = 6;
/// In points. A longer template takes in more of the room, and of whatever is struck next.
const WIDTH: usize = 64;
/// The template starts this many points before the arrival, in the quiet.
const LEAD: usize = 16;
/// The search covers this many points, from a little before the trigger to some 20 ms after it.
const STARTS: usize = 160;
const FIRST_START: usize = TRIGGER / STEP - LEAD - 24;

/// A template starts from quiet: at most this share of its energy comes before the arrival.
const TEMPLATE_LEAD_SHARE: f32 = 0.01;
/// The same for a sighting, which a ring may lie under. It keeps a steady hum from matching.
const SIGHTING_LEAD_SHARE: f32 = 0.1;
/// A template's error is repeated in each sighting, so its attack must have this much detail.
const LEAST_DETAIL: f32 = 6.0;
/// A new template this like an old one takes its place.
const SAME_DRUM_LIKENESS: f32 = 0.97;
/// Lower finds more drums in a groove, and takes more of them for one another.
const LEAST_LIKENESS: f32 = 0.82;
/// The two sides may differ from the template by this much.
const LARGEST_MOVE_SAMPLES: f32 = 1.5;
/// Hits on one drum scatter by up to this.
const SCATTER_SAMPLES: f32 = 6.0;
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
    templates: usize,
}

impl Sighting {
    /// Each template is one hit, with that hit's own scatter, so those of one drum are averaged.
    fn joined(self, other: Self) -> Self {
        let (mut better, worse) = if other.likeness > self.likeness { (other, self) } else { (self, other) };
        let (kept, added) = (&mut better.timing.result, worse.timing.result);
        if (added.lag - kept.lag).abs() < SCATTER_SAMPLES && kept.polarity() == added.polarity() {
            better.templates += worse.templates;
            kept.lag += (added.lag - kept.lag) * worse.templates as f32 / better.templates as f32;
        }
        better
    }
}

pub struct Templates {
    known: [Option<Template>; TEMPLATES],
    oldest: usize,
    /// The energy of the `WIDTH` points from each point of the hit on.
    sizes: [[f32; POINTS - WIDTH]; 2],
    pub best: Option<Sighting>,
}

impl Templates {
    pub fn new() -> Self {
        Self { known: [None; TEMPLATES], oldest: 0, sizes: [[0.0; POINTS - WIDTH]; 2], best: None }
    }

    pub fn begin_search(&mut self, hit: &LowWaves) {
        self.best = None;
        for (sizes, wave) in self.sizes.iter_mut().zip(&hit.waves) {
            correlate(&[1.0; WIDTH], &wave.map(|point| point * point), sizes);
        }
    }

    /// Keeps the hit as a template, if its attack has a low wave to go with it.
    pub fn learn(&mut self, excerpts: &[Excerpt; 2], hit: &LowWaves, arrivals: [usize; 2], timing: Timing) {
        let starts = arrivals.map(|arrival| point_at(arrival) - LEAD);
        let waves = [0, 1].map(|channel| std::array::from_fn(|point| hit.waves[channel][starts[channel] + point]));
        let starts_from_quiet = |wave: &[f32; WIDTH]| rises(wave, TEMPLATE_LEAD_SHARE);
        if timing.detail > LEAST_DETAIL && is_dull(excerpts, arrivals) && waves.iter().all(starts_from_quiet) {
            let same_drum = |known: &Option<Template>| {
                known.is_some_and(|known| {
                    (0..2).all(|channel| similarity(&known.waves[channel], &waves[channel]) > SAME_DRUM_LIKENESS)
                })
            };
            let slot = self.known.iter().position(same_drum).unwrap_or_else(|| {
                self.oldest = (self.oldest + 1) % TEMPLATES;
                self.oldest
            });
            self.known[slot] = Some(Template { waves, apart: starts[1] as isize - starts[0] as isize, timing });
        }
    }

    /// Looks for one template's drum in the hit.
    pub fn seek(&mut self, slot: usize, hit: &LowWaves) {
        let Some(template) = &self.known[slot] else { return };
        let firsts = [-template.apart, template.apart].map(|later| FIRST_START + later.max(0) as usize);
        let likenesses = [0, 1].map(|channel| {
            let mut products = [0.0; STARTS];
            correlate(&template.waves[channel], &hit.waves[channel][firsts[channel]..], &mut products);
            let size = energy(&template.waves[channel]);
            for (product, other_size) in products.iter_mut().zip(&self.sizes[channel][firsts[channel]..]) {
                *product /= (size * other_size).sqrt().max(1e-18);
            }
            products
        });
        let both = (1..STARTS - 1).map(|start| (start, likenesses[0][start] + likenesses[1][start]));
        let Some((start, _)) = both.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        let shifts = likenesses.each_ref().map(|all| apex(all[start - 1], all[start], all[start + 1]) * STEP as f32);
        let likeness = likenesses[0][start].min(likenesses[1][start]);
        // A low wave is too blunt to measure a move. It can only confirm that there was none.
        if likeness > LEAST_LIKENESS
            && (shifts[1] - shifts[0]).abs() <= LARGEST_MOVE_SAMPLES
            && (0..2).all(|channel| rises(&hit.waves[channel][firsts[channel] + start..][..WIDTH], SIGHTING_LEAD_SHARE))
        {
            let arrivals = firsts.map(|first| sample_at(first + start + LEAD));
            let new = Sighting { arrivals, timing: template.timing, likeness, templates: 1 };
            self.best = Some(self.best.map_or(new, |old| old.joined(new)));
        }
    }
}

fn rises(wave: &[f32], lead_share: f32) -> bool {
    energy(&wave[..LEAD - 2]) < lead_share * energy(wave)
}

/// Whether an attack is a drum's, with most of its energy low, and not a cymbal's.
pub fn is_dull(excerpts: &[Excerpt; 2], arrivals: [usize; 2]) -> bool {
    excerpts.iter().zip(arrivals).all(|(excerpt, arrival)| excerpt.is_duller_than(DULL_SLOPE_SHARE, arrival))
}
