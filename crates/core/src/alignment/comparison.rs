//! Each track against a reference, over the whole take: how late it is, and how the two sum.

use super::blend::{Blend, FRAME};
use super::course::Course;
use super::recording::{Listener, MARGIN, STEP, Stretch, listen};
use super::spectra::Spectra;
use super::track_stats::TrackStats;
use super::{Evidence, REACH_S, Recording, Role, Row, Stay, Survey, Unsteadiness, Wave};
use crate::analysis::Reason;
use crate::math::{peak, peak_index};
use crate::units::{Delay, Offset, Polarity};

/// A close drum track's loud moments stand this far above its usual level.
const STRUCK_CREST_DB: f32 = 34.0;
/// A track has no treble, or has little and much less than the other.
const NO_TREBLE_DB: f32 = -70.0;
const LITTLE_TREBLE_DB: f32 = -50.0;
const FILTERED_DB: f32 = 20.0;
/// A stick lands all over a drum, and the hits of two tracks are lined up apart.
const STRUCK_CHANGE: Delay = Delay { ms: 0.25 };
/// With no treble, the lag of a short stretch strays by up to this.
const DULL_CHANGE: Delay = Delay { ms: 0.6 };
/// Up to here, frames that are not shifted still hold the same sound.
const NEAR_S: f64 = 0.003;
/// A drum's first arrival overrules the whole take's correlation, which a room's reflections mislead, from here on.
const ROOM_S: f64 = 0.005;

/// One track against the reference.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub track: usize,
    /// About how much later it is. None if the two have nothing in common.
    pub lag: Option<Delay>,
    /// How many hits of one drum gave that, if they did.
    pub hits: Option<usize>,
    pub unsteadiness: Option<Unsteadiness>,
    /// What keeps single sounds from being read.
    pub obstacle: Option<Reason>,
    /// Whether one of the two is a drum's own track.
    pub(super) is_struck: bool,
    pub evidence: Option<Evidence>,
}

impl Comparison {
    /// The offset of the whole take, and about how far that may be out.
    pub fn arrival(&self) -> Option<(Offset, Delay)> {
        let (delay, blend) = (self.lag?, &self.evidence.as_ref()?.blend);
        let polarity = Polarity::of(blend.likeness(-delay.ms * blend.hz / 1000.0));
        Some((Offset { delay, polarity }, Offset::SAME_PLACE))
    }
}

struct Summing<'a> {
    tracks: [usize; 2],
    /// In samples, as it is and as the frames take it.
    lag: f64,
    frames_lag: isize,
    spectra: &'a Spectra,
    blend: Blend,
    attacks: [Wave; 2],
    steepest: f32,
}

impl Listener for Summing<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        const CELL: usize = 128;
        let [reference, track] = self.tracks.map(|track| stretch.track(track));
        for from in (MARGIN - FRAME / 2..MARGIN + STEP - FRAME / 2).step_by(FRAME / 2) {
            let [target, unmoved] = [reference, track].map(|samples| self.spectra.faded(&samples[from..]));
            let moved = (self.frames_lag != 0)
                .then(|| self.spectra.faded(&track[from.saturating_add_signed(self.frames_lag)..]));
            self.blend.add(&target, moved.as_ref().unwrap_or(&unmoved), &unmoved);
        }
        let cells: Vec<f32> = reference[MARGIN - 8 * CELL..MARGIN + STEP].chunks(CELL).map(peak).collect();
        let rises: Vec<f32> = cells.windows(9).map(|cells| (cells[8] - peak(&cells[..8])).max(0.0)).collect();
        let cell = peak_index(&rises);
        if rises[cell] > self.steepest {
            let (at, lag) = (MARGIN + cell * CELL, self.lag.round());
            let cut = |samples, late: f64| Wave::cut(samples, (at as f64 + late) as usize, late, self.blend.hz);
            (self.attacks, self.steepest) = ([cut(reference, 0.0), cut(track, lag)], rises[cell]);
        }
    }
}

impl Survey {
    /// Roughly how late each of `others` is, and whether it stays so.
    pub fn follow<R: Recording>(
        &self,
        recording: &mut R,
        reference: usize,
        others: &[usize],
    ) -> Result<Vec<Comparison>, R::Error> {
        let spectra = Spectra::new(STEP);
        let mut courses: Vec<Course> =
            others.iter().map(|&track| Course::new([reference, track], &spectra, self.hz)).collect();
        listen(recording, &mut courses)?;
        let comparison = |(&track, course): (&usize, Course)| {
            let whole = course.lag().map(|lag| Delay { ms: 1000.0 * lag / self.hz });
            let is_drums = self.is_percussive(reference) && self.is_percussive(track);
            let drum = self.drum_lag([reference, track]).filter(|_| is_drums);
            let is_a_room = |lag: Delay, whole: Delay| lag.ms.abs().min(whole.ms.abs()) > 1000.0 * ROOM_S;
            let drum = drum.filter(|(lag, _)| whole.is_none_or(|whole| is_a_room(*lag, whole)));
            // Drums that are struck in turn look like jumps, but never like a drift.
            let is_believed = |found: &Unsteadiness| {
                matches!(found, Unsteadiness::Drift { .. }) || !self.has_several_drums([reference, track])
            };
            // Where the two agree, the correlation is the finer.
            let agrees = |whole: &Delay| drum.is_none_or(|(lag, _)| (whole.ms - lag.ms).abs() < Offset::SAME_PLACE.ms);
            let lag = whole.filter(agrees).or(drum.map(|(lag, _)| lag));
            let (stats, hits) = ([reference, track].map(|track| &self.stats[track]), drum.map(|(_, hits)| hits));
            let is_a_copy =
                [reference, track].iter().any(|&own| matches!(self.role_by_itself(own), Some(Role::Copy(_))));
            let obstacle = lag.filter(|_| !is_a_copy).and_then(|lag| obstacle(lag, stats));
            let least = if obstacle == Some(Reason::NoTreble) { DULL_CHANGE } else { Offset::SAME_PLACE };
            let is_struck = hits.is_some() || stats.iter().any(|own| own.crest_db() > STRUCK_CREST_DB);
            let of_drums = self.unsteady_drum([reference, track]).filter(|_| is_drums);
            let lag = of_drums.as_ref().map(|(usual, _)| *usual).or(lag);
            let unsteadiness = of_drums.map(|(_, found)| found).or(course.unsteadiness(least).filter(is_believed));
            Comparison { track, lag, hits, unsteadiness, obstacle, is_struck, evidence: None }
        };
        Ok(others.iter().zip(courses).map(comparison).collect())
    }

    /// A track on another clock blurs the means of a kit, and would be called no part of it.
    pub fn explain_strays<R: Recording>(&self, recording: &mut R, rows: &mut [Row]) -> Result<(), R::Error> {
        let is_stray = |row: &Row| matches!(row.role, Role::Unrelated | Role::Room) || row.stay == Some(Stay::Unclear);
        let is_blurred = |track: usize| {
            2 * self.drums().filter(|sound| sound.arrivals[track].is_some()).count() <= self.drums().count()
        };
        let overhead = rows.iter().position(|row| row.role == Role::Overhead).unwrap_or(0);
        // Two tracks alone may well come from two recorders.
        let is_doubted = |&track: &usize| rows.len() == 2 || is_stray(&rows[track]) && is_blurred(track);
        let strays: Vec<usize> = (0..rows.len()).filter(|&track| track != overhead).filter(is_doubted).collect();
        for comparison in self.follow(recording, overhead, &strays)? {
            rows[comparison.track].unsteadiness = comparison.unsteadiness;
        }
        // A slower drift leaves a close microphone its role. Its hits are too rough a measure for more than that.
        for (track, row) in rows.iter_mut().enumerate().filter(|(_, row)| matches!(row.role, Role::Close(_))) {
            let found = [row.unsteadiness.take(), self.unsteady_drum([overhead, track]).map(|(_, found)| found)];
            row.unsteadiness = found.into_iter().flatten().find(|found| matches!(found, Unsteadiness::Drift { .. }));
        }
        Ok(())
    }

    /// A short stretch of a beat shows no one lag, but one drum's hits in the two tracks do. Gives its usual lag too.
    fn unsteady_drum(&self, tracks: [usize; 2]) -> Option<(Delay, Unsteadiness)> {
        let [first, second] =
            tracks.map(|track| self.drums().map(|sound| &sound.trigger).filter(move |trigger| trigger.track == track));
        first.flat_map(|own| second.clone().map(move |other| own.sightings_of(other))).find_map(|sightings| {
            let found = Unsteadiness::of(&sightings, STRUCK_CHANGE)
                .filter(|found| !matches!(found, Unsteadiness::Wander { .. }))
                .or_else(|| Unsteadiness::drift_among(&sightings, STRUCK_CHANGE))?;
            Some((Delay { ms: 1000.0 * sightings[sightings.len() / 2].lag_s }, found))
        })
    }

    pub(super) fn has_several_drums(&self, [first, second]: [usize; 2]) -> bool {
        let lags_ms = self.drums().filter_map(|sound| Some(1000.0 * sound.lag_s(second, first)?));
        let range_ms = lags_ms.clone().fold(f64::MIN, f64::max) - lags_ms.fold(f64::MAX, f64::min);
        self.is_percussive(first) && self.is_percussive(second) && range_ms > Offset::SAME_PLACE.ms
    }

    /// Measures the sum of each track that has a lag within reach.
    pub fn weigh<R: Recording>(
        &self,
        recording: &mut R,
        reference: usize,
        comparisons: &mut [Comparison],
    ) -> Result<(), R::Error> {
        let spectra = Spectra::new(FRAME);
        let summing = |comparison: &Comparison| {
            let lag = comparison.lag.filter(|lag| is_within_reach(*lag))?.ms * self.hz / 1000.0;
            let frames_lag = if lag.abs() > NEAR_S * self.hz { lag.round() } else { 0.0 };
            let (tracks, blend) = ([reference, comparison.track], Blend::new(-frames_lag, self.hz));
            Some(Summing {
                tracks,
                lag,
                frames_lag: frames_lag as isize,
                spectra: &spectra,
                blend,
                attacks: Default::default(),
                steepest: 0.0,
            })
        };
        let mut sums: Vec<Summing> = comparisons.iter().filter_map(summing).collect();
        listen(recording, &mut sums)?;
        for Summing { tracks, blend, attacks, .. } in sums {
            let evidence = Evidence { blend: blend.levelled(), attacks, target_shift: Offset::default() };
            comparisons
                .iter_mut()
                .filter(|own| own.track == tracks[1])
                .for_each(|own| own.evidence = Some(evidence.clone()));
        }
        Ok(())
    }
}

fn obstacle(lag: Delay, [first, second]: [&TrackStats; 2]) -> Option<Reason> {
    let [duller_db, brighter_db] = [f32::min, f32::max].map(|pick| pick(first.treble_db(), second.treble_db()));
    [
        (!is_within_reach(lag), Reason::BeyondRange),
        (first.is_gated_beside(second) || second.is_gated_beside(first), Reason::AttackCutOff),
        (duller_db < NO_TREBLE_DB || duller_db < LITTLE_TREBLE_DB.min(brighter_db - FILTERED_DB), Reason::NoTreble),
    ]
    .into_iter()
    .find_map(|(holds, reason)| holds.then_some(reason))
}

pub fn is_within_reach(lag: Delay) -> bool {
    lag.ms.abs() <= 1000.0 * (REACH_S + NEAR_S)
}
