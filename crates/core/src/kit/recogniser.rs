//! Finds the hits in the audio, and sorts them into groups by their low waves.

use super::group::{self, Group, SHIFTS, Sighting};
use super::hit::{Hit, LOW_WIDTH};
use super::naming::Profile;
use super::onsets::{self, Onsets};
use super::sound::{self, Ear};
use super::tape::{BLOCK, Band, Clock, LOW_STEP, Tape};
use super::wave::{Search, highest};
use crate::analysis::{Reading, TICK, Tick};
use crate::math::energy;
use crate::units::{RANGE_BASE_SAMPLES, SampleRate};
use std::collections::VecDeque;

/// A hit joins the group that it matches best, if it matches as well as the noise on it allows.
const SAME_DRUM_FROM_SILENCE: f32 = 0.9;
const SAME_DRUM: f32 = 0.72;
const SAME_DRUM_UNDER_CYMBALS: f32 = 0.6;
/// Two groups join if their means match this well.
const SAME_GROUP: f32 = 0.86;
/// How much of a group's count of recent hits is left after a hit on any drum.
const FADE_PER_HIT: f32 = 0.99;
const MOST_GROUPS: usize = 12;
/// Over all groups, which bounds the memory. Those that were struck longest ago give way.
const MOST_HITS: usize = 5 * group::MOST_HITS;
/// How many low points are needed before an onset, and after it.
const PAST: usize = 192;
const FUTURE: usize = SHIFTS / 2 + 8 + sound::TAIL;
/// The tapes are cut back when they have this many more.
const SLACK: usize = 1024;
/// A reading within this of a hit may be its own.
const NEAR_S: f64 = 0.03;

/// The tapes since the audio was last broken off.
struct Reel {
    tapes: [Tape; 2],
    onsets: Onsets,
    block: [[f32; BLOCK]; 2],
    filled: usize,
    next_tick: u64,
    /// The time of the tapes' first point.
    start_s: f64,
    /// Onsets before this low point have no real past.
    first_usable: usize,
    waiting: VecDeque<usize>,
}

pub struct Recogniser {
    rate: SampleRate,
    pub clock: Clock,
    reel: Option<Reel>,
    ear: Ear,
    readings: VecDeque<Reading>,
    pub groups: Vec<Group>,
    next_id: u64,
}

impl Recogniser {
    pub fn new(rate: SampleRate) -> Self {
        let clock = Clock::new(rate);
        Self {
            rate,
            clock,
            reel: None,
            ear: Ear::new(clock),
            readings: VecDeque::new(),
            groups: Vec::new(),
            next_id: 0,
        }
    }

    /// A strike's reading, which comes before its hit is over.
    pub fn note(&mut self, reading: Reading) {
        self.readings.retain(|kept| kept.time_s > reading.time_s - 0.5);
        self.readings.push_back(reading);
    }

    /// Gives the place of the group that a hit has just joined.
    pub fn feed(&mut self, tick: &Tick, expects_a_move: bool) -> Option<usize> {
        let (clock, rate) = (self.clock, self.rate);
        self.reel.take_if(|reel| !tick.follows_on || tick.number != reel.next_tick);
        let reel = self.reel.get_or_insert_with(|| Reel {
            tapes: [(); 2].map(|()| Tape::new(clock, PAST)),
            onsets: Onsets::new(2, PAST),
            block: [[0.0; BLOCK]; 2],
            filled: 0,
            next_tick: 0,
            start_s: tick.number as f64 * TICK as f64 / rate.base_hz() - (PAST * LOW_STEP) as f64 / clock.points_hz,
            first_usable: PAST + onsets::AFTER,
            waiting: VecDeque::new(),
        });
        for (block, samples) in reel.block.iter_mut().zip(&tick.samples) {
            block[reel.filled..][..TICK].copy_from_slice(samples);
        }
        (reel.filled, reel.next_tick) = ((reel.filled + TICK) % BLOCK, tick.number + 1);
        if reel.filled > 0 {
            return None;
        }
        let onset = reel.advance(clock)?;
        Some(self.sort(onset, expects_a_move))
    }

    fn sort(&mut self, onset: usize, expects_a_move: bool) -> usize {
        let Some(reel) = &self.reel else { return 0 };
        let start = group::search_start(onset);
        let searches = [Band::Low, Band::Deep]
            .map(|band| reel.tapes.each_ref().map(|tape| Search::new(&tape.band(band)[start..], LOW_WIDTH)));
        let alone = Profile::of([self.ear.hear(&reel.tapes, &[(onset * LOW_STEP) as f32; 2])].into_iter());
        let seek = |group: &Group| match alone.may_join(&group.profile, group.band) {
            true => group.seek(&searches[group.band as usize], start as f32, expects_a_move),
            false => Sighting::default(),
        };
        let sightings: Vec<Sighting> = self.groups.iter().map(seek).collect();
        let best = highest(sightings.iter().map(Sighting::mean_likeness));
        let least = least_likeness(&reel.tapes, onset, expects_a_move);
        let (place, found) = match sightings.get(best).filter(|found| found.mean_likeness() > least) {
            Some(&found) => (best, found),
            None => {
                let reach =
                    (self.clock.points_hz / self.rate.base_hz() * RANGE_BASE_SAMPLES as f64) as usize / LOW_STEP;
                let band = alone.band();
                let found = first_sighting(&reel.tapes, band, onset, reach.min(SHIFTS / 2));
                if self.groups.len() == MOST_GROUPS {
                    let now_s = reel.start_s + (onset * LOW_STEP) as f64 / self.clock.points_hz;
                    let worth =
                        |group: &Group| group.hits.iter().map(|hit| 1.0 / (10.0 + now_s - hit.time_s)).sum::<f64>();
                    self.groups.remove(highest(self.groups.iter().map(|group| -worth(group) as f32)));
                }
                self.next_id += 1;
                self.groups.push(Group::new(self.next_id, band));
                (self.groups.len() - 1, found)
            }
        };
        let anchors = self.groups[place].anchors_of(found);
        let time_s = reel.start_s + f64::from(anchors[0]) / self.clock.points_hz;
        let (mut hit, lows) = Hit::cut(
            &reel.tapes,
            self.groups[place].band,
            found,
            anchors,
            time_s,
            self.ear.hear(&reel.tapes, &found.anchors),
        );
        for reading in self.readings.iter().filter(|reading| (reading.time_s - time_s).abs() < NEAR_S) {
            let first_channel_s = reading.time_s + (-reading.offset.delay.ms / 1000.0).max(0.0);
            hit.readings.push((((first_channel_s - time_s) * self.clock.points_hz) as f32, reading.offset));
        }
        self.groups.iter_mut().for_each(|group| group.recent_hits *= FADE_PER_HIT);
        self.groups[place].add(hit, &lows);
        self.make_room();
        let rivals = sightings.iter().enumerate().filter(|(other, _)| {
            *other != place && best == place && self.groups[*other].band == self.groups[place].band
        });
        match rivals.max_by(|a, b| a.1.mean_likeness().total_cmp(&b.1.mean_likeness())) {
            Some((rival, _)) if sightings.len() == self.groups.len() => self.join_if_alike(place, rival),
            _ => place,
        }
    }

    fn make_room(&mut self) {
        if self.groups.iter().map(|group| group.hits.len()).sum::<usize>() > MOST_HITS {
            let large = self.groups.iter_mut().filter(|group| group.hits.len() > MOST_HITS / MOST_GROUPS);
            if let Some(idlest) = large.min_by(|a, b| a.latest_s().total_cmp(&b.latest_s())) {
                idlest.hits.remove(0);
                idlest.hits.shrink_to_fit();
            }
        }
    }

    /// A drum's first hits may be too unlike to meet. Their means, later on, are not.
    fn join_if_alike(&mut self, place: usize, rival: usize) -> usize {
        let is_larger = self.groups[place].hits.len() > self.groups[rival].hits.len();
        let (kept, gone) = if is_larger { (place, rival) } else { (rival, place) };
        let found = self.groups[kept].compare(&self.groups[gone]);
        if found.mean_likeness() < SAME_GROUP {
            return place;
        }
        let (absorbed, kept) = (self.groups.remove(gone), kept - usize::from(kept > gone));
        self.groups[kept].absorb(absorbed, found);
        kept
    }
}

impl Reel {
    /// Takes in the block, and gives an onset whose hit is now whole.
    fn advance(&mut self, clock: Clock) -> Option<usize> {
        if self.tapes[0].lows.len() > PAST + FUTURE + 2 * SLACK {
            self.tapes.iter_mut().for_each(|tape| tape.drop_oldest(SLACK));
            self.onsets.drop_oldest(SLACK);
            self.waiting.iter_mut().for_each(|onset| *onset -= SLACK);
            self.first_usable = 0;
            self.start_s += (SLACK * LOW_STEP) as f64 / clock.points_hz;
        }
        self.tapes.iter_mut().zip(&self.block).for_each(|(tape, block)| tape.push(block));
        while let Some(onset) = self.onsets.find(&self.tapes) {
            self.waiting.extend((onset >= self.first_usable).then_some(onset));
        }
        self.waiting.pop_front_if(|onset| *onset + FUTURE <= self.tapes[0].lows.len())
    }
}

/// A move changes a drum's sound more than its own hits do.
fn least_likeness(tapes: &[Tape; 2], onset: usize, expects_a_move: bool) -> f32 {
    let is_from_silence =
        |tape: &Tape| energy(&tape.lows[onset - 100..][..70]) < 1e-3 * energy(&tape.lows[onset..][..70]);
    if !expects_a_move && tapes.iter().all(is_from_silence) {
        SAME_DRUM_FROM_SILENCE
    } else if tapes.iter().map(|tape| sound::hiss_db(tape, onset)).sum::<f32>() / 2.0 > -14.0 {
        SAME_DRUM_UNDER_CYMBALS
    } else {
        SAME_DRUM
    }
}

/// A new sound is anchored where each channel rises most.
fn first_sighting(tapes: &[Tape; 2], band: Band, onset: usize, reach: usize) -> Sighting {
    let anchors = tapes.each_ref().map(|tape| {
        let places = onset - reach..=onset + reach;
        ((onset - reach + highest(places.map(|at| onsets::rise(tape.band(band), at)))) * LOW_STEP) as f32
    });
    Sighting { anchors, signs: [1.0; 2], likeness: [1.0; 2] }
}
