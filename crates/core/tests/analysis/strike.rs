use super::*;
use equidist_core::analysis::Kind;
use equidist_core::simulation::Point;
use std::f32::consts::TAU;

#[test]
fn every_rate_reads_every_hit_within_100_ms() {
    for hz in [8e3, 11_025.0, 16e3, 22_050.0, 32e3, 44_100.0, 48e3, 88_200.0, 96e3, 192e3, 384e3] {
        let rate = SampleRate::new(hz).unwrap();
        let kit = exact_kit();
        let pieces = [KitPiece::Snare, KitPiece::Kick, KitPiece::FloorTom];
        let heard =
            hear_in_blocks(&kit.play(&pieces, 0.7, rate, &mut Rng::with_seed(1)), rate, Settings::default(), || 8);
        assert_eq!(heard.readings.len(), pieces.len(), "{hz} Hz: {:?}", heard.reasons);
        for (number, (reading, piece)) in heard.readings.iter().zip(pieces).enumerate() {
            let struck_s = 0.25 + 0.7 * number as f64;
            let within_cm = if hz < 32e3 { 0.5 } else { 0.1 };
            assert!(
                (cm(reading) - kit.true_offset_cm(piece)).abs() < within_cm,
                "{piece:?} at {hz} Hz: {}",
                cm(reading)
            );
            assert!((reading.time_s - struck_s).abs() < 0.006);
            assert!(heard.reported_s[number] - struck_s < 0.1, "{hz} Hz");
        }
    }
}

#[test]
fn results_do_not_depend_on_the_block_size() {
    let mut audio = snare_hits(2);
    audio.iter_mut().zip(with_copy(&noise(2.0, 1), 40.3)).for_each(|(track, more)| track.extend(more));
    audio.iter_mut().flatten().for_each(|sample| *sample *= 3.0);
    for method in [Method::Auto, Method::Strike, Method::Sustained, Method::Classic] {
        let outcome = |block: &mut dyn FnMut() -> usize| Transcript {
            reported_s: Vec::new(),
            ..hear_in_blocks(&audio, RATE, by(method), block)
        };
        let whole = outcome(&mut || 1 << 20);
        let mut random = Rng::with_seed(1);
        assert!(!whole.readings.is_empty());
        assert_eq!(outcome(&mut || 1), whole);
        assert_eq!(outcome(&mut || random.usize(0..700)), whole);
    }
}

#[test]
fn ring_out_does_not_replace_the_strike() {
    let mut kit = exact_kit();
    kit.room.t60_s = 2.0;
    let heard = hear(&kit.play(&[KitPiece::FloorTom, KitPiece::Snare], 3.0, RATE, &mut Rng::with_seed(1)));
    assert_eq!(heard.readings.iter().map(|reading| reading.kind).collect::<Vec<_>>(), [Kind::Strike; 2]);
}

#[test]
fn damage_gives_no_reading_and_poisons_nothing_after_it() {
    let clean = hear(&snare_hits(3));
    for damage in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX] {
        let mut audio = snare_hits(3);
        audio[1][RATE.samples_in(0.255)..][..40].fill(damage);
        assert_eq!(hear(&audio).readings, clean.readings[1..]);
        for method in [Method::Auto, Method::Sustained, Method::Classic] {
            let mut audio = with_copy(&noise(3.0, 1), 7.0);
            audio[0][..RATE.samples_in(1.0)].fill(damage);
            let readings = hear_in_blocks(&audio, RATE, by(method), || 64).readings;
            assert!(!readings.is_empty());
            assert!(
                readings
                    .iter()
                    .all(|reading| reading.time_s > 1.0 && (reading.offset.delay.samples(RATE) - 7.0).abs() < 0.1)
            );
        }
    }
}

#[test]
fn a_dead_channel_is_named() {
    let mut audio = snare_hits(3);
    audio[1].fill(0.0);
    for method in [Method::Auto, Method::Classic] {
        let heard = hear_in_blocks(&audio, RATE, by(method), || 64);
        assert!(
            heard.readings.is_empty() && heard.reasons.contains(&Reason::OneChannelSilent),
            "{method:?}: {heard:?}"
        );
    }
}

#[test]
fn the_whole_range_is_read_and_nothing_beyond_it() {
    let [snare, _] = snare_hits(2);
    for delay in [-511.5, 511.5] {
        let heard = hear(&with_copy(&snare, delay));
        assert!(heard.readings.len() == 2 && (heard.readings[1].offset.delay.samples(RATE) - delay).abs() < 0.05);
    }
    for delay in [530.0, -900.0, 2100.0, 4096.0 + 20.0, 7200.0] {
        let heard = hear(&with_copy(&snare, delay));
        assert!(heard.readings.is_empty() && heard.reasons.contains(&Reason::BeyondRange), "{delay}: {heard:?}");
    }
}

#[test]
fn a_coincident_or_centred_pair_is_not_taken_for_a_leak() {
    for half_spacing_m in [0.005, 0.015, 0.085, 0.5] {
        let kit =
            SimulatedKit { mics: [-1.0, 1.0].map(|side| Point([side * half_spacing_m, 0.2, 1.0])), ..exact_kit() };
        let heard = hear(&kit.play(&[KitPiece::Snare; 8], 0.7, RATE, &mut Rng::with_seed(1)));
        assert_eq!(heard.readings.len(), 8, "{half_spacing_m}: {:?}", heard.reasons);
        assert!(heard.readings.iter().all(|reading| cm(reading).abs() < 0.1));
    }
}

#[test]
fn tracks_that_are_not_panned_hard_never_give_a_wrong_reading() {
    for nearer_m in [0.0, 0.05, 0.08] {
        for leak in [0.15, 0.41, 0.7] {
            let mut kit = exact_kit();
            kit.mics[1] = kit.mics[1] - kit.mics[1].unit() * nearer_m;
            let [left, right] = kit.play(&[KitPiece::Snare; 4], 0.7, RATE, &mut Rng::with_seed(1));
            let mut audio = [left.clone(), right.clone()];
            signal::add(&mut audio[0], 0, &right, leak);
            signal::add(&mut audio[1], 0, &left, leak);
            let heard = hear(&audio);
            let true_cm = kit.true_offset_cm(KitPiece::Snare);
            assert!(
                heard.readings.iter().all(|reading| (cm(reading) - true_cm).abs() < 1.0),
                "{true_cm} cm, {leak}: {heard:?}"
            );
            assert!(
                heard.readings.len() == 4 || heard.reasons.contains(&Reason::NotPannedHard),
                "{true_cm} cm, {leak}: {heard:?}"
            );
        }
    }
}

#[test]
fn clipping_is_warned_of_and_still_read() {
    let mut audio = snare_hits(2);
    audio.iter_mut().flatten().for_each(|sample| *sample = (*sample * 12.0).clamp(-1.0, 1.0));
    let heard = hear(&audio);
    assert!(heard.warnings.contains(&Warning::Clipping) && heard.readings.len() == 2);
    assert!(hear(&snare_hits(2)).warnings.is_empty());
}

/// A beat on the given drums, with a cymbal's wash from the hi-hat's place over all of it.
fn groove(kit: &SimulatedKit, pieces: &[KitPiece]) -> Stereo {
    let random = &mut Rng::with_seed(1);
    let mut audio = kit.play(pieces, 0.45, RATE, random);
    let wash = signal::white(random, audio[0].len(), 0.004);
    let slopes: Vec<f32> = wash.windows(2).map(|pair| pair[1] - pair[0]).collect();
    signal::add(&mut audio[0], 0, &slopes, 1.0);
    signal::add(&mut audio[1], 0, &signal::delayed(&slopes, 70.0), 1.0);
    audio
}

#[test]
fn a_steady_cymbal_does_not_take_a_groove_from_the_drums() {
    let kit = exact_kit();
    let heard = hear(&groove(&kit, &[KitPiece::Snare, KitPiece::Kick].repeat(8)));
    let late: Vec<&Reading> = heard.readings.iter().filter(|reading| reading.time_s > 2.4).collect();
    assert!(late.len() >= 10 && late.iter().all(|reading| reading.kind == Kind::Strike), "{late:?}");
    let truths_cm = [KitPiece::Snare, KitPiece::Kick].map(|piece| kit.true_offset_cm(piece));
    assert!(late.iter().all(|reading| truths_cm.iter().any(|true_cm| (cm(reading) - true_cm).abs() < 1.0)));
}

/// Silence, then 0.4 s of a sound that is given as a function of the time in seconds.
fn after_silence(sound: impl Fn(f32) -> f32) -> Vec<f32> {
    let sound = (0..RATE.samples_in(0.4)).map(|n| sound(n as f32 / RATE.hz() as f32));
    std::iter::repeat_n(0.0, RATE.samples_in(0.6)).chain(sound).collect()
}

#[test]
fn a_drum_with_a_pure_and_lasting_ring_is_read() {
    let drum = after_silence(|time_s| {
        let ring: f32 = [1100.0, 1900.0, 2700.0].iter().map(|hz| (TAU * hz * time_s).sin()).sum();
        0.3 * (-time_s / 0.0001).exp() + 0.1 * ring * (time_s / 0.01).min(1.0) * (1.0 - time_s / 0.4)
    });
    let heard = hear(&with_copy(&drum, 23.4));
    let first = heard.readings.first().expect("it is read");
    assert!(first.kind == Kind::Strike && (first.offset.delay.samples(RATE) - 23.4).abs() < 0.1, "{first:?}");
}

#[test]
fn noise_that_hides_the_start_of_a_thud_is_named() {
    let thud = after_silence(|time_s| 0.3 * (TAU * 150.0 * time_s).sin() * (-time_s / 0.03).exp());
    let mut reasons = Vec::new();
    for seed in 0..20 {
        let mut audio = with_copy(&thud, 23.4);
        let random = &mut Rng::with_seed(seed);
        for track in &mut audio {
            let noise = signal::pink(&mut random.fork(), track.len(), 0.007);
            signal::add(track, 0, &noise, 1.0);
        }
        let heard = hear_in_blocks(&audio, RATE, by(Method::Strike), || 512);
        assert!(heard.readings.iter().all(|reading| (reading.offset.delay.samples(RATE) - 23.4).abs() < 3.0), "{seed}");
        reasons.extend(heard.reasons);
    }
    assert!(!reasons.is_empty() && reasons.iter().all(|reason| *reason == Reason::TooNoisy), "{reasons:?}");
}

#[test]
fn a_close_pair_a_fraction_of_a_sample_off_centre_is_not_taken_for_a_leak() {
    let kit = exact_kit();
    let random = &mut Rng::with_seed(1);
    let snare = KitPiece::Snare.hit(1.0, RATE, random);
    // The stick brushes the head just before it lands.
    let mut sound = after_silence(|_| 0.0);
    signal::add(&mut sound, RATE.samples_in(0.6), &snare, 0.15);
    signal::add(&mut sound, RATE.samples_in(0.6) + 3, &snare, 1.0);
    for shift_m in [0.04, 0.08, 0.12, 0.16, 0.2] {
        let mics = [-0.015, 0.015].map(|x| kit.snare_in_room + Point([x + shift_m, 0.2, 1.0]));
        let mut audio = kit.room.hear(&sound, kit.snare_in_room, mics, RATE, random);
        let noise = SimulatedKit::room_noise(audio[0].len(), random);
        audio.iter_mut().zip(noise).for_each(|(track, noise)| signal::add(track, 0, &noise, 1.0));
        let heard = hear(&audio);
        assert_eq!(heard.readings.len(), 1, "{shift_m}: {:?}", heard.reasons);
    }
}
