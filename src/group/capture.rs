//! All that a group has heard, over any number of passes. It is plain, and has no thread.

use super::roll::Seated;
use super::spool::{PAGE, Spool};
use super::tap::Tap;
use super::timeline::Timeline;
use equidist_core::units::SampleRate;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;
use std::time::{Duration, Instant};

/// Past this much of the song, what was heard first makes room. It bounds the file at 175 MB a channel.
pub const LONGEST_S: f64 = 900.0;
/// Longer than any host leaves between two blocks.
const STOPPED_AFTER: Duration = Duration::from_secs(2);
/// A position that cannot be believed for this long is unsteady, and audio that brings nothing new is a repeat.
const PATIENCE_S: f64 = 1.5;

/// What the host is sending.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Playback {
    #[default]
    Stopped,
    /// Audio comes, with positions that do not keep step with it.
    Unsteady,
    /// A part that has been heard before.
    Repeating,
    Advancing,
}

/// How far the listening has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ListeningProgress {
    /// How much of the song is kept.
    pub kept_s: f64,
    /// The same, with what has since made room.
    pub heard_s: f64,
    /// Differs whenever the audio does.
    pub revision: u64,
}

struct CapturedTrack {
    tap: Tap,
    /// The tap's number for this listening, while it is open.
    listening: Option<u64>,
    timeline: Timeline,
}

impl CapturedTrack {
    fn close(&mut self) {
        if let Some(listening) = self.listening.take() {
            self.tap.close(listening);
        }
    }

    /// Says whether any audio had come.
    fn collect(&mut self) -> io::Result<bool> {
        let Some(listening) = self.listening else { return Ok(false) };
        let mut outcome = Ok(false);
        self.tap.read(listening, |position, frames| {
            if outcome.is_ok() {
                outcome = self.timeline.hear(position, frames).map(|()| true);
            }
        });
        outcome
    }
}

impl Drop for CapturedTrack {
    fn drop(&mut self) {
        self.close();
    }
}

pub struct Capture {
    spool: Spool,
    lanes: BTreeMap<u64, CapturedTrack>,
    /// The pages that any track has, and the same in the order in which they came.
    pages: BTreeSet<i64>,
    arrivals: VecDeque<i64>,
    dropped_pages: usize,
    heard_at: Option<Instant>,
    /// How much had been played when a track last heard something new.
    played_at_last_news: usize,
}

impl Capture {
    pub fn new(spool: Spool) -> Self {
        Self {
            spool,
            lanes: BTreeMap::new(),
            pages: BTreeSet::new(),
            arrivals: VecDeque::new(),
            dropped_pages: 0,
            heard_at: None,
            played_at_last_news: 0,
        }
    }

    /// Has every member send its audio.
    pub fn open(&mut self, members: &[Seated]) {
        for Seated { id, member } in members {
            let Some(rate) = member.tap().rate() else { continue };
            let lane = self.lanes.entry(*id).or_insert_with(|| CapturedTrack {
                tap: member.tap().clone(),
                listening: None,
                timeline: Timeline::new(rate, self.spool.clone()),
            });
            lane.listening.get_or_insert_with(|| lane.tap.open());
        }
    }

    pub fn close(&mut self) {
        self.lanes.values_mut().for_each(CapturedTrack::close);
        self.heard_at = None;
    }

    pub fn is_closed(&self) -> bool {
        self.lanes.values().all(|lane| lane.listening.is_none())
    }

    /// Takes in what has been sent. A member that has left, or has changed its rate, loses what it had sent.
    pub fn collect(&mut self, members: &[Seated]) -> io::Result<()> {
        let rate_of = |id: u64| members.iter().find(|own| own.id == id).and_then(|own| own.member.tap().rate());
        self.lanes.retain(|&id, lane| rate_of(id) == Some(lane.timeline.rate));
        let mut new_pages = Vec::new();
        for lane in self.lanes.values_mut() {
            if lane.collect()? {
                self.heard_at = Some(Instant::now());
            }
            new_pages.append(&mut lane.timeline.new_pages);
        }
        if !new_pages.is_empty() {
            self.played_at_last_news = self.played();
            self.arrivals.extend(new_pages.into_iter().filter(|&number| self.pages.insert(number)));
            self.make_room();
        }
        Ok(())
    }

    fn make_room(&mut self) {
        while self.progress().kept_s > LONGEST_S
            && let Some(oldest) = self.arrivals.pop_front()
        {
            self.pages.remove(&oldest);
            self.dropped_pages += 1;
            for lane in self.lanes.values_mut() {
                lane.timeline.pages.remove(&oldest);
            }
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.lanes.values_mut().try_for_each(|lane| lane.timeline.flush())
    }

    fn played(&self) -> usize {
        self.lanes.values().map(|lane| lane.timeline.played).sum()
    }

    /// Of the members that have been heard, at any rate.
    pub fn timelines(&self) -> impl Iterator<Item = (u64, &Timeline)> + Clone {
        self.lanes.iter().map(|(id, lane)| (*id, &lane.timeline)).filter(|(_, timeline)| !timeline.pages.is_empty())
    }

    /// That of most of the members that have been heard.
    pub fn rate(&self) -> Option<SampleRate> {
        let rates = self.timelines().map(|(_, timeline)| timeline.rate);
        rates.clone().max_by_key(|&rate| rates.clone().filter(|&other| other == rate).count())
    }

    pub fn progress(&self) -> ListeningProgress {
        let page_s = self.rate().map_or(0.0, |rate| PAGE as f64 / rate.base_hz());
        ListeningProgress {
            kept_s: self.pages.len() as f64 * page_s,
            heard_s: (self.pages.len() + self.dropped_pages) as f64 * page_s,
            revision: self.timelines().map(|(_, timeline)| timeline.revision + timeline.pages.len() as u64).sum(),
        }
    }

    pub fn playback(&self) -> Playback {
        let is_unsteady = |lane: &CapturedTrack| lane.timeline.doubted > lane.timeline.rate.samples_in(PATIENCE_S);
        let repeated = self.played().saturating_sub(self.played_at_last_news) / self.lanes.len().max(1);
        if self.heard_at.is_none_or(|then| then.elapsed() > STOPPED_AFTER) {
            Playback::Stopped
        } else if 2 * self.lanes.values().filter(|lane| is_unsteady(lane)).count() > self.lanes.len() {
            Playback::Unsteady
        } else if self.rate().is_some_and(|rate| repeated as f64 > PATIENCE_S * rate.base_hz()) {
            Playback::Repeating
        } else {
            Playback::Advancing
        }
    }
}
