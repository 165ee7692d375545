//! A kit that is played as time goes on, while its microphones may move.

use super::signal::{add, between, gaussian};
use super::{KitPiece, SimulatedKit, Stereo};
use crate::units::SampleRate;
use fastrand::Rng;

/// An eighth note at 120 beats a minute.
pub const EIGHTH_S: f64 = 0.25;
/// How far off the beat a drummer's hits land.
const LOOSENESS_S: f64 = 0.006;
/// A cymbal is heard anew this often. After that, its hits are used again, which saves time.
const CYMBAL_HITS: usize = 4;

/// A close microphone is turned down, or it would clip.
const CLOSE_GAIN: f32 = 0.06;

/// What a plain rock beat has on one of its eighth notes.
pub fn beat(eighth: usize, cymbal: KitPiece) -> Vec<KitPiece> {
    match eighth % 8 {
        0 | 4 | 5 => vec![cymbal, KitPiece::Kick],
        2 | 6 => vec![cymbal, KitPiece::Snare],
        _ => vec![cymbal],
    }
}

pub struct Stage {
    pub kit: SimulatedKit,
    pub random: Rng,
    /// Whether the snare and the kick have their own microphones too. They take as long again to simulate.
    pub has_close_mics: bool,
    rate: SampleRate,
    /// In the overheads, and then in the close microphones.
    ringing: [Vec<f32>; 4],
    /// As they sounded on that kit.
    cymbals: (SimulatedKit, Vec<(KitPiece, Stereo)>),
}

impl Stage {
    pub fn new(kit: SimulatedKit, rate: SampleRate, random: Rng) -> Self {
        Self {
            cymbals: (kit.clone(), Vec::new()),
            kit,
            random,
            has_close_mics: false,
            rate,
            ringing: Default::default(),
        }
    }

    /// A moment from now.
    pub fn strike(&mut self, piece: KitPiece) {
        let start = self.rate.samples_in(LOOSENESS_S * (3.0 + gaussian(&mut self.random)).max(0.0));
        if self.cymbals.0 != self.kit {
            self.cymbals = (self.kit.clone(), Vec::new());
        }
        let heard: Vec<&Stereo> =
            self.cymbals.1.iter().filter(|known| known.0 == piece).map(|known| &known.1).collect();
        let (sound, gain): (Vec<Vec<f32>>, f32) = if heard.len() == CYMBAL_HITS {
            (heard[self.random.usize(..CYMBAL_HITS)].clone().into(), between(&mut self.random, 0.8, 1.1) as f32)
        } else if self.has_close_mics && !piece.is_cymbal() {
            (self.kit.strike_into(self.kit.with_close_mics(), piece, self.rate, &mut self.random).into(), 1.0)
        } else {
            let sound = self.kit.strike(piece, self.rate, &mut self.random);
            self.cymbals.1.extend(piece.is_cymbal().then(|| (piece, sound.clone())));
            (sound.into(), 1.0)
        };
        for (ringing, sound) in self.ringing.iter_mut().zip(sound) {
            ringing.resize(ringing.len().max(start + sound.len()), 0.0);
            add(ringing, start, &sound, gain);
        }
    }

    /// What the overheads hear next.
    pub fn record(&mut self, seconds: f64) -> Stereo {
        let [left, right, ..] = self.record_all(seconds);
        [left, right]
    }

    /// The same with the snare's and the kick's microphones, which are silent unless it has them.
    pub fn record_all(&mut self, seconds: f64) -> [Vec<f32>; 4] {
        let length = self.rate.samples_in(seconds);
        let [left, right] = SimulatedKit::room_noise(length, &mut self.random);
        let [snare, kick] = if self.has_close_mics {
            SimulatedKit::room_noise(length, &mut self.random)
        } else {
            [(); 2].map(|()| vec![0.0; length])
        };
        let mut take = [left, right, snare, kick];
        for ((track, ringing), gain) in take.iter_mut().zip(&mut self.ringing).zip([1.0, 1.0, CLOSE_GAIN, CLOSE_GAIN]) {
            add(track, 0, ringing, gain);
            ringing.drain(..track.len().min(ringing.len()));
        }
        take
    }

    /// After an eighth note of quiet.
    pub fn record_beat(&mut self, cymbal: KitPiece, seconds: f64) -> Stereo {
        let [left, right, ..] = self.record_all_of_a_beat(cymbal, seconds);
        [left, right]
    }

    /// The overheads, and then the snare's and the kick's close microphones.
    pub fn record_all_of_a_beat(&mut self, cymbal: KitPiece, seconds: f64) -> [Vec<f32>; 4] {
        let mut take = self.record_all(EIGHTH_S);
        for eighth in 0..(seconds / EIGHTH_S) as usize {
            for piece in beat(eighth, cymbal) {
                self.strike(piece);
            }
            take.iter_mut().zip(self.record_all(EIGHTH_S)).for_each(|(track, more)| track.extend(more));
        }
        take
    }
}
