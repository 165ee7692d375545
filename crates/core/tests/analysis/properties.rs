//! What must hold for any sound.

use super::*;
use equidist_core::simulation::guitar;
use proptest::prelude::*;

/// A drum or a guitar, under a random pair in a random room.
fn scene(seed: u64) -> Stereo {
    let random = &mut fastrand::Rng::with_seed(seed);
    let kit = SimulatedKit::random(SimulatedKit::default().mics, random);
    let Some(&piece) = [KitPiece::Snare, KitPiece::Kick, KitPiece::RackTom].get(random.usize(..4)) else {
        let mics = kit.mics.map(|mic| kit.snare_in_room + mic * 0.4);
        return kit
            .room
            .hear(&guitar(1.5, RATE, random), kit.snare_in_room, mics, RATE, random)
            .map(|track| track[RATE.samples_in(0.3)..RATE.samples_in(1.5)].to_vec());
    };
    kit.play(&[piece], 0.3, RATE, random)
}

/// The last reading's delay in samples, and the sign of its polarity.
fn read(audio: &Stereo) -> (f64, f32) {
    let reading = *hear(audio).readings.last().expect("a clean scene is read");
    (reading.offset.delay.samples(RATE), reading.offset.polarity.sign())
}

fn scaled(audio: &Stereo, gains: [f32; 2]) -> Stereo {
    [0, 1].map(|channel| audio[channel].iter().map(|sample| sample * gains[channel]).collect())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, max_shrink_iters: 0, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn swapping_the_channels_negates_the_reading(seed: u64) {
        let [first, second] = scene(seed);
let plain = read(&[first.clone(), second.clone()]);
let swapped = read(&[second, first]);
        prop_assert!((plain.0 + swapped.0).abs() < 0.01 && plain.1 == swapped.1, "{plain:?} {swapped:?}");
    }

    #[test]
    fn inverting_one_channel_flips_only_the_polarity(seed: u64, first: bool) {
        let audio = scene(seed);
let plain = read(&audio);
let inverted = read(&scaled(&audio, if first { [-1.0, 1.0] } else { [1.0, -1.0] }));
        prop_assert!((plain.0 - inverted.0).abs() < 0.001 && plain.1 == -inverted.1, "{plain:?} {inverted:?}");
    }

    #[test]
    fn gain_changes_nothing(seed: u64, gains_db in [-30.0..12f32, -30.0..12f32]) {
        let audio = scene(seed);
let plain = read(&audio);
let changed = read(&scaled(&audio, gains_db.map(|db| 10f32.powf(db / 20.0))));
        prop_assert!((plain.0 - changed.0).abs() < 0.02 && plain.1 == changed.1, "{plain:?} {changed:?}");
    }

    #[test]
    fn an_added_delay_adds_to_the_reading(seed: u64, added in -400.0..400f64) {
        let [first, second] = scene(seed);
let plain = read(&[first.clone(), second.clone()]);
let delayed = read(&[first, signal::delayed(&second, added)]);
        prop_assert!((plain.0 + added - delayed.0).abs() < 0.15 && plain.1 == delayed.1, "{plain:?} {delayed:?}");
    }
}
