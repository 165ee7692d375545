//! About how late one channel is, when that is beyond the meter's range. It looks only while nothing can be read.

use crate::analysis::{Kind, Tick};
use crate::correlation::{LONG_FRAME, rough_lag};
use crate::math::peak;
use crate::units::{Delay, RANGE_BASE_SAMPLES, SampleRate};

/// It starts to look when this many hits in a row are withheld. A cause that has lasted counts as all of them.
const UNREAD_HITS: usize = 6;
const QUIETEST: f32 = 1e-3;
/// The drums of one kit lie within this of each other.
const AGREEING_MS: f64 = 3.0;

#[derive(Default)]
pub struct Lateness {
    unread: usize,
    frames: [Vec<f32>; 2],
    /// The last two that were clear.
    lags: [Option<Delay>; 2],
}

impl Lateness {
    pub fn note_withheld(&mut self, kind: Kind) {
        self.unread += if kind == Kind::Strike { 1 } else { UNREAD_HITS };
    }

    pub fn note_reading(&mut self) {
        *self = Self::default();
    }

    pub fn feed(&mut self, tick: &Tick, rate: SampleRate) {
        if self.unread < UNREAD_HITS {
            return;
        }
        self.frames.iter_mut().zip(&tick.samples).for_each(|(frame, samples)| frame.extend(samples));
        if self.frames[0].len() < LONG_FRAME {
            return;
        }
        let frames = std::mem::take(&mut self.frames);
        let is_heard = frames.iter().all(|frame| peak(frame) > QUIETEST);
        if let Some(lag) = is_heard.then(|| rough_lag([&frames[0], &frames[1]], rate.base_hz())).flatten() {
            let range = Delay::from_base_samples(RANGE_BASE_SAMPLES as f32, rate);
            self.lags = [self.lags[1], Some(lag).filter(|lag| lag.ms.abs() > range.ms)];
            // Within the range, the sound itself is what cannot be read.
            self.unread *= usize::from(self.lags[1].is_some());
        }
    }

    pub fn found(&self) -> Option<Delay> {
        let (before, latest) = self.lags[0].zip(self.lags[1])?;
        ((latest.ms - before.ms).abs() < AGREEING_MS).then_some(latest)
    }
}
