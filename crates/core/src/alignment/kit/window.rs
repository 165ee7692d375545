//! Where a close microphone's attack may be put: near any of its target's arrivals, or between them.

use super::lags::{Lag, OVERHEADS_APART_S};

/// Two attacks are heard as one if they are within this.
pub const SLACK_S: f64 = 0.0005;
/// Two microphones' attacks differ in shape however well the hits agree, so only this share of the slack is used.
const USED_SHARE: f64 = 0.85;
/// The edge of the window costs this much likeness, and less by the square, so that between near equals the attacks meet.
const COST_AT_THE_EDGE: f32 = 0.1;
/// On another passage the strokes fall elsewhere on the head, which moves a window by up to this share of the slack,
const SHARE_BETWEEN_PASSAGES: f64 = 0.6;
/// and its arrivals are out by up to this many of their errors.
const ERRORS_BETWEEN_PASSAGES: f64 = 2.5;

/// All is in samples of the drum's mean.
#[derive(Clone, Copy, Debug)]
pub struct ArrivalWindow {
    pub first: f64,
    pub last: f64,
    /// Of the surest arrival.
    pub error: f64,
    slack: f64,
}

impl ArrivalWindow {
    /// The `lags` count from `origin`. None if even the surest of them could be out by the whole slack.
    ///
    /// Under a cymbal, one overhead may hide the first wave that the other shows. So each arrival has its own reach,
    /// which shrinks with its error.
    pub fn around(lags: &[Lag], origin: f64, hz: f64) -> Option<Self> {
        let slack = SLACK_S * hz;
        let reach = |own: &Lag| USED_SHARE * slack - own.doubt(hz) / 2.0;
        let surest = lags.iter().min_by(|a, b| a.doubt(hz).total_cmp(&b.doubt(hz)));
        let surest = surest.filter(|own| own.doubt(hz) < slack)?;
        let near = lags.iter().filter(|own| (own.samples - surest.samples).abs() < OVERHEADS_APART_S * hz);
        let first = near.clone().map(|own| own.samples - reach(own)).reduce(f64::min)?;
        let last = near.map(|own| own.samples + reach(own)).reduce(f64::max)?;
        Some(Self { first: origin + first, last: origin + last, error: surest.doubt(hz), slack })
    }

    pub fn middle(self) -> f64 {
        self.first.midpoint(self.last).round()
    }

    fn reach(self) -> f64 {
        (self.last - self.first) / 2.0
    }

    pub fn places(self) -> impl Iterator<Item = f64> {
        (self.first.ceil() as i32..=self.last as i32).map(f64::from)
    }

    pub fn cost(self, place: f64) -> f32 {
        COST_AT_THE_EDGE * ((place - self.middle()) / self.reach()).powi(2).min(1.0) as f32
    }

    /// Whether an alignment on another passage could have put an attack there.
    pub fn may_hold(self, place: f64) -> bool {
        let between_passages = SHARE_BETWEEN_PASSAGES * self.slack + ERRORS_BETWEEN_PASSAGES * self.error;
        (place - self.middle()).abs() < self.reach() + between_passages
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HZ: f64 = 48_000.0;

    /// Each arrival is a lag and its error.
    fn edges(arrivals: &[(f64, f64)]) -> Option<[f64; 2]> {
        let lags: Vec<Lag> = arrivals.iter().map(|&(samples, error)| Lag { samples, error: Some(error) }).collect();
        ArrivalWindow::around(&lags, 0.0, HZ).map(|window| [window.first.round(), window.last.round()])
    }

    #[test]
    fn a_rough_arrival_reaches_less_far_and_does_not_narrow_the_other_overhead_s_side() {
        assert_eq!(edges(&[(100.0, 1.0), (160.0, 1.0)]), Some([80.0, 180.0]));
        assert_eq!(edges(&[(100.0, 1.0), (160.0, 30.0)]), Some([80.0, 165.0]));
        assert_eq!(edges(&[(100.0, 30.0)]), None);
    }

    #[test]
    fn an_arrival_too_far_from_the_surest_to_be_an_overhead_s_is_left_out() {
        assert_eq!(edges(&[(100.0, 1.0), (300.0, 2.0)]), Some([80.0, 120.0]));
    }
}
