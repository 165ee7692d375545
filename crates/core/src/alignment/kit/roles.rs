//! What each track of a kit is, once the close microphones are known: an overhead, a room, or spill.

use super::close_mics::{Candidates, DISTANT_S};
use super::{KitTracks, MikedDrum};
use crate::alignment::drum_mean::DrumMean;
use crate::alignment::tracks::Tracks;
use crate::alignment::{Hint, Piece, Role};
use crate::math::median;

/// A room is at least 70 cm farther than the overheads.
const ROOM_S: f64 = 0.002;
/// Overheads are at most 3 m farther from a drum than its close microphone is.
pub const FARTHEST_OVERHEAD_S: f64 = 0.009;
/// A close microphone that has been aligned hears its drum at most this long before an overhead does.
const IN_STEP_S: f64 = 0.0006;
/// How much more treble an overhead must have to make up for being farther than another track, and for being too near.
const DISTANCE_DB_PER_S: f64 = 700.0;
const TOO_NEAR_DB: f64 = 4.0;
/// It has at most this much less treble than the close microphones.
const DULLEST_OVERHEAD_DB: f64 = 6.0;

impl<'a> KitTracks<'a> {
    /// None if these tracks are no kit with close microphones or rooms.
    pub fn of(members: &[usize], tracks: &'a Tracks) -> Option<Self> {
        let is_a_mic =
            |track: &usize| tracks.role_by_itself(*track).is_none() && tracks.hint(*track) != Some(Hint::Other);
        let mics: Vec<usize> = members.iter().copied().filter(is_a_mic).collect();
        let sounds = tracks.survey.sounds.iter().filter(|sound| mics.contains(&sound.trigger.track)).collect();
        let candidates = Candidates { tracks, mics, sounds };
        let drums = candidates.drums();
        let overheads = candidates.overheads(&drums);
        let role = |&track: &usize| match drums.iter().find(|drum| drum.mics.contains(&track)) {
            _ if !is_a_mic(&track) => tracks.role_by_itself(track).unwrap_or(Role::Unrelated),
            _ if overheads.contains(&track) => Role::Overhead,
            Some(drum) => Role::Close(drum.piece),
            None if tracks.hint(track) == Some(Hint::Overhead) && !hears_the_drums(track, &drums) => Role::Unrelated,
            None => candidates.role_of_the_rest(track, &overheads),
        };
        let roles: Vec<Role> = members.iter().map(role).collect();
        let is_named = |track: &usize| tracks.hint(*track).is_some();
        let is_a_kit = match candidates.mics[..] {
            [first, second] if overheads.is_empty() => drums.len() > 1 && is_named(&first) && is_named(&second),
            _ if overheads.is_empty() => drums.len() > 1 || candidates.hear_several_drums(),
            _ if candidates.mics.len() == overheads.len() => false,
            // By sound alone, an instrument's near and far microphones are much like one drum's, until others are heard.
            [first, second] if !overheads.iter().any(is_named) => tracks.survey.has_several_drums([first, second]),
            _ => !drums.is_empty() || !roles.contains(&Role::Spill),
        };
        is_a_kit.then(|| Self { tracks: members.into(), roles, sounds: candidates.sounds, drums, overheads })
    }
}

/// Another recording may fall on one drum's hits by chance, but not on those of most drums.
fn hears_the_drums(track: usize, drums: &[MikedDrum]) -> bool {
    let is_heard = |drum: &&MikedDrum| {
        let is_near = drum.sound.lag_s(track, drum.mics[0]).is_some_and(|lag_s| lag_s.abs() < FARTHEST_OVERHEAD_S);
        is_near && drum.sound.repeats_in(track)
    };
    2 * drums.iter().filter(is_heard).count() > drums.len().min(3)
}

/// How much later than their close microphones a track hears the drums, if it hears most of them. It is never less
/// than on the snare: a room microphone in front of the kit may be as near to the kick as the overheads are.
fn distance_s(track: usize, drums: &[MikedDrum]) -> Option<f64> {
    let lags_s = |is_counted: &dyn Fn(&&MikedDrum) -> bool| -> Vec<f64> {
        drums.iter().filter(is_counted).filter_map(|drum| drum.sound.lag_s(track, drum.mics[0])).collect()
    };
    let mut all_s = lags_s(&|_| true);
    let mut sure_s = lags_s(&|drum| drum.sound.repeats_in(track));
    let hears_most = 2 * all_s.len() >= drums.len().max(1);
    let usual_s = median(if sure_s.is_empty() { &mut all_s } else { &mut sure_s });
    let of_the_snare_s = lags_s(&|drum| drum.piece == Piece::Snare && drum.sound.repeats_in(track));
    hears_most.then(|| of_the_snare_s.into_iter().fold(usual_s, f64::max))
}

fn treble_db(track: usize, tracks: &Tracks) -> f64 {
    f64::from(tracks.survey.stats[track].treble_db())
}

/// A track that is on no drum, and may be an overhead.
struct FreeMic {
    track: usize,
    distance_s: f64,
    /// All that speaks for its being one, as so much treble.
    merit_db: f64,
}

impl FreeMic {
    /// Overheads have most of the cymbals. The microphone of a tom that is never played has less, and a room's is farther.
    fn of(track: usize, drums: &[MikedDrum], tracks: &Tracks) -> Option<Self> {
        let distance_s = distance_s(track, drums).filter(|own_s| (-DISTANT_S..FARTHEST_OVERHEAD_S).contains(own_s))?;
        let meets = |drum: &&MikedDrum| drum.sound.lag_s(track, drum.mics[0]).is_some_and(|lag_s| lag_s < IN_STEP_S);
        let is_aligned = 2 * drums.iter().filter(meets).count() > drums.len();
        // A hi-hat's microphone is brighter still, but stands nearer than an overhead can, unless the kit is aligned.
        let too_near_db = if distance_s < DISTANT_S && !is_aligned { TOO_NEAR_DB } else { 0.0 };
        let merit_db = treble_db(track, tracks) - DISTANCE_DB_PER_S * distance_s - too_near_db;
        Some(Self { track, distance_s, merit_db })
    }
}

impl Candidates<'_> {
    /// Whether most of four or more tracks hear sounds from places that are far apart, as no one instrument's microphones do.
    fn hear_several_drums(&self) -> bool {
        let differs =
            |&own: &usize| self.mics.iter().any(|&other| self.tracks.survey.range_of_lags_s([own, other]) > DISTANT_S);
        self.mics.len() > 3 && 2 * self.mics.iter().filter(|own| differs(own)).count() > self.mics.len()
    }

    fn overheads(&self, drums: &[MikedDrum]) -> Vec<usize> {
        let tracks = self.tracks;
        let mut named: Vec<usize> =
            self.mics.iter().copied().filter(|&track| tracks.hint(track) == Some(Hint::Overhead)).collect();
        if named.iter().any(|&track| tracks.is_told(track)) {
            named.retain(|&track| tracks.is_told(track));
        } else if named.iter().any(|&track| hears_the_drums(track, drums)) {
            // A cymbal may hide the drums from one of a pair. What has nothing in common with it is another recording's.
            let proven: Vec<usize> = named.iter().copied().filter(|&track| hears_the_drums(track, drums)).collect();
            let is_paired = |pair: [usize; 2]| {
                tracks.links.are_together(pair[0], pair[1]) || tracks.survey.relation(pair).has_a_lag()
            };
            named.retain(|&track| proven.iter().any(|&other| is_paired([other, track])));
        }
        if !named.is_empty() {
            return named;
        }
        let mut free: Vec<FreeMic> =
            self.free_mics(drums).filter_map(|track| FreeMic::of(track, drums, tracks)).collect();
        free.sort_by(|a, b| b.merit_db.total_cmp(&a.merit_db));
        // A kit may have no overheads, and then the best of what is left is a close microphone that was missed.
        let of_the_drums_db = median(&mut drums.iter().map(|drum| treble_db(drum.mics[0], tracks)).collect::<Vec<_>>());
        let is_bright = |best: &&FreeMic| treble_db(best.track, tracks) > of_the_drums_db - DULLEST_OVERHEAD_DB;
        let Some(best_s) = free.first().filter(is_bright).map(|best| best.distance_s) else { return Vec::new() };
        free.retain(|own| (own.distance_s - best_s).abs() < ROOM_S);
        // Of the tracks at about that distance, the two sides of one pair come first.
        free.sort_by_key(|own| tracks.links.members(own.track).len() != 2);
        let mut overheads: Vec<usize> = free.iter().take(2).map(|own| own.track).collect();
        overheads.sort_unstable();
        overheads
    }

    fn role_of_the_rest(&self, track: usize, overheads: &[usize]) -> Role {
        let lag_s = |sound: &&DrumMean| {
            let mut lags_s: Vec<f64> = overheads.iter().filter_map(|&over| sound.lag_s(track, over)).collect();
            (!lags_s.is_empty()).then(|| median(&mut lags_s))
        };
        let mut lags_s: Vec<f64> = self.sounds.iter().filter_map(lag_s).collect();
        match self.tracks.hint(track) {
            Some(Hint::Room) => Role::Room,
            Some(Hint::Close(piece)) => Role::Close(piece),
            _ if !lags_s.is_empty() && median(&mut lags_s) > ROOM_S => Role::Room,
            _ => Role::Spill,
        }
    }
}
