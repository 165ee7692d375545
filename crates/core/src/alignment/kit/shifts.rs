//! The rows of a kit's tracks.

use super::lags::lag;
use super::timing::{DrumTimer, Meeting};
use super::{KitTracks, MikedDrum};
use crate::alignment::drum_mean::DrumMean;
use crate::alignment::phase_design::LOUDEST_BEFORE_A_DRUM_DB;
use crate::alignment::sources::WORTH_A_FLAM_DB;
use crate::alignment::spots::Gain;
use crate::alignment::tracks::{Tracks, shared_offset};
use crate::alignment::{
    AllPass, Basis, Evidence, Hint, Note, Piece, Recording, Role, Row, Shift, SkipReason, TrackGroup, Unsteadiness,
};
use crate::units::{Delay, Offset};

/// A shift that no microphone could need is made only if so many hits agree on it this well.
const STRONG_HITS: usize = 8;
const STRONG_DOUBT: Delay = Delay { ms: 0.1 };

impl KitTracks<'_> {
    pub fn align<R: Recording>(
        &self,
        tracks: &Tracks,
        recording: &mut R,
        rows: &mut [Row],
    ) -> Result<TrackGroup, R::Error> {
        for (&track, &role) in self.tracks.iter().zip(&self.roles) {
            rows[track] = Row::untouched(role);
        }
        let timer = DrumTimer::new(tracks.survey.hz);
        let Some(&target) = self.overheads.first() else {
            for drum in &self.drums {
                align_with_each_other(drum, &timer, tracks, rows);
            }
            self.keep_links_together(tracks, rows);
            return Ok(TrackGroup {
                basis: Basis::KitWithoutOverheads,
                tracks: self.tracks.clone(),
                target: self.tracks[0],
            });
        };
        let gains = self.overhead_gains(tracks);
        for &(over, _) in gains.iter().filter(|(_, gain)| *gain < 0.0) {
            rows[over].set(Offset::default().flipped(), Some(Delay::default()));
            rows[over].notes.push(Note::Reversed);
        }
        for drum in &self.drums {
            set_drum(
                drum,
                &drum.mics,
                timer.meet(&drum.sounds_among(&self.sounds, &self.tracks), &drum.mics, &gains),
                tracks,
                rows,
            );
        }
        self.align_cymbals(&gains, tracks, recording, rows)?;
        for room in self.with_role(|role| role == Role::Room).into_iter().filter(|_| tracks.request.moves_rooms) {
            let meet = |sound: &DrumMean| Some((timer.meet(&[sound], &[room], &gains)?.pop()?, sound.hits()));
            match self.sounds_to_go_by().into_iter().find_map(meet) {
                Some((meeting, hits)) => set(meeting, hits, rows),
                None => rows[room].leave(SkipReason::Unclear),
            }
        }
        if tracks.request.splits_overheads && gains.len() > 1 {
            self.centre_overheads(&gains, &timer, rows);
        }
        self.keep_links_together(tracks, rows);
        if tracks.request.shows_every_track {
            for &track in &self.tracks {
                if rows[track].evidence.is_none() {
                    rows[track].evidence = self.evidence_of_unmoved(track, rows[track].role, &gains, &timer);
                }
            }
        }
        // A slow drift leaves a close microphone its role. Its hits are too rough a measure for more than that.
        for track in self.with_role(|role| matches!(role, Role::Close(_))) {
            explain_stray(&mut rows[track], tracks.survey.unsteady_drum([target, track]).map(|(_, found)| found));
        }
        Ok(TrackGroup { basis: Basis::Kit, tracks: self.tracks.clone(), target })
    }

    /// A close microphone is shown on its own drum, and any other on the snare. An overhead is shown against the rest.
    fn evidence_of_unmoved(&self, track: usize, role: Role, gains: &[Gain], timer: &DrumTimer) -> Option<Evidence> {
        let others: Vec<Gain> = gains.iter().copied().filter(|&(over, _)| over != track).collect();
        let sounds = match role {
            Role::Close(_) => vec![self.drums.iter().find(|drum| drum.mics.contains(&track))?.sound],
            _ => self.sounds_to_go_by(),
        };
        sounds.into_iter().find_map(|sound| Some(timer.meet(&[sound], &[track], &others)?.pop()?.evidence))
    }

    /// A cymbal never makes the same wave twice, so it has no mean, and its microphone is timed as a spot. One with no
    /// name has more treble than the overheads.
    fn align_cymbals<R: Recording>(
        &self,
        gains: &[Gain],
        tracks: &Tracks,
        recording: &mut R,
        rows: &mut [Row],
    ) -> Result<(), R::Error> {
        let treble_db = |track: usize| tracks.survey.stats[track].treble_db();
        let is_bright = |&track: &usize| self.overheads.iter().all(|&over| treble_db(track) > treble_db(over));
        let mut cymbals = self.with_role(|role| role == Role::Close(Piece::Cymbal));
        cymbals.extend(self.with_role(|role| role == Role::Spill).into_iter().filter(is_bright));
        if cymbals.is_empty() {
            return Ok(());
        }
        let drums: Vec<usize> = self.drums.iter().map(|drum| drum.mics[0]).collect();
        for spot in tracks.survey.time_spots(recording, gains, &cymbals, &drums)?.found {
            // A cymbal is often far nearer to one overhead, and would then comb with both from between them.
            let sum_db = |offset: &Offset| spot.evidence.spectrum.sum_db(&Shift::from(*offset));
            let nearer = spot.to_sure_sides.iter().copied().max_by(|a, b| sum_db(a).total_cmp(&sum_db(b)));
            let Some(nearer) = nearer else { continue };
            let row = &mut rows[spot.track];
            row.role = Role::Close(Piece::Cymbal);
            row.set(nearer, Some(spot.uncertainty));
            row.evidence = Some(spot.evidence);
        }
        Ok(())
    }

    /// Brings the overheads to the middle of their arrivals, which is about where the close microphones are.
    fn centre_overheads(&self, gains: &[Gain], timer: &DrumTimer, rows: &mut [Row]) {
        let with_arrivals = |sound| {
            let arrivals: Vec<f64> =
                gains.iter().map(|&(over, _)| DrumMean::arrival(sound, over)).collect::<Option<_>>()?;
            Some((sound, arrivals))
        };
        let Some((sound, arrivals)) = self.sounds_to_go_by().into_iter().find_map(with_arrivals) else { return };
        let middle = arrivals.iter().sum::<f64>() / arrivals.len() as f64;
        let uncertainty = lag(&[sound], gains[0].0, gains[1].0).map(|lag| timer.delay(lag.doubt(timer.hz)));
        for (&(over, gain), arrival) in gains.iter().zip(arrivals) {
            rows[over].set(timer.offset((middle - arrival).round(), gain), uncertainty);
        }
    }

    fn keep_links_together(&self, tracks: &Tracks, rows: &mut [Row]) {
        for link in tracks.links.sets(&self.tracks).into_iter().filter(|link| link.len() > 1) {
            let measured = || link.iter().map(|&track| &rows[track]).filter(|row| row.evidence.is_some());
            let offsets: Vec<Offset> = measured().map(|row| row.shift.offset).collect();
            let uncertainty_ms = measured().filter_map(|row| row.uncertainty).map(|own| own.ms).fold(0.0, f64::max);
            let has_an_overhead = link.iter().any(|track| self.overheads.contains(track));
            for &track in link.iter().filter(|track| !self.overheads.contains(track)) {
                if has_an_overhead {
                    rows[track].leave(SkipReason::WithReference);
                } else if !offsets.is_empty() {
                    rows[track].set(shared_offset(&offsets, link.len()), Some(Delay { ms: uncertainty_ms }));
                }
            }
        }
    }

    /// A track on another clock blurs the means of a kit, and would be taken for no part of it. Gives each track that
    /// may be such a one, after an overhead to follow it against.
    pub fn strays(&self, loners: &[usize], tracks: &Tracks, rows: &[Row]) -> Vec<[usize; 2]> {
        let Some(&overhead) = self.overheads.first() else { return Vec::new() };
        let is_blurred =
            |track: usize| 2 * self.sounds.iter().filter(|sound| sound.repeats_in(track)).count() <= self.sounds.len();
        let is_doubted = |&track: &usize| {
            let is_unmeasured = rows[track].role == Role::Room || rows[track].skip == Some(SkipReason::Unclear);
            // Two tracks alone may well come from two recorders.
            track != overhead && (tracks.mics.len() == 2 || is_unmeasured && is_blurred(track))
        };
        let left_out =
            loners.iter().copied().filter(|&track| matches!(tracks.hint(track), None | Some(Hint::Overhead)));
        self.tracks.iter().copied().filter(is_doubted).chain(left_out).map(|track| [overhead, track]).collect()
    }
}

/// A distant microphone's lag is that of whatever drum is loudest, so only there can it show a jump.
pub fn explain_stray(row: &mut Row, found: Option<Unsteadiness>) {
    let is_believed = |found: &Unsteadiness| matches!(found, Unsteadiness::Drift { .. }) || row.role == Role::Room;
    if let Some(found) = found.filter(is_believed) {
        row.unsteadiness = Some(found);
    }
}

fn set(meeting: Meeting, hits: usize, rows: &mut [Row]) {
    let row = &mut rows[meeting.track];
    row.set(meeting.shift, Some(meeting.uncertainty));
    row.evidence = Some(meeting.evidence);
    row.hits = Some(hits);
}

/// `meetings` are those of `mics`.
fn set_drum(drum: &MikedDrum, mics: &[usize], meetings: Option<Vec<Meeting>>, tracks: &Tracks, rows: &mut [Row]) {
    let hits = drum.sound.hits();
    let is_strong = |own: &Meeting| hits >= STRONG_HITS && own.is_repeated && own.uncertainty < STRONG_DOUBT;
    let Some(meetings) = meetings.filter(|all| all.iter().all(|own| own.is_plausible || is_strong(own))) else {
        return mics.iter().for_each(|&mic| rows[mic].leave(SkipReason::Unclear));
    };
    for meeting in meetings {
        let mut notes = Vec::from_iter((!meeting.is_plausible).then_some(Note::Implausible));
        for (&partner, spectrum) in mics.iter().zip(&meeting.with_partners) {
            let after = meeting.shift.less(rows[partner].shift.offset);
            let db = spectrum.sum_db(&Shift::default()) - spectrum.sum_db(&after.into());
            notes.extend((db > WORTH_A_FLAM_DB).then_some(Note::ThinsPartner { track: partner, db }));
        }
        let track = meeting.track;
        set(meeting, hits, rows);
        rows[track].notes = notes;
        if tracks.request.corrects_phase {
            turn_the_phase(&mut rows[track]);
        }
    }
}

/// Only where it helps, and with less pre-ringing than a note could hide.
fn turn_the_phase(row: &mut Row) {
    let Some(spectrum) = row.evidence.as_ref().map(|evidence| &evidence.spectrum) else { return };
    let offset = row.shift.offset;
    let turned = Shift { offset, phase: AllPass::design(spectrum, offset, LOUDEST_BEFORE_A_DRUM_DB) };
    if spectrum.sum_db(&turned) > spectrum.sum_db(&row.shift) + WORTH_A_FLAM_DB {
        row.set(turned, row.uncertainty);
    }
}

fn align_with_each_other(drum: &MikedDrum, timer: &DrumTimer, tracks: &Tracks, rows: &mut [Row]) {
    let [reference, ref others @ ..] = drum.mics[..] else { return };
    rows[reference].leave(if others.is_empty() { SkipReason::NoOverheads } else { SkipReason::Reference });
    if !others.is_empty() {
        let mut meetings = timer.meet(&[drum.sound], others, &[(reference, 1.0)]);
        // Either of two microphones on one drum may be the farther.
        meetings.iter_mut().flatten().for_each(|meeting| meeting.is_plausible = true);
        set_drum(drum, others, meetings, tracks, rows);
    }
}
