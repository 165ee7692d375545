//! Finds what reaches both channels through the wiring instead of the air: a leak between tracks,
//! one signal on both sides, a click or an edit. Each would read as 0 cm, or pull a reading toward it.

use super::excerpt::AttackExcerpt;
use crate::analysis::Reason;
use crate::math::{correlate, dot, energy, peak, power, similarity};

const LEAD: usize = 8;
/// The direct sound reaches the other microphone within this, in any pair that is being placed.
const ATTACK: usize = 256;
/// The length of the attack that is compared with the tail.
const BURST: usize = 48;
const SPAN: usize = 1280;
/// The noise before a hit is measured over this many samples.
const QUIET: usize = 512;
/// A reading within this many samples of zero may be a fault's own.
const CENTRED: f32 = 1.0;
/// From this many samples on, the microphones are too far apart to share the room's high end.
const APART: f32 = 7.0;

/// A leak of -20 dB makes the tails about this alike.
const LEAST_SHARED: f32 = 0.14;
/// A leak can also spoil the attack. With only the tail to go by, it must be this alike.
const UNREAD_SHARED: f32 = 0.2;
/// With a leak, the later channel copies the earlier one before its own arrival, at least this well.
const EARLY_COPY: f32 = 0.6;
/// Microphones a few centimetres apart share up to this much of the room without any leak.
const NEAR_SHARED: f32 = 0.6;
/// A second attack has at least this share of its channel's energy,
const FAINTEST_ATTACK: f32 = 0.005;
/// and at least this share of the first one's sharpness.
const BLUNTEST_ATTACK: f32 = 0.2;
/// A copy leaves under this share of its energy when it is taken out.
const EXACT_COPY_SHARE: f32 = 0.005;
/// How much less alike than the attacks the tails of a leak may be, by chance.
const ROOM_ALLOWANCE: f32 = 0.2;

/// `arrivals` are where the hit begins, and `lag` is its reading, if it has one.
pub fn fault(excerpts: &[AttackExcerpt; 2], arrivals: [usize; 2], lag: Option<f32>) -> Option<Reason> {
    let start = arrivals[0].min(arrivals[1]) - LEAD;
    if is_an_edit(excerpts, arrivals) {
        return Some(Reason::CommonNoise);
    }
    let length = SPAN.min(excerpts[0].end - start);
    let mut slopes = [[0.0; QUIET + SPAN]; 2];
    for (excerpt, slopes) in excerpts.iter().zip(&mut slopes) {
        excerpt.emphasised(start - QUIET, 1.0, &mut slopes[..QUIET + length]);
    }
    let before = slopes.each_ref().map(|all| &all[..QUIET]);
    let hit = slopes.each_ref().map(|all| &all[QUIET..QUIET + length]);
    let tail = ATTACK.min(length / 2);
    let shared = shared_at_zero(before, hit.map(|slopes| &slopes[tail..]));
    let Some(lag) = lag else { return (shared > UNREAD_SHARED).then_some(Reason::NotPannedHard) };
    let hides = |fitted: usize| {
        hides_a_second_attack(hit, LEAD + fitted, tail, shared)
            || hides_a_second_attack([hit[1], hit[0]], LEAD + fitted, tail, shared)
    };
    let leaks = if lag.abs() >= APART {
        let early = LEAD + (lag.abs() as usize - 2).min(BURST / 2);
        shared > LEAST_SHARED && similarity(&hit[0][..early], &hit[1][..early]).abs() > EARLY_COPY
    } else if lag.abs() >= CENTRED {
        shared > NEAR_SHARED && peaks_at_zero(hit.map(|slopes| &slopes[tail..]))
    } else if similarity(hit[0], hit[1]).abs() > 0.999_99 {
        return Some(Reason::IdenticalChannels);
    } else if hit.iter().all(|slopes| power(&slopes[BURST..tail]) < 1e-4 * power(&slopes[..BURST])) {
        return Some(Reason::CommonNoise);
    } else {
        shared > LEAST_SHARED && [3, 6, 12, 24].into_iter().any(hides)
    };
    leaks.then_some(Reason::NotPannedHard)
}

/// Sound does not switch on in two places on the same sample, but a region or a transport does.
fn is_an_edit(excerpts: &[AttackExcerpt; 2], arrivals: [usize; 2]) -> bool {
    /// Allows for the arrival finder, and for the spread of the decimator's filter.
    const SOON: usize = 12;
    let [first, second] =
        excerpts.each_ref().map(|excerpt| excerpt.samples.iter().position(|sample| *sample != excerpt.samples[0]));
    first == second && first.is_some_and(|start| arrivals.iter().all(|arrival| arrival.abs_diff(start) <= SOON))
}

/// How much of the room's high end is the same in both channels at no delay, apart from any
/// noise that was there before. A room gives spaced microphones none, and a leak gives them much.
fn shared_at_zero(before: [&[f32]; 2], tail: [&[f32]; 2]) -> f32 {
    let [shared, size] = high_end_powers(tail);
    (shared - high_end_powers(before)[0]) / size.max(f32::MIN_POSITIVE)
}

/// The power that two channels have in common, and the most that it could be. The second difference leaves out a low
/// ring, which is alike at any small delay.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn high_end_powers(channels: [&[f32]; 2]) -> [f32; 2] {
    let length = channels[0].len() - 2;
    let mut bends = [[0.0; SPAN]; 2];
    for (bends, samples) in bends.iter_mut().zip(channels) {
        correlate(&[1.0, -2.0, 1.0], samples, &mut bends[..length]);
    }
    let [first, second] = [&bends[0][..length], &bends[1][..length]];
    [dot(first, second).abs() / length as f32, power(first).sqrt() * power(second).sqrt()]
}

fn peaks_at_zero([first, second]: [&[f32]; 2]) -> bool {
    let at_zero = dot(first, second).abs();
    (1..=3).all(|lag| dot(&first[lag..], second).abs().max(dot(first, &second[lag..]).abs()) < at_zero)
}

/// With a leak, `far` starts as an exact copy of `near`. Taking that copy out leaves the far
/// microphone alone, with a sharp attack of its own. In a coincident pair it leaves only the room.
fn hides_a_second_attack([near, far]: [&[f32]; 2], fitted: usize, tail: usize, shared: f32) -> bool {
    let leak = dot(&near[..fitted], &far[..fitted]) / energy(&near[..fitted]).max(f32::MIN_POSITIVE);
    // A leak copies the room as fully as it copies the attack. A spaced pair that is centred does not.
    let balance = leak.abs() * (energy(&near[tail..]) / energy(&far[tail..])).sqrt();
    if shared + ROOM_ALLOWANCE < balance.min(1.0 / balance) {
        return false;
    }
    let mut rest = [0.0; SPAN];
    let rest = &mut rest[..near.len()];
    for ((rest, near), far) in rest.iter_mut().zip(near).zip(far) {
        *rest = far - leak * near;
    }
    let loudest = peak(&rest[..tail]);
    let own = rest.iter().position(|slope| slope.abs() > 0.1 * loudest).unwrap_or(0).min(tail);
    let sharpness =
        |slopes: &[f32], at: usize| energy(&slopes[at..at + BURST]) / energy(&slopes[at..]).max(f32::MIN_POSITIVE);
    // What is left of two microphones a fraction of a sample apart grows as soon as the fit ends.
    let is_exact = energy(&rest[..fitted]) < EXACT_COPY_SHARE * energy(&far[..fitted]);
    own >= fitted + if is_exact { 0 } else { 2 }
        && energy(&rest[own..own + BURST]) > FAINTEST_ATTACK * energy(&far[own..own + BURST])
        && sharpness(rest, own) > BLUNTEST_ATTACK * sharpness(near, LEAD)
}
