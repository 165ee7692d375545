//! The engine as a host's audio thread drives it.

use equidist::internals::engine::{Engine, EngineSettings, Link, Pace};
use equidist_core::analysis::{Method, Side};
use equidist_core::kit::{KICK, SNARE};
use equidist_core::math::energy;
use equidist_core::session::{Command, Routing};
use equidist_core::simulation::{KitPiece, SimulatedKit, Stage, Stereo, guitar, signal};
use equidist_core::units::{SampleRate, db_from_power};
use fastrand::Rng;

const RATE: SampleRate = SampleRate::HZ_48000;
/// The first hit has been read and the crossfade is over.
const SETTLED: usize = 24_000;

struct TestHost {
    engine: Engine,
    link: Link,
    settings: EngineSettings,
}

impl TestHost {
    fn new(settings: EngineSettings) -> Self {
        let (mut engine, link) = Engine::new();
        engine.activate(RATE.hz(), Pace::Render);
        Self { engine, link, settings }
    }

    fn play(&mut self, [mut left, mut right]: Stereo, block: usize) -> Stereo {
        for (left, right) in left.chunks_mut(block).zip(right.chunks_mut(block)) {
            self.engine.process(&mut [left, right], &[], &self.settings);
        }
        [left, right]
    }

    fn latest_samples(&self) -> f64 {
        self.link.snapshot().latest.unwrap().reading.offset.delay.samples(RATE).round()
    }
}

fn correcting() -> EngineSettings {
    EngineSettings { delay_correct: true, ..EngineSettings::default() }
}

/// Snare hits against a later copy of themselves.
fn copies(hits: usize, delay_samples: f64, gain: f32) -> Stereo {
    let [snare, _] = SimulatedKit::default().play(&vec![KitPiece::Snare; hits], 0.7, RATE, &mut Rng::with_seed(1));
    let copy = signal::delayed(&snare, delay_samples).iter().map(|sample| sample * gain).collect();
    [snare, copy]
}

fn difference_db(first: &[f32], second: &[f32]) -> f32 {
    let difference: Vec<f32> = first.iter().zip(second).skip(SETTLED).map(|(a, b)| a - b).collect();
    db_from_power(energy(&difference) / energy(&first[SETTLED..]))
}

fn bits(audio: &Stereo) -> Vec<u32> {
    audio.iter().flatten().map(|sample| sample.to_bits()).collect()
}

#[test]
fn audio_passes_bit_for_bit_when_off_bypassed_or_at_a_rate_that_cannot_be_read() {
    let mut audio = copies(2, 20.0, 1.0);
    audio[0][100..104].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e-42, -0.0]);
    for (settings, hz) in [
        (EngineSettings::default(), 48e3),
        (EngineSettings { bypass: true, mono_sum: true, ..correcting() }, 48e3),
        (correcting(), 768e3),
    ] {
        let mut host = TestHost::new(settings);
        host.engine.activate(hz, Pace::Live);
        assert_eq!(bits(&host.play(audio.clone(), 77)), bits(&audio));
    }
}

#[test]
fn the_correction_cancels_a_delayed_copy_at_any_block_size() {
    for (delay, gain) in [(23.4, 1.0), (-140.7, -1.0), (0.5, 1.0)] {
        let out = TestHost::new(correcting()).play(copies(3, delay, gain), 512);
        assert!(difference_db(&out[0], &out[1]) < -25.0, "{delay}: {} dB", difference_db(&out[0], &out[1]));
        for block in [1, 37, 100_000] {
            assert!(
                bits(&TestHost::new(correcting()).play(copies(3, delay, gain), block)) == bits(&out),
                "{delay} in blocks of {block}"
            );
        }
    }
}

#[test]
fn mono_sum_is_the_mean_of_the_channels() {
    let audio = copies(1, 20.0, 1.0);
    let mean: Vec<f32> = audio[0].iter().zip(&audio[1]).map(|(a, b)| (a + b) / 2.0).collect();
    assert!(
        TestHost::new(EngineSettings { mono_sum: true, ..EngineSettings::default() }).play(audio, 64)
            == [mean.clone(), mean]
    );
}

#[test]
fn processing_never_allocates() {
    let random = &mut Rng::with_seed(1);
    let mut audio = SimulatedKit::default().play(&KitPiece::DRAWN.repeat(3), 0.3, RATE, random);
    let sound = guitar(2.0, RATE, random);
    audio[0].extend(&sound);
    audio[1].extend(signal::delayed(&sound, 12.0));
    for method in [Method::Auto, Method::Strike, Method::Sustained, Method::Classic] {
        let mut host = TestHost::new(EngineSettings { mono_sum: true, ..correcting() });
        host.settings.analysis.method = method;
        host.settings.analysis.classic.threshold_rms = 0.0;
        host.engine.activate(RATE.hz(), Pace::Live);
        host.link.apply(Command::StartAgain);
        let audio = audio.clone();
        let mut out = None;
        let counted = allocation_counter::measure(|| {
            host.engine.reset();
            out = Some(host.play(audio, 64));
        });
        assert_eq!((counted.count_total, counted.count_current), (0, 0), "{method:?}");
        assert!(host.link.snapshot().latest.is_some());
    }
}

#[test]
fn a_worker_that_falls_behind_loses_audio_but_no_reading_and_no_single_hit_s_correction() {
    let mut host = TestHost::new(correcting());
    host.engine.activate(RATE.hz(), Pace::ByHand);
    host.play(copies(20, 10.0, 1.0), 512);
    let out = host.play(copies(3, -30.0, 1.0), 512);
    assert!(difference_db(&out[0], &out[1]) < -25.0);
    assert_eq!(host.link.take_evidence().unwrap().0.offset.delay.samples(RATE).round(), -30.0);
    assert_eq!((host.latest_samples(), host.link.snapshot().history.len()), (-30.0, 23));
}

fn beat(seconds: f64) -> Stereo {
    Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(1)).record_beat(KitPiece::HiHat, seconds)
}

#[test]
fn a_render_does_not_depend_on_timing_or_on_who_is_looking() {
    let input = beat(8.0);
    let mut host = TestHost::new(correcting());
    let link = host.link.clone();
    let unwatched = TestHost::new(correcting()).play(input.clone(), 4096);
    let watched = std::thread::scope(|scope| {
        let player = scope.spawn(|| host.play(input, 37));
        while !player.is_finished() {
            link.snapshot();
        }
        player.join().unwrap()
    });
    assert!(bits(&watched) == bits(&unwatched));
}

#[test]
fn in_a_beat_the_correction_holds_still_on_its_drum() {
    let [left, right] = beat(30.0);
    for (follow, true_cm) in [(None, 11.1), (Some(SNARE), 11.1), (Some(KICK), 2.7)] {
        let mut host = TestHost::new(EngineSettings { follow, ..correcting() });
        let mut used_cm = Vec::new();
        for (quarter, (left, right)) in left.chunks(12_000).zip(right.chunks(12_000)).enumerate() {
            host.play([left.to_vec(), right.to_vec()], 512);
            used_cm.extend(
                (quarter > 16).then(|| host.link.snapshot().correction(follow).unwrap().delay.cm(Default::default())),
            );
        }
        used_cm.dedup();
        assert!(used_cm.len() <= 3 && used_cm.iter().all(|cm| (cm - true_cm).abs() < 1.0), "{follow:?}: {used_cm:?}");
    }
}

#[test]
fn commands_may_come_while_audio_runs() {
    let input = beat(4.0);
    let mut host = TestHost::new(correcting());
    host.engine.activate(RATE.hz(), Pace::Live);
    let link = host.link.clone();
    let random = &mut Rng::with_seed(1);
    std::thread::scope(|scope| {
        let player = scope.spawn(|| allocation_counter::measure(|| drop(host.play(input, 64))).count_total);
        while !player.is_finished() {
            let [first, second] = [(); 2].map(|()| random.usize(..8));
            let commands = [
                Command::Swap(first, second),
                Command::Forget(first),
                Command::NameDrum(first, "tom".into()),
                Command::StartAgain,
            ];
            link.apply(random.choice(commands).unwrap());
            link.apply(Command::Restore(Box::new(link.saved())));
        }
        assert_eq!(player.join().unwrap(), 0, "the audio thread allocated");
    });
    link.apply(Command::StartAgain);
    host.engine.activate(RATE.hz(), Pace::Render);
    host.play(beat(8.0), 512);
    let snapshot = link.snapshot();
    assert!(!snapshot.has_stopped && snapshot.drums[..=KICK].iter().all(|drum| drum.fresh_figure().is_some()));
}

#[test]
fn hold_a_reset_and_a_new_rate_all_keep_the_reading() {
    let mut host = TestHost::new(EngineSettings::default());
    host.play(copies(1, 10.0, 1.0), 512);
    host.settings.hold = true;
    host.play(copies(1, -30.0, 1.0), 512);
    host.engine.reset();
    host.engine.activate(96_000.0, Pace::Render);
    assert_eq!(host.latest_samples(), 10.0);
}

#[test]
fn a_withheld_hit_keeps_the_last_reading_as_old_and_a_tap_names_its_side() {
    let mut host = TestHost::new(EngineSettings::default());
    host.play(copies(1, 10.0, 1.0), 512);
    host.play(copies(1, 0.0, 0.0), 512);
    let snapshot = host.link.snapshot();
    assert_eq!((host.latest_samples(), snapshot.latest.unwrap().is_old), (10.0, true));
    assert_eq!((snapshot.fault, snapshot.tapped), (None, Some(Side::Left)));
    host.play(copies(1, -40.0, 30.0), 512);
    assert_eq!(host.link.snapshot().tapped, Some(Side::Right));
    assert_eq!(host.link.snapshot().history.len(), 1);
}

#[test]
fn a_few_taps_are_no_hits_but_gains_that_are_far_apart_still_work() {
    let mut host = TestHost::new(EngineSettings::default());
    let hits = |host: &TestHost| host.link.snapshot().history.len();
    host.play(copies(3, -40.0, 30.0), 512);
    assert_eq!((host.link.snapshot().tapped, hits(&host)), (Some(Side::Right), 0));
    host.play(copies(3, -40.0, 30.0), 512);
    assert_eq!((host.link.snapshot().tapped, hits(&host)), (None, 3));
}

#[test]
fn the_correction_can_follow_one_drum_while_another_is_struck() {
    let mut host = TestHost::new(EngineSettings { follow: Some(SNARE), ..correcting() });
    host.play(
        SimulatedKit::default().play(
            &[[KitPiece::Snare; 3], [KitPiece::Kick; 3]].concat(),
            0.7,
            RATE,
            &mut Rng::with_seed(1),
        ),
        512,
    );
    let snapshot = host.link.snapshot();
    assert_eq!(snapshot.latest.unwrap().drum, Some(KICK));
    host.settings.hold = true;
    let out = host.play(copies(2, snapshot.correction(Some(SNARE)).unwrap().delay.samples(RATE), 1.0), 512);
    assert!(difference_db(&out[0], &out[1]) < -25.0);
}

#[test]
fn against_a_sidechain_only_this_track_is_delayed_and_flipped() {
    let play = |delay: f64, gain: f32, mono_sum: bool| {
        let [mut track, mut sidechain] = copies(3, delay, gain);
        let mut host = TestHost::new(EngineSettings { mono_sum, ..correcting() });
        host.engine.process(&mut [&mut track], &[&mut sidechain], &host.settings);
        (track, sidechain, host.link.snapshot().conditions.routing)
    };
    for mono_sum in [false, true] {
        let (track, sidechain, wiring) = play(61.3, -1.0, mono_sum);
        assert!(difference_db(&track, &sidechain) < -25.0 && wiring == Routing::TrackAndSidechain);
    }
    let [input, _] = copies(3, 0.0, 1.0);
    assert!(play(-61.3, 1.0, false).0 == input, "a later track cannot be made earlier");
    let (track, _, wiring) = play(61.3, 0.0, true);
    assert!(track == input && wiring == Routing::SidechainSilent);
}

#[test]
fn a_sidechain_that_is_missing_or_short_is_silence() {
    let mut host = TestHost::new(EngineSettings { compare_with_sidechain: true, mono_sum: true, ..correcting() });
    let audio = copies(1, 20.0, 1.0);
    let [mut left, mut right] = audio.clone();
    host.engine.process(&mut [&mut left, &mut right], &[&mut [0.0; 3], &mut []], &host.settings);
    assert!(host.play([left, right], 64) == audio);
}

#[test]
fn a_channel_beyond_the_range_is_said_to_be_about_so_late() {
    let sound = guitar(6.0, RATE, &mut Rng::with_seed(1));
    for audio in [copies(12, -2400.0, 1.0), [signal::delayed(&sound, 2400.0), sound]] {
        let mut host = TestHost::new(EngineSettings::default());
        host.play(audio, 512);
        let snapshot = host.link.snapshot();
        let shown = equidist_core::display::Wording::default().display(&snapshot, None);
        assert_eq!(shown.instruction.title, "The left mic is about 50 ms late");
        host.play(copies(3, 20.0, 1.0), 512);
        assert_eq!(host.link.snapshot().lateness, None);
    }
}

#[test]
fn the_meter_follows_new_hits_when_the_figure_of_the_beat_has_gone_old() {
    let mut host = TestHost::new(EngineSettings::default());
    host.play(beat(6.0), 512);
    assert_eq!(host.link.snapshot().beat_drum, Some(SNARE));
    host.settings.goal.setup = equidist_core::guide::Setup::GlynJohns;
    host.play(SimulatedKit::default().play(&[KitPiece::RackTom], 0.5, RATE, &mut Rng::with_seed(1)), 512);
    let snapshot = host.link.snapshot();
    let headline = equidist_core::display::Wording::default().display(&snapshot, None).headline.unwrap();
    assert!(snapshot.drums[SNARE].is_old && !headline.is_old, "{headline:?}");
}
