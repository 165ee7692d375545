//! Moves each close microphone to the overheads on its own drum. The attack sets the delay, and the body the
//! polarity: a kick's attack is often inverted against the overheads while its body is not.

use super::blend::{Blend, FRAME};
use super::drum_mean::SURE_CLARITY;
use super::drum_mean::{BODY_S, DrumMean};
use super::roles::{Casting, Drum};
use super::spectra::Spectra;
use super::{Evidence, Piece, Request, Role, Row, Stay, Survey, Wave, shared_offset};
use crate::analysis::plateau;
use crate::math::similarity;
use crate::units::{Delay, Offset, Polarity};

/// A body is taken from this long before its arrival.
const LEAD_S: f64 = 0.006;
/// An arrival is known to about this, so the fullest sum is looked for this far beyond the overheads' two.
const SLACK_S: f64 = 0.0003;
/// Each millisecond beyond them costs this much likeness, so that between near equals the attacks meet.
const COST_PER_MS: f32 = 0.3;
/// Overheads hear a drum within this of each other, which is over a metre.
const OVERHEADS_APART_S: f64 = 0.0035;
/// Meeting the attack may cost a low drum's ring a little. It is left alone if that is more than this.
const LARGEST_LOSS_DB: f32 = 0.5;
/// Overheads hear a drum's first waves alike, and not what follows.
const FIRST_WAVES_S: f64 = 0.004;
const REVERSED_LIKENESS: f32 = -0.3;

struct Aligner<'a> {
    hz: f64,
    spectra: Spectra,
    overheads: &'a [usize],
    /// Of each overhead.
    signs: Vec<f32>,
}

impl Aligner<'_> {
    fn offset(&self, samples: f64, sign: f32) -> Offset {
        Offset { delay: Delay { ms: 1000.0 * samples / self.hz + 0.0 }, polarity: Polarity::of(sign) }
    }

    /// How two waves sum, where the track's arrival is `late` samples after the target's `arrival`.
    fn evidence(&self, target: &[f32], arrival: f64, track: &[f32], late: f64) -> Evidence {
        let (late, lead, body) = (late.round(), LEAD_S * self.hz, (BODY_S * self.hz) as usize);
        let fade = plateau(lead as usize / 4, body / 2, body / 2);
        let spectrum = |wave: &[f32], arrival: f64| {
            let from = (arrival.round() - lead.round()) as usize;
            self.spectra.plain(wave[from..].iter().zip(&fade).map(|(sample, gain)| sample * gain).collect())
        };
        let mut blend = Blend::new(-late, self.hz);
        blend.add(&spectrum(target, arrival), &spectrum(track, arrival + late), &spectrum(track, arrival));
        let attacks = [(target, 0.0), (track, late)]
            .map(|(wave, late)| Wave::cut(wave, (arrival + late) as usize, late, self.hz));
        Evidence { blend: blend.levelled(), attacks, target_shift: Offset::default() }
    }

    /// The overheads' sum, and the first and the last of their arrivals.
    fn target(&self, sound: &DrumMean) -> Option<(Vec<f32>, [f64; 2])> {
        // Under a cymbal, one overhead may hide the first wave that the other shows,
        let clearest = self.overheads.iter().map(|&over| sound.clarities[over]).fold(0.0, f32::max);
        let clear = self.overheads.iter().filter(|&&over| sound.clarities[over] >= clearest.min(SURE_CLARITY));
        let arrivals = clear.filter_map(|&over| sound.arrivals[over]);
        // or take the cymbal for it. A cymbal only ever makes an arrival too early.
        let last = arrivals.clone().reduce(f64::max)?;
        let span = [arrivals.filter(|arrival| last - arrival < OVERHEADS_APART_S * self.hz).reduce(f64::min)?, last];
        let mut sum = vec![0.0; sound.means[0].len()];
        for (&over, sign) in self.overheads.iter().zip(&self.signs) {
            sum.iter_mut().zip(&sound.means[over]).for_each(|(sum, sample)| *sum += sign * sample);
        }
        Some((sum, span))
    }

    /// The microphones keep their attacks together, and take the signs that make all the waves sum best.
    fn align(&self, sound: &DrumMean, mics: &[usize], rows: &mut [Row]) -> Option<()> {
        let ((target, [first, last]), slack) = (self.target(sound)?, SLACK_S * self.hz);
        let arrivals: Vec<f64> = mics.iter().map(|&mic| Some(sound.arrivals[mic]?.round())).collect::<Option<_>>()?;
        let middle = ((first + last) / 2.0).round();
        let evidence: Vec<Evidence> = (0..mics.len())
            .map(|n| self.evidence(&target, middle, &sound.means[mics[n]], arrivals[n] - middle))
            .collect();
        let between = |a: usize, b: usize| {
            let [a, b] = [a, b].map(|n| &sound.means[mics[n]][arrivals[n] as usize..]);
            similarity(&a[..a.len().min((BODY_S * self.hz) as usize)], &b[..b.len().min((BODY_S * self.hz) as usize)])
        };
        let likeness: Vec<Vec<f32>> = (0..mics.len()).map(|a| (0..a).map(|b| between(a, b)).collect()).collect();
        let attempt = |(meeting, first_sign): (f64, f32)| {
            let (mut signs, mut fullness) = (Vec::new(), 0.0);
            for (n, evidence) in evidence.iter().enumerate() {
                let with_the_others: f32 = likeness[n].iter().zip(&signs).map(|(likeness, sign)| likeness * sign).sum();
                let shared = evidence.blend.likeness(meeting - arrivals[n]) + with_the_others;
                signs.push(if n == 0 { first_sign } else { shared.signum() });
                fullness += signs[n] * shared;
            }
            let beyond_ms = 1000.0 * (first - meeting).max(meeting - last).max(0.0) / self.hz;
            (fullness - COST_PER_MS * mics.len() as f32 * beyond_ms as f32, meeting, signs)
        };
        let meetings = ((first - slack).ceil() as i32..=(last + slack) as i32).map(f64::from);
        let attempts = meetings.flat_map(|meeting| [(meeting, 1.0), (meeting, -1.0)]).map(attempt);
        let (_, meeting, signs) = attempts.max_by(|a, b| a.0.total_cmp(&b.0))?;
        for (n, evidence) in evidence.into_iter().enumerate() {
            let row = &mut rows[mics[n]];
            (row.evidence, row.hits) = (Some(evidence), Some(sound.hits()));
            row.set(self.offset(meeting - arrivals[n], signs[n]));
        }
        Some(())
    }

    fn align_drums(&self, drums: &[Drum], rows: &mut [Row]) {
        for drum in drums {
            if self.align(drum.sound, &drum.mics, rows).is_none() {
                drum.mics.iter().for_each(|&mic| rows[mic].leave(Stay::Unclear));
            }
        }
    }

    /// Brings the overheads to the middle of their arrivals, which is about where the close microphones are.
    fn centre(&self, sound: &DrumMean, rows: &mut [Row]) -> Option<()> {
        let arrivals: Vec<f64> = self.overheads.iter().map(|&over| sound.arrivals[over]).collect::<Option<_>>()?;
        let middle = arrivals.iter().sum::<f64>() / arrivals.len() as f64;
        for ((&over, arrival), &sign) in self.overheads.iter().zip(arrivals).zip(&self.signs) {
            rows[over].set(self.offset((middle - arrival).round(), sign));
        }
        Some(())
    }

    /// Whether that overhead's first waves are opposed to the first overhead's, over all the drums.
    fn is_reversed(&self, over: usize, survey: &Survey) -> bool {
        let width = (FIRST_WAVES_S * self.hz) as usize;
        let likeness = |sound: &DrumMean| {
            let [first, own] =
                [self.overheads[0], over].map(|mic| Some(&sound.means[mic][sound.arrivals[mic]? as usize..]));
            Some((sound.hits() as f32, similarity(&first?[..width], &own?[..width])))
        };
        let (hits, sum) = survey
            .drums()
            .filter_map(likeness)
            .fold((0.0, 0.0), |(all, sum), (hits, own)| (all + hits, sum + hits * own));
        sum < REVERSED_LIKENESS * hits
    }
}

impl Survey {
    /// How the second of two overheads sums with the first, on the drum that it hears about `lag` later.
    pub fn evidence_on(&self, [first, second]: [usize; 2], lag: Delay) -> Option<Evidence> {
        let miss_ms = |sound: &DrumMean| Some((1000.0 * sound.lag_s(second, first)? - lag.ms).abs());
        let near = self.drums().filter(|sound| miss_ms(sound).is_some_and(|miss_ms| miss_ms < 1000.0 * SLACK_S));
        let sound = near.max_by_key(|sound| sound.hits())?;
        let aligner = Aligner { hz: self.hz, spectra: Spectra::new(FRAME), overheads: &[], signs: Vec::new() };
        Some(aligner.evidence(
            &sound.means[first],
            sound.arrivals[first]?,
            &sound.means[second],
            lag.ms * self.hz / 1000.0,
        ))
    }
}

pub fn align(survey: &Survey, casting: &Casting, request: &Request) -> Vec<Row> {
    let (overheads, roles) = (&casting.overheads[..], &casting.roles);
    let mut aligner = Aligner { hz: survey.hz, spectra: Spectra::new(FRAME), overheads, signs: Vec::new() };
    aligner.signs = overheads.iter().map(|&over| if aligner.is_reversed(over, survey) { -1.0 } else { 1.0 }).collect();
    let aligned = |aligner: &Aligner| {
        let stay = |role: Role| if matches!(role, Role::Close(_)) { Stay::DrumNotPlayed } else { Stay::ByRole };
        let mut rows: Vec<Row> = roles.iter().map(|&role| Row::staying(role, stay(role))).collect();
        aligner.align_drums(&casting.drums, &mut rows);
        for (&over, _) in overheads.iter().zip(&aligner.signs).filter(|(_, sign)| **sign < 0.0) {
            rows[over].set(aligner.offset(0.0, -1.0));
        }
        rows
    };
    let mut rows = aligned(&aligner);
    // Of two overheads that are opposed, the one that is wired in reverse is the one that most of the kit opposes.
    let flips = |rows: &[Row]| rows.iter().filter(|row| row.shift.offset.polarity == Polarity::Inverted).count();
    if aligner.signs.contains(&-1.0) {
        aligner.signs.iter_mut().for_each(|sign| *sign = -*sign);
        let others = aligned(&aligner);
        if flips(&others) < flips(&rows) {
            rows = others;
        } else {
            aligner.signs.iter_mut().for_each(|sign| *sign = -*sign);
        }
    }
    // The snare, or else the loudest drum.
    let snare = casting.drums.iter().filter(|drum| roles[drum.mics[0]] == Role::Close(Piece::Snare));
    let mut sounds: Vec<&DrumMean> = survey.drums().collect();
    sounds.sort_by(|a, b| b.levels_db[overheads[0]].total_cmp(&a.levels_db[overheads[0]]));
    let sounds = snare.map(|drum| drum.sound).chain(sounds);
    for room in (0..roles.len()).filter(|&track| request.moves_rooms && roles[track] == Role::Room) {
        if sounds.clone().find_map(|sound| aligner.align(sound, &[room], &mut rows)).is_none() {
            rows[room].leave(Stay::Unclear);
        }
    }
    if request.splits_overheads && overheads.len() > 1 {
        sounds.clone().find_map(|sound| aligner.centre(sound, &mut rows));
    }
    keep_groups_together(&mut rows, request);
    leave_what_would_thin(&mut rows, &casting.drums, request);
    request.reference.into_iter().for_each(|reference| hold_still(reference, &mut rows, request));
    rows
}

fn keep_groups_together(rows: &mut [Row], request: &Request) {
    let before = rows.to_vec();
    for (track, row) in rows.iter_mut().enumerate() {
        let members = request.members(track).map(|member| &before[member]);
        let offsets: Vec<Offset> =
            members.clone().filter(|row| row.evidence.is_some()).map(|row| row.shift.offset).collect();
        if request.is_skipped(track) {
            row.leave(Stay::Skipped);
        } else if members.clone().any(|row| row.role == Role::Overhead) {
            if row.role != Role::Overhead {
                row.leave(Stay::WithReference);
            }
        } else if members.clone().count() > 1 && !offsets.is_empty() {
            row.set(shared_offset(&offsets, members.count()));
        }
    }
}

/// Microphones that are on one drum, or that move as one, are judged together. A room is pulled in only on request.
fn leave_what_would_thin(rows: &mut [Row], drums: &[Drum], request: &Request) {
    for drum in drums {
        let tracks: Vec<usize> = drum.mics.iter().flat_map(|&mic| request.members(mic)).collect();
        let losses_db: Vec<f32> =
            tracks.iter().filter_map(|&track| rows[track].sums_db()).map(|[before, after]| before - after).collect();
        if losses_db.iter().sum::<f32>() > LARGEST_LOSS_DB * losses_db.len() as f32 {
            tracks.into_iter().for_each(|track| rows[track].leave(Stay::WouldThin));
        }
    }
}

/// The reference stays, so all that was brought into step with it takes the opposite of its shift.
fn hold_still(reference: usize, rows: &mut [Row], request: &Request) {
    let own = rows[reference].shift.offset;
    for (track, row) in rows.iter_mut().enumerate() {
        row.evidence.iter_mut().for_each(|evidence| evidence.target_shift = Offset::default().less(own));
        let is_of_the_kit = !matches!(row.role, Role::Silent | Role::Unrelated | Role::Mix);
        if own != Offset::default() && is_of_the_kit && !request.is_skipped(track) {
            row.set(row.shift.offset.less(own));
        }
        if row.stay.is_some() && request.groups[track] == request.groups[reference] {
            row.leave(if track == reference { Stay::Reference } else { Stay::WithReference });
        }
    }
}
