//! The model of the kit: audio and readings in; named drums and their figures out.
//! A hit is first recognised, and only then pooled with the others of its drum.

mod figure;
mod first_wave;
mod group;
mod hit;
mod list;
mod mean;
mod moves;
mod naming;
mod onsets;
mod recogniser;
mod sound;
mod tape;
mod wave;
mod window;
mod wiring;

pub use figure::Figure;
pub use list::{Drum, KICK, MOST_DRUMS, SNARE};
pub use moves::Watch;
pub use sound::{BANDS, Timbre};
pub use wiring::Wiring;

use crate::analysis::{Kind, Reading, Tick};
use crate::units::{Offset, SampleRate};
use group::Group;
use list::List;
use naming::Surroundings;
use recogniser::Recogniser;
use tape::Clock;

/// While a move is expected, a pause this long is taken for it, however small it was.
const PAUSE_S: f64 = 2.5;
/// An instrument is taken to play on for this long after it was read.
const INSTRUMENT_S: f64 = 2.0;
/// Meanwhile, a new sound is looked at only every so many hits.
const HITS_AMONG_NOTES: usize = 4;

/// A hit that has been sorted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub time_s: f64,
    /// Its place in the list, if it has one yet.
    pub drum: Option<usize>,
    /// What was read of its own attack.
    pub own: Option<Offset>,
    /// Both channels heard it as they have heard that drum before,
    pub is_recognised: bool,
    /// and it counts toward the drum's figure.
    pub is_in_place: bool,
}

#[derive(Default)]
pub struct Kit {
    /// None until the sample rate is known.
    recogniser: Option<Recogniser>,
    list: List,
    pub watch: Watch,
    /// How often the microphones have moved, or may have.
    placement: u64,
    /// How many hits have been sorted since.
    strokes: usize,
    /// Evidence from before this time belongs to another placement.
    placed_s: f64,
    /// When the snare or the kick was last heard. None if audio has been missing since.
    played_s: Option<f64>,
    /// The last reading of sustained sound.
    instrument: Option<Reading>,
}

impl Kit {
    /// The drums keep their figures, and are found again by their sound.
    pub fn set_rate(&mut self, rate: SampleRate) {
        self.recogniser = Some(Recogniser::new(rate));
        self.list.lose_groups();
        (self.placed_s, self.played_s, self.instrument) = (f64::NEG_INFINITY, None, None);
    }

    pub fn drums(&self) -> &[Drum; MOST_DRUMS] {
        &self.list.drums
    }

    /// It changes whenever the figures start afresh.
    pub fn placement(&self) -> u64 {
        self.placement
    }

    pub fn strokes(&self) -> usize {
        self.strokes
    }

    /// A strike's reading comes before its hit is over.
    pub fn note(&mut self, reading: Reading) {
        match reading.kind {
            Kind::Strike => self.recogniser.iter_mut().for_each(|recogniser| recogniser.note(reading)),
            Kind::Sustained => self.instrument = Some(reading),
            Kind::Classic => {}
        }
    }

    /// No audio has come for a while, so the playing may have paused.
    pub fn note_absence(&mut self) {
        self.played_s = None;
    }

    pub fn feed(&mut self, tick: &Tick) -> Option<Stroke> {
        let recogniser = self.recogniser.as_mut()?;
        let place = recogniser.feed(tick, self.watch != Watch::Steady)?;
        let (clock, groups) = (recogniser.clock, &mut recogniser.groups);
        let surroundings =
            Surroundings::of(groups.iter().filter(|group| group.hits.len() > 1).map(|group| group.profile));
        groups.iter_mut().for_each(|group| group.profile.surroundings = surroundings);
        let (id, time_s) = (groups[place].id, groups[place].latest_s());
        // Notes and syllables repeat as hits do. Among them, a new drum must show that it is somewhere else.
        let instrument =
            self.instrument.filter(|read| time_s - read.time_s < INSTRUMENT_S && self.list.place_of(id).is_none());
        if instrument.is_some() && !groups[place].hits.len().is_multiple_of(HITS_AMONG_NOTES) {
            return None;
        }
        groups[place].follow_a_hit(self.placed_s, clock);
        if instrument.is_some_and(|read| {
            groups[place].pooled.figure.is_none_or(|figure| figure.offset.is_same_place(read.offset))
        }) {
            return None;
        }
        self.strokes += 1;
        let mut moved_s = self.list.review(groups, place, self.watch);
        let drum = self.list.place_of(id);
        if drum.is_some_and(|drum| drum <= KICK) {
            let is_sure = groups[place].is_surely_recognised();
            let has_paused = self.played_s.is_none_or(|played_s| time_s - played_s > PAUSE_S);
            // A voice that half matches a drum does not end a pause.
            self.played_s = if has_paused && !is_sure { self.played_s } else { Some(time_s) };
            let has_paused = has_paused && is_sure;
            let hits = [SNARE, KICK]
                .map(|drum| self.list.group_of(drum, groups).map_or(&[][..], |group| group.since(self.placed_s)));
            moved_s = moved_s
                .or((has_paused && matches!(self.watch, Watch::Expecting { .. })).then_some(time_s))
                .or_else(|| moves::find(hits, self.watch, clock));
        }
        if let Some(moved_s) = moved_s {
            self.start_placement(moved_s);
        }
        let groups = &self.recogniser.as_ref()?.groups;
        self.list.take_figures(groups, self.placed_s);
        self.stroke_of(&groups[place], drum, clock)
    }

    fn stroke_of(&self, group: &Group, drum: Option<usize>, clock: Clock) -> Option<Stroke> {
        let hit = group.hits.last()?;
        let mut readings = hit.readings.iter().map(|(_, reading)| *reading);
        let (drum, own) = match group.pooled.figure.filter(|_| drum.is_some()) {
            Some(figure) => (drum, readings.find(|reading| reading.is_same_place(figure.offset))),
            None => {
                let known =
                    readings.find_map(|reading| Some((Some(self.list.drum_like(group, reading)?), Some(reading))));
                known.unwrap_or((drum, hit.attack))
            }
        };
        Some(Stroke {
            time_s: hit.time_s + clock.delay(group.pooled.start).ms / 1000.0,
            drum,
            own,
            is_recognised: group.is_recognised(),
            is_in_place: figure::is_newest_in_place(group.since(self.placed_s)),
        })
    }

    /// Brings every figure up to its drum's last hit, which is otherwise done only now and then.
    pub fn pool_all(&mut self) {
        if let Some(Recogniser { groups, clock, .. }) = &mut self.recogniser {
            groups.iter_mut().for_each(|group| group.pool(self.placed_s, *clock));
            self.list.take_figures(groups, self.placed_s);
        }
    }

    /// Every figure is old, since a microphone is somewhere else from `time_s` on.
    pub fn start_placement(&mut self, time_s: f64) {
        (self.placement, self.placed_s, self.strokes) = (self.placement + 1, time_s, 0);
        self.list.mark_old();
        if let Some(Recogniser { groups, clock, .. }) = &mut self.recogniser {
            groups.iter_mut().for_each(|group| group.start_placement(time_s, *clock));
        }
    }

    pub fn swap(&mut self, first: usize, second: usize) {
        self.list.swap(first, second);
        self.placement += 1;
    }

    /// The drum stays where it is in the list, whatever it sounds like.
    pub fn pin(&mut self, drum: usize) {
        self.list.drums[drum].is_pinned = true;
    }

    pub fn forget(&mut self, drum: usize) {
        let id = self.list.forget(drum);
        self.recogniser.iter_mut().for_each(|recogniser| recogniser.groups.retain(|group| Some(group.id) != id));
        (self.placement, self.strokes) = (self.placement + u64::from(drum <= KICK), 0);
    }

    /// Forgets everything but these, which come from a project.
    pub fn restore(&mut self, drums: [Drum; MOST_DRUMS]) {
        self.list = List::of(drums);
        self.recogniser.iter_mut().for_each(|recogniser| recogniser.groups.clear());
        (self.placement, self.strokes) = (self.placement + 1, 0);
    }
}

#[cfg(test)]
mod tests;
