//! Near the target's arrivals, the places and signs at which one drum's microphones sum best. A kick's attack is often
//! inverted against the overheads while its body is not, so the body decides.

use super::window::ArrivalWindow;
use crate::alignment::cross_spectrum::CrossSpectrum;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

/// Two microphones hear a body alike in this band, and not the wires or the click above it.
const BODY_HZ: Range<f64> = 40.0..1000.0;
/// Two microphones on one drum must not thin each other, but their sum with the overheads counts twice as much.
const PARTNER_WEIGHT: f32 = 0.5;
/// Microphones that meet the overheads already are nudged only to gain this much likeness, and flipped only to gain this.
const WORTH_A_NUDGE: f32 = 0.15;
const WORTH_A_FLIP: f32 = 0.04;

/// How alike two bodies are, by the shift in whole samples. The search asks for each shift many times.
struct Likenesses {
    spectrum: CrossSpectrum,
    known: RefCell<BTreeMap<i32, f32>>,
}

impl Likenesses {
    fn of(spectrum: &CrossSpectrum) -> Self {
        Self { spectrum: spectrum.within(BODY_HZ), known: RefCell::default() }
    }

    fn at(&self, samples: f64) -> f32 {
        *self.known.borrow_mut().entry(samples as i32).or_insert_with(|| self.spectrum.likeness(samples))
    }
}

struct MicBody {
    arrival: f64,
    with_target: Likenesses,
    /// With each microphone before it.
    with_partners: Vec<Likenesses>,
}

/// A place and a sign for each microphone's attack.
struct AttackChoice {
    places: Vec<f64>,
    signs: Vec<f32>,
    /// The mean likeness, less the cost of the places.
    worth: f32,
}

fn better(first: AttackChoice, second: AttackChoice) -> AttackChoice {
    if second.worth > first.worth { second } else { first }
}

pub struct Bodies {
    mics: Vec<MicBody>,
    window: ArrivalWindow,
}

impl Bodies {
    /// `spectra` has each microphone against the target, and against each microphone before it.
    pub fn new<'a>(
        spectra: impl Iterator<Item = (&'a CrossSpectrum, &'a [CrossSpectrum])>,
        arrivals: &[f64],
        window: ArrivalWindow,
    ) -> Self {
        let body = |((with_target, with_partners), &arrival): ((&CrossSpectrum, &[CrossSpectrum]), &f64)| MicBody {
            arrival,
            with_target: Likenesses::of(with_target),
            with_partners: with_partners.iter().map(Likenesses::of).collect(),
        };
        Self { mics: spectra.zip(arrivals).map(body).collect(), window }
    }

    /// `sign_of` is told each microphone's number, and what it would add unflipped to the target and to those before it.
    fn choice(&self, places: Vec<f64>, sign_of: impl Fn(usize, f32) -> f32) -> AttackChoice {
        let shifts: Vec<f64> = places.iter().zip(&self.mics).map(|(place, mic)| place - mic.arrival).collect();
        let mut signs: Vec<f32> = Vec::new();
        let mut worth = 0.0;
        for (n, mic) in self.mics.iter().enumerate() {
            let mut added = mic.with_target.at(shifts[n]);
            for (other, likenesses) in mic.with_partners.iter().enumerate() {
                added += PARTNER_WEIGHT * signs[other] * likenesses.at(shifts[n] - shifts[other]);
            }
            signs.push(sign_of(n, added));
            worth += signs[n] * added - self.window.cost(places[n]);
        }
        AttackChoice { places, signs, worth: worth / self.mics.len() as f32 }
    }

    fn with_the_best_signs(&self, places: Vec<f64>) -> AttackChoice {
        let [normal, flipped] = [1.0, -1.0]
            .map(|first_sign| self.choice(places.clone(), |n, added| if n == 0 { first_sign } else { added.signum() }));
        better(normal, flipped)
    }

    /// The attacks are first kept together, and then each may move by itself.
    fn best(&self) -> Option<AttackChoice> {
        let count = self.mics.len();
        let mut best = self.window.places().map(|place| self.with_the_best_signs(vec![place; count])).reduce(better)?;
        for mic in (0..count).rev().filter(|_| count > 1) {
            let with_it_at = |place: f64| {
                let mut places = best.places.clone();
                places[mic] = place;
                self.with_the_best_signs(places)
            };
            best = self.window.places().map(with_it_at).reduce(better)?;
        }
        Some(best)
    }

    /// Each microphone's shift in samples, and its sign. What is as good as can be told stays where it is.
    pub fn best_moves(&self) -> Vec<(f64, f32)> {
        let as_it_is = self.choice(self.mics.iter().map(|mic| mic.arrival).collect(), |_, _| 1.0);
        let is_there = as_it_is.places.iter().all(|&place| self.window.may_hold(place));
        // A flip is weighed first, so that a microphone's wiring has no say in whether it is nudged.
        let flipped = self.with_the_best_signs(as_it_is.places.clone());
        let in_place = if flipped.worth > as_it_is.worth + WORTH_A_FLIP { flipped } else { as_it_is };
        let is_worthwhile = |best: &AttackChoice| {
            let least_gain = if best.signs == in_place.signs { WORTH_A_NUDGE } else { WORTH_A_FLIP };
            !is_there || best.worth > in_place.worth + least_gain
        };
        let chosen = self.best().filter(is_worthwhile).unwrap_or(in_place);
        chosen.places.iter().zip(&self.mics).map(|(place, mic)| place - mic.arrival).zip(chosen.signs).collect()
    }
}
