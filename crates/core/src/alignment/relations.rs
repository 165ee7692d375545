//! Whether two tracks share a source, from a few frames of each. No pair is correlated over the whole take for this.

use super::recording::{MARGIN, STEP, Stretch, StretchListener};
use crate::correlation::{PhatSum, Spectra, whitened};
use crate::math::{energy, halve_rate};
use crate::units::db_from_power;
use equidist_fft::Complex32;
use std::collections::BTreeMap;

/// Only the lowest quarter of each spectrum is kept, which reaches about 6 kHz.
const DECIMATION: usize = 4;
pub const KEPT_FRAME: usize = STEP / DECIMATION;
/// So a frame is brought to half its rate before it is transformed.
pub const HALVED_FRAME: usize = STEP / 2;
const MOST_FRAMES: usize = 32;
/// Of all the tracks together, which bounds the memory at about 35 MB.
const MOST_FRAMES_IN_ALL: usize = 1024;
/// Each frame of the take has a handicap of up to this, the same in every track. Tracks then keep much the same frames,
/// and still none in which they are silent.
const HANDICAP_DB: f32 = 36.0;
/// A track has a source of its own in the cells, of time and frequency, in which it is 6 dB over the others.
pub const OWN_POWER_RATIO: f32 = 4.0;
/// Two microphones on two sources are at least 10 cm nearer to their own.
const LEAST_LEAD_MS: f64 = 0.3;

struct KeptSpectrum {
    rank_db: f32,
    bins: Vec<Complex32>,
}

/// A bounded choice of one track's frames.
pub struct KeptFrames<'a> {
    track: usize,
    most: usize,
    spectra: &'a Spectra,
    pub frames: Frames,
}

/// By their places in the take.
#[derive(Default)]
pub struct Frames(BTreeMap<usize, KeptSpectrum>);

impl<'a> KeptFrames<'a> {
    /// `spectra` are of the size `HALVED_FRAME`.
    pub fn new(track: usize, tracks: usize, spectra: &'a Spectra) -> Self {
        Self { track, most: MOST_FRAMES.min(MOST_FRAMES_IN_ALL / tracks), spectra, frames: Frames::default() }
    }
}

impl StretchListener for KeptFrames<'_> {
    fn hear(&mut self, stretch: &Stretch) {
        const GOLDEN_SHARE: f64 = 0.618_033_988_75;
        let samples = &stretch.track(self.track)[MARGIN..MARGIN + STEP];
        let frames = &mut self.frames.0;
        let handicap_db = HANDICAP_DB * ((stretch.start / STEP) as f64 * GOLDEN_SHARE).fract() as f32;
        let rank_db = db_from_power(energy(samples)) - handicap_db;
        if frames.len() == self.most {
            let weakest = frames.iter().min_by(|a, b| a.1.rank_db.total_cmp(&b.1.rank_db));
            let Some((&place, _)) = weakest.filter(|(_, frame)| frame.rank_db < rank_db) else { return };
            frames.remove(&place);
        }
        let mut halved = vec![0.0; HALVED_FRAME];
        halve_rate(&stretch.track(self.track)[MARGIN..], &mut halved);
        let bins = self.spectra.faded(&halved)[..=KEPT_FRAME / 2].to_vec();
        frames.insert(stretch.start, KeptSpectrum { rank_db, bins });
    }
}

/// Two tracks, in the frames that both have kept.
pub struct Relation<'a> {
    frames: Vec<[&'a [Complex32]; 2]>,
    spectra: &'a Spectra,
    /// The rate that the kept frames have.
    hz: f64,
}

impl<'a> Relation<'a> {
    /// `spectra` are of the size `KEPT_FRAME`.
    pub fn of([first, second]: [&'a Frames; 2], spectra: &'a Spectra, base_hz: f64) -> Self {
        let both = |(place, frame): (&usize, &'a KeptSpectrum)| Some([&frame.bins[..], &second.0.get(place)?.bins[..]]);
        Self { frames: first.0.iter().filter_map(both).collect(), spectra, hz: base_hz / DECIMATION as f64 }
    }

    /// From 0 to 1: how much of the two is one sound, through any filters and rooms. None if too little was heard.
    ///
    /// It is Σ γ²·√(Pa·Pb) / √(ΣPa·ΣPb) over the bins. The coherence γ² leaves out each frame's product with itself,
    /// which would make two instruments coherent in any note that they happen to share.
    pub fn shared(&self) -> Option<f32> {
        let mut totals = [0.0f64; 2];
        let mut shared = 0.0;
        for bin in 0..=KEPT_FRAME / 2 {
            let mut powers = [0.0f64; 2];
            let mut cross = equidist_fft::Complex64::ZERO;
            let mut with_itself = 0.0;
            for [first, second] in &self.frames {
                let product = first[bin].conj() * second[bin];
                let product = equidist_fft::Complex64::new(product.re.into(), product.im.into());
                powers[0] += f64::from(first[bin].norm_sqr());
                powers[1] += f64::from(second[bin].norm_sqr());
                cross += product;
                with_itself += product.norm_sqr();
            }
            let most = powers[0] * powers[1];
            let coherence = (cross.norm_sqr() - with_itself) / (most - with_itself).max(1e-4 * most + 1e-60);
            shared += coherence * most.sqrt();
            totals = [totals[0] + powers[0], totals[1] + powers[1]];
        }
        (self.frames.len() > 3).then(|| (shared / (totals[0] * totals[1]).sqrt().max(1e-60)) as f32)
    }

    /// Over the cells whose two powers are counted.
    fn phat(&self, is_counted: impl Fn(f32, f32) -> bool) -> PhatSum {
        let mut sum = PhatSum::new(KEPT_FRAME / 2 + 1);
        for [first, second] in &self.frames {
            let cell = |(a, b): (&Complex32, &Complex32)| {
                if is_counted(a.norm_sqr(), b.norm_sqr()) { whitened(*a, *b) } else { Complex32::ZERO }
            };
            sum.add(first.iter().zip(*second).map(cell));
        }
        sum
    }

    pub fn has_a_lag(&self) -> bool {
        self.phat(|_, _| true).lag(self.spectra, self.hz).is_some()
    }

    /// Whether each hears first what it hears loudest, as two players' microphones do however much they spill.
    pub fn is_of_two_sources(&self) -> bool {
        let total =
            |side: usize| self.frames.iter().flat_map(|frame| frame[side]).map(Complex32::norm_sqr).sum::<f32>();
        let gain = total(0) / total(1).max(f32::MIN_POSITIVE);
        let lag_ms = |sum: PhatSum| sum.likeliest_lag(self.spectra, self.hz).map(|lag| lag.ms);
        lag_ms(self.phat(|a, b| a > OWN_POWER_RATIO * gain * b)).is_some_and(|ms| ms > LEAST_LEAD_MS)
            && lag_ms(self.phat(|a, b| gain * b > OWN_POWER_RATIO * a)).is_some_and(|ms| ms < -LEAST_LEAD_MS)
    }
}
