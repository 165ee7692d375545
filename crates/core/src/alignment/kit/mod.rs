//! A drum kit: which tracks belong to it, what each is, and how each close microphone meets the overheads.

mod bodies;
mod close_mics;
mod lags;
mod layout;
mod offsets;
mod polarity;
mod roles;
mod shifts;
mod timing;
mod window;

pub use shifts::explain_stray;
pub use timing::evidence_on;

use super::drum_mean::{DrumMean, SURE_CLARITY};
use super::tracks::Tracks;
use super::{Hint, Piece, Role};
use close_mics::{ENOUGH_HITS, MikedDrum};

/// In a track of the kit, a drum's first waves are no fainter than this against the track's mean level. In another
/// instrument's microphone they are spill, and far fainter.
const FAINTEST_DRUM_DB: f32 = -10.0;
/// A close microphone's loud moments often stand this far above its usual level, and few other tracks' do.
const PLAIN_CREST_DB: f32 = 30.0;

pub struct KitTracks<'a> {
    pub tracks: Vec<usize>,
    /// For each of those.
    roles: Vec<Role>,
    sounds: Vec<&'a DrumMean>,
    drums: Vec<MikedDrum<'a>>,
    /// None if they cannot be told.
    overheads: Vec<usize>,
}

impl<'a> KitTracks<'a> {
    /// Tracks belong together if their names are a kit's, or if they hear the same drum loudly.
    pub fn all_among(candidates: &[usize], tracks: &'a Tracks) -> Vec<Self> {
        let is_free = |track: &usize| !matches!(tracks.hint(*track), Some(Hint::Other | Hint::Main));
        let mut left: Vec<usize> = candidates.iter().copied().filter(is_free).collect();
        let mut together = tracks.links.clone();
        together.join(&left.iter().copied().filter(|&track| tracks.hint(track).is_some()).collect::<Vec<_>>());
        // A note may fall on three or four hits by chance, so the sounds of few hits count only in a short take.
        let sounds = tracks.survey.sounds.iter().filter(|sound| left.contains(&sound.trigger.track));
        let fewest_hits = sounds.clone().map(DrumMean::hits).max().unwrap_or(0).min(ENOUGH_HITS);
        for sound in sounds.filter(|sound| sound.hits() >= fewest_hits) {
            let hears_it = |&track: &usize| sound.repeats_in(track) && is_loud(sound, track);
            together.join(&left.iter().copied().filter(hears_it).collect::<Vec<_>>());
        }
        let mut sets = together.sets(&left);
        sets.sort_by_key(|set| std::cmp::Reverse(set.len()));
        let mut kits = Vec::new();
        for set in sets {
            if !left.contains(&set[0]) {
                continue;
            }
            let members = together.members(set[0]);
            let is_applying = |track: &usize| !members.contains(track) && may_be_a_close_mic(*track, &set, tracks);
            let applicants: Vec<usize> = left.iter().copied().filter(is_applying).collect();
            let Some(mut kit) = Self::of(&[&members[..], &applicants].concat(), tracks) else { continue };
            let is_its_own = |(track, role): (&usize, &Role)| match role {
                Role::Close(_) | Role::Overhead => true,
                Role::Unrelated => false,
                _ => members.contains(track),
            };
            let own: Vec<usize> =
                kit.tracks.iter().zip(&kit.roles).filter(|own| is_its_own(*own)).map(|own| *own.0).collect();
            let is_kept = |(track, _): &(usize, Role)| own.iter().any(|&own| tracks.links.are_together(own, *track));
            (kit.tracks, kit.roles) = kit.tracks.into_iter().zip(kit.roles).filter(is_kept).unzip();
            left.retain(|track| !kit.tracks.contains(track));
            kits.push(kit);
        }
        kits
    }

    fn with_role(&self, is_wanted: impl Fn(Role) -> bool) -> Vec<usize> {
        self.tracks.iter().zip(&self.roles).filter(|(_, role)| is_wanted(**role)).map(|(track, _)| *track).collect()
    }

    /// The snare, and then the other sounds, the loudest in the overheads first.
    fn sounds_to_go_by(&self) -> Vec<&'a DrumMean> {
        let level_db = |sound: &DrumMean| self.overheads.iter().map(|&over| sound.heard[over].level_db).sum::<f32>();
        let mut sounds = self.sounds.clone();
        sounds.sort_by(|a, b| level_db(b).total_cmp(&level_db(a)));
        self.drums.iter().filter(|drum| drum.piece == Piece::Snare).map(|drum| drum.sound).chain(sounds).collect()
    }
}

fn is_loud(sound: &DrumMean, track: usize) -> bool {
    sound.heard[track].level_db > FAINTEST_DRUM_DB
}

/// A tom may be struck too seldom to show that it repeats, and a kick may be faint in the overheads. Its microphone is
/// still quiet between strokes, and either has the kit's spill or is heard clearly in the kit.
fn may_be_a_close_mic(track: usize, kit: &[usize], tracks: &Tracks) -> bool {
    let is_telling = |sound: &DrumMean| {
        let is_clear_in = |&other: &usize| {
            let is_near = sound.lag_s(other, track).is_some_and(|lag_s| lag_s.abs() < roles::FARTHEST_OVERHEAD_S);
            is_near && sound.clarity(other) > SURE_CLARITY && is_loud(sound, other)
        };
        if sound.trigger.track == track {
            sound.hits() > 1 && kit.iter().any(is_clear_in)
        } else {
            kit.contains(&sound.trigger.track) && sound.repeats_in(track)
        }
    };
    tracks.survey.stats[track].crest_db() > PLAIN_CREST_DB && tracks.survey.sounds.iter().any(is_telling)
}
