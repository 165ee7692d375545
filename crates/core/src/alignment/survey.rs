//! Two hearings of a recording: each track by itself, and then each drum in every track.

use super::Recording;
use super::drum_mean::DrumMean;
use super::duplicates::{Duplicate, duplicates};
use super::recording::{Stretch, StretchListener, listen};
use super::relations::{Frames, HALVED_FRAME, KEPT_FRAME, KeptFrames, Relation};
use super::track_stats::TrackStats;
use super::triggers::{self, TriggerFinder};
use crate::correlation::Spectra;

const MOST_SOUNDS: usize = 48;
/// Of all the means together, which bounds their memory at about 100 MB.
const MOST_MEANS: usize = 832;
/// The lags of several kinds of stroke on one drum lie within this.
const ONE_DRUM_S: f64 = 0.00025;

pub struct Survey {
    pub hz: f64,
    pub stats: Vec<TrackStats>,
    pub duplicates: Vec<Option<Duplicate>>,
    pub sounds: Vec<DrumMean>,
    frames: Vec<Frames>,
    spectra: Spectra,
}

/// One track on its first hearing.
struct TrackListener<'a> {
    stats: TrackStats,
    finder: TriggerFinder,
    kept: KeptFrames<'a>,
}

impl StretchListener for TrackListener<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        self.stats.hear(stretch);
        self.finder.hear(stretch);
        self.kept.hear(stretch);
    }
}

impl Survey {
    pub fn of<R: Recording>(recording: &mut R, tracks: usize) -> Result<Self, R::Error> {
        let rate = recording.rate();
        let spectra = Spectra::new(HALVED_FRAME);
        let listener = |track: usize| TrackListener {
            stats: TrackStats::new(track),
            finder: TriggerFinder::new(track, rate),
            kept: KeptFrames::new(track, tracks, &spectra),
        };
        let mut listeners: Vec<TrackListener> = (0..tracks).map(listener).collect();
        listen(recording, &mut listeners)?;
        R::share(&mut listeners, |listener| listener.finder.finish(listener.stats.is_percussive()));

        let mut stats = Vec::new();
        let mut frames = Vec::new();
        let mut found = Vec::new();
        for listener in listeners {
            stats.push(listener.stats);
            frames.push(listener.kept.frames);
            found.extend(listener.finder.triggers);
        }
        let duplicates = duplicates(&stats);
        found.retain(|trigger| !duplicates[trigger.track].is_some_and(Duplicate::is_a_copy));
        let chosen = triggers::choose(found, &stats, MOST_SOUNDS.min(MOST_MEANS / tracks));
        let mut sounds: Vec<DrumMean> = chosen.into_iter().map(|own| DrumMean::new(own, &stats, rate)).collect();
        listen(recording, &mut sounds)?;
        R::share(&mut sounds, DrumMean::time);
        Ok(Self { hz: rate.base_hz(), stats, duplicates, sounds, frames, spectra: Spectra::new(KEPT_FRAME) })
    }

    pub fn relation(&self, tracks: [usize; 2]) -> Relation<'_> {
        Relation::of(tracks.map(|track| &self.frames[track]), &self.spectra, self.hz)
    }

    /// How much the lag between two tracks differs from one drum to another.
    pub fn range_of_lags_s(&self, [first, second]: [usize; 2]) -> f64 {
        let heard = self.sounds.iter().filter(|sound| sound.repeats_in(first) && sound.repeats_in(second));
        let lags_s = heard.filter_map(|sound| sound.lag_s(second, first));
        (lags_s.clone().fold(f64::MIN, f64::max) - lags_s.fold(f64::MAX, f64::min)).max(0.0)
    }

    pub fn has_several_drums(&self, tracks: [usize; 2]) -> bool {
        self.are_percussive(tracks) && self.range_of_lags_s(tracks) > ONE_DRUM_S
    }

    pub fn are_percussive(&self, tracks: [usize; 2]) -> bool {
        tracks.iter().all(|&track| self.stats[track].is_percussive())
    }
}
