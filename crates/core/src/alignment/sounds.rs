//! Each drum as every track hears it: the mean of its hits by one clock. What else is played averages away.

use super::arrival::{Arrival, Starts};
use super::clocks::Clock;
use super::portrait::treble;
use super::recording::{Listener, MARGIN, STEP, Stretch};
use super::spectra::Spectra;
use super::{REACH_S, arrival};
use crate::analysis::plateau;
use crate::math::{correlate, energy, median, peak_index};
use crate::units::db_from_power;
use std::ops::Range;

/// A mean has room for a wave that starts anywhere within reach, for this much before it and its body after.
const QUIET_S: f64 = 0.02;
pub const BODY_S: f64 = 0.1;
const NEAR_S: f64 = 0.02;
/// In the clock's own track, what comes longer before the anchor is another drum's ring.
const RISE_S: f64 = 0.0035;
const LEVEL_S: f64 = 0.03;
/// The stick's click is all of a cymbal that two microphones hear alike. It lies within this of a hit's anchor,
const CLICK_S: f64 = 0.0034;
/// and is looked for this long before and after it in each other track.
const CLICK_LAGS_S: Range<f64> = -0.006..0.012;

pub struct Sound {
    pub clock: Clock,
    hz: f64,
    /// A cymbal's hits have no mean, so each is the correlation of the clock's clicks with the track.
    pub means: Vec<Vec<f32>>,
    /// Places in the means.
    pub arrivals: Vec<Option<f64>>,
    pub clarities: Vec<f64>,
    pub levels_db: Vec<f32>,
}

impl Sound {
    pub fn new(clock: Clock, tracks: usize, hz: f64) -> Self {
        let means = vec![vec![0.0; Self::width(hz)]; tracks];
        Self { clock, hz, means, arrivals: Vec::new(), clarities: Vec::new(), levels_db: Vec::new() }
    }

    pub fn width(hz: f64) -> usize {
        ((2.0 * REACH_S + QUIET_S + BODY_S) * hz) as usize
    }

    /// The place in the means that is so long after the clock's anchor.
    fn place(&self, seconds: f64) -> usize {
        ((REACH_S + QUIET_S + seconds) * self.hz) as usize
    }

    fn click_lags(&self) -> Range<usize> {
        self.place(CLICK_LAGS_S.start)..self.place(CLICK_LAGS_S.end)
    }

    /// Once every hit has been heard.
    pub fn time(&mut self) {
        let arrivals: Vec<Option<Arrival>> = if self.clock.is_bright {
            let lags = self.click_lags();
            let arrival = |at: usize| Arrival { place: (lags.start + at) as f64, clarity: f64::INFINITY };
            self.means.iter().map(|mean| arrival::of_a_click(&mean[lags.clone()], self.hz).map(arrival)).collect()
        } else {
            // In a fill the next stroke is within reach too, so a near arrival is believed first.
            let start = |(track, mean): (usize, &Vec<f32>)| {
                let earliest = if track == self.clock.track { self.place(-RISE_S) } else { 0 };
                Starts::of(
                    mean,
                    [NEAR_S, REACH_S].map(|reach_s| self.place(-reach_s)..self.place(reach_s)),
                    earliest,
                    self.hz,
                )
            };
            let starts: Vec<_> = self.means.iter().enumerate().map(start).collect();
            starts.iter().map(|own| Some(own.as_ref()?.arrival(starts[self.clock.track].as_ref(), self.hz))).collect()
        };
        (self.arrivals, self.clarities) =
            arrivals.iter().map(|own| (own.map(|own| own.place), own.map_or(0.0, |own| own.clarity))).unzip();
        let level_db = |(mean, arrival): (&Vec<f32>, &Option<f64>)| {
            let from = arrival.map_or(self.place(0.0), |arrival| arrival as usize);
            db_from_power(energy(&mean[from..][..(LEVEL_S * self.hz) as usize]) / self.hits().pow(2) as f32)
        };
        self.levels_db = self.means.iter().zip(&self.arrivals).map(level_db).collect();
    }

    pub fn hits(&self) -> usize {
        self.clock.anchors.len()
    }

    /// How much later `track` hears it than `other`.
    pub fn lag_s(&self, track: usize, other: usize) -> Option<f64> {
        Some((self.arrivals[track]? - self.arrivals[other]?) / self.hz)
    }

    /// The pitch in Hz, and by how many dB the last third of the body is below the first.
    pub fn pitch_and_fall(&self, track: usize) -> (f64, f32) {
        const SIZE: usize = 8192;
        let mean = &self.means[track][self.arrivals[track].unwrap_or(0.0) as usize..];
        let body = &mean[..mean.len().min((BODY_S * self.hz) as usize)];
        let spectrum: Vec<f32> = Spectra::new(SIZE).plain(body.to_vec()).iter().map(|bin| bin.norm()).collect();
        let third = body.len() / 3;
        (
            peak_index(&spectrum) as f64 * self.hz / SIZE as f64,
            db_from_power(energy(&body[..third]) / energy(&body[2 * third..])),
        )
    }

    /// Against the middle one of `tracks`, so that how hard the drum was struck drops out.
    pub fn share_db(&self, track: usize, tracks: &[usize]) -> f64 {
        let mut others: Vec<f64> =
            tracks.iter().filter(|&&other| other != track).map(|&other| f64::from(self.levels_db[other])).collect();
        f64::from(self.levels_db[track]) - median(&mut others)
    }
}

impl Listener for Sound {
    fn hear(&mut self, stretch: &Stretch) {
        let (lead, lags, half) = (self.place(0.0), self.click_lags(), (CLICK_S * self.hz) as usize);
        for anchor in self.clock.anchors.iter().filter(|anchor| (stretch.start..stretch.start + STEP).contains(anchor))
        {
            let from = MARGIN + anchor - stretch.start - lead;
            let means = self.means.iter_mut().enumerate().map(|(track, mean)| (mean, &stretch.track(track)[from..]));
            if !self.clock.is_bright {
                means.for_each(|(mean, samples)| mean.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample));
                continue;
            }
            let mut click = plateau(half / 2, half, half / 2);
            let own = treble(&stretch.track(self.clock.track)[from + lead - half..], click.len());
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
