//! The same microphones in several songs, and whether they have stayed where they were.

use super::take::{Song, Take};
use equidist_core::alignment::{Row, TrackName, matching};
use equidist_core::units::{Delay, Polarity};

/// A microphone has moved if its waves have, by 7 cm more than their error. Less is the scatter of a drummer's strokes.
const MOVED: Delay = Delay { ms: 0.2 };
/// Fewer hits may have been timed wrongly.
const TELLING_HITS: usize = 6;

/// Which microphone each of a take's channels is.
pub struct Lanes {
    /// For each song, its channels.
    pub songs: Vec<Vec<usize>>,
    /// For each channel, the first that is the same microphone.
    firsts: Vec<usize>,
}

impl Lanes {
    /// Channels that the user has `chosen` are one song.
    pub fn of(take: &Take, chosen: &[usize]) -> Self {
        let mut firsts: Vec<usize> = (0..take.channel_count()).collect();
        if !chosen.is_empty() {
            return Self { songs: vec![chosen.into()], firsts };
        }
        let names_in = |song: &Song| song.channels.clone().map(|channel| take.track_name(channel)).collect();
        let names: Vec<Vec<TrackName>> = take.songs.iter().map(names_in).collect();
        for (at, song) in take.songs.iter().enumerate() {
            for (earlier, known) in take.songs[..at].iter().zip(&names) {
                for (channel, place) in song.channels.clone().zip(matching(&names[at], known)) {
                    let Some(first) = place.map(|place| firsts[earlier.channels.start + place]) else { continue };
                    if firsts[channel] == channel && !firsts[song.channels.clone()].contains(&first) {
                        firsts[channel] = first;
                    }
                }
            }
        }
        Self { songs: take.songs.iter().map(|song| song.channels.clone().collect()).collect(), firsts }
    }

    pub fn are_one_mic(&self, first: usize, second: usize) -> bool {
        self.firsts[first] == self.firsts[second]
    }

    /// One channel for each microphone of these songs.
    pub fn mics_of(&self, songs: &[usize]) -> Vec<usize> {
        let mut mics: Vec<usize> = Vec::new();
        for &channel in songs.iter().flat_map(|&song| &self.songs[song]) {
            if !mics.iter().any(|&known| self.are_one_mic(known, channel)) {
                mics.push(channel);
            }
        }
        mics
    }

    /// The song's own channel of that microphone.
    pub fn channel_in(&self, song: usize, mic: usize) -> Option<usize> {
        self.songs[song].iter().copied().find(|&own| self.are_one_mic(own, mic))
    }
}

/// How one microphone differs in two songs, each measured alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SongDifference {
    /// How much more it has to be delayed.
    Moved(Delay),
    Rewired,
}

/// None if they agree, or if either says too little.
pub fn change(usual: &Row, row: &Row) -> Option<SongDifference> {
    let is_telling = |row: &Row| row.hits.is_none_or(|hits| hits >= TELLING_HITS) && row.unsteadiness.is_none();
    if usual.role != row.role || !is_telling(usual) || !is_telling(row) {
        return None;
    }
    let is_flipped = usual.shift.offset.polarity != row.shift.offset.polarity;
    let Some((before, now)) = usual.evidence.as_ref().zip(row.evidence.as_ref()) else {
        // An overhead has no sum of its own, and is flipped only if it is wired in reverse.
        return (is_flipped && usual.evidence.is_none() && row.evidence.is_none()).then_some(SongDifference::Rewired);
    };
    // Each is asked twice, by its waves and by its attack or its shift, since either alone can be misled.
    let waves = now.spectrum.change_since(&before.spectrum);
    let attack_ms = now.attack_shift.ms - before.attack_shift.ms;
    let [usual_ms, own_ms] = [usual, row].map(|row| row.uncertainty.unwrap_or_default().ms);
    if waves.delay.ms.abs() > MOVED.ms + usual_ms.hypot(own_ms) && attack_ms * waves.delay.ms.signum() > MOVED.ms / 2.0
    {
        return Some(SongDifference::Moved(waves.delay));
    }
    (is_flipped && waves.polarity == Polarity::Inverted).then_some(SongDifference::Rewired)
}
