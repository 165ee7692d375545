//! A kit on eight microphones, each with its spill.

use super::signal::{add, between, gaussian, white};
use super::{EIGHTH_S, Kit, Piece, Point, beat};
use crate::math::peak;
use crate::units::{SampleRate, SpeedOfSound};
use fastrand::Rng;

const PLAYED: [Piece; 5] = Piece::DRAWN;
/// So many hits of each piece are rendered, and played in turn.
const VARIANTS: usize = 2;
const TIMING_S: f64 = 0.006;

pub struct Microphone {
    pub name: &'static str,
    /// The drum that it is close to.
    pub piece: Option<Piece>,
    place: Point,
}

impl Kit {
    /// Five close microphones, the two overheads and a room.
    pub fn microphones(&self) -> [Microphone; 8] {
        let close = |name, piece: Piece, from: [f64; 3]| Microphone {
            name,
            piece: Some(piece),
            place: self.pieces[piece as usize] + Point(from),
        };
        let distant = |name, place| Microphone { name, piece: None, place };
        [
            close("Kick In", Piece::Kick, [0.0, 0.05, 0.0]),
            close("Snr Top", Piece::Snare, [-0.02, 0.0, 0.05]),
            close("Snr Btm", Piece::Snare, [0.0, -0.02, -0.07]),
            close("Rack Tom", Piece::RackTom, [0.0, 0.03, 0.04]),
            close("Floor Tom", Piece::FloorTom, [0.03, 0.0, 0.04]),
            distant("OH L", self.mics[0]),
            distant("OH R", self.mics[1]),
            distant("Room", Point([1.6, 2.0, 0.9])),
        ]
    }

    /// How much later than a close microphone each overhead hears its drum, in ms.
    pub fn overhead_lags_ms(&self, mic: &Microphone) -> Option<[f64; 2]> {
        let drum = self.pieces[mic.piece? as usize];
        Some(
            self.mics.map(|over| {
                1000.0 * ((over - drum).length() - (mic.place - drum).length()) / SpeedOfSound::default().m_s
            }),
        )
    }

    /// A beat with a fill in every other bar, as each of [`Self::microphones`] hears it.
    pub fn multitrack(&self, seconds: f64, rate: SampleRate, random: &mut Rng) -> Vec<Vec<f32>> {
        let (mics, at) = (self.microphones(), |place: Point| self.snare_in_room + place);
        let mut heard = |piece: Piece| -> Vec<Vec<f32>> {
            let (sound, source) = (piece.hit(self.tuning, rate, random), at(self.pieces[piece as usize]));
            mics.iter().map(|mic| self.room.hear_at(&sound, source, at(mic.place), rate, random)).collect()
        };
        let hits = PLAYED.map(|piece| [(); VARIANTS].map(|()| heard(piece)));
        let mut tracks = vec![vec![0.0; rate.samples_in(seconds)]; mics.len()];
        for eighth in 0..(seconds / EIGHTH_S) as usize {
            let pieces = match eighth % 16 {
                12 => vec![Piece::RackTom],
                14 => vec![Piece::FloorTom],
                _ => beat(eighth, Piece::HiHat),
            };
            for piece in pieces {
                let start = rate.samples_in(0.2 + eighth as f64 * EIGHTH_S + TIMING_S * gaussian(random));
                let (hit, force) = (&hits[piece as usize][random.usize(..VARIANTS)], between(random, 0.7, 1.0) as f32);
                tracks.iter_mut().zip(hit).for_each(|(track, sound)| add(track, start, sound, force));
            }
        }
        for track in &mut tracks {
            let (gain, noise) = (0.5 / peak(track), white(random, track.len(), 1e-4));
            track.iter_mut().zip(noise).for_each(|(sample, noise)| *sample = gain * *sample + noise);
        }
        tracks
    }
}
