//! A group as its user sees it. It is made from what the worker has published, and no audio is touched for it.

use super::capture::Playback;
use super::history::Travel;
use super::hub::Group;
use super::listener::{GroupReport, ListeningState};
use super::member::Setting;
use super::placement::Placement;
use super::proposal::{Proposal, ProposedRow, Standing};
use super::record::{GroupOptions, Section, Summary};
use super::roll::options_of;
use super::sums::Sums;
use super::verdict::Steadiness;
use super::{ENOUGH_S, SHORTEST_S};
use equidist_core::units::{Offset, SampleRate};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    /// Nothing has been heard.
    Idle,
    /// It listens, and the host is not playing.
    Waiting,
    /// It listens, and the host's position cannot be trusted.
    Unsteady,
    Listening,
    Judging,
    /// There is a result to apply.
    Proposed,
    /// The result has been applied, or changes nothing.
    Applied,
    NoOverheads,
    TooLittle,
    Failed(String),
}

impl Phase {
    pub fn is_listening(&self) -> bool {
        matches!(self, Self::Waiting | Self::Unsteady | Self::Listening)
    }

    fn of(report: &GroupReport, is_pending: bool) -> Self {
        match (&report.state, &report.verdict) {
            (ListeningState::Ended, _) => Self::Idle,
            (ListeningState::Failed(cause), _) => Self::Failed(cause.clone()),
            (ListeningState::Listening, _) => match report.playback {
                Playback::Stopped => Self::Waiting,
                Playback::Unsteady => Self::Unsteady,
                Playback::Repeating | Playback::Advancing => Self::Listening,
            },
            (ListeningState::Applying, _) => Self::Judging,
            (ListeningState::Stopped, _) if !report.is_complete => Self::Judging,
            (ListeningState::Stopped, None) => Self::TooLittle,
            (ListeningState::Stopped, Some(verdict)) if verdict.lacks_overheads => Self::NoOverheads,
            (ListeningState::Stopped, Some(_)) if is_pending => Self::Proposed,
            (ListeningState::Stopped, Some(_)) => Self::Applied,
        }
    }
}

/// What one track lacks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TrackNeed {
    Nothing,
    Audio,
    /// The group's rate.
    Rate(SampleRate),
    Seconds(f64),
    Hits(usize),
    /// It has been measured once, and no second answer has confirmed that.
    Confirmation,
    /// Its answer has changed with more audio, to this shift.
    Steadiness(Offset),
    /// It would have to be made earlier.
    Latency,
}

impl TrackNeed {
    fn of(row: &ProposedRow, report: &GroupReport) -> Self {
        let Some(&rate) = report.rates.get(&row.track.id) else { return Self::Audio };
        if let Some(usual) = report.rate.filter(|&usual| usual != rate) {
            return Self::Rate(usual);
        }
        let Some(finding) = row.finding else {
            let is_early = report.state == ListeningState::Listening && report.kept_s < ENOUGH_S;
            return if is_early { Self::Seconds(ENOUGH_S - report.kept_s) } else { Self::Nothing };
        };
        match finding.steadiness {
            _ if row.standing == Standing::OutOfReach => Self::Latency,
            _ if finding.lacking_hits() > 0 => Self::Hits(finding.lacking_hits()),
            Steadiness::Changing => Self::Steadiness(finding.shift.offset()),
            Steadiness::Unconfirmed if finding.is_measured() => Self::Confirmation,
            Steadiness::Unconfirmed | Steadiness::Settled => Self::Nothing,
        }
    }
}

#[derive(Clone)]
pub struct TrackView {
    pub id: u64,
    pub is_own: bool,
    pub name: String,
    /// What the user has typed, and what it is called without that.
    pub typed_name: String,
    pub given_name: String,
    pub setting: Setting,
    pub rate: Option<SampleRate>,
    /// As it was found just now, or when it was last applied.
    pub summary: Option<Summary>,
    /// What it has after Apply, and the same against what it is aligned to.
    pub placement: Placement,
    pub shift: Offset,
    pub corrects_phase: bool,
    pub is_pending: bool,
    pub is_locked: bool,
    /// Whether the audio that has been heard gave its shift.
    pub is_measured: bool,
    /// Whether it has a shift from earlier audio, which the present audio is no ground to change.
    pub is_kept: bool,
    pub is_implausible: bool,
    pub has_next_best: bool,
    pub sums: Option<Arc<Sums>>,
    /// Before and after. A reopened project has these, and no `sums`.
    pub sums_db: Option<[f32; 2]>,
    pub need: TrackNeed,
}

impl TrackView {
    fn of(row: &ProposedRow, proposal: &Proposal, report: Option<&GroupReport>, own_id: u64) -> Self {
        let track = row.track;
        let shift = proposal.shift(row).offset;
        let sums = report.and_then(|report| report.sums.get(&track.id)).cloned();
        let kept_db = track.adjustment.record.sums.and_then(|kept| kept.db_at(shift));
        let is_found = row.standing == Standing::Found;
        Self {
            id: track.id,
            is_own: track.id == own_id,
            name: track.name().into(),
            typed_name: track.adjustment.typed_name.clone(),
            given_name: track.given_name.clone(),
            setting: track.setting,
            rate: track.member.tap().rate(),
            summary: row.summary().cloned(),
            placement: row.after.placement,
            shift,
            corrects_phase: row.after.record.phase.is_some(),
            is_pending: row.changes_the_sound(),
            is_locked: row.standing == Standing::Locked,
            is_measured: row.finding.is_some_and(|finding| finding.is_measured()),
            is_kept: !is_found && row.finding.is_some() && shift != Offset::default(),
            is_implausible: is_found && row.finding.is_some_and(|finding| finding.is_implausible),
            has_next_best: row.finding.is_some_and(|finding| !finding.next_best.is_empty()),
            sums_db: sums.as_ref().map(|sums| sums.db).or(kept_db),
            sums,
            need: report.filter(|own| own.kept_s > 0.0).map_or(TrackNeed::Nothing, |report| TrackNeed::of(row, report)),
        }
    }

    pub fn section(&self) -> Option<&Section> {
        self.summary.as_ref()?.section.as_ref()
    }

    pub fn is_reference(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| summary.is_reference)
    }
}

#[derive(Clone)]
pub struct GroupView {
    /// None against a sidechain.
    pub group: Option<u8>,
    pub phase: Phase,
    pub options: GroupOptions,
    pub heard_s: f64,
    /// Whether Apply is known to change something, and whether it might.
    pub is_pending: bool,
    pub can_apply: bool,
    /// Whether any track has been given a shift, or found to need none.
    pub is_applied: bool,
    /// Whether the shifts are heard.
    pub is_on: bool,
    pub can_undo: bool,
    pub can_redo: bool,
    pub tracks: Vec<TrackView>,
    /// How many more are in the group than it can hold.
    pub left_out: usize,
}

impl GroupView {
    /// The tracks by section, in the order of each one's first track. Those of no section come last.
    pub fn sections(&self) -> Vec<(Option<&Section>, Vec<&TrackView>)> {
        let mut sections: Vec<(Option<&Section>, Vec<&TrackView>)> = Vec::new();
        for track in &self.tracks {
            match sections.iter_mut().find(|(section, _)| *section == track.section()) {
                Some((_, tracks)) => tracks.push(track),
                None => sections.push((track.section(), vec![track])),
            }
        }
        sections.sort_by_key(|(section, _)| section.is_none());
        sections
    }
}

/// An instance that could be in the group.
pub struct ListedInstance {
    pub id: u64,
    pub name: String,
    pub is_own: bool,
    pub is_included: bool,
    pub group: Option<u8>,
}

impl Group {
    pub fn view(&self) -> GroupView {
        let key = self.key();
        let (tracks, left_out) = self.roll().tracks_and_rest(key);
        let report = self.report();
        let proposal = Proposal::new(&tracks, report.as_ref().and_then(|report| report.verdict.as_deref()));
        let is_pending = proposal.is_pending();
        let phase = report.as_ref().map_or(Phase::Idle, |report| Phase::of(report, is_pending));
        let heard_s = report.as_ref().map_or(0.0, |report| report.kept_s);
        let is_applying = report.as_ref().is_some_and(|report| report.state == ListeningState::Applying);
        let may_change = phase.is_listening() || matches!(phase, Phase::Judging | Phase::Proposed);
        let is_set = |row: &ProposedRow| {
            let set = &row.track.adjustment;
            set.placement != Placement::default()
                || set.record.summary.as_ref().is_some_and(|own| own.section.is_some())
        };
        let [can_undo, can_redo] =
            [Travel::Undo, Travel::Redo].map(|way| self.roll().with_history(key, |history| history.can_go(way)));
        GroupView {
            group: tracks.first().and_then(|track| track.setting.group),
            options: options_of(&tracks),
            heard_s,
            is_pending,
            can_apply: may_change && !is_applying && heard_s >= SHORTEST_S,
            is_applied: proposal.rows.iter().any(is_set),
            is_on: tracks.iter().any(|track| track.setting.is_on),
            can_undo,
            can_redo,
            tracks: proposal.rows.iter().map(|row| TrackView::of(row, &proposal, report.as_ref(), self.id)).collect(),
            left_out,
            phase,
        }
    }

    /// Every Equidist in the process.
    pub fn candidates(&self) -> Vec<ListedInstance> {
        let group = Some(self.group_to_join());
        let everyone = self.roll().everyone();
        let candidates = everyone.iter().map(|track| ListedInstance {
            id: track.id,
            name: track.name().into(),
            is_own: track.id == self.id,
            is_included: track.setting.group == group,
            group: track.setting.group,
        });
        candidates.collect()
    }
}
