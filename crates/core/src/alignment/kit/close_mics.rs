//! Which tracks are close microphones, and on which drum. A name is believed. Without one, a close microphone hears
//! one drum far louder than the others.

use crate::alignment::drum_mean::{DrumMean, SURE_CLARITY};
use crate::alignment::tracks::Tracks;
use crate::alignment::{Hint, Piece};
use crate::drums::{Candidate, KICK, SNARE, Sound, is_a_cymbal, is_far_brighter, names};
use crate::math::{median, median_f32, quantile};
use crate::units::db_from_power;

/// A close microphone's drum stands over the other drums by its level there, and by its level against other tracks.
/// If each of the two is this much, its name or another microphone on that drum settles it.
const LIKELY_CONTRAST_DB: f64 = 8.0;
/// A track needs no name if its closeness is above this.
const SURE_CLOSENESS_DB: f64 = 22.5;
/// Another trigger's sound is a track's own drum too if it is within this of that.
const OWN_DB: f32 = 8.0;
/// A track that has a drum this far below its own mean level is gated or muted there.
const SHUT_DB: f32 = -50.0;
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
    /// Of the microphone that was found first.
    closeness_db: f64,
}

impl<'a> MikedDrum<'a> {
    /// Whether `sound` is a stroke of any kind on this drum. Against this drum's microphone, another drum would be far
    /// louder in one of the `tracks`.
    fn is_struck_in(&self, sound: &DrumMean, tracks: &[usize]) -> bool {
        let louder_db = |track: usize| sound.heard[track].level_db - self.sound.heard[track].level_db;
        tracks.iter().all(|&track| louder_db(track) < louder_db(self.mics[0]) + OWN_DB)
    }

    /// Its own sound, and then its other strokes that its first microphone hears about as loud and as clear. They are
    /// of another kind, or the same by another track's trigger.
    pub fn sounds_among(&self, all: &[&'a DrumMean], tracks: &[usize]) -> Vec<&'a DrumMean> {
        let mic = self.mics[0];
        let is_of_the_drum = |sound: &&DrumMean| {
            let is_as_loud = sound.heard[mic].level_db > self.sound.heard[mic].level_db - OWN_DB / 2.0;
            let is_alike = is_as_loud && self.is_struck_in(sound, tracks);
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
    closeness_db: f64,
}

impl<'a> Claim<'a> {
    fn into_drum(self, piece: Piece) -> MikedDrum<'a> {
        MikedDrum { sound: self.sound, mics: vec![self.track], piece, closeness_db: self.closeness_db }
    }
}

impl<'a> Candidates<'a> {
    pub fn named(&self, track: usize) -> Option<Piece> {
        if let Some(Hint::Close(piece)) = self.tracks.hint(track) { Some(piece) } else { None }
    }

    /// Of the sounds that are not those of the `taken` drums.
    fn favourite(&self, track: usize, taken: &[&MikedDrum]) -> Option<&'a DrumMean> {
        let is_of = |sound: &DrumMean, drum: &MikedDrum| {
            // A tom that is struck with a few of the kick's strokes has no claim to the rest.
            let is_as_frequent = 3 * drum.sound.hits() >= sound.hits();
            let has_its_times = is_as_frequent && drum.sound.trigger.keeps_time_with(&sound.trigger);
            // A small kit's levels may not tell two drums apart, so they never cost a track its own trigger.
            has_its_times || sound.trigger.track != track && drum.is_struck_in(sound, &self.mics)
        };
        let is_free = |sound: &&DrumMean| !taken.iter().any(|drum| is_of(sound, drum));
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

    /// All that speaks for a close microphone, as so much contrast in level.
    fn closeness_db(&self, track: usize, [level_db, share_db]: [Option<f64>; 2], lead_s: Option<f64>) -> f64 {
        // How quiet a track is between strokes depends on the playing, so it is taken against the other tracks. The
        // lowest quarter of those are distant ones, if the kit has any.
        let crest_db = |track: usize| self.tracks.survey.stats[track].crest_db();
        let distant_crest_db = quantile(self.mics.iter().map(|&mic| crest_db(mic)).collect(), 0.25);
        let quieter_between_db = f64::from(crest_db(track) - distant_crest_db).max(0.0);
        // Tracks get moved in a DAW, so hearing the drum after another track counts only so far.
        let late_ms = (-1000.0 * lead_s.unwrap_or(0.0)).clamp(0.0, 3.0);
        // A drum that is played alone has none to stand over, and hearing it first counts instead.
        let level_db = level_db.unwrap_or(if lead_s > Some(0.0) { 2.0 * LIKELY_CONTRAST_DB } else { 0.0 });
        level_db + 0.3 * share_db.unwrap_or(0.0) + 2.5 * quieter_between_db - 4.5 * late_ms
    }

    /// A track that has a name cannot have any of the `known` drums.
    fn claim(&self, track: usize, known: &[&MikedDrum]) -> Option<Claim<'a>> {
        let sound = self.favourite(track, if self.named(track).is_some() { known } else { &[] })?;
        let contrasts_db = self.contrasts_db(track, sound, &known.iter().map(|drum| drum.sound).collect::<Vec<_>>());
        let leads_s = self.leads_s(track, sound);
        let lead_s = leads_s.iter().copied().reduce(f64::min);
        let closeness_db = self.closeness_db(track, contrasts_db, lead_s);
        // A snare's microphone may have as much of the kick as of the snare, but it still hears the snare long before the
        // rest. In an aligned kit, so does the overhead above a tom that has no microphone.
        let is_far_ahead = lead_s > Some(DISTANT_S) && leads_s.len() > 1 && sound.hits() >= ENOUGH_HITS;
        let own = &sound.trigger.strokes.sound;
        let is_close = closeness_db > SURE_CLOSENESS_DB || is_far_ahead && self.may_be_the_snare(own);
        // What is as bright as a cymbal may be under the snare, but is no drum by itself.
        let is_sure = is_close && !is_a_cymbal(own);
        let is_likely = match self.named(track) {
            // A snare's microphone may have as much of the kick as of the snare.
            Some(Piece::Kick | Piece::Snare) => true,
            Some(_) => contrasts_db.iter().any(|db| db.is_none_or(|db| db > LIKELY_CONTRAST_DB)),
            None => contrasts_db.iter().all(|db| *db > Some(LIKELY_CONTRAST_DB)),
        };
        (is_close || is_likely || self.tracks.is_told(track)).then_some(Claim { track, sound, is_sure, closeness_db })
    }

    /// Whether no other drum of the kit is far brighter.
    fn may_be_the_snare(&self, own: &Sound) -> bool {
        let mut others = self.sounds.iter().map(|other| &other.trigger.strokes.sound);
        !others.any(|other| !is_a_cymbal(other) && is_far_brighter(other, own))
    }

    /// How long before each of the others the track hears the sound. There are none unless half of them hear it.
    fn leads_s(&self, track: usize, sound: &DrumMean) -> Vec<f64> {
        let others = self.mics.iter().filter(|&&other| other != track && (sound.repeats_in(other) || sound.hits() < 3));
        // What is left of a drum behind a shut gate has no true start.
        let others = others.filter(|&&other| sound.heard[other].level_db > SHUT_DB);
        let leads_s: Vec<f64> = others.filter_map(|&other| sound.lag_s(other, track)).collect();
        if 2 * leads_s.len() >= self.mics.len() - 1 { leads_s } else { Vec::new() }
    }

    /// Whether the two hear each other's sound as their own.
    fn is_on(claim: &Claim, drum: &MikedDrum) -> bool {
        let hears_as_its_own =
            |mic: usize, own: &DrumMean, other: &DrumMean| other.heard[mic].level_db > own.heard[mic].level_db - OWN_DB;
        hears_as_its_own(claim.track, claim.sound, drum.sound)
            && hears_as_its_own(drum.mics[0], drum.sound, claim.sound)
    }

    /// The closest microphone chooses first, and none can have a drum that has another name. So when a drum is not
    /// played, its microphone does not take the one that it hears loudest.
    fn named_drums(&self) -> Vec<MikedDrum<'a>> {
        let with_its_piece = |&track: &usize| Some((track, self.named(track).filter(|&own| own != Piece::Cymbal)?));
        let mut waiting: Vec<(usize, Piece)> = self.mics.iter().filter_map(with_its_piece).collect();
        let mut drums: Vec<MikedDrum> = Vec::new();
        loop {
            let claim_of = |&(track, piece): &(usize, Piece)| {
                let taken: Vec<&MikedDrum> = drums.iter().filter(|drum| drum.piece != piece).collect();
                Some((self.claim(track, &taken)?, piece))
            };
            let closest =
                waiting.iter().filter_map(claim_of).max_by(|a, b| a.0.closeness_db.total_cmp(&b.0.closeness_db));
            let Some((claim, piece)) = closest else { return drums };
            waiting.retain(|&(track, _)| track != claim.track);
            let is_its_own =
                |drum: &&mut MikedDrum| drum.piece == piece && drum.sound.trigger.keeps_time_with(&claim.sound.trigger);
            match drums.iter_mut().find(is_its_own) {
                // Every tom has the same name, so that does not put two microphones on one.
                Some(drum) if piece == Piece::Tom && !(Self::is_on(&claim, drum) && Self::is_near(&claim, drum)) => {}
                Some(drum) => drum.mics.push(claim.track),
                None => drums.push(claim.into_drum(piece)),
            }
        }
    }

    /// Whether it is another microphone on that drum. The microphone of a tom that is never played has the snare for its
    /// loudest sound too, and an aligned overhead has it as early, but neither has a third of the first one's closeness.
    fn is_near(claim: &Claim, drum: &MikedDrum) -> bool {
        let level_db = |mic: usize| drum.sound.heard[mic].level_db;
        let is_full_of_it = level_db(claim.track) > level_db(drum.mics[0]) - OWN_DB / 2.0;
        let late_s = drum.sound.lag_s(claim.track, drum.mics[0]);
        let within_s = if claim.is_sure { SAME_DRUM_S } else { SAME_MOMENT_S };
        late_s.is_some_and(|late_s| late_s.abs() < within_s)
            && (claim.is_sure || is_full_of_it)
            && claim.closeness_db > drum.closeness_db / 3.0
    }

    /// The tracks that have no telling name, and are on none of these drums.
    pub fn free_mics(&self, drums: &[MikedDrum]) -> impl Iterator<Item = usize> {
        let is_free = move |&track: &usize| {
            self.tracks.hint(track).is_none() && drums.iter().all(|drum| !drum.mics.contains(&track))
        };
        self.mics.iter().copied().filter(is_free)
    }

    pub fn drums(&self) -> Vec<MikedDrum<'a>> {
        let mut drums = self.named_drums();
        let named = drums.len();
        // The drums of the first round are something to stand out against in the second.
        for _round in 0..2 {
            let known: Vec<&MikedDrum> = drums.iter().collect();
            for claim in in_order(self.free_mics(&drums).filter_map(|track| self.claim(track, &known))) {
                match drums.iter_mut().find(|drum| Self::is_on(&claim, drum)) {
                    Some(drum) if Self::is_near(&claim, drum) => drum.mics.push(claim.track),
                    None if claim.is_sure => drums.push(claim.into_drum(Piece::Tom)),
                    _ => {}
                }
            }
        }
        let is_distant = |track: &usize| drums.iter().all(|drum| !drum.mics.contains(track));
        let distant: Vec<usize> = self.mics.iter().copied().filter(is_distant).collect();
        name_the_rest(&mut drums, named, &distant);
        // The dullest comes first. On a snare that is the top one, which has less of the wires.
        for MikedDrum { sound, mics, .. } in &mut drums {
            let brightness_db = |mic: usize| sound.heard[mic].attack_db - sound.heard[mic].level_db;
            mics.sort_by(|&a, &b| brightness_db(a).total_cmp(&brightness_db(b)));
        }
        drums
    }
}

/// The sure ones choose first, and of those the closest.
fn in_order<'a>(claims: impl Iterator<Item = Claim<'a>>) -> Vec<Claim<'a>> {
    let mut claims: Vec<Claim> = claims.collect();
    claims.sort_by(|a, b| b.is_sure.cmp(&a.is_sure).then(b.closeness_db.total_cmp(&a.closeness_db)));
    claims
}

/// The first so many have their tracks' names. The drum engine names the others, and what it is not sure of is a tom.
fn name_the_rest(drums: &mut [MikedDrum], named: usize, distant: &[usize]) {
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
        // Each was heard at its own microphone's gain, so their levels are taken from the tracks that hear them all.
        let level_db =
            median_f32(&mut distant.iter().map(|&track| drum.sound.heard[track].level_db).collect::<Vec<_>>());
        let sound = Sound { level_db, ..strokes.sound };
        Candidate { sound, strokes: strokes.count, offset: None, evidence: [Piece::Snare, Piece::Kick].map(evidence) }
    };
    let found = names(&drums.iter().enumerate().map(candidate).collect::<Vec<_>>());
    for (drum, piece) in [(SNARE, Piece::Snare), (KICK, Piece::Kick)] {
        if let Some(name) = found[drum].filter(|name| name.is_sure() && name.candidate >= named) {
            drums[name.candidate].piece = piece;
        }
    }
}
