//! The drums as the user sees them, and which of the sounds each one is.

use super::sounds::HeardSound;
use crate::drums::{self, Candidate, Figure, KICK, SAME_TIMBRE_DB, SNARE, Timbre};

pub const MOST_DRUMS: usize = 6;

/// As the logarithm of odds: what speaks for a sound that has the very timbre of a drum that the user has named,
const CONFIRMED: f32 = 100.0;
/// of one that was named before the last move,
const REMEMBERED: f32 = 10.0;
/// and of one that is named now. It keeps its name for as long as that is likelier than not, and so does not flicker.
const HELD: f32 = 0.6;
const FEWEST_UNNAMED_HITS: usize = 3;
/// A sound this far below the loudest drum is a bounce or a pedal.
const FAINT_DB: f32 = 18.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drum {
    /// The last one that could be trusted.
    pub figure: Option<Figure>,
    /// The figure is from before a move, or from a saved project.
    pub is_old: bool,
    /// How often it has been heard since the last move, with a figure to show for it or not.
    pub fresh_hits: usize,
    pub is_under_cymbals: bool,
    /// What it is known by when its hits are gone.
    pub timbre: Option<Timbre>,
    /// The user has said which drum this is.
    pub is_pinned: bool,
}

impl Drum {
    pub fn fresh_figure(&self) -> Option<Figure> {
        self.figure.filter(|_| !self.is_old)
    }

    pub fn is_known(&self) -> bool {
        self.figure.is_some() || self.timbre.is_some()
    }
}

#[derive(Default)]
pub struct DrumList {
    pub drums: [Drum; MOST_DRUMS],
    /// Each drum's place among the sounds.
    pub sounds: [Option<usize>; MOST_DRUMS],
    /// The snare and the kick as they sounded before the last move, or as they are presumed to.
    remembered: [Option<Timbre>; 2],
}

impl DrumList {
    pub fn of(drums: [Drum; MOST_DRUMS]) -> Self {
        Self { drums, ..Self::default() }
    }

    pub fn drum_of(&self, sound: usize) -> Option<usize> {
        self.sounds.iter().position(|own| *own == Some(sound))
    }

    /// The listed drum that a sound is most like, and how alike: 1 for the same timbre, 0 at [`SAME_TIMBRE_DB`].
    pub fn nearest(&self, sound: &HeardSound) -> Option<(usize, f32)> {
        let likeness = |drum: usize| Some((drum, closeness(self.drums[drum].timbre?, sound)));
        (0..MOST_DRUMS).filter_map(likeness).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether the snare was known before the last move, or the user has named it.
    pub fn has_met_the_kit(&self) -> bool {
        self.remembered[SNARE].is_some() || self.drums[SNARE].is_pinned
    }

    /// Whether the snare or the kick is a sound that it was not `before`, a first naming included.
    pub fn has_renamed(&self, before: &[Drum; MOST_DRUMS]) -> bool {
        let is_new =
            |now: Timbre, then: Option<Timbre>| then.is_none_or(|then| then.distance_db(&now) > SAME_TIMBRE_DB);
        [SNARE, KICK].iter().any(|&drum| self.drums[drum].timbre.is_some_and(|now| is_new(now, before[drum].timbre)))
    }

    pub fn start_placement(&mut self) {
        for drum in [SNARE, KICK].into_iter().filter(|&drum| self.sounds[drum].is_some()) {
            self.remembered[drum] = self.drums[drum].timbre;
        }
        self.sounds = Default::default();
        for drum in &mut self.drums {
            drum.is_old = true;
            drum.fresh_hits = 0;
        }
    }

    pub fn swap(&mut self, first: usize, second: usize) {
        self.drums.swap(first, second);
        self.sounds.swap(first, second);
        self.remembered = Default::default();
        for drum in [first, second] {
            self.drums[drum].is_pinned = self.drums[drum].is_known();
        }
    }

    /// The user's word that this sound is that drum.
    pub fn confirm(&mut self, drum: usize, sound: &HeardSound) {
        self.drums[drum] = Drum { timbre: Some(sound.sound.timbre), is_pinned: true, ..Drum::default() };
        self.remembered = Default::default();
    }

    /// It is likely that drum, unless it sounds far from it.
    pub fn presume(&mut self, drum: usize, sound: &HeardSound) {
        self.remembered[drum] = Some(sound.sound.timbre);
    }

    pub fn forget(&mut self, drum: usize) {
        self.drums[drum] = Drum::default();
        self.sounds[drum] = None;
        if let Some(remembered) = self.remembered.get_mut(drum) {
            *remembered = None;
        }
    }

    /// So that the next names owe nothing to the present ones.
    pub fn release_the_names(&mut self) {
        self.sounds = Default::default();
    }

    /// Gives the sounds their places in the list.
    pub fn assign(&mut self, sounds: &[HeardSound]) {
        // What is far fainter than a voice or an instrument is its breath or its keys.
        let instruments = sounds.iter().filter(|own| own.is_an_instrument);
        let least_db = instruments.map(|own| own.sound.level_db - FAINT_DB).fold(f32::MIN, f32::max);
        let is_a_drum = |at: &usize| !sounds[*at].is_an_instrument && sounds[*at].sound.level_db > least_db;
        let drums: Vec<usize> = (0..sounds.len()).filter(is_a_drum).collect();
        let candidates: Vec<Candidate> = drums.iter().map(|&at| self.candidate(&sounds[at])).collect();
        let names = drums::names(&candidates);
        let were_listed = std::mem::take(&mut self.sounds);
        for drum in [SNARE, KICK] {
            self.sounds[drum] = names[drum].filter(drums::Name::is_sure).map(|name| drums[name.candidate]);
        }
        for (drum, was_listed) in were_listed.iter().enumerate().skip(KICK + 1) {
            self.sounds[drum] =
                drums.iter().copied().find(|&at| self.drum_of(at).is_none() && self.is_like(drum, &sounds[at]));
            let has_a_name = self.sounds[..=KICK].iter().flatten().any(|&at| self.is_like(drum, &sounds[at]));
            if self.sounds[drum].is_none() && !self.drums[drum].is_pinned && (was_listed.is_some() || has_a_name) {
                self.drums[drum] = Drum::default();
            }
        }
        self.take_figures(sounds);
        self.drop_repeats();
        let loudest_db = candidates.iter().map(|own| own.sound.level_db).fold(f32::MIN, f32::max);
        for at in drums.into_iter().filter(|&at| sounds[at].sound.level_db > loudest_db - FAINT_DB) {
            self.list_as_another(at, sounds);
        }
    }

    /// A sound may have been listed before its drum had a figure, or before its own had settled.
    fn drop_repeats(&mut self) {
        for drum in KICK + 1..MOST_DRUMS {
            let is_a_repeat = self.drums[drum].fresh_figure().is_some_and(|own| has_one_at(&self.drums[..drum], own));
            if is_a_repeat && !self.drums[drum].is_pinned {
                self.forget(drum);
            }
        }
    }

    /// So that the other drums are numbered without a gap, where one has left the list.
    pub fn close_the_gaps(&mut self) {
        let known: Vec<usize> = (KICK + 1..MOST_DRUMS).filter(|&drum| self.drums[drum].is_known()).collect();
        for (place, drum) in (KICK + 1..).zip(known) {
            self.drums.swap(place, drum);
            self.sounds.swap(place, drum);
        }
    }

    fn is_like(&self, drum: usize, sound: &HeardSound) -> bool {
        self.drums[drum].timbre.is_some_and(|timbre| closeness(timbre, sound) > 0.0)
    }

    fn candidate(&self, sound: &HeardSound) -> Candidate {
        let nearest = self.nearest(sound).filter(|(_, closeness)| *closeness > 0.0).map(|(drum, _)| drum);
        let confirmed = (0..MOST_DRUMS).filter(|&drum| self.drums[drum].is_pinned && self.is_like(drum, sound));
        let confirmed = confirmed.max_by_key(|&drum| Some(drum) == nearest);
        let evidence = |drum: usize| match confirmed {
            Some(other) if other != drum => -CONFIRMED,
            _ if self.drums[drum].is_pinned => {
                self.drums[drum].timbre.map_or(0.0, |own| CONFIRMED * closeness(own, sound))
            }
            _ => {
                let remembered = self.remembered[drum].map_or(0.0, |own| REMEMBERED * closeness(own, sound).max(0.0));
                remembered + if self.sounds[drum].is_some() && nearest == Some(drum) { HELD } else { 0.0 }
            }
        };
        Candidate {
            sound: sound.sound,
            strokes: sound.strokes,
            offset: sound.figure().map(|figure| figure.offset),
            evidence: [SNARE, KICK].map(evidence),
        }
    }

    /// A softer stroke, or one with a cymbal on it, may make a sound of its own at a listed drum's place.
    fn list_as_another(&mut self, at: usize, sounds: &[HeardSound]) {
        let sound = &sounds[at];
        let Some(figure) = sound.figure().filter(|figure| figure.hits >= FEWEST_UNNAMED_HITS) else { return };
        if self.drum_of(at).is_some() || drums::is_a_cymbal(&sound.sound) || has_one_at(&self.drums, figure) {
            return;
        }
        let is_free = |drum: &usize| self.sounds[*drum].is_none() && !self.drums[*drum].is_pinned;
        if let Some(free) = (KICK + 1..MOST_DRUMS).filter(is_free).min_by_key(|&drum| self.drums[drum].is_known()) {
            self.sounds[free] = Some(at);
            self.take_figures(sounds);
        }
    }

    pub fn take_figures(&mut self, sounds: &[HeardSound]) {
        for (drum, at) in self.drums.iter_mut().zip(self.sounds) {
            let sound = at.map(|at| &sounds[at]);
            let figure = sound.and_then(HeardSound::figure);
            drum.figure = figure.or(drum.figure);
            drum.is_old = figure.is_none() && drum.figure.is_some();
            drum.fresh_hits = sound.map_or(0, |sound| sound.times_s.len());
            drum.is_under_cymbals = sound.is_some_and(|sound| sound.sound.is_under_cymbals());
            drum.timbre = sound.map(|sound| sound.sound.timbre).or(drum.timbre);
        }
    }
}

fn has_one_at(drums: &[Drum], place: Figure) -> bool {
    drums.iter().filter_map(Drum::fresh_figure).any(|known| known.offset.is_same_place(place.offset))
}

fn closeness(timbre: Timbre, sound: &HeardSound) -> f32 {
    1.0 - timbre.distance_db(&sound.sound.timbre) / SAME_TIMBRE_DB
}
