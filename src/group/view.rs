//! A group as its user sees it, and what they can do to it.

use super::hearing::Hearing;
use super::judge::Finding;
use super::{ENOUGH_S, Group, MOST_TRACKS, Member, Placement, Setting};
use equidist_core::alignment::{Evidence, Hint, Role, SkipReason};
use equidist_core::units::{Offset, SampleRate};
use std::sync::Arc;

/// With fewer, one odd hit can set a shift.
const SURE_HITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Idle,
    /// It listens, and no position that can be trusted is coming.
    Waiting,
    Listening,
    Judging,
    /// There is a result to apply.
    Proposed,
    Applied,
    NoOverheads,
    TooLittle,
    Failed,
}

/// What one track lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Need {
    Nothing,
    Audio,
    /// The group's rate.
    Rate(SampleRate),
    Seconds(f64),
    Hits(usize),
    /// It would have to be made earlier.
    Latency,
}

#[derive(Clone)]
pub struct Track {
    pub id: u64,
    pub is_own: bool,
    /// What the user has typed, and what it is called without that.
    pub names: [String; 2],
    pub setting: Setting,
    pub rate: Option<SampleRate>,
    pub found: Option<(Role, Option<SkipReason>)>,
    /// What Apply would set, or else what is set.
    pub placement: Placement,
    /// The same, against what it is aligned to.
    pub shift: Offset,
    pub evidence: Option<Arc<Evidence>>,
    pub need: Need,
}

impl Track {
    pub fn name(&self) -> &str {
        &self.names[usize::from(self.names[0].trim().is_empty())]
    }

    pub fn sums_db(&self) -> Option<[f32; 2]> {
        self.evidence.as_ref().map(|evidence| evidence.sums_db(&self.shift.into()))
    }
}

#[derive(Clone)]
pub struct View {
    /// None against a sidechain.
    pub group: Option<u8>,
    pub phase: Phase,
    pub heard_s: f64,
    pub can_apply: bool,
    pub tracks: Vec<Track>,
    /// How many more are in the group than it can hold.
    pub left_out: usize,
}

#[derive(Clone, Debug)]
pub enum Edit {
    Name(String),
    Role(Option<Hint>),
    Place(Placement),
    /// Back to what was measured, or to nothing.
    Reset,
}

impl Hearing {
    fn finding(&self, id: u64) -> Option<&Finding> {
        self.verdict.as_ref()?.as_ref().ok()?.get(&id)
    }

    fn measured(&self, id: u64) -> Option<Placement> {
        Some(self.finding(id)?.placement).filter(|placement| placement.delay.ms >= 0.0)
    }

    fn proposed(&self, id: u64) -> Option<Placement> {
        self.edits.get(&id).copied().or(self.measured(id)).filter(|_| self.is_pending)
    }

    fn need(&self, id: u64) -> Need {
        let Some(timeline) = self.lanes.get(&id).map(|lane| &lane.timeline).filter(|own| !own.pages.is_empty()) else {
            return Need::Audio;
        };
        let hits =
            |finding: &Finding| finding.row.hits.or((finding.row.skip == Some(SkipReason::DrumNotPlayed)).then_some(0));
        match (self.rate().filter(|&rate| rate != timeline.rate), self.finding(id)) {
            (Some(rate), _) => Need::Rate(rate),
            (_, Some(finding)) if finding.placement.delay.ms < 0.0 => Need::Latency,
            (_, Some(finding)) => hits(finding)
                .filter(|&hits| hits < SURE_HITS)
                .map_or(Need::Nothing, |hits| Need::Hits(SURE_HITS - hits)),
            _ if self.is_listening && self.heard_s() < ENOUGH_S => Need::Seconds(ENOUGH_S - self.heard_s()),
            _ => Need::Nothing,
        }
    }

    fn phase(&self, is_due: bool) -> Phase {
        match &self.verdict {
            _ if self.has_failed => Phase::Failed,
            _ if self.is_listening && self.is_playing() => Phase::Listening,
            _ if self.is_listening => Phase::Waiting,
            _ if self.is_judging || is_due => Phase::Judging,
            Some(Ok(_)) if self.is_pending => Phase::Proposed,
            Some(Ok(_)) => Phase::Applied,
            Some(Err(_)) => Phase::NoOverheads,
            None => Phase::TooLittle,
        }
    }
}

impl Group {
    pub fn view(&self) -> View {
        let left_out = self.members().len().saturating_sub(MOST_TRACKS);
        self.with_hearing(|hearing, members| {
            let hearing = hearing.as_deref();
            let placement = |(id, member): &(u64, Arc<dyn Member>)| {
                hearing.and_then(|hearing| hearing.proposed(*id)).unwrap_or(member.setting().placement)
            };
            let track = |(own, number): (&(u64, Arc<dyn Member>), usize)| {
                let ((id, member), finding) = (own, hearing.and_then(|hearing| hearing.finding(own.0)));
                let target = members.iter().find(|other| Some(other.0) == finding.and_then(|finding| finding.target));
                let wait = Offset { delay: target.map(placement).unwrap_or_default().delay, ..Offset::default() };
                let [typed, given] = member.names();
                Track {
                    id: *id,
                    is_own: *id == self.id,
                    names: [typed, if given.is_empty() { format!("Track {number}") } else { given }],
                    setting: member.setting(),
                    rate: member.tap().rate(),
                    found: finding.map(|finding| (finding.row.role, finding.row.skip)),
                    placement: placement(own),
                    shift: placement(own).offset().less(wait),
                    evidence: finding.and_then(|finding| finding.evidence.clone()),
                    need: hearing.map_or(Need::Nothing, |hearing| hearing.need(*id)),
                }
            };
            let phase = hearing.map_or(Phase::Idle, |hearing| hearing.phase(hearing.is_due(members)));
            let proposes = hearing.is_some_and(|hearing| members.iter().any(|(id, _)| hearing.proposed(*id).is_some()));
            View {
                group: members.first().and_then(|(_, member)| member.setting().group),
                phase,
                heard_s: hearing.map_or(0.0, Hearing::heard_s),
                can_apply: proposes && phase != Phase::Judging,
                tracks: members.iter().zip(1..).map(track).collect(),
                left_out,
            }
        })
    }

    pub fn stop(&self) {
        self.with_hearing(|hearing, _| hearing.into_iter().for_each(Hearing::stop));
    }

    /// Sets what the view shows, on every track that was heard, and ends the listening.
    pub fn apply(&self) {
        let changes = self.with_hearing(|hearing, members| {
            let hearing = hearing?;
            let change = |(id, member): &(u64, Arc<dyn Member>)| Some((member.clone(), hearing.proposed(*id)?));
            let changes: Vec<_> = members.iter().filter_map(change).collect();
            hearing.settle(members);
            Some(changes)
        });
        for (member, placement) in changes.into_iter().flatten() {
            member.change(Setting { placement, is_on: true, ..member.setting() });
        }
    }

    /// Switches the whole group between before and after.
    pub fn switch(&self, is_on: bool) {
        self.members().iter().for_each(|(_, member)| member.change(Setting { is_on, ..member.setting() }));
    }

    /// While a result waits to be applied, a placement corrects that. Otherwise it is heard at once.
    pub fn edit(&self, id: u64, edit: Edit) {
        let Some((_, member)) = self.members().into_iter().find(|member| member.0 == id) else { return };
        let wanted = match edit {
            Edit::Name(name) => return member.rename(&name),
            Edit::Role(role) => return member.change(Setting { role, ..member.setting() }),
            Edit::Place(placement) => Some(placement),
            Edit::Reset => None,
        };
        let at_once = self.with_hearing(|hearing, _| match (hearing, wanted) {
            (Some(hearing), Some(placement)) if hearing.is_pending => hearing.edits.insert(id, placement).and(None),
            (Some(hearing), None) if hearing.is_pending => hearing.edits.remove(&id).and(None),
            (hearing, _) => Some(wanted.or(hearing.and_then(|hearing| hearing.measured(id))).unwrap_or_default()),
        });
        at_once.into_iter().for_each(|placement| member.change(Setting { placement, ..member.setting() }));
    }
}
