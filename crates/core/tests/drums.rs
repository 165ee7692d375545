//! What changes nothing in the room must change no drum's name, and no figure beyond its error.

use equidist_core::analysis::Settings;
use equidist_core::kit::{Figure, KICK, SNARE};
use equidist_core::session::{Offline, Session};
use equidist_core::simulation::signal::{add, between};
use equidist_core::simulation::{KitPiece, SimulatedKit, Stereo};
use equidist_core::units::{SampleRate, SpeedOfSound};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const RATE: SampleRate = SampleRate::HZ_48000;
const INTERVAL: usize = 28_000;

/// Five strokes on the snare and on the kick, and three on each tom, on a kit of its own.
struct Soundcheck {
    kit: SimulatedKit,
    hits: Vec<Stereo>,
}

impl Soundcheck {
    fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let kit = SimulatedKit { unlikeness: 0.3, ..SimulatedKit::random(SimulatedKit::default().mics, random) };
        let mut pieces =
            [[KitPiece::Snare, KitPiece::Kick].repeat(5), [KitPiece::RackTom, KitPiece::FloorTom].repeat(3)].concat();
        random.shuffle(&mut pieces);
        Self { hits: pieces.into_iter().map(|piece| kit.strike(piece, RATE, random)).collect(), kit }
    }

    fn audio(&self) -> Stereo {
        let mut audio = SimulatedKit::room_noise((self.hits.len() + 1) * INTERVAL, &mut Rng::with_seed(1));
        for (number, hit) in self.hits.iter().enumerate() {
            for (track, sound) in audio.iter_mut().zip(hit) {
                add(track, INTERVAL / 2 + number * INTERVAL, sound, 1.0);
            }
        }
        audio
    }

    /// `figures` are those of the changed take.
    #[track_caller]
    fn agrees_with(&self, figures: [Figure; 2]) {
        for ((usual, changed), piece) in
            figures_of(&self.audio()).iter().zip(figures).zip([KitPiece::Snare, KitPiece::Kick])
        {
            let error_cm = usual.offset.delay.cm(SpeedOfSound::default()) - self.kit.true_offset_cm(piece);
            assert!(error_cm.abs() < 1.5, "the {piece:?} is {error_cm} cm out");
            assert!(usual.offset.is_within(changed.offset, 2.0 * usual.uncertainty.ms), "{usual:?}, then {changed:?}");
        }
    }
}

#[track_caller]
fn figures_of(audio: &Stereo) -> [Figure; 2] {
    let mut offline = Offline::new(RATE, Settings::default(), Session::of_a_take());
    offline.play([&audio[0], &audio[1]]);
    let drums = offline.session.finish().drums;
    [SNARE, KICK].map(|drum| drums[drum].fresh_figure().unwrap_or_else(|| panic!("{drums:?}")))
}

/// The part of the sound below a corner, by one pole.
fn below(corner_hz: f64, sound: &[f32]) -> Vec<f32> {
    let follows = 1.0 - (-std::f64::consts::TAU * corner_hz / RATE.hz()).exp() as f32;
    let mut level = 0.0;
    let follow = |sample: &f32| {
        level += follows * (sample - level);
        level
    };
    sound.iter().map(follow).collect()
}

proptest! {
    #![proptest_config(Config { cases: 4, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn gain(seed: u64, gains_db in [-30.0f32..10.0, -30.0f32..10.0]) {
        let take = Soundcheck::new(seed);
        let mut audio = take.audio();
        for (track, gain_db) in audio.iter_mut().zip(gains_db) {
            track.iter_mut().for_each(|sample| *sample *= 10f32.powf(gain_db / 20.0));
        }
        take.agrees_with(figures_of(&audio));
    }

    #[test]
    fn a_high_pass_and_a_treble_shelf_on_all_channels(seed: u64, corner_hz in 40.0..160.0) {
        let take = Soundcheck::new(seed);
        // The simulated snare is already brighter than any real one that was measured, so the shelf only dulls it.
        let shelf = between(&mut Rng::with_seed(seed), 0.5, 2.0) as f32;
        let filtered = take.audio().map(|mut track| {
            for (corner_hz, gain) in [(corner_hz, -1.0), (corner_hz, -1.0), (2500.0, shelf)] {
                let low = below(corner_hz, &track);
                add(&mut track, 0, &low, gain);
            }
            track
        });
        take.agrees_with(figures_of(&filtered));
    }

    #[test]
    fn the_order_of_the_channels(seed: u64) {
        let take = Soundcheck::new(seed);
        let [first, second] = take.audio();
        take.agrees_with(figures_of(&[second, first]).map(|figure| Figure { offset: figure.offset.reversed(), ..figure }));
    }

    #[test]
    fn the_order_of_the_hits(seed: u64) {
        let mut shuffled = Soundcheck::new(seed);
        Rng::with_seed(seed).shuffle(&mut shuffled.hits);
        Soundcheck::new(seed).agrees_with(figures_of(&shuffled.audio()));
    }

    #[test]
    fn leading_silence(seed: u64, samples in 1usize..100_000) {
        let take = Soundcheck::new(seed);
        take.agrees_with(figures_of(&take.audio().map(|track| [vec![0.0; samples], track].concat())));
    }
}
