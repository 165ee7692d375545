//! One track against another, over the whole take: how late it is, and how the two sum.

use super::cross_spectrum::{CrossSpectrum, FRAME};
use super::drum_mean::{DrumMean, SURE_CLARITY};
use super::evidence::steepest_rise;
use super::lag_tracker::LagTracker;
use super::recording::{MARGIN, STEP, Stretch, StretchListener, listen};
use super::survey::Survey;
use super::track_stats::TrackStats;
use super::{Evidence, REACH_S, Recording, Unsteadiness, Wave};
use crate::analysis::Reason;
use crate::correlation::Spectra;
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
/// A match at less than this lag is the wiring's, if the tracks share less than this much of their sound.
const WIRED: Delay = Delay { ms: 0.01 };
const WIRED_SHARE: f32 = 0.01;
/// Up to here, frames that are not shifted still hold the same sound.
const NEAR_S: f64 = 0.003;
/// A drum's first arrival overrules the whole take's correlation, which a room's reflections mislead, from here on.
const ROOM_S: f64 = 0.005;

#[derive(Clone, Debug)]
pub struct Comparison {
    /// The reference, and the track that is compared with it.
    pub tracks: [usize; 2],
    /// About how much later it is. None if the two have nothing in common.
    pub lag: Option<Delay>,
    /// How many hits of one drum gave that, if they did.
    pub hits: Option<usize>,
    pub unsteadiness: Option<Unsteadiness>,
    /// What keeps single sounds from being read.
    pub obstacle: Option<Reason>,
    /// Whether one of the two is a drum's own track.
    pub is_struck: bool,
    pub evidence: Option<Evidence>,
}

impl Comparison {
    /// The offset of the whole take, and about how far that may be out.
    pub fn arrival(&self) -> Option<(Offset, Delay)> {
        let delay = self.lag?;
        let spectrum = &self.evidence.as_ref()?.spectrum;
        let polarity = Polarity::of(spectrum.likeness(-delay.ms * spectrum.hz / 1000.0));
        Some((Offset { delay, polarity }, Offset::SAME_PLACE))
    }
}

struct Summing<'a> {
    tracks: [usize; 2],
    /// In samples, as it is and as the frames take it.
    lag: f64,
    frames_lag: isize,
    spectra: &'a Spectra,
    spectrum: CrossSpectrum,
    attacks: [Wave; 2],
    steepest: f32,
}

impl StretchListener for Summing<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        let [reference, track] = self.tracks.map(|track| stretch.track(track));
        for from in (MARGIN - FRAME / 2..MARGIN + STEP - FRAME / 2).step_by(FRAME / 2) {
            let [target, unmoved] = [reference, track].map(|samples| self.spectra.faded(&samples[from..]));
            let moved = (self.frames_lag != 0)
                .then(|| self.spectra.faded(&track[from.saturating_add_signed(self.frames_lag)..]));
            self.spectrum.add(&target, moved.as_ref().unwrap_or(&unmoved), &unmoved);
        }
        let (place, rise) = steepest_rise(&reference[MARGIN - FRAME / 4..MARGIN + STEP]);
        if rise > self.steepest {
            let at = (MARGIN - FRAME / 4 + place) as f64;
            let cut = |samples, late: f64| Wave::cut(samples, (at + late) as usize, late, self.spectrum.hz);
            self.attacks = [cut(reference, 0.0), cut(track, self.lag.round())];
            self.steepest = rise;
        }
    }
}

impl Survey {
    /// Roughly how late the second of each two tracks is, and whether it stays so.
    pub fn follow<R: Recording>(&self, recording: &mut R, pairs: &[[usize; 2]]) -> Result<Vec<Comparison>, R::Error> {
        let spectra = Spectra::new(STEP);
        let mut trackers: Vec<_> = pairs.iter().map(|&tracks| LagTracker::new(tracks, &spectra, self.hz)).collect();
        listen(recording, &mut trackers)?;
        Ok(pairs.iter().zip(&trackers).map(|(&tracks, tracker)| self.comparison(tracks, tracker)).collect())
    }

    fn comparison(&self, tracks: [usize; 2], tracker: &LagTracker) -> Comparison {
        let stats = tracks.map(|track| &self.stats[track]);
        // Tracks of one recorder share a faint hiss or whine, which has no lag at all.
        let is_of_the_wiring = |lag: &Delay| {
            lag.ms.abs() < WIRED.ms && self.relation(tracks).shared().is_some_and(|share| share < WIRED_SHARE)
        };
        let whole = tracker.lag().filter(|lag| !is_of_the_wiring(lag));
        let is_close = stats.iter().any(|own| own.crest_db() > STRUCK_CREST_DB);
        let has_several_drums = self.has_several_drums(tracks);
        // The correlation of a ringing drum with a distant microphone often peaks half a cycle from its attack.
        let overrules = |lag: Delay, whole: Delay| {
            let is_a_room = lag.ms.abs().min(whole.ms.abs()) > 1000.0 * ROOM_S;
            is_a_room || is_close && !has_several_drums && (whole.ms - lag.ms).abs() > STRUCK_CHANGE.ms
        };
        let drum = self.drum_lag(tracks).filter(|(lag, _)| whole.is_none_or(|whole| overrules(*lag, whole)));
        // Where the two agree, the correlation is the finer.
        let agrees = |whole: &Delay| drum.is_none_or(|(lag, _)| (whole.ms - lag.ms).abs() < Offset::SAME_PLACE.ms);
        let lag = whole.filter(agrees).or(drum.map(|(lag, _)| lag));
        let has_a_copy = tracks.iter().any(|&track| self.duplicates[track].is_some_and(|own| own.is_a_copy()));
        let obstacle = lag.filter(|_| !has_a_copy).and_then(|lag| obstacle(lag, stats));

        let least = match obstacle {
            Some(Reason::NoTreble) => DULL_CHANGE,
            _ if is_close => STRUCK_CHANGE,
            _ => Offset::SAME_PLACE,
        };
        // Drums that are struck in turn look like jumps, but never like a drift.
        let is_believed = |found: &Unsteadiness| matches!(found, Unsteadiness::Drift { .. }) || !has_several_drums;
        let (lag, unsteadiness) = match self.unsteady_drum(tracks) {
            Some((usual, found)) => (Some(usual), Some(found)),
            None => (lag, tracker.unsteadiness(least).filter(is_believed)),
        };
        let hits = drum.map(|(_, hits)| hits);
        Comparison { tracks, lag, hits, unsteadiness, obstacle, is_struck: is_close || hits.is_some(), evidence: None }
    }

    /// How much later the second track hears the drum whose attack is loudest in the two, and its hits.
    fn drum_lag(&self, [first, second]: [usize; 2]) -> Option<(Delay, usize)> {
        let is_clear = |sound: &&DrumMean| {
            let is_clear_in = |&track: &usize| sound.repeats_in(track) && sound.clarity(track) > SURE_CLARITY;
            sound.hits() > 3 && [first, second].iter().all(is_clear_in)
        };
        let loudness_db = |sound: &DrumMean| sound.heard[first].attack_db + sound.heard[second].attack_db;
        let sound = self.sounds.iter().filter(is_clear).max_by(|a, b| loudness_db(a).total_cmp(&loudness_db(b)))?;
        let lag = Delay { ms: 1000.0 * sound.lag_s(second, first)? };
        self.are_percussive([first, second]).then_some((lag, sound.hits()))
    }

    /// A short stretch of a beat shows no one lag, but one drum's hits in the two tracks do. Gives its usual lag too.
    pub fn unsteady_drum(&self, tracks: [usize; 2]) -> Option<(Delay, Unsteadiness)> {
        let triggers = self.sounds.iter().map(|sound| &sound.trigger);
        let [first, second] = tracks.map(|track| triggers.clone().filter(move |trigger| trigger.track == track));
        first.flat_map(|own| second.clone().map(move |other| own.sightings_of(other))).find_map(|sightings| {
            let found = Unsteadiness::of(&sightings, STRUCK_CHANGE)
                .filter(|found| !matches!(found, Unsteadiness::Wander { .. }))
                .or_else(|| Unsteadiness::drift_among(&sightings, STRUCK_CHANGE))?;
            Some((Delay { ms: 1000.0 * sightings[sightings.len() / 2].lag_s }, found))
        })
    }

    /// Measures the sum of each two tracks that have a lag within reach.
    pub fn weigh<R: Recording>(&self, recording: &mut R, comparisons: &mut [Comparison]) -> Result<(), R::Error> {
        let spectra = Spectra::new(FRAME);
        let summing = |comparison: &Comparison| {
            let lag = comparison.lag.filter(|lag| is_within_reach(*lag))?.ms * self.hz / 1000.0;
            let frames_lag = if lag.abs() > NEAR_S * self.hz { lag.round() } else { 0.0 };
            Some(Summing {
                tracks: comparison.tracks,
                lag,
                frames_lag: frames_lag as isize,
                spectra: &spectra,
                spectrum: CrossSpectrum::new(-frames_lag, self.hz),
                attacks: Default::default(),
                steepest: 0.0,
            })
        };
        let mut sums: Vec<Summing> = comparisons.iter().filter_map(summing).collect();
        listen(recording, &mut sums)?;
        for Summing { tracks, lag, spectrum, attacks, .. } in sums {
            if let Some(comparison) = comparisons.iter_mut().find(|own| own.tracks == tracks) {
                comparison.evidence = Some(Evidence {
                    spectrum: spectrum.levelled(),
                    attacks,
                    attack_shift: Delay { ms: -1000.0 * lag / self.hz },
                    target_shift: Offset::default(),
                });
            }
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
