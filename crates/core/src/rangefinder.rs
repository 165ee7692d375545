//! Measures a kit's layout again and again while it is played, from the overheads and the close microphones. It keeps
//! the audio since the microphones were last moved, and has the aligner hear that.

use crate::alignment::{Downsampler, Recording, Request, measure_layout};
use crate::distances::{Layout, LayoutChanges, Ranging, Stands};
use crate::math::peak;
use crate::session::{Command, Session};
use crate::tracks::{Hint, Piece, TrackName};
use crate::units::{Polarity, SampleRate};
use std::collections::VecDeque;
use std::convert::Infallible;

const LONGEST_S: f64 = 24.0;
/// It measures again when the audio has grown by this share, and by this much at least.
const GROWTH: f64 = 0.1;
const LEAST_GROWTH_S: f64 = 1.0;
/// The last few bars are compared with all that came before them,
const RECENT_S: f64 = 4.0;
/// and a change of this much, seen twice in a row, is a move. The session's own clock finds the smaller ones.
const MOVE_CM: f64 = 3.0;

/// What one channel is.
#[derive(Clone, Debug, PartialEq)]
pub struct Microphone {
    pub hint: Hint,
    pub name: Option<TrackName>,
}

impl Microphone {
    /// The two overheads and then these drums' close microphones, all without names.
    pub fn overheads_and(pieces: impl IntoIterator<Item = Piece>) -> Vec<Self> {
        let hints = [Hint::Overhead; 2].into_iter().chain(pieces.into_iter().map(Hint::Close));
        hints.map(|hint| Self { hint, name: None }).collect()
    }
}

struct Passage<'a> {
    rate: SampleRate,
    audio: &'a [Vec<f32>],
    from: usize,
}

impl Recording for Passage<'_> {
    type Error = Infallible;

    fn rate(&self) -> SampleRate {
        self.rate
    }

    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), Infallible> {
        const BLOCK: usize = 32_768;
        let length = self.audio[0].len();
        for start in (self.from..length).step_by(BLOCK) {
            hear(&self.audio.iter().map(|own| own[start..length.min(start + BLOCK)].to_vec()).collect::<Vec<_>>());
        }
        Ok(())
    }
}

pub struct Rangefinder {
    /// A base rate.
    rate: SampleRate,
    request: Request,
    names: Vec<TrackName>,
    downsamplers: Vec<Downsampler>,
    audio: Vec<Vec<f32>>,
    /// In samples: all that has been heard, and how much had been at the last measurement.
    heard: usize,
    measured: usize,
    placement: Option<u64>,
    /// The layouts of the last few seconds, each with how much had been heard.
    earlier: VecDeque<(usize, Layout)>,
    sightings: usize,
}

impl Rangefinder {
    /// The first two `microphones` are the overheads, the left one first.
    pub fn new(rate: SampleRate, microphones: &[Microphone]) -> Self {
        let hints = microphones.iter().map(|mic| Some(mic.hint)).collect();
        Self {
            rate: SampleRate::new(rate.base_hz()).unwrap_or(rate),
            request: Request { hints, told: (0..microphones.len()).collect(), ..Request::default() },
            names: microphones.iter().map(|mic| mic.name.clone()).collect::<Option<_>>().unwrap_or_default(),
            downsamplers: microphones.iter().map(|_| Downsampler::new(rate)).collect(),
            audio: vec![Vec::new(); microphones.len()],
            heard: 0,
            measured: 0,
            placement: None,
            earlier: VecDeque::new(),
            sightings: 0,
        }
    }

    /// Takes as many samples of each microphone.
    pub fn hear(&mut self, channels: &[impl AsRef<[f32]>]) {
        let before = self.audio[0].len();
        for ((downsampler, audio), samples) in self.downsamplers.iter_mut().zip(&mut self.audio).zip(channels) {
            downsampler.append(samples.as_ref(), audio);
        }
        self.heard += self.audio[0].len() - before;
    }

    fn keep_the_last(&mut self, seconds: f64) {
        for audio in &mut self.audio {
            audio.drain(..audio.len().saturating_sub(self.rate.samples_in(seconds)));
        }
    }

    fn named(&self, layout: Layout) -> Layout {
        Layout { tracks: self.names.clone(), overheads: Some([0, 1]), ..layout }
    }

    fn layout_of_the_last(&self, seconds: f64) -> Layout {
        let from = self.audio[0].len().saturating_sub(self.rate.samples_in(seconds));
        let Ok(layout) = measure_layout(&mut Passage { rate: self.rate, audio: &self.audio, from }, &self.request);
        self.named(layout)
    }

    fn sees_a_move(&mut self) -> bool {
        let recent_from = self.heard.saturating_sub(self.rate.samples_in(RECENT_S));
        while self.earlier.get(1).is_some_and(|(heard, _)| *heard <= recent_from) {
            self.earlier.pop_front();
        }
        let Some((_, before)) = self.earlier.front().filter(|(heard, _)| *heard <= recent_from) else { return false };
        let changes = LayoutChanges::of(before, &self.layout_of_the_last(RECENT_S), Stands::BeingMoved)
            .unwrap_or_default()
            .changes;
        changes.iter().any(|change| change.has_moved(MOVE_CM) || change.polarity == Polarity::Inverted)
    }

    /// Hears the audio that the session has just heard the first two channels of, and tells it the news.
    pub fn accompany(&mut self, session: &mut Session, channels: &[impl AsRef<[f32]>]) {
        self.hear(channels);
        while let Some(ranging) = self.measure(session.placement()) {
            session.apply(Command::Range(Some(Box::new(ranging))));
        }
    }

    /// Gives news for the session, if there is any. `placement` is the session's own.
    pub fn measure(&mut self, placement: u64) -> Option<Ranging> {
        let is_close = |piece: Piece| self.request.hints.contains(&Some(Hint::Close(piece)));
        let has_both_drums = is_close(Piece::Snare) && is_close(Piece::Kick);
        if self.placement.replace(placement) != Some(placement) {
            // The audio in which it saw the move itself is from after it.
            self.keep_the_last(if self.sightings > 1 { RECENT_S } else { 0.0 });
            self.earlier.clear();
            self.sightings = 0;
            self.measured = self.heard;
            return Some(Ranging {
                placement,
                has_moved: false,
                has_both_drums,
                layout: self.named(Layout::default()),
            });
        }
        let new = self.heard - self.measured;
        if new < ((GROWTH * self.audio[0].len() as f64) as usize).max(self.rate.samples_in(LEAST_GROWTH_S)) {
            return None;
        }
        self.measured = self.heard;
        self.keep_the_last(LONGEST_S);
        if peak(&self.audio[0][self.audio[0].len().saturating_sub(new)..]) == 0.0 {
            return None;
        }
        self.sightings = if self.sees_a_move() { self.sightings + 1 } else { 0 };
        let layout = self.layout_of_the_last(LONGEST_S);
        // Once the playing has stopped, it slips out of the audio that is kept, and the last word must stand.
        let hits = |layout: &Layout| layout.drums.iter().map(|drum| drum.hits).sum::<usize>();
        if self.earlier.back().is_some_and(|(_, before)| 4 * hits(&layout) < 3 * hits(before)) && self.sightings < 2 {
            return None;
        }
        self.earlier.push_back((self.heard, layout.clone()));
        Some(Ranging { placement, has_moved: self.sightings > 1, has_both_drums, layout })
    }
}
