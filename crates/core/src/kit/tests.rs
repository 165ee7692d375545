//! The kit on simulated drummers, where the right answer is known.

use super::*;
use crate::analysis::{Analyzer, Event, Kind, Reason, Settings, Withheld};
use crate::simulation::{self, KitPiece, Point, Stage, Stereo, signal};
use crate::units::{Polarity, SpeedOfSound};
use fastrand::Rng;

const RATE: SampleRate = SampleRate::HZ_48000;

struct Bench {
    stage: Stage,
    analyzer: Analyzer,
    kit: Kit,
    request: GuideRequest,
}

impl Bench {
    fn new(kit: simulation::SimulatedKit, seed: u64) -> Self {
        let mut bench = Self {
            stage: Stage::new(kit, RATE, Rng::with_seed(seed)),
            analyzer: Analyzer::new(RATE),
            kit: Kit::default(),
            request: GuideRequest::Nothing,
        };
        bench.kit.set_rate(RATE);
        bench
    }

    fn hear(&mut self, audio: &Stereo) {
        self.analyzer.process([&audio[0], &audio[1]], &Settings::default(), &mut |event| match event {
            Event::Audio(tick) => _ = self.kit.feed(tick, || self.request),
            Event::Reading(reading, _) => self.kit.note(reading),
            _ => {}
        });
    }

    fn beat(&mut self, cymbal: KitPiece, seconds: f64) {
        let audio = self.stage.record_beat(cymbal, seconds);
        self.hear(&audio);
    }

    fn singles(&mut self, pieces: &[KitPiece]) -> Stereo {
        self.stage.kit.play(pieces, 0.7, RATE, &mut self.stage.random)
    }

    fn strike(&mut self, pieces: &[KitPiece]) {
        let audio = self.singles(pieces);
        self.hear(&audio);
    }

    fn error_cm(&self, drum: usize, piece: KitPiece) -> Option<f64> {
        let figure = self.kit.drums()[drum].fresh_figure()?;
        assert_eq!(figure.offset.polarity, Polarity::Normal);
        Some((figure.offset.delay.cm(SpeedOfSound::default()) - self.stage.kit.true_offset_cm(piece)).abs())
    }

    #[track_caller]
    fn has_both_within(&self, cm: f64) {
        let errors_cm = [self.error_cm(SNARE, KitPiece::Snare), self.error_cm(KICK, KitPiece::Kick)];
        assert!(
            errors_cm.iter().all(|error_cm| error_cm.is_some_and(|error_cm| error_cm < cm)),
            "{errors_cm:?} on {:?}",
            self.kit.drums().map(|drum| drum.fresh_hits)
        );
    }
}

fn random_kit(seed: u64) -> simulation::SimulatedKit {
    let mics = simulation::SimulatedKit::default().mics;
    simulation::SimulatedKit {
        unlikeness: 0.5,
        ..simulation::SimulatedKit::random(mics, &mut Rng::with_seed(seed).fork())
    }
}

#[test]
fn a_beat_names_the_snare_and_the_kick_though_the_microphones_hear_the_snare_differently() {
    for (seed, cymbal) in [(1, KitPiece::HiHat), (2, KitPiece::HiHat), (3, KitPiece::Ride), (4, KitPiece::Ride)] {
        let mut bench = Bench::new(random_kit(seed), seed);
        bench.beat(cymbal, 12.0);
        bench.has_both_within(1.0);
        assert!(bench.kit.drums()[SNARE].figure.unwrap().hits >= 8 && bench.kit.placement() == 0);
    }
}

#[test]
fn under_a_crash_the_snare_is_read_and_the_kick_is_right_or_withheld() {
    for seed in 1..=3 {
        let mut bench = Bench::new(random_kit(seed), seed);
        bench.beat(KitPiece::Crash, 10.0);
        assert!(bench.error_cm(SNARE, KitPiece::Snare).unwrap() < 2.0, "at seed {seed}");
        assert!(bench.kit.drums()[KICK].fresh_hits >= 8, "the kick was not heard at seed {seed}");
        assert!(bench.error_cm(KICK, KitPiece::Kick).is_none_or(|error_cm| error_cm < 2.0), "at seed {seed}");
    }
}

#[test]
fn a_mono_track_and_a_voice_yield_no_drum() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    let [beat, _] = bench.stage.record_beat(KitPiece::HiHat, 6.0);
    let voice = simulation::voice(10.0, RATE, &mut bench.stage.random);
    let kit = &bench.stage.kit;
    let mics = kit.mics.map(|mic| kit.snare_in_room + mic);
    let talk = kit.room.hear(&voice, kit.snare_in_room, mics, RATE, &mut Rng::with_seed(1));
    let with_hiss = [1, 2].map(|seed| {
        let mut side = signal::white(&mut Rng::with_seed(seed), beat.len(), 2e-3 * crate::math::peak(&beat));
        signal::add(&mut side, 0, &beat, 1.0);
        side
    });
    for audio in [[beat.clone(), beat.clone()], [beat.clone(), vec![0.0; beat.len()]], with_hiss, talk] {
        let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
        bench.hear(&audio);
        assert!(bench.kit.drums()[..=KICK].iter().all(|drum| !drum.is_known()), "{:?}", bench.kit.drums());
    }
}

#[test]
fn a_kick_that_is_played_first_has_a_neutral_name_until_the_snare_is_heard() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.strike(&[KitPiece::Kick; 5]);
    assert!(!bench.kit.drums()[KICK].is_known() && bench.error_cm(2, KitPiece::Kick).unwrap() < 1.0);
    bench.strike(&[KitPiece::Snare; 5]);
    bench.has_both_within(1.0);
    assert!(!bench.kit.drums()[2].is_known());
}

#[test]
fn single_hits_are_named_in_any_order_among_toms_and_cymbals() {
    for seed in 1..=4 {
        let mut bench = Bench::new(random_kit(seed), seed);
        let mut pieces = KitPiece::DRAWN.repeat(4);
        Rng::with_seed(seed).shuffle(&mut pieces);
        bench.strike(&pieces);
        bench.has_both_within(1.2);
    }
}

#[test]
fn toms_and_cymbals_are_neither_snare_nor_kick() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.strike(&[KitPiece::FloorTom, KitPiece::HiHat, KitPiece::RackTom, KitPiece::Crash].repeat(4));
    assert!(bench.kit.drums()[..=KICK].iter().all(|drum| !drum.is_known()));
    assert!(bench.error_cm(2, KitPiece::FloorTom).is_some_and(|error_cm| error_cm < 1.5));
}

#[test]
fn a_kick_whose_click_reaches_one_microphone_gets_a_figure() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    let [left, right] = bench.singles(&[KitPiece::Kick; 6]);
    // A smoothing that is the same either side of its middle takes the click off, and delays nothing.
    let window: Vec<f32> = (0..65).map(|n| (32 - (n - 32i32).abs()) as f32 / 1024.0).collect();
    bench.hear(&[signal::convolved(&left, &window)[32..][..right.len()].to_vec(), right]);
    bench.strike(&[KitPiece::Snare; 3]);
    assert!(
        bench.error_cm(KICK, KitPiece::Kick).is_some_and(|error_cm| error_cm < 2.0),
        "{:?}",
        bench.error_cm(KICK, KitPiece::Kick)
    );
}

#[test]
fn a_move_shows_while_the_drummer_plays_on_and_nothing_is_pooled_across_it() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.beat(KitPiece::HiHat, 10.0);
    bench.stage.kit.mics[1] = bench.stage.kit.mics[1] - Point([0.03, 0.0, 0.05]);
    bench.beat(KitPiece::HiHat, 8.0);
    bench.has_both_within(1.0);
    assert!(bench.kit.placement() == 1 && bench.kit.drums()[SNARE].fresh_hits <= 8);
}

#[test]
fn lost_audio_misreads_nothing() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    let audio = bench.stage.record_beat(KitPiece::HiHat, 16.0);
    bench.analyzer.process([&audio[0], &audio[1]], &Settings::default(), &mut |event| match event {
        Event::Audio(tick) if tick.number % 2300 > 300 => _ = bench.kit.feed(tick, GuideRequest::default),
        Event::Reading(reading, _) => bench.kit.note(reading),
        _ => {}
    });
    bench.has_both_within(1.0);
}

#[test]
fn the_user_s_word_overrules_a_name_and_one_drum_can_be_forgotten() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.beat(KitPiece::HiHat, 6.0);
    bench.kit.swap(SNARE, KICK);
    bench.beat(KitPiece::HiHat, 6.0);
    assert!(
        bench.error_cm(KICK, KitPiece::Snare).unwrap() < 1.0 && bench.error_cm(SNARE, KitPiece::Kick).unwrap() < 1.0
    );
    bench.kit.forget(SNARE);
    assert!(!bench.kit.drums()[SNARE].is_known() && bench.kit.drums()[KICK].fresh_figure().is_some());
}

#[test]
fn the_wiring_is_blamed_only_when_many_hits_agree() {
    let leak = Withheld { time_s: 0.0, kind: Kind::Strike, reason: Reason::NotPannedHard, heard_by: None };
    let mut wiring = Wiring::live();
    for _ in 0..30 {
        wiring.note(&leak, true);
        for _ in 0..3 {
            wiring.note_reading(Kind::Strike);
        }
        assert_eq!(wiring.fault(), None);
    }
    for _ in 0..10 {
        wiring.note(&leak, true);
    }
    assert_eq!(wiring.fault(), Some(Reason::NotPannedHard));
    for _ in 0..16 {
        wiring.note_reading(Kind::Strike);
    }
    assert_eq!(wiring.fault(), None, "it was mended");
}

#[test]
fn what_is_played_alone_on_request_is_taken_for_that_drum_and_keeps_the_name() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.request = GuideRequest::Drum { drum: SNARE, since_s: 0.0 };
    bench.strike(&[KitPiece::RackTom; 5]);
    bench.request = GuideRequest::Nothing;
    bench.beat(KitPiece::HiHat, 8.0);
    assert!(bench.error_cm(SNARE, KitPiece::RackTom).unwrap() < 1.0);
}

#[test]
fn a_drummer_who_plays_on_through_a_request_has_not_confirmed_a_name() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.request = GuideRequest::Drum { drum: SNARE, since_s: 2.0 };
    bench.strike(&[KitPiece::Kick; 14]);
    bench.request = GuideRequest::Nothing;
    bench.strike(&[KitPiece::Snare; 6]);
    bench.has_both_within(1.0);
}

#[test]
fn a_drummer_who_stops_at_a_request_and_strikes_the_same_drum_again_has_confirmed_it() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.request = GuideRequest::Drum { drum: SNARE, since_s: 3.0 };
    bench.strike(&[KitPiece::RackTom; 4]);
    let rest = simulation::SimulatedKit::room_noise(RATE.samples_in(3.0), &mut Rng::with_seed(1));
    bench.hear(&rest);
    bench.strike(&[KitPiece::RackTom; 5]);
    assert!(bench.kit.drums()[SNARE].is_pinned && bench.error_cm(SNARE, KitPiece::RackTom).unwrap() < 1.0);
}

#[test]
fn what_is_at_a_vowel_s_place_is_speech_unless_it_is_far_louder() {
    for (louder_db, is_speech) in [(5.0, true), (20.0, false)] {
        let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
        bench.beat(KitPiece::HiHat, 6.0);
        let [snare, kick] = [SNARE, KICK].map(|drum| bench.kit.list.sounds[drum].unwrap());
        let sounds = &mut bench.kit.sounds;
        let mut vowel = sounds.all[snare].clone();
        vowel.sound.periodicity = 0.9;
        vowel.sound.ring_db = 0.0;
        vowel.sound.level_db -= louder_db;
        sounds.all.push(vowel);
        sounds.mark_the_voices();
        assert_eq!([snare, kick].map(|at| sounds.all[at].is_an_instrument), [is_speech, false]);
    }
}

#[test]
fn a_sound_that_comes_to_lie_at_the_snare_s_place_is_not_listed_beside_it() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.beat(KitPiece::HiHat, 6.0);
    bench.strike(&[KitPiece::RackTom; 5]);
    let tom = KICK + 1;
    let at = bench.kit.list.sounds[tom].expect("the tom is listed");
    bench.kit.sounds.all[at].pooled.as_mut().unwrap().figure = bench.kit.drums()[SNARE].figure;
    for is_pinned in [true, false] {
        bench.kit.list.drums[tom].is_pinned = is_pinned;
        bench.kit.list.assign(&bench.kit.sounds.all);
        assert_eq!(bench.kit.drums()[tom].is_known(), is_pinned);
    }
}

#[test]
fn at_the_end_of_a_take_the_other_drums_are_numbered_without_a_gap() {
    let mut bench = Bench::new(simulation::SimulatedKit::default(), 1);
    bench.beat(KitPiece::HiHat, 6.0);
    bench.strike(&[KitPiece::RackTom; 5]);
    bench.kit.list.drums.swap(KICK + 1, MOST_DRUMS - 1);
    bench.kit.review();
    assert!(bench.error_cm(KICK + 1, KitPiece::RackTom).is_some_and(|error_cm| error_cm < 1.5));
    assert!(!bench.kit.drums()[MOST_DRUMS - 1].is_known());
}
