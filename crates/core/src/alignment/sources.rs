//! Aligns tracks of one source to a reference, by their sum over the whole take.

use super::blend::{Blend, FRAME};
use super::comparison::{Comparison, is_within_reach};
use super::spectra::Spectra;
use super::{AllPass, Request, Role, Row, Shift, Stay, Survey, Unsteadiness, shared_offset};
use crate::units::{Delay, Offset};

/// The fullest sum is looked for this far either side of the attack.
const SEARCHED_S: f64 = 0.012;
/// A drum that is parted from itself by more is heard as two strokes.
const STRUCK_SEARCHED_S: f64 = 0.001;
/// Nobody hears less, so for less the attacks are not parted and the phase is not turned.
const WORTHWHILE_DB: f32 = 0.1;
/// Parted strokes are heard sooner than parted notes.
const WORTH_A_FLAM_DB: f32 = 0.3;
const TREBLE_HZ: f64 = 2000.0;

impl Survey {
    /// A row for each track, with what was measured and with nothing moved yet.
    pub fn unmoved_rows(&self, reference: usize, comparisons: &[Comparison], request: &Request) -> Vec<Row> {
        let row = |track: usize| {
            let comparison = comparisons.iter().find(|own| own.track == track);
            let lag = comparison.and_then(|own| own.lag);
            let role = self.role_by_itself(track).filter(|role| *role != Role::Mix);
            let role = role.unwrap_or(if lag.is_some() { Role::SameSource } else { Role::Unrelated });
            let stay = match lag {
                _ if track == reference => return Row::staying(Role::Reference, Stay::Reference),
                _ if request.groups[track] == request.groups[reference] => Stay::WithReference,
                _ if request.is_skipped(track) => Stay::Skipped,
                Some(lag) if !is_within_reach(lag) => Stay::TooLate(lag),
                _ => Stay::NoReading,
            };
            let (evidence, unsteadiness) =
                comparison.map_or((None, None), |own| (own.evidence.clone(), own.unsteadiness.clone()));
            Row { evidence, unsteadiness, ..Row::staying(role, stay) }
        };
        (0..request.groups.len()).map(row).collect()
    }

    /// Gives each track the shift that makes the fullest sum with the reference, and none that makes a thinner one.
    pub fn align_sums(&self, reference: usize, comparisons: &[Comparison], request: &Request) -> Vec<Row> {
        let (mut rows, spectra) = (self.unmoved_rows(reference, comparisons, request), Spectra::new(FRAME));
        let mut choices: Vec<Option<Choice>> = vec![None; rows.len()];
        comparisons.iter().for_each(|comparison| choices[comparison.track] = Choice::of(comparison, &spectra));
        for track in (0..rows.len()).filter(|&track| request.members(track).next() == Some(track)) {
            let members: Vec<usize> = request.members(track).collect();
            let own: Vec<Choice> = members.iter().filter_map(|&member| choices[member]).collect();
            if own.is_empty() || members.contains(&reference) || request.is_skipped(track) {
                continue;
            }
            let gain_db = |shift: &Shift| -> f32 {
                let sums =
                    members.iter().filter_map(|&member| rows[member].evidence.as_ref()).map(|own| own.sums_db(shift));
                sums.map(|[before, after]| after - before).sum::<f32>() / own.len() as f32
            };
            let shared =
                |of: fn(&Choice) -> Offset| shared_offset(&own.iter().map(of).collect::<Vec<_>>(), members.len());
            let (attack, fullest) = (shared(|choice| choice.attack), shared(|choice| choice.fullest));
            let mut shift = Shift::from(attack);
            let blend = members.iter().find_map(|&member| Some(&rows[member].evidence.as_ref()?.blend));
            let turned = blend.filter(|_| request.corrects_phase).into_iter().flat_map(|blend| {
                [attack, attack.flipped(), fullest]
                    .into_iter()
                    .filter_map(|offset| Some(Shift { offset, phase: Some(AllPass::design(blend, offset)?) }))
            });
            let is_drums = self.is_percussive(reference) && self.has_several_drums([reference, track]);
            let worthwhile_db = if is_drums { WORTH_A_FLAM_DB } else { WORTHWHILE_DB };
            for rival in [Shift::from(fullest)].into_iter().chain(turned) {
                if gain_db(&rival) > gain_db(&shift) + worthwhile_db {
                    shift = rival;
                }
            }
            let gain_db = gain_db(&shift);
            for &member in &members {
                let row = &mut rows[member];
                row.set(shift.clone());
                row.treble_cost = row.evidence.as_ref().and_then(|own| treble_cost(&own.blend, &shift, attack));
                if gain_db < 0.0 {
                    row.leave(if gain_db < -WORTHWHILE_DB / 10.0 { Stay::WouldThin } else { Stay::InStep });
                }
            }
        }
        self.move_copies_along(&mut rows, request);
        rows
    }
}

/// The shift that lines the attacks up, and the one that makes the fullest sum.
#[derive(Clone, Copy)]
struct Choice {
    attack: Offset,
    fullest: Offset,
}

impl Choice {
    fn of(comparison: &Comparison, spectra: &Spectra) -> Option<Self> {
        let blend = &comparison.evidence.as_ref()?.blend;
        let searched_s = if comparison.is_struck || matches!(comparison.unsteadiness, Some(Unsteadiness::Drift { .. }))
        {
            STRUCK_SEARCHED_S
        } else {
            SEARCHED_S
        };
        let (samples, searched) = (-comparison.lag?.ms * blend.hz / 1000.0, searched_s * blend.hz);
        Some(Self {
            attack: blend.polished(samples),
            fullest: blend.fullest(samples - searched..samples + searched, spectra),
        })
    }
}

fn treble_cost(blend: &Blend, shift: &Shift, attack: Offset) -> Option<(Delay, f32)> {
    let treble_db = |shift: &Shift| blend.sum_in_db(shift, TREBLE_HZ..blend.hz);
    let cost_db = treble_db(&attack.into()).max(treble_db(&attack.flipped().into())) - treble_db(shift);
    let apart = shift.offset.less(attack).delay;
    (apart.ms.abs() > Offset::SAME_PLACE.ms && shift.phase.is_none()).then_some((apart, cost_db.max(0.0)))
}
