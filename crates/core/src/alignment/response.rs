//! How two channels sum, frequency by frequency, at the levels that they have.

use super::cross_spectrum::{CrossSpectrum, FRAME};
use crate::correlation::Spectra;
use crate::units::Offset;
use equidist_fft::Complex32;

const BANDS_PER_OCTAVE: u8 = 10;
/// Coherence needs many bins to mean anything, so it is taken over this many bands either side too.
const COHERENCE_REACH: usize = 2;
/// Where a loss is heard as a change of tone.
const JUDGED_HZ: std::ops::Range<f64> = 60.0..12_000.0;

#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub hz: f64,
    /// 0 where nothing cancels.
    pub sum_db: f32,
    /// Of the second channel against the first.
    pub degrees: f32,
    /// From 0 to 1.
    pub coherence: f32,
}

#[derive(Clone, Debug)]
pub struct Response(pub Vec<Band>);

impl Response {
    /// Of some short sounds, with each of `corrections` taken out in turn.
    pub fn measure<'a, const N: usize>(
        sounds: impl Iterator<Item = &'a [Vec<f32>; 2]>,
        rate_hz: f64,
        corrections: [Offset; N],
    ) -> [Self; N] {
        let spectra = Spectra::new(FRAME);
        let mut spectrum = CrossSpectrum::new(0.0, rate_hz);
        for sound in sounds {
            let [first, second] = sound.each_ref().map(|channel| spectra.plain(faded(channel)));
            spectrum.add(&first, &second, &second);
        }
        let bands: Vec<_> = spectrum.bands(BANDS_PER_OCTAVE).collect();
        corrections.map(|correction| {
            let cross = spectrum.cross_after(correction.reversed(), None);
            let band = |(index, (hz, bins)): (usize, &(f64, std::ops::Range<usize>))| {
                let around =
                    &bands[index.saturating_sub(COHERENCE_REACH)..bands.len().min(index + COHERENCE_REACH + 1)];
                let wide = around[0].1.start..around[around.len() - 1].1.end;
                let [first, second] =
                    spectrum.powers.each_ref().map(|powers| powers[wide.clone()].iter().sum::<f32>().sqrt());
                Band {
                    hz: *hz,
                    sum_db: spectrum.level_db(&cross, bins.clone()),
                    degrees: cross[bins.clone()].iter().sum::<Complex32>().arg().to_degrees(),
                    coherence: (cross[wide].iter().sum::<Complex32>().norm() / (first * second).max(1e-30)).powi(2),
                }
            };
            Self(bands.iter().enumerate().map(band).collect())
        })
    }

    /// The mean loss in dB, with each octave counting alike, and where the loss is greatest.
    pub fn loss(&self) -> Option<(f32, f64)> {
        let judged = || self.0.iter().filter(|band| JUDGED_HZ.contains(&band.hz));
        let deepest = judged().min_by(|a, b| a.sum_db.total_cmp(&b.sum_db))?;
        Some((-judged().map(|band| band.sum_db).sum::<f32>() / judged().count() as f32, deepest.hz))
    }
}

/// In quickly, before the attack, and out slowly.
fn faded(samples: &[f32]) -> Vec<f32> {
    let gain =
        |share: f32| (std::f32::consts::FRAC_PI_2 * (12.0 * share).min(2.0 - 2.0 * share).min(1.0)).sin().powi(2);
    samples.iter().enumerate().map(|(n, sample)| sample * gain(n as f32 / samples.len() as f32)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simulation::signal::{delayed, white};
    use crate::units::{Delay, Polarity};

    #[test]
    fn a_correction_mends_a_late_copy_and_cannot_mend_another_sound() {
        let random = &mut fastrand::Rng::with_seed(1);
        let half_a_ms = Offset { delay: Delay { ms: 0.5 }, polarity: Polarity::Normal };
        let mut measure = |is_a_copy: bool| {
            let sounds = [(); 5].map(|()| {
                let [one, another] = [(); 2].map(|()| white(random, 2048, 0.1));
                [one.clone(), if is_a_copy { delayed(&one, 24.0) } else { another }]
            });
            Response::measure(sounds.iter(), 48_000.0, [Offset::default(), half_a_ms])
        };
        let [before, after] = measure(true);
        let (before_db, notch_hz) = before.loss().unwrap();
        let (after_db, _) = after.loss().unwrap();
        assert!(
            before_db > 2.0 && after_db < 0.05 && (notch_hz - 1000.0).abs() < 50.0,
            "{before_db} {after_db} {notch_hz}"
        );
        assert!(after.0.iter().all(|band| band.coherence > 0.95 && band.degrees.abs() < 10.0));
        let [_, after] = measure(false);
        assert!(after.loss().unwrap().0 > 2.0 && after.0.iter().all(|band| band.hz < 2000.0 || band.coherence < 0.15));
    }
}
