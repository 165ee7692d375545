//! A drum's figure between two channels, where a close microphone has told when each hit came. The hits need not be
//! found or sorted, so a kick counts even if a crash hides it.

use super::bands::{BLOCK, BandBuffer, MID_PER_LOW, MidRate};
use super::figure::{Figure, standard_error_ms};
use super::first_wave::FirstWave;
use super::hit::{Hit, LOW_LEAD, MID_LEAD};
use super::sound::{self, SoundMeter};
use super::stack::Stack;
use super::template::Fit;
use super::wave;
use crate::math::median_f32;
use crate::units::{Delay, Offset, SampleRate};

/// In low samples: an excerpt has so much before the drum, and so much after.
const PAST: usize = LOW_LEAD + 32;
const LENGTH: usize = PAST + sound::TAIL + BLOCK;

pub struct CuedHits {
    rate: MidRate,
    base_per_low: usize,
    meter: SoundMeter,
    hits: Vec<Hit>,
}

impl CuedHits {
    pub fn new(rate: SampleRate) -> Self {
        let mid_rate = MidRate::new(rate);
        let base_per_low = (rate.base_hz() / mid_rate.hz).round() as usize * MID_PER_LOW;
        Self { rate: mid_rate, base_per_low, meter: SoundMeter::new(mid_rate), hits: Vec::new() }
    }

    /// The drum reaches the channels at about the base sample `arrival`, which has 60 ms before it and 220 ms after.
    pub fn add(&mut self, channels: [&[f32]; 2], arrival: usize) {
        let buffers = channels.map(|samples| {
            let mut buffer = BandBuffer::new(self.rate, 0);
            let excerpt =
                wave::cut(samples, arrival as isize - (PAST * self.base_per_low) as isize, LENGTH * self.base_per_low);
            for block in excerpt.chunks_exact(BLOCK) {
                buffer.push(block);
            }
            buffer
        });
        self.hits.push(Hit::cut(&buffers, PAST, 0.0, self.meter.measure(&buffers, PAST)));
    }

    /// None without a hit.
    pub fn figure(&self) -> Option<Figure> {
        self.hits.first()?;
        let fits_of = |hit: &Hit| {
            [0, 1].map(|channel| {
                let norm = wave::norm(&hit.channels[channel].lows[LOW_LEAD..]);
                Fit { start: MID_LEAD as f32, likeness: 1.0, norm }
            })
        };
        let fits: Vec<[Fit; 2]> = self.hits.iter().map(fits_of).collect();
        let fitted: Vec<(&Hit, &[Fit])> = self.hits.iter().zip(&fits).map(|(hit, fits)| (hit, &fits[..])).collect();
        let wave = FirstWave::of(&Stack::of(&fitted), [0, 1]);
        let mut levels_db: Vec<f32> = fits.iter().map(|fits| 20.0 * (fits[1].norm / fits[0].norm).log10()).collect();
        Some(Figure {
            offset: Offset { delay: self.rate.delay(wave.lag), polarity: wave.polarity },
            uncertainty: Delay { ms: self.rate.delay(wave.error).ms.hypot(standard_error_ms(0.0, self.hits.len())) },
            spread: self.rate.delay(wave.spread),
            level_difference_db: median_f32(&mut levels_db),
            hits: self.hits.len(),
        })
    }
}
