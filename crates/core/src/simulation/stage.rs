//! A kit that is played as time goes on, while its microphones may move.

use super::signal::{add, between, gaussian};
use super::{Kit, Piece, Stereo};
use crate::units::SampleRate;
use fastrand::Rng;

/// An eighth note at 120 beats a minute.
pub const EIGHTH_S: f64 = 0.25;
/// How far off the beat a drummer's hits land.
const LOOSENESS_S: f64 = 0.006;
/// A cymbal is heard anew this often. After that, its hits are used again, which saves time.
const CYMBAL_HITS: usize = 4;

/// What a plain rock beat has on one of its eighth notes.
pub fn beat(eighth: usize, cymbal: Piece) -> Vec<Piece> {
    match eighth % 8 {
        0 | 4 | 5 => vec![cymbal, Piece::Kick],
        2 | 6 => vec![cymbal, Piece::Snare],
        _ => vec![cymbal],
    }
}

pub struct Stage {
    pub kit: Kit,
    pub random: Rng,
    rate: SampleRate,
    ringing: Stereo,
    /// As they sounded on that kit.
    cymbals: (Kit, Vec<(Piece, Stereo)>),
}

impl Stage {
    pub fn new(kit: Kit, rate: SampleRate, random: Rng) -> Self {
        Self { cymbals: (kit.clone(), Vec::new()), kit, random, rate, ringing: Stereo::default() }
    }

    /// A moment from now.
    pub fn strike(&mut self, piece: Piece) {
        let start = self.rate.samples_in(LOOSENESS_S * (3.0 + gaussian(&mut self.random)).max(0.0));
        if self.cymbals.0 != self.kit {
            self.cymbals = (self.kit.clone(), Vec::new());
        }
        let heard: Vec<&Stereo> =
            self.cymbals.1.iter().filter(|known| known.0 == piece).map(|known| &known.1).collect();
        let (sound, gain) = if heard.len() == CYMBAL_HITS {
            (heard[self.random.usize(..CYMBAL_HITS)].clone(), between(&mut self.random, 0.8, 1.1) as f32)
        } else {
            let sound = self.kit.strike(piece, self.rate, &mut self.random);
            self.cymbals.1.extend(piece.is_cymbal().then(|| (piece, sound.clone())));
            (sound, 1.0)
        };
        for (ringing, sound) in self.ringing.iter_mut().zip(sound) {
            ringing.resize(ringing.len().max(start + sound.len()), 0.0);
            add(ringing, start, &sound, gain);
        }
    }

    /// What the microphones hear next.
    pub fn record(&mut self, seconds: f64) -> Stereo {
        let mut take = Kit::room_noise(self.rate.samples_in(seconds), &mut self.random);
        for (track, ringing) in take.iter_mut().zip(&mut self.ringing) {
            add(track, 0, ringing, 1.0);
            ringing.drain(..track.len().min(ringing.len()));
        }
        take
    }

    /// After an eighth note of quiet.
    pub fn record_beat(&mut self, cymbal: Piece, seconds: f64) -> Stereo {
        let mut take = self.record(EIGHTH_S);
        for eighth in 0..(seconds / EIGHTH_S) as usize {
            beat(eighth, cymbal).into_iter().for_each(|piece| self.strike(piece));
            take.iter_mut().zip(self.record(EIGHTH_S)).for_each(|(track, more)| track.extend(more));
        }
        take
    }
}
