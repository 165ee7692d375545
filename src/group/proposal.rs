//! What Apply would set. It changes only what has been measured for sure, and never what was set by hand.

use super::history::{Adjustment, UndoStep};
use super::placement::{Placement, SAME_DELAY_MS, shortest_wait_ms};
use super::record::{KeptSums, Section, Summary};
use super::roll::MemberSnapshot;
use super::verdict::{Finding, Verdict};
use equidist_core::alignment::{Hint, Shift, SkipReason};
use equidist_core::units::{Delay, Offset};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    /// It gets the shift that was found.
    Found,
    /// It keeps its shift against the reference.
    Kept,
    /// It keeps its delay.
    Locked,
    /// It keeps its shift, since the one that was found would have it earlier than it can be.
    OutOfReach,
}

pub struct ProposedRow<'a> {
    pub track: &'a MemberSnapshot,
    pub finding: Option<&'a Finding>,
    pub standing: Standing,
    /// What it has after Apply.
    pub after: Adjustment,
}

impl<'a> ProposedRow<'a> {
    fn new(track: &'a MemberSnapshot, finding: Option<&'a Finding>) -> Self {
        let standing = match finding {
            _ if track.adjustment.is_locked() => Standing::Locked,
            Some(finding) if finding.is_sure() || stays_by_its_role(track, finding) => Standing::Found,
            _ => Standing::Kept,
        };
        let mut after = track.adjustment.clone();
        // A poor passage must not unname a track that a better one has named.
        let is_better_known = standing != Standing::Found && after.record.summary.as_ref().is_some_and(was_placed);
        if let Some(finding) = finding.filter(|finding| !is_better_known || finding.is_sure()) {
            after.record.summary = Some(finding.summary.clone());
        }
        Self { track, finding, standing, after }
    }

    pub fn summary(&self) -> Option<&Summary> {
        self.after.record.summary.as_ref()
    }

    pub fn section(&self) -> Option<&Section> {
        self.summary()?.section.as_ref()
    }

    pub fn changes_the_sound(&self) -> bool {
        let before = &self.track.adjustment;
        !self.after.placement.is_same(before.placement) || self.after.record.phase != before.record.phase
    }
}

/// Whether it was given a shift of its own, or others were brought to it.
fn was_placed(summary: &Summary) -> bool {
    summary.skip.is_none_or(|skip| matches!(skip, SkipReason::InStep | SkipReason::AsSaved)) || summary.is_reference
}

/// Whether it has no shift because of what it is, as a room has, and not for want of a measurement.
fn stays_by_its_role(track: &MemberSnapshot, finding: &Finding) -> bool {
    let remembered = track.adjustment.record.summary.as_ref();
    match finding.summary.skip {
        Some(SkipReason::Skipped) => true,
        Some(SkipReason::Reference | SkipReason::WithReference | SkipReason::Room | SkipReason::Copy) => {
            let is_told = track.setting.role.is_some();
            remembered.is_none_or(|own| own.role == finding.summary.role || !was_placed(own) || is_told)
        }
        _ => track.setting.role == Some(Hint::Other),
    }
}

pub struct Proposal<'a> {
    pub rows: Vec<ProposedRow<'a>>,
}

impl<'a> Proposal<'a> {
    pub fn new(tracks: &'a [MemberSnapshot], verdict: Option<&'a Verdict>) -> Self {
        let finding_of = |track: &MemberSnapshot| verdict?.findings.get(&track.id);
        let mut proposal =
            Self { rows: tracks.iter().map(|track| ProposedRow::new(track, finding_of(track))).collect() };
        let Some(verdict) = verdict else { return proposal };
        let waits_ms: Vec<[f64; 2]> = proposal.rows.iter().map(|row| proposal.waits_ms(row, verdict)).collect();
        for (row, [present_ms, wait_ms]) in proposal.rows.iter_mut().zip(waits_ms) {
            if let (Standing::Found, Some(finding)) = (row.standing, row.finding) {
                if let Some(placement) = finding.shift.later_by(wait_ms) {
                    row.after.place(placement);
                    row.after.record.phase = finding.phase.clone();
                    continue;
                }
                row.standing = Standing::OutOfReach;
            }
            let before = &row.track.adjustment;
            let is_new = before.record.summary.is_none() && before.placement == Placement::default();
            let moved = before.placement.later_by(if is_new { wait_ms } else { wait_ms - present_ms });
            if let Some(placement) = moved.filter(|_| row.standing != Standing::Locked) {
                row.after.place(placement);
            }
        }
        proposal
    }

    pub fn row(&self, id: u64) -> Option<&ProposedRow<'a>> {
        self.rows.iter().find(|row| row.track.id == id)
    }

    /// The rows of its section, with itself.
    pub fn section_of(&self, row: &ProposedRow) -> impl Iterator<Item = &ProposedRow<'a>> + Clone {
        self.rows.iter().filter(move |other| row.section().is_some() && other.section() == row.section())
    }

    pub fn reference_of(&self, row: &ProposedRow) -> Option<&ProposedRow<'a>> {
        // A reference that a poor passage has chosen is still remembered as a track of another section.
        let is_found_so = |other: &&ProposedRow| {
            other.finding.is_some_and(|own| own.summary.is_reference && own.summary.section.as_ref() == row.section())
        };
        let is_remembered_so = |other: &&ProposedRow| other.summary().is_some_and(|own| own.is_reference);
        self.rows.iter().find(is_found_so).or_else(|| self.section_of(row).find(is_remembered_so))
    }

    /// How long the reference of the row's section is delayed now, and how long it is to be.
    fn waits_ms(&self, row: &ProposedRow, verdict: &Verdict) -> [f64; 2] {
        let is_left_out = row.summary().is_some_and(|own| own.skip == Some(SkipReason::Skipped));
        let Some(reference) = self.reference_of(row).filter(|_| !is_left_out) else { return [0.0; 2] };
        let found_ms =
            |row: &ProposedRow| row.finding.filter(|_| row.standing == Standing::Found).map(|own| own.shift.delay);
        let present_ms = reference.track.setting.placement.delay.ms;
        let section = self.section_of(row);
        let is_anchored = section.clone().any(|own| own.standing == Standing::Locked) || found_ms(reference).is_none();
        if is_anchored {
            return [present_ms; 2];
        }
        let needed_ms = shortest_wait_ms(section.clone().filter_map(found_ms), verdict.question.rate);
        let has_its_own_shift = |own: &ProposedRow| {
            let before = &own.track.adjustment;
            before.record.summary.is_some() && (before.placement.delay.ms - present_ms).abs() > SAME_DELAY_MS
        };
        let keeps_any = section.filter(|own| own.standing == Standing::Kept).any(has_its_own_shift);
        [present_ms, if keeps_any { needed_ms.max(present_ms) } else { needed_ms }]
    }

    /// The row after Apply, against its reference as that was recorded. The evidence is in those terms.
    pub fn shift(&self, row: &ProposedRow) -> Shift {
        let wait_ms = self.reference_of(row).map_or(0.0, |reference| reference.after.placement.delay.ms);
        let offset = row.after.placement.offset().less(Offset { delay: Delay { ms: wait_ms }, ..Offset::default() });
        // A hair is rounding, and the sum with no shift is known exactly.
        let delay = if offset.delay.ms.abs() < SAME_DELAY_MS { Delay::default() } else { offset.delay };
        Shift { offset: Offset { delay, ..offset }, phase: row.after.record.phase.clone() }
    }

    pub fn is_pending(&self) -> bool {
        let is_unnamed = |row: &ProposedRow| row.track.adjustment.record.summary.is_none() && row.section().is_some();
        self.rows.iter().any(|row| row.changes_the_sound() || is_unnamed(row))
    }

    /// `sums_of` gives a track's sums after Apply, where they are known.
    pub fn step(&self, sums_of: impl Fn(u64) -> Option<KeptSums>) -> UndoStep {
        let adjusted = |row: &ProposedRow| {
            let mut after = row.after.clone();
            after.record.sums = sums_of(row.track.id).or(after.record.sums);
            if !row.changes_the_sound() {
                after.placement = row.track.adjustment.placement;
                after.record.applied = row.track.adjustment.record.applied;
            }
            (row.track.id, after)
        };
        self.rows.iter().map(adjusted).collect()
    }
}
