//! Finds where a hit first reaches one microphone.

use super::excerpt::{AttackExcerpt, TRIGGER};
use super::predictor::{Predictor, TRAINING_SAMPLES};
use crate::math::{correlate, peak, power};
use crate::units::RANGE_BASE_SAMPLES;

/// The gate can open a little after a soft arrival.
const EARLIEST: usize = TRIGGER - 96;
pub const LATEST: usize = TRIGGER + RANGE_BASE_SAMPLES + 64;
const QUIET_START: usize = EARLIEST - TRAINING_SAMPLES;
/// An arrival must hold its own against this many samples after it. The short look finds a soft
/// start; the long one passes over a faint sound that comes just before the hit.
const LOOKS: [usize; 2] = [80, 180];
const SPAN: usize = LATEST + LOOKS[1] - QUIET_START;
/// Smoothing that suits a stick's click, then a beater's thud, each with the delay that it adds.
const SMOOTHINGS: [(&[f32], usize); 2] = [(&[0.25, 0.5, 0.25], 1), (&[1.0; LONGEST_SMOOTHING], 2)];
const LONGEST_SMOOTHING: usize = 12;

/// An arrival stands this far over the RMS of the quiet before it,
const OVER_FLOOR: f32 = 4.5;
/// and soon this far.
const SOON_OVER_FLOOR: f32 = 8.0;
/// It is at least this share of the whole hit,
const SHARE_OF_HIT: f32 = 0.01;
/// and this share of what the look sees. Less takes a converter's pre-ringing for the hit.
const SHARE_OF_LOOK: f32 = 0.1;

/// The places in the excerpt where the hit may begin, one for each look.
pub type Arrivals = [Option<usize>; LOOKS.len()];

pub fn find(excerpt: &AttackExcerpt) -> Arrivals {
    let mut arrivals = Arrivals::default();
    let Some(past) = excerpt.samples[QUIET_START..].first_chunk() else { return arrivals };
    let mut surprise = [0.0; SPAN + LONGEST_SMOOTHING];
    Predictor::fit(past).surprise(&excerpt.samples, QUIET_START - LONGEST_SMOOTHING, &mut surprise);
    let mut smooth = [0.0; SPAN];
    for (taps, delay) in SMOOTHINGS {
        correlate(taps, &surprise[LONGEST_SMOOTHING + 1 - taps.len()..], &mut smooth);
        let (quiet, sought) = smooth.split_at(TRAINING_SAMPLES);
        for (arrival, look) in arrivals.iter_mut().zip(LOOKS) {
            let found = first_rise(sought, power(quiet).sqrt(), look).map(|at| EARLIEST + at - delay);
            *arrival = [*arrival, found].into_iter().flatten().min();
        }
    }
    arrivals
}

fn first_rise(sought: &[f32], floor: f32, look: usize) -> Option<usize> {
    let least = (OVER_FLOOR * floor).max(SHARE_OF_HIT * peak(sought));
    (0..LATEST - EARLIEST).find(|&at| {
        let size = sought[at].abs();
        size > least
            && peak(&sought[at..at + 32]) > SOON_OVER_FLOOR * floor
            && size > SHARE_OF_LOOK * peak(&sought[at..at + look])
    })
}
