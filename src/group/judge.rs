//! Aligns what a group has heard. It takes up to a second, and so works on a copy.

use super::timeline::{PAGE, Page};
use super::{Flip, Placement};
use equidist_core::alignment::{self, Evidence, Hint, NoOverheads, Recording, Request, Role, Row, Survey};
use equidist_core::monitor::Interpolator;
use equidist_core::units::{Delay, Offset, SampleRate};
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
        let (tracks, names): (_, Vec<&str>) =
            (self.tracks(), self.entries.iter().map(|entry| &entry.name[..]).collect());
        let of_entries =
            |entries: &[usize]| (0..tracks.len()).filter(|&track| entries.contains(&tracks[track].0)).collect();
        let pairs = alignment::pairs(&names).into_iter().filter(|_| names.len() > 2).map(|pair| of_entries(&pair));
        let links: Vec<Vec<usize>> = (0..names.len()).map(|entry| of_entries(&[entry])).chain(pairs).collect();
        let hints = alignment::hints(&names);
        let mut request = Request {
            hints: tracks.iter().map(|&(entry, _)| self.entries[entry].role.or(hints[entry])).collect(),
            is_told: tracks.iter().map(|&(entry, _)| self.entries[entry].role.is_some()).collect(),
            groups: alignment::groups(tracks.len(), if self.is_against_a_sidechain { &[] } else { &links }),
            ..Request::default()
        };
        request.skipped = (0..tracks.len())
            .filter(|&track| request.is_told[track] && request.hints[track] == Some(Hint::Other))
            .collect();
        if self.is_against_a_sidechain {
            request.skipped.clear();
        }
        request
    }

    pub fn run(mut self) -> Result<Verdict, Cancelled> {
        let (tracks, request) = (self.tracks(), self.request());
        let survey = Survey::of(&mut self, tracks.len())?;
        // A sidechain is taken for the overheads if this track then proves to be a drum's.
        let under_overheads = || {
            let mut told = self.request();
            (told.hints[1], told.is_told[1]) = (Some(Hint::Overhead), true);
            survey.align_kit(&told).ok().flatten().filter(|rows| rows[0].evidence.is_some())
        };
        let kit = match survey.align_kit(&request) {
            Ok(None) if self.is_against_a_sidechain => Ok(under_overheads()),
            kit => kit,
        };
        let rows = match kit {
            Ok(Some(rows)) => rows,
            Err(unclear) => return Ok(Err(unclear)),
            Ok(None) => {
                let first = (0..tracks.len()).find(|&track| !request.is_skipped(track) && !survey.is_silent(track));
                let reference = if self.is_against_a_sidechain { 1 } else { first.unwrap_or(0) };
                let others: Vec<usize> = (0..tracks.len()).filter(|&track| track != reference).collect();
                let mut comparisons = survey.follow(&mut self, reference, &others)?;
                survey.weigh(&mut self, reference, &mut comparisons)?;
                survey.align_sums(reference, &comparisons, &request)
            }
        };
        Ok(Ok(self.findings(&rows, &request)))
    }

    fn findings(&self, rows: &[Row], request: &Request) -> BTreeMap<u64, Finding> {
        let tracks = self.tracks();
        let takes_part =
            |track: usize| !matches!(rows[track].role, Role::Silent | Role::Unrelated) && !request.is_skipped(track);
        // No track can be made earlier without latency, so all wait for the one that should be.
        let earliest_ms = rows.iter().map(|row| row.shift.offset.delay.ms).fold(0.0, f64::min);
        let wait = if self.is_against_a_sidechain {
            0.0
        } else {
            (Delay { ms: -earliest_ms }.samples(self.rate) - 0.01).ceil()
        };
        // The monitor needs some delay to read between samples without dulling the treble.
        let is_fractional = |row: &Row| (row.shift.offset.delay.samples(self.rate) + 0.01).rem_euclid(1.0) > 0.02;
        let needs_room = !self.is_against_a_sidechain && rows.iter().any(is_fractional);
        let wait = wait + if needs_room { Interpolator::LATENCY_SAMPLES as f64 } else { 0.0 };
        let wait = Offset { delay: Delay::from_samples(-wait, self.rate), ..Offset::default() };
        // What should be done to a sidechain must be undone to this track.
        let wait = if self.is_against_a_sidechain { rows[1].shift.offset } else { wait };
        let target = rows.iter().position(|row| matches!(row.role, Role::Overhead | Role::Reference));
        let target = target.filter(|_| !self.is_against_a_sidechain).map(|track| self.entries[tracks[track].0].id);
        let finding = |(track, &(entry, _)): (usize, &(usize, usize))| {
            let last = if self.is_against_a_sidechain { track } else { track + self.entries[entry].channels - 1 };
            let offset = rows[track].shift.offset.less(if takes_part(track) { wait } else { Offset::default() });
            let flip = Flip::of([track, last].map(|track| rows[track].shift.offset.polarity));
            let mut row = rows[track].clone();
            row.role = if let Role::Copy(original) = row.role { Role::Copy(tracks[original].0) } else { row.role };
            // A hair below nothing is rounding, and no call for latency.
            let is_nothing = offset.delay.samples(self.rate).abs() < 0.02;
            let delay = Delay { ms: if is_nothing { 0.0 } else { offset.delay.ms.min(Placement::LONGEST.ms) } };
            (
                self.entries[entry].id,
                Finding {
                    evidence: row.evidence.take().map(Arc::new),
                    row,
                    placement: Placement { delay, flip },
                    target,
                },
            )
        };
        tracks.iter().enumerate().filter(|(_, (_, channel))| *channel == 0).map(finding).collect()
    }
}
