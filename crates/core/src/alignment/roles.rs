//! What each track of a kit is. A close microphone hears one drum first and far louder than the others.
//! Overheads hear every drum a little later, and rooms later still. Names narrow the choice.

use super::drum_mean::DrumMean;
use super::{Hint, Piece, Request, Role, Survey};
use crate::drums::{Candidate, KICK, SNARE, Sound, names};
use crate::math::median;
use crate::units::db_from_power;

/// A close microphone hears its drum this much louder than the others, and this much more so than most tracks do.
const CLOSE_CONTRASTS_DB: [f64; 2] = [14.0, 19.0];
/// Its loud moments stand at least this far above its usual level, and often this far.
const CLOSE_CREST_DB: f32 = 15.0;
const LEADING_CREST_DB: f32 = 25.0;
const PLAIN_CREST_DB: f32 = 30.0;
/// If its name says that it is one, or if it hears a drum when a sure one does, this will do.
const LIKELY_CONTRAST_DB: f64 = 8.0;
/// Another trigger's sound is a track's own drum too if it is within this of that.
const OWN_DB: f32 = 8.0;
/// A sound of fewer hits has a weaker claim to be a track's own.
const ENOUGH_HITS: usize = 6;
/// Two microphones on one drum hear it within this. Outside a kick, one may stand that far off.
const SAME_DRUM_S: f64 = 0.0025;
const SAME_MOMENT_S: f64 = 0.0005;
/// Overheads are at least 60 cm farther from the drums than their close microphones are,
const OVERHEAD_S: f64 = 0.0018;
/// and a room is at least 70 cm farther again.
const ROOM_S: f64 = 0.002;
const CYMBAL_LEAD_S: f64 = 0.0007;

/// The tracks are a kit's, but none can be told to be an overhead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoOverheads;

/// One drum, with its close microphones.
pub struct Drum<'a> {
    pub sound: &'a DrumMean,
    pub mics: Vec<usize>,
    piece: Piece,
}

pub struct Casting<'a> {
    pub roles: Vec<Role>,
    pub drums: Vec<Drum<'a>>,
    pub overheads: Vec<usize>,
}

struct Caster<'a> {
    survey: &'a Survey,
    request: &'a Request,
    /// The tracks that may be microphones on the kit.
    mics: Vec<usize>,
}

impl<'a> Casting<'a> {
    pub fn of(survey: &'a Survey, request: &'a Request) -> Result<Option<Self>, NoOverheads> {
        let by_itself = |track: usize| match request.hints[track] {
            Some(Hint::Mix) => Some(Role::Mix),
            Some(Hint::Other) => Some(Role::Unrelated),
            _ => survey.role_by_itself(track).filter(|role| !request.is_told[track] || *role == Role::Silent),
        };
        let tracks = 0..request.hints.len();
        let caster = Caster { survey, request, mics: tracks.clone().filter(|&own| by_itself(own).is_none()).collect() };
        let mut drums = caster.drums();
        let overheads = caster.overheads(&drums);
        if overheads.is_empty() {
            let is_a_kit = drums.len() > 1 && caster.mics.len() > 2;
            return if is_a_kit { Err(NoOverheads) } else { Ok(None) };
        }
        let is_named = |track: &usize| request.hints[*track] == Some(Hint::Overhead);
        // By sound alone, an instrument's near and far microphones are much like one drum's, until others are heard.
        let is_one_source =
            matches!(caster.mics[..], [first, second] if drums.len() < 2 && !survey.has_several_drums([first, second]));
        if caster.mics.len() == overheads.len() || !overheads.iter().any(is_named) && is_one_source {
            return Ok(None);
        }
        let mut roles = Vec::new();
        for track in tracks {
            let drum = drums.iter().find(|drum| drum.mics.contains(&track));
            let role = by_itself(track).or(drum.map(|drum| Role::Close(drum.piece)));
            let role = role.or(overheads.contains(&track).then_some(Role::Overhead));
            roles.push(role.unwrap_or_else(|| caster.role_of_the_rest(track, &overheads, &mut drums)));
        }
        // With one sound and no telling name, a near microphone cannot be known for a drum's.
        let is_unknown = drums.is_empty() && roles.contains(&Role::Spill);
        Ok((!is_unknown).then_some(Self { roles, drums, overheads }))
    }
}

impl<'a> Caster<'a> {
    fn named(&self, track: usize) -> Option<Piece> {
        if let Some(Hint::Close(piece)) = self.request.hints[track] { Some(piece) } else { None }
    }

    /// The drum that it favours, if it may be a close microphone, and whether the sound alone says that it is.
    fn own_sound(&self, track: usize) -> Option<(&'a DrumMean, bool)> {
        let heard = self.survey.drums().filter(|sound| sound.arrivals[track].is_some());
        let level_db = |sound: &DrumMean| f64::from(sound.levels_db[track]);
        // Its own trigger lines the strokes up best, so that is preferred to the same drum by another's.
        let claim_db = |sound: &DrumMean| {
            let preference_db = if sound.trigger.track == track { OWN_DB } else { 0.0 };
            sound.attacks_db[track] + preference_db + db_from_power(sound.hits().min(ENOUGH_HITS) as f32)
        };
        let own = heard.max_by(|a, b| claim_db(a).total_cmp(&claim_db(b)))?;
        let is_another =
            |sound: &&DrumMean| sound.trigger.track != track && !sound.trigger.keeps_time_with(&own.trigger);
        // An overhead's trigger may mix several drums, so those of plainly close tracks are also asked by themselves.
        let is_plain = |sound: &&DrumMean| self.survey.stats[sound.trigger.track].crest_db() > PLAIN_CREST_DB;
        let others = self.survey.drums().filter(is_another);
        let contrast_db = |of: &dyn Fn(&DrumMean) -> f64| {
            let sets: [Vec<f64>; 2] =
                [others.clone().map(of).collect(), others.clone().filter(is_plain).map(of).collect()];
            sets.into_iter().filter(|set| !set.is_empty()).map(|mut set| of(own) - median(&mut set)).reduce(f64::max)
        };
        let contrasts_db = [contrast_db(&level_db), contrast_db(&|sound| sound.share_db(track, &self.mics))];
        // An overhead under a crash hears that far louder than the drums, but a crash does not die away as they do.
        let crest_db = self.survey.stats[track].crest_db();
        let dies_away = crest_db > CLOSE_CREST_DB && own.dies_away(track);
        let exceeds = |least_db: [f64; 2]| (0..2).all(|kind| contrasts_db[kind] > Some(least_db[kind]));
        let is_likely = match self.named(track) {
            // A tom may never be played, but the kick and the snare are.
            Some(Piece::Kick | Piece::Snare) => true,
            Some(_) => contrasts_db[0].is_none_or(|db| db > LIKELY_CONTRAST_DB),
            None => exceeds([LIKELY_CONTRAST_DB; 2]),
        };
        // Among few tracks there is little to stand out against, but it still hears its drum first.
        let later = self.mics.iter().filter(|&&other| own.lag_s(other, track) > Some(OVERHEAD_S)).count();
        let leads =
            2 * later + 1 >= self.mics.len().max(2) && crest_db > LEADING_CREST_DB && exceeds([LIKELY_CONTRAST_DB; 2]);
        let is_close = dies_away && (exceeds(CLOSE_CONTRASTS_DB) || leads);
        (is_close || is_likely || self.request.is_told[track]).then_some((own, is_close))
    }

    fn drums(&self) -> Vec<Drum<'a>> {
        let may_be_close = |&track: &usize| match self.request.hints[track] {
            Some(Hint::Close(piece)) => piece != Piece::Cymbal,
            hint => hint.is_none(),
        };
        let owned = |track: usize| Some((track, self.own_sound(track)?));
        let mut close: Vec<_> = self.mics.iter().copied().filter(may_be_close).filter_map(owned).collect();
        // The sure ones choose first, and of those the ones that hear their drum first.
        close.sort_by_key(|&(track, (sound, is_sure))| {
            let late_s =
                self.mics.iter().filter_map(|&other| sound.lag_s(track, other)).filter(|late_s| *late_s < SAME_DRUM_S);
            (!is_sure, (1e6 * late_s.fold(0.0, f64::max)) as u32)
        });
        let mut drums: Vec<Drum> = Vec::new();
        for (track, (sound, is_sure)) in close {
            let hears_as_its_own =
                |mic: usize, own: &DrumMean, other: &DrumMean| other.levels_db[mic] > own.levels_db[mic] - OWN_DB;
            let is_on = |drum: &&mut Drum| {
                hears_as_its_own(track, sound, drum.sound) && hears_as_its_own(drum.mics[0], drum.sound, sound)
            };
            let (named, is_told) = (self.named(track), self.request.is_told[track]);
            let Some(drum) = drums.iter_mut().find(is_on) else {
                let drum = Drum { sound, mics: vec![track], piece: named.unwrap_or(Piece::Tom) };
                drums.extend((is_sure || named.is_some()).then_some(drum));
                continue;
            };
            let within_s = if is_sure { SAME_DRUM_S } else { SAME_MOMENT_S };
            let is_near = drum.sound.lag_s(track, drum.mics[0]).is_some_and(|late_s| late_s.abs() < within_s);
            // Every tom has the same name, so that does not put two microphones on one.
            let is_named_alike = named == Some(drum.piece) && drum.piece != Piece::Tom;
            let is_named_otherwise = named.zip(self.named(drum.mics[0])).is_some_and(|(own, other)| own != other);
            if is_named_alike || is_told || is_near && !is_named_otherwise {
                drum.mics.push(track);
            }
        }
        self.name(&mut drums);
        drums
    }

    /// A track's name is believed. The drum engine names the rest, and what it is not sure of is a tom.
    fn name(&self, drums: &mut [Drum]) {
        const BY_NAME: f32 = 100.0;
        let named: Vec<Option<Piece>> =
            drums.iter().map(|drum| drum.mics.iter().find_map(|&mic| self.named(mic))).collect();
        let candidate = |(drum, named): (&Drum, &Option<Piece>)| {
            let strokes = &drum.sound.trigger.strokes;
            let evidence = |piece: Piece| named.map_or(0.0, |named| if named == piece { BY_NAME } else { -BY_NAME });
            // Each was heard at its own microphone's gain, so their levels say nothing.
            let sound = Sound { level_db: 0.0, ..strokes.sound };
            Candidate {
                sound,
                strokes: strokes.count,
                offset: None,
                evidence: [Piece::Snare, Piece::Kick].map(evidence),
            }
        };
        let found = names(&drums.iter().zip(&named).map(candidate).collect::<Vec<_>>());
        for (drum, piece) in [(SNARE, Piece::Snare), (KICK, Piece::Kick)] {
            if let Some(name) = found[drum].filter(|name| name.is_sure()) {
                drums[name.candidate].piece = piece;
            }
        }
        for (drum, named) in drums.iter_mut().zip(named) {
            drum.piece = named.unwrap_or(drum.piece);
        }
    }

    /// How much later than their close microphones it hears the drums, if it hears most of them.
    fn distance_s(&self, track: usize, drums: &[Drum]) -> Option<f64> {
        let mut lags_s: Vec<f64> = drums.iter().filter_map(|drum| drum.sound.lag_s(track, drum.mics[0])).collect();
        (2 * lags_s.len() >= drums.len().max(1)).then(|| median(&mut lags_s))
    }

    fn overheads(&self, drums: &[Drum]) -> Vec<usize> {
        let (hints, is_told) = (&self.request.hints, &self.request.is_told);
        let mut named: Vec<usize> =
            self.mics.iter().copied().filter(|&own| hints[own] == Some(Hint::Overhead)).collect();
        if named.iter().any(|&track| is_told[track]) {
            named.retain(|&track| is_told[track]);
        }
        if !named.is_empty() {
            return named;
        }
        let is_free = |&track: &usize| hints[track].is_none() && drums.iter().all(|drum| !drum.mics.contains(&track));
        let distances =
            self.mics.iter().copied().filter(is_free).filter_map(|own| Some((own, self.distance_s(own, drums)?)));
        let mut distant: Vec<(usize, f64)> = distances.filter(|(_, distance_s)| *distance_s > OVERHEAD_S).collect();
        let nearest_s = distant.iter().map(|own| own.1).fold(f64::INFINITY, f64::min);
        distant.retain(|own| own.1 < nearest_s + ROOM_S && nearest_s < 4.0 * OVERHEAD_S);
        // The microphone of a tom that is never played may be as far off, but has less of the cymbals.
        let is_paired = |track: usize| self.request.members(track).count() == 2;
        let rank = |own: &(usize, f64)| (is_paired(own.0), self.survey.stats[own.0].centre_hz() as u32);
        distant.sort_by_key(|own| std::cmp::Reverse(rank(own)));
        let mut overheads: Vec<usize> = distant.into_iter().take(2).map(|own| own.0).collect();
        overheads.sort_unstable();
        overheads
    }

    /// A cymbal's microphone joins `drums`.
    fn role_of_the_rest(&self, track: usize, overheads: &[usize], drums: &mut Vec<Drum<'a>>) -> Role {
        let lag_s = |sound: &DrumMean| {
            let mut lags_s: Vec<f64> = overheads.iter().filter_map(|&over| sound.lag_s(track, over)).collect();
            (!lags_s.is_empty()).then(|| median(&mut lags_s))
        };
        let (hint, named) = (self.request.hints[track], self.named(track));
        let is_nearest = |sound: &&DrumMean| {
            let mut leads_s = self.mics.iter().filter_map(|&other| sound.lag_s(other, track));
            let is_first = named.is_some() || leads_s.all(|lead_s| lead_s > -CYMBAL_LEAD_S / 4.0);
            sound.trigger.strokes.is_cymbal && is_first && lag_s(sound).is_some_and(|lag_s| lag_s < -CYMBAL_LEAD_S)
        };
        let cymbal =
            self.survey.sounds.iter().filter(is_nearest).max_by_key(|own| (own.trigger.track == track, own.hits()));
        if let Some(sound) = cymbal.filter(|_| hint.is_none() || named == Some(Piece::Cymbal)) {
            drums.push(Drum { sound, mics: vec![track], piece: Piece::Cymbal });
            return Role::Close(Piece::Cymbal);
        }
        let mut lags_s: Vec<f64> = self.survey.drums().filter_map(lag_s).collect();
        // Another instrument may start a note with a drum once or twice.
        let heard_hits: usize = self.survey.drums().filter(|sound| lag_s(sound).is_some()).map(DrumMean::hits).sum();
        let is_unrelated = 4 * heard_hits <= self.survey.drums().map(DrumMean::hits).sum();
        match (hint, named) {
            (Some(Hint::Room), _) => Role::Room,
            (_, Some(piece)) => Role::Close(piece),
            _ if is_unrelated => Role::Unrelated,
            _ if median(&mut lags_s) > ROOM_S => Role::Room,
            _ => Role::Spill,
        }
    }
}
