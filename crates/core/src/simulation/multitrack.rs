//! A kit on eight microphones, each with its spill.

use super::signal::{add, between, gaussian, white};
use super::{EIGHTH_S, KitPiece, Point, SimulatedKit, beat};
use crate::math::peak;
use crate::units::{SampleRate, SpeedOfSound};
use fastrand::Rng;

const PLAYED: [KitPiece; 5] = KitPiece::DRAWN;
/// So many hits of each piece are rendered, and played in turn.
const VARIANTS: usize = 2;
const TIMING_S: f64 = 0.006;

pub struct SimulatedMic {
    pub name: &'static str,
    /// The drum that it is close to.
    pub piece: Option<KitPiece>,
    place: Point,
}

impl SimulatedKit {
    /// Five close microphones, the two overheads and a room.
    pub fn microphones(&self) -> [SimulatedMic; 8] {
        let close = |name, piece: KitPiece, from: [f64; 3]| SimulatedMic {
            name,
            piece: Some(piece),
            place: self.pieces[piece as usize] + Point(from),
        };
        let distant = |name, place| SimulatedMic { name, piece: None, place };
        [
            close("Kick In", KitPiece::Kick, [0.0, 0.05, 0.0]),
            close("Snr Top", KitPiece::Snare, [-0.02, 0.0, 0.05]),
            close("Snr Btm", KitPiece::Snare, [0.0, -0.02, -0.07]),
            close("Rack Tom", KitPiece::RackTom, [0.0, 0.03, 0.04]),
            close("Floor Tom", KitPiece::FloorTom, [0.03, 0.0, 0.04]),
            distant("OH L", self.mics[0]),
            distant("OH R", self.mics[1]),
            distant("Room", Point([1.6, 2.0, 0.9])),
        ]
    }

    /// How much later than a close microphone each overhead hears its drum, in ms.
    pub fn overhead_lags_ms(&self, mic: &SimulatedMic) -> Option<[f64; 2]> {
        let drum = self.pieces[mic.piece? as usize];
        Some(
            self.mics.map(|over| {
                1000.0 * ((over - drum).length() - (mic.place - drum).length()) / SpeedOfSound::default().m_s
            }),
        )
    }

    /// A beat with a fill in every other bar, as each of [`Self::microphones`] hears it.
    pub fn multitrack(&self, seconds: f64, rate: SampleRate, random: &mut Rng) -> Vec<Vec<f32>> {
        let with_a_fill = |eighth: usize| match eighth % 16 {
            12 => vec![KitPiece::RackTom],
            14 => vec![KitPiece::FloorTom],
            _ => beat(eighth, KitPiece::HiHat),
        };
        self.multitrack_of(with_a_fill, seconds, rate, random)
    }

    /// The same of any playing. `struck_on` gives the pieces for each eighth note.
    pub fn multitrack_of(
        &self,
        struck_on: impl Fn(usize) -> Vec<KitPiece>,
        seconds: f64,
        rate: SampleRate,
        random: &mut Rng,
    ) -> Vec<Vec<f32>> {
        let mics = self.microphones();
        let at = |place: Point| self.snare_in_room + place;
        let mut heard = |piece: KitPiece| -> Vec<Vec<f32>> {
            let sound = piece.hit(self.tuning, rate, random);
            let source = at(self.pieces[piece as usize]);
            mics.iter().map(|mic| self.room.hear_at(&sound, source, at(mic.place), rate, random)).collect()
        };
        let hits = PLAYED.map(|piece| [(); VARIANTS].map(|()| heard(piece)));
        let mut tracks = vec![vec![0.0; rate.samples_in(seconds)]; mics.len()];
        for eighth in 0..(seconds / EIGHTH_S) as usize {
            for piece in struck_on(eighth) {
                let start = rate.samples_in(0.2 + eighth as f64 * EIGHTH_S + TIMING_S * gaussian(random));
                let hit = &hits[piece as usize][random.usize(..VARIANTS)];
                let force = between(random, 0.7, 1.0) as f32;
                tracks.iter_mut().zip(hit).for_each(|(track, sound)| add(track, start, sound, force));
            }
        }
        for track in &mut tracks {
            let gain = 0.5 / peak(track);
            let noise = white(random, track.len(), 1e-4);
            track.iter_mut().zip(noise).for_each(|(sample, noise)| *sample = gain * *sample + noise);
        }
        tracks
    }
}
