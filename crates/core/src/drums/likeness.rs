//! How alike two hits are. One drum makes the same low wave in each channel every time, and the same pattern of
//! levels across the channels.

use super::fingerprint::SHIFTS;
use super::hit::Hit;
use super::sound::STROKES_DIFFER_DB;
use super::wave;
use crate::math::peak;

/// What is taken off a match that needs a shift for each channel, as after a move.
const LOOSER_MATCH: f32 = 0.12;
/// What is taken off for each decibel by which the patterns of levels differ, and the timbres beyond what strokes do.
const PER_LEVEL_DB: f32 = 0.02;
const PER_TIMBRE_DB: f32 = 0.04;

/// From about 0 to 1. It is the mean over the channels of the fingerprints' correlation, at the one shift that suits
/// them all, less what the levels and the timbres speak against it. A channel's gain is the same in both hits, so it
/// drops out.
pub fn likeness(first: &Hit, second: &Hit) -> f32 {
    let weight = 1.0 / first.channels.len() as f32;
    let mut together = [0.0; SHIFTS];
    let mut each_by_itself = 0.0;
    let [mut louder_db, mut squares] = [0.0; 2];
    for (first, second) in first.channels.iter().zip(&second.channels) {
        let [first, second] = [&first.fingerprint, &second.fingerprint];
        let curve = first.correlation(second);
        wave::add(&mut together, &curve, weight);
        each_by_itself += weight * peak(&curve);
        let difference_db = first.level_db - second.level_db;
        louder_db += weight * difference_db;
        squares += weight * difference_db * difference_db;
    }
    let pattern_db = (squares - louder_db * louder_db).max(0.0).sqrt();
    let timbres_db = (first.sound.timbre.distance_db(&second.sound.timbre) - STROKES_DIFFER_DB).max(0.0);
    let of_waves = together.into_iter().fold(each_by_itself - LOOSER_MATCH, f32::max);
    of_waves - PER_LEVEL_DB * pattern_db - PER_TIMBRE_DB * timbres_db
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::{hits_in, hits_of, play};
    use crate::simulation::KitPiece;

    #[test]
    fn a_drum_is_like_itself_and_unlike_the_others() {
        let hits = hits_of(&[KitPiece::Snare, KitPiece::Kick, KitPiece::RackTom, KitPiece::FloorTom].repeat(2));
        for (first, second) in (0..4).flat_map(|first| (4..8).map(move |second| (first, second))) {
            let found = likeness(&hits[first], &hits[second]);
            assert!(if second == first + 4 { found > 0.9 } else { found < 0.6 }, "{first} and {second}: {found}");
        }
    }

    #[test]
    fn one_wave_with_another_pattern_of_levels_is_another_drum() {
        let [wave, _] = play(&[KitPiece::RackTom]);
        let hit =
            |gains: [f32; 3]| hits_in(&gains.map(|gain| wave.iter().map(|sample| gain * sample).collect())).remove(0);
        assert!(likeness(&hit([1.0, 0.03, 0.3]), &hit([0.5, 0.015, 0.15])) > 0.99);
        assert!(likeness(&hit([1.0, 0.03, 0.3]), &hit([0.03, 1.0, 0.3])) < 0.6);
    }
}
