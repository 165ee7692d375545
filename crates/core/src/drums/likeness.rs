//! How alike two hits are. One drum makes the same low wave in each channel every time, and the same pattern of
//! levels across the channels.

use super::hit::Hit;
use super::{tune, wave};
use crate::analysis::plateau;
use crate::math::{correlate, peak};

/// Fingerprints are at half the low rate. They are compared at this many shifts, about 12 ms either way.
const SHIFTS: usize = 32;

/// One channel's low wave around an onset, faded at both ends, with an energy of 1.
#[derive(Clone)]
pub struct Fingerprint {
    /// With silence before and after, to slide along.
    padded: Vec<f32>,
    level_db: f32,
}

impl Fingerprint {
    /// `onset` is a place in `lows`.
    pub fn of(lows: &[f32], onset: usize) -> Self {
        let (lead, length) = (tune("lead", 20.0) as usize, tune("length", 64.0) as usize);
        let order = tune("order", 8.0) as usize;
        let smooth = wave::smoothed(&lows[onset - 2 * lead..][..2 * length], order);
        let halved: Vec<f32> = smooth.into_iter().step_by(2).collect();
        let faded = wave::multiplied(&halved, &plateau(length / 8, length - length / 8 - length / 3, length / 3));
        let level_db = 20.0 * wave::norm(&faded).log10();
        Self { padded: wave::cut(&wave::normalised(faded), -(SHIFTS as isize) / 2, length + SHIFTS), level_db }
    }

    fn wave(&self) -> &[f32] {
        &self.padded[SHIFTS / 2..self.padded.len() - SHIFTS / 2]
    }
}

/// From about 0 to 1. It is the mean over the channels of the fingerprints' correlation, at the one shift that suits
/// them all, less a share for each decibel by which the patterns of levels differ. A channel's gain is the same in
/// both hits, so it drops out.
pub fn likeness(first: &Hit, second: &Hit) -> f32 {
    let weight = 1.0 / first.channels.len() as f32;
    let mut together = [0.0; SHIFTS];
    let mut each_by_itself = 0.0;
    let [mut louder_db, mut squares] = [0.0; 2];
    for (first, second) in first.channels.iter().zip(&second.channels) {
        let mut curve = [0.0; SHIFTS];
        correlate(first.fingerprint.wave(), &second.fingerprint.padded, &mut curve);
        wave::add(&mut together, &curve, weight);
        each_by_itself += weight * peak(&curve);
        let difference_db = first.fingerprint.level_db - second.fingerprint.level_db;
        louder_db += weight * difference_db;
        squares += weight * difference_db * difference_db;
    }
    let top = together.iter().copied().fold(0.0, f32::max);
    let pattern_db = (squares - louder_db * louder_db).max(0.0).sqrt();
    top.max(each_by_itself - tune("free", 0.15))
        - tune("perdb", 0.02) * pattern_db
        - tune("tp", 0.04) * (first.sound.timbre.distance_db(&second.sound.timbre) - tune("tp0", 3.0)).max(0.0)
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
