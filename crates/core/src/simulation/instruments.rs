//! Dry sounds: drums, a guitar, a piano and a voice.

use super::signal::{add, between, white};
use crate::kit_piece::KitPiece;
use crate::units::SampleRate;
use equidist_fft::Complex64;
use fastrand::Rng;
use std::f64::consts::TAU;

const HIT_S: f64 = 0.4;
/// The lowest modes of a round membrane, against the first, each with its level.
const MEMBRANE_MODES: [(f64, f64); 6] = [(1.0, 1.0), (1.59, 0.5), (2.14, 0.35), (2.3, 0.25), (2.65, 0.2), (3.6, 0.12)];

impl KitPiece {
    /// One hit, a little unlike any other. `tuning` scales the pitch.
    pub fn hit(self, tuning: f64, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
        self.hit_from(0.0, tuning, rate, random)
    }

    /// The same, heard from one side. From -1 to 1, `side` brings out some of the head's modes and hides the rest.
    pub fn hit_from(self, side: f64, tuning: f64, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
        // Pitch in Hz, the head's level, its ring and the stick's contact in seconds, and the rattle's level and ring.
        let (pitch_hz, head, ring_s, contact_s, rattle, rattle_s) = match self {
            Self::Snare => (195.0, 0.14, 0.05, 0.000_12, 0.05, 0.04),
            Self::Kick => (58.0, 0.25, 0.04, 0.000_4, 0.002, 0.04),
            Self::RackTom => (135.0, 0.14, 0.14, 0.000_2, 0.002, 0.04),
            Self::FloorTom => (88.0, 0.14, 0.18, 0.000_25, 0.002, 0.04),
            Self::HiHat => (420.0, 0.004, 0.03, 0.000_05, 0.04, 0.04),
            Self::Ride => (470.0, 0.002, 0.4, 0.000_05, 0.012, 0.5),
            Self::Crash => (390.0, 0.003, 0.4, 0.000_08, 0.04, 0.45),
        };
        let length_s = HIT_S.max(3.0 * rattle_s);
        let mut sound = vec![0.0; rate.samples_in(length_s)];
        for ((ratio, level), lean) in MEMBRANE_MODES.into_iter().zip([0.0, 1.0, -1.0, 1.0, -1.0, 1.0]) {
            let level = head * level * between(random, 0.85, 1.15) * (1.0 + side * lean);
            add_partial(&mut sound, pitch_hz * tuning * ratio, level, ring_s / ratio.sqrt(), rate);
        }
        // Wires rattle all over the drum, so each side hears another rattle.
        let mut elsewhere = Rng::with_seed(random.get_seed() ^ side.to_bits());
        let noise = white(if side == 0.0 { random } else { &mut elsewhere }, sound.len(), rattle);
        let mut rattling = 1.0;
        let fall = (-1.0 / (rattle_s * rate.hz())).exp();
        for (n, (out, noise)) in sound.iter_mut().zip(noise).enumerate() {
            let time_s = n as f64 / rate.hz();
            let contact = time_s / contact_s;
            let left = 1.0 - time_s / length_s;
            let click = if contact < 40.0 { 0.8 * contact * (1.0 - contact / 2.0) * (-contact).exp() } else { 0.0 };
            *out = (*out + click as f32 + noise * (rattling * (time_s / 0.001).min(1.0)) as f32)
                * (4.0 * left).min(1.0) as f32;
            rattling *= fall;
        }
        sound
    }
}

fn add_partial(sound: &mut [f32], hz: f64, level: f64, ring_s: f64, rate: SampleRate) {
    let turn = Complex64::from_polar((-1.0 / (ring_s * rate.hz())).exp(), TAU * hz / rate.hz());
    let mut phasor = Complex64::new(level, 0.0);
    for out in sound.iter_mut().take(rate.samples_in(14.0 * ring_s)) {
        *out += phasor.im as f32;
        phasor *= turn;
    }
}

/// A note of the minor pentatonic scale every `step_s`, over two octaves from `lowest_hz`.
fn melody(
    seconds: f64,
    step_s: f64,
    lowest_hz: f64,
    rate: SampleRate,
    random: &mut Rng,
    note: impl Fn(f64, &mut Rng) -> Vec<f32>,
) -> Vec<f32> {
    let mut track = vec![0.0; rate.samples_in(seconds)];
    for step in 0..(seconds / step_s) as usize {
        let semitones = [0, 3, 5, 7, 10][random.usize(..5)] + 12 * random.i32(0..2);
        add(
            &mut track,
            rate.samples_in(step as f64 * step_s),
            &note(lowest_hz * 2f64.powf(f64::from(semitones) / 12.0), random),
            1.0,
        );
    }
    track
}

/// Plucked strings, by the Karplus-Strong method.
pub fn guitar(seconds: f64, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
    melody(seconds, 0.19, 110.0, rate, random, |hz, random| {
        let period = (rate.hz() / hz) as usize;
        let length = rate.samples_in(1.0);
        let mut string = white(random, period + 1, 0.05);
        for n in period + 1..length {
            string.push(0.497 * (string[n - period] + string[n - period - 1]));
        }
        string.iter().enumerate().map(|(n, sample)| sample * (1.0 - n as f32 / length as f32)).collect()
    })
}

/// Stiff struck strings, with the knock of the hammer.
pub fn piano(seconds: f64, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
    melody(seconds, 0.23, 146.8, rate, random, |hz, random| {
        let knock = white(random, rate.samples_in(1.5), 0.004).into_iter().enumerate();
        let mut note: Vec<f32> =
            knock.map(|(n, sample)| sample * (-(n as f64) / (0.08 * rate.hz())).exp() as f32).collect();
        for harmonic in (1..=30).map(f64::from) {
            let stretched_hz = hz * harmonic * (1.0 + 4e-4 * harmonic * harmonic).sqrt();
            if stretched_hz < 0.45 * rate.hz() {
                add_partial(
                    &mut note,
                    stretched_hz,
                    between(random, -0.1, 0.1) / harmonic,
                    0.25 / harmonic.powf(0.3),
                    rate,
                );
            }
        }
        note
    })
}

/// Syllables on a gliding pitch, some of which start with a plosive.
pub fn voice(seconds: f64, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
    let mut track = vec![0.0; rate.samples_in(seconds)];
    let mut start_s = 0.2;
    while start_s < seconds {
        let length = rate.samples_in(between(random, 0.08, 0.25));
        let pitch_hz = between(random, 100.0, 140.0);
        let formant_hz = between(random, 350.0, 800.0);
        let plosive = if random.bool() { 0.03 } else { 0.0 };
        let mut syllable = white(random, length, 1.0);
        for (n, sample) in syllable.iter_mut().enumerate() {
            let time_s = n as f64 / rate.hz();
            let turns = pitch_hz * time_s * (1.0 - 0.3 * time_s);
            let harmonic = |k: f64| (TAU * k * turns).sin() / (k + ((k * pitch_hz - formant_hz) / 150.0).powi(2));
            let vowel: f64 = (1..=20).map(|k| harmonic(f64::from(k))).sum();
            let envelope = (time_s / 0.01).min(1.0) * (3.0 * (1.0 - n as f64 / length as f64)).min(1.0);
            let breath = 0.002 * envelope + plosive * (-time_s / 0.005).exp();
            *sample = (0.1 * envelope * vowel + breath * f64::from(*sample)) as f32;
        }
        add(&mut track, rate.samples_in(start_s), &syllable, 1.0);
        start_s += length as f64 / rate.hz() + between(random, 0.05, 0.3);
    }
    track
}
