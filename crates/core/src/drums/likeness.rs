//! How alike two hits are. One drum makes the same low wave in each channel every time, and the same pattern of
//! levels across the channels.

use super::hit::Hit;
use super::sound::STROKES_DIFFER_DB;
use super::wave;
use crate::analysis::plateau;
use crate::math::{correlate, peak};

/// A fingerprint is at half the low rate. It is about 46 ms long, of which 15 ms come before the onset,
const LENGTH: usize = 64;
const LEAD: usize = 20;
/// and is compared at this many shifts, about 12 ms either way.
const SHIFTS: usize = 32;
/// What is taken off a match that needs a shift for each channel, as after a move.
const LOOSER_MATCH: f32 = 0.12;
/// What is taken off for each decibel by which the patterns of levels differ, and the timbres beyond what strokes do.
const PER_LEVEL_DB: f32 = 0.02;
const PER_TIMBRE_DB: f32 = 0.04;

/// One channel's low wave around an onset, faded at both ends.
#[derive(Clone)]
pub struct Fingerprint {
    /// It has an energy of 1, and silence before and after to slide along.
    low: Vec<f32>,
    level_db: f32,
}

impl Fingerprint {
    /// `onset` is a place in `lows`.
    pub fn of(lows: &[f32], onset: usize) -> Self {
        let halved: Vec<f32> =
            wave::smoothed(&lows[onset - 2 * LEAD..][..2 * LENGTH], 8).into_iter().step_by(2).collect();
        let low = wave::multiplied(&halved, &plateau(LENGTH / 8, LENGTH - LENGTH / 8 - LENGTH / 3, LENGTH / 3));
        Self {
            level_db: 20.0 * wave::norm(&low).log10(),
            low: wave::cut(&wave::normalised(low), -(SHIFTS as isize) / 2, LENGTH + SHIFTS),
        }
    }
}

fn correlation(first: &[f32], second: &[f32]) -> [f32; SHIFTS] {
    let mut curve = [0.0; SHIFTS];
    correlate(&first[SHIFTS / 2..][..LENGTH], second, &mut curve);
    curve
}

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
        let curve = correlation(&first.low, &second.low);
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
    use crate::simulation::Piece;

    #[test]
    fn a_drum_is_like_itself_and_unlike_the_others() {
        let hits = hits_of(&[Piece::Snare, Piece::Kick, Piece::RackTom, Piece::FloorTom].repeat(2));
        for (first, second) in (0..4).flat_map(|first| (4..8).map(move |second| (first, second))) {
            let found = likeness(&hits[first], &hits[second]);
            assert!(if second == first + 4 { found > 0.9 } else { found < 0.6 }, "{first} and {second}: {found}");
        }
    }

    #[test]
    fn one_wave_with_another_pattern_of_levels_is_another_drum() {
        let [wave, _] = play(&[Piece::RackTom]);
        let hit =
            |gains: [f32; 3]| hits_in(&gains.map(|gain| wave.iter().map(|sample| gain * sample).collect())).remove(0);
        assert!(likeness(&hit([1.0, 0.03, 0.3]), &hit([0.5, 0.015, 0.15])) > 0.99);
        assert!(likeness(&hit([1.0, 0.03, 0.3]), &hit([0.03, 1.0, 0.3])) < 0.6);
    }
}
