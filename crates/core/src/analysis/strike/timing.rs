//! Times an attack to a fraction of a sample: several short windows each vote with a GCC-PHAT.

use super::excerpt::{AttackExcerpt, level};
use super::matching::AttackMatch;
use crate::analysis::gcc_phat::{GccPhat, PeakRefiner, USEFUL_BAND, at_lag, phase_and_size};
use crate::analysis::vote::{self, Vote};
use crate::analysis::window::{self, plateau};
use crate::math::energy;
use equidist_fft::Complex32;

const SIZE: usize = 128;
const BINS: usize = (USEFUL_BAND * SIZE as f32) as usize;
/// How much of the attack each window takes. After 2 ms the microphones hear different waveforms.
const LENGTHS: [usize; 5] = [15, 23, 33, 46, 65];
/// The window in which the detail is measured.
const DETAIL_WINDOW: usize = 1;
pub const VOTES: usize = LENGTHS.len();
const FADE_IN: usize = 6;
const LEAD: usize = 8;
const EMPHASIS: f32 = 0.7;
/// How far from the anchors a window may put the peak.
const REACH: isize = 5;
/// The noise is measured in this many windows before the attack.
const NOISE_WINDOWS: usize = 3;

/// Windows agree within this.
const AGREEMENT_SAMPLES: f32 = 1.2;
/// Two windows this far from the rest, but within reach, split the vote.
const SPLIT_SAMPLES: f32 = 2.0;
/// A lower peak means that the two attacks are not the same sound.
const LEAST_HEIGHT: f32 = 0.55;
/// A bin counts half when its noise is one part in this many.
const NOISE_DISTRUST: f32 = 4.0;

#[derive(Clone, Copy, Default)]
pub struct Timing {
    /// In base samples, with the signed height of the peak.
    pub result: Vote,
    pub accuracy: f32,
    /// How much of the attack's high end stands over the noise: about 800 for a clean click.
    pub detail: f32,
}

pub struct AttackTimer {
    gcc: GccPhat,
    refiner: PeakRefiner,
    windows: [Vec<f32>; VOTES],
    /// Each channel's noise power in each bin, for a window of unit energy.
    noise: [[f32; BINS]; 2],
}

impl AttackTimer {
    pub fn new() -> Self {
        let windows = LENGTHS.map(|length| plateau(FADE_IN, LEAD + length / 3, length - length / 3));
        Self { gcc: GccPhat::new(SIZE), refiner: PeakRefiner::new(), windows, noise: [[0.0; BINS]; 2] }
    }

    pub fn measure_noise(&mut self, excerpts: &[AttackExcerpt; 2], anchors: [usize; 2]) {
        self.noise = [[0.0; BINS]; 2];
        let longest = &self.windows[VOTES - 1];
        let step = longest.len() + LEAD;
        let share = 1.0 / (NOISE_WINDOWS as f32 * energy(longest));
        for earlier in 1..=NOISE_WINDOWS {
            self.transform(excerpts, anchors.map(|anchor| anchor - earlier * step), VOTES - 1);
            for (noise, spectrum) in self.noise.iter_mut().zip(&self.gcc.spectra) {
                noise.iter_mut().zip(spectrum).for_each(|(noise, bin)| *noise += share * bin.norm_sqr());
            }
        }
    }

    /// Gives nothing unless most windows agree on a clear peak.
    pub fn time(&mut self, excerpts: &[AttackExcerpt; 2], found: &AttackMatch) -> Option<Timing> {
        let ballots: [(Vote, f32); VOTES] = std::array::from_fn(|window| self.vote(excerpts, found, window));
        let votes = ballots.map(|(vote, _)| vote);
        let detail = ballots[DETAIL_WINDOW].1;
        let (result, backers) = vote::consensus(&votes, AGREEMENT_SAMPLES)?;
        let accuracy = vote::accuracy(&votes, result.lag, 1.0);
        let dissents = |vote: &&Vote| (SPLIT_SAMPLES..=REACH as f32 + 0.5).contains(&(vote.lag - result.lag).abs());
        // An attack in two parts splits the vote. The match hears both parts, and settles it.
        let is_split = votes.iter().filter(dissents).count() >= 2;
        let result = Vote { lag: if is_split { found.lag } else { result.lag }, ..result };
        let clear = 2 * backers > VOTES && result.height.abs() > LEAST_HEIGHT;
        clear.then_some(Timing { result, accuracy, detail })
    }

    fn transform(&mut self, excerpts: &[AttackExcerpt; 2], anchors: [usize; 2], window: usize) {
        let weights = &self.windows[window];
        for channel in 0..2 {
            let (attack, padding) = self.gcc.frames[channel].split_at_mut(weights.len());
            excerpts[channel].emphasised(anchors[channel] - FADE_IN - LEAD, EMPHASIS, attack);
            level(attack, 0..FADE_IN + 2);
            window::apply(weights, attack);
            padding.fill(0.0);
            self.gcc.transform(channel);
        }
    }

    /// One window's vote, and the detail in it.
    fn vote(&mut self, excerpts: &[AttackExcerpt; 2], found: &AttackMatch, window: usize) -> (Vote, f32) {
        self.transform(excerpts, found.anchors, window);
        let noise_weight = NOISE_DISTRUST * energy(&self.windows[window]);
        let GccPhat { spectra: [first, second], cross, .. } = &mut self.gcc;
        cross.fill(Complex32::ZERO);
        let mut total = f32::MIN_POSITIVE;
        let mut detail = 0.0;
        for bin in 1..BINS {
            let (phase, size) = phase_and_size(first[bin], second[bin]);
            let noise = self.noise[0][bin] / (first[bin].norm_sqr() + 1e-18)
                + self.noise[1][bin] / (second[bin].norm_sqr() + 1e-18);
            // Whitening by a quarter only: full whitening lifts bands that the attack never reached.
            let weight = size / size.sqrt().sqrt() / (1.0 + noise_weight * noise);
            cross[bin] = phase * weight;
            total += 2.0 * weight;
            // A bin pins a delay down by its frequency squared, times its excess over the noise up to a limit.
            let radians_per_sample = bin as f32 * std::f32::consts::TAU / SIZE as f32;
            detail += radians_per_sample.powi(2) * (1.0 / (noise_weight * noise + 0.1) - 0.5).max(0.0);
        }
        self.gcc.invert();
        let height = |lag: isize| found.likeness.signum() * at_lag(&self.gcc.curve, lag);
        let top = (-REACH..=REACH).max_by(|&a, &b| height(a).total_cmp(&height(b))).unwrap_or(0);
        let (lag, height) = self.refiner.refine(&self.gcc.curve, top);
        (Vote { lag: lag + found.anchors[1] as f32 - found.anchors[0] as f32, height: height / total }, detail)
    }
}
