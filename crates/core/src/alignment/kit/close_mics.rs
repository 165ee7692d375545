//! Which tracks are close microphones, and on which drum. A name is believed. Without one, a close microphone hears
//! one drum far louder than the others.

use crate::alignment::drum_mean::{DrumMean, SURE_CLARITY};
use crate::alignment::tracks::Tracks;
use crate::alignment::{Hint, Piece};
use crate::drums::{Candidate, KICK, SNARE, Sound, is_a_cymbal, names};
use crate::math::median;
use crate::units::db_from_power;

/// A close microphone's drum stands over the other drums by its level there, and by its level against other tracks.
/// If each of the two is this much, its name or another microphone on that drum settles it.
const LIKELY_CONTRAST_DB: f64 = 8.0;
/// It needs neither if they add up to this, or to this in the track that hears the drum first.
const SURE_CONTRASTS_DB: f64 = 33.0;
const CONTRASTS_OF_THE_FIRST_DB: f64 = 24.0;
/// For either, its loud moments must stand this far above its usual level. An overhead's seldom do.
const CLOSE_CREST_DB: f32 = 25.0;
/// Another trigger's sound is a track's own drum too if it is within this of that.
const OWN_DB: f32 = 8.0;
/// A sound of fewer hits has a weaker claim to be a track's own.
pub const ENOUGH_HITS: usize = 6;
/// Two microphones on one drum hear it within this. Outside a kick, one may stand that far off.
const SAME_DRUM_S: f64 = 0.0025;
/// A track that is not surely close must hear it within this, which no overhead does.
const SAME_MOMENT_S: f64 = 0.001;
/// A distant microphone is at least half a metre farther from a drum than its close one is.
pub const DISTANT_S: f64 = 0.0015;

/// One drum, with its close microphones.
pub struct MikedDrum<'a> {
    pub sound: &'a DrumMean,
    /// The main one comes first.
    pub mics: Vec<usize>,
    pub piece: Piece,
}

impl<'a> MikedDrum<'a> {
    /// Its own sound, and then those others that its first microphone hears about as loud and as clear, and that no
    /// other of the `tracks` hears far louder. They are other kinds of stroke, or the same by another track's trigger.
    pub fn sounds_among(&self, all: &[&'a DrumMean], tracks: &[usize]) -> Vec<&'a DrumMean> {
        let mic = self.mics[0];
        let is_of_the_drum = |sound: &&DrumMean| {
            let louder_db = |track: usize| sound.heard[track].level_db - self.sound.heard[track].level_db;
            let is_alike = louder_db(mic) > -OWN_DB / 2.0
                && tracks.iter().all(|&track| louder_db(track) < louder_db(mic) + OWN_DB);
            let is_clear = sound.clarity(mic) > SURE_CLARITY && (sound.repeats_in(mic) || sound.trigger.track == mic);
            is_alike && is_clear && !std::ptr::eq(*sound, self.sound)
        };
        [self.sound].into_iter().chain(all.iter().copied().filter(is_of_the_drum)).collect()
    }
}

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
    /// How much more of this drum it has than of the others, against other tracks.
    contrast_db: f64,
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
            // Strokes on a head that still rings have no clear start.
            let evidence = sound.hits().min(ENOUGH_HITS) as f32 * sound.clarity(track).min(2.0 * SURE_CLARITY).powi(2);
            sound.heard[track].attack_db + preference_db + db_from_power(evidence)
        };
        let is_heard = |sound: &&DrumMean| {
            sound.repeats_in(track) || sound.trigger.track == track && sound.arrival(track).is_some()
        };
        let heard = self.sounds.iter().copied().filter(is_heard).filter(is_free);
        heard.max_by(|a, b| claim_db(a).total_cmp(&claim_db(b)))
    }

    /// How far `own` stands over the other drums in this track: by its level, and by its level against other tracks.
    fn contrasts_db(&self, track: usize, own: &DrumMean, known: &[&DrumMean]) -> [Option<f64>; 2] {
        let is_another =
            |sound: &&DrumMean| sound.trigger.track != track && !sound.trigger.keeps_time_with(&own.trigger);
        let others: Vec<&DrumMean> = self.sounds.iter().copied().filter(is_another).collect();
        // An overhead's trigger may mix several drums, so those that are known are also asked by themselves.
        let known: Vec<&DrumMean> = known.iter().copied().filter(is_another).collect();
        let contrast_db = |of: &dyn Fn(&DrumMean) -> f64| {
            let over =
                |set: &Vec<&DrumMean>| of(own) - median(&mut set.iter().map(|sound| of(sound)).collect::<Vec<_>>());
            [&others, &known].into_iter().filter(|set| !set.is_empty()).map(over).reduce(f64::max)
        };
        [
            contrast_db(&|sound| f64::from(sound.heard[track].level_db)),
            contrast_db(&|sound| sound.share_db(track, &self.mics)),
        ]
    }

    /// A track that has a name cannot have any of the `known` drums.
    fn claim(&self, track: usize, known: &[&DrumMean]) -> Option<Claim<'a>> {
        let sound = self.favourite(track, if self.named(track).is_some() { known } else { &[] })?;
        let contrasts_db = self.contrasts_db(track, sound, known);
        let is_quiet_between = self.tracks.survey.stats[track].crest_db() > CLOSE_CREST_DB;
        let both_stand_out = contrasts_db.iter().all(|db| *db > Some(LIKELY_CONTRAST_DB));
        let is_likely = match self.named(track) {
            // A tom may never be played, but the kick and the snare are.
            Some(Piece::Kick | Piece::Snare) => true,
            Some(_) => contrasts_db.iter().any(|db| db.is_none_or(|db| db > LIKELY_CONTRAST_DB)),
            None => both_stand_out,
        };
        let sum_db: f64 = contrasts_db.iter().flatten().sum();
        let is_sure_by_level = both_stand_out && sum_db > SURE_CONTRASTS_DB;
        let others = self.mics.iter().filter(|&&other| other != track && (sound.repeats_in(other) || sound.hits() < 3));
        let leads_s: Vec<f64> = others.filter_map(|&other| sound.lag_s(other, track)).collect();
        let lead_s = leads_s.iter().copied().reduce(f64::min).filter(|_| 2 * leads_s.len() >= self.mics.len() - 1);
        let is_first =
            lead_s > Some(0.0) && contrasts_db[0] > Some(LIKELY_CONTRAST_DB) && sum_db > CONTRASTS_OF_THE_FIRST_DB;
        // A snare's microphone may have as much of the kick as of the snare, but it still hears the snare long before the rest.
        let is_far_ahead = lead_s > Some(DISTANT_S) && leads_s.len() > 1 && sound.hits() >= ENOUGH_HITS;
        // A floor tom may ring on through a whole groove, but no overhead has twice the contrast that is needed.
        let is_close = if is_quiet_between { is_sure_by_level || is_first } else { sum_db > 2.0 * SURE_CONTRASTS_DB };
        // An overhead under a crash hears that far louder than the drums, and is no close microphone for that.
        let is_sure = !is_a_cymbal(&sound.trigger.strokes.sound) && (is_close || is_far_ahead);
        let contrast_db = contrasts_db[1].unwrap_or(0.0);
        (is_sure || is_likely || self.tracks.is_told(track)).then_some(Claim { track, sound, is_sure, contrast_db })
    }

    /// Whether the two hear each other's sound as their own.
    fn is_on(claim: &Claim, drum: &MikedDrum) -> bool {
        let hears_as_its_own =
            |mic: usize, own: &DrumMean, other: &DrumMean| other.heard[mic].level_db > own.heard[mic].level_db - OWN_DB;
        hears_as_its_own(claim.track, claim.sound, drum.sound)
            && hears_as_its_own(drum.mics[0], drum.sound, claim.sound)
    }

    /// The kick chooses first, then the snare, and then the toms. None can have a drum that has another name.
    fn named_drums(&self) -> Vec<MikedDrum<'a>> {
        let mut drums: Vec<MikedDrum> = Vec::new();
        for piece in [Piece::Kick, Piece::Snare, Piece::Tom] {
            let taken: Vec<&DrumMean> = drums.iter().map(|drum| drum.sound).collect();
            let named = self.mics.iter().filter(|&&track| self.named(track) == Some(piece));
            for claim in in_order(named.filter_map(|&track| self.claim(track, &taken))) {
                let is_its_own = |drum: &&mut MikedDrum| {
                    drum.piece == piece && drum.sound.trigger.keeps_time_with(&claim.sound.trigger)
                };
                match drums.iter_mut().find(is_its_own) {
                    // Every tom has the same name, so that does not put two microphones on one.
                    Some(drum) if piece == Piece::Tom && !(Self::is_on(&claim, drum) && self.is_near(&claim, drum)) => {
                    }
                    Some(drum) => drum.mics.push(claim.track),
                    None => drums.push(MikedDrum { sound: claim.sound, mics: vec![claim.track], piece }),
                }
            }
        }
        drums
    }

    /// Whether it hears that drum with the drum's first microphone, and as much as that does.
    fn is_near(&self, claim: &Claim, drum: &MikedDrum) -> bool {
        let level_db = |mic: usize| drum.sound.heard[mic].level_db;
        let is_full_of_it = level_db(claim.track) > level_db(drum.mics[0]) - OWN_DB / 2.0;
        // Once a kit is aligned, an overhead hears the tom under it as early and as fully, but is far less quiet between.
        let crest_db = |mic: usize| self.tracks.survey.stats[mic].crest_db();
        let is_alike = is_full_of_it && crest_db(claim.track) > crest_db(drum.mics[0]) / 2.0;
        let late_s = drum.sound.lag_s(claim.track, drum.mics[0]);
        let within_s = if claim.is_sure { SAME_DRUM_S } else { SAME_MOMENT_S };
        late_s.is_some_and(|late_s| late_s.abs() < within_s) && (claim.is_sure || is_alike)
    }

    pub fn drums(&self) -> Vec<MikedDrum<'a>> {
        let mut drums = self.named_drums();
        let named = drums.len();
        // The drums of the first round are something to stand out against in the second.
        for _round in 0..2 {
            let known: Vec<&DrumMean> = drums.iter().map(|drum| drum.sound).collect();
            let is_free = |&&track: &&usize| {
                self.tracks.hint(track).is_none() && drums.iter().all(|drum| !drum.mics.contains(&track))
            };
            for claim in in_order(self.mics.iter().filter(is_free).filter_map(|&track| self.claim(track, &known))) {
                let Claim { track, sound, is_sure, .. } = claim;
                match drums.iter_mut().find(|drum| Self::is_on(&claim, drum)) {
                    Some(drum) if self.is_near(&claim, drum) => drum.mics.push(track),
                    None if is_sure => drums.push(MikedDrum { sound, mics: vec![track], piece: Piece::Tom }),
                    _ => {}
                }
            }
        }
        name_the_rest(&mut drums, named);
        // The dullest comes first. On a snare that is the top one, which has less of the wires.
        for MikedDrum { sound, mics, .. } in &mut drums {
            let brightness_db = |mic: usize| sound.heard[mic].attack_db - sound.heard[mic].level_db;
            mics.sort_by(|&a, &b| brightness_db(a).total_cmp(&brightness_db(b)));
        }
        drums
    }
}

/// The sure ones choose first, and of those the ones that have the largest share of their drum.
fn in_order<'a>(claims: impl Iterator<Item = Claim<'a>>) -> Vec<Claim<'a>> {
    let mut claims: Vec<Claim> = claims.collect();
    claims.sort_by(|a, b| b.is_sure.cmp(&a.is_sure).then(b.contrast_db.total_cmp(&a.contrast_db)));
    claims
}

/// The first so many have their tracks' names. The drum engine names the others, and what it is not sure of is a tom.
fn name_the_rest(drums: &mut [MikedDrum], named: usize) {
    const BY_NAME: f32 = 100.0;
    /// The kick and the snare are the first drums to be given microphones of their own.
    const BY_ITS_MICROPHONE: f32 = 2.0;
    let candidate = |(place, drum): (usize, &MikedDrum)| {
        let strokes = &drum.sound.trigger.strokes;
        let evidence = |piece: Piece| match place < named {
            true if drum.piece == piece => BY_NAME,
            true => -BY_NAME,
            false => BY_ITS_MICROPHONE,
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
