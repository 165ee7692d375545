//! GCC-PHAT over many frames: the inverse transform of the sum of conj(A)·B / |conj(A)·B| peaks at B's lag.

use super::spectra::Spectra;
use crate::math::{apex, peak, peak_index, power};
use crate::units::{Delay, Offset, Polarity};
use equidist_fft::Complex32;

/// Twice the reach, so that a track that is too late can be told from one that is unrelated.
const SEARCHED_S: f64 = 2.0 * super::REACH_S;
const CLEAR_DEVIATIONS: f32 = 6.5;
/// A held note matches again every few milliseconds. A true peak is higher than any that is this far off.
const OWN_S: f64 = 0.008;
const LEAD: f32 = 1.15;
const AGREEING_S: f64 = 0.0005;

/// The bin of one frame's cross-spectrum, with its phase alone.
pub fn whitened(first: Complex32, second: Complex32) -> Complex32 {
    let cross = first.conj() * second;
    cross * (1.0 / (cross.norm_sqr().sqrt() + 1e-18))
}

pub fn whitened_cross(frames: [&[f32]; 2], spectra: &Spectra) -> Vec<Complex32> {
    let [first, mut cross] = frames.map(|frame| spectra.faded(frame));
    for (bin, first) in cross.iter_mut().zip(first) {
        *bin = whitened(first, *bin);
    }
    cross
}

/// The lag and the sign of the correlation's peak, if it has one that is clear.
pub fn clear_peak(cross: Vec<Complex32>, spectra: &Spectra, hz: f64) -> Option<Offset> {
    let wave = spectra.centred_wave(cross);
    let reach = ((SEARCHED_S * hz) as usize).min(wave.len() / 3);
    let own = (OWN_S * hz) as usize;
    let curve = &wave[wave.len() / 2 - reach..=wave.len() / 2 + reach];
    let at = 1 + peak_index(&curve[1..2 * reach]);
    let rival = peak(&curve[..at.saturating_sub(own)]).max(peak(curve.get(at + own..).unwrap_or_default()));
    let is_clear = curve[at].abs() > (CLEAR_DEVIATIONS * power(curve).sqrt()).max(LEAD * rival);
    let samples = at as f64 - reach as f64 + f64::from(apex(curve[at - 1], curve[at], curve[at + 1]));
    is_clear.then_some(Offset { delay: Delay { ms: 1000.0 * samples / hz }, polarity: Polarity::of(curve[at]) })
}

/// The sum of whitened cross-spectra, kept as two halves that take the frames in turn.
#[derive(Clone)]
pub struct PhatSum {
    halves: [Vec<Complex32>; 2],
}

impl PhatSum {
    pub fn new(bins: usize) -> Self {
        Self { halves: [vec![Complex32::ZERO; bins], vec![Complex32::ZERO; bins]] }
    }

    pub fn add(&mut self, frame: impl Iterator<Item = Complex32>) {
        self.halves.swap(0, 1);
        for (sum, bin) in self.halves[0].iter_mut().zip(frame) {
            *sum += bin;
        }
    }

    fn whole(&self) -> Vec<Complex32> {
        self.halves[0].iter().zip(&self.halves[1]).map(|(odd, even)| odd + even).collect()
    }

    pub fn peak(&self, spectra: &Spectra, hz: f64) -> Option<Offset> {
        clear_peak(self.whole(), spectra, hz)
    }

    /// By either way of finding a clear peak.
    pub fn lag(&self, spectra: &Spectra, hz: f64) -> Option<Offset> {
        self.peak(spectra, hz).or_else(|| self.peak_by_agreement(spectra, hz))
    }

    /// The first peak that is not much lower than `highest`. Two reflections that come together can outweigh the direct
    /// sound.
    pub fn direct_sound(&self, highest: Offset, spectra: &Spectra, hz: f64) -> Offset {
        const LEAST_SHARE: f32 = 0.6;
        const EARLIER_S: std::ops::Range<f64> = -0.02..-0.0015;
        let wave = spectra.centred_wave(self.whole());
        let place =
            |seconds: f64| ((wave.len() / 2) as f64 + (highest.delay.ms / 1000.0 + seconds) * hz).round() as usize;
        let at = place(EARLIER_S.start) + peak_index(&wave[place(EARLIER_S.start)..place(EARLIER_S.end)]);
        // No sound reaches a distant microphone before its own.
        if at < wave.len() / 2 || wave[at].abs() < LEAST_SHARE * wave[place(0.0)].abs() {
            return highest;
        }
        Offset {
            delay: Delay { ms: 1000.0 * (at as f64 - (wave.len() / 2) as f64) / hz },
            polarity: Polarity::of(wave[at]),
        }
    }

    /// The highest peak, if it is no chance. The cycles of a note may be nearly as high.
    pub fn likeliest_lag(&self, spectra: &Spectra, hz: f64) -> Option<Delay> {
        let wave = spectra.centred_wave(self.whole());
        let at = peak_index(&wave);
        let lag = Delay { ms: 1000.0 * (at as f64 - (wave.len() / 2) as f64) / hz };
        (wave[at].abs() > CLEAR_DEVIATIONS * power(&wave).sqrt()).then_some(lag)
    }

    /// A track with no treble agrees in a few bins only, and the rest would drown them. So each bin is weighed by how
    /// well its frames agree. Two unrelated notes may then match by chance, but not in both halves.
    pub fn peak_by_agreement(&self, spectra: &Spectra, hz: f64) -> Option<Offset> {
        let peak_of =
            |half: &[Complex32]| clear_peak(half.iter().map(|bin| bin * bin.norm_sqr()).collect(), spectra, hz);
        let odd = peak_of(&self.halves[0])?;
        let even = peak_of(&self.halves[1])?;
        let middle = Offset { delay: Delay { ms: odd.delay.ms.midpoint(even.delay.ms) }, ..odd };
        ((odd.delay.ms - even.delay.ms).abs() < 1000.0 * AGREEING_S).then_some(middle)
    }

    /// Whether the two halves' highest peaks are at one place.
    pub fn do_halves_agree(&self, spectra: &Spectra, hz: f64) -> bool {
        let [odd, even] = self.halves.each_ref().map(|half| peak_index(&spectra.centred_wave(half.clone())));
        (odd.abs_diff(even) as f64) < AGREEING_S * hz
    }

    /// Half of what parts the two halves' own peaks, near that of their sum.
    pub fn uncertainty(&self, peak: Offset, spectra: &Spectra, hz: f64) -> Delay {
        let [odd, even] = self.halves.each_ref().map(|half| {
            let wave = spectra.centred_wave(half.clone());
            let place = |seconds: f64| ((wave.len() / 2) as f64 + (peak.delay.ms / 1000.0 + seconds) * hz) as usize;
            let near = wave[place(-AGREEING_S)..=place(AGREEING_S)].iter();
            peak_index(&near.map(|height| (height * peak.polarity.sign()).max(0.0)).collect::<Vec<_>>())
        });
        Delay { ms: 500.0 * odd.abs_diff(even) as f64 / hz }
    }
}
