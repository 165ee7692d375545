//! A right-handed kit and two microphones in a room.

use super::signal::{add, between, gaussian, white};
use super::{KitPiece, Point, Room, Stereo};
use crate::units::SampleRate;
use fastrand::Rng;

/// About -80 dBFS, as in a quiet studio.
const ROOM_NOISE_RMS: f32 = 1e-4;

#[derive(Clone, Debug, PartialEq)]
pub struct SimulatedKit {
    pub room: Room,
    /// Where in the room the snare is. Every other place is measured from there.
    pub snare_in_room: Point,
    pub pieces: [Point; KitPiece::COUNT],
    pub mics: [Point; 2],
    pub tuning: f64,
    /// How far from the middle of the head the stick lands, as a deviation each way.
    pub stick_scatter_m: f64,
    /// From 0 to 1: how differently the two microphones hear the snare.
    pub unlikeness: f64,
}

impl Default for SimulatedKit {
    /// With a spaced pair, placed by eye.
    fn default() -> Self {
        Self {
            room: Room { size_m: Point([5.5, 4.6, 3.0]), t60_s: 0.35 },
            snare_in_room: Point([2.4, 1.9, 0.7]),
            pieces: [
                [0.0; 3],
                [0.15, 0.35, -0.35],
                [-0.05, 0.42, 0.15],
                [0.62, 0.02, -0.05],
                [-0.42, 0.05, 0.2],
                [0.6, 0.5, 0.35],
                [-0.45, 0.55, 0.5],
            ]
            .map(Point),
            mics: [[-0.45, 0.3, 1.0], [0.68, 0.12, 1.04]].map(Point),
            tuning: 1.0,
            stick_scatter_m: 0.008,
            unlikeness: 0.0,
        }
    }
}

impl SimulatedKit {
    /// Another kit in another room, with each microphone up to 15 cm each way from where `mics` puts it.
    /// Two that are close together are on a bar, and go as one.
    pub fn random(mics: [Point; 2], random: &mut Rng) -> Self {
        let usual = Self::default();
        let mut near =
            |point: Point, within_m: f64| Point(point.0.map(|part| part + between(random, -within_m, within_m)));
        let size_m = near(Point([6.0, 5.2, 3.2]), 0.7);
        let snare_in_room = near(usual.snare_in_room, 0.1);
        let pieces = std::array::from_fn(|piece| near(usual.pieces[piece], if piece == 0 { 0.0 } else { 0.07 }));
        let rough = mics.map(|mic| near(mic, 0.15));
        let mics = if (mics[1] - mics[0]).length() < 0.3 { mics.map(|mic| mic + rough[0] - mics[0]) } else { rough };
        let room = Room { size_m, t60_s: between(random, 0.2, 0.7) };
        Self { room, snare_in_room, pieces, mics, tuning: between(random, 0.85, 1.2), ..usual }
    }

    pub fn left_handed(self) -> Self {
        let mirrored = |Point([x, y, z]): Point| Point([-x, y, z]);
        Self { pieces: self.pieces.map(mirrored), ..self }
    }

    /// For the middle of the head. Positive when the second microphone is farther.
    pub fn true_offset_cm(&self, piece: KitPiece) -> f64 {
        let [first_m, second_m] = self.mics.map(|mic| (mic - self.pieces[piece as usize]).length());
        100.0 * (second_m - first_m)
    }

    /// One hit and its ring, with no noise.
    pub fn strike(&self, piece: KitPiece, rate: SampleRate, random: &mut Rng) -> Stereo {
        self.strike_into(self.mics, piece, rate, random)
    }

    /// The same in any microphones, of which the first two are the overheads.
    pub fn strike_into<const N: usize>(
        &self,
        mics: [Point; N],
        piece: KitPiece,
        rate: SampleRate,
        random: &mut Rng,
    ) -> [Vec<f32>; N] {
        let miss = Point([gaussian(random), gaussian(random), 0.0])
            * if piece == KitPiece::Kick { 0.0 } else { self.stick_scatter_m };
        let force = between(random, 0.6, 1.0) as f32;
        let source = self.snare_in_room + self.pieces[piece as usize] + miss;
        let same = random.fork();
        let unlikeness = if piece == KitPiece::Snare { self.unlikeness } else { 0.0 };
        std::array::from_fn(|mic| {
            let side = [-unlikeness, unlikeness].get(mic).map_or(0.0, |side| side + 0.0);
            let mut sound = piece.hit_from(side, self.tuning, rate, &mut same.clone());
            sound.iter_mut().for_each(|sample| *sample *= force);
            self.room.hear_at(&sound, source, self.snare_in_room + mics[mic], rate, random)
        })
    }

    /// The overheads, and then the snare's and the kick's close microphones.
    pub fn with_close_mics(&self) -> [Point; 4] {
        let [snare, kick] = [KitPiece::Snare, KitPiece::Kick].map(|piece| self.pieces[piece as usize]);
        [self.mics[0], self.mics[1], snare + Point([-0.02, 0.0, 0.06]), kick + Point([0.0, 0.05, 0.0])]
    }

    pub fn room_noise(length: usize, random: &mut Rng) -> Stereo {
        [(); 2].map(|()| white(random, length, ROOM_NOISE_RMS))
    }

    /// Each piece in turn in the room's noise, the first after a quarter of a second.
    pub fn play(&self, pieces: &[KitPiece], interval_s: f64, rate: SampleRate, random: &mut Rng) -> Stereo {
        let start = |number: usize| rate.samples_in(0.25 + number as f64 * interval_s);
        let mut take = Self::room_noise(start(pieces.len()), random);
        for (number, &piece) in pieces.iter().enumerate() {
            for (track, sound) in take.iter_mut().zip(self.strike(piece, rate, random)) {
                add(track, start(number), &sound, 1.0);
            }
        }
        take
    }
}
