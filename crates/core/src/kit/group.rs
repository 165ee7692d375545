//! Hits whose low waves match: what one drum has played lately, lined up.

use super::figure::{self, Pooled};
use super::hit::{Hit, LOW_LEAD, LOW_WIDTH};
use super::naming::Profile;
use super::tape::{Band, Clock, LOW_STEP};
use super::wave::{self, Search, highest, top_near};
use crate::math::median;
use crate::units::Polarity;

/// A low wave is slid to this many places around an onset, about 23 ms either way.
pub const SHIFTS: usize = 128;
/// A hit that matches this much better with one channel shifted or flipped has been displaced.
const DISPLACED_LEAD: f32 = 0.1;
/// Unless a move is expected, the other channel must match this well to vouch for it.
const CLOCK_LIKENESS: f32 = 0.92;
const BOTH_HEARD_LIKENESS: f32 = 0.6;
const SURE_LIKENESS: f32 = 0.8;
/// A template starts where it reaches this share of its peak, give or take this many low points.
const START_SHARE: f32 = 0.25;
const START_SLACK: f32 = 8.0;
/// How much of a template is kept at each hit.
const MEMORY: f32 = 0.95;
const POOLED_PER_NEW_HIT: usize = 8;
pub const MOST_HITS: usize = 48;

/// Where a group's sound lies in the tapes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sighting {
    /// In middle points.
    pub anchors: [f32; 2],
    pub signs: [f32; 2],
    pub likeness: [f32; 2],
}

impl Sighting {
    pub fn mean_likeness(&self) -> f32 {
        (self.likeness[0] + self.likeness[1]) / 2.0
    }
}

#[derive(Clone)]
pub struct Group {
    pub id: u64,
    pub band: Band,
    lows: [[f32; LOW_WIDTH]; 2],
    /// A group that it has taken in, and which the list may still name.
    absorbed: Option<u64>,
    /// Oldest first.
    pub hits: Vec<Hit>,
    /// The lag and polarity of the latest few hits, which is where the next is looked for.
    usual: (f32, Polarity),
    /// A count that fades as other drums are struck.
    pub recent_hits: f32,
    pub profile: Profile,
    pub pooled: Pooled,
    /// How many hits have come since, and whether the older ones have been anchored anew.
    unpooled: usize,
    has_shifted: bool,
}

/// The first low point of the stretch that is searched for a hit at `onset`.
pub fn search_start(onset: usize) -> usize {
    onset - LOW_LEAD - SHIFTS / 2
}

impl Group {
    pub fn new(id: u64, band: Band) -> Self {
        let (usual, profile, pooled) = Default::default();
        Self {
            id,
            band,
            lows: [[0.0; LOW_WIDTH]; 2],
            absorbed: None,
            hits: Vec::new(),
            usual,
            recent_hits: 0.0,
            profile,
            pooled,
            unpooled: 0,
            has_shifted: false,
        }
    }

    pub fn is(&self, id: u64) -> bool {
        self.id == id || self.absorbed == Some(id)
    }

    pub fn since(&self, time_s: f64) -> &[Hit] {
        &self.hits[self.hits.partition_point(|hit| hit.time_s < time_s)..]
    }

    /// Whether its newest hit matched in both channels.
    pub fn is_recognised(&self) -> bool {
        matches!(&self.hits[..], [_, .., newest] if newest.likeness.iter().all(|own| *own > BOTH_HEARD_LIKENESS))
    }

    /// Whether it matched closely in one, as it does where a microphone has not moved.
    pub fn is_surely_recognised(&self) -> bool {
        self.hits.last().is_some_and(|newest| newest.likeness.iter().any(|own| *own > SURE_LIKENESS))
    }

    pub fn latest_s(&self) -> f64 {
        self.hits.last().map_or(f64::NEG_INFINITY, |hit| hit.time_s)
    }

    /// Works out its figure from the hits since `placed_s`.
    pub fn pool(&mut self, placed_s: f64, clock: Clock) {
        (self.unpooled, self.has_shifted) = (0, false);
        self.pooled = match self.profile.is_cymbal() {
            true => Pooled::default(),
            false => figure::pool(self.since(placed_s), figure::usual_scatter_ms(&self.hits), clock),
        };
    }

    /// One more hit among many changes little, and pooling is most of the worker's work.
    pub fn follow_a_hit(&mut self, placed_s: f64, clock: Clock) {
        self.unpooled += 1;
        if self.unpooled * POOLED_PER_NEW_HIT > self.pooled.hits || self.has_shifted {
            self.pool(placed_s, clock);
        }
        self.hits.last_mut().into_iter().for_each(|newest| {
            newest.attack = figure::attack(newest, self.pooled.start).filter(|_| self.pooled.hits > 0)
        });
    }

    /// The templates give way to how the drum sounds from now on.
    pub fn start_placement(&mut self, time_s: f64, clock: Clock) {
        self.lows.iter_mut().for_each(|low| _ = wave::normalise(low));
        self.pool(time_s, clock);
    }

    /// The best match in searches that start at the low point `start`. Each channel has its own
    /// template, so a move of one microphone leaves the other to know the drum.
    pub fn seek(&self, searches: &[Search<SHIFTS>; 2], start: f32, expects_a_move: bool) -> Sighting {
        let curves = [0, 1].map(|channel| searches[channel].likeness(&self.lows[channel]));
        let sighting = |places: [usize; 2], signs: [f32; 2]| Sighting {
            anchors: [0, 1].map(|c| (start + LOW_LEAD as f32 + top_near(&curves[c], places[c])) * LOW_STEP as f32),
            signs,
            likeness: [0, 1].map(|channel| signs[channel] * curves[channel][places[channel]]),
        };
        let signs = [1.0, self.usual.1.sign()];
        let apart =
            ((self.usual.0 / LOW_STEP as f32).round() as isize).clamp(-(SHIFTS as isize) / 2, SHIFTS as isize / 2);
        let firsts = [(-apart).max(0) as usize, apart.max(0) as usize];
        let together =
            highest(curves[0][firsts[0]..].iter().zip(&curves[1][firsts[1]..]).map(|(a, b)| a + signs[1] * b));
        let near = |channel: usize| {
            let from = (firsts[channel] + together).saturating_sub(1);
            from + highest(curves[channel][from..].iter().take(3).map(|value| signs[channel] * value))
        };
        let in_place = sighting([near(0), near(1)], signs);
        let places = curves.each_ref().map(|curve| crate::math::peak_index(curve));
        let displaced = sighting(places, [0, 1].map(|channel| curves[channel][places[channel]].signum()));
        let has_a_clock = (0..2)
            .any(|c| displaced.signs[c] == signs[c] && (expects_a_move || displaced.likeness[c] > CLOCK_LIKENESS));
        if has_a_clock && displaced.mean_likeness() > in_place.mean_likeness() + DISPLACED_LEAD {
            displaced
        } else {
            in_place
        }
    }

    /// Where to cut a hit's slopes. Noise moves each channel's anchor its own way, so both go by their mean.
    pub fn anchors_of(&self, found: Sighting) -> [f32; 2] {
        let (middle, lag) = ((found.anchors[0] + found.anchors[1]) / 2.0, found.anchors[1] - found.anchors[0]);
        let lag =
            if self.hits.is_empty() || (lag - self.usual.0).abs() > 2.0 * LOW_STEP as f32 { lag } else { self.usual.0 };
        [middle - lag.round() / 2.0, middle + lag.round() / 2.0]
    }

    /// `lows` are the hit's low waves, each with an energy of 1.
    pub fn add(&mut self, hit: Hit, lows: &[[f32; LOW_WIDTH]; 2]) {
        for (template, low) in self.lows.iter_mut().zip(lows) {
            template.iter_mut().for_each(|point| *point *= MEMORY);
            wave::add(template, low, 1.0);
        }
        self.hits.reserve_exact(1);
        self.hits.push(hit);
        self.recent_hits += 1.0;
        self.recentre();
        self.tidy();
    }

    /// The first hit may have been anchored on a cymbal. The templates know better where the drum starts.
    fn recentre(&mut self) {
        let shifts = self.lows.each_ref().map(|low| {
            let least = START_SHARE * crate::math::peak(low);
            low.iter().position(|point| point.abs() > least).unwrap_or(LOW_LEAD) as f32 - LOW_LEAD as f32
        });
        if shifts.iter().all(|shift| shift.abs() < START_SLACK) {
            return;
        }
        self.lows = [0, 1].map(|channel| wave::cut(&self.lows[channel], shifts[channel]));
        self.has_shifted = true;
        let shifts = shifts.map(|shift| shift * LOW_STEP as f32);
        self.hits = std::mem::take(&mut self.hits).into_iter().map(|hit| hit.shifted(shifts, [1.0; 2])).collect();
    }

    fn tidy(&mut self) {
        while self.hits.len() > MOST_HITS {
            let noisiest = highest(self.hits[..MOST_HITS / 2].iter().map(|hit| hit.wash));
            self.hits.remove(noisiest);
        }
        self.profile = Profile::of(self.hits.iter().map(|hit| hit.sound));
        let latest = &self.hits[self.hits.len().saturating_sub(5)..];
        let lag = median(&mut latest.iter().map(|hit| f64::from(hit.lag)).collect::<Vec<_>>());
        self.usual = (lag as f32, Polarity::of(latest.iter().map(|hit| hit.polarity.sign()).sum()));
    }

    /// How `other`'s templates lie against this one's, as if they were a hit anchored at 0.
    pub fn compare(&self, other: &Self) -> Sighting {
        const PADDED: usize = LOW_WIDTH + SHIFTS;
        let lags = [0.0, other.usual.0 / LOW_STEP as f32];
        let padded = [0, 1].map(|c| wave::cut::<PADDED>(&other.lows[c], -(SHIFTS as f32) / 2.0 - lags[c]));
        let searches = padded.each_ref().map(|points| Search::new(points, LOW_WIDTH));
        self.seek(&searches, -((LOW_LEAD + SHIFTS / 2) as f32), false)
    }

    /// Takes in a group that turned out to be the same drum, where [`Self::compare`] found it.
    pub fn absorb(&mut self, other: Self, found: Sighting) {
        let apart = (found.anchors[1] - other.usual.0 - found.anchors[0]).round();
        let shifts = [found.anchors[0], found.anchors[0] + apart];
        (self.absorbed, self.recent_hits) = (Some(other.id), self.recent_hits + other.recent_hits);
        for (channel, template) in self.lows.iter_mut().enumerate() {
            let low = wave::cut::<LOW_WIDTH>(&other.lows[channel], shifts[channel] / LOW_STEP as f32);
            wave::add(template, &low, found.signs[channel]);
        }
        self.hits.extend(other.hits.into_iter().map(|hit| hit.shifted(shifts, found.signs)));
        self.has_shifted = true;
        self.hits.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        self.tidy();
    }
}
