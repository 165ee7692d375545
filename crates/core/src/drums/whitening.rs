//! A filter that flattens what differs from one hit of a drum to the next.
//!
//! A cymbal or a tom rings on at a few pitches, which do not average out as noise does, and each pulls a lag toward
//! its own. With those turned down, every pitch counts by how far the drum stands over the rest there. The filter is
//! the error of a linear prediction, so nothing comes before an attack, and it is the same in both channels, so it
//! moves no lag.

use super::wave;
use crate::math::correlate;

/// In mid samples, about 4 ms. That parts tones which are some 250 Hz apart.
const MEMORY: usize = 47;
/// Limits how far an empty band is lifted, as a share of the energy of the noise and the drum. Two microphones never
/// hear a drum quite alike, so noise that lies far below it is no reason to favour a band.
const WHITE_FLOOR: f32 = 0.003;

pub struct Whitening {
    /// The first is on the newest sample.
    taps: Vec<f32>,
}

impl Whitening {
    pub fn none() -> Self {
        Self { taps: vec![1.0] }
    }

    /// Each stretch of noise fades in and out. With no noise, the filter changes nothing.
    pub fn of(noises: impl Iterator<Item = Vec<f32>>, drum_energy: f32) -> Self {
        let mut autocorrelation = [0.0; MEMORY + 1];
        for noise in noises {
            let mut own = [0.0; MEMORY + 1];
            correlate(&noise, &wave::cut(&noise, 0, noise.len() + MEMORY), &mut own);
            wave::add(&mut autocorrelation, &own, 1.0);
        }
        // Levinson's recursion.
        let mut taps = [0.0; MEMORY + 1];
        taps[0] = 1.0;
        let mut unpredicted = autocorrelation[0] + WHITE_FLOOR * (autocorrelation[0] + drum_energy) + 1e-20;
        for order in 1..=MEMORY {
            let missed: f32 = (0..order).map(|tap| taps[tap] * autocorrelation[order - tap]).sum();
            let reflection = -missed / unpredicted;
            let before = taps;
            for tap in 1..=order {
                taps[tap] += reflection * before[order - tap];
            }
            unpredicted *= 1.0 - reflection * reflection;
        }
        Self { taps: taps.into() }
    }

    /// Its first [`MEMORY`] samples have too little before them.
    pub fn filtered(&self, wave: &[f32]) -> Vec<f32> {
        let taps: Vec<f32> = self.taps.iter().rev().copied().collect();
        let mut out = vec![0.0; wave.len()];
        correlate(&taps, &wave::cut(wave, 1 - taps.len() as isize, wave.len() + MEMORY), &mut out);
        out
    }

    /// What has the same product with any wave as `probe` has with that wave filtered. It saves filtering every hit.
    pub fn for_unfiltered_waves(&self, probe: &[f32]) -> Vec<f32> {
        let mut out = vec![0.0; probe.len()];
        correlate(&self.taps, &wave::cut(probe, 0, probe.len() + MEMORY), &mut out);
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::plateau;
    use crate::math::{dot, peak};
    use crate::simulation::signal;
    use fastrand::Rng;

    fn two_tones(phase: f32) -> Vec<f32> {
        (0..160).map(|n| (0.3 * n as f32 + phase).sin() + (1.1 * n as f32 - 2.0 * phase).sin()).collect()
    }

    fn against_two_tones() -> Whitening {
        Whitening::of((0..8).map(|hit| wave::multiplied(&two_tones(hit as f32), &plateau(30, 100, 30))), 0.0)
    }

    #[test]
    fn a_ring_is_removed_and_an_attack_under_it_stays_where_it_is() {
        let mut wave = two_tones(0.5);
        wave[100] += 0.5;
        let filtered = against_two_tones().filtered(&wave);
        assert!(peak(&filtered[MEMORY..100]) < 0.05 && (filtered[100] - 0.5).abs() < 0.05, "{filtered:?}");
    }

    #[test]
    fn silence_gives_a_filter_that_changes_nothing() {
        let whitening = Whitening::of([vec![0.0; 100]].into_iter(), 0.0);
        assert_eq!(whitening.filtered(&two_tones(0.0)), two_tones(0.0));
    }

    #[test]
    fn a_probe_may_be_filtered_in_place_of_the_wave() {
        let random = &mut Rng::with_seed(1);
        let [wave, probe] = [0, 1].map(|_| signal::white(random, 160, 1.0));
        let whitening = against_two_tones();
        let apart = dot(&probe, &whitening.filtered(&wave)) - dot(&whitening.for_unfiltered_waves(&probe), &wave);
        assert!(apart.abs() < 1e-3, "{apart}");
    }
}
