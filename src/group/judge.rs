//! Aligns what a group has heard. It takes up to a second, and so works on a copy.

use super::timeline::{PAGE, Page};
use super::{Flip, Placement};
use equidist_core::alignment::{self, Evidence, Hint, Plan, Recording, Request, Role, Row, SkipReason};
use equidist_core::monitor::Interpolator;
use equidist_core::units::{Delay, SampleRate};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// One member's part in a job.
pub struct Entry {
    pub id: u64,
    pub name: String,
    pub role: Option<Hint>,
    pub channels: usize,
    pub pages: BTreeMap<i64, Arc<Page>>,
}

pub struct Job {
    pub entries: Vec<Entry>,
    /// The true one.
    pub rate: SampleRate,
    /// The only entry's second channel is its sidechain, which cannot be moved.
    pub is_against_a_sidechain: bool,
    pub is_cancelled: Arc<AtomicBool>,
}

/// What was found of one member.
pub struct Finding {
    /// Of its first channel.
    pub row: Row,
    pub evidence: Option<Arc<Evidence>>,
    /// Its delay is below zero if it would have to be made earlier.
    pub placement: Placement,
    /// The member that it is aligned to.
    pub target: Option<u64>,
}

pub type Verdict = Result<BTreeMap<u64, Finding>, NoOverheads>;

/// It is a kit in which nothing can be aligned until the overheads are named.
pub struct NoOverheads;

pub struct Cancelled;

impl Recording for Job {
    type Error = Cancelled;

    fn rate(&self) -> SampleRate {
        SampleRate::new(self.rate.base_hz()).unwrap_or(self.rate)
    }

    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), Cancelled> {
        let numbers: BTreeSet<i64> = self.entries.iter().flat_map(|entry| entry.pages.keys().copied()).collect();
        let tracks = self.tracks();
        let mut block = vec![vec![0.0; PAGE]; tracks.len()];
        for number in numbers {
            if self.is_cancelled.load(Relaxed) {
                return Err(Cancelled);
            }
            for (samples, &(entry, channel)) in block.iter_mut().zip(&tracks) {
                match self.entries[entry].pages.get(&number) {
                    Some(page) => samples.copy_from_slice(page.channel(channel)),
                    None => samples.fill(0.0),
                }
            }
            hear(&block);
        }
        Ok(())
    }
}

impl Job {
    /// Each track's entry, and its channel in that.
    fn tracks(&self) -> Vec<(usize, usize)> {
        self.entries
            .iter()
            .enumerate()
            .flat_map(|(at, entry)| (0..entry.channels).map(move |channel| (at, channel)))
            .collect()
    }

    fn request(&self) -> Request {
        let tracks = self.tracks();
        if self.is_against_a_sidechain {
            return Request { hints: vec![None; tracks.len()], reference: Some(1), ..Request::default() };
        }
        let tracks_where = |is_meant: &dyn Fn(usize) -> bool| -> Vec<usize> {
            (0..tracks.len()).filter(|&track| is_meant(tracks[track].0)).collect()
        };
        let names: Vec<&str> = self.entries.iter().map(|entry| &entry.name[..]).collect();
        let hints = alignment::hints(&names);
        let links: Vec<Vec<usize>> = (0..names.len()).map(|entry| tracks_where(&|own| own == entry)).collect();
        Request {
            hints: tracks.iter().map(|&(entry, _)| self.entries[entry].role.or(hints[entry])).collect(),
            told: tracks_where(&|entry| self.entries[entry].role.is_some()),
            skipped: tracks_where(&|entry| self.entries[entry].role == Some(Hint::Other)),
            named_pairs: alignment::pairs(&names).into_iter().map(|pair| pair.map(|entry| links[entry][0])).collect(),
            links,
            ..Request::default()
        }
    }

    pub fn run(mut self) -> Result<Verdict, Cancelled> {
        let request = self.request();
        let plan = alignment::align(&mut self, &request)?;
        Ok(if plan.lacks_overheads() { Err(NoOverheads) } else { Ok(self.findings(&plan)) })
    }

    /// No track can be made earlier without latency, so all of a group wait for the one that should be.
    fn wait(&self, rows: &[&Row]) -> Delay {
        let samples = || rows.iter().map(|row| row.shift.offset.delay.samples(self.rate));
        // The monitor needs some delay to read between samples without dulling the treble.
        let is_fractional = samples().any(|own| (own + 0.01).rem_euclid(1.0) > 0.02);
        let room = if is_fractional { Interpolator::LATENCY_SAMPLES as f64 } else { 0.0 };
        Delay::from_samples((-samples().fold(0.0, f64::min) - 0.01).ceil() + room, self.rate)
    }

    fn finding(&self, track: usize, plan: &Plan) -> Finding {
        let tracks = self.tracks();
        let mut row = plan.rows[track].clone();
        let group = plan.groups.iter().find(|group| group.tracks.contains(&track) && !self.is_against_a_sidechain);
        let mut delay = row.shift.offset.delay;
        if let Some(group) = group.filter(|_| row.skip != Some(SkipReason::Skipped)) {
            delay.ms += self.wait(&group.tracks.iter().map(|&own| &plan.rows[own]).collect::<Vec<_>>()).ms;
        }
        // A hair below nothing is rounding, and no call for latency.
        let is_nothing = delay.samples(self.rate).abs() < 0.02;
        delay.ms = if is_nothing { 0.0 } else { delay.ms.min(Placement::LONGEST.ms) };
        let last = if self.is_against_a_sidechain { track } else { track + self.entries[tracks[track].0].channels - 1 };
        let flip = Flip::of([track, last].map(|track| plan.rows[track].shift.offset.polarity));
        if let Role::Copy(original) = &mut row.role {
            *original = tracks[*original].0;
        }
        Finding {
            evidence: row.evidence.take().map(Arc::new),
            row,
            placement: Placement { delay, flip },
            target: group.map(|group| self.entries[tracks[group.target].0].id),
        }
    }

    fn findings(&self, plan: &Plan) -> BTreeMap<u64, Finding> {
        let firsts = self.tracks().into_iter().enumerate().filter(|(_, (_, channel))| *channel == 0);
        firsts.map(|(track, (entry, _))| (self.entries[entry].id, self.finding(track, plan))).collect()
    }
}
