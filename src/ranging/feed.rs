//! Takes the sources' audio from their taps, lines it up, and passes it on.

use super::Status;
use super::line_up;
use super::sources::Sources;
use crate::engine::{EngineSettings, Link};
use crate::group::{Loan, Stamp};
use equidist_core::analysis::Analyzer;
use equidist_core::rangefinder::Rangefinder;
use equidist_core::units::SampleRate;

/// So many of each track's latest blocks are gone by.
const KEPT_STAMPS: usize = 48;
/// Audio waits this long for the other tracks. Then it gives up on them.
const PATIENCE_S: f64 = 1.0;

pub enum Delivery {
    Start(Box<Rangefinder>),
    Audio(Vec<Vec<f32>>),
    End,
}

struct FeedLane {
    loan: Loan,
    frames: Vec<[f32; 2]>,
    /// The number of the frame after those.
    end: i64,
    stamps: Vec<Stamp>,
}

impl FeedLane {
    fn start(&self) -> i64 {
        self.end - self.frames.len() as i64
    }

    fn collect(&mut self) {
        self.end = self.loan.read(&mut self.frames, &mut self.stamps) as i64;
        self.stamps.drain(..self.stamps.len().saturating_sub(KEPT_STAMPS));
    }

    /// One channel, from one frame's number up to another's.
    fn channel(&self, channel: usize, [from, to]: [i64; 2]) -> Vec<f32> {
        let frames = &self.frames[(from - self.start()) as usize..(to - self.start()) as usize];
        frames.iter().map(|frame| frame[channel]).collect()
    }

    fn drop_until(&mut self, frame: i64) {
        self.frames.drain(..(frame - self.start()).clamp(0, self.frames.len() as i64) as usize);
    }
}

pub struct Feed {
    pub sources: Sources,
    rate: SampleRate,
    link: Link,
    lanes: Vec<FeedLane>,
    /// Of each lane against the first: as they were last seen, and as the rangefinder has been given them.
    seen: Option<Vec<i64>>,
    adopted: Option<Vec<i64>>,
    analyzer: Option<Analyzer>,
    status: Status,
}

impl Feed {
    pub fn start(sources: Sources, link: Link) -> Result<Self, Status> {
        let rate = sources.taps[0].rate().ok_or(Status::Off)?;
        if sources.taps.iter().any(|tap| tap.rate() != Some(rate)) {
            return Err(Status::UnequalRates);
        }
        let lane = |loan: Loan| FeedLane { loan, frames: Vec::new(), end: 0, stamps: Vec::new() };
        let lanes = sources.taps.iter().map(|tap| tap.borrow().map(lane)).collect::<Option<_>>().ok_or(Status::Busy)?;
        let analyzer = sources.feeds_the_session.then(|| Analyzer::new(rate));
        let feed = Self { sources, rate, link, lanes, seen: None, adopted: None, analyzer, status: Status::Working };
        feed.restart_the_session();
        Ok(feed)
    }

    /// Its clock is the analysis's, which changes hands here.
    fn restart_the_session(&self) {
        if self.analyzer.is_some() {
            self.link.restart_clock(self.rate);
        }
    }

    pub fn has_its_taps(&self) -> bool {
        self.lanes.iter().all(|lane| lane.loan.is_valid()) && self.sources.taps[0].rate() == Some(self.rate)
    }

    pub fn collect(&mut self, settings: &EngineSettings, deliver: impl Fn(Delivery)) -> Status {
        self.lanes.iter_mut().for_each(FeedLane::collect);
        let offset = |lane: &FeedLane| line_up::offset(&self.lanes[0].stamps, &lane.stamps, self.rate);
        let offsets = [Some(0)].into_iter().chain(self.lanes[1..].iter().map(offset)).collect::<Option<Vec<i64>>>();
        // At a jump, one track's position changes a moment before another's.
        let is_steady = std::mem::replace(&mut self.seen, offsets.clone()) == offsets;
        if let Some(offsets) = offsets.filter(|_| is_steady) {
            if self.adopted.as_ref() != Some(&offsets) && self.sources.channels.len() > 2 {
                deliver(Delivery::Start(Box::new(Rangefinder::new(self.rate, &self.sources.microphones))));
            }
            if let Some(audio) = self.take_lined_up(&offsets) {
                self.status = Status::Working;
                self.play([&audio[0], &audio[1]], settings);
                deliver(Delivery::Audio(audio));
            }
            self.adopted = Some(offsets);
        }
        if self.lanes.iter().any(|lane| lane.frames.len() > self.rate.samples_in(PATIENCE_S))
            || self.status != Status::Working
        {
            self.fall_back(settings, &deliver);
        }
        self.status
    }

    /// Every microphone's audio over the time that all lanes have, if there is any.
    fn take_lined_up(&mut self, offsets: &[i64]) -> Option<Vec<Vec<f32>>> {
        let lanes = || self.lanes.iter().zip(offsets);
        let from = lanes().map(|(lane, offset)| lane.start() + offset).max()?;
        let to = lanes().map(|(lane, offset)| lane.end + offset).min().filter(|&to| to > from)?;
        let channel = |&(lane, channel): &(usize, usize)| {
            self.lanes[lane].channel(channel, [from, to].map(|own| own - offsets[lane]))
        };
        let audio = self.sources.channels.iter().map(channel).collect();
        for (lane, offset) in self.lanes.iter_mut().zip(offsets) {
            lane.drop_until(to - offset);
        }
        Some(audio)
    }

    /// The overheads alone, if they are one track.
    fn fall_back(&mut self, settings: &EngineSettings, deliver: &impl Fn(Delivery)) {
        if self.status == Status::Working {
            deliver(Delivery::End);
        }
        self.adopted = None;
        let are_one_track = self.sources.channels[1].0 == 0;
        self.status = if are_one_track { Status::NotLinedUp } else { Status::OverheadsNotLinedUp };
        if are_one_track {
            let lane = &self.lanes[0];
            let [left, right] = [0, 1].map(|channel| lane.channel(channel, [lane.start(), lane.end]));
            self.play([&left, &right], settings);
        }
        self.lanes.iter_mut().for_each(|lane| lane.frames.clear());
    }

    fn play(&mut self, overheads: [&[f32]; 2], settings: &EngineSettings) {
        if let Some(analyzer) = self.analyzer.as_mut().filter(|_| settings.alignment.group.is_some()) {
            self.link.play(analyzer, overheads, settings);
        }
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.restart_the_session();
    }
}
