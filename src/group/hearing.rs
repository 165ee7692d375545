//! One press of Listen: what each member has sent since, and what came of it. It is plain, and has no thread.

use super::judge::{Entry, Job, Verdict};
use super::timeline::Timeline;
use super::{ENOUGH_S, LONGEST_S, Member, Placement, Tap};
use equidist_core::alignment::Hint;
use equidist_core::units::SampleRate;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// Less than this has nothing to say.
const SHORTEST_S: f64 = 1.0;
/// While it listens on, the result is worked out again after this much more.
const REFRESH_S: f64 = 12.0;
/// Longer than any host leaves between two blocks.
const STOPPED_AFTER: Duration = Duration::from_secs(2);

/// The members in their order, each with its id.
pub type Members = [(u64, Arc<dyn Member>)];

pub struct Lane {
    tap: Tap,
    listening: u64,
    pub timeline: Timeline,
}

impl Drop for Lane {
    fn drop(&mut self) {
        self.tap.close(self.listening);
    }
}

/// What a verdict rests on: the seconds heard, and who was heard as what.
#[derive(Default, PartialEq)]
struct Basis(f64, Vec<(u64, String, Option<Hint>)>);

pub struct Hearing {
    is_against_a_sidechain: bool,
    pub is_listening: bool,
    pub lanes: BTreeMap<u64, Lane>,
    heard_at: Option<Instant>,
    /// Of the verdict, or of the job that is under way.
    basis: Basis,
    pub is_judging: bool,
    pub verdict: Option<Verdict>,
    /// Whether the verdict has still to be applied,
    pub is_pending: bool,
    /// and the user's corrections to it meanwhile.
    pub edits: BTreeMap<u64, Placement>,
    pub has_failed: bool,
    pub is_cancelled: Arc<AtomicBool>,
}

fn name_of(member: &dyn Member) -> String {
    member.names().into_iter().find(|name| !name.trim().is_empty()).unwrap_or_default()
}

impl Hearing {
    pub fn new(is_against_a_sidechain: bool) -> Self {
        let (lanes, heard_at, basis, verdict, edits, is_cancelled) = Default::default();
        let [is_judging, is_pending, has_failed] = [false; 3];
        Self {
            is_against_a_sidechain,
            is_listening: true,
            lanes,
            heard_at,
            basis,
            is_judging,
            verdict,
            is_pending,
            edits,
            has_failed,
            is_cancelled,
        }
    }

    /// Takes in what has been sent. A member that has left, or has changed its rate, loses what it had sent.
    pub fn collect(&mut self, members: &Members) {
        let rate_of = |id: u64| members.iter().find(|member| member.0 == id).and_then(|member| member.1.tap().rate());
        self.lanes.retain(|&id, lane| rate_of(id) == Some(lane.timeline.rate));
        if !self.is_listening {
            return;
        }
        for (id, member) in members {
            let (tap, Some(rate)) = (member.tap(), member.tap().rate()) else { continue };
            let new = || Lane { tap: tap.clone(), listening: tap.open(), timeline: Timeline::new(rate) };
            let lane = self.lanes.entry(*id).or_insert_with(new);
            tap.read(lane.listening, |position, frames| {
                self.heard_at = lane.timeline.hear(position, frames).then(Instant::now).or(self.heard_at);
            });
        }
        // A track that the host runs far ahead must not cut the others short.
        let mut heard_s: Vec<f64> =
            self.lanes.values().map(|lane| lane.timeline.heard_s()).filter(|own| *own > 0.0).collect();
        if equidist_core::math::median(&mut heard_s) >= LONGEST_S {
            self.stop();
        }
    }

    pub fn stop(&mut self) {
        self.is_listening = false;
        self.lanes.values().for_each(|lane| lane.tap.close(lane.listening));
    }

    pub fn is_playing(&self) -> bool {
        self.heard_at.is_some_and(|then| then.elapsed() < STOPPED_AFTER)
    }

    /// That of most of the members that have been heard.
    pub fn rate(&self) -> Option<SampleRate> {
        let rates = self.lanes.values().filter(|lane| !lane.timeline.pages.is_empty()).map(|lane| lane.timeline.rate);
        rates.clone().max_by_key(|&rate| rates.clone().filter(|&other| other == rate).count())
    }

    fn heard(&self) -> impl Iterator<Item = (u64, &Timeline)> + Clone {
        let (rate, timelines) = (self.rate(), self.lanes.iter().map(|(id, lane)| (*id, &lane.timeline)));
        timelines.filter(move |(_, timeline)| Some(timeline.rate) == rate && !timeline.pages.is_empty())
    }

    pub fn heard_s(&self) -> f64 {
        equidist_core::math::median(&mut self.heard().map(|(_, timeline)| timeline.heard_s()).collect::<Vec<_>>())
    }

    fn basis_now(&self, members: &Members) -> Basis {
        let heard = members.iter().filter(|(id, _)| self.heard().any(|(own, _)| own == *id));
        Basis(self.heard_s(), heard.map(|(id, member)| (*id, name_of(&**member), member.setting().role)).collect())
    }

    /// Whether more has been heard or said than the verdict takes account of.
    pub fn is_due(&self, members: &Members) -> bool {
        let (heard_s, Basis(judged_s, cast)) = (self.heard_s(), &self.basis);
        if heard_s < if self.is_listening { ENOUGH_S } else { SHORTEST_S } || self.has_failed {
            return false;
        }
        let Basis(_, now) = self.basis_now(members);
        // A name is changed letter by letter, and matters only by what it says.
        let said = |cast: &[(u64, String, Option<Hint>)]| {
            let names: Vec<&str> = cast.iter().map(|own| &own.1[..]).collect();
            let roles: Vec<_> = cast.iter().map(|own| (own.0, own.2)).collect();
            (equidist_core::alignment::hints(&names), equidist_core::alignment::pairs(&names), roles)
        };
        let has_more = heard_s - judged_s > if self.is_listening { REFRESH_S } else { 0.0 };
        now.len() + usize::from(self.is_against_a_sidechain) > 1 && (has_more || said(&now) != said(cast))
    }

    /// Whoever takes it must give its verdict to [`Self::take`].
    pub fn next_job(&mut self, members: &Members) -> Option<Job> {
        let rate = self.rate().filter(|_| !self.is_judging && self.is_due(members))?;
        (self.basis, self.is_judging) = (self.basis_now(members), true);
        let entry = |(id, name, role): &(u64, String, Option<Hint>)| {
            let timeline = &self.lanes[id].timeline;
            let channels = if self.is_against_a_sidechain || timeline.is_stereo() { 2 } else { 1 };
            Entry { id: *id, name: name.clone(), role: *role, channels, pages: timeline.pages.clone() }
        };
        let (entries, is_cancelled) = (self.basis.1.iter().map(entry).collect(), self.is_cancelled.clone());
        Some(Job { entries, rate, is_against_a_sidechain: self.is_against_a_sidechain, is_cancelled })
    }

    /// The verdict has been applied. What was heard after it does not call for another.
    pub fn settle(&mut self, members: &Members) {
        self.stop();
        (self.basis, self.is_pending, self.is_judging) = (self.basis_now(members), false, false);
        self.edits.clear();
    }

    /// None if the job has panicked, or was cancelled.
    pub fn take(&mut self, verdict: Option<Verdict>) {
        if !self.is_judging {
            return;
        }
        (self.is_judging, self.has_failed, self.is_pending) =
            (false, verdict.is_none(), matches!(verdict, Some(Ok(_))));
        self.verdict = verdict;
    }
}
