//! The analysis on simulated sound, where the right answer is known.

mod classic;
mod fooling;
mod properties;
mod strike;
mod sustained;

use equidist_core::analysis::{Analyzer, Event, Method, Reading, Reason, Settings, Warning};
use equidist_core::simulation::{KitPiece, SimulatedKit, Stereo, signal};
use equidist_core::units::{SampleRate, SpeedOfSound};
use fastrand::Rng;

const RATE: SampleRate = SampleRate::HZ_48000;

#[derive(Debug, Default, PartialEq)]
struct Transcript {
    readings: Vec<Reading>,
    /// When each reading came out.
    reported_s: Vec<f64>,
    reasons: Vec<Reason>,
    warnings: Vec<Warning>,
}

fn hear_in_blocks(
    audio: &Stereo,
    rate: SampleRate,
    settings: Settings,
    mut block: impl FnMut() -> usize,
) -> Transcript {
    let mut analyzer = Analyzer::new(rate);
    let mut heard = Transcript::default();
    let mut start = 0;
    while start < audio[0].len() {
        let end = audio[0].len().min(start + block());
        analyzer.process([&audio[0][start..end], &audio[1][start..end]], &settings, &mut |event| match event {
            Event::Reading(reading, _) => {
                heard.readings.push(reading);
                heard.reported_s.push(end as f64 / rate.hz());
            }
            Event::Withheld(withheld) => heard.reasons.push(withheld.reason),
            Event::Warning(warning) => heard.warnings.push(warning),
            Event::Audio(_) => {}
        });
        start = end;
    }
    heard
}

fn hear(audio: &Stereo) -> Transcript {
    hear_in_blocks(audio, RATE, Settings::default(), || 32)
}

fn by(method: Method) -> Settings {
    Settings { method, ..Settings::default() }
}

/// The stick lands in the same place every time.
fn exact_kit() -> SimulatedKit {
    SimulatedKit { stick_scatter_m: 0.0, ..SimulatedKit::default() }
}

fn snare_hits(count: usize) -> Stereo {
    exact_kit().play(&vec![KitPiece::Snare; count], 0.7, RATE, &mut Rng::with_seed(1))
}

/// `sound` and a later copy of it, each in its own faint noise.
fn with_copy(sound: &[f32], delay_samples: f64) -> Stereo {
    let mut audio = SimulatedKit::room_noise(sound.len(), &mut Rng::with_seed(2));
    signal::add(&mut audio[0], 0, sound, 1.0);
    signal::add(&mut audio[1], 0, &signal::delayed(sound, delay_samples), 1.0);
    audio
}

fn noise(seconds: f64, seed: u64) -> Vec<f32> {
    // Generators with neighbouring seeds are slightly alike, and a correlator finds that.
    signal::pink(&mut Rng::with_seed(seed).fork(), RATE.samples_in(seconds), 0.1)
}

fn cm(reading: &Reading) -> f64 {
    reading.offset.delay.cm(SpeedOfSound::default())
}
