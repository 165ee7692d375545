//! Lines up the attacks of one source, from the readings of each pair.

use super::{Origin, Pair};
use equidist_core::alignment::{Request, Row, Stay, shared_offset};
use equidist_core::analysis::Source;
use equidist_core::units::Offset;

/// Moves the rows that are free to move. `channels` are the take's for each. Without an `origin`, nothing was read.
pub fn line_up(rows: &mut [Row], channels: &[usize], pairs: &[Pair], origin: Option<&Origin>, request: &Request) {
    let heard: Vec<(&Pair, &Source)> = origin.into_iter().flat_map(|origin| origin.heard(pairs)).collect();
    for (track, row) in rows.iter_mut().enumerate().filter(|(_, row)| row.stay == Some(Stay::NoReading)) {
        let is_member = |pair: &Pair| request.members(track).any(|member| channels[member] == pair.channels[1]);
        let own = heard.iter().filter(|(pair, _)| is_member(pair));
        let offsets: Vec<Offset> = own.clone().map(|(_, source)| source.offset.reversed()).collect();
        if !offsets.is_empty() {
            row.set(shared_offset(&offsets, request.members(track).count()));
            // Repeats are no further evidence.
            let fresh = |(pair, source): &(&Pair, &Source)| {
                source.members.iter().filter(|&&member| !pair.readings[member].is_repeat).count()
            };
            row.hits = own.map(fresh).max().filter(|count| *count > 0);
        } else if pairs.iter().any(|pair| is_member(pair) && !pair.sources.is_empty()) {
            row.leave(Stay::OtherSource);
        }
    }
}
