//! Aligns tracks of one source to a reference, by their sum over the whole take.

use super::comparison::{Comparison, is_within_reach};
use super::cross_spectrum::{CrossSpectrum, SEARCHED_S};
use super::phase_design::LOUDEST_BEFORE_A_NOTE_DB;
use super::tracks::{Tracks, shared_offset};
use super::{AllPass, Evidence, Note, Role, Row, Shift, SkipReason, Unsteadiness};
use crate::units::{Delay, Offset};

/// A drum goes by its attack. If it is parted from itself by more, it is heard as two strokes.
const STRUCK_SEARCHED_S: f64 = 0.0005;
/// Nobody hears less, so for less the attacks are not parted and the phase is not turned.
const WORTHWHILE_DB: f32 = 0.1;
/// Parted strokes are heard sooner than parted notes.
pub const WORTH_A_FLAM_DB: f32 = 0.3;
const TREBLE_HZ: f64 = 2000.0;

/// What was measured of a track, with nothing moved yet.
pub fn unmoved_row(comparison: &Comparison, tracks: &Tracks) -> Row {
    let [reference, track] = comparison.tracks;
    let is_linked = tracks.links.are_together(reference, track);
    let mut row = Row::untouched(if comparison.lag.is_some() { Role::SameSource } else { Role::Unrelated });
    if is_linked {
        row.leave(SkipReason::WithReference);
    } else if let Some(lag) = comparison.lag.filter(|lag| !is_within_reach(*lag)) {
        row.leave(SkipReason::TooLate(lag));
    }
    Row { evidence: comparison.evidence.clone(), unsteadiness: comparison.unsteadiness.clone(), ..row }
}

/// The shift that lines the attacks up, and the one that makes the fullest sum.
struct ShiftChoice<'a> {
    comparison: &'a Comparison,
    evidence: &'a Evidence,
    attack: Offset,
    fullest: Offset,
}

impl<'a> ShiftChoice<'a> {
    fn of(comparison: &'a Comparison) -> Option<Self> {
        let evidence = comparison.evidence.as_ref()?;
        let Evidence { spectrum, attack_shift, .. } = evidence;
        let drifts = matches!(comparison.unsteadiness, Some(Unsteadiness::Drift { .. }));
        let searched_s = if comparison.is_struck || drifts { STRUCK_SEARCHED_S } else { SEARCHED_S };
        Some(Self {
            comparison,
            evidence,
            attack: spectrum.polished(attack_shift.ms * spectrum.hz / 1000.0),
            fullest: spectrum.fullest(*attack_shift, searched_s),
        })
    }

    fn uncertainty(&self) -> Delay {
        let range = self.comparison.unsteadiness.as_ref().map(Unsteadiness::range).unwrap_or_default();
        Delay { ms: self.evidence.spectrum.uncertainty(self.fullest).ms.hypot(range.ms / 2.0) }
    }
}

/// Gives the compared tracks, which move as one, the shift that makes the fullest sum with their reference, and none
/// that makes a thinner one.
pub fn align_for_the_sum(link: &[&Comparison], tracks: &Tracks, rows: &mut [Row]) {
    let choices: Vec<ShiftChoice> = link.iter().copied().filter_map(ShiftChoice::of).collect();
    let Some(first) = choices.first() else { return };
    let shared =
        |of: fn(&ShiftChoice) -> Offset| shared_offset(&choices.iter().map(of).collect::<Vec<_>>(), link.len());
    let attack = shared(|choice| choice.attack);
    let fullest = shared(|choice| choice.fullest);
    let gain_db = |shift: &Shift| {
        let sums_db = choices.iter().map(|choice| choice.evidence.sums_db(shift));
        sums_db.map(|[before, after]| after - before).sum::<f32>() / choices.len() as f32
    };

    let mut rivals = vec![Shift::from(fullest)];
    for offset in [attack, attack.flipped(), fullest].into_iter().filter(|_| tracks.request.corrects_phase) {
        if let Some(phase) = AllPass::design(&first.evidence.spectrum, offset, LOUDEST_BEFORE_A_NOTE_DB) {
            rivals.push(Shift { offset, phase: Some(phase) });
        }
    }
    let is_drums = tracks.survey.has_several_drums(first.comparison.tracks);
    let worthwhile_db = if is_drums { WORTH_A_FLAM_DB } else { WORTHWHILE_DB };
    let mut shift = Shift::from(attack);
    for rival in rivals {
        if gain_db(&rival) > gain_db(&shift) + worthwhile_db {
            shift = rival;
        }
    }

    let uncertainty = Delay { ms: choices.iter().map(|choice| choice.uncertainty().ms).fold(0.0, f64::max) };
    let is_steady = choices.iter().all(|choice| choice.comparison.unsteadiness.is_none());
    let is_within_doubt =
        is_steady && shift.phase.is_none() && shift.offset.is_within(Offset::default(), uncertainty.ms);
    let gain_db = gain_db(&shift);
    for comparison in link {
        let row = &mut rows[comparison.tracks[1]];
        if gain_db < -WORTHWHILE_DB / 10.0 {
            row.leave(SkipReason::WouldThin);
        } else if gain_db < 0.0 || is_within_doubt && gain_db < WORTHWHILE_DB {
            row.set(Offset::default(), Some(uncertainty));
        } else {
            row.set(shift.clone(), Some(uncertainty));
            row.notes.extend(comparison.evidence.as_ref().and_then(|own| treble_cost(&own.spectrum, &shift, attack)));
        }
    }
}

fn treble_cost(spectrum: &CrossSpectrum, shift: &Shift, attack: Offset) -> Option<Note> {
    let treble_db = |shift: &Shift| spectrum.sum_in_db(shift, TREBLE_HZ..spectrum.hz);
    let cost_db = treble_db(&attack.into()).max(treble_db(&attack.flipped().into())) - treble_db(shift);
    let apart = shift.offset.less(attack).delay;
    let is_parted = apart.ms.abs() > Offset::SAME_PLACE.ms && shift.phase.is_none();
    is_parted.then_some(Note::TrebleCost { apart, db: cost_db.max(0.0) })
}
