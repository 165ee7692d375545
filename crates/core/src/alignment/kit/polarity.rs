//! Whether an overhead is wired in reverse, and if so which.

use super::lags::lag;
use super::window::SLACK_S;
use super::{KitTracks, MikedDrum};
use crate::alignment::Piece;
use crate::alignment::drum_mean::DrumMean;
use crate::alignment::spots::Gain;
use crate::alignment::tracks::Tracks;
use crate::math::{peak, similarity};
use crate::units::Polarity;

/// Two overheads hear a drum's first waves alike, and not what follows. A close microphone shares only the very first.
const FIRST_WAVES_S: f64 = 0.004;
const FIRST_WAVE_S: f64 = 0.0015;
/// A likeness that is nearer to 0 says nothing.
const TELLING_LIKENESS: f32 = 0.1;

fn first_waves(sound: &DrumMean, track: usize, seconds: f64, hz: f64) -> Option<Vec<f32>> {
    Some(sound.mean(track)[sound.arrival(track)? as usize..][..(seconds * hz) as usize].to_vec())
}

/// Waves whose arrivals are not sure may seem to have either sign. The `sounds` are all of one drum.
fn is_lined_up(sounds: &[&DrumMean], [first, second]: [usize; 2], hz: f64) -> bool {
    lag(sounds, first, second).is_some_and(|lag| lag.doubt(hz) < SLACK_S / 2.0 * hz)
}

/// The mean likeness of two tracks' first waves, over some drums. An arrival that a cymbal has spoilt can turn the likeness
/// over, though only weakly. So it is squared with its sign, and a drum counts by its hits and by how well it repeats.
fn likeness<'a>(heard: impl Iterator<Item = (&'a DrumMean, [usize; 2])>, seconds: f64, hz: f64) -> f32 {
    let mut weights = f32::MIN_POSITIVE;
    let mut sum = 0.0;
    for (sound, tracks) in heard {
        if let [Some(first), Some(second)] = tracks.map(|track| first_waves(sound, track, seconds, hz)) {
            let repeats = sound.heard[tracks[0]].likeness.min(sound.heard[tracks[1]].likeness).max(TELLING_LIKENESS);
            let weight = (sound.hits() as f32).sqrt() * repeats.powi(4);
            weights += weight;
            let own = similarity(&first, &second);
            sum += weight * own * own.abs();
        }
    }
    sum / weights
}

impl KitTracks<'_> {
    /// The overheads at one level, with a reversed one's gain below zero. The user may say which that is.
    pub(super) fn overhead_gains(&self, tracks: &Tracks) -> Vec<Gain> {
        let hz = tracks.survey.hz;
        let is_opposed = |over: usize| {
            let sounds = self.drums.iter().map(|drum| drum.sound).chain(self.sounds.iter().copied());
            let pair = [self.overheads[0], over];
            let sounds = sounds.filter(|sound| pair.iter().all(|&track| sound.repeats_in(track)));
            let sounds = sounds.filter(|sound| is_lined_up(&[sound], pair, hz));
            likeness(sounds.map(|sound| (sound, pair)), FIRST_WAVES_S, hz) < -TELLING_LIKENESS
        };
        let gain = |&over: &usize| {
            let sign = if is_opposed(over) { -1.0 } else { 1.0 };
            (over, sign / tracks.survey.stats[over].power().sqrt())
        };
        let mut gains: Vec<Gain> = self.overheads.iter().map(gain).collect();
        let is_against_the_user = |&(over, gain): &Gain| Some(tracks.polarity_by_hand(over)? != Polarity::of(gain));
        let is_upside_down =
            || gains.iter().find_map(is_against_the_user).unwrap_or_else(|| self.is_upside_down(&gains, hz));
        if gains.iter().any(|(_, gain)| *gain < 0.0) && is_upside_down() {
            gains.iter_mut().for_each(|(_, gain)| *gain = -*gain);
        }
        gains
    }

    /// Microphones above the snare and the toms hear the same first wave as the overheads do. If they do not tell, a
    /// struck snare first pulls the air away from an overhead.
    fn is_upside_down(&self, gains: &[Gain], hz: f64) -> bool {
        let agreement = |&(over, gain): &Gain| {
            let is_telling = |drum: &&MikedDrum| {
                let sounds = drum.sounds_among(&self.sounds, &self.tracks);
                drum.piece != Piece::Kick && is_lined_up(&sounds, [drum.mics[0], over], hz)
            };
            let heard = self.drums.iter().filter(is_telling).map(|drum| (drum.sound, [drum.mics[0], over]));
            gain.signum() * likeness(heard, FIRST_WAVE_S, hz)
        };
        let agreement = gains.iter().map(agreement).sum::<f32>() / gains.len() as f32;
        if agreement.abs() > TELLING_LIKENESS {
            return agreement < 0.0;
        }
        let push = |sound: &DrumMean, &(over, gain): &Gain| {
            let wave = first_waves(sound, over, FIRST_WAVE_S, hz)?;
            let top = peak(&wave);
            Some(gain * wave.into_iter().find(|sample| sample.abs() > top / 3.0)?)
        };
        let snare = self.sounds_to_go_by().into_iter().next();
        snare.is_some_and(|sound| gains.iter().filter_map(|gain| push(sound, gain)).sum::<f32>() > 0.0)
    }
}
