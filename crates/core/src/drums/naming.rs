//! Which sound is the snare and which the kick, by comparing the sounds with one another.
//!
//! Each measure gives evidence, as the natural logarithm of odds. Every way of giving out the two names is scored,
//! "neither was played" among them, and a name's confidence is the share of the odds that agrees with it.

use super::sound::{BASS_BANDS, SAME_TIMBRE_DB, STROKES_DIFFER_DB, Sound};
use crate::units::Offset;

pub const SNARE: usize = 0;
pub const KICK: usize = 1;

/// A name is given from this confidence on.
const SURE: f32 = 0.65;
/// A measure that is this far beyond what a drum has, in dB, divides the odds by e.
const STEP_DB: f32 = 2.0;
/// A room that prolongs a drum's low end by a decibel prolongs its rattle by about this much. A snare's wires hold its
/// rattle above what the room accounts for, and a tom's click falls below that.
const RATTLE_PER_RING: f32 = 0.6;
/// Wires are hardly louder than the stick's click. What swells beyond that is the hiss of a word, and counts against a snare.
const LOUDEST_RATTLE_DB: f32 = 4.0;
/// Wires are noise and a kick is a thud, so both are less periodic than a syllable or a note.
const MOST_PERIODIC: f32 = 0.55;
/// A cymbal has more treble than this.
const CYMBAL_TREBLE_DB: f32 = 3.0;
/// Among toms one is still the deepest, but a kick is damped, and seldom rings longer than this.
const LONGEST_RING_DB: f32 = -10.0;
/// No tom is this much brighter than another.
const TOMS_DIFFER_DB: f32 = 15.0;
/// A kick may be this much fainter than the loudest drum, since overheads face away from it and a song has soft verses.
const FAINT_KICK_DB: f32 = 20.0;
/// Behind a steep high-pass, a band with less than this share holds only noise.
const EMPTY_BAND_DB: f32 = -52.0;
/// Few play a snare with no kick, and without a snare to go by a kick cannot be told from a floor tom.
const ONE_DRUM_ALONE: f32 = -4.0;

/// One cluster of hits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Candidate {
    pub sound: Sound,
    pub strokes: f32,
    /// Soft and hard strokes on one drum can make two clusters. If they are at one place, they are no rivals.
    pub offset: Option<Offset>,
    /// What else is known of its being the snare, and the kick.
    pub evidence: [f32; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Name {
    /// Its place among the candidates.
    pub candidate: usize,
    /// From 0 to 1.
    pub confidence: f32,
}

impl Name {
    pub fn is_sure(&self) -> bool {
        self.confidence > SURE
    }
}

pub fn is_a_cymbal(sound: &Sound) -> bool {
    sound.treble_db > CYMBAL_TREBLE_DB
}

/// No cymbal on a drum makes it as bright as this.
pub fn is_plainly_a_cymbal(sound: &Sound) -> bool {
    sound.treble_db > CYMBAL_TREBLE_DB + 5.0 * STEP_DB
}

/// Whether the first is brighter than the second by more than two toms differ.
pub fn is_far_brighter(first: &Sound, second: &Sound) -> bool {
    first.treble_db - second.treble_db > TOMS_DIFFER_DB
}

/// Each 0.04 too much periodicity divides the odds by e.
fn like_a_note(sound: &Sound) -> f32 {
    (sound.periodicity - MOST_PERIODIC).max(0.0) / 0.04
}

/// What speaks for one candidate.
struct Scores {
    /// Its mean share of the bass bands, from the lowest that the kit has. A tom's note may lie below a kick's, but a kick
    /// fills them all.
    depth_db: f32,
    /// How much longer it rings than a damped drum.
    ringing_db: f32,
    snare: f32,
    kick: f32,
}

fn scores(candidates: &[Candidate]) -> Vec<Scores> {
    let loudest_db = candidates.iter().map(|own| own.sound.level_db).fold(f32::MIN, f32::max);
    let most_strokes = candidates.iter().map(|own| own.strokes).fold(0.0, f32::max);
    let common = || candidates.iter().filter(|own| 4.0 * own.strokes >= most_strokes && !is_a_cymbal(&own.sound));
    let is_filled =
        |band: &usize| common().next().is_none() || common().any(|own| own.sound.bass_db[*band] > EMPTY_BAND_DB);
    let lowest_band = (0..BASS_BANDS - 3).find(is_filled).unwrap_or(BASS_BANDS - 3);

    let score = |own: &Candidate| {
        let sound = &own.sound;
        let beyond = |db: f32| db.max(0.0) / STEP_DB;
        let bass_db = &sound.bass_db[lowest_band..];
        let depth_db = bass_db.iter().sum::<f32>() / bass_db.len() as f32;
        // In a beat, the snare and the kick are struck often. A tom that keeps time is struck twice as often.
        let commonness = (2.0 * own.strokes / most_strokes).ln().min(0.0);
        let faintness_db = loudest_db - sound.level_db;
        let like_a_cymbal = beyond(sound.treble_db - CYMBAL_TREBLE_DB);
        let ringing_db = (sound.ring_db - LONGEST_RING_DB).max(0.0);
        // Of two clusters of one drum, the one that can be timed is the more use.
        let untimed = if own.offset.is_some() { 0.0 } else { 1.0 };
        let hiss_db = (sound.rattle_db - LOUDEST_RATTLE_DB).max(0.0);
        let wires_db = sound.rattle_db - 3.0 * hiss_db - RATTLE_PER_RING * sound.ring_db;
        let snare = wires_db / 1.5 + 1.5 * commonness
            - like_a_note(sound)
            - beyond(faintness_db) / 3.0
            - like_a_cymbal
            - untimed;
        let kick = depth_db / STEP_DB + 4.0 * commonness
            - beyond(faintness_db - FAINT_KICK_DB) / 2.0
            - like_a_cymbal
            - untimed;
        Scores { depth_db, ringing_db, snare, kick }
    };
    candidates.iter().map(score).collect()
}

/// The likeliest snare and kick. Either is None if it more likely was not played.
pub fn names(candidates: &[Candidate]) -> [Option<Name>; 2] {
    let scores = scores(candidates);
    let best_kick = scores.iter().map(|own| own.kick).fold(f32::MIN, f32::max);
    let as_snare = |at: usize| scores[at].snare + candidates[at].evidence[SNARE];
    let like_a_tom = |at: usize| scores[at].ringing_db / (2.0 * STEP_DB) + like_a_note(&candidates[at].sound);
    let as_kick = |at: usize| scores[at].kick - best_kick - like_a_tom(at) + candidates[at].evidence[KICK];
    let timbres_db = |a: usize, b: usize| candidates[a].sound.timbre.distance_db(&candidates[b].sound.timbre);
    let is_same_place = |a: usize, b: usize| Some(candidates[a].offset?.is_same_place(candidates[b].offset?));
    // Behind a high-pass, a kick and a snare can be as alike as two strokes are, but they stand apart.
    let are_two_drums = |a: usize, b: usize| timbres_db(a, b) > STROKES_DIFFER_DB || is_same_place(a, b) == Some(false);
    let mut hypotheses: Vec<([Option<usize>; 2], f32)> = vec![([None, None], 0.0)];
    for first in 0..candidates.len() {
        hypotheses.push(([Some(first), None], as_snare(first) + ONE_DRUM_ALONE));
        hypotheses.push(([None, Some(first)], as_kick(first) + ONE_DRUM_ALONE));
        for kick in (0..candidates.len()).filter(|&kick| kick != first && are_two_drums(first, kick)) {
            let deeper_db = scores[kick].depth_db - scores[first].depth_db;
            let of_the_pair = ((deeper_db - STEP_DB) / 3.0).min(3.0);
            // Two toms are about as bright as each other.
            let brighter_db = candidates[first].sound.treble_db - candidates[kick].sound.treble_db;
            let as_no_toms = 2.0 * brighter_db.max(0.0) / TOMS_DIFFER_DB;
            hypotheses.push(([Some(first), Some(kick)], as_snare(first) + as_kick(kick) + of_the_pair + as_no_toms));
        }
    }
    let (best, top) = hypotheses.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let odds = |is_counted: &dyn Fn([Option<usize>; 2]) -> bool| -> f32 {
        hypotheses.iter().filter(|(choice, _)| is_counted(*choice)).map(|(_, score)| (score - top).exp()).sum()
    };
    let is_one_drum = |a: usize, b: usize| a == b || is_same_place(a, b).unwrap_or(timbres_db(a, b) < SAME_TIMBRE_DB);
    [SNARE, KICK].map(|drum| {
        let candidate = best[drum]?;
        let agreeing = odds(&|choice| choice[drum].is_some_and(|other| is_one_drum(candidate, other)));
        Some(Name { candidate, confidence: agreeing / odds(&|_| true) })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::hits_of;
    use crate::simulation::KitPiece::{self, FloorTom, HiHat, Kick, RackTom, Snare};

    fn candidates(pieces: &[KitPiece]) -> Vec<Candidate> {
        hits_of(pieces).iter().map(|hit| Candidate { sound: hit.sound, strokes: 5.0, ..Candidate::default() }).collect()
    }

    #[test]
    fn two_sounds_of_one_timbre_are_the_snare_and_the_kick_only_if_they_stand_apart() {
        let [mut snare, mut kick] = candidates(&[Snare, Kick])[..] else { panic!("there are two hits") };
        kick.sound.timbre = snare.sound.timbre;
        let at = |ms: f64| Some(Offset { delay: crate::units::Delay { ms }, ..Offset::default() });
        snare.offset = at(0.3);
        assert_eq!(sure(&[snare, Candidate { offset: at(0.8), ..kick }]), [Some(0), Some(1)]);
        assert_ne!(sure(&[snare, Candidate { offset: at(0.3), ..kick }]), [Some(0), Some(1)]);
    }

    fn sure(candidates: &[Candidate]) -> [Option<usize>; 2] {
        names(candidates).map(|name| name.filter(Name::is_sure).map(|name| name.candidate))
    }

    #[test]
    fn the_snare_and_the_kick_are_picked_out_behind_any_filter() {
        for tilt_db in [0.0, 4.0, 8.0] {
            let mut all = candidates(&[HiHat, FloorTom, Kick, RackTom, Snare]);
            for sound in all.iter_mut().map(|own| &mut own.sound) {
                for (from_the_top, band_db) in sound.bass_db.iter_mut().rev().enumerate() {
                    *band_db -= tilt_db * from_the_top as f32;
                }
            }
            assert_eq!(sure(&all), [Some(4), Some(2)], "{tilt_db} dB a band");
        }
    }

    #[test]
    fn toms_and_cymbals_get_no_name_and_nor_does_a_kick_with_nothing_to_go_by() {
        for pieces in [&[RackTom, FloorTom][..], &[HiHat, FloorTom, RackTom], &[FloorTom], &[Kick], &[]] {
            assert_eq!(sure(&candidates(pieces)), [None; 2], "{pieces:?}");
        }
    }

    #[test]
    fn the_hiss_of_a_word_does_not_take_the_snare_s_name() {
        let mut all = candidates(&[Snare, Kick, Snare]);
        all[2].sound = Sound { rattle_db: 8.5, ring_db: -3.0, level_db: all[0].sound.level_db - 15.0, ..all[2].sound };
        all[2].sound.timbre = candidates(&[RackTom])[0].sound.timbre;
        assert_eq!(sure(&all), [Some(0), Some(1)]);
    }

    #[test]
    fn a_room_that_prolongs_every_drum_makes_no_snare_of_a_tom() {
        let in_a_live_room = |pieces: &[KitPiece]| {
            let mut all = candidates(pieces);
            for sound in all.iter_mut().map(|own| &mut own.sound) {
                sound.ring_db += 8.0;
                sound.rattle_db += 5.0;
            }
            sure(&all)
        };
        assert_eq!(in_a_live_room(&[RackTom, FloorTom]), [None; 2]);
        assert_eq!(in_a_live_room(&[Snare, Kick, RackTom, FloorTom]), [Some(0), Some(1)]);
    }

    #[test]
    fn two_snares_leave_the_name_unsure_unless_they_are_at_one_place_or_the_user_says() {
        let mut all = candidates(&[Snare, Kick]);
        all[0].offset = Some(Offset::default());
        all.push(Candidate { offset: Some(Offset::default().flipped()), ..all[0] });
        assert_eq!(sure(&all), [None, Some(1)]);
        all[2].evidence[SNARE] = 100.0;
        assert_eq!(sure(&all), [Some(2), Some(1)]);
        all[2] = all[0];
        assert!(sure(&all)[SNARE].is_some());
    }

    #[test]
    fn a_damped_floor_tom_that_keeps_time_is_not_the_kick() {
        let [snare, kick] = candidates(&[Snare, Kick])[..] else { panic!("there are two hits") };
        let bass_db = kick.sound.bass_db.map(|db| db - 9.0);
        let sound = Sound { bass_db, ring_db: kick.sound.ring_db - 10.0, ..candidates(&[FloorTom])[0].sound };
        let tom = Candidate { sound, strokes: 2.0 * kick.strokes, ..Candidate::default() };
        assert_eq!(sure(&[snare, kick, tom]), [Some(0), Some(1)]);
    }

    #[test]
    fn a_damped_tom_whose_note_lies_below_the_kick_s_is_not_the_kick() {
        let [snare, kick] = candidates(&[Snare, Kick])[..] else { panic!("there are two hits") };
        let mut tom = kick;
        for (band, share_db) in tom.sound.bass_db.iter_mut().enumerate() {
            *share_db += if band < 3 { 3.0 } else { -10.0 };
        }
        tom.sound.timbre = candidates(&[FloorTom])[0].sound.timbre;
        assert_eq!(sure(&[snare, kick, tom]), [Some(0), Some(1)]);
    }

    #[test]
    fn the_kick_of_soft_verses_keeps_its_name_after_a_loud_fill() {
        let [mut snare, kick] = candidates(&[Snare, Kick])[..] else { panic!("there are two hits") };
        snare.sound.level_db = kick.sound.level_db + 22.0;
        let bass_db = kick.sound.bass_db.map(|db| db - 4.0);
        let timbre = candidates(&[FloorTom])[0].sound.timbre;
        let tom = Candidate { sound: Sound { bass_db, timbre, level_db: snare.sound.level_db, ..kick.sound }, ..kick };
        assert_eq!(sure(&[snare, kick, tom]), [Some(0), Some(1)]);
    }

    #[test]
    fn a_tom_that_keeps_time_under_a_hi_hat_is_not_the_snare() {
        let mut all = candidates(&[Snare, Kick, FloorTom]);
        let snare = all[0].sound;
        // The hi-hat gives it the snare's treble, and not its rattle.
        all[2].sound = Sound { treble_db: snare.treble_db, rattle_db: snare.rattle_db - 6.0, ..all[2].sound };
        all[2].sound.ring_db = snare.ring_db;
        all[2].strokes *= 2.0;
        assert_eq!(sure(&all), [Some(0), Some(1)]);
    }
}
