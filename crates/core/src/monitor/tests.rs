use super::*;
use crate::math::{peak, power};
use crate::units::{Polarity, db_from_power};
use std::f64::consts::TAU;

fn sine(cycles_per_sample: f64, delay_samples: f64) -> Vec<f32> {
    (0..9600).map(|n| (TAU * cycles_per_sample * (f64::from(n) - delay_samples)).sin() as f32).collect()
}

fn play(monitor: &mut Monitor, [mut first, mut second]: [Vec<f32>; 2]) -> [Vec<f32>; 2] {
    let length = first.len();
    monitor.process(&mut [&mut first, &mut second], 0..length, &[]);
    [first, second]
}

#[test]
fn the_interpolator_keeps_to_its_stated_error() {
    for delay in [15.5, 23.4, 140.7, 300.0] {
        for frequency in [0.001, 0.1, 0.25, 0.4] {
            let mut out = [0.0; 1000];
            Interpolator::new(delay).read(&sine(frequency, 0.0), &mut out);
            let error: Vec<f32> =
                out.iter().zip(&sine(frequency, delay)[8600..]).map(|(got, ideal)| got - ideal).collect();
            assert!(db_from_power(2.0 * power(&error)) < -65.0, "{delay} samples at {frequency}");
        }
    }
}

#[test]
fn a_corrected_pair_cancels_whichever_side_is_late() {
    for (late, polarity) in [(0.5, Polarity::Normal), (-3.25, Polarity::Normal), (-140.7, Polarity::Inverted)] {
        let mut monitor = Monitor::new(SampleRate::HZ_48000);
        monitor.set(Route::between_channels(late, polarity));
        let second = sine(0.3, late).iter().map(|sample| sample * polarity.sign()).collect();
        let [first, second] = play(&mut monitor, [sine(0.3, 0.0), second]);
        assert!(first.iter().zip(&second).skip(2000).all(|(a, b)| (a - b).abs() < 1e-3), "{late}");
    }
}

#[test]
fn no_change_clicks_however_fast_they_come_and_the_end_is_bit_exact() {
    let mut monitor = Monitor::new(SampleRate::HZ_48000);
    let mut random = fastrand::Rng::with_seed(1);
    let input = sine(0.002, 0.0);
    let [mut first, mut second] = [input.clone(), input.clone()];
    for start in (0..9600).step_by(100) {
        let polarity = Polarity::of(random.f32() - 0.5);
        let sum = if random.bool() { Sum::Mono } else { Sum::Off };
        let route = Route { sum, ..Route::between_channels(random.f64() * 1000.0 - 500.0, polarity) };
        monitor.set(if (600..6000).contains(&start) { route } else { Route::UNTOUCHED });
        monitor.process(&mut [&mut first, &mut second], start..start + 100, &[]);
    }
    for out in [first, second] {
        let steps: Vec<f32> = out.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!(peak(&steps) < 0.017, "the sine alone steps by 0.0126");
        assert_ne!(out[3000..4000], input[3000..4000]);
        assert_eq!(out[8000..], input[8000..]);
    }
}

#[test]
fn nan_does_not_spread_through_the_correction() {
    let mut monitor = Monitor::new(SampleRate::HZ_48000);
    monitor.reset(Route::between_channels(20.5, Polarity::Normal));
    let mut damaged = sine(0.01, 0.0);
    damaged[100..102].copy_from_slice(&[f32::NAN, f32::INFINITY]);
    assert!(play(&mut monitor, [damaged.clone(), damaged]).iter().flatten().all(|sample| sample.is_finite()));
}
