//! Simulated hits for the tests of each stage.

use super::{Hit, HitFinder, HitStore, MidRate};
use crate::simulation::{KitPiece, SimulatedKit};
use crate::units::SampleRate;
use fastrand::Rng;

pub const RATE: SampleRate = SampleRate::HZ_48000;
/// The first piece is struck at 0.25 s, and each further one this much later.
pub const INTERVAL_S: f64 = 0.5;

pub fn mid_rate() -> MidRate {
    MidRate::new(RATE)
}

pub fn play(pieces: &[KitPiece]) -> [Vec<f32>; 2] {
    SimulatedKit::default().play(pieces, INTERVAL_S, RATE, &mut Rng::with_seed(1))
}

pub fn hits_in(channels: &[Vec<f32>]) -> Vec<Hit> {
    HitFinder::new(RATE, channels.len(), 0.0).hear(channels)
}

/// One for each piece.
pub fn hits_of(pieces: &[KitPiece]) -> Vec<Hit> {
    let hits = hits_in(&play(pieces));
    assert_eq!(hits.len(), pieces.len());
    hits
}

pub fn store_of(hits: impl IntoIterator<Item = Hit>) -> HitStore {
    let mut store = HitStore::default();
    for hit in hits {
        store.add(hit);
    }
    store
}
