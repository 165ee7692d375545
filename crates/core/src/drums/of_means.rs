//! A drum's figure between two channels, where its hits have been averaged already, by a close microphone's times.

use super::bands::{BLOCK, BandBuffer, MID_PER_LOW, MidRate};
use super::figure::{Figure, standard_error_ms};
use super::first_wave::FirstWave;
use super::hit::{Hit, LOW_LEAD, MID_LEAD};
use super::sound::{self, SoundMeter};
use super::stack::Stack;
use super::template::Fit;
use crate::math::energy;
use crate::units::{Delay, Offset, SampleRate, db_from_power};

/// In low samples: the silence that is put before a mean, so that it has a past.
const PAST: usize = 3 * LOW_LEAD;

/// `halves` are the means of the odd and of the even hits, each in both channels, and they stand in for two hits.
/// `arrivals` are where the drum starts in each channel, roughly, in base samples.
pub fn figure_of_means(halves: [[&[f32]; 2]; 2], arrivals: [f64; 2], hits: usize, rate: SampleRate) -> Figure {
    let mid_rate = MidRate::new(rate);
    let starts = arrivals.map(|place| (PAST * MID_PER_LOW) as f32 + (place * mid_rate.hz / rate.base_hz()) as f32);
    let onset = (starts[0].midpoint(starts[1]) as usize) / MID_PER_LOW;
    let buffer_of = |mean: &[f32]| {
        let mut buffer = BandBuffer::new(mid_rate, PAST);
        for block in mean.chunks_exact(BLOCK) {
            buffer.push(block);
        }
        while buffer.lows.len() < onset + sound::TAIL {
            buffer.push(&[0.0; BLOCK]);
        }
        buffer
    };
    let mut meter = SoundMeter::new(mid_rate);
    let as_hits = halves.map(|channels| {
        let buffers = channels.map(buffer_of);
        Hit::cut(&buffers, onset, 0.0, meter.measure(&buffers, onset))
    });
    let fits = starts.map(|start| Fit {
        start: start + MID_LEAD as f32 - (onset * MID_PER_LOW) as f32,
        likeness: 1.0,
        norm: 1.0,
    });
    let wave = FirstWave::of(&Stack::of(&as_hits.each_ref().map(|hit| (hit, &fits[..]))), [0, 1]);
    let [first, second] =
        [0, 1].map(|channel| as_hits.iter().map(|hit| energy(&hit.channels[channel].lows)).sum::<f32>());
    Figure {
        offset: Offset { delay: mid_rate.delay(wave.lag), polarity: wave.polarity },
        uncertainty: Delay { ms: mid_rate.delay(wave.error).ms.hypot(standard_error_ms(0.0, hits)) },
        spread: mid_rate.delay(wave.spread * (hits as f32 / 2.0).sqrt()),
        level_difference_db: db_from_power(second / first.max(f32::MIN_POSITIVE)),
        hits,
    }
}
