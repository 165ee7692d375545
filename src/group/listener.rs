//! One group's listening: its state, when it has the aligner run, and what it publishes. It has no thread of its own.

use super::capture::{Capture, ListeningProgress, Playback};
use super::judge::JudgeJob;
use super::proposal::Proposal;
use super::question::Question;
use super::roll::{Key, MemberSnapshot, Roll, Seated};
use super::spool::Spool;
use super::sums::Sums;
use super::verdict::{EarlierAnswers, Verdict};
use super::{ENOUGH_S, MOST_TRACKS, SHORTEST_S, lock};
use equidist_core::units::SampleRate;
use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Each verdict hears all the audio again, so while the song plays the next waits until there is this much more.
const GROWTH: f64 = 2.0;
/// The same once no row is waiting for more.
const SETTLED_GROWTH: f64 = 4.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum ListeningState {
    Listening,
    #[default]
    Stopped,
    /// It has stopped, and applies the verdict as soon as that covers all that was heard.
    Applying,
    /// All that was heard has been let go.
    Ended,
    /// The same, with the cause as a sentence.
    Failed(String),
}

/// What the editor reads. The editor sets the state, and the worker writes all the rest.
#[derive(Clone, Default)]
pub struct GroupReport {
    pub state: ListeningState,
    pub playback: Playback,
    pub kept_s: f64,
    /// That of most of the members, and that of each one that has been heard.
    pub rate: Option<SampleRate>,
    pub rates: BTreeMap<u64, SampleRate>,
    pub verdict: Option<Arc<Verdict>>,
    /// Whether the verdict covers all that has been heard and asked, or none can be had.
    pub is_complete: bool,
    pub sums: BTreeMap<u64, Arc<Sums>>,
}

/// What only the worker and its judge need.
struct Work {
    capture: Capture,
    /// What is asked at the moment.
    question: Option<Question>,
    /// The flag that cancels the job that is under way.
    running: Option<Arc<AtomicBool>>,
    earlier: EarlierAnswers,
}

impl Work {
    fn ask(&mut self, tracks: &[MemberSnapshot]) {
        let question = self.capture.rate().and_then(|rate| {
            let channels_of = |id: u64| {
                let (_, timeline) = self.capture.timelines().find(|own| own.0 == id && own.1.rate == rate)?;
                Some(1 + usize::from(timeline.is_stereo))
            };
            Question::of(tracks, channels_of, rate)
        });
        if question != self.question {
            self.cancel();
            if question.as_ref().map(|own| own.options) != self.question.as_ref().map(|own| own.options) {
                self.earlier = EarlierAnswers::default();
            }
            self.question = question;
        }
    }

    fn cancel(&self) {
        if let Some(is_cancelled) = &self.running {
            is_cancelled.store(true, Relaxed);
        }
    }

    fn can_be_judged(&self) -> bool {
        self.question.is_some() && self.capture.progress().kept_s >= SHORTEST_S
    }

    fn is_covered_by(&self, verdict: &Verdict) -> bool {
        self.question.as_ref() == Some(&verdict.question) && verdict.progress == self.capture.progress()
    }

    fn is_due(&self, verdict: Option<&Verdict>) -> bool {
        if self.running.is_some() || !self.can_be_judged() || verdict.is_some_and(|own| self.is_covered_by(own)) {
            return false;
        }
        let judged = verdict.map_or(ListeningProgress::default(), |own| own.progress);
        let new_s = self.capture.progress().heard_s - judged.heard_s;
        let is_asked_anew = verdict.is_some_and(|own| self.question.as_ref() != Some(&own.question));
        let growth = if verdict.is_some_and(Verdict::has_settled) { SETTLED_GROWTH } else { GROWTH };
        match self.capture.playback() {
            Playback::Stopped => true,
            Playback::Repeating | Playback::Unsteady => is_asked_anew || new_s > 0.0,
            Playback::Advancing => is_asked_anew || new_s >= ((growth - 1.0) * judged.kept_s).max(ENOUGH_S),
        }
    }

    fn start_job(&mut self, tracks: &[MemberSnapshot]) -> io::Result<Option<JudgeJob>> {
        self.capture.flush()?;
        // The last page may be the first to show that a track is stereo.
        self.ask(tracks);
        let Some(question) = self.question.clone() else { return Ok(None) };
        let is_asked_of = |id: u64| question.parts.iter().any(|part| part.id == id);
        let timelines = self.capture.timelines().filter(|(id, _)| is_asked_of(*id));
        Ok(Some(JudgeJob {
            names: tracks.iter().filter(|track| is_asked_of(track.id)).map(|track| track.name().into()).collect(),
            pages: timelines.map(|(_, timeline)| timeline.pages.clone()).collect(),
            progress: self.capture.progress(),
            is_cancelled: self.running.insert(Arc::default()).clone(),
            question,
        }))
    }
}

pub struct GroupListener {
    roll: Arc<Roll>,
    key: Key,
    /// None once all that was heard has been let go. It is locked before the report, if both are.
    work: Mutex<Option<Work>>,
    report: Mutex<GroupReport>,
}

fn storage_failure(error: &io::Error) -> String {
    format!("The audio could not be kept in a temporary file ({}). Free some disk space.", error.kind())
}

impl GroupListener {
    /// The audio is kept in a nameless file in `folder`.
    pub fn new(roll: Arc<Roll>, key: Key, folder: io::Result<&Path>) -> Self {
        let listener = Self { roll, key, work: Mutex::default(), report: Mutex::default() };
        match folder.and_then(Spool::in_folder) {
            Ok(spool) => {
                let capture = Capture::new(spool);
                *lock(&listener.work) =
                    Some(Work { capture, question: None, running: None, earlier: EarlierAnswers::default() });
            }
            Err(error) => listener.end(ListeningState::Failed(storage_failure(&error))),
        }
        listener
    }

    pub fn report(&self) -> GroupReport {
        lock(&self.report).clone()
    }

    pub fn state(&self) -> ListeningState {
        lock(&self.report).state.clone()
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.state(), ListeningState::Ended | ListeningState::Failed(_))
    }

    /// Lets go of the audio and of all that came of it.
    pub fn end(&self, state: ListeningState) {
        let mut work = lock(&self.work);
        if let Some(work) = work.take() {
            work.cancel();
        }
        *lock(&self.report) = GroupReport { state, ..GroupReport::default() };
    }

    /// Those that are switched off keep what they have sent, since hosts restart a plugin when its latency changes.
    fn senders(&self) -> (Vec<Seated>, Vec<Seated>) {
        let seated = self.roll.seated(self.key);
        let active = seated.iter().filter(|own| own.member.tap().is_active()).take(MOST_TRACKS).cloned().collect();
        (seated, active)
    }

    pub fn set_state(&self, state: ListeningState) {
        let mut work = lock(&self.work);
        let Some(work) = &mut *work else { return };
        if state == ListeningState::Listening {
            work.capture.open(&self.senders().1);
        }
        let mut report = lock(&self.report);
        report.state = state;
        report.is_complete = false;
    }

    /// Empties the members' rings. It ends once the last of them has left.
    pub fn collect(&self) {
        let (seated, active) = self.senders();
        if seated.is_empty() {
            return self.end(ListeningState::Ended);
        }
        let collected = lock(&self.work).as_mut().map(|work| {
            let collected = work.capture.collect(&seated);
            if self.state() == ListeningState::Listening {
                work.capture.open(&active)
            } else {
                work.capture.close()
            }
            collected
        });
        if let Some(Err(error)) = collected {
            self.end(ListeningState::Failed(storage_failure(&error)));
        }
    }

    /// Publishes how things stand, applies the verdict if that is wanted, and gives a job if one is due. Whoever
    /// takes the job must pass it to [`Self::judge`].
    pub fn review(&self) -> Option<JudgeJob> {
        let tracks = self.roll.tracks(self.key);
        let job = self.publish(&tracks).unwrap_or_else(|error| {
            self.end(ListeningState::Failed(storage_failure(&error)));
            None
        });
        let report = self.report();
        let proposal = Proposal::new(&tracks, report.verdict.as_deref());
        let sums = sums_of(&proposal, &report.sums);
        if report.state == ListeningState::Applying && report.is_complete {
            if report.verdict.as_ref().is_some_and(|verdict| !verdict.lacks_overheads) {
                self.roll.commit(self.key, &tracks, proposal.step(|id| Some(sums.get(&id)?.kept())), None);
                self.roll.switch(self.key, true);
            }
            let state = &mut lock(&self.report).state;
            if *state == ListeningState::Applying {
                *state = ListeningState::Stopped;
            }
        } else if !proposal.is_pending() {
            // A shift that was set by hand has sums too, which the project is to keep.
            for row in proposal.rows.iter().filter(|row| row.track.adjustment.is_locked()) {
                if let Some(sums) = sums.get(&row.track.id) {
                    row.track.member.keep_sums(sums.kept());
                }
            }
        }
        lock(&self.report).sums = sums;
        job
    }

    fn publish(&self, tracks: &[MemberSnapshot]) -> io::Result<Option<JudgeJob>> {
        let mut work = lock(&self.work);
        let Some(work) = &mut *work else { return Ok(None) };
        work.ask(tracks);
        let verdict = lock(&self.report).verdict.clone().filter(|_| work.question.is_some());
        let job = if work.is_due(verdict.as_deref()) { work.start_job(tracks)? } else { None };
        let is_covered = verdict.as_ref().is_some_and(|verdict| work.is_covered_by(verdict));
        let mut report = lock(&self.report);
        report.playback = work.capture.playback();
        report.kept_s = work.capture.progress().kept_s;
        report.rate = work.capture.rate();
        report.rates = work.capture.timelines().map(|(id, timeline)| (id, timeline.rate)).collect();
        report.is_complete = work.capture.is_closed() && (is_covered || !work.can_be_judged());
        report.verdict = verdict;
        Ok(job)
    }

    pub fn judge(&self, job: JudgeJob) {
        match catch_unwind(AssertUnwindSafe(|| job.run())) {
            Ok(Ok(verdict)) => self.take(Some(verdict)),
            Ok(Err(error)) if error.kind() == io::ErrorKind::Interrupted => self.take(None),
            Ok(Err(error)) => self.end(ListeningState::Failed(storage_failure(&error))),
            Err(_) => self.end(ListeningState::Failed("An internal error stopped it.".into())),
        }
    }

    /// A verdict on an earlier question is dropped.
    fn take(&self, verdict: Option<Verdict>) {
        let mut work = lock(&self.work);
        let Some(work) = &mut *work else { return };
        work.running = None;
        if let Some(mut verdict) = verdict.filter(|own| work.question.as_ref() == Some(&own.question)) {
            work.earlier.compare(&mut verdict);
            lock(&self.report).verdict = Some(Arc::new(verdict));
        }
    }
}

/// For every row that has evidence. Those in `known` that still hold are not worked out again.
fn sums_of(proposal: &Proposal, known: &BTreeMap<u64, Arc<Sums>>) -> BTreeMap<u64, Arc<Sums>> {
    let mut all = BTreeMap::new();
    for row in &proposal.rows {
        let Some(evidence) = row.finding.and_then(|finding| finding.evidence.as_ref()) else { continue };
        let shift = proposal.shift(row);
        let held = known.get(&row.track.id).filter(|own| Arc::ptr_eq(&own.evidence, evidence) && own.shift == shift);
        all.insert(row.track.id, held.cloned().unwrap_or_else(|| Arc::new(Sums::new(evidence.clone(), shift))));
    }
    all
}
