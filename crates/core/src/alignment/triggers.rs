//! The strokes of one drum in one track, by which that drum is picked out of every other track.
//!
//! The drum engine hears each track by itself, since tracks may have been moved in a DAW, and two drums that are
//! struck together are still apart in their own microphones.

use super::REACH_S;
use super::loops::Loops;
use super::recording::{MARGIN, STEP, Stretch, StretchListener};
use super::steadiness::Sighting;
use super::track_stats::TrackStats;
use crate::drums::{HitFinder, HitStore, MidRate, Strokes};
use crate::math::{median, median_f32};
use crate::units::SampleRate;

/// A track's loudest drums. An overhead's snare may be its second or third.
const DRUMS_OF_A_TRACK: usize = 3;
const QUIETEST_DB: f32 = -18.0;
const MOST_STROKES: usize = 96;
/// Two tracks' strokes are the same ones if they keep their distance to within this.
const STEADY_S: f64 = 0.0007;
/// One or two strokes cannot show that, so they must be this near.
const NEAR_S: f64 = 0.012;

pub struct Trigger {
    pub track: usize,
    pub strokes: Strokes,
    /// 0 for the loudest of its track.
    rank: usize,
}

pub struct TriggerFinder {
    pub triggers: Vec<Trigger>,
    track: usize,
    hz: f64,
    rate: MidRate,
    finder: HitFinder,
    loops: Loops,
    store: HitStore,
}

impl TriggerFinder {
    pub fn new(track: usize, rate: SampleRate) -> Self {
        // It is given the silence before the recording too, so that a hit at the very start is found.
        let start_s = -(MARGIN as f64) / rate.base_hz();
        Self {
            triggers: Vec::new(),
            track,
            hz: rate.base_hz(),
            rate: MidRate::new(rate),
            finder: HitFinder::new(rate, 1, start_s),
            loops: Loops::default(),
            store: HitStore::default(),
        }
    }

    /// Turns the hits into triggers, once all have been heard.
    pub fn finish(&mut self, is_percussive: bool) {
        let store = std::mem::take(&mut self.store);
        if !is_percussive {
            return;
        }
        let mut drums = Strokes::of_each_drum(&store, self.rate);
        let top_db = |own: &Strokes| median_f32(&mut own.levels_db.clone());
        let loudest_db = drums.iter().map(top_db).fold(f32::MIN, f32::max);
        // Strokes of another kind make small clusters, which must not crowd out the drum's usual one.
        let weight_db = |own: &Strokes| top_db(own) + 10.0 * own.count.min(12.0).log10();
        drums.sort_by(|a, b| weight_db(b).total_cmp(&weight_db(a)));
        // A lone hit counts only if it leads, as that of a tom that is struck once does.
        let leading_db = drums.first().map(weight_db);
        drums.retain(|own| {
            Some(weight_db(own)) == leading_db || own.times_s.len() > 1 && top_db(own) > loudest_db + QUIETEST_DB
        });
        for (rank, mut strokes) in drums.into_iter().enumerate().take(DRUMS_OF_A_TRACK) {
            strokes.keep_the_loudest(MOST_STROKES);
            self.triggers.push(Trigger { track: self.track, strokes, rank });
        }
    }
}

impl StretchListener for TriggerFinder {
    fn hear(&mut self, stretch: &Stretch) {
        let from = if stretch.start == 0 { 0 } else { 2 * MARGIN };
        for hit in self.finder.hear(&[&stretch.track(self.track)[from..STEP + 2 * MARGIN]]) {
            let onset = ((hit.time_s * self.hz) as usize + MARGIN).saturating_sub(stretch.start);
            if self.loops.is_new(stretch, self.track, onset) {
                self.store.add(hit);
            }
        }
    }
}

impl Trigger {
    /// For each stroke, how much later the nearest of `other`'s is, if that is within reach.
    pub fn sightings_of(&self, other: &Self) -> Vec<Sighting> {
        let nearest = |&time_s: &f64| {
            let lags_s = other.strokes.times_s.iter().map(|own_s| own_s - time_s);
            let lag_s = lags_s.min_by(|a, b| a.abs().total_cmp(&b.abs())).filter(|lag_s| lag_s.abs() < REACH_S)?;
            Some(Sighting { time_s, lag_s })
        };
        self.strokes.times_s.iter().filter_map(nearest).collect()
    }

    /// Whether the two are of the same strokes, heard in two tracks.
    pub fn keeps_time_with(&self, other: &Self) -> bool {
        let mut lags_s: Vec<f64> = self.sightings_of(other).iter().map(|seen| seen.lag_s).collect();
        let lag_s = median(&mut lags_s);
        let steady = lags_s.iter().filter(|own| (*own - lag_s).abs() < STEADY_S).count();
        2 * steady > self.strokes.times_s.len().min(other.strokes.times_s.len()) && (steady > 2 || lag_s.abs() < NEAR_S)
    }
}

/// At most `most`. Where there is room, each track's loudest drum has its own, and any other drum has one in all.
pub fn choose(mut all: Vec<Trigger>, tracks: &[TrackStats], most: usize) -> Vec<Trigger> {
    let crest_db = |own: &Trigger| tracks[own.track].crest_db();
    all.sort_by(|a, b| a.rank.cmp(&b.rank).then(crest_db(b).total_cmp(&crest_db(a))));
    let mut kept: Vec<Trigger> = Vec::new();
    for trigger in all {
        let is_own = trigger.rank == 0;
        if kept.len() < most && (is_own || !kept.iter().any(|known| known.keeps_time_with(&trigger))) {
            kept.push(trigger);
        }
    }
    kept
}
