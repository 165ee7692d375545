//! Sees a microphone move, as a step in the lags of the snare and the kick: those of their attacks, which are exact,
//! and those of their low waves, which every hit has.

use super::Request;
use super::list::DrumList;
use super::sounds::{HeardSound, Sounds};
use crate::drums::{Figure, HitLags, KICK, SNARE};
use crate::math::{median, scatter_between_neighbours};
use crate::units::Offset;

/// A step is looked for among this many of each drum's latest hits, against twice as many before them.
const LATEST_HITS: usize = 8;
/// The least scatter that is believed of the snare's lags and of the kick's: 0.7 and 0.25 cm.
const LEAST_SCATTER_MS: [f64; 2] = [0.02, 0.007];
/// A step is at least this many standard errors, of both drums together.
const DEVIATIONS: f64 = 4.5;
/// A drummer can shift the snare's lag by 4 cm, by where the stick lands, and hardly the kick's (1.5 cm).
/// A move that nobody asked for must be more.
const LEAST_KNOCK_MS: [f64; 2] = [0.12, 0.045];
const FEWEST_AFTER_A_KNOCK: usize = 4;
/// What a flipped channel counts as.
const FLIP_MS: f64 = 5.0;

/// One drum's change at some moment.
#[derive(Clone, Copy, Default)]
struct Step {
    size_ms: f64,
    /// The same in standard errors.
    deviations: f64,
    hits_after: usize,
}

/// One kind of lag of one drum, hit by hit.
struct Series {
    times_s: Vec<f64>,
    lags_ms: Vec<f64>,
    scatter_ms: f64,
}

impl Series {
    fn new(hits: &[HitLags], least_scatter_ms: f64, lag_of: fn(&HitLags) -> Option<Offset>) -> Self {
        let mut series = Self { times_s: Vec::new(), lags_ms: Vec::new(), scatter_ms: 0.0 };
        for hit in &hits[hits.len().saturating_sub(3 * LATEST_HITS)..] {
            if let Some(lag) = lag_of(hit) {
                series.times_s.push(hit.onset_s);
                series.lags_ms.push(lag.delay.ms + FLIP_MS * f64::from(lag.polarity as u8));
            }
        }
        series.scatter_ms = scatter_between_neighbours(&series.lags_ms).max(least_scatter_ms);
        series
    }

    fn parted_at(&self, time_s: f64) -> (&[f64], &[f64]) {
        self.lags_ms.split_at(self.times_s.partition_point(|&own_s| own_s < time_s))
    }

    fn step_at(&self, time_s: f64) -> Step {
        let (before, after) = self.parted_at(time_s);
        if before.is_empty() || after.len() < 2 {
            return Step { hits_after: after.len(), ..Step::default() };
        }
        let usual_ms = median(&mut before.to_vec());
        let mut changes: Vec<f64> = after.iter().map(|lag_ms| lag_ms - usual_ms).collect();
        // With no change among them, two strays that disagree come to nothing, and so does one.
        changes.extend((after.len() == 2).then_some(0.0));
        let size_ms = median(&mut changes).abs();
        // A median is a fifth less sure than a mean.
        let error_ms = 1.2 * self.scatter_ms * (1.0 / before.len() as f64 + 1.0 / after.len() as f64).sqrt();
        Step { size_ms, deviations: size_ms / error_ms, hits_after: after.len() }
    }

    /// How far the hits lie from their own side's median, if they are parted at `time_s`.
    fn misfit(&self, time_s: f64) -> f64 {
        let misfit = |side: &[f64]| {
            let usual_ms = median(&mut side.to_vec());
            side.iter().map(|lag_ms| (lag_ms - usual_ms).abs() / self.scatter_ms).sum::<f64>()
        };
        let (before, after) = self.parted_at(time_s);
        misfit(before) + misfit(after)
    }

    fn latest_times_s(&self) -> impl Iterator<Item = f64> {
        self.times_s.iter().rev().take(LATEST_HITS).copied()
    }
}

/// The time of the first hit after a move.
pub fn find(sounds: &Sounds, list: &DrumList, request: Request) -> Option<f64> {
    let drums = [SNARE, KICK].map(|drum| list.sounds[drum].map(|at| &sounds.all[at]));
    let kinds: [fn(&HitLags) -> Option<Offset>; 2] = [|hit| Some(hit.low_wave), |hit| hit.attack];
    let in_the_lags = kinds.into_iter().find_map(|lag_of| {
        let series = [SNARE, KICK]
            .map(|drum| Series::new(drums[drum].map_or(&[], HeardSound::lags), LEAST_SCATTER_MS[drum], lag_of));
        let moved_s = step_in(&series, request)?;
        // Another drum's ring can shift a low wave for a while, but not a first wave.
        let is_in_the_figure = |drum: usize| {
            let Some(sound) = drums[drum] else { return false };
            let after = sounds.figure_within(sound, moved_s..f64::INFINITY);
            let least_ms = if request == Request::PlayOn { 0.0 } else { LEAST_KNOCK_MS[drum] };
            after.is_some() && differ(sounds.figure_within(sound, f64::NEG_INFINITY..moved_s), after, least_ms)
        };
        (matches!(request, Request::Move { .. }) || [SNARE, KICK].into_iter().any(is_in_the_figure)).then_some(moved_s)
    });
    in_the_lags.or_else(|| [SNARE, KICK].into_iter().find_map(|drum| new_sound_of(drum, sounds, list, request)))
}

fn differ(before: Option<Figure>, after: Option<Figure>, least_ms: f64) -> bool {
    before.zip(after).is_some_and(|(old, new)| old.differs_from(&new) && !old.offset.is_within(new.offset, least_ms))
}

fn step_in(series: &[Series; 2], request: Request) -> Option<f64> {
    let is_a_move = |time_s: f64| {
        let steps = series.each_ref().map(|series| series.step_at(time_s));
        let [snare, kick] = steps;
        let is_a_knock =
            |drum: usize| steps[drum].hits_after >= FEWEST_AFTER_A_KNOCK && steps[drum].size_ms > LEAST_KNOCK_MS[drum];
        snare.deviations.hypot(kick.deviations) > DEVIATIONS
            && match request {
                Request::Move { least, since_s, .. } => {
                    time_s > since_s
                        && steps.iter().any(|step| step.size_ms > least.ms && step.deviations > DEVIATIONS / 2.0)
                }
                Request::PlayOn => true,
                // A swing shifts the kick alone, but no move shifts only the snare.
                Request::Nothing | Request::Drum { .. } => {
                    is_a_knock(KICK) || is_a_knock(SNARE) && kick.hits_after == 0
                }
            }
    };
    // Each drum's second, fourth and last hit from the end are enough to notice one.
    let mut probes =
        series.iter().flat_map(|own| [2, 4, LATEST_HITS].map(|age| own.latest_times_s().nth(age - 1))).flatten();
    probes.find(|&time_s| is_a_move(time_s))?;
    let misfit = |time_s: f64| series[0].misfit(time_s) + series[1].misfit(time_s);
    let times_s = series.iter().flat_map(Series::latest_times_s);
    times_s.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)).then(b.total_cmp(&a)))
}

/// A long move changes a drum's waves so much that its hits make a new sound, of the same timbre, somewhere else.
fn new_sound_of(drum: usize, sounds: &Sounds, list: &DrumList, request: Request) -> Option<f64> {
    let old = &sounds.all[list.sounds[drum]?];
    let (fewest, least_ms) = match request {
        Request::Move { least, .. } => (2, least.ms),
        _ => (2 * FEWEST_AFTER_A_KNOCK, LEAST_KNOCK_MS[SNARE]),
    };
    let is_its_heir = |new: &&HeardSound| {
        new.times_s[0] > old.latest_s()
            && new.times_s.len() >= fewest
            && list.nearest(new).is_some_and(|(nearest, closeness)| nearest == drum && closeness > 0.0)
            && differ(old.figure(), new.figure(), least_ms)
    };
    sounds.all.iter().find(is_its_heir).map(|new| new.times_s[0])
}
