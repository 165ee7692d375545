//! Each drum as every track hears it: the mean of its hits by one trigger. What else is played averages away.

use super::REACH_S;
use super::recording::{Listener, MARGIN, STEP, Stretch};
use super::track_stats::{slopes, treble};
use super::triggers::Trigger;
use crate::analysis::plateau;
use crate::drums::{Arrival, Starts};
use crate::math::{correlate, energy, median, peak, peak_index, power};
use crate::units::{SampleRate, db_from_power};
use std::ops::Range;

/// A mean has room for a wave that starts anywhere within reach, for this much before it and its body after.
const QUIET_S: f64 = 0.02;
pub const BODY_S: f64 = 0.1;
const NEAR_S: f64 = 0.02;
/// In the trigger's own track, what comes longer before the anchor is another drum's ring.
const RISE_S: f64 = 0.0035;
/// A drum that stands this many times over the noise before it shows even a weak first wave.
pub const SURE_CLARITY: f32 = 18.0;
const LEVEL_S: f64 = 0.03;
/// Where the ring before a stroke and the stroke itself are measured. It counts half if the first is this share of the
/// second.
const BEFORE_S: Range<f64> = -0.015..-0.001;
const AFTER_S: Range<f64> = 0.0..LEVEL_S;
const CLEAN_SHARE: f32 = 0.01;
/// The stick's click is all of a cymbal that two microphones hear alike. It lies within this of a hit's anchor,
const CLICK_S: f64 = 0.0034;
/// and is looked for this long before and after it in each other track.
const CLICK_LAGS_S: Range<f64> = -0.006..0.012;

pub struct DrumMean {
    pub trigger: Trigger,
    hz: f64,
    /// A cymbal's hits have no mean, so each is the correlation of the trigger's clicks with the track.
    pub means: Vec<Vec<f32>>,
    /// Places in the means.
    pub arrivals: Vec<Option<f64>>,
    pub clarities: Vec<f32>,
    pub levels_db: Vec<f32>,
    /// The same of the slopes. A snare's microphone can have more of the kick's ring than of the snare's.
    pub attacks_db: Vec<f32>,
    /// Of all the hits so far.
    weight: f32,
}

impl DrumMean {
    pub fn new(trigger: Trigger, tracks: usize, rate: SampleRate) -> Self {
        Self {
            trigger,
            hz: rate.base_hz(),
            means: vec![vec![0.0; Self::width(rate.base_hz())]; tracks],
            arrivals: Vec::new(),
            clarities: Vec::new(),
            levels_db: Vec::new(),
            attacks_db: Vec::new(),
            weight: 0.0,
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
    fn arrivals_of_a_drum(&self) -> Vec<Option<Arrival>> {
        let spans = [NEAR_S, REACH_S].map(|reach_s| self.place(-reach_s)..self.place(reach_s));
        let starts_in = |(track, mean): (usize, &Vec<f32>)| {
            let earliest = if track == self.trigger.track { self.place(-RISE_S) } else { 0 };
            Starts::of(mean, &spans, earliest, self.hz)
        };
        let starts: Vec<Option<Starts>> = self.means.iter().enumerate().map(starts_in).collect();
        starts.iter().map(|own| Some(own.as_ref()?.arrival(starts[self.trigger.track].as_ref()))).collect()
    }

    /// Once every hit has been heard.
    pub fn time(&mut self) {
        for sample in self.means.iter_mut().flatten() {
            *sample /= self.weight.max(f32::MIN_POSITIVE);
        }
        let arrivals = if self.trigger.strokes.is_cymbal {
            self.means.iter().map(|mean| self.arrival_of_a_click(mean)).collect()
        } else {
            self.arrivals_of_a_drum()
        };
        self.arrivals = arrivals.iter().map(|own| own.map(|own| own.place)).collect();
        self.clarities = arrivals.iter().map(|own| own.map_or(0.0, |own| own.clarity)).collect();
        let first_waves: Vec<&[f32]> = (self.means.iter().zip(&self.arrivals))
            .map(|(mean, arrival)| &mean[arrival.map_or(self.place(0.0), |place| place as usize)..])
            .map(|from_there| &from_there[..(LEVEL_S * self.hz) as usize])
            .collect();
        self.attacks_db = first_waves.iter().map(|wave| db_from_power(energy(&slopes(wave)))).collect();
        self.levels_db = first_waves.iter().map(|wave| db_from_power(energy(wave))).collect();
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

    /// A stroke on a head that still rings counts for little. `from` is where the means begin in the stretch.
    fn add_a_drum(&mut self, stretch: &Stretch, from: usize) {
        let own = &stretch.track(self.trigger.track)[from..];
        let [before, after] =
            [BEFORE_S, AFTER_S].map(|span_s| power(&own[self.place(span_s.start)..self.place(span_s.end)]));
        let weight = after / (after + before / CLEAN_SHARE).max(f32::MIN_POSITIVE);
        self.weight += weight;
        for (track, mean) in self.means.iter_mut().enumerate() {
            for (sum, sample) in mean.iter_mut().zip(&stretch.track(track)[from..]) {
                *sum += weight * sample;
            }
        }
    }

    fn add_a_cymbal(&mut self, stretch: &Stretch, from: usize) {
        let lags = self.click_lags();
        let half = (CLICK_S * self.hz) as usize;
        let own = treble(&stretch.track(self.trigger.track)[from + self.place(0.0) - half..], half / 2 * 2 + half);
        let click: Vec<f32> = own.iter().zip(plateau(half / 2, half, half / 2)).map(|(own, gain)| own * gain).collect();
        self.weight += 1.0;
        for (track, mean) in self.means.iter_mut().enumerate() {
            let heard = treble(&stretch.track(track)[from + lags.start - half..], lags.len() + click.len());
            let mut curve = vec![0.0; lags.len()];
            correlate(&click, &heard, &mut curve);
            // Each hit has one vote, however hard it was.
            let weight = 1.0 / (energy(&click).sqrt() * energy(&heard).sqrt()).max(1e-20);
            for (sum, point) in mean[lags.clone()].iter_mut().zip(curve) {
                *sum += weight * point;
            }
        }
    }
}

impl Listener for DrumMean {
    fn hear(&mut self, stretch: &Stretch) {
        for stroke in 0..self.hits() {
            let anchor = (self.trigger.strokes.times_s[stroke] * self.hz).round() as usize;
            if !(stretch.start..stretch.start + STEP).contains(&anchor) {
                continue;
            }
            let from = MARGIN + anchor - stretch.start - self.place(0.0);
            if self.trigger.strokes.is_cymbal {
                self.add_a_cymbal(stretch, from);
            } else {
                self.add_a_drum(stretch, from);
            }
        }
    }
}
