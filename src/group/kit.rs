//! A group's tracks as the guide needs them: what each is, and its audio.

use super::hub::Group;
use super::tap::Tap;
use equidist_core::alignment::{self, Hint, Role};

pub struct KitTrack {
    pub name: String,
    pub hint: Option<Hint>,
    pub is_own: bool,
    /// False too if it has never been aligned.
    pub is_stereo: bool,
    pub tap: Tap,
}

impl Group {
    /// The user's word counts first, then what a track was found to be, and then its name.
    pub fn kit_tracks(&self) -> Vec<KitTrack> {
        let tracks = self.roll().tracks(self.key());
        let named = alignment::hints(&tracks.iter().map(|track| track.name()).collect::<Vec<_>>());
        let kit_tracks = tracks.iter().zip(named).map(|(track, named)| {
            let summary = track.adjustment.record.summary.as_ref();
            let found = summary.and_then(|summary| match summary.role {
                Role::Overhead => Some(Hint::Overhead),
                Role::Room => Some(Hint::Room),
                Role::Close(piece) => Some(Hint::Close(piece)),
                _ => None,
            });
            KitTrack {
                name: track.name().into(),
                hint: track.setting.role.or(found).or(named),
                is_own: track.id == self.id,
                is_stereo: summary.is_some_and(|summary| summary.is_stereo),
                tap: track.member.tap().clone(),
            }
        });
        kit_tracks.collect()
    }
}
