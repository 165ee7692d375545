//! The adaptive gate: it opens on a jump above what each channel has just been hearing.

use super::TICK;
use crate::math::energy;

/// The floor is the mean of this many ticks. More is steadier, but slower to forget the last hit.
const FLOOR_TICKS: usize = 20;
/// The latest ticks are left out of the floor, or a slow attack would raise it and hide itself.
const GAP_TICKS: usize = 3;
/// Jumps in energy that open the gate. The low band has few samples to a tick, so it wavers more.
const BRIGHT_JUMP: f32 = 8.0;
const LOW_JUMP: f32 = 30.0;
/// The energy of a tick at about -110 dBFS, below any converter's noise.
const SILENCE: f32 = 1e-11 * TICK as f32;

#[derive(Clone, Copy, Default)]
struct GateBand {
    /// A ring, with the place of its oldest.
    energies: [f32; FLOOR_TICKS],
    oldest: usize,
    /// Newest last.
    gap: [f32; GAP_TICKS],
}

impl GateBand {
    fn floor(&self) -> f32 {
        let lanes = self.energies.as_chunks::<4>().0.iter();
        let sums = lanes.fold([0.0; 4], |sums: [f32; 4], next| std::array::from_fn(|lane| sums[lane] + next[lane]));
        sums.iter().sum::<f32>() * (1.0 / FLOOR_TICKS as f32)
    }

    fn jumps(&mut self, energy: f32, jump: f32) -> bool {
        let jumped = energy > SILENCE && energy > jump * self.floor();
        self.energies[self.oldest] = self.gap[0];
        self.oldest = (self.oldest + 1) % FLOOR_TICKS;
        self.gap = [self.gap[1], self.gap[2], energy];
        jumped
    }
}

#[derive(Clone, Copy, Default)]
struct GateChannel {
    last_sample: f32,
    last_means: [f32; 2],
    bright: GateBand,
    low: GateBand,
}

#[derive(Clone, Copy, Default)]
pub struct Onset {
    /// A jump in the first difference, which is where a stick's click is.
    pub bright: bool,
    /// A jump below about 1 kHz, where a drum shows under a cymbal.
    pub low: bool,
    /// The first difference's energy over both channels, open or not.
    pub bright_energy: f32,
}

#[derive(Default)]
pub struct Gate {
    channels: [GateChannel; 2],
}

impl Gate {
    /// A gate that has heard nothing but these steady levels.
    pub fn settled_at(levels: [f32; 2]) -> Self {
        Self {
            channels: levels.map(|level| GateChannel {
                last_sample: level,
                last_means: [level; 2],
                ..GateChannel::default()
            }),
        }
    }

    pub fn tick(&mut self, ticks: [&[f32; TICK]; 2]) -> Onset {
        let mut onset = Onset::default();
        for (channel, tick) in self.channels.iter_mut().zip(ticks) {
            let mut slopes = [tick[0] - channel.last_sample; TICK];
            for n in 1..TICK {
                slopes[n] = tick[n] - tick[n - 1];
            }
            let bright = energy(&slopes);
            let mean = |half: &[f32]| crate::math::dot(half, &[2.0 / TICK as f32; TICK / 2]);
            let [a, b] = channel.last_means;
            let [c, d] = [mean(&tick[..TICK / 2]), mean(&tick[TICK / 2..])];
            let low = ((a - 2.0 * b + c).powi(2) + (b - 2.0 * c + d).powi(2)) * (TICK / 2) as f32;
            channel.last_sample = tick[TICK - 1];
            channel.last_means = [c, d];
            onset.bright |= channel.bright.jumps(bright, BRIGHT_JUMP);
            onset.low |= channel.low.jumps(low, LOW_JUMP);
            onset.bright_energy += bright;
        }
        onset
    }

    /// About how large a click must be to open the gate now.
    pub fn level(&self) -> f32 {
        let floor = self.channels[0].bright.floor().min(self.channels[1].bright.floor());
        ((BRIGHT_JUMP * floor).max(SILENCE) / TICK as f32).sqrt()
    }
}
