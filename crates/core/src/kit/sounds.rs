//! The hits of one placement, sorted into sounds, each with its figure.
//!
//! [`Sounds::review`] makes them a function of the stored hits alone. That is too much work for every hit, so
//! between reviews a new hit is only added to the sound that it is most like.

use crate::drums::{self, Cluster, Cymbals, Hit, HitLags, HitStore, MidRate, Pooled, Sound};
use crate::units::Offset;

/// One hit may be any noise.
const FEWEST_HITS: usize = 2;
/// The hits are sorted again when one in so many is new, and a sound's figure is worked out again likewise.
const HITS_PER_SORTING: usize = 8;
const HITS_PER_POOLING: usize = 5;
/// A figure that is this sure (0.35 cm) has little to gain, so it waits until as many hits are new as old.
const SETTLED_MS: f64 = 0.01;
/// A hit that comes alone, this long after the last, is sorted at once.
const ALONE_S: f64 = 0.55;
/// What is this much louder than a vowel, at the same place, is a drum with a talker behind it.
const SYLLABLES_DIFFER_DB: f32 = 10.0;

/// One cluster of hits.
#[derive(Clone)]
pub struct HeardSound {
    /// Of its hits, oldest first.
    pub times_s: Vec<f64>,
    pub strokes: f32,
    pub sound: Sound,
    /// None for a cymbal, which makes no two waves alike.
    pub pooled: Option<Pooled>,
    /// An instrument or a voice is at its place, so its hits are likely notes or syllables.
    pub is_an_instrument: bool,
    /// The hits that `pooled` was worked out from.
    pooled_times_s: Vec<f64>,
    norm: f32,
    /// The places of those that could pass for it.
    cymbals: Vec<Offset>,
}

impl HeardSound {
    pub fn figure(&self) -> Option<drums::Figure> {
        self.pooled.as_ref()?.figure
    }

    pub fn lags(&self) -> &[HitLags] {
        self.pooled.as_ref().map_or(&[], |pooled| &pooled.lags)
    }

    pub fn latest_s(&self) -> f64 {
        self.times_s[self.times_s.len() - 1]
    }

    fn follow(&mut self, hit: &Hit) {
        self.times_s.push(hit.time_s);
        if let Some(pooled) = &mut self.pooled {
            pooled.follow(hit);
        }
    }
}

pub struct Sounds {
    rate: MidRate,
    store: HitStore,
    /// The most often struck comes first.
    pub all: Vec<HeardSound>,
    unsorted_hits: usize,
}

impl Sounds {
    pub fn new(rate: MidRate) -> Self {
        Self { rate, store: HitStore::default(), all: Vec::new(), unsorted_hits: 0 }
    }

    pub fn hits(&self) -> &[Hit] {
        self.store.hits()
    }

    /// The sound that has the hit of this time.
    pub fn place_of(&self, time_s: f64) -> Option<usize> {
        self.all.iter().position(|sound| sound.times_s.contains(&time_s))
    }

    /// Says whether the hits were sorted again.
    pub fn add(&mut self, hit: Hit) -> bool {
        let is_alone = self.hits().last().is_none_or(|last| hit.time_s - last.time_s > ALONE_S);
        let place = self.store.add(hit);
        self.unsorted_hits += 1;
        if is_alone || self.unsorted_hits * HITS_PER_SORTING >= self.hits().len() {
            self.sort();
            return true;
        }
        let affinity = |sound: &HeardSound| {
            let others: Vec<usize> = sound.times_s.iter().filter_map(|&time_s| self.store.place_of(time_s)).collect();
            drums::affinity(&self.store, place, &others, sound.norm)
        };
        let nearest = self.all.iter().map(affinity).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((nearest, _)) = nearest.filter(|(_, affinity)| *affinity > 0.0) {
            self.all[nearest].follow(&self.store.hits()[place]);
        }
        false
    }

    /// Works everything out afresh, from the hits that are kept.
    pub fn review(&mut self, is_kept: impl Fn(&Hit) -> bool) {
        self.store.retain(is_kept);
        self.all.clear();
        self.sort();
    }

    /// A figure from only those hits of a sound that came within `span_s`.
    pub fn figure_within(&self, sound: &HeardSound, span_s: std::ops::Range<f64>) -> Option<drums::Figure> {
        let places = sound.times_s.iter().filter(|time_s| span_s.contains(time_s));
        let hits: Vec<&Hit> = places.filter_map(|&time_s| Some(&self.hits()[self.store.place_of(time_s)?])).collect();
        Pooled::of(&hits, hits.get(hits.len() / 2)?, &sound.cymbals, self.rate).figure
    }

    fn sort(&mut self) {
        let mut before = std::mem::take(&mut self.all);
        let mut clusters = drums::clusters(&self.store);
        clusters.retain(|cluster| cluster.hits.len() >= FEWEST_HITS);
        let cymbals = Cymbals::among(&clusters, &self.store);
        let heard = |cluster: &Cluster| self.heard(cluster, cymbals.hiding(&cluster.sound), &mut before);
        self.all = clusters.iter().map(heard).collect();
        self.unsorted_hits = 0;
        self.mark_the_voices();
    }

    /// Speech is often too broken for the sustained method, and a consonant can pass for a drum. A held vowel gives the
    /// talker's place away.
    pub fn mark_the_voices(&mut self) {
        let place_and_level = |own: &HeardSound| Some((own.figure()?.offset, own.sound.level_db));
        let vowels: Vec<_> = self.all.iter().filter(|own| own.sound.is_a_vowel()).filter_map(place_and_level).collect();
        for own in &mut self.all {
            let Some((place, level_db)) = place_and_level(own) else { continue };
            let is_spoken = |&(talker, vowel_db): &(Offset, f32)| {
                place.is_same_place(talker) && level_db < vowel_db + SYLLABLES_DIFFER_DB
            };
            own.is_an_instrument |= vowels.iter().any(is_spoken);
        }
    }

    fn heard(&self, cluster: &Cluster, cymbals: Vec<Offset>, before: &mut Vec<HeardSound>) -> HeardSound {
        let hits: Vec<&Hit> = cluster.hits.iter().map(|&place| &self.hits()[place]).collect();
        let times_s: Vec<f64> = hits.iter().map(|hit| hit.time_s).collect();
        let typical = &self.hits()[cluster.typical];
        let is_much_the_same = |earlier: &HeardSound| {
            let shared = earlier.pooled_times_s.iter().filter(|time_s| times_s.contains(time_s)).count();
            let is_settled =
                shared > HITS_PER_SORTING && earlier.figure().is_some_and(|figure| figure.uncertainty.ms < SETTLED_MS);
            let hits_per_pooling = if is_settled { 1 } else { HITS_PER_POOLING };
            (times_s.len().max(earlier.pooled_times_s.len()) - shared) * hits_per_pooling < shared
                && earlier.cymbals.is_empty() == cymbals.is_empty()
        };
        let (pooled, pooled_times_s) = match before.iter().position(is_much_the_same) {
            Some(earlier) => {
                let mut earlier = before.swap_remove(earlier);
                let known_s = earlier.latest_s();
                for hit in hits.iter().filter(|hit| hit.time_s > known_s) {
                    earlier.follow(hit);
                }
                (earlier.pooled, earlier.pooled_times_s)
            }
            None if drums::is_plainly_a_cymbal(&cluster.sound) => (None, Vec::new()),
            None => (Some(Pooled::of(&hits, typical, &cymbals, self.rate)), times_s.clone()),
        };
        let figure = pooled.as_ref().and_then(|pooled| pooled.figure);
        let is_a_note = |hit: &&&Hit| {
            hit.instrument.is_some_and(|place| figure.is_none_or(|figure| figure.offset.is_same_place(place)))
        };
        HeardSound {
            is_an_instrument: 2 * hits.iter().filter(is_a_note).count() >= hits.len(),
            times_s,
            strokes: cluster.strokes,
            sound: cluster.sound,
            pooled,
            pooled_times_s,
            norm: cluster.norm,
            cymbals,
        }
    }
}
