//! The sustained method: the whitened cross-spectrum, gathered over time.

mod evidence;
mod peaks;
mod spectrum;

use super::{Curves, Kind, MAX_SOURCES, Reading, Reason, TICK, buffer::Buffer};
use crate::units::{RANGE_BASE_SAMPLES, SampleRate, db_from_power};
use evidence::{Peak, SLOW_MEMORY, SummedSpectrum};
use spectrum::{FRAME, Spectrum};

const FRAMES_PER_BLOCK: usize = 4;
/// Ticks left free between two steps, so that a short host block holds one at most.
const STEP_TICKS: usize = 2;
/// Below -100 dBFS a channel is silent.
const SILENT_POWER: f32 = 1e-10;
/// Below -66 dBFS it is the room, even if a fan in it gives a clear peak.
const ROOM_POWER: f32 = 2.5e-7;
/// Below -50 dBFS, sound that gives no peak is taken for the room.
const QUIET_POWER: f32 = 1e-5;
/// Below -40 dBFS, a steady sound at exactly 0 cm is hiss or hum from the wiring.
const COMMON_NOISE_POWER: f32 = 1e-4;
/// The same for hiss under a low ring, by the power of its first difference (-50 dBFS).
const COMMON_HISS_POWER: f32 = 1e-5;
/// Sound that gives no peak, with this share of it in a few tones, is too tonal to tell.
const TONAL_SHARE: f32 = 0.75;

pub type Readings = [Option<Reading>; MAX_SOURCES];

pub struct Sustained {
    rate: SampleRate,
    /// Frames overlap by about half, and by more at low rates so that readings come as often.
    hop_ticks: usize,
    spectrum: Spectrum,
    evidence: SummedSpectrum,
    ticks: usize,
    /// Whether this hop's frame holds usable sound in both channels.
    is_usable: bool,
    usable_frames: usize,
    identical_frames: usize,
    power: [f32; 2],
    /// Of the block's dullest frame, since a hit may fall in another.
    slope_power: f32,
}

impl Sustained {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            hop_ticks: ((rate.base_hz() / 21.0) as usize).clamp(FRAME / 8, 5 * FRAME / 8) / TICK,
            spectrum: Spectrum::new(),
            evidence: SummedSpectrum::new(),
            ticks: 0,
            is_usable: false,
            usable_frames: 0,
            identical_frames: 0,
            power: [0.0; 2],
            slope_power: 0.0,
        }
    }

    pub fn reset(&mut self) {
        self.forget();
        self.ticks = 0;
        self.is_usable = false;
        self.usable_frames = 0;
        self.identical_frames = 0;
        self.power = [0.0; 2];
    }

    /// Drops the evidence and keeps the beat, so that all pairs of a take are read at the same times.
    pub fn forget(&mut self) {
        self.spectrum.reset();
        self.evidence.reset();
    }

    /// How long before it is reported the audio of a reading ended.
    pub const LAG_TICKS: usize = 6 * STEP_TICKS;

    /// While `listens` is false it does no work, and only keeps time.
    pub fn tick(&mut self, buffer: &Buffer, listens: bool, curves: &mut Curves) -> Option<Result<Readings, Reason>> {
        let hop = self.ticks / self.hop_ticks;
        let place = self.ticks % self.hop_ticks;
        self.ticks = (self.ticks + 1) % (self.hop_ticks * FRAMES_PER_BLOCK);
        let ends_block = hop + 1 == FRAMES_PER_BLOCK;
        match place.is_multiple_of(STEP_TICKS).then_some(place / STEP_TICKS)? {
            0 => self.load(buffer, listens),
            step @ (1 | 2) if self.is_usable => self.spectrum.gcc.transform(step - 1),
            3 if self.is_usable => self.spectrum.add(),
            4 if ends_block && self.usable_frames > 0 => {
                let perfect = self.spectrum.finish_block(SLOW_MEMORY);
                self.evidence.add(&self.spectrum.gcc.curve, perfect);
            }
            6 if ends_block => {
                let outcome = self.judge(curves);
                self.usable_frames = 0;
                self.identical_frames = 0;
                self.power = [0.0; 2];
                return Some(outcome);
            }
            _ => {}
        }
        None
    }

    fn load(&mut self, buffer: &Buffer, listens: bool) {
        self.is_usable = listens && buffer.is_intact(FRAME);
        if self.is_usable {
            self.spectrum.load(buffer);
            for (total, power) in self.power.iter_mut().zip(self.spectrum.power) {
                *total += power / FRAMES_PER_BLOCK as f32;
                self.is_usable &= power > SILENT_POWER;
            }
            self.is_usable &= self.spectrum.power.iter().any(|&power| power > ROOM_POWER / 2.0);
        }
        if self.is_usable && (self.usable_frames == 0 || self.spectrum.slope_power < self.slope_power) {
            self.slope_power = self.spectrum.slope_power;
        }
        self.usable_frames += usize::from(self.is_usable);
        self.identical_frames += usize::from(self.is_usable && self.spectrum.is_identical);
    }

    fn judge(&mut self, curves: &mut Curves) -> Result<Readings, Reason> {
        let weaker = self.power[0].min(self.power[1]);
        let louder = self.power[0].max(self.power[1]);
        if louder < ROOM_POWER {
            return Err(Reason::TooQuiet);
        } else if self.usable_frames == 0 || !self.evidence.has_peak() {
            return Err(if louder < QUIET_POWER {
                Reason::TooQuiet
            } else if self.usable_frames == 0 || weaker < 1e-4 * louder {
                Reason::OneChannelSilent
            } else if self.spectrum.tonal_share() > TONAL_SHARE {
                Reason::TooTonal
            } else {
                Reason::ChannelsUnrelated
            });
        }
        if self.identical_frames == self.usable_frames {
            return Err(Reason::IdenticalChannels);
        }
        let Some(shape) = self.spectrum.shape() else { return Ok([None; MAX_SOURCES]) };
        let peaks = self.evidence.peaks(&shape)?;
        let is_faint = louder < COMMON_NOISE_POWER || self.slope_power < COMMON_HISS_POWER;
        if is_faint && peaks[0].is_some_and(|peak| peak.vote.lag.abs() < 0.15) {
            return Err(Reason::CommonNoise);
        }
        let range = RANGE_BASE_SAMPLES as isize;
        curves.attacks = [[0.0; Curves::ATTACK_POINTS]; 2];
        curves.set_correlation(-range, self.evidence.heights(-range..=range));
        Ok(std::array::from_fn(|rank| peaks[rank].map(|peak| self.reading(peak, rank))))
    }

    fn reading(&self, peak: Peak, rank: usize) -> Reading {
        Reading {
            kind: Kind::Sustained,
            offset: peak.vote.offset(self.rate),
            accuracy: peak.accuracy,
            frames: (peak.voters * FRAMES_PER_BLOCK) as u32,
            strength: peak.vote.height.abs().min(1.0),
            rank,
            level_difference_db: db_from_power(self.power[1]) - db_from_power(self.power[0]),
            ..Reading::default()
        }
    }
}
