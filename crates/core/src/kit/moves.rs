//! Sees a microphone move in the snare's and the kick's lags: those of their attacks, which are exact,
//! and those of their low waves, which every hit has.

use super::figure;
use super::hit::Hit;
use super::tape::Clock;
use crate::math::{median, scatter_between_neighbours};
use crate::units::{Delay, Offset};

/// A step is looked for among this many of each drum's latest hits.
const LATEST_HITS: usize = 8;
const EARLIER_HITS: usize = 16;
/// The least scatter that is believed of the snare's lags and of the kick's: 0.7 and 0.25 cm.
const LEAST_SCATTER_MS: [f64; 2] = [0.02, 0.007];
/// A step that is looked for must be this many standard errors, of both drums together.
const DEVIATIONS: f64 = 4.5;
/// What a flipped channel counts as.
const FLIP_MS: f64 = 5.0;

/// How readily a change is taken for a move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Watch {
    /// Nobody should be at the stands, and a drummer's touch can shift a lag for a while.
    #[default]
    Steady,
    /// A move was asked for at `since_s`, which changes an offset by more than `least`.
    /// A pause in the playing is taken for it too.
    Expecting { least: Delay, since_s: f64 },
    /// A move may still be going on.
    Settling,
}

/// One drum's change at some moment.
#[derive(Clone, Copy, Default)]
struct Step {
    ms: f64,
    /// The same in standard errors.
    deviations: f64,
    hits_after: usize,
}

struct Series {
    times_s: Vec<f64>,
    lags_ms: Vec<f64>,
    scatter_ms: f64,
}

impl Series {
    fn new(hits: &[Hit], least_scatter_ms: f64, lag: impl Fn(&Hit) -> Option<Offset>) -> Self {
        let hits = &hits[hits.len().saturating_sub(LATEST_HITS + EARLIER_HITS)..];
        let point =
            |hit: &Hit| lag(hit).map(|lag| (hit.time_s, lag.delay.ms + FLIP_MS * f64::from(lag.polarity as u8)));
        let (times_s, lags_ms): (Vec<f64>, Vec<f64>) = hits.iter().filter_map(point).unzip();
        let scatter_ms = scatter_between_neighbours(&lags_ms).max(least_scatter_ms);
        Self { times_s, lags_ms, scatter_ms }
    }

    fn step_at(&self, time_s: f64) -> Step {
        let (before, after) = self.lags_ms.split_at(self.times_s.partition_point(|&own_s| own_s < time_s));
        if before.is_empty() || after.len() < 2 {
            return Step { hits_after: after.len(), ..Step::default() };
        }
        let usual_ms = median(&mut before.to_vec());
        let mut changes: Vec<f64> = after.iter().map(|lag_ms| lag_ms - usual_ms).collect();
        // With no change among them, two strays that disagree come to nothing, and so does one.
        changes.extend((after.len() == 2).then_some(0.0));
        let ms = median(&mut changes);
        let error_ms = 1.2 * self.scatter_ms * (1.0 / before.len() as f64 + 1.0 / after.len() as f64).sqrt();
        Step { ms, deviations: ms / error_ms, hits_after: after.len() }
    }

    /// How far the hits lie from their own side's median, if they are parted at `time_s`.
    fn misfit(&self, time_s: f64) -> f64 {
        let (before, after) = self.lags_ms.split_at(self.times_s.partition_point(|&own_s| own_s < time_s));
        let misfit = |side: &[f64]| {
            let usual_ms = median(&mut side.to_vec());
            side.iter().map(|lag_ms| (lag_ms - usual_ms).abs() / self.scatter_ms).sum::<f64>()
        };
        misfit(before) + misfit(after)
    }
}

/// The time of the first hit after a move. `drums` are the snare's and the kick's hits since the last one.
pub fn find(drums: [&[Hit]; 2], watch: Watch, clock: Clock) -> Option<f64> {
    let low_wave = |hit: &Hit| Some(Offset { delay: clock.delay(hit.lag), polarity: hit.polarity });
    let lags = [&low_wave as &dyn Fn(&Hit) -> Option<Offset>, &|hit| hit.attack];
    lags.into_iter().find_map(|lag| {
        let moved_s = find_step([0, 1].map(|drum| Series::new(drums[drum], LEAST_SCATTER_MS[drum], lag)), watch)?;
        let is_expected = matches!(watch, Watch::Expecting { .. });
        (is_expected || drums.iter().any(|hits| figures_differ(hits, moved_s, clock))).then_some(moved_s)
    })
}

fn find_step(series: [Series; 2], watch: Watch) -> Option<f64> {
    let latest = |count: usize| series.iter().flat_map(move |series| series.times_s.iter().rev().take(count).copied());
    let is_a_move = |time_s: f64| {
        let [snare, kick] = series.each_ref().map(|series| series.step_at(time_s));
        let is_clear = |step: Step, deviations: f64, ms: f64| {
            step.hits_after >= 3 && step.deviations.abs() > deviations && step.ms.abs() > ms
        };
        match watch {
            Watch::Expecting { least, since_s } => {
                time_s > since_s
                    && snare.ms.abs().max(kick.ms.abs()) > least.ms
                    && snare.deviations.hypot(kick.deviations) > DEVIATIONS
            }
            Watch::Settling => snare.deviations.hypot(kick.deviations) > DEVIATIONS,
            // A knock shifts both drums alike. A swing leaves the snare, whose lag also changes with the stroke.
            Watch::Steady => {
                is_clear(snare, 3.5, 0.045) && is_clear(kick, 3.5, 0.045) && snare.ms * kick.ms > 0.0
                    || is_clear(kick, 8.0, 0.09)
                    || is_clear(snare, 8.0, 0.12) && kick.hits_after == 0
            }
        }
    };
    // Each drum's second, third, fifth and eighth hit from the end are enough to notice one.
    let mut probes = series.iter().flat_map(|series| {
        [2, 3, 5, LATEST_HITS].into_iter().filter_map(|age| series.times_s.iter().nth_back(age - 1))
    });
    probes.find(|&&time_s| is_a_move(time_s))?;
    let misfit = |time_s: f64| series[0].misfit(time_s) + series[1].misfit(time_s);
    latest(LATEST_HITS).min_by(|&a, &b| misfit(a).total_cmp(&misfit(b)).then(b.total_cmp(&a)))
}

/// Another drum's ring can shift a low wave for a while, but not an attack.
fn figures_differ(hits: &[Hit], moved_s: f64, clock: Clock) -> bool {
    let usual_ms = figure::usual_scatter_ms(hits);
    let (before, after) = hits.split_at(hits.partition_point(|hit| hit.time_s < moved_s));
    let Some(after) = figure::pool(after, usual_ms, clock).figure.filter(|figure| figure.hits > 1) else {
        return false;
    };
    figure::pool(before, usual_ms, clock).figure.is_some_and(|before| before.differs_from(&after))
}
