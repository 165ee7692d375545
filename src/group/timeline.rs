//! One instance's audio, filed by the host's position. Where nothing came, there is silence.

use super::{ENOUGH_S, LONGEST_S};
use equidist_core::alignment::Downsampler;
use equidist_core::units::SampleRate;
use std::collections::BTreeMap;
use std::sync::Arc;

/// In base samples.
pub const PAGE: usize = 4096;
/// A position is believed once it has kept step with the audio for this long, which is over any host's block.
const TRUSTED: usize = 3 * PAGE;

#[derive(Clone)]
pub struct Page {
    first: Vec<f32>,
    /// Empty while it is the same as the first, as on a mono track.
    second: Vec<f32>,
}

impl Page {
    pub fn channel(&self, channel: usize) -> &[f32] {
        if channel == 0 || self.second.is_empty() { &self.first } else { &self.second }
    }

    fn write(&mut self, at: usize, [first, second]: [&[f32]; 2]) {
        if self.second.is_empty() && first.iter().zip(second).fold(false, |differs, (a, b)| differs | (a != b)) {
            self.second = self.first.clone();
        }
        self.first[at..][..first.len()].copy_from_slice(first);
        self.second.get_mut(at..at + second.len()).into_iter().for_each(|own| own.copy_from_slice(second));
    }
}

/// Audio that has come without a jump.
struct Run {
    /// Of the first of `waiting`, in base samples.
    position: i64,
    /// Every track's base samples must fall on the same true ones.
    to_skip: usize,
    downsamplers: [Downsampler; 2],
    waiting: [Vec<f32>; 2],
    is_trusted: bool,
}

pub struct Timeline {
    pub rate: SampleRate,
    pub pages: BTreeMap<i64, Arc<Page>>,
    run: Option<Run>,
    /// In base samples, with every round of a loop.
    played: usize,
}

impl Timeline {
    pub fn new(rate: SampleRate) -> Self {
        Self { rate, pages: BTreeMap::new(), run: None, played: 0 }
    }

    /// A loop's later rounds count for a while too, or a short one would never be enough.
    pub fn heard_s(&self) -> f64 {
        self.kept_s() + (self.played as f64 / self.rate.base_hz() - self.kept_s()).clamp(0.0, ENOUGH_S)
    }

    fn kept_s(&self) -> f64 {
        (self.pages.len() * PAGE) as f64 / self.rate.base_hz()
    }

    pub fn is_stereo(&self) -> bool {
        self.pages.values().any(|page| !page.second.is_empty())
    }

    /// Says whether it could be believed. A loop's later rounds replace the earlier.
    pub fn hear(&mut self, position: Option<i64>, frames: &[[f32; 2]]) -> bool {
        let (scale, has_room) = (self.rate.scale() as i64, self.kept_s() < LONGEST_S);
        if let Some(position) = position.map(|position| position.clamp(i64::MIN / 2, i64::MAX / 2)) {
            let to_skip = (-position).rem_euclid(scale);
            let (downsamplers, waiting) = ([(); 2].map(|()| Downsampler::new(self.rate)), Default::default());
            self.run = Some(Run {
                position: (position + to_skip) / scale,
                to_skip: to_skip as usize,
                downsamplers,
                waiting,
                is_trusted: false,
            });
        }
        let Some(run) = &mut self.run else { return false };
        let skipped = run.to_skip.min(frames.len());
        run.to_skip -= skipped;
        for (channel, (downsampler, waiting)) in run.downsamplers.iter_mut().zip(&mut run.waiting).enumerate() {
            downsampler.append(&frames[skipped..].iter().map(|frame| frame[channel]).collect::<Vec<_>>(), waiting);
        }
        run.is_trusted |= run.waiting[0].len() >= TRUSTED;
        let mut from = 0;
        while run.is_trusted && from < run.waiting[0].len() {
            let (number, at) = (run.position.div_euclid(PAGE as i64), run.position.rem_euclid(PAGE as i64) as usize);
            let count = (PAGE - at).min(run.waiting[0].len() - from);
            if has_room || self.pages.contains_key(&number) {
                let page = self
                    .pages
                    .entry(number)
                    .or_insert_with(|| Arc::new(Page { first: vec![0.0; PAGE], second: Vec::new() }));
                Arc::make_mut(page).write(at, run.waiting.each_ref().map(|waiting| &waiting[from..from + count]));
            }
            (from, run.position) = (from + count, run.position + count as i64);
        }
        self.played += from;
        run.waiting.iter_mut().for_each(|waiting| drop(waiting.drain(..from)));
        run.is_trusted
    }
}
