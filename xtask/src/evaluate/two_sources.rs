//! Clifford and Reiss's test: a guitar and a piano at once, in pink noise.

use super::frames::each_frame;
use super::{CORRECT_SAMPLES, chart, percent, print_heading, print_row, rate, readings};
use anyhow::Result;
use equidist_core::analysis::Method;
use equidist_core::math::{peak_index, power};
use equidist_core::simulation::{guitar, piano, signal};
use fastrand::Rng;
use std::path::Path;

const SECONDS: f64 = 12.0;
const FRAME: usize = 2048;
/// Of the guitar and the piano.
const DELAYS_SAMPLES: [f64; 2] = [40.0, -65.0];

pub fn run(random: &mut Rng, out: &Path) -> Result<()> {
    let mut clean = [(); 2].map(|()| vec![0.0; rate().samples_in(SECONDS)]);
    for (sound, delay) in [guitar(SECONDS, rate(), random), piano(SECONDS, rate(), random)].iter().zip(DELAYS_SAMPLES) {
        let gain = 0.05 / power(sound).sqrt();
        signal::add(&mut clean[0], 0, sound, gain);
        signal::add(&mut clean[1], 0, &signal::delayed(sound, delay), gain);
    }
    let names = ["classic, guitar", "classic, piano", "auto, guitar", "auto, piano"];
    let mut series = names.map(|name| (name.to_owned(), Vec::new()));
    print_heading(&[&["% right at SNR"][..], &names, &["auto, stray readings"]].concat());
    for snr_db in [60.0, 48.0, 32.0, 24.0, 16.0, 8.0, 0.0] {
        let mut audio = clean.clone();
        for track in &mut audio {
            let noise = signal::pink(random, track.len(), power(track).sqrt() * 10f32.powf(-snr_db / 20.0));
            signal::add(track, 0, &noise, 1.0);
        }
        let frames = each_frame(&audio, FRAME, |curve, _, _| two_peaks(curve));
        let auto = readings(&audio, Method::Auto, 2);
        // Auto is asked once in each half second whether it has just reported the source.
        let moments: Vec<Vec<f64>> = (0..(2.0 * SECONDS) as usize)
            .map(|half| {
                auto.iter()
                    .filter(|reading| (2.0 * reading.time_s) as usize == half)
                    .map(|reading| reading.offset.delay.samples(rate()))
                    .collect()
            })
            .collect();
        let is_near = |found: f64, delay: f64| (found - delay).abs() <= CORRECT_SAMPLES;
        let right = |answers: &Vec<Vec<f64>>| {
            DELAYS_SAMPLES.map(|delay| {
                percent(
                    answers.iter().filter(|found| found.iter().any(|&found| is_near(found, delay))).count(),
                    answers.len(),
                )
            })
        };
        let shares = [&frames, &moments].map(right).concat();
        let strays = moments
            .iter()
            .flatten()
            .filter(|&&found| !DELAYS_SAMPLES.iter().any(|&delay| is_near(found, delay)))
            .count();
        let cells = shares.iter().map(|share| format!("{share:.0}")).chain([format!("{strays} of {}", auto.len())]);
        print_row(&[format!("{snr_db} dB")].into_iter().chain(cells).collect::<Vec<_>>());
        series.iter_mut().zip(shares).for_each(|(line, share)| line.1.push((f64::from(snr_db), share)));
    }
    chart::draw(&out.join("two-sources.svg"), ["signal to noise (dB)", "right (%)"], |db| format!("{db:.0}"), &series)
}

/// The tallest peak, and the tallest that is not its side lobe.
fn two_peaks(curve: &[f32]) -> Vec<f64> {
    let mut centred = [&curve[FRAME / 2..], &curve[..FRAME / 2]].concat();
    let take = |_| {
        let top = peak_index(&centred);
        centred[top.saturating_sub(4)..FRAME.min(top + 5)].fill(0.0);
        top as f64 - (FRAME / 2) as f64
    };
    (0..2).map(take).collect()
}
