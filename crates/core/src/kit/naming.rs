//! How like a snare, a kick or a cymbal a group of hits sounds. Scores add up evidence, and 0 is undecided.

use super::sound::{Sound, Timbre, UNDER_CYMBALS_DB};
use super::tape::Band;

/// As many as show what a drum sounds like now.
const RECENT_HITS: usize = 24;
/// No stroke, and no move, makes a drum sound this different.
pub const ANOTHER_DRUM_DB: f32 = 5.5;

#[derive(Clone, Copy, Debug, Default)]
pub struct Profile {
    pub timbre: Timbre,
    pitch_hz: f32,
    hiss_db: f32,
    pub surroundings: Surroundings,
    ring_db: f32,
    pub level_db: f32,
}

/// What the rest of the kit says of how a group should be heard.
#[derive(Clone, Copy, Debug, Default)]
pub struct Surroundings {
    /// The most hiss that a group has.
    brightest_db: f32,
    /// How much the room adds to every ring.
    room_db: f32,
}

impl Surroundings {
    /// A snare is known by its hiss alone, and dies quickly, so the rest of its ring is the room's.
    pub fn of(profiles: impl Iterator<Item = Profile> + Clone) -> Self {
        let snares = profiles
            .clone()
            .filter(|profile| (175.0..370.0).contains(&profile.pitch_hz) && (-11.0..3.0).contains(&profile.hiss_db));
        let room_db = snares.map(|snare| snare.ring_db + 15.0).reduce(f32::min).unwrap_or(0.0).clamp(0.0, 12.0);
        Self { brightest_db: profiles.map(|profile| profile.hiss_db).fold(0.0, f32::max), room_db }
    }
}

impl Profile {
    /// Other drums and cymbals only add hiss and ring, so those are taken from the cleaner hits.
    pub fn of(sounds: impl DoubleEndedIterator<Item = Sound>) -> Self {
        let recent: Vec<Sound> = sounds.rev().take(RECENT_HITS).collect();
        let quantile = |part: fn(&Sound) -> f32, share: f32| {
            let mut values: Vec<f32> = recent.iter().map(part).collect();
            let place = (share * values.len() as f32) as usize;
            *values.select_nth_unstable_by(place, f32::total_cmp).1
        };
        let Some(timbre) = Timbre::mean(recent.iter().map(|sound| sound.timbre)) else { return Self::default() };
        Self {
            timbre,
            surroundings: Surroundings::default(),
            pitch_hz: timbre.pitch_hz(),
            hiss_db: quantile(|sound| sound.hiss_db, 0.25),
            ring_db: quantile(|sound| sound.ring_db, 0.25),
            level_db: quantile(|sound| sound.level_db, 0.5),
        }
    }

    /// A snare that is always struck with a cymbal is bright too, but less so than that cymbal alone.
    pub fn is_cymbal(&self) -> bool {
        let is_outshone = self.hiss_db < self.surroundings.brightest_db - 5.0 && self.snare_score() > -1.0;
        self.pitch_hz > 400.0 || self.pitch_hz > 260.0 && self.hiss_db > 3.0 && !is_outshone
    }

    pub fn band(&self) -> Band {
        if self.kick_score() > self.snare_score().max(-3.0) { Band::Deep } else { Band::Low }
    }

    /// Whether one hit could be of a group. A narrow band matches much by chance, and a cymbal has a little of everything.
    pub fn may_join(&self, group: &Self, band: Band) -> bool {
        let is_clean = !self.is_under_cymbals() && !group.is_under_cymbals();
        !(is_clean && self.timbre.distance_db(&group.timbre) > ANOTHER_DRUM_DB
            || band == Band::Deep && self.kick_score() < -5.0
            || group.is_cymbal() && self.kick_score() > -1.0)
    }

    /// Whether cymbals lie on nearly every hit.
    pub fn is_under_cymbals(&self) -> bool {
        self.hiss_db > UNDER_CYMBALS_DB
    }

    fn own_ring_db(&self) -> f32 {
        self.ring_db - self.surroundings.room_db
    }

    /// Only a kick reaches down to 50 Hz, and it dies sooner than a floor tom.
    pub fn kick_score(&self) -> f32 {
        ((self.timbre.level_db(35.0..55.0) + 26.0) / 2.0).min(1.5)
            + ((self.timbre.level_db(35.0..55.0) + 22.0) / 6.0).clamp(0.0, 1.5)
            + ((-8.0 - self.own_ring_db()) / 4.0).clamp(-2.0, 1.0)
            - ((self.pitch_hz - 195.0) / 15.0).max(0.0)
    }

    /// A snare has nothing below its pitch, dies sooner than a rack tom, and hisses.
    pub fn snare_score(&self) -> f32 {
        let outside = |value: f32, least: f32, most: f32| (least - value).max(value - most).max(0.0);
        ((-13.0 - self.own_ring_db()) / 3.0).clamp(-3.0, 2.0) + ((self.hiss_db + 22.0) / 5.0).clamp(-1.2, 1.5)
            - outside(self.pitch_hz, 175.0, 370.0) / 8.0
            - (self.hiss_db - 1.0).max(0.0) / 1.5
            - (self.timbre.level_db(55.0..110.0) + 20.0).max(0.0) / 2.0
    }
}
