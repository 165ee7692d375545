//! Each drum as every track hears it: the mean of its hits by one trigger. What else is played averages away.

use super::REACH_S;
use super::recording::{Listener, MARGIN, STEP, Stretch};
use super::track_stats::treble;
use super::triggers::Trigger;
use crate::analysis::plateau;
use crate::drums::{Arrival, ArrivalFinder, MidRate};
use crate::math::{correlate, energy, median, peak, peak_index, power};
use crate::units::{SampleRate, db_from_power};
use std::ops::Range;

/// A mean has room for a wave that starts anywhere within reach, for this much before it and its body after.
const QUIET_S: f64 = 0.02;
pub const BODY_S: f64 = 0.1;
const NEAR_S: f64 = 0.02;
/// A drum that stands this many times over the noise before it shows even a weak first wave.
pub const SURE_CLARITY: f32 = 18.0;
const LEVEL_S: f64 = 0.03;
/// The stick's click is all of a cymbal that two microphones hear alike. It lies within this of a hit's anchor,
const CLICK_S: f64 = 0.0034;
/// and is looked for this long before and after it in each other track.
const CLICK_LAGS_S: Range<f64> = -0.006..0.012;

pub struct DrumMean {
    pub trigger: Trigger,
    hz: f64,
    mid_rate: MidRate,
    /// A cymbal's hits have no mean, so each is the correlation of the trigger's clicks with the track.
    pub means: Vec<Vec<f32>>,
    /// Places in the means.
    pub arrivals: Vec<Option<f64>>,
    pub clarities: Vec<f32>,
    pub levels_db: Vec<f32>,
}

impl DrumMean {
    pub fn new(trigger: Trigger, tracks: usize, rate: SampleRate) -> Self {
        Self {
            trigger,
            hz: rate.base_hz(),
            mid_rate: MidRate::new(rate),
            means: vec![vec![0.0; Self::width(rate.base_hz())]; tracks],
            arrivals: Vec::new(),
            clarities: Vec::new(),
            levels_db: Vec::new(),
        }
    }

    pub fn width(hz: f64) -> usize {
        ((2.0 * REACH_S + QUIET_S + BODY_S) * hz) as usize
    }

    /// The place in the means that is so long after the trigger's anchor.
    fn place(&self, seconds: f64) -> usize {
        ((REACH_S + QUIET_S + seconds) * self.hz) as usize
    }

    fn click_lags(&self) -> Range<usize> {
        self.place(CLICK_LAGS_S.start)..self.place(CLICK_LAGS_S.end)
    }

    /// The one clear peak in the correlation of the stick's click with a track, if it has one.
    fn arrival_of_a_click(&self, mean: &[f32]) -> Option<Arrival> {
        const CLEAR_DEVIATIONS: f32 = 5.5;
        const LEAD: f32 = 1.25;
        const OWN_S: f64 = 0.0003;
        let curve = &mean[self.click_lags()];
        let at = peak_index(curve);
        let own = (OWN_S * self.hz) as usize;
        let rival = peak(&curve[..at.saturating_sub(own)]).max(peak(curve.get(at + own..).unwrap_or_default()));
        let is_clear = curve[at].abs() > (CLEAR_DEVIATIONS * power(curve).sqrt()).max(LEAD * rival);
        is_clear.then_some(Arrival { place: (self.click_lags().start + at) as f64, clarity: f32::INFINITY })
    }

    /// In a fill the next stroke is within reach too, so a near arrival is believed first.
    fn arrival_of_a_drum(&self, mean: &[f32]) -> Option<Arrival> {
        let finder = ArrivalFinder::new(mean, self.mid_rate);
        let within = |reach_s: f64| finder.within(self.place(-reach_s)..self.place(reach_s));
        [NEAR_S, REACH_S].into_iter().find_map(within)
    }

    /// Once every hit has been heard.
    pub fn time(&mut self) {
        let arrival = if self.trigger.strokes.is_cymbal { Self::arrival_of_a_click } else { Self::arrival_of_a_drum };
        let arrivals: Vec<Option<Arrival>> = self.means.iter().map(|mean| arrival(self, mean)).collect();
        self.arrivals = arrivals.iter().map(|own| own.map(|own| own.place)).collect();
        self.clarities = arrivals.iter().map(|own| own.map_or(0.0, |own| own.clarity)).collect();
        let level_db = |(mean, arrival): (&Vec<f32>, &Option<f64>)| {
            let from = arrival.map_or(self.place(0.0), |arrival| arrival as usize);
            db_from_power(energy(&mean[from..][..(LEVEL_S * self.hz) as usize]) / self.hits().pow(2) as f32)
        };
        self.levels_db = self.means.iter().zip(&self.arrivals).map(level_db).collect();
    }

    pub fn hits(&self) -> usize {
        self.trigger.strokes.times_s.len()
    }

    /// How much later `track` hears it than `other`.
    pub fn lag_s(&self, track: usize, other: usize) -> Option<f64> {
        Some((self.arrivals[track]? - self.arrivals[other]?) / self.hz)
    }

    /// Whether the last third of its body is weaker than the first, as a drum's is and a crash's is not.
    pub fn dies_away(&self, track: usize) -> bool {
        let mean = &self.means[track][self.arrivals[track].unwrap_or(0.0) as usize..];
        let body = &mean[..mean.len().min((BODY_S * self.hz) as usize)];
        let third = body.len() / 3;
        db_from_power(energy(&body[..third]) / energy(&body[2 * third..])) > 1.0
    }

    /// Against the middle one of `tracks`, so that how hard the drum was struck drops out.
    pub fn share_db(&self, track: usize, tracks: &[usize]) -> f64 {
        let mut others: Vec<f64> =
            tracks.iter().filter(|&&other| other != track).map(|&other| f64::from(self.levels_db[other])).collect();
        f64::from(self.levels_db[track]) - median(&mut others)
    }
}

impl Listener for DrumMean {
    fn hear(&mut self, stretch: &Stretch) {
        let (lead, lags, half) = (self.place(0.0), self.click_lags(), (CLICK_S * self.hz) as usize);
        let anchors = self.trigger.strokes.times_s.iter().map(|time_s| (time_s * self.hz).round() as usize);
        for anchor in anchors.filter(|anchor| (stretch.start..stretch.start + STEP).contains(anchor)) {
            let from = MARGIN + anchor - stretch.start - lead;
            let means = self.means.iter_mut().enumerate().map(|(track, mean)| (mean, &stretch.track(track)[from..]));
            if !self.trigger.strokes.is_cymbal {
                means.for_each(|(mean, samples)| mean.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample));
                continue;
            }
            let mut click = plateau(half / 2, half, half / 2);
            let own = treble(&stretch.track(self.trigger.track)[from + lead - half..], click.len());
            click.iter_mut().zip(own).for_each(|(gain, sample)| *gain *= sample);
            for (mean, samples) in means {
                let (heard, mut curve) =
                    (treble(&samples[lags.start - half..], lags.len() + click.len()), vec![0.0; lags.len()]);
                correlate(&click, &heard, &mut curve);
                // Each hit has one vote, however hard it was.
                let weight = 1.0 / (energy(&click).sqrt() * energy(&heard).sqrt()).max(1e-20);
                mean[lags.clone()].iter_mut().zip(curve).for_each(|(sum, point)| *sum += weight * point);
            }
        }
    }
}
