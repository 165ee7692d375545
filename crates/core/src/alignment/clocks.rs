//! Sorts each track's hits into drums. The hits of one drum in one track are a clock, to hear the other tracks by.

use super::portrait::{HIT_LEAD, Hit, Portrait};
use super::steadiness::Sighting;
use crate::math::{correlate, median, peak_index, similarity};

/// Two hits are of one drum if this much of them matches, at the best shift up to `SHIFT` either way.
const BODY: usize = 1024;
const SHIFT: usize = 128;
const LIKENESS: f32 = 0.75;
/// They are then lined up on their attacks alone, since a drum's pitch changes with the stroke.
const ATTACK: usize = 160;
const ATTACK_LEAD: usize = 32;
const ATTACK_SHIFT: usize = 24;
/// A track's loudest drums. An overhead's snare may be its second or third.
const DRUMS_OF_A_TRACK: usize = 3;
const QUIETEST_SHARE: f32 = 0.12;
const MOST_HITS: usize = 64;
const MOST_CYMBAL_HITS: usize = 32;
/// Bounds the work on a track whose hits are all unlike.
const MOST_GROUPS: usize = 24;
/// Two tracks' hits are the same strokes if they keep their distance to within this.
const STEADY_S: f64 = 0.0007;
/// One or two hits cannot show that, so they must be this near.
const NEAR_S: f64 = 0.012;

pub struct Clock {
    pub track: usize,
    /// A cymbal never makes the same wave twice, so its hits are not lined up.
    pub is_bright: bool,
    /// In order.
    pub anchors: Vec<usize>,
    /// 0 for the loudest of its track.
    rank: usize,
}

/// Hits, each with how much later than its anchor it matches the first.
type Group<'a> = Vec<(&'a Hit, isize)>;

/// How much later than its anchor `hit` matches `first`, if it does.
fn shift_to_match(first: &Hit, hit: &Hit) -> Option<isize> {
    let best = |width: usize, from: usize, around: usize, reach: usize| {
        let mut curve = vec![0.0; 2 * reach + 1];
        correlate(&first.excerpt[from..][..width], &hit.excerpt[around - reach..], &mut curve);
        curve.iter_mut().for_each(|point| *point = point.max(0.0));
        around - reach + peak_index(&curve)
    };
    let from = HIT_LEAD - ATTACK_LEAD;
    let rough = best(BODY, from, from, SHIFT);
    (similarity(&first.excerpt[from..][..BODY], &hit.excerpt[rough..][..BODY]) > LIKENESS)
        .then(|| best(ATTACK, from, rough, ATTACK_SHIFT) as isize - from as isize)
}

fn clocks_of(track: usize, portrait: &Portrait) -> Vec<Clock> {
    let [dull, bright] = &portrait.hits;
    let mut groups: Vec<Group> = Vec::new();
    for hit in dull {
        let has_room = groups.len() < MOST_GROUPS;
        match groups.iter_mut().find_map(|group| Some((shift_to_match(group[0].0, hit)?, group))) {
            Some((shift, group)) => group.push((hit, shift)),
            None if has_room => groups.push(vec![(hit, 0)]),
            None => {}
        }
    }
    // A lone hit counts only if it is the loudest, as that of a tom that is struck once is.
    let is_repeated = |group: &[(&Hit, isize)]| group.len() > 1 && group[0].0.peak > QUIETEST_SHARE * dull[0].peak;
    let repeated = groups.into_iter().enumerate().filter(|(place, group)| *place == 0 || is_repeated(group));
    let mut groups: Vec<_> = repeated.map(|(_, group)| group).collect();
    // Strokes of another kind make small groups, which must not crowd out the drum's usual one.
    let weight = |group: &[(&Hit, isize)]| group.iter().take(12).map(|(hit, _)| hit.peak.powi(2)).sum::<f32>();
    groups.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
    let kept = groups.into_iter().enumerate().take(DRUMS_OF_A_TRACK);
    let cymbal = (bright.len() > 2).then(|| (true, (1, bright.iter().map(|hit| (hit, 0)).collect())));
    let clock = |(is_bright, (rank, mut hits)): (bool, (usize, Group))| {
        hits.truncate(if is_bright { MOST_CYMBAL_HITS } else { MOST_HITS });
        let mut anchors: Vec<usize> =
            hits.iter().map(|(hit, shift)| hit.anchor.saturating_add_signed(*shift)).collect();
        anchors.sort_unstable();
        Clock { track, is_bright, anchors, rank }
    };
    kept.map(|group| (false, group)).chain(cymbal).map(clock).collect()
}

impl Clock {
    /// For each hit, how much later the nearest of `other`'s is, if that is within reach.
    pub fn sightings_of(&self, other: &Self, hz: f64) -> Vec<Sighting> {
        let nearest = |&anchor: &usize| {
            let lags_s = other.anchors.iter().map(|&own| (own as f64 - anchor as f64) / hz);
            let lag_s =
                lags_s.min_by(|a, b| a.abs().total_cmp(&b.abs())).filter(|lag_s| lag_s.abs() < super::REACH_S)?;
            Some(Sighting { time_s: anchor as f64 / hz, lag_s })
        };
        self.anchors.iter().filter_map(nearest).collect()
    }

    /// Whether the two are of the same strokes, heard in two tracks.
    pub fn keeps_time_with(&self, other: &Self, hz: f64) -> bool {
        let mut lags_s: Vec<f64> = self.sightings_of(other, hz).iter().map(|seen| seen.lag_s).collect();
        let lag_s = median(&mut lags_s);
        let steady = lags_s.iter().filter(|own| (*own - lag_s).abs() < STEADY_S).count();
        self.is_bright == other.is_bright
            && 2 * steady > self.anchors.len().min(other.anchors.len())
            && (steady > 2 || lag_s.abs() < NEAR_S)
    }
}

/// At most `most`. Where there is room, each track's loudest drum has its own, and any other drum has one in all.
pub fn clocks(portraits: &[Portrait], most: usize, hz: f64) -> Vec<Clock> {
    let mut all: Vec<Clock> = portraits.iter().enumerate().flat_map(|(track, own)| clocks_of(track, own)).collect();
    all.sort_by_key(|clock| (clock.rank, std::cmp::Reverse(portraits[clock.track].crest_db() as u32)));
    let mut kept: Vec<Clock> = Vec::new();
    for clock in all {
        let is_own = clock.rank == 0 && portraits.len() <= most || clock.is_bright;
        if kept.len() < most && (is_own || !kept.iter().any(|known| known.keeps_time_with(&clock, hz))) {
            kept.push(clock);
        }
    }
    kept
}
