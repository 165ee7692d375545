//! The guide's picture of the stands. It starts as the setup's usual one, follows each move, and is
//! corrected by what the move did.

use super::stands::{USUAL_KICK, at_distances};
use super::verdict::{Figures, Forecast};
use super::{Goal, Move, Visit};
use crate::analysis::Side;
use crate::kit::{Figure, KICK, SNARE};
use crate::point::Point;
use crate::units::Delay;

/// A hand's error grows with the move, so a longer one is made in two visits.
const LONGEST_SWING_CM: f64 = 50.0;
const LARGEST_TURN_DEGREES: f64 = 30.0;
/// One microphone is not swung farther than this while the other can help.
const LONGEST_ARC_CM: f64 = 90.0;
/// A microphone that ends farther from where it began no longer makes the pair that was meant.
const FARTHEST_CM: f64 = 110.0;
/// One that has gone farther, all its moves added up, is going round in circles.
const MOST_TRAVEL_CM: f64 = 220.0;
const MOST_FUTILE_SWINGS: usize = 2;
/// A step is left out if the rest brings both drums within this share of the tolerance.
const GOOD_ENOUGH: f64 = 0.5;
/// A move that did less than this share of what was expected is taken not to have been made.
const LEAST_SHARE: f64 = 0.25;
/// A move is believed to have worked backward only if it stands this far out of the noise.
const REVERSAL_DEVIATIONS: f64 = 3.0;
/// How far the last move is believed. Part of its surprise was the hand's, and will not come again.
const LEARNING: f64 = 0.6;
/// What a move does is out by about this share, through the hand and the kit's own geometry.
const MOVE_ERROR: f64 = 0.25;

/// What is known of one kind of move on this kit.
#[derive(Clone, Copy, Debug)]
struct Effect {
    /// What it does, against what the usual geometry says.
    gain: f64,
    /// Whether it works backward, once it has been tried.
    is_reversed: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Rig {
    /// As the user calls them, whichever channel each is on.
    mics: [Point; 2],
    starts: [Point; 2],
    travel_cm: [f64; 2],
    /// How far each has been swung forward, all told.
    swung_cm: [f64; 2],
    /// How many swings in a row have done nothing.
    futile_swings: usize,
    /// Of the moves for the snare, and of those for the kick.
    effects: [Effect; 2],
}

impl Rig {
    pub fn new(goal: &Goal) -> Self {
        Self {
            mics: goal.usual_mics(),
            starts: goal.usual_mics(),
            travel_cm: [0.0; 2],
            swung_cm: [0.0; 2],
            futile_swings: 0,
            effects: [Effect { gain: 1.0, is_reversed: None }; 2],
        }
    }

    /// A swing is as long as its string, which need then no longer be guessed.
    pub fn measure(&mut self, snare_distances: [Delay; 2], goal: &Goal) {
        self.mics = at_distances(self.mics, snare_distances, goal);
        if self.travel_cm == [0.0; 2] {
            self.starts = self.mics;
        }
    }

    /// Once the pair has been centred, the moves that took it there count against no later ones.
    pub fn settle(&mut self, goal: &Goal) {
        *self = Self { effects: self.effects.map(|effect| Effect { gain: 1.0, ..effect }), ..Self::new(goal) };
    }

    /// Swapped sides reverse every move, so one kind that has been tried speaks for the other.
    fn sign(&self, drum: usize) -> f64 {
        if self.effects[drum].is_reversed.or(self.effects[1 - drum].is_reversed) == Some(true) { -1.0 } else { 1.0 }
    }

    pub fn is_reversed(&self) -> bool {
        [SNARE, KICK].into_iter().any(|drum| self.sign(drum) < 0.0)
    }

    /// What each of the visit's two moves should do to the snare's offset and the kick's, in cm.
    fn changes_cm(&self, visit: Visit, goal: &Goal) -> [[f64; 2]; 2] {
        let offsets_cm = |mics: [Point; 2]| {
            [Point::default(), goal.handed(USUAL_KICK)]
                .map(|drum| 100.0 * ((mics[1] - drum).length() - (mics[0] - drum).length()))
        };
        let swung = Visit { for_snare: None, ..visit }.applied(self.mics, goal);
        let [start, middle, end] = [self.mics, swung, visit.applied(self.mics, goal)].map(offsets_cm);
        [(SNARE, middle, end), (KICK, start, middle)].map(|(kind, from, to)| {
            [SNARE, KICK].map(|drum| self.sign(kind) * self.effects[kind].gain * (to[drum] - from[drum]))
        })
    }

    /// The most that it should change either offset.
    pub fn change_cm(&self, visit: Visit, goal: &Goal) -> f64 {
        let [first, second] = self.changes_cm(visit, goal);
        (first[SNARE] + second[SNARE]).abs().max((first[KICK] + second[KICK]).abs())
    }

    /// Where it should leave the snare and the kick. After a small move that says as much as many hits.
    pub fn forecast(&self, visit: Visit, before: &Figures, goal: &Goal) -> [Option<Forecast>; 2] {
        let [first, second] = self.changes_cm(visit, goal);
        let slip_cm = MOVE_ERROR * first[SNARE].hypot(second[KICK]);
        [(SNARE, Some(before.snare)), (KICK, before.usable_kick())].map(|(drum, figure)| {
            figure.map(|figure| Forecast {
                cm: figure.offset.delay.cm(goal.speed) + first[drum] + second[drum],
                error_cm: figure.uncertainty.cm(goal.speed).hypot(slip_cm),
            })
        })
    }

    /// None if it would take a microphone too far, or if swings do no good.
    pub fn plan(&self, figures: &Figures, goal: &Goal) -> Option<Visit> {
        // Of a difference that may be chance, only the part that is not is acted on.
        let believed = |cm: f64, figure: Figure| cm * (1.0 - (figure.uncertainty.cm(goal.speed) / cm).powi(2)).max(0.0);
        let snare_cm = believed(figures.snare.offset.delay.cm(goal.speed), figures.snare);
        let kick_cm =
            figures.usable_kick().map(|kick| snare_cm + believed(kick.offset.delay.cm(goal.speed) - snare_cm, kick));
        let left_cm = |visit: Visit| {
            let [first, second] = self.changes_cm(visit, goal);
            let snare_cm = snare_cm + first[SNARE] + second[SNARE];
            [snare_cm, kick_cm.map_or(snare_cm, |kick_cm| kick_cm + first[KICK] + second[KICK])]
        };
        // `blend` says which drum is brought to nothing: 0 for the snare, 1 for the kick.
        let with_approach = |for_kick: Option<Move>, blend: f64| {
            let visit = |cm: f64| Visit { for_kick, for_snare: Some(self.approach(cm, goal)) };
            visit(root(FARTHEST_CM, |cm| (1.0 - blend) * left_cm(visit(cm))[SNARE] + blend * left_cm(visit(cm))[KICK]))
        };
        let longest = if goal.setup.bar_cm().is_some() { LARGEST_TURN_DEGREES } else { LONGEST_SWING_CM };
        let swing_alone = |size: f64| Visit { for_kick: Some(self.swing(size, goal)), for_snare: None };
        let both = |size: f64| with_approach(Some(self.swing(size, goal)), 0.0);
        let mut visits = vec![with_approach(None, 0.5), with_approach(None, 0.0)];
        if kick_cm.is_some() {
            visits.push(swing_alone(root(longest, |size| left_cm(swing_alone(size))[KICK])));
            visits.push(both(root(longest, |size| left_cm(both(size))[KICK])));
        }
        let worst_cm =
            |visit: Visit| left_cm(visit).iter().fold(GOOD_ENOUGH * goal.tolerance_cm, |most, cm| cm.abs().max(most));
        let visits = visits.into_iter().map(|visit| visit.no_finer_than(goal.tolerance_cm));
        // A swing that is cut short leaves the kick out, and must not be passed over for sharing the error with the snare.
        let cost = |visit: Visit| {
            if visit.for_kick.is_some() {
                worst_cm(visit).min(left_cm(visit)[SNARE].abs().max(goal.tolerance_cm))
            } else {
                worst_cm(visit)
            }
        };
        let visit =
            visits.min_by(|&a, &b| cost(a).total_cmp(&cost(b))).filter(|_| self.futile_swings < MOST_FUTILE_SWINGS)?;
        let mut ends = visit.applied(self.mics, goal).into_iter().zip(self.starts).zip(self.travel_after(visit, goal));
        ends.all(|((end, start), travel_cm)| {
            100.0 * (end - start).length() <= FARTHEST_CM && travel_cm <= MOST_TRAVEL_CM
        })
        .then_some(visit)
    }

    /// A positive length brings the right microphone nearer to the snare, or the left one farther.
    fn approach(&self, cm: f64, goal: &Goal) -> Move {
        let mic = Side::of(cm);
        match goal.setup.bar_cm() {
            Some(_) => Move::Slide { toward: mic.other(), cm: cm.abs() },
            None if goal.is_fixed(mic) => Move::Approach { mic: mic.other(), cm: -cm.abs() },
            None => Move::Approach { mic, cm: cm.abs() },
        }
    }

    /// The same for the kick, in cm or in degrees. Forward comes first, since the drummer is behind.
    fn swing(&self, size: f64, goal: &Goal) -> Move {
        let mic = Side::of(size);
        let [own_cm, others_cm] = [mic, mic.other()].map(|side| self.swung_cm[side as usize]);
        // Two that both went forward would meet, so a swing that went too far is taken back.
        let is_the_other_s_turn = others_cm > size.abs() / 2.0 || own_cm + others_cm + size.abs() > LONGEST_ARC_CM;
        match goal.setup.bar_cm() {
            Some(_) => Move::Turn { forward: mic, degrees: size.abs() },
            None if goal.is_fixed(mic) || is_the_other_s_turn && !goal.is_fixed(mic.other()) => {
                Move::Swing { mic: mic.other(), cm: -size.abs() }
            }
            None => Move::Swing { mic, cm: size.abs() },
        }
    }

    fn travel_after(&self, visit: Visit, goal: &Goal) -> [f64; 2] {
        let mut travel_cm = self.travel_cm;
        for step in visit.moves() {
            for (side, to) in step.applied(self.mics, goal).into_iter().enumerate() {
                travel_cm[side] += match step {
                    // Turning takes a capsule hardly anywhere, but it turns the picture.
                    Move::Turn { degrees, .. } => degrees,
                    _ => 100.0 * (to - self.mics[side]).length(),
                };
            }
        }
        travel_cm
    }

    /// Takes in a visit that changed the figures.
    pub fn learn(&mut self, visit: Visit, before: &Figures, after: &Figures, goal: &Goal) {
        let [for_snare, for_kick] = self.changes_cm(visit, goal);
        let seen = |drums: Option<(Figure, Figure)>| {
            drums.map(|(old, new)| {
                let noise_cm = old.uncertainty.cm(goal.speed).hypot(new.uncertainty.cm(goal.speed));
                (new.offset.less(old.offset).delay.cm(goal.speed), noise_cm)
            })
        };
        let Some((snare_cm, snare_noise_cm)) = seen(Some((before.snare, after.snare))) else { return };
        // A swing strays from its arc, and what a turn does to the snare depends on where the bar stands.
        let disturbance_cm = 0.3 * for_kick[KICK].abs() + for_kick[SNARE].abs();
        let mut outcomes =
            [Some((snare_cm - for_kick[SNARE], for_snare[SNARE], snare_noise_cm.hypot(disturbance_cm))), None];
        if let Some((kick_cm, noise_cm)) = seen(before.usable_kick().zip(after.usable_kick())) {
            // Whatever moved the snare moved the kick nearly as far. The rest is the swing's.
            let along = if visit.for_snare.is_some() { for_snare[KICK] / for_snare[SNARE] } else { 0.85 };
            let noise_cm = noise_cm.hypot(snare_noise_cm).hypot(0.08 * snare_cm);
            outcomes[KICK] = Some((kick_cm - along * snare_cm, for_kick[KICK] - along * for_kick[SNARE], noise_cm));
        }
        // If the snare was to move and has not, the kick's change may as well be a misreading as a swing.
        let was_half_made = visit.for_snare.is_some() && snare_cm.abs() < LEAST_SHARE * for_snare[SNARE].abs();
        let signs = [SNARE, KICK].map(|kind| self.sign(kind));
        for (kind, outcome) in outcomes.into_iter().enumerate() {
            let Some((seen_cm, expected_cm, noise_cm)) = outcome else { continue };
            let share = seen_cm / expected_cm;
            if kind == KICK && expected_cm.abs() > 4.0 * noise_cm {
                self.futile_swings = if share.abs() > LEAST_SHARE { 0 } else { self.futile_swings + 1 };
            }
            let size_cm = expected_cm.abs().min(seen_cm.abs());
            // One misread figure can look like a move that worked backward, but seldom like one of the right size.
            let is_surely_backward = size_cm > REVERSAL_DEVIATIONS * noise_cm
                && !was_half_made
                && (LEAST_SHARE..1.0 / LEAST_SHARE).contains(&-share);
            if is_surely_backward || size_cm > 2.0 * noise_cm && share > LEAST_SHARE {
                let effect = &mut self.effects[kind];
                effect.is_reversed = Some(share * signs[kind] < 0.0);
                // An approach does just what it says. Every other move depends on where the drums are.
                if kind == KICK || goal.setup.bar_cm().is_some() {
                    effect.gain = (effect.gain * share.abs().powf(LEARNING)).clamp(0.4, 2.5);
                }
            }
        }
        self.travel_cm = self.travel_after(visit, goal);
        self.mics = visit.applied(self.mics, goal);
        if let Some(Move::Swing { mic, cm }) = visit.for_kick {
            self.swung_cm[mic as usize] += cm;
        }
    }
}

/// Where a steadily rising or falling function is nearest to 0, within `reach` either way.
fn root(reach: f64, function: impl Fn(f64) -> f64) -> f64 {
    let rises = function(1.0) > function(-1.0);
    let mut low = -reach;
    let mut high = reach;
    for _ in 0..20 {
        let middle = (low + high) / 2.0;
        if (function(middle) > 0.0) == rises { high = middle } else { low = middle }
    }
    (low + high) / 2.0
}
