//! The classic method against its published formulas, worked out the slow way in double precision.

use super::*;
use equidist_core::analysis::{ClassicSettings, Window};
use equidist_core::units::Polarity;
use equidist_fft::Complex64;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

fn transform(values: &[Complex64], direction: f64) -> Vec<Complex64> {
    let turns: Vec<_> = (0..values.len())
        .map(|n| Complex64::from_polar(1.0, direction * TAU * n as f64 / values.len() as f64))
        .collect();
    (0..values.len())
        .map(|k| values.iter().enumerate().map(|(n, value)| value * turns[k * n % values.len()]).sum())
        .collect()
}

/// The delay of each frame of one buffer that passes the gate.
fn votes(buffer: [&[f32]; 2], settings: ClassicSettings) -> Vec<i64> {
    let size = settings.frame_size;
    let weights = settings.window.weights(settings.frame_size);
    let frames = (0..=4096 - size)
        .step_by(size / settings.hop_divisor)
        .map(|start| buffer.map(|channel| &channel[start..start + size]));
    let rms = |frame: &[f32]| (frame.iter().map(|sample| sample * sample).sum::<f32>() / size as f32).sqrt();
    let vote = |frames: [&[f32]; 2]| {
        let [first, second] = frames.map(|frame| {
            transform(&frame.iter().zip(&weights).map(|(x, w)| f64::from(x * w).into()).collect::<Vec<_>>(), -1.0)
        });
        let whitened: Vec<_> = first.iter().zip(second).map(|(a, b)| a.conj() * b / (a.conj() * b).norm()).collect();
        let curve = transform(&whitened, 1.0);
        let top = (0..size).max_by(|&a, &b| curve[a].re.abs().total_cmp(&curve[b].re.abs())).unwrap();
        top as i64 - if top < size / 2 { 0 } else { size as i64 }
    };
    frames.filter(|frames| frames.iter().all(|frame| rms(frame) > settings.threshold_rms)).map(vote).collect()
}

#[test]
fn delay_frames_and_accuracy_follow_the_formulas() {
    let mut random = Rng::with_seed(1);
    // The level rises through the threshold, and the noise makes some frames vote wrongly.
    let sound: Vec<f32> = signal::white(&mut random, 4096, 0.15)
        .iter()
        .enumerate()
        .map(|(n, sample)| sample * n as f32 / 4096.0)
        .collect();
    let mut audio = with_copy(&sound, -9.0);
    signal::add(&mut audio[1], 0, &signal::white(&mut random, 4096, 0.12), 1.0);
    for (window, (frame_size, hop_divisor)) in Window::ALL.into_iter().zip([(1024, 4), (64, 2), (128, 3), (256, 1)]) {
        let classic = ClassicSettings { frame_size, hop_divisor, window, ..ClassicSettings::default() };
        let votes = votes([&audio[0], &audio[1]], classic);
        let mut counts = BTreeMap::new();
        for &vote in votes.iter() {
            *counts.entry(vote).or_insert(0) += 1;
        }
        let mode = counts.into_iter().max_by_key(|(_, count)| *count).unwrap().0;
        let [reading] = hear_in_blocks(&audio, RATE, Settings { classic, ..by(Method::Classic) }, || 100).readings[..]
        else {
            panic!()
        };
        assert_eq!((reading.offset.delay.samples(RATE).round() as i64, mode), (-9, -9));
        assert_eq!(reading.frames as usize, votes.len());
        assert_eq!(
            reading.accuracy,
            votes.iter().filter(|&&vote| (vote - mode).abs() <= 1).count() as f32 / votes.len() as f32
        );
    }
}

#[test]
fn sizes_double_with_the_rate_and_delays_are_in_true_samples() {
    let [first, second] = with_copy(&signal::white(&mut Rng::with_seed(1), 4 * 4096, 0.2), 301.0);
    let audio = [first, second.iter().map(|sample| -sample).collect()];
    for (hz, buffers) in [(8e3, 4), (48e3, 4), (96e3, 2), (192e3, 1)] {
        let rate = SampleRate::new(hz).unwrap();
        let readings = hear_in_blocks(&audio, rate, by(Method::Classic), || 512).readings;
        assert_eq!(readings.len(), buffers);
        assert_eq!(
            (readings[0].offset.delay.samples(rate).round(), readings[0].offset.polarity, readings[0].frames),
            (301.0, Polarity::Inverted, 13)
        );
    }
}
