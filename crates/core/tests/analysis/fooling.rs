//! Signals that fool a correlator. Each must give no reading, and the right reason.

use super::*;
use std::f64::consts::TAU;

const SECONDS: f64 = 4.0;

fn tones(hz: impl IntoIterator<Item = f64> + Clone, delay_samples: f64) -> Vec<f32> {
    let at = |n: usize| {
        hz.clone()
            .into_iter()
            .map(|hz| 0.05 * (TAU * hz * (n as f64 - delay_samples) / RATE.hz() + hz * hz).sin())
            .sum::<f64>()
    };
    (0..RATE.samples_in(SECONDS)).map(|n| at(n) as f32).collect()
}

fn quiet() -> Stereo {
    SimulatedKit::room_noise(RATE.samples_in(SECONDS), &mut Rng::with_seed(1))
}

fn over(mut audio: Stereo, sounds: [&[f32]; 2]) -> Stereo {
    audio.iter_mut().zip(sounds).for_each(|(track, sound)| signal::add(track, 0, sound, 1.0));
    audio
}

#[track_caller]
fn assert_withheld(audio: &Stereo, reason: Reason) {
    let heard = hear(audio);
    assert!(
        heard.readings.is_empty() && heard.reasons.contains(&reason),
        "{:?} {:?}",
        heard.readings.first(),
        heard.reasons
    );
}

#[test]
fn silence_and_unrelated_noise() {
    assert_withheld(&quiet(), Reason::TooQuiet);
    assert_withheld(&[noise(SECONDS, 1), noise(SECONDS, 2)], Reason::ChannelsUnrelated);
}

#[test]
fn a_pure_tone_with_or_without_noise() {
    for hz in [50.0, 440.0, 997.0, 9000.0] {
        let clean = [tones([hz], 0.0), tones([hz], 110.3)];
        assert_withheld(&over(quiet(), [&clean[0], &clean[1]]), Reason::TooTonal);
        assert_eq!(hear(&clean).readings, [], "{hz} Hz");
    }
}

#[test]
fn a_buzz_whose_period_is_inside_the_range() {
    for (pitch_hz, delay) in [(220.0, 300.0), (101.0, 400.0), (587.3, 60.0)] {
        let harmonics = (1..=(13_000.0 / pitch_hz) as i32).map(|n| pitch_hz * f64::from(n));
        assert_withheld(&over(quiet(), [&tones(harmonics.clone(), 0.0), &tones(harmonics, delay)]), Reason::TooTonal);
    }
}

#[test]
fn a_narrow_band_of_noise() {
    let band = (0..200).map(|n| 3000.0 + 0.73 * f64::from(n));
    assert_withheld(&over(quiet(), [&tones(band.clone(), 0.0), &tones(band, 40.0)]), Reason::TooTonal);
}

#[test]
fn a_delay_that_would_wrap_around() {
    for delay in [600.0, -1500.0] {
        assert_withheld(&with_copy(&noise(SECONDS, 1), delay), Reason::BeyondRange);
    }
    for delay in [3800.0, 4096.0, 4200.0] {
        assert_withheld(&with_copy(&noise(SECONDS, 1), delay), Reason::ChannelsUnrelated);
    }
}

#[test]
fn one_signal_on_both_sides() {
    let [snare, _] = snare_hits(3);
    for mono in [snare, noise(SECONDS, 1)] {
        let audio = [mono.iter().map(|sample| 0.6 * sample).collect(), mono];
        assert_withheld(&audio, Reason::IdenticalChannels);
        assert!(hear(&audio).warnings.contains(&Warning::IdenticalChannels));
    }
}

#[test]
fn hiss_or_clicks_in_the_wiring() {
    let hiss = signal::white(&mut Rng::with_seed(5), RATE.samples_in(SECONDS), 1e-3);
    assert_withheld(&over(quiet(), [&hiss, &hiss]), Reason::CommonNoise);
    let clicks: Vec<f32> = (0..hiss.len()).map(|n| if n % 30_000 == 9000 { 0.5 } else { 0.0 }).collect();
    assert_withheld(&over(quiet(), [&clicks, &clicks]), Reason::CommonNoise);
}

#[test]
fn unrelated_regions_that_start_on_the_same_sample() {
    for seed in 0..100 {
        let region = |seed: u64| [vec![0.0; 5000], noise(0.1, seed)].concat();
        let regions = [region(seed), region(seed + 100)];
        assert_eq!(hear(&regions).readings, []);
        assert_eq!(
            hear(&over(SimulatedKit::room_noise(9000, &mut Rng::with_seed(seed)), [&regions[0], &regions[1]])).readings,
            []
        );
    }
}

#[test]
fn sustained_sound_on_tracks_that_leak() {
    let [left, right] = with_copy(&noise(SECONDS, 1), 35.0);
    for leak in [0.41, 0.7] {
        let mut audio = [left.clone(), right.clone()];
        signal::add(&mut audio[0], 0, &right, leak);
        signal::add(&mut audio[1], 0, &left, leak);
        let heard = hear(&audio);
        assert!(
            heard.readings.iter().all(|reading| (reading.offset.delay.samples(RATE) - 35.0).abs() < 1.0),
            "{leak}: {:?}",
            heard.readings[0]
        );
        assert!(!heard.readings.is_empty() || heard.reasons.contains(&Reason::NotPannedHard));
    }
}

#[test]
fn an_attack_that_an_edit_has_cut_off_on_one_side_is_withheld_though_the_noise_goes_on() {
    let random = &mut Rng::with_seed(1);
    for (piece, side) in [(KitPiece::Snare, 0), (KitPiece::Snare, 1), (KitPiece::Kick, 0), (KitPiece::RackTom, 1)] {
        for cut_samples in [7, 14, 48, 144] {
            // A simulated click starts within a sample, which no converter lets through.
            let converter = [1.0, 6.0, 15.0, 20.0, 15.0, 6.0, 1.0].map(|tap| tap / 64.0);
            let mut hit = exact_kit().strike(piece, RATE, random).map(|side| signal::convolved(&side, &converter));
            let least = 0.08 * equidist_core::math::peak(&hit[side]);
            let start = hit[side].iter().position(|sample| sample.abs() > least).unwrap();
            hit[side][..start + cut_samples].fill(0.0);
            let mut audio = SimulatedKit::room_noise(48_000, random);
            for (track, sound) in audio.iter_mut().zip(&hit) {
                signal::add(track, 20_000, sound, 1.0);
            }
            let heard = hear(&audio);
            assert!(heard.readings.is_empty(), "{piece:?}, cut by {cut_samples}: {:?}", heard.readings);
            assert!(!heard.reasons.is_empty());
        }
    }
}
