//! Lines up the attacks of one source, from the readings of each pair.

use super::tracks::shared_offset;
use super::{Origin, Pair, Role, Row, SkipReason};
use crate::analysis::Source;
use crate::units::{Delay, Offset};

/// Moves the tracks of one link, and says whether any was read. Without an `origin`, nothing was.
pub fn line_up(link: &[usize], pairs: &[Pair], origin: Option<&Origin>, rows: &mut [Row]) -> bool {
    let is_linked = |pair: &Pair| link.contains(&pair.channels[1]);
    let heard: Vec<(&Pair, &Source)> =
        origin.into_iter().flat_map(|origin| origin.heard(pairs)).filter(|(pair, _)| is_linked(pair)).collect();
    // Repeats are no further evidence.
    let fresh = |(pair, source): &(&Pair, &Source)| {
        source.members.iter().filter(|&&member| !pair.readings[member].is_repeat).count()
    };
    let error_ms = |own: &(&Pair, &Source)| own.1.spread.ms / (fresh(own).max(1) as f64).sqrt();
    let offsets: Vec<Offset> = heard.iter().map(|(_, source)| source.offset.reversed()).collect();
    let is_read = pairs.iter().any(|pair| is_linked(pair) && !pair.sources.is_empty());
    for &track in link.iter().filter(|_| is_read) {
        let row = &mut rows[track];
        row.role = Role::SameSource;
        if heard.is_empty() {
            row.leave(SkipReason::OtherSource);
        } else {
            let uncertainty = Delay { ms: heard.iter().map(error_ms).fold(0.0, f64::max) };
            row.set(shared_offset(&offsets, link.len()), Some(uncertainty));
            row.hits = heard.iter().map(fresh).max().filter(|count| *count > 0);
        }
    }
    is_read
}
