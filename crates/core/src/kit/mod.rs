//! The kit under two microphones, as it is played: audio and readings in; a list of drums and their figures out.
//! The drum engine does the hearing. This adds what changes with time: moves, and the user's word.

mod list;
mod listener;
mod moves;
mod request;
mod sounds;
mod wiring;

pub use crate::drums::{Figure, KICK, SNARE, Timbre};
pub use list::{Drum, MOST_DRUMS};
pub use request::GuideRequest;
pub use wiring::Wiring;

use crate::analysis::{Reading, Tick};
use crate::drums::{self, Hit, MidRate, SAME_TIMBRE_DB};
use crate::math::median;
use crate::units::{Offset, SampleRate};
use list::DrumList;
use listener::Listener;
use sounds::Sounds;

/// This many strokes in a row on one sound answer a request for a drum. If that sound goes on without a pause,
/// the drummer may not have seen the request. It then takes twice as many, and what is heard later can overrule them.
const ANSWERING_STROKES: usize = 4;

/// Names that come from comparing alone are not acted on until the kit has been played for this long.
const SETTLING_S: f64 = 4.5;
/// Nor until they have stood for this long.
const STANDING_S: f64 = 1.5;
/// Nobody gets to a stand and back in less.
const PAUSE_S: f64 = 2.5;
/// Where each stroke is left to ring out, a pause must also be this many times the usual one of the last few gaps.
const PAUSE_IN_GAPS: f64 = 1.6;
const PACE_GAPS: usize = 4;
/// A hit that is this much fainter than the snare and the kick, and like neither, may be somebody at the stand.
const PLAYED_DB: f32 = 6.0;

/// A hit that has been sorted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub time_s: f64,
    /// Its place in the list, if it has one yet.
    pub drum: Option<usize>,
    /// What was read of its own attack.
    pub attack: Option<Offset>,
    /// The figure of the sound that it belongs to.
    pub figure: Option<Figure>,
    /// How far its low wave's lag is from that sound's usual one. None if it is a stray.
    pub deviation_ms: Option<f64>,
}

pub struct Kit {
    /// None until the sample rate is known.
    listener: Option<Listener>,
    sounds: Sounds,
    list: DrumList,
    /// How often the figures have started afresh.
    placement: u64,
    /// How many hits have come since.
    strokes: usize,
    /// When the snare or the kick was last heard. None if audio has been missing since.
    played_s: Option<f64>,
    /// When the snare or the kick last became another sound.
    renamed_s: f64,
}

impl Default for Kit {
    fn default() -> Self {
        let sounds = Sounds::new(MidRate::new(SampleRate::HZ_48000));
        Self {
            listener: None,
            sounds,
            list: DrumList::default(),
            placement: 0,
            strokes: 0,
            played_s: None,
            renamed_s: f64::MIN,
        }
    }
}

impl Kit {
    /// The drums keep their figures, and are found again by their timbre.
    pub fn set_rate(&mut self, rate: SampleRate) {
        self.listener = Some(Listener::new(rate));
        self.sounds = Sounds::new(MidRate::new(rate));
        self.list.release_the_names();
        self.played_s = None;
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

    /// How many of the latest strokes were all on one sound, cymbals aside.
    pub fn strokes_in_a_row(&self) -> usize {
        let drums = self.sounds.hits().iter().rev().filter(|hit| !drums::is_a_cymbal(&hit.sound));
        let mut sounds = drums.map(|hit| self.sounds.place_of(hit.time_s)).peekable();
        let latest = sounds.peek().copied().flatten();
        sounds.take_while(|sound| sound.is_some() && *sound == latest).count()
    }

    /// In the first bar or two, a tom can pass for a snare that has hardly been struck yet. A run on one drum is no such beat.
    pub fn are_the_names_settled(&self) -> bool {
        let hits = self.sounds.hits();
        let has_stood = |(first, last): (&Hit, &Hit)| {
            last.time_s - first.time_s > SETTLING_S && last.time_s - self.renamed_s > STANDING_S
        };
        hits.first().zip(hits.last()).is_some_and(has_stood)
            || self.strokes_in_a_row() > ANSWERING_STROKES
            || self.list.has_met_the_kit()
    }

    /// How many different drums have been heard since then, named or not.
    pub fn sounds_heard(&self) -> usize {
        self.sounds.all.iter().filter(|own| !own.is_an_instrument && !drums::is_a_cymbal(&own.sound)).count()
    }

    pub fn note(&mut self, reading: Reading) {
        if let Some(listener) = &mut self.listener {
            listener.note(reading);
        }
    }

    #[inline]
    pub fn feed(&mut self, tick: &Tick, request: impl FnOnce() -> GuideRequest) -> Option<Stroke> {
        let hit = self.listener.as_mut()?.feed(tick)?;
        self.hear(hit, request())
    }

    fn hear(&mut self, hit: Hit, request: GuideRequest) -> Option<Stroke> {
        let onset_s = hit.time_s;
        self.strokes += usize::from(hit.instrument.is_none());
        if self.sounds.add(hit) {
            let before = self.list.drums;
            self.list.assign(&self.sounds.all);
            if self.list.has_renamed(&before) {
                self.renamed_s = onset_s;
            }
        }
        if let GuideRequest::Drum { drum, since_s } = request {
            self.take_an_answer(drum, since_s);
        }
        let by_the_clock = self.moved_by_the_clock(request);
        if let Some(moved_s) = by_the_clock.or_else(|| moves::find(&self.sounds, &self.list, request)) {
            self.start_placement(moved_s);
        }
        self.list.take_figures(&self.sounds.all);
        self.stroke_at(onset_s)
    }

    /// When a move has been asked for, a drummer who stops and starts again has waited for it, however small it was.
    fn moved_by_the_clock(&mut self, request: GuideRequest) -> Option<f64> {
        let newest = self.sounds.hits().last()?;
        let is_like =
            |drum: &Drum| drum.timbre.is_some_and(|own| own.distance_db(&newest.sound.timbre) < SAME_TIMBRE_DB);
        let mut named = self.list.sounds[..=KICK].iter().flatten().map(|&at| &self.sounds.all[at]);
        let is_as_loud = named.any(|own| newest.sound.level_db > own.sound.level_db - PLAYED_DB);
        if newest.instrument.is_some() || !(is_as_loud || self.list.drums[..=KICK].iter().any(is_like)) {
            return None;
        }
        let pause_s = self.shortest_pause_s();
        let has_paused = self.played_s.replace(newest.time_s).is_none_or(|played_s| newest.time_s - played_s > pause_s);
        let GuideRequest::Move { made_by_s, .. } = request else { return None };
        (has_paused || newest.time_s > made_by_s).then_some(newest.time_s)
    }

    fn shortest_pause_s(&self) -> f64 {
        let gaps_s = self.sounds.hits().array_windows().map(|[earlier, later]| later.time_s - earlier.time_s);
        let mut before_the_latest_s: Vec<f64> = gaps_s.rev().skip(1).take(PACE_GAPS).collect();
        PAUSE_S.max(PAUSE_IN_GAPS * median(&mut before_the_latest_s))
    }

    /// No audio has come for a while, so the playing may have paused.
    pub fn note_absence(&mut self) {
        self.played_s = None;
    }

    fn take_an_answer(&mut self, drum: usize, since_s: f64) {
        let hits = self.sounds.hits();
        let Some(at) = hits.last().and_then(|last| self.sounds.place_of(last.time_s)) else { return };
        let sound = &self.sounds.all[at];
        let in_a_row = hits.iter().rev().take_while(|hit| sound.times_s.contains(&hit.time_s));
        let asked_for = in_a_row.clone().filter(|hit| hit.time_s > since_s).count();
        let earlier = hits.len() - in_a_row.clone().count();
        let follows_a_pause = earlier == 0 || hits[earlier].time_s - hits[earlier - 1].time_s > PAUSE_S / 2.0;
        let pause_s = self.shortest_pause_s();
        let has_stopped = hits.array_windows().any(|[last, next]| next.time_s > since_s.max(last.time_s + pause_s));
        let has_played_on = in_a_row.count() > asked_for && !has_stopped;
        let needed = if has_played_on { 2 * ANSWERING_STROKES } else { ANSWERING_STROKES };
        // A song has runs of kicks too. To overrule a name, the drummer must have stopped first.
        let is_the_other = self.list.drum_of(at).is_some_and(|other| {
            other != drum && (self.list.drums[other].is_pinned || other <= KICK && !follows_a_pause)
        });
        if asked_for >= needed && !is_the_other && !sound.is_an_instrument && sound.pooled.is_some() {
            if has_played_on {
                self.list.presume(drum, sound);
            } else {
                self.list.confirm(drum, sound);
            }
            self.list.assign(&self.sounds.all);
        }
    }

    fn stroke_at(&self, onset_s: f64) -> Option<Stroke> {
        let Some(at) = self.sounds.place_of(onset_s) else {
            let is_a_drum = self.sounds.hits().last()?.instrument.is_none();
            return is_a_drum.then_some(Stroke {
                time_s: onset_s,
                drum: None,
                attack: None,
                figure: None,
                deviation_ms: None,
            });
        };
        let sound = Some(&self.sounds.all[at]).filter(|sound| !sound.is_an_instrument)?;
        let lags = sound.lags().last().filter(|lags| lags.onset_s == onset_s);
        let is_at_its_place = |drum: &usize| {
            let figures = self.list.drums[*drum].fresh_figure().zip(sound.figure());
            figures.is_some_and(|(listed, own)| listed.offset.is_same_place(own.offset))
        };
        let like = self.list.nearest(sound).filter(|(_, closeness)| *closeness > 0.0).map(|(drum, _)| drum);
        Some(Stroke {
            time_s: lags.map_or(onset_s, |lags| lags.first_wave_s),
            drum: self.list.drum_of(at).or(like.filter(is_at_its_place)),
            attack: lags.and_then(|lags| lags.attack),
            figure: sound.figure(),
            deviation_ms: lags.and_then(|lags| lags.deviation_ms),
        })
    }

    /// Works out every name and figure afresh, which is otherwise done only now and then.
    pub fn review(&mut self) {
        self.list.release_the_names();
        self.keep_only(|_| true);
        self.list.close_the_gaps();
    }

    fn keep_only(&mut self, is_kept: impl Fn(&Hit) -> bool) {
        self.sounds.review(is_kept);
        self.list.assign(&self.sounds.all);
    }

    /// Every figure is old, since a microphone is somewhere else from `time_s` on.
    pub fn start_placement(&mut self, time_s: f64) {
        self.list.start_placement();
        self.keep_only(|hit| hit.time_s >= time_s);
        self.placement += 1;
        self.strokes = self.sounds.hits().len();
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
        let times_s = self.list.sounds[drum].map_or(Vec::new(), |at| self.sounds.all[at].times_s.clone());
        self.list.forget(drum);
        self.keep_only(|hit| !times_s.contains(&hit.time_s));
        self.placement += u64::from(drum <= KICK);
        self.strokes = 0;
    }

    /// Forgets everything but these, which come from a project.
    pub fn restore(&mut self, drums: [Drum; MOST_DRUMS]) {
        self.list = DrumList::of(drums);
        self.sounds.review(|_| false);
        self.placement += 1;
        self.strokes = 0;
    }
}

#[cfg(test)]
mod tests;
