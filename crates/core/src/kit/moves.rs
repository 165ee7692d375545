//! Sees a microphone move, as a step in the lags of the snare and the kick: those of their attacks, which are exact,
//! and those of their low waves, which every hit has. A fill or a cymbal can shift a few hits in a row, so a step
//! counts only once it has lasted, and nearly every hit since has kept to it.

use super::GuideRequest;
use super::list::DrumList;
use super::sounds::{HeardSound, Sounds};
use crate::drums::{Figure, HitLags, KICK, SNARE};
use crate::math::{median, scatter_between_neighbours};
use crate::units::Offset;

/// A step is looked for among this many of each drum's latest hits, against twice as many before them.
const LATEST_HITS: usize = 12;
/// It has this many hits on each side, and has lasted this long. One that nobody asked for needs twice as much.
const FEWEST_HITS: usize = 3;
const SHORTEST_S: f64 = 1.5;
/// The least scatter that is believed of the snare's lags and of the kick's: 0.7 and 0.25 cm.
const LEAST_SCATTER_MS: [f64; 2] = [0.02, 0.007];
/// A step is at least this many standard errors, of both drums together.
const DEVIATIONS: f64 = 4.0;
/// A drummer can shift the snare's lag by 4 cm, by where the stick lands, and hardly the kick's (1.5 cm).
/// A move that nobody asked for must be more.
const LEAST_KNOCK_MS: [f64; 2] = [0.12, 0.045];
/// What a flipped channel counts as.
const FLIP_MS: f64 = 5.0;

/// What a change must come to before it is taken for a move.
struct Threshold {
    hits: usize,
    lasted_s: f64,
    /// For the snare and for the kick.
    sizes_ms: [f64; 2],
    /// No move began before this.
    earliest_s: f64,
}

impl Threshold {
    fn under(request: GuideRequest) -> Self {
        let expected = Self { hits: FEWEST_HITS, lasted_s: SHORTEST_S, sizes_ms: [0.0; 2], earliest_s: f64::MIN };
        match request {
            GuideRequest::Move { least, since_s, .. } => {
                Self { sizes_ms: [least.ms; 2], earliest_s: since_s, ..expected }
            }
            GuideRequest::PlayOn => expected,
            GuideRequest::Nothing | GuideRequest::Drum { .. } => {
                Self { hits: 2 * FEWEST_HITS, lasted_s: 2.0 * SHORTEST_S, sizes_ms: LEAST_KNOCK_MS, ..expected }
            }
        }
    }
}

/// One drum's change at some moment.
#[derive(Clone, Copy, Default)]
struct LagStep {
    /// Three quarters of the hits since have changed by at least this much, and the same way.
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

    /// Whether enough hits have come since `time_s`, and over long enough.
    fn has_lasted(&self, time_s: f64, threshold: &Threshold) -> bool {
        let since_s = &self.times_s[self.parted_at(time_s).0.len()..];
        since_s.len() >= threshold.hits && since_s[since_s.len() - 1] - since_s[0] > threshold.lasted_s
    }

    fn step_at(&self, time_s: f64) -> LagStep {
        let (before, after) = self.parted_at(time_s);
        if before.len().min(after.len()) < FEWEST_HITS {
            return LagStep { hits_after: after.len(), ..LagStep::default() };
        }
        let usual_ms = median(&mut before.to_vec());
        let mut changes: Vec<f64> = after.iter().map(|lag_ms| lag_ms - usual_ms).collect();
        let strays = after.len() / 4;
        let [least_ms, most_ms] =
            [strays, after.len() - 1 - strays].map(|rank| *changes.select_nth_unstable_by(rank, f64::total_cmp).1);
        let size_ms = least_ms.max(-most_ms).max(0.0);
        let error_ms = self.scatter_ms * (1.0 / before.len() as f64 + 1.0 / after.len() as f64).sqrt();
        LagStep { size_ms, deviations: size_ms / error_ms, hits_after: after.len() }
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
pub fn find(sounds: &Sounds, list: &DrumList, request: GuideRequest) -> Option<f64> {
    let threshold = Threshold::under(request);
    let drums = [SNARE, KICK].map(|drum| list.sounds[drum].map(|at| &sounds.all[at]));
    let kinds: [fn(&HitLags) -> Option<Offset>; 2] = [|hit| Some(hit.low_wave), |hit| hit.attack];
    let in_the_lags = kinds.into_iter().find_map(|lag_of| {
        let series = [SNARE, KICK]
            .map(|drum| Series::new(drums[drum].map_or(&[], HeardSound::lags), LEAST_SCATTER_MS[drum], lag_of));
        let moved_s = step_in(&series, &threshold)?;
        // Another drum's ring can shift a low wave for a while, but not a first wave.
        let is_in_the_figure = |drum: usize| {
            let [before, after] =
                [f64::MIN..moved_s, moved_s..f64::MAX].map(|span_s| sounds.figure_within(drums[drum]?, span_s));
            Some(differ(before?, after?, threshold.sizes_ms[drum]))
        };
        let verdicts = [SNARE, KICK].map(is_in_the_figure);
        // Under cymbals a figure is slow to come, so a move that was asked for is believed once it has outlasted a fill.
        let has_outlasted_a_fill = series.iter().any(|own| own.parted_at(moved_s).1.len() >= 2 * FEWEST_HITS);
        let is_taken_on_trust =
            matches!(request, GuideRequest::Move { .. }) && verdicts.contains(&None) && has_outlasted_a_fill;
        (verdicts.contains(&Some(true)) || is_taken_on_trust).then_some(moved_s)
    });
    in_the_lags.or_else(|| [SNARE, KICK].into_iter().find_map(|drum| new_sound_of(drum, sounds, list, &threshold)))
}

fn differ(before: Figure, after: Figure, least_ms: f64) -> bool {
    before.differs_from(&after) && !before.offset.is_within(after.offset, least_ms)
}

fn step_in(series: &[Series; 2], threshold: &Threshold) -> Option<f64> {
    let is_a_move = |time_s: f64| {
        let has_lasted = series.each_ref().map(|series| series.has_lasted(time_s, threshold));
        if !has_lasted.contains(&true) {
            return false;
        }
        let steps = series.each_ref().map(|series| series.step_at(time_s));
        let has_moved = |drum: usize| {
            let LagStep { size_ms, deviations, .. } = steps[drum];
            has_lasted[drum] && size_ms > threshold.sizes_ms[drum] && deviations > DEVIATIONS / 2.0
        };
        // A swing shifts the kick alone, but no knock shifts only the snare.
        let is_only_the_stick = threshold.hits > FEWEST_HITS && steps[KICK].hits_after > 0;
        steps[SNARE].deviations.hypot(steps[KICK].deviations) > DEVIATIONS
            && (has_moved(KICK) || has_moved(SNARE) && !is_only_the_stick)
    };
    let times_s = || series.iter().flat_map(Series::latest_times_s).filter(|&time_s| time_s > threshold.earliest_s);
    times_s().find(|&time_s| is_a_move(time_s))?;
    let misfit = |time_s: f64| series[SNARE].misfit(time_s) + series[KICK].misfit(time_s);
    times_s().min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)).then(b.total_cmp(&a)))
}

/// A long move changes a drum's waves so much that its hits make a new sound, of the same timbre, somewhere else.
fn new_sound_of(drum: usize, sounds: &Sounds, list: &DrumList, threshold: &Threshold) -> Option<f64> {
    let old = &sounds.all[list.sounds[drum]?];
    // So long a move changes the kick too.
    let ended_s = list.sounds[KICK].map_or(f64::MIN, |kick| sounds.all[kick].latest_s()).max(old.latest_s());
    let is_its_heir = |new: &&HeardSound| {
        new.times_s[0] > ended_s.max(threshold.earliest_s)
            && new.times_s.len() >= threshold.hits
            && new.latest_s() - new.times_s[0] > threshold.lasted_s
            && list.nearest(new).is_some_and(|(nearest, closeness)| nearest == drum && closeness > 0.0)
            && old.figure().zip(new.figure()).is_some_and(|(old, new)| differ(old, new, threshold.sizes_ms[drum]))
    };
    sounds.all.iter().find(is_its_heir).map(|new| new.times_s[0])
}
