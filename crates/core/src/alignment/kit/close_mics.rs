//! Which tracks are close microphones, and on which drum. A name is believed. Without one, a close microphone hears
//! one drum far louder than the others.

use super::Drum;
use crate::alignment::drum_mean::DrumMean;
use crate::alignment::tracks::Tracks;
use crate::alignment::{Hint, Piece};
use crate::drums::{Candidate, KICK, SNARE, Sound, names};
use crate::math::median;
use crate::units::db_from_power;

/// A close microphone's drum stands over the other drums by its level there, and by its level against other tracks.
/// If each of the two is this much, its name or another microphone on that drum settles it.
const LIKELY_CONTRAST_DB: f64 = 8.0;
/// It needs neither if they add up to this, or if it hears the drum first and the first is this much.
const SURE_CONTRASTS_DB: f64 = 33.0;
const CONTRAST_OF_THE_FIRST_DB: f64 = 13.0;
/// Its loud moments stand at least this far above its usual level, and often this far.
const CLOSE_CREST_DB: f32 = 16.0;
pub const PLAIN_CREST_DB: f32 = 30.0;
/// Another trigger's sound is a track's own drum too if it is within this of that.
const OWN_DB: f32 = 8.0;
/// A sound of fewer hits has a weaker claim to be a track's own.
const ENOUGH_HITS: usize = 6;
/// Two microphones on one drum hear it within this. Outside a kick, one may stand that far off.
const SAME_DRUM_S: f64 = 0.0025;
const SAME_MOMENT_S: f64 = 0.0005;
/// A distant microphone is at least half a metre farther from a drum than its close one is.
pub const DISTANT_S: f64 = 0.0015;

/// The tracks that may be microphones on one kit, and the sounds that they trigger.
pub struct Candidates<'a> {
    pub tracks: &'a Tracks<'a>,
    pub mics: Vec<usize>,
    pub sounds: Vec<&'a DrumMean>,
}

/// A track that may be a close microphone, with the drum that it favours.
struct Claim<'a> {
    track: usize,
    sound: &'a DrumMean,
    /// Whether the sound alone says so.
    is_sure: bool,
}

impl<'a> Candidates<'a> {
    pub fn named(&self, track: usize) -> Option<Piece> {
        if let Some(Hint::Close(piece)) = self.tracks.hint(track) { Some(piece) } else { None }
    }

    /// Of the sounds that are not `taken`.
    fn favourite(&self, track: usize, taken: &[&DrumMean]) -> Option<&'a DrumMean> {
        let is_free = |sound: &&DrumMean| !taken.iter().any(|other| other.trigger.keeps_time_with(&sound.trigger));
        // Its own trigger lines the strokes up best, so that is preferred to the same drum by another's.
        let claim_db = |sound: &DrumMean| {
            let preference_db = if sound.trigger.track == track { OWN_DB } else { 0.0 };
            sound.heard[track].attack_db + preference_db + db_from_power(sound.hits().min(ENOUGH_HITS) as f32)
        };
        let heard = self.sounds.iter().copied().filter(|sound| sound.arrival(track).is_some()).filter(is_free);
        heard.max_by(|a, b| claim_db(a).total_cmp(&claim_db(b)))
    }

    /// How far `own` stands over the other drums in this track: by its level, and by its level against other tracks.
    fn contrasts_db(&self, track: usize, own: &DrumMean) -> [Option<f64>; 2] {
        let is_another =
            |sound: &&DrumMean| sound.trigger.track != track && !sound.trigger.keeps_time_with(&own.trigger);
        let others: Vec<&DrumMean> = self.sounds.iter().copied().filter(is_another).collect();
        // An overhead's trigger may mix several drums, so those of plainly close tracks are also asked by themselves.
        let is_plain = |sound: &&DrumMean| self.tracks.survey.stats[sound.trigger.track].crest_db() > PLAIN_CREST_DB;
        let plain: Vec<&DrumMean> = others.iter().copied().filter(is_plain).collect();
        let contrast_db = |of: &dyn Fn(&DrumMean) -> f64| {
            let over = |set: &Vec<&DrumMean>| of(own) - median(&mut set.iter().map(|sound| of(sound)).collect::<Vec<_>>());
            [&others, &plain].into_iter().filter(|set| !set.is_empty()).map(over).reduce(f64::max)
        };
        [
            contrast_db(&|sound| f64::from(sound.heard[track].level_db)),
            contrast_db(&|sound| sound.share_db(track, &self.mics)),
        ]
    }

    fn claim(&self, track: usize, taken: &[&DrumMean]) -> Option<Claim<'a>> {
        let sound = self.favourite(track, taken)?;
        let contrasts_db = self.contrasts_db(track, sound);
        let both_stand_out = contrasts_db.iter().all(|db| *db > Some(LIKELY_CONTRAST_DB));
        let is_likely = match self.named(track) {
            // A tom may never be played, but the kick and the snare are.
            Some(Piece::Kick | Piece::Snare) => true,
            Some(_) => contrasts_db.iter().any(|db| db.is_none_or(|db| db > LIKELY_CONTRAST_DB)),
            None => both_stand_out,
        };
        let is_sure_by_level = both_stand_out && contrasts_db.iter().flatten().sum::<f64>() > SURE_CONTRASTS_DB;
        // A snare's microphone may have as much of the kick as of the snare, but it still hears the snare first.
        let others = self.mics.iter().filter(|&&other| other != track);
        let leads_s: Vec<f64> = others.filter_map(|&other| sound.lag_s(other, track)).collect();
        let lead_s = leads_s.iter().copied().reduce(f64::min).filter(|_| 2 * leads_s.len() >= self.mics.len());
        let is_first = lead_s > Some(0.0) && contrasts_db[0] > Some(CONTRAST_OF_THE_FIRST_DB)
            || lead_s > Some(DISTANT_S) && sound.hits() >= ENOUGH_HITS;
        // An overhead under a crash hears that far louder than the drums, but a crash does not die away as they do.
        let dies_away = self.tracks.survey.stats[track].crest_db() > CLOSE_CREST_DB && sound.dies_away(track);
        let is_sure = dies_away && (is_sure_by_level || is_first);
        if std::env::var("EQ_DEBUG").is_ok() { eprintln!("claim t{track} by t{} n{} {contrasts_db:.1?} lead {:.2?} crest {} sure {is_sure}", sound.trigger.track, sound.hits(), lead_s.map(|s| s * 1e3), self.tracks.survey.stats[track].crest_db()); }
        (is_sure || is_likely || self.tracks.is_told(track)).then_some(Claim { track, sound, is_sure })
    }

    /// Whether the two hear each other's sound as their own.
    fn is_on(claim: &Claim, drum: &Drum) -> bool {
        let hears_as_its_own = |mic: usize, own: &DrumMean, other: &DrumMean| {
            other.heard[mic].level_db > own.heard[mic].level_db - OWN_DB
        };
        hears_as_its_own(claim.track, claim.sound, drum.sound) && hears_as_its_own(drum.mics[0], drum.sound, claim.sound)
    }

    /// The kick chooses first, then the snare, and then the toms. None can have a drum that has another name.
    fn named_drums(&self) -> Vec<Drum<'a>> {
        let mut drums: Vec<Drum> = Vec::new();
        for piece in [Piece::Kick, Piece::Snare, Piece::Tom] {
            let taken: Vec<&DrumMean> = drums.iter().map(|drum| drum.sound).collect();
            let named = self.mics.iter().filter(|&&track| self.named(track) == Some(piece));
            let claims = named.filter_map(|&track| self.claim(track, &taken)).collect();
            for claim in self.in_order(claims) {
                let is_its_own = |drum: &&mut Drum| {
                    drum.piece == piece && drum.sound.trigger.keeps_time_with(&claim.sound.trigger)
                };
                match drums.iter_mut().find(is_its_own) {
                    // Every tom has the same name, so that does not put two microphones on one.
                    Some(drum) if piece == Piece::Tom && !(Self::is_on(&claim, drum) && Self::is_near(&claim, drum)) => {}
                    Some(drum) => drum.mics.push(claim.track),
                    None => drums.push(Drum { sound: claim.sound, mics: vec![claim.track], piece }),
                }
            }
        }
        drums
    }

    fn is_near(claim: &Claim, drum: &Drum) -> bool {
        let within_s = if claim.is_sure { SAME_DRUM_S } else { SAME_MOMENT_S };
        drum.sound.lag_s(claim.track, drum.mics[0]).is_some_and(|late_s| late_s.abs() < within_s)
    }

    /// The sure ones choose first, and of those the ones that have the largest share of their drum.
    fn in_order(&self, mut claims: Vec<Claim<'a>>) -> Vec<Claim<'a>> {
        let contrast_db = |claim: &Claim| self.contrasts_db(claim.track, claim.sound)[1].unwrap_or(0.0);
        claims.sort_by(|a, b| b.is_sure.cmp(&a.is_sure).then(contrast_db(b).total_cmp(&contrast_db(a))));
        claims
    }

    pub fn drums(&self) -> Vec<Drum<'a>> {
        let mut drums = self.named_drums();
        let named = drums.len();
        let unnamed = self.mics.iter().filter(|&&track| self.tracks.hint(track).is_none());
        for claim in self.in_order(unnamed.filter_map(|&track| self.claim(track, &[])).collect()) {
            match drums.iter_mut().find(|drum| Self::is_on(&claim, drum)) {
                Some(drum) if Self::is_near(&claim, drum) => drum.mics.push(claim.track),
                None if claim.is_sure => drums.push(Drum { sound: claim.sound, mics: vec![claim.track], piece: Piece::Tom }),
                _ => {}
            }
        }
        name_the_rest(&mut drums, named);
        drums
    }
}

/// The first so many have their tracks' names. The drum engine names the others, and what it is not sure of is a tom.
fn name_the_rest(drums: &mut [Drum], named: usize) {
    const BY_NAME: f32 = 100.0;
    let candidate = |(place, drum): (usize, &Drum)| {
        let strokes = &drum.sound.trigger.strokes;
        let evidence = |piece: Piece| match place < named {
            true if drum.piece == piece => BY_NAME,
            true => -BY_NAME,
            false => 0.0,
        };
        // Each was heard at its own microphone's gain, so their levels say nothing.
        let sound = Sound { level_db: 0.0, ..strokes.sound };
        Candidate { sound, strokes: strokes.count, offset: None, evidence: [Piece::Snare, Piece::Kick].map(evidence) }
    };
    let found = names(&drums.iter().enumerate().map(candidate).collect::<Vec<_>>());
    for (drum, piece) in [(SNARE, Piece::Snare), (KICK, Piece::Kick)] {
        if let Some(name) = found[drum].filter(|name| name.is_sure() && name.candidate >= named) {
            drums[name.candidate].piece = piece;
        }
    }
}
