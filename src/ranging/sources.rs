//! Which taps the guide listens to, and what each of their channels is.

use super::Status;
use crate::group::{KitTrack, Tap};
use equidist_core::rangefinder::Microphone;
use equidist_core::tracks::{Hint, Piece, TrackName, pairs};

/// More would only cost time: the overheads, two microphones on each of four drums, and a pair of rooms.
const MOST_CHANNELS: usize = 12;

#[derive(Clone, PartialEq)]
pub struct Sources {
    pub taps: Vec<Tap>,
    /// For each microphone, its tap's place and its channel in that. The first two are the overheads.
    pub channels: Vec<(usize, usize)>,
    pub microphones: Vec<Microphone>,
    /// In a group the audio thread measures nothing, so the session gets the overheads from here too.
    pub feeds_the_session: bool,
}

impl Sources {
    /// The sidechain has these drums' microphones, in the order of its channels.
    pub fn of_a_sidechain(track: &Tap, sidechain: &Tap, pieces: &[Piece]) -> Self {
        Self {
            taps: vec![track.clone(), sidechain.clone()],
            channels: [(0, 0), (0, 1), (1, 0), (1, 1)][..2 + pieces.len()].into(),
            microphones: Microphone::overheads_and(pieces.iter().copied()),
            feeds_the_session: false,
        }
    }

    /// The overheads are one stereo track or two mono ones. If none is named so, they are the guide's own track.
    pub fn of_a_group(tracks: &[KitTrack]) -> Result<Self, Status> {
        let mut overheads: Vec<&KitTrack> = tracks.iter().filter(|track| track.hint == Some(Hint::Overhead)).collect();
        if overheads.is_empty() {
            overheads.extend(tracks.iter().find(|track| track.is_own && track.hint.is_none()));
        }
        let names: Vec<&str> = overheads.iter().map(|track| &track.name[..]).collect();
        let mut sources =
            Self { taps: Vec::new(), channels: Vec::new(), microphones: Vec::new(), feeds_the_session: true };
        match overheads[..] {
            [] => return Err(Status::NoOverheads),
            [stereo] => sources.add(stereo, Hint::Overhead, 2),
            _ => {
                for place in pairs(&names).first().copied().unwrap_or([0, 1]) {
                    sources.add(overheads[place], Hint::Overhead, 1);
                }
            }
        }
        let wanted = [Hint::Close(Piece::Snare), Hint::Close(Piece::Kick), Hint::Close(Piece::Tom), Hint::Room];
        for hint in wanted {
            for track in tracks.iter().filter(|track| track.hint == Some(hint)) {
                let channels = 1 + usize::from(track.is_stereo);
                if sources.channels.len() + channels <= MOST_CHANNELS {
                    sources.add(track, hint, channels);
                }
            }
        }
        Ok(sources)
    }

    fn add(&mut self, track: &KitTrack, hint: Hint, channels: usize) {
        self.channels.extend((0..channels).map(|channel| (self.taps.len(), channel)));
        let names = TrackName::of_file(&track.name, channels);
        self.microphones.extend(names.map(|name| Microphone { hint, name: Some(name) }));
        self.taps.push(track.tap.clone());
    }
}
