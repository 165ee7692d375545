//! Each drum as every track hears it: the mean of its hits by one trigger. What else is played averages away.

use super::REACH_S;
use super::recording::{MARGIN, STEP, Stretch, StretchListener};
use super::track_stats::{TrackStats, slopes};
use super::triggers::Trigger;
use crate::distances::Attack;
use crate::drums::{Arrival, Starts};
use crate::math::{accumulate, dot, median, power, similarity};
use crate::units::{Delay, SampleRate, db_from_power};
use std::ops::Range;
use std::sync::OnceLock;

/// A mean has room for a wave that starts anywhere within reach, for this much before it and its body after.
const QUIET_S: f64 = 0.02;
pub const BODY_S: f64 = 0.1;
const NEAR_S: f64 = 0.02;
/// In the trigger's own track, what comes longer before the anchor is another drum's ring.
const RISE_S: f64 = 0.0035;
/// A drum that stands this many times over the noise before it shows even a weak first wave.
pub const SURE_CLARITY: f32 = 18.0;
/// Its arrival is then known to this, and better by the square of its clarity.
const ERROR_WHEN_SURE_S: f64 = 0.00025;
const LEVEL_S: f64 = 0.03;
/// Where the ring before a stroke and the stroke itself are measured. It counts half if the first is this share of the
/// second.
const BEFORE_S: Range<f64> = -0.015..-0.001;
const AFTER_S: Range<f64> = 0.0..LEVEL_S;
const CLEAN_SHARE: f32 = 0.01;
/// What else a track hears is measured here. Below this share of its usual level, it may be a shut gate.
const AROUND_S: Range<f64> = -0.01..0.04;
const QUIETEST_SHARE: f32 = 0.02;
/// Whether a stroke raises a track at all is seen against this.
const EARLIER_S: Range<f64> = -0.03..AROUND_S.start;
const CLOCK_S: Range<f64> = -0.008..0.026;
const CHANGE_S: f64 = 0.0005;
const FADE_S: f64 = 0.008;
/// A drum makes the same wave each time, so the means of its odd and its even hits are at least this alike.
const REPEATING_LIKENESS: f32 = 0.6;

/// What one track makes of a drum.
#[derive(Clone, Copy, Debug)]
pub struct DrumInTrack {
    pub arrival: Option<Arrival>,
    /// The power of its first 30 ms against that of the whole track, so that no track's gain counts.
    pub level_db: f32,
    /// The same of the slopes. A snare's microphone can have more of the kick's ring than of the snare's.
    pub attack_db: f32,
    /// Of the two halves of the hits.
    pub likeness: f32,
}

pub struct DrumMean {
    pub trigger: Trigger,
    hz: f64,
    /// For the odd and the even hits, and for each track. The mean is the sum of the two.
    halves: [Vec<Vec<f32>>; 2],
    /// For each track: the trigger's own track over `CLOCK_S`, with the hits weighed as they are in that one.
    clocks: Vec<Vec<f32>>,
    /// For each track. Few are ever asked for.
    starts_by_halves: Vec<OnceLock<[Option<Starts>; 2]>>,
    /// For each track, once it has been timed.
    pub heard: Vec<DrumInTrack>,
    /// For each track, the sum of the hits' weights so far, and its mean power.
    weights: Vec<f32>,
    powers: Vec<f32>,
    /// Over `AROUND_S`. It adds up to 1.
    fade: Vec<f32>,
}

impl DrumMean {
    pub fn new(trigger: Trigger, stats: &[TrackStats], rate: SampleRate) -> Self {
        let hz = rate.base_hz();
        let half = vec![vec![0.0; ((2.0 * REACH_S + QUIET_S + BODY_S) * hz) as usize]; stats.len()];
        let times_s = (0..((AROUND_S.end - AROUND_S.start) * hz) as usize).map(|n| AROUND_S.start + n as f64 / hz);
        let gain = |time_s: f64| (-time_s.max(0.0) / FADE_S).exp() / ((FADE_S - AROUND_S.start) * hz);
        Self {
            trigger,
            hz,
            halves: [half.clone(), half],
            clocks: vec![vec![0.0; ((CLOCK_S.end - CLOCK_S.start) * hz) as usize]; stats.len()],
            starts_by_halves: stats.iter().map(|_| OnceLock::new()).collect(),
            heard: Vec::new(),
            weights: vec![0.0; stats.len()],
            powers: stats.iter().map(TrackStats::power).collect(),
            fade: times_s.map(|time_s| gain(time_s) as f32).collect(),
        }
    }

    /// The place in the means that is so long after the trigger's anchor.
    fn place(&self, seconds: f64) -> usize {
        ((REACH_S + QUIET_S + seconds) * self.hz) as usize
    }

    /// The place in the means of the trigger's strokes.
    pub fn anchor(&self) -> usize {
        self.place(0.0)
    }

    /// How late a track's mean is, against the trigger's own, only because it favours other hits. Each hit's time is
    /// known to a few samples, and that cancels between two tracks only as far as they weigh the hits alike.
    pub fn bias(&self, track: usize) -> Delay {
        let anchor = -CLOCK_S.start * self.hz;
        let [own, usual] =
            [track, self.trigger.track].map(|track| Attack::cut(&self.clocks[track], anchor, anchor, self.hz));
        own.since(&usual).later_by_slopes
    }

    pub fn mean(&self, track: usize) -> Vec<f32> {
        self.halves[0][track].iter().zip(&self.halves[1][track]).map(|(odd, even)| odd + even).collect()
    }

    /// In a fill the next stroke is within reach too, so a near arrival is believed first.
    fn starts(&self, track: usize, wave: &[f32]) -> Option<Starts> {
        let spans = [NEAR_S, REACH_S].map(|reach_s| self.place(-reach_s)..self.place(reach_s));
        let earliest = if track == self.trigger.track { self.place(-RISE_S) } else { 0 };
        Starts::of(wave, &spans, earliest, self.hz)
    }

    /// Once every hit has been heard.
    pub fn time(&mut self) {
        for (half, weight) in self.halves.iter_mut().flat_map(|half| half.iter_mut().zip(&self.weights)) {
            let gain = 1.0 / weight.max(f32::MIN_POSITIVE);
            half.iter_mut().for_each(|sample| *sample *= gain);
        }
        let own_starts = self.starts(self.trigger.track, &self.mean(self.trigger.track));
        let heard = |track: usize| {
            let mean = self.mean(track);
            let arrival = self.starts(track, &mean).map(|starts| starts.arrival(own_starts.as_ref()));
            let from = arrival.map_or(self.place(0.0), |arrival| arrival.place as usize);
            let first_waves = from..from + (LEVEL_S * self.hz) as usize;
            let [odd, even] = self.halves.each_ref().map(|half| &half[track][first_waves.clone()]);
            DrumInTrack {
                arrival,
                level_db: db_from_power(power(&mean[first_waves.clone()]) / self.powers[track]),
                attack_db: db_from_power(power(&slopes(&mean[first_waves.clone()])) / self.powers[track]),
                likeness: similarity(odd, even),
            }
        };
        self.heard = (0..self.halves[0].len()).map(heard).collect();
    }

    pub fn hits(&self) -> usize {
        self.trigger.strokes.times_s.len()
    }

    /// Its place in the means.
    pub fn arrival(&self, track: usize) -> Option<f64> {
        self.heard[track].arrival.map(|arrival| arrival.place)
    }

    pub fn clarity(&self, track: usize) -> f32 {
        self.heard[track].arrival.map_or(0.0, |arrival| arrival.clarity)
    }

    /// In samples. Noise that hides a first wave hides it in both halves of the hits, so their agreement does not show this.
    pub fn error_from_noise(&self, track: usize) -> f64 {
        ERROR_WHEN_SURE_S * self.hz * f64::from(SURE_CLARITY / self.clarity(track)).powi(2)
    }

    /// The arrival by each half of the hits alone.
    pub fn arrivals_by_halves(&self, track: usize) -> [Option<f64>; 2] {
        let starts_by_halves = |track: usize| {
            self.starts_by_halves[track]
                .get_or_init(|| self.halves.each_ref().map(|half| self.starts(track, &half[track])))
        };
        let [own, of_the_trigger] = [track, self.trigger.track].map(starts_by_halves);
        [0, 1].map(|half| Some(own[half].as_ref()?.arrival(of_the_trigger[half].as_ref()).place))
    }

    /// Whether the track hears the same wave at each hit. A note that is played with a drum is not the same twice.
    pub fn repeats_in(&self, track: usize) -> bool {
        let repeats = |heard: DrumInTrack| heard.arrival.is_some() && heard.likeness > REPEATING_LIKENESS;
        self.hits() > 2 && repeats(self.heard[track]) && repeats(self.heard[self.trigger.track])
    }

    /// How much later `track` hears it than `other`.
    pub fn lag_s(&self, track: usize, other: usize) -> Option<f64> {
        Some((self.arrival(track)? - self.arrival(other)?) / self.hz)
    }

    /// Against the middle one of `tracks`, so that how hard the drum was struck drops out.
    pub fn share_db(&self, track: usize, tracks: &[usize]) -> f64 {
        let level_db = |track: usize| f64::from(self.heard[track].level_db);
        let mut others: Vec<f64> = tracks.iter().copied().filter(|&other| other != track).map(level_db).collect();
        level_db(track) - median(&mut others)
    }

    /// The power of what would hide a first wave, against the track's usual power: the changes over half a millisecond,
    /// round the attack. They count less and less after it, since a sudden end would favour the hits on which another drum
    /// comes just then. `samples` begin where the means do.
    ///
    /// A track that is muted or edited at a stroke is quiet there, but has no drum. So one that does not rise is taken to
    /// have its usual power.
    fn noise(&self, track: usize, samples: &[f32]) -> f32 {
        let powers = |span_s: Range<f64>| -> Vec<f32> {
            let part = &samples[self.place(span_s.start)..self.place(span_s.end)];
            let changes = part.iter().zip(&part[(CHANGE_S * self.hz) as usize..]).map(|(before, after)| after - before);
            changes.map(|change| change * change / self.powers[track]).collect()
        };
        let [earlier, around] = [EARLIER_S, AROUND_S].map(powers);
        let earlier = earlier.iter().sum::<f32>() / earlier.len() as f32;
        let around = dot(&around, &self.fade[..around.len()]);
        let stillness = if earlier < around { earlier / around } else { 1.0 };
        QUIETEST_SHARE + around + stillness.powi(2)
    }

    /// A stroke on a head that still rings counts for little. So it does in a track that hears a cymbal or another drum
    /// on top of it. `from` is where the means begin in the stretch.
    fn add(&mut self, stroke: usize, stretch: &Stretch, from: usize) {
        let [before, after] =
            [BEFORE_S, AFTER_S].map(|span_s| from + self.place(span_s.start)..from + self.place(span_s.end));
        let [before, after] = [before, after].map(|span| power(&stretch.track(self.trigger.track)[span]));
        let cleanness = after / (after + before / CLEAN_SHARE).max(f32::MIN_POSITIVE);
        let noise = |track: usize| self.noise(track, &stretch.track(track)[from..]);
        let noises: Vec<f32> = (0..self.powers.len()).map(noise).collect();
        let clock = &stretch.track(self.trigger.track)[from + self.place(CLOCK_S.start)..];
        for (track, half) in self.halves[stroke % 2].iter_mut().enumerate() {
            let weight = cleanness * noises[self.trigger.track] / noises[track];
            self.weights[track] += weight;
            accumulate(half, &stretch.track(track)[from..], weight);
            accumulate(&mut self.clocks[track], clock, weight);
        }
    }
}

impl StretchListener for DrumMean {
    fn hear(&mut self, stretch: &Stretch) {
        for stroke in 0..self.hits() {
            let anchor = (self.trigger.strokes.times_s[stroke] * self.hz).round() as usize;
            if (stretch.start..stretch.start + STEP).contains(&anchor) {
                self.add(stroke, stretch, MARGIN + anchor - stretch.start - self.place(0.0));
            }
        }
    }
}
