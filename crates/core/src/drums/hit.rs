//! What is kept of one hit: a short excerpt of every channel.

use super::bands::{BandBuffer, MID_PER_LOW};
use super::fingerprint::Fingerprint;
use super::sound::Sound;
use crate::units::Offset;

/// In low samples: an excerpt starts about 45 ms before the onset, since a room can make a drum loudest well
/// after its first wave.
pub const LOW_LEAD: usize = 128;
pub const MID_LEAD: usize = LOW_LEAD * MID_PER_LOW;
/// The low band is kept for 60 ms after the onset, and the slopes for a third of that.
const LOW_TAIL: usize = 168;
const MID_TAIL: usize = LOW_TAIL * MID_PER_LOW / 3;

#[derive(Clone)]
pub struct Excerpt {
    pub slopes: Vec<f32>,
    pub lows: Vec<f32>,
    pub fingerprint: Fingerprint,
}

/// What the strike method read between two channels.
#[derive(Clone, Copy, Debug)]
pub struct AttackReading {
    /// When the first channel heard that attack.
    pub time_s: f64,
    pub offset: Offset,
}

#[derive(Clone)]
pub struct Hit {
    /// Of its onset. No two hits of a store have the same.
    pub time_s: f64,
    pub channels: Vec<Excerpt>,
    pub sound: Sound,
    /// Those of about that time, which may be of a cymbal.
    pub readings: Vec<AttackReading>,
    /// Where a sustained sound was being read at the time, if one was.
    pub instrument: Option<Offset>,
}

impl Hit {
    /// `onset` is a low sample of the buffers.
    pub(super) fn cut(buffers: &[BandBuffer], onset: usize, time_s: f64, sound: Sound) -> Self {
        let from = onset - LOW_LEAD;
        let excerpt = |buffer: &BandBuffer| Excerpt {
            slopes: buffer.slopes[from * MID_PER_LOW..][..MID_LEAD + MID_TAIL].to_vec(),
            lows: buffer.lows[from..onset + LOW_TAIL].to_vec(),
            fingerprint: Fingerprint::of(&buffer.lows, onset),
        };
        Self { time_s, channels: buffers.iter().map(excerpt).collect(), sound, readings: Vec::new(), instrument: None }
    }
}
