//! The aligner on simulated sessions.

mod kit;
mod session;
mod setup;

use super::*;
use crate::simulation::{SimulatedKit, signal};
use crate::units::{Polarity, SampleRate};
use fastrand::Rng;
use std::convert::Infallible;
use std::sync::LazyLock;

const RATE: SampleRate = SampleRate::HZ_48000;
const SECONDS: f64 = 12.0;
static KIT: LazyLock<Vec<Vec<f32>>> =
    LazyLock::new(|| SimulatedKit::default().multitrack(SECONDS, RATE, &mut Rng::with_seed(1)));
const KICK: usize = 0;
const SNARE: usize = 1;
const BOTTOM: usize = 2;
const FLOOR: usize = 4;
const LEFT: usize = 5;
const RIGHT: usize = 6;
const ROOM: usize = 7;

struct InMemory<'a>(&'a [Vec<f32>]);

impl Recording for InMemory<'_> {
    type Error = Infallible;

    fn rate(&self) -> SampleRate {
        RATE
    }

    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), Infallible> {
        const BLOCK: usize = 32_768;
        for start in (0..self.0[0].len()).step_by(BLOCK) {
            hear(&self.0.iter().map(|track| track[start..track.len().min(start + BLOCK)].to_vec()).collect::<Vec<_>>());
        }
        Ok(())
    }
}

/// What these names ask for, as the command reads them.
fn named(names: &[&str]) -> Request {
    Request { hints: hints(names), named_pairs: pairs(names), ..Request::default() }
}

fn plan_of(tracks: &[Vec<f32>], request: &Request) -> Plan {
    let Ok(plan) = align(&mut InMemory(tracks), request);
    for row in plan.rows.iter().filter(|row| row.skip.is_none()) {
        assert!(row.uncertainty.is_some(), "a shift with no uncertainty: {:?}", row.shift);
    }
    plan
}

fn unnamed_plan(tracks: &[Vec<f32>]) -> Plan {
    plan_of(tracks, &named(&vec![""; tracks.len()]))
}

fn of_the_kit(mics: &[usize]) -> Vec<Vec<f32>> {
    mics.iter().map(|&mic| KIT[mic].clone()).collect()
}

fn scaled(sound: &[f32], gain: f32) -> Vec<f32> {
    sound.iter().map(|sample| gain * sample).collect()
}

/// Through a low-pass at 400 Hz.
fn dulled(sound: &[f32]) -> Vec<f32> {
    let mut level = 0.0;
    let follow = |sample: &f32| {
        level += 0.05 * (sample - level);
        level
    };
    sound.iter().map(follow).collect()
}

/// Each track's delay in whole samples, and whether it is flipped.
fn moves(plan: &Plan) -> Vec<(i64, bool)> {
    let offsets = plan.rows.iter().map(|row| row.shift.offset);
    offsets.map(|own| (own.delay.samples(RATE).round() as i64, own.polarity == Polarity::Inverted)).collect()
}

fn roles(plan: &Plan) -> Vec<Role> {
    plan.rows.iter().map(|row| row.role).collect()
}

/// The delay is within half a millisecond, and an arrival's error, of the overheads' true lags on that microphone's drum.
#[track_caller]
fn assert_meets_the_overheads(row: &Row, mic: usize) {
    let kit = SimulatedKit::default();
    let [left_ms, right_ms] = kit.overhead_lags_ms(&kit.microphones()[mic]).unwrap();
    let allowed_ms = left_ms.min(right_ms) - 0.6..left_ms.max(right_ms) + 0.6;
    assert!(allowed_ms.contains(&row.shift.offset.delay.ms), "{:?} {:?}, wanted {allowed_ms:?}", row.shift, row.skip);
}
