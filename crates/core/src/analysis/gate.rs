//! The adaptive gate: it opens on a jump above what each channel has just been hearing.

use super::TICK;
use crate::math::slope_energy;

/// The floor is the mean of this many ticks. More is steadier, but slower to forget the last hit.
const FLOOR_TICKS: usize = 20;
/// The latest ticks are left out of the floor, or a slow attack would raise it and hide itself.
const GAP_TICKS: usize = 3;
/// Jumps in energy that open the gate. The low band has few samples to a tick, so it wavers more.
const BRIGHT_JUMP: f32 = 8.0;
const LOW_JUMP: f32 = 30.0;
/// The energy of a tick at about -110 dBFS, below any converter's noise.
const SILENCE: f32 = 1e-11 * TICK as f32;

/// A tick's energy in each channel's bright band, and then in each one's low band.
type Energies = [f32; 4];

#[derive(Clone, Copy, Default)]
struct GateChannel {
    last_sample: f32,
    last_means: [f32; 2],
}

impl GateChannel {
    fn bright_energy(&mut self, tick: &[f32; TICK]) -> f32 {
        let before = std::mem::replace(&mut self.last_sample, tick[TICK - 1]);
        (tick[0] - before).powi(2) + slope_energy(tick)
    }

    /// Of the second difference of the means of half ticks.
    fn low_energy(&mut self, tick: &[f32; TICK]) -> f32 {
        let mean = |half: &[f32]| half.iter().sum::<f32>() / half.len() as f32;
        let [c, d] = [mean(&tick[..TICK / 2]), mean(&tick[TICK / 2..])];
        let [a, b] = std::mem::replace(&mut self.last_means, [c, d]);
        ((a - 2.0 * b + c).powi(2) + (b - 2.0 * c + d).powi(2)) * (TICK / 2) as f32
    }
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
    /// A ring, with the place of its oldest.
    past: [Energies; FLOOR_TICKS],
    oldest: usize,
    /// Newest last.
    gap: [Energies; GAP_TICKS],
}

impl Gate {
    /// A gate that has heard nothing but these steady levels.
    pub fn settled_at(levels: [f32; 2]) -> Self {
        let channels = levels.map(|level| GateChannel { last_sample: level, last_means: [level; 2] });
        Self { channels, ..Self::default() }
    }

    pub fn tick(&mut self, [first, second]: [&[f32; TICK]; 2]) -> Onset {
        let [left, right] = &mut self.channels;
        let energies =
            [left.bright_energy(first), right.bright_energy(second), left.low_energy(first), right.low_energy(second)];
        let floors = self.floors();
        let jumps = |band: usize, jump: f32| energies[band] > SILENCE && energies[band] > jump * floors[band];
        self.past[self.oldest] = self.gap[0];
        self.oldest = (self.oldest + 1) % FLOOR_TICKS;
        self.gap = [self.gap[1], self.gap[2], energies];
        Onset {
            bright: jumps(0, BRIGHT_JUMP) || jumps(1, BRIGHT_JUMP),
            low: jumps(2, LOW_JUMP) || jumps(3, LOW_JUMP),
            bright_energy: energies[0] + energies[1],
        }
    }

    fn floors(&self) -> Energies {
        let add = |sums: Energies, next: &Energies| std::array::from_fn(|band| sums[band] + next[band]);
        self.past.iter().fold([0.0; 4], add).map(|sum| sum / FLOOR_TICKS as f32)
    }

    /// About how large a click must be to open the gate now.
    pub fn level(&self) -> f32 {
        let [first, second, ..] = self.floors();
        ((BRIGHT_JUMP * first.min(second)).max(SILENCE) / TICK as f32).sqrt()
    }
}
