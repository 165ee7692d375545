//! How much later a main pair hears each spot microphone's own instrument, when all play at once.
//!
//! GCC-PHAT is summed over the cells, of time and frequency, in which a spot is 6 dB over every other. A hi-hat's
//! microphone is a spot too, and the overheads are its main pair.

use super::cross_spectrum::{BINS, CrossSpectrum, FRAME};
use super::evidence::steepest_rise;
use super::recording::{MARGIN, STEP, Stretch, StretchListener, listen};
use super::relations::OWN_POWER_RATIO;
use super::survey::Survey;
use super::{Evidence, Recording, Wave};
use crate::correlation::{PhatSum, Spectra, whitened};
use crate::units::{Delay, Offset, Polarity};
use equidist_fft::Complex32;

/// A track of a target, and the gain with which it goes into their sum.
pub type Gain = (usize, f32);

pub struct SpotMic {
    pub track: usize,
    /// It brings the spot to the middle of the main pair's arrivals.
    pub shift: Offset,
    /// Whether every side has a lag. If not, the shift goes by those that have.
    pub is_heard_by_all: bool,
    /// Each brings it to one side, of those on whose lag both halves of the take agree.
    pub to_sure_sides: Vec<Offset>,
    pub uncertainty: Delay,
    pub evidence: Evidence,
}

pub struct Spots {
    /// Those whose instrument a side of the main pair hears clearly.
    pub found: Vec<SpotMic>,
    /// The share of the main pair's energy in the cells in which it is itself 6 dB over every spot.
    pub main_s_own_share: f32,
}

struct SpotSums {
    track: usize,
    /// Against each of the main tracks.
    lags: Vec<PhatSum>,
    spectrum: CrossSpectrum,
    attacks: [Wave; 2],
    steepest: f32,
}

struct SpotListener<'a> {
    survey: &'a Survey,
    spectra: Spectra,
    main: &'a [Gain],
    spots: Vec<SpotSums>,
    /// They are not timed, and only keep their instruments out of the spots' cells.
    rivals: &'a [usize],
    /// Of the main pair: in its own cells, and in all.
    energies: [f64; 2],
}

impl SpotListener<'_> {
    /// At one level for all.
    fn spectrum(&self, stretch: &Stretch, track: usize, from: usize, sign: f32) -> Vec<Complex32> {
        let gain = sign / self.survey.stats[track].power().sqrt();
        self.spectra.faded(&stretch.track(track)[from..]).into_iter().map(|bin| bin * gain).collect()
    }

    fn hear_frame(&mut self, stretch: &Stretch, from: usize) {
        let tracks = self.spots.iter().map(|spot| spot.track).chain(self.rivals.iter().copied());
        let near: Vec<_> = tracks.map(|track| self.spectrum(stretch, track, from, 1.0)).collect();
        let sides: Vec<_> =
            self.main.iter().map(|&(track, gain)| self.spectrum(stretch, track, from, gain.signum())).collect();
        // The highest power in each bin, and the next.
        let mut highest = vec![[0.0f32; 2]; BINS];
        for spectrum in &near {
            for ([first, second], bin) in highest.iter_mut().zip(spectrum) {
                *second = second.max(first.min(bin.norm_sqr()));
                *first = first.max(bin.norm_sqr());
            }
        }
        for (bin, [first, _]) in sides.iter().flat_map(|side| side.iter().zip(&highest)) {
            let is_own = bin.norm_sqr() > OWN_POWER_RATIO * first;
            self.energies[0] += f64::from(if is_own { bin.norm_sqr() } else { 0.0 });
            self.energies[1] += f64::from(bin.norm_sqr());
        }
        for (spot, mut own) in self.spots.iter_mut().zip(near) {
            let mut target = vec![Complex32::ZERO; BINS];
            for (bin, (cell, [_, second])) in own.iter_mut().zip(&highest).enumerate() {
                if cell.norm_sqr() > OWN_POWER_RATIO * second {
                    target[bin] = sides.iter().map(|side| side[bin]).sum();
                } else {
                    *cell = Complex32::ZERO;
                }
            }
            for (sum, side) in spot.lags.iter_mut().zip(&sides) {
                sum.add(own.iter().zip(side).map(|(&own, &side)| whitened(own, side)));
            }
            spot.spectrum.add(&target, &own, &own);
        }
    }
}

impl StretchListener for SpotListener<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        for from in (MARGIN..MARGIN + STEP).step_by(FRAME) {
            self.hear_frame(stretch, from);
        }
        let (main, gain) = self.main[0];
        for spot in &mut self.spots {
            let (place, rise) = steepest_rise(&stretch.track(spot.track)[MARGIN..MARGIN + STEP]);
            if rise > spot.steepest {
                let target: Vec<f32> = stretch.track(main).iter().map(|sample| gain * sample).collect();
                let cut = |samples: &[f32]| Wave::cut(samples, MARGIN + place, 0.0, self.survey.hz);
                spot.attacks = [cut(&target), cut(stretch.track(spot.track))];
                spot.steepest = rise;
            }
        }
    }
}

impl SpotSums {
    fn finish(self, spectra: &Spectra, hz: f64) -> Option<SpotMic> {
        let lag = |sum: &PhatSum| {
            let peak = sum.direct_sound(sum.lag(spectra, hz)?, spectra, hz);
            Some((peak, sum.uncertainty(peak, spectra, hz)))
        };
        let lags: Vec<(Offset, Delay)> = self.lags.iter().filter_map(lag).collect();
        if lags.is_empty() {
            return None;
        }
        let sure_lags = self.lags.iter().filter(|sum| sum.do_halves_agree(spectra, hz)).filter_map(lag);
        let mean_ms = |of: fn(&(Offset, Delay)) -> f64| lags.iter().map(of).sum::<f64>() / lags.len() as f64;
        // Whole samples leave the sound as it is, and the sides of a pair are many samples apart.
        let whole = |ms: f64| Delay { ms: 1000.0 * (ms * hz / 1000.0).round() / hz + 0.0 };
        let delay = whole(mean_ms(|(lag, _)| lag.delay.ms));
        let is_inverted = lags.iter().all(|(lag, _)| lag.polarity == Polarity::Inverted);
        Some(SpotMic {
            track: self.track,
            shift: Offset { delay, polarity: if is_inverted { Polarity::Inverted } else { Polarity::Normal } },
            is_heard_by_all: lags.len() == self.lags.len(),
            to_sure_sides: sure_lags.map(|(lag, _)| Offset { delay: whole(lag.delay.ms), ..lag }).collect(),
            uncertainty: Delay { ms: mean_ms(|(_, error)| error.ms).hypot(500.0 / hz) },
            evidence: Evidence {
                spectrum: self.spectrum.levelled(),
                attacks: self.attacks.map(|wave| wave.earlier_by(delay)),
                attack_shift: delay,
                target_shift: Offset::default(),
            },
        })
    }
}

impl Survey {
    pub fn time_spots<R: Recording>(
        &self,
        recording: &mut R,
        main: &[Gain],
        spots: &[usize],
        rivals: &[usize],
    ) -> Result<Spots, R::Error> {
        let sums = |&track: &usize| SpotSums {
            track,
            lags: vec![PhatSum::new(BINS); main.len()],
            spectrum: CrossSpectrum::new(0.0, self.hz),
            attacks: Default::default(),
            steepest: 0.0,
        };
        let spots = spots.iter().map(sums).collect();
        let mut listener =
            SpotListener { survey: self, spectra: Spectra::new(FRAME), main, spots, rivals, energies: [0.0; 2] };
        listen(recording, std::slice::from_mut(&mut listener))?;
        let SpotListener { spots, spectra, energies, .. } = listener;
        Ok(Spots {
            found: spots.into_iter().filter_map(|spot| spot.finish(&spectra, self.hz)).collect(),
            main_s_own_share: (energies[0] / energies[1].max(f64::MIN_POSITIVE)) as f32,
        })
    }
}
