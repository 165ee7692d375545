//! Jillings, Clifford and Reiss's tests: how often one frame of GCC-PHAT is wrong, by its size.

use super::{CORRECT_SAMPLES, chart, percent, print_heading, print_row, rate, readings};
use anyhow::Result;
use equidist_core::analysis::{GccPhat, Method, Window};
use equidist_core::math::{peak, windowed_sinc};
use equidist_core::simulation::{Point, Room, Stereo, guitar, signal};
use equidist_core::units::{Polarity, SpeedOfSound};
use fastrand::Rng;
use std::path::Path;

const SECONDS: f64 = 12.0;
const SIZE_POWERS: std::ops::RangeInclusive<u32> = 5..=17;
const DELAY_SAMPLES: f64 = 50.0;
/// About 8 cm a second.
const DRIFT_SAMPLES_PER_S: f64 = 10.0;

struct Condition {
    name: String,
    audio: Stereo,
    delay_samples: f64,
    drift_samples_per_s: f64,
    polarity: Polarity,
}

impl Condition {
    /// `time_s` is when the answer is known, at the end of its audio.
    fn is_wrong(&self, delay_samples: f64, polarity: Polarity, time_s: f64) -> bool {
        (delay_samples - self.delay_samples - self.drift_samples_per_s * time_s).abs() > CORRECT_SAMPLES
            || polarity != self.polarity
    }

    fn wrong_frames_percent(&self, size: usize) -> f64 {
        let verdicts = each_frame(&self.audio, size, |_, (lag, height), end_s| {
            self.is_wrong(lag as f64, Polarity::of(height), end_s)
        });
        percent(verdicts.iter().filter(|&&is_wrong| is_wrong).count(), verdicts.len())
    }
}

/// Correlates Hann-windowed frames, which overlap by half. `judge` gets the curve, the lag and the height of its
/// peak, and the time at which the frame ends.
pub fn each_frame<T>(audio: &Stereo, size: usize, mut judge: impl FnMut(&[f32], (isize, f32), f64) -> T) -> Vec<T> {
    let mut gcc = GccPhat::new(size);
    let window = Window::Hann.weights(size);
    let frame = |start: usize| {
        let top = gcc.correlate(audio.each_ref().map(|track| &track[start..start + size]), &window, 1.0);
        judge(gcc.curve(), top, (start + size) as f64 / rate().hz())
    };
    (0..=audio[0].len() - size).step_by(size / 2).map(frame).collect()
}

fn conditions(random: &mut Rng) -> Vec<Condition> {
    let sound = guitar(SECONDS, rate(), random);
    let loudest = peak(&sound);
    let sound: Vec<f32> = sound.iter().map(|sample| sample / loudest).collect();
    let condition = |name: &str, audio, delay_samples| Condition {
        name: name.into(),
        audio,
        delay_samples,
        drift_samples_per_s: 0.0,
        polarity: Polarity::Normal,
    };
    let late = signal::delayed(&sound, DELAY_SAMPLES);
    let mut noisy =
        |clean: &[f32]| clean.iter().map(|sample| 0.9 * sample + 0.1 * (2.0 * random.f32() - 1.0)).collect();
    let drifting = (0..sound.len()).map(|n| {
        let at = n as f64 * (1.0 - DRIFT_SAMPLES_PER_S / rate().hz());
        ((at as usize).saturating_sub(15)..sound.len().min(at as usize + 17))
            .map(|near| sound[near] * windowed_sinc(near as f64 - at, 16.0) as f32)
            .sum()
    });
    let mut all = vec![
        condition("Delay of 50", [sound.clone(), late.clone()], DELAY_SAMPLES),
        Condition {
            polarity: Polarity::Inverted,
            ..condition("Inverted, delay of 50", [sound.clone(), late.iter().map(|x| -x).collect()], DELAY_SAMPLES)
        },
        condition("10% noise", [sound.clone(), noisy(&sound)], 0.0),
        condition("10% noise, delay of 50", [sound.clone(), noisy(&late)], DELAY_SAMPLES),
        Condition {
            drift_samples_per_s: DRIFT_SAMPLES_PER_S,
            ..condition("Moving source", [sound.clone(), drifting.collect()], 0.0)
        },
    ];
    for (t60_s, distance_m) in
        [0.0, 0.5, 1.0, 2.0].into_iter().flat_map(|t60_s| [0.5, 1.0, 2.0].map(|distance_m| (t60_s, distance_m)))
    {
        let room = Room { size_m: Point([3.0, 3.0, 2.0]), t60_s };
        let source = Point([0.7, 0.9, 1.1]);
        let mics = [0.2, distance_m].map(|metres| source + Point([0.8, 0.6, 0.0]) * metres);
        let audio = room.hear(&sound, source, mics, rate(), random).map(|track| track[..sound.len()].to_vec());
        all.push(condition(
            &format!("T60 {t60_s} s, {distance_m} m"),
            audio,
            (distance_m - 0.2) / SpeedOfSound::default().m_s * rate().hz(),
        ));
    }
    all
}

pub fn run(random: &mut Rng, out: &Path) -> Result<()> {
    let sizes =
        SIZE_POWERS.map(|power| if power < 10 { (1 << power).to_string() } else { format!("{}k", 1 << (power - 10)) });
    print_heading(
        &["% wrong".into()].into_iter().chain(sizes).chain(["Auto (readings)".into()]).collect::<Vec<String>>(),
    );
    let mut series = Vec::new();
    for condition in conditions(random) {
        let points: Vec<_> =
            SIZE_POWERS.map(|power| (f64::from(power), condition.wrong_frames_percent(1 << power))).collect();
        let auto = readings(&condition.audio, Method::Auto, 1);
        let wrong = auto
            .iter()
            .filter(|reading| {
                condition.is_wrong(reading.offset.delay.samples(rate()), reading.offset.polarity, reading.time_s)
            })
            .count();
        let cells = points.iter().map(|point| format!("{:.0}", point.1)).chain([format!(
            "{:.0} ({})",
            percent(wrong, auto.len()),
            auto.len()
        )]);
        print_row(&[condition.name.clone()].into_iter().chain(cells).collect::<Vec<_>>());
        if condition.polarity == Polarity::Normal && !condition.name.starts_with("T60")
            || ["T60 0.5 s, 1 m", "T60 2 s, 2 m"].contains(&condition.name.as_str())
        {
            series.push((condition.name, points));
        }
    }
    chart::draw(
        &out.join("frames.svg"),
        ["frame size (samples)", "frames wrong (%)"],
        |power| format!("{:.0}", power.exp2()),
        &series,
    )
}
