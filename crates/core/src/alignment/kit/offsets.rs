//! A drum's offset between the two overheads, from the hits that its close microphone has timed.

use crate::alignment::drum_mean::DrumMean;
use crate::alignment::recording::{MARGIN, STEP, Stretch, StretchListener};
use crate::analysis::{Analyzer, Event, Method, Settings};
use crate::drums::{CuedHits, Figure};
use crate::math::peak;
use crate::units::{Delay, Offset, SampleRate};

/// An offset that is less certain than this (1.5 cm) is not given.
const LARGEST_UNCERTAINTY: Delay = Delay { ms: 0.045 };
/// The reading of the mean's attack counts if it is within this (4 cm) of the first waves' lag.
const SAME_OFFSET: Delay = Delay { ms: 0.12 };

pub struct OffsetListener<'a> {
    sound: &'a DrumMean,
    overheads: [usize; 2],
    rate: SampleRate,
    /// How long after a stroke the overheads hear it, roughly, in base samples.
    late: f64,
    hits: CuedHits,
}

impl<'a> OffsetListener<'a> {
    /// `arrival` is a place in the sound's means.
    pub fn new(sound: &'a DrumMean, overheads: [usize; 2], arrival: f64, rate: SampleRate) -> Self {
        Self { sound, overheads, rate, late: arrival - sound.anchor() as f64, hits: CuedHits::new(rate) }
    }

    /// What the meter would read of the mean, if that were one hit.
    fn read_the_attack(&self) -> Option<Offset> {
        let means = self.overheads.map(|track| self.sound.mean(track));
        let gain = 0.3 / peak(&means[0]).max(peak(&means[1])).max(f32::MIN_POSITIVE);
        // The meter needs some quiet first, and time to finish.
        let audio = means.map(|mean| {
            let quiet = &mean[..self.sound.anchor() * 3 / 4];
            let played = quiet.iter().rev().chain(quiet).chain(quiet.iter().rev()).chain(&mean);
            played.map(|sample| gain * sample).chain(std::iter::repeat_n(0.0, mean.len())).collect::<Vec<f32>>()
        });
        let rate = SampleRate::new(self.rate.base_hz()).ok()?;
        let struck_s = (self.sound.anchor() as f64 * 3.25 + self.late) / rate.hz();
        let mut found = None;
        let settings = Settings { method: Method::Strike, ..Settings::default() };
        Analyzer::new(rate).process([&audio[0], &audio[1]], &settings, &mut |event| match event {
            Event::Reading(reading, _) if (reading.time_s - struck_s).abs() < 0.02 => found = Some(reading.offset),
            _ => {}
        });
        found
    }

    /// The attack's top and the first wave err in different ways, so their mean is taken where both can be read.
    pub fn figure(&self) -> Option<Figure> {
        let mut figure = self.hits.figure()?;
        if let Some(read) = self.read_the_attack().filter(|read| read.is_within(figure.offset, SAME_OFFSET.ms)) {
            let bias_ms = self.sound.bias(self.overheads[1]).ms - self.sound.bias(self.overheads[0]).ms;
            figure.offset.delay.ms = figure.offset.delay.ms.midpoint(read.delay.ms - bias_ms);
            figure.uncertainty.ms = figure.uncertainty.ms.min(LARGEST_UNCERTAINTY.ms / 2.0);
        }
        Some(figure).filter(|figure| figure.uncertainty <= LARGEST_UNCERTAINTY)
    }
}

impl StretchListener for OffsetListener<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        for time_s in &self.sound.trigger.strokes.times_s {
            let anchor = (time_s * self.rate.base_hz()).round() as usize;
            if (stretch.start..stretch.start + STEP).contains(&anchor) {
                let arrival = (MARGIN + anchor - stretch.start).saturating_add_signed(self.late as isize);
                self.hits.add(self.overheads.map(|track| stretch.track(track)), arrival);
            }
        }
    }
}
