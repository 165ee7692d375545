//! Two hearings of a recording: each track by itself, and then each drum in every track.

use super::drum_mean::DrumMean;
use super::drum_mean::SURE_CLARITY;
use super::kinship::{Kin, kinships};
use super::recording::listen;
use super::roles::Casting;
use super::track_stats::TrackStats;
use super::triggers::{self, TrackListener};
use super::{NoOverheads, Recording, Request, Role, Row, Stay, drums};
use crate::units::{Delay, Offset};

const MOST_SOUNDS: usize = 48;
/// Of all the means together, which bounds the memory at about 60 MB.
const MOST_MEANS: usize = 1024;
/// A drum track's loud moments stand this far above its usual level.
const DRUM_CREST_DB: f32 = 12.0;

pub struct Survey {
    pub(super) hz: f64,
    pub(super) stats: Vec<TrackStats>,
    pub(super) kin: Vec<Option<Kin>>,
    pub(super) sounds: Vec<DrumMean>,
}

impl Survey {
    pub fn of<R: Recording>(recording: &mut R, tracks: usize) -> Result<Self, R::Error> {
        let rate = recording.rate();
        let mut listeners: Vec<TrackListener> = (0..tracks).map(|track| TrackListener::new(track, rate)).collect();
        listen(recording, &mut listeners)?;
        R::share(&mut listeners, TrackListener::finish);
        let (stats, found): (Vec<TrackStats>, Vec<_>) =
            listeners.into_iter().map(|own| (own.stats, own.triggers)).unzip();
        let chosen =
            triggers::choose(found.into_iter().flatten().collect(), &stats, MOST_SOUNDS.min(MOST_MEANS / tracks));
        let mut survey = Self { hz: rate.base_hz(), kin: kinships(&stats), stats, sounds: Vec::new() };
        let drums = chosen.into_iter().filter(|own| own.strokes.is_cymbal || survey.is_percussive(own.track));
        let mut sounds: Vec<DrumMean> = drums.map(|trigger| DrumMean::new(trigger, tracks, rate)).collect();
        listen(recording, &mut sounds)?;
        R::share(&mut sounds, DrumMean::time);
        survey.sounds = sounds;
        Ok(survey)
    }

    pub fn is_silent(&self, track: usize) -> bool {
        self.stats[track].is_silent()
    }

    pub fn is_percussive(&self, track: usize) -> bool {
        self.stats[track].crest_db() >= DRUM_CREST_DB
    }

    pub(super) fn drums(&self) -> impl Iterator<Item = &DrumMean> + Clone {
        self.sounds.iter().filter(|sound| !sound.trigger.strokes.is_cymbal)
    }

    /// How much later the second track hears the drum whose attack is loudest in the two, and its hits.
    pub fn drum_lag(&self, [first, second]: [usize; 2]) -> Option<(Delay, usize)> {
        let heard = self
            .drums()
            .filter(|sound| sound.hits() > 3 && sound.clarities[first].min(sound.clarities[second]) > SURE_CLARITY);
        let heard = heard.filter_map(|sound| Some((sound.lag_s(second, first)?, sound)));
        let loudness_db = |sound: &DrumMean| sound.attacks_db[first] + sound.attacks_db[second];
        let (lag_s, sound) = heard.max_by(|a, b| loudness_db(a.1).total_cmp(&loudness_db(b.1)))?;
        Some((Delay { ms: 1000.0 * lag_s }, sound.hits()))
    }

    /// None if this is no kit with close microphones or rooms.
    pub fn align_kit(&self, request: &Request) -> Result<Option<Vec<Row>>, NoOverheads> {
        let rows = Casting::of(self, request)?.map(|casting| drums::align(self, &casting, request));
        Ok(rows.map(|mut rows| {
            self.move_copies_along(&mut rows, request);
            rows
        }))
    }

    /// What a track is if it is no microphone of its own.
    pub(super) fn role_by_itself(&self, track: usize) -> Option<Role> {
        match self.kin[track] {
            _ if self.is_silent(track) => Some(Role::Silent),
            Some(Kin::Copy(original, _)) => Some(Role::Copy(original)),
            Some(Kin::Mix) => Some(Role::Mix),
            None => None,
        }
    }

    /// A copy ends in step with its original, unless it is tied to another track or must stay.
    pub fn move_copies_along(&self, rows: &mut [Row], request: &Request) {
        for (track, kin) in self.kin.iter().enumerate() {
            let Some(Kin::Copy(original, polarity)) = *kin else { continue };
            let is_copied_whole = request.members(track).all(|member| matches!(self.kin[member], Some(Kin::Copy(..))));
            let must_stay =
                request.is_skipped(track) || request.members(track).any(|own| Some(own) == request.reference);
            if rows[track].role == Role::Copy(original) && is_copied_whole && !must_stay {
                let mut shift = rows[original].shift.clone();
                shift.offset = shift.offset.less(Offset { polarity, ..Offset::default() });
                rows[track] = Row::staying(Role::Copy(original), Stay::ByRole);
                rows[track].set(shift);
                rows[track].stay = rows[track].stay.and(Some(Stay::ByRole));
            }
        }
    }
}
