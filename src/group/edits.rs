//! What the user can do to a group and its tracks. Every edit is heard at once, and can be undone.

use super::history::{Gesture, Travel, UndoStep};
use super::hub::Group;
use super::member::Setting;
use super::placement::{Placement, SAME_DELAY_MS, shortest_wait_ms};
use super::proposal::{Proposal, ProposedRow, Standing};
use super::record::GroupOptions;
use super::roll::Key;
use super::verdict::Finding;
use equidist_core::alignment::{Hint, Role};
use equidist_core::units::{Delay, Offset};

#[derive(Clone, Debug)]
pub enum Edit {
    Name(String),
    Role(Option<Hint>),
    /// Sets it by hand, which locks it.
    Place(Placement),
    /// The same, while the delay is still being dragged.
    Drag(Placement),
    /// The drag or the typing is over.
    Finish,
    /// Lets the next Apply change it.
    Unlock,
    /// Back to what was measured, or to no shift.
    Reset,
    /// On to the next of the shifts at which the sum peaks, and in the end back to the measured one.
    NextBest,
}

/// A row's edit, with what it asks of the others in its section.
struct Editing<'a> {
    proposal: &'a Proposal<'a>,
    row: &'a ProposedRow<'a>,
}

impl Editing<'_> {
    /// The reference's delay as it is, and as the table shows it.
    fn waits_ms(&self) -> [f64; 2] {
        let Some(reference) = self.proposal.reference_of(self.row) else { return [0.0; 2] };
        [reference.track.setting.placement.delay.ms, reference.after.placement.delay.ms]
    }

    fn others(&self) -> impl Iterator<Item = &ProposedRow<'_>> {
        self.proposal.section_of(self.row).filter(|other| other.track.id != self.row.track.id)
    }

    /// Moves the rest of the section as one, until its reference has that delay. None if one of them cannot move.
    fn with_wait(&self, wait_ms: f64) -> Option<UndoStep> {
        let by_ms = wait_ms - self.waits_ms()[0];
        if by_ms.abs() < SAME_DELAY_MS {
            return Some(UndoStep::new());
        }
        self.proposal.reference_of(self.row)?;
        let moved = |other: &ProposedRow| {
            let mut after = other.track.adjustment.clone();
            after.place(after.placement.later_by(by_ms).filter(|_| other.standing != Standing::Locked)?);
            Some((other.track.id, after))
        };
        self.others().map(moved).collect()
    }

    /// The value was chosen beside the delay that the table shows for the reference, so that is set with it.
    fn by_hand(&self, placement: Placement) -> UndoStep {
        let mut after = self.row.track.adjustment.clone();
        after.place_by_hand(placement);
        let is_reference = self.row.summary().is_some_and(|summary| summary.is_reference);
        let mut step =
            if is_reference { UndoStep::new() } else { self.with_wait(self.waits_ms()[1]).unwrap_or_default() };
        step.push((self.row.track.id, after));
        step
    }

    /// Gives it a shift against its reference, for which the others may have to wait longer.
    fn shifted(&self, shift: Placement, measured: Option<&Finding>) -> Option<UndoStep> {
        let present_ms = self.waits_ms()[0];
        let wait_ms = match shift.later_by(present_ms) {
            Some(_) => present_ms,
            None => shortest_wait_ms([shift.delay].into_iter(), self.row.track.member.tap().rate()?),
        };
        let mut after = self.row.track.adjustment.clone();
        let placement = shift.later_by(wait_ms)?;
        if let Some(finding) = measured {
            after.place(placement);
            after.record.phase = finding.phase.clone();
            after.record.summary = Some(finding.summary.clone());
        } else {
            after.place_by_hand(placement);
        }
        let mut step = self.with_wait(wait_ms)?;
        step.push((self.row.track.id, after));
        Some(step)
    }

    fn reset(&self) -> UndoStep {
        let measured = self.row.finding.filter(|finding| finding.is_measured());
        measured.and_then(|finding| self.shifted(finding.shift, Some(finding))).unwrap_or_else(|| {
            let mut after = self.row.track.adjustment.clone();
            let is_reference = self.row.summary().is_some_and(|summary| summary.is_reference);
            let wait_ms = if is_reference { after.record.applied.delay.ms } else { self.waits_ms()[0] };
            after.place(Placement { delay: Delay { ms: wait_ms }, ..Placement::default() });
            after.record.phase = None;
            vec![(self.row.track.id, after)]
        })
    }

    fn next_best(&self) -> UndoStep {
        let Some(finding) = self.row.finding else { return UndoStep::new() };
        let shown = self.proposal.shift(self.row).offset;
        let passed = finding.next_best.iter().position(|own| own.is_same_place(shown)).map_or(0, |place| place + 1);
        let step_to = |offset: &Offset| {
            let is_as_measured = offset.polarity == finding.shift.offset().polarity;
            let flip = if is_as_measured { finding.shift.flip } else { finding.shift.flip.opposite() };
            self.shifted(Placement { delay: offset.delay, flip }, None)
        };
        finding.next_best[passed..].iter().find_map(step_to).unwrap_or_else(|| self.reset())
    }
}

impl Group {
    pub fn edit(&self, id: u64, edit: Edit) {
        let key = self.key();
        let tracks = self.roll().tracks(key);
        let verdict = self.report().and_then(|report| report.verdict);
        let proposal = Proposal::new(&tracks, verdict.as_deref());
        let Some(row) = proposal.row(id) else { return };
        let editing = Editing { proposal: &proposal, row };
        let gesture = match edit {
            Edit::Name(_) => Some(Gesture::Typing(id)),
            Edit::Drag(_) => Some(Gesture::Dragging(id)),
            _ => None,
        };
        let mut after = row.track.adjustment.clone();
        let step = match edit {
            Edit::Name(name) => {
                after.typed_name = name;
                vec![(id, after)]
            }
            Edit::Role(role) => {
                after.role = role;
                vec![(id, after)]
            }
            Edit::Unlock => {
                after.place(after.placement);
                vec![(id, after)]
            }
            Edit::Place(placement) | Edit::Drag(placement) => editing.by_hand(placement),
            Edit::Reset => editing.reset(),
            Edit::NextBest => editing.next_best(),
            Edit::Finish => {
                self.roll().with_history(key, |history| history.end_gesture());
                return row.track.member.change(row.track.setting);
            }
        };
        self.roll().commit(key, &tracks, step, gesture);
    }

    pub fn choose(&self, options: GroupOptions) {
        let key = self.key();
        let tracks = self.roll().tracks(key);
        let mut step: UndoStep = tracks.iter().map(|track| (track.id, track.adjustment.clone())).collect();
        for (_, after) in &mut step {
            after.record.options = options;
        }
        self.roll().commit(key, &tracks, step, None);
    }

    pub fn undo(&self) {
        self.roll().retrace(self.key(), Travel::Undo);
    }

    pub fn redo(&self) {
        self.roll().retrace(self.key(), Travel::Redo);
    }

    /// Switches the whole group between before and after.
    pub fn switch(&self, is_on: bool) {
        self.roll().switch(self.key(), is_on);
    }

    /// Mutes all but one track and what it is aligned to, or with None unmutes them. A solo that is not renewed ends
    /// within two seconds.
    pub fn solo(&self, id: Option<u64>) {
        let tracks = self.roll().tracks(self.key());
        let verdict = self.report().and_then(|report| report.verdict);
        let proposal = Proposal::new(&tracks, verdict.as_deref());
        let soloed = id.and_then(|id| proposal.row(id));
        for row in &proposal.rows {
            let is_a_target = row.summary().is_some_and(|own| {
                own.is_reference || matches!(own.role, Role::Overhead | Role::Main | Role::Reference)
            });
            let is_heard = |soloed: &ProposedRow| {
                row.track.id == soloed.track.id || is_a_target && row.section() == soloed.section()
            };
            row.track.member.tap().mute(soloed.is_some_and(|soloed| !is_heard(soloed)));
        }
    }

    /// This track's group, or else the first that is in use, or else A.
    pub(super) fn group_to_join(&self) -> u8 {
        match self.key() {
            Key::Group(group) => group,
            Key::Alone(_) => self.roll().everyone().iter().filter_map(|own| own.setting.group).min().unwrap_or(0),
        }
    }

    /// Puts a track into the group, or takes it out. Its shift stays as it is.
    pub fn include(&self, id: u64, is_included: bool) {
        let group = is_included.then(|| self.group_to_join());
        if let Some(track) = self.roll().everyone().iter().find(|track| track.id == id) {
            track.member.change(Setting { group, ..track.setting });
        }
    }

    /// Adds every track that is in no group.
    pub fn add_all(&self) {
        let group = Some(self.group_to_join());
        for track in self.roll().everyone().iter().filter(|track| track.setting.group.is_none()) {
            track.member.change(Setting { group, ..track.setting });
        }
    }
}
