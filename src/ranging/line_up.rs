//! Which frames of two tracks were recorded at the same moment. A wrong answer would be measured as distance, so it
//! gives none unless it is safe.
//!
//! While the transport runs, the host's position says so. At a soundcheck it stands still. But a host that runs live
//! calls every plugin once in each cycle of the sound card, so two tracks' counts of frames differ by whole blocks, and
//! the times of the calls tell by how many.

use crate::group::Stamp;
use equidist_core::math::median;
use equidist_core::units::SampleRate;

const FEWEST_STAMPS: usize = 12;
/// As shares of a block: the two tracks' calls must lie this close together,
const FARTHEST_APART: f64 = 0.25;
/// and come this evenly. A host that works in bursts, or ahead of time, does neither.
const LARGEST_JITTER: f64 = 0.5;

/// Add it to a frame's number in `track` to get that of the same moment in `reference`. The stamps are oldest first.
pub fn offset(reference: &[Stamp], track: &[Stamp], rate: SampleRate) -> Option<i64> {
    let latest = [reference.last()?, track.last()?];
    if let [Some(theirs), Some(own)] = latest.map(|stamp| Some(stamp.sent as i64 - stamp.position?)) {
        return Some(theirs - own);
    }
    let block = latest[0].length as f64;
    let start_of = |stamps: &[Stamp]| {
        // Each call says how late the track's first frame could have come, and the promptest says it best.
        let start = |stamp: &Stamp| {
            let since_s = stamp.at.duration_since(reference[0].at).as_secs_f64()
                - reference[0].at.duration_since(stamp.at).as_secs_f64();
            since_s * rate.hz() - stamp.sent as f64
        };
        let mut starts: Vec<f64> = stamps.iter().map(start).collect();
        let usual = median(&mut starts);
        let is_even =
            stamps.iter().all(|stamp| stamp.length == latest[0].length) && usual - starts[0] < LARGEST_JITTER * block;
        // Counted from a block's edge, since the track may have had blocks of other lengths before.
        let edge = (stamps[0].sent % latest[0].length as u64) as f64;
        (is_even && stamps.len() >= FEWEST_STAMPS).then_some((starts[0] + edge, edge))
    };
    let (theirs, own) = start_of(reference).zip(start_of(track))?;
    let blocks = (own.0 - theirs.0) / block;
    ((blocks - blocks.round()).abs() < FARTHEST_APART).then_some((blocks.round() * block + theirs.1 - own.1) as i64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::{Duration, Instant};

    const RATE: SampleRate = SampleRate::HZ_48000;

    /// A track that had sent `first` frames at the first cycle, and is called so many blocks into each.
    fn stamps(start: Instant, first: u64, called: impl Fn(u64) -> f64) -> Vec<Stamp> {
        let stamp = |cycle: u64| Stamp {
            sent: first + 256 * cycle,
            length: 256,
            position: None,
            at: start + Duration::from_secs_f64((cycle as f64 + called(cycle)) * 256.0 / RATE.hz()),
        };
        (0..40).map(stamp).collect()
    }

    #[test]
    fn with_the_transport_stopped_tracks_are_lined_up_only_if_their_calls_are_close_and_even() {
        let start = Instant::now();
        let reference = stamps(start, 1024, |cycle| 0.1 + 0.05 * (cycle % 3) as f64);
        let offset = |first: u64, called: fn(u64) -> f64| offset(&reference, &stamps(start, first, called), RATE);
        assert_eq!(offset(256, |_| 0.3), Some(768));
        assert_eq!(offset(5000, |_| 0.0), Some(-3976));
        assert_eq!(offset(256, |_| 0.6), None, "half a cycle apart, either could be first");
        assert_eq!(offset(256, |cycle| 3.0 - (cycle % 4) as f64), None, "four blocks at a time");
    }

    #[test]
    fn the_host_s_position_counts_whenever_both_have_one() {
        let at = Instant::now();
        let stamp = |sent: u64, position: i64| [Stamp { sent, length: 64, position: Some(position), at }];
        assert_eq!(offset(&stamp(1000, 50_000), &stamp(300, 50_064), RATE), Some(764));
    }
}
