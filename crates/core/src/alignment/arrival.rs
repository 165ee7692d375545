//! When a sound first reaches a microphone, from the mean of its hits.

use super::portrait::slopes;
use crate::math::{peak, peak_index, power};
use std::ops::Range;

/// A drum is near where the next few milliseconds are loudest against the last dozen.
const AHEAD_S: f64 = 0.005;
const BEHIND_S: f64 = 0.012;
/// For that search, what is this far below the loudest moment counts as silence.
const FLOOR: f64 = 0.01;
const LEAST_RISE: f64 = 6.0;
/// A first wave is often a fifth as high as those after it. What is below this share of them is no wave.
const FAINTEST: f64 = 0.012;
/// A wave's height against the noise before it: enough to be timed, to show a weak first wave, and to need no other band.
const LEAST_CLARITY: f64 = 7.0;
pub const SURE_CLARITY: f64 = 18.0;
const FULL_CLARITY: f64 = 22.0;
/// A brighter band that finds an arrival farther than this from a duller one's has found a cymbal.
const SAME_WAVE_S: f64 = 0.0025;
const AGREEING_S: f64 = 0.0004;
/// Each band's top, and whether it is of the slopes, which rids it of another drum's ring. The dullest comes
/// first, since a cymbal is often struck just before a drum.
const BANDS: [(f64, bool); 3] = [(900.0, false), (900.0, true), (3000.0, true)];

struct Band {
    wave: Vec<f32>,
    /// The energy before each place.
    energies: Vec<f64>,
    /// How late its filter makes an attack.
    lateness: f64,
}

impl Band {
    fn of(mean: &[f32], (top_hz, is_of_slopes): (f64, bool), hz: f64) -> Self {
        let mut wave = if is_of_slopes { slopes(mean) } else { mean.to_vec() };
        let follows = 1.0 - (-std::f64::consts::TAU * top_hz / hz).exp();
        let (mut levels, mut energies, mut sum) = ([f64::from(wave[0]); 2], vec![0.0; wave.len() + 1], 0.0);
        for (sample, energy) in wave.iter_mut().zip(&mut energies[1..]) {
            levels[0] = (1.0 - follows) * levels[0] + (follows * f64::from(*sample) + 1e-30);
            levels[1] = (1.0 - follows) * levels[1] + follows * levels[0];
            sum += levels[1].powi(2);
            (*sample, *energy) = (levels[1] as f32, sum);
        }
        Self { wave, energies, lateness: if is_of_slopes { 0.5 } else { 1.5 } * (1.0 / follows - 1.0) }
    }

    fn power(&self, span: Range<usize>) -> f64 {
        (self.energies[span.end] - self.energies[span.start]) / span.len() as f64
    }

    fn arrival(&self, span: Range<usize>, earliest: usize, hz: f64) -> Option<Arrival> {
        let [ahead, behind] = [AHEAD_S, BEHIND_S].map(|seconds| (seconds * hz) as usize);
        let loudest =
            (0..self.wave.len() - ahead).step_by(ahead / 8).map(|at| self.power(at..at + ahead)).fold(1e-40, f64::max);
        let rise = |at: usize| self.power(at..at + ahead) / (self.power(at - behind..at) + FLOOR * loudest);
        let near = least_by(span, |at| -rise(at)).filter(|&at| rise(at) > LEAST_RISE)?;
        let height = peak(&self.wave[near..near + ahead]);
        let end = near + 2 + self.wave[near..].iter().position(|sample| sample.abs() > 0.7 * height)?;
        // Akaike's criterion: the place that parts it best into a quiet stretch and a loud one.
        let (from, faintest) = (near - behind, (FAINTEST * f64::from(height)).powi(2));
        let cost = |at: usize| [from..at, at..end].map(|part| part.len() as f64 * (self.power(part) + faintest).ln());
        let cost = |at: usize| cost(at).iter().sum::<f64>();
        let start = least_by(earliest.max(from + behind / 4)..end - 1, cost)?;
        let noise = self.power(start.saturating_sub(behind)..start).sqrt().max(1e-20);
        Some(Arrival { place: start as f64 - self.lateness, clarity: f64::from(height) / noise })
    }
}

fn least_by(span: Range<usize>, cost: impl Fn(usize) -> f64) -> Option<usize> {
    span.map(|at| (cost(at), at)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at)
}

#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub place: f64,
    /// The wave's height against the noise before it.
    pub clarity: f64,
}

/// Where a wave starts in each band.
pub struct Starts([Option<Arrival>; BANDS.len()]);

impl Starts {
    /// None if `mean` has none from `earliest` on. The first of `spans` that has one counts.
    pub fn of(mean: &[f32], spans: [Range<usize>; 2], earliest: usize, hz: f64) -> Option<Self> {
        let bands = BANDS.map(|band| Band::of(mean, band, hz));
        spans.into_iter().find_map(|span| Self::within(&bands, span, earliest, hz))
    }

    fn within(bands: &[Band], span: Range<usize>, earliest: usize, hz: f64) -> Option<Self> {
        let (mut starts, mut first) = ([None; BANDS.len()], None);
        for (start, band) in starts.iter_mut().zip(bands) {
            let is_the_drum_s = |own: &Arrival| {
                own.clarity > LEAST_CLARITY
                    && first.is_none_or(|first: Arrival| (own.place - first.place).abs() < SAME_WAVE_S * hz)
            };
            *start = band.arrival(span.clone(), earliest, hz).filter(is_the_drum_s);
            first = first.or(*start);
        }
        first.map(|_| Self(starts))
    }

    /// The band that times it best: the brightest that is fully clear, or else the clearest.
    fn best(&self) -> (usize, Arrival) {
        let found = self.0.iter().enumerate().filter_map(|(band, start)| Some((band, (*start)?)));
        let worth = |own: &(usize, Arrival)| own.1.clarity.min(FULL_CLARITY);
        found.max_by(|a, b| worth(a).total_cmp(&worth(b))).expect("a band has a start")
    }

    /// The mean of the bands that agree with the best. Each starts at another part of an attack, so it is first
    /// moved by what it makes of the clock's.
    pub fn arrival(&self, clock: Option<&Self>, hz: f64) -> Arrival {
        let place_by = |band: usize| {
            let lateness = clock.and_then(|clock| Some(clock.0[band]?.place - clock.best().1.place));
            Some(self.0[band]?.place - lateness.unwrap_or(0.0))
        };
        let (band, best) = self.best();
        let place = place_by(band).unwrap_or(best.place);
        let agreeing: Vec<f64> =
            (0..BANDS.len()).filter_map(place_by).filter(|own| (own - place).abs() < AGREEING_S * hz).collect();
        Arrival { place: agreeing.iter().sum::<f64>() / agreeing.len() as f64, ..best }
    }
}

/// The place of the one clear peak in the correlation of the stick's click with a track, if it has one.
pub fn of_a_click(curve: &[f32], hz: f64) -> Option<usize> {
    const CLEAR_DEVIATIONS: f32 = 5.5;
    const LEAD: f32 = 1.25;
    const OWN_S: f64 = 0.0003;
    let (at, own) = (peak_index(curve), (OWN_S * hz) as usize);
    let rival = peak(&curve[..at.saturating_sub(own)]).max(peak(curve.get(at + own..).unwrap_or_default()));
    (curve[at].abs() > (CLEAR_DEVIATIONS * power(curve).sqrt()).max(LEAD * rival)).then_some(at)
}
