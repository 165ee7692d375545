//! The sound of the last few hits on each drum. It is only kept here; a viewer that shows it does the sums.

use crate::analysis::{TICK, Tick};
use std::collections::VecDeque;
use std::sync::Arc;

/// In base samples: about 43 ms, which holds a drum's attack and body at any offset in the range.
const LENGTH: usize = 2048;
const LEAD: usize = 384;
/// A hit is sorted well within this.
const RING: usize = 16_384;
const MOST_OF_A_DRUM: usize = 5;

pub type HitAudio = Arc<[Vec<f32>; 2]>;

pub struct Excerpts {
    ring: [Vec<f32>; 2],
    /// The samples that are in the ring, counted from the start of the audio.
    held: std::ops::Range<usize>,
    awaited: VecDeque<(Option<usize>, usize)>,
    /// Oldest first, each with its drum. None stands for the latest reading.
    pub kept: Vec<(Option<usize>, HitAudio)>,
}

impl Default for Excerpts {
    fn default() -> Self {
        Self { ring: [vec![0.0; RING], vec![0.0; RING]], held: 0..0, awaited: VecDeque::new(), kept: Vec::new() }
    }
}

impl Excerpts {
    pub fn feed(&mut self, tick: &Tick) {
        let start = tick.number as usize * TICK;
        if !tick.follows_on || start != self.held.end {
            self.held.start = start;
            self.awaited.clear();
        }
        self.held = self.held.start.max((start + TICK).saturating_sub(RING))..start + TICK;
        for (ring, samples) in self.ring.iter_mut().zip(&tick.samples) {
            ring[start % RING..][..TICK].copy_from_slice(samples);
        }
        if let Some((drum, from)) = self.awaited.pop_front_if(|(_, from)| *from + LENGTH <= self.held.end)
            && from >= self.held.start
        {
            self.keep(drum, from % RING);
        }
    }

    fn keep(&mut self, drum: Option<usize>, at: usize) {
        let cut =
            |ring: &Vec<f32>| [&ring[at..RING.min(at + LENGTH)], &ring[..(at + LENGTH).saturating_sub(RING)]].concat();
        let mut own = (0..self.kept.len()).filter(|&index| self.kept[index].0 == drum);
        if let (Some(oldest), MOST_OF_A_DRUM..) = (own.next(), 1 + own.count()) {
            self.kept.remove(oldest);
        }
        self.kept.push((drum, Arc::new(self.ring.each_ref().map(cut))));
    }

    /// Keeps the hit that starts at this base sample, once it is all there.
    pub fn note_hit(&mut self, drum: Option<usize>, sample: usize) {
        self.awaited.push_back((drum, sample.saturating_sub(LEAD).max(self.held.start)));
    }

    /// Keeps what has just been heard.
    pub fn note_sound(&mut self) {
        self.awaited.push_back((None, self.held.end.saturating_sub(LENGTH).max(self.held.start)));
    }

    pub fn forget(&mut self, is_meant: impl Fn(Option<usize>) -> bool) {
        self.kept.retain(|(drum, _)| !is_meant(*drum));
        self.awaited.retain(|(drum, _)| !is_meant(*drum));
    }
}
