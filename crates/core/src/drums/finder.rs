//! Audio in, hits out.

use super::bands::{BLOCK, BandBuffer, MID_PER_LOW, MidRate};
use super::hit::{self, Hit};
use super::onsets::{self, OnsetDetector};
use super::sound::{self, SoundMeter};
use super::swells::SwellFilter;
use crate::units::SampleRate;
use std::collections::VecDeque;

/// How many low samples are kept before an onset that is still to be found.
const PAST: usize = 3 * hit::LOW_LEAD;
/// The buffers are cut back by this many low samples at a time.
const SLACK: usize = 1024;

/// It hears one unbroken stretch of audio. After a gap, make a new one.
pub struct HitFinder {
    rate: MidRate,
    /// Each channel's base samples that do not yet fill a block.
    pending: Vec<Vec<f32>>,
    buffers: Vec<BandBuffer>,
    detector: OnsetDetector,
    swells: SwellFilter,
    meter: SoundMeter,
    /// The time of the buffers' first sample.
    start_s: f64,
    /// An onset before this low sample is only the start of the audio.
    first_usable: usize,
    /// Onsets whose hits have not yet been heard to their end.
    waiting: VecDeque<usize>,
}

impl HitFinder {
    /// The first sample will be at `start_s`.
    pub fn new(rate: SampleRate, channels: usize, start_s: f64) -> Self {
        let rate = MidRate::new(rate);
        Self {
            rate,
            pending: vec![Vec::new(); channels],
            buffers: vec![BandBuffer::new(rate, PAST); channels],
            detector: OnsetDetector::new(channels, PAST),
            swells: SwellFilter::new(),
            meter: SoundMeter::new(rate),
            start_s: start_s - rate.seconds((PAST * MID_PER_LOW) as f32),
            first_usable: PAST + onsets::AFTER,
            waiting: VecDeque::new(),
        }
    }

    /// Takes as many base samples of each channel. Gives the hits that are now over, about 130 ms after each began.
    pub fn hear(&mut self, channels: &[impl AsRef<[f32]>]) -> Vec<Hit> {
        let length = channels[0].as_ref().len();
        let mut hits = Vec::new();
        let mut start = 0;
        while start < length {
            let end = length.min(start + BLOCK - self.pending[0].len());
            for (pending, samples) in self.pending.iter_mut().zip(channels) {
                pending.extend_from_slice(&samples.as_ref()[start..end]);
            }
            if self.pending[0].len() == BLOCK {
                for (buffer, pending) in self.buffers.iter_mut().zip(&mut self.pending) {
                    buffer.push(pending);
                    pending.clear();
                }
                hits.extend(self.advance());
            }
            start = end;
        }
        hits
    }

    fn advance(&mut self) -> Option<Hit> {
        while let Some(onset) = self.detector.find(&self.buffers) {
            if onset >= self.first_usable {
                self.waiting.push_back(onset);
            }
        }
        let length = self.buffers[0].lows.len();
        let Some(onset) = self.waiting.pop_front_if(|onset| *onset + sound::TAIL <= length) else {
            if length > PAST + sound::TAIL + SLACK {
                self.drop_oldest();
            }
            return None;
        };
        if !self.swells.is_a_stroke(&self.buffers, onset) {
            return None;
        }
        let time_s = self.start_s + self.rate.seconds((onset * MID_PER_LOW) as f32);
        Some(Hit::cut(&self.buffers, onset, time_s, self.meter.measure(&self.buffers, onset)))
    }

    fn drop_oldest(&mut self) {
        for buffer in &mut self.buffers {
            buffer.drop_oldest(SLACK);
        }
        for onset in &mut self.waiting {
            *onset -= SLACK;
        }
        self.detector.drop_oldest(SLACK);
        self.first_usable = 0;
        self.start_s += self.rate.seconds((SLACK * MID_PER_LOW) as f32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::{INTERVAL_S, RATE, hits_in, play};
    use crate::simulation::{KitPiece, signal};

    const DRUMS: [KitPiece; 4] = [KitPiece::Kick, KitPiece::Snare, KitPiece::FloorTom, KitPiece::RackTom];

    fn times_s(hits: &[Hit]) -> Vec<f64> {
        hits.iter().map(|hit| hit.time_s).collect()
    }

    #[test]
    fn each_stroke_is_found_once_and_within_a_few_milliseconds() {
        let found_s = times_s(&hits_in(&play(&DRUMS.repeat(3))));
        assert_eq!(found_s.len(), 12);
        for (number, time_s) in found_s.into_iter().enumerate() {
            let late_s = time_s - 0.25 - INTERVAL_S * number as f64;
            assert!((0.0..0.02).contains(&late_s), "hit {number} is {late_s} s late");
        }
    }

    #[test]
    fn a_tom_whose_heads_beat_is_one_hit() {
        let [mut tom, _] = play(&[KitPiece::FloorTom]);
        tom.resize(96_000, 0.0);
        let partial = |hz: f32, time_s: f32| (std::f32::consts::TAU * hz * time_s).sin() * (-2.0 * time_s).exp();
        let times_s = (0..84_000).map(|n| n as f32 / RATE.hz() as f32);
        let ring: Vec<f32> = times_s.map(|time_s| partial(110.0, time_s) + partial(115.0, time_s)).collect();
        let gain = crate::math::peak(&tom) / 2.0;
        signal::add(&mut tom, 12_200, &ring, gain);
        assert_eq!(hits_in(&[tom]).len(), 1);
    }

    #[test]
    fn neither_the_size_of_the_blocks_nor_a_dc_offset_changes_the_hits() {
        let audio = play(&DRUMS);
        let mut finder = HitFinder::new(RATE, 2, 0.0);
        let mut hits = Vec::new();
        for (first, second) in audio[0].chunks(37).zip(audio[1].chunks(37)) {
            let raised: Vec<f32> = first.iter().map(|sample| sample + 0.25).collect();
            hits.extend(finder.hear(&[&raised[..], second]));
        }
        assert_eq!(times_s(&hits), times_s(&hits_in(&audio)));
    }

    #[test]
    fn silence_and_a_steady_tone_have_no_hits() {
        let tone: Vec<f32> = (0..96_000).map(|n| (n as f32 * 0.02).sin()).collect();
        let hiss = signal::white(&mut fastrand::Rng::with_seed(1), tone.len(), 1e-7);
        for sound in [vec![0.0; tone.len()], hiss, tone] {
            assert!(hits_in(&[sound]).iter().all(|hit| hit.time_s < 0.02));
        }
    }
}
