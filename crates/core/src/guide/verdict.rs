//! Whether two figures are centred, off, or not yet sure.

use super::{Doubt, Ending, Goal};
use crate::kit::{Figure, KICK, SNARE};
use crate::units::{Offset, Polarity};

/// How many standard errors a figure is allowed to be out by.
const CONFIDENCE: f64 = 2.0;
/// At the end, no figure can be beyond this many tolerances.
const WORST_TOLERANCES: f64 = 1.5;
/// Fewer hits are too few to blame the polarity or to reword advice,
pub const FEWEST_TELLING_HITS: usize = 4;
/// and fewer than these say too little of their own scatter to end on.
const FEWEST_FINAL_HITS: usize = 6;
/// After this many hits, a figure that is out is acted on, though it may be just within.
const PATIENT_HITS: usize = 8;
/// After this many, more would not make a figure sure.
const MOST_HITS: usize = 30;
/// A hand is out by this share of a move, so a smaller change of the figures is no reason to reword it.
const MATTERING_SHARE: f64 = 0.2;
/// No pair of overheads differs by more.
const LARGEST_OFFSET_CM: f64 = 80.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub snare: Figure,
    /// None if it cannot be read.
    pub kick: Option<Figure>,
}

impl Figures {
    /// A kick that is opposed to the snare may have been timed on the wrong half of its wave.
    pub fn usable_kick(&self) -> Option<Figure> {
        self.kick.filter(|kick| kick.offset.polarity == self.snare.offset.polarity)
    }

    /// Whether they are as they were, and nearer to that than to where a move would have put them.
    pub fn are_still(&self, before: &Self) -> bool {
        let pairs = || [Some((self.snare, before.snare)), self.kick.zip(before.kick)].into_iter().flatten();
        let change: f64 = pairs().map(|(now, then)| now.offset.less(then.offset).delay.ms.powi(2)).sum();
        let size: f64 = pairs().map(|(_, then)| then.offset.delay.ms.powi(2)).sum();
        let polarities =
            |figures: &Self| (figures.snare.offset.polarity, figures.kick.map(|kick| kick.offset.polarity));
        change < size / 16.0
            && polarities(self) == polarities(before)
            && (!self.differ_from(before) || change < size / 64.0)
    }

    /// Whether a figure has changed by more than its error, and by enough to matter to advice that rests on `before`.
    pub fn call_for_new_advice(&self, before: &Self, goal: &Goal) -> bool {
        let cm = |offset: Offset| offset.delay.cm(goal.speed).abs();
        let largest_cm = cm(before.snare.offset).max(before.kick.map_or(0.0, |kick| cm(kick.offset)));
        let least_cm = goal.tolerance_cm.max(MATTERING_SHARE * largest_cm);
        let has_changed = |(now, then): (Figure, Figure)| {
            now.hits >= FEWEST_TELLING_HITS && now.differs_from(&then) && cm(now.offset.less(then.offset)) > least_cm
        };
        self.kick.is_some() && before.kick.is_none()
            || [Some((self.snare, before.snare)), self.kick.zip(before.kick)].into_iter().flatten().any(has_changed)
    }

    pub fn fewest_hits(&self) -> usize {
        self.kick.map_or(self.snare.hits, |kick| kick.hits.min(self.snare.hits))
    }

    pub fn differ_from(&self, other: &Self) -> bool {
        self.snare.differs_from(&other.snare)
            || self.kick.zip(other.kick).is_some_and(|(own, other)| own.differs_from(&other))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Judgement {
    /// `drum` is the only one that needs more hits.
    Unsure {
        drum: Option<usize>,
        sureness: f32,
    },
    Inverted,
    Suspect(Doubt),
    /// It is clear if no chance could have put a figure so far out.
    Off {
        is_clear: bool,
    },
    Done(Ending),
}

/// Where the last visit should have left a drum, and the standard error of that.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    pub cm: f64,
    pub error_cm: f64,
}

/// One figure, with lengths in tolerances.
#[derive(Clone, Copy)]
struct FigureStanding {
    offset: f64,
    /// The offset and its doubt, from the figure and from any forecast that it bears out.
    likely: f64,
    doubt: f64,
    hits: usize,
}

impl FigureStanding {
    fn of(figure: Figure, forecast: Option<Forecast>, goal: &Goal) -> Self {
        let [cm, error_cm] = [figure.offset.delay, figure.uncertainty].map(|delay| delay.cm(goal.speed));
        let is_borne_out =
            |forecast: &Forecast| (cm - forecast.cm).abs() < CONFIDENCE * error_cm.hypot(forecast.error_cm);
        let (likely_cm, error_cm) = forecast.filter(is_borne_out).map_or((cm, error_cm), |forecast| {
            let share = forecast.error_cm.powi(2) / (forecast.error_cm.powi(2) + error_cm.powi(2));
            (share * cm + (1.0 - share) * forecast.cm, error_cm * share.sqrt())
        });
        let [offset, likely, error] = [cm, likely_cm, error_cm].map(|cm| cm.abs() / goal.tolerance_cm);
        Self { offset, likely, doubt: CONFIDENCE * error, hits: figure.hits }
    }

    fn is_centred(self) -> bool {
        self.offset <= 1.0 && self.likely + self.doubt <= WORST_TOLERANCES && self.hits >= FEWEST_FINAL_HITS
    }

    fn is_clearly_off(self) -> bool {
        self.offset.min(self.likely) - self.doubt > 1.0
    }

    /// It may be just within, but a move would surely better it.
    fn is_worth_a_move(self) -> bool {
        self.offset > 1.0 && self.sureness() >= 1.0
    }

    /// The share of the hits that it needs. Doubt falls with their square root.
    fn sureness(self) -> f64 {
        let share_of = |hits: usize| self.hits as f64 / hits as f64;
        let (room, fewest) = if self.offset > 1.0 {
            (if self.likely > 1.0 { self.likely } else { 0.0 }, PATIENT_HITS)
        } else {
            ((WORST_TOLERANCES - self.likely).max(0.0), FEWEST_FINAL_HITS)
        };
        (room / self.doubt).powi(2).min(share_of(fewest)).max(share_of(MOST_HITS))
    }
}

impl Judgement {
    /// `is_final` if there will be no more hits.
    pub fn of(figures: &Figures, forecasts: [Option<Forecast>; 2], goal: &Goal, is_final: bool) -> Self {
        let snare = FigureStanding::of(figures.snare, forecasts[SNARE], goal);
        let both = [Some(snare), figures.usable_kick().map(|kick| FigureStanding::of(kick, forecasts[KICK], goal))];
        let all = || both.into_iter().flatten();
        let is_opposed = figures.kick.is_some() && both[KICK].is_none();
        let hits = [Some(figures.snare), figures.kick].map(|figure| figure.map_or(usize::MAX, |figure| figure.hits));
        let is_inverted = figures.snare.offset.polarity == Polarity::Inverted;
        let needed_hits = if is_opposed {
            PATIENT_HITS
        } else if is_inverted {
            FEWEST_TELLING_HITS
        } else {
            2
        };
        let largest = goal.setup.bar_cm().unwrap_or(LARGEST_OFFSET_CM) / goal.tolerance_cm + 1.0;
        if !is_final && hits.iter().any(|&hits| hits < needed_hits) || hits[SNARE] < 2 {
            Self::unsure(hits.map(|hits| hits as f64 / needed_hits as f64))
        } else if is_inverted {
            if is_opposed { Self::Suspect(Doubt::Polarity(SNARE)) } else { Self::Inverted }
        } else if all().any(|drum| drum.offset - drum.doubt > largest) {
            Self::Suspect(Doubt::Offset)
        } else if all().any(FigureStanding::is_clearly_off) {
            Self::Off { is_clear: true }
        } else if !is_final && all().any(|drum| drum.sureness() < 1.0) && !all().any(FigureStanding::is_worth_a_move) {
            Self::unsure(both.map(|drum| drum.map_or(1.0, FigureStanding::sureness)))
        } else if all().any(|drum| drum.offset > 1.0) {
            Self::Off { is_clear: false }
        } else if is_opposed {
            Self::Suspect(Doubt::Polarity(KICK))
        } else if figures.kick.is_none() && !goal.is_snare_only {
            Self::Done(Ending::SnareAlone)
        } else {
            Self::Done(if all().all(FigureStanding::is_centred) {
                Ending::Centred
            } else {
                Ending::AsCloseAsMeasurable
            })
        }
    }

    fn unsure([snare, kick]: [f64; 2]) -> Self {
        let drum = ((snare < 1.0) != (kick < 1.0)).then_some(if snare < 1.0 { SNARE } else { KICK });
        Self::Unsure { drum, sureness: snare.min(kick).min(1.0) as f32 }
    }
}
