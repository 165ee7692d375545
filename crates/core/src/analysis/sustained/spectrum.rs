//! Gathers the whitened cross-spectrum, frame by frame.

use crate::analysis::buffer::{BUFFER, Buffer};
use crate::analysis::gcc_phat::{GccPhat, USEFUL_BAND, phase_and_size};
use crate::analysis::window::Window;
use crate::math::{dot, peak, power, similarity};
use equidist_fft::Complex32;
use multiversion::multiversion;

pub const FRAME: usize = BUFFER;
const BINS: usize = (USEFUL_BAND * FRAME as f32) as usize / GROUP * GROUP;
/// A tone leaks up to this share of its power (-35 dB) into its own and the next group of bins.
const NEAR_LEAKAGE: f32 = 3e-4;
const GROUP: usize = 16;
/// Bins this far below the mean hold only the window's leakage, which is alike in both channels.
const LEAKAGE: f32 = 1e-6;
/// A bin agrees from frame to frame if its sum has this much more power than chance would give it.
const COHERENT: f32 = 4.0;
/// Noise seldom puts a bin this far over the mean.
const TONE_OVER_MEAN: f32 = 5.0;
/// A bin whose size changes by under 8% counts for nothing, and by over 27% in full.
const STEADY_NOTCH: f32 = 25.0;

pub struct Spectrum {
    pub gcc: GccPhat,
    window: Vec<f32>,
    raw: Vec<f32>,
    /// Each bin's size in the last frame.
    sizes: Vec<f32>,
    mean_size: f32,
    /// The sums over this block of frames and over the long run, each with its squared weights.
    block: Vec<Complex32>,
    block_chance: Vec<f32>,
    long: Vec<Complex32>,
    long_chance: Vec<f32>,
    /// Of the last frame, without DC.
    pub power: [f32; 2],
    /// Of its first difference, in the louder channel.
    pub slope_power: f32,
    pub is_identical: bool,
}

impl Spectrum {
    pub fn new() -> Self {
        Self {
            gcc: GccPhat::new(FRAME),
            window: Window::Hann.weights(FRAME),
            raw: vec![0.0; FRAME],
            sizes: vec![0.0; BINS],
            mean_size: 0.0,
            block: vec![Complex32::ZERO; BINS],
            block_chance: vec![0.0; BINS],
            long: vec![Complex32::ZERO; BINS],
            long_chance: vec![0.0; BINS],
            power: [0.0; 2],
            slope_power: 0.0,
            is_identical: false,
        }
    }

    pub fn reset(&mut self) {
        self.block.fill(Complex32::ZERO);
        self.block_chance.fill(0.0);
        self.long.fill(Complex32::ZERO);
        self.long_chance.fill(0.0);
    }

    pub fn load(&mut self, buffer: &Buffer) {
        for (channel, frame) in self.gcc.frames.iter_mut().enumerate() {
            buffer.copy(channel, 0, &mut self.raw);
            self.power[channel] = windowed_slopes(&mut self.raw, &self.window, frame);
        }
        let middle = FRAME / 2 - 256..FRAME / 2 + 256;
        let [first, second] = self.gcc.frames.each_ref().map(|frame| &frame[middle.clone()]);
        self.slope_power = power(first).max(power(second));
        self.is_identical = similarity(first, second).abs() > 0.999_99;
    }

    /// Adds the frame, once both channels are transformed.
    pub fn add(&mut self) {
        let [first, second] = &self.gcc.spectra;
        let floor = LEAKAGE * self.mean_size + 1e-16;
        self.mean_size = add_bins([first, second], floor, &mut self.sizes, &mut self.block, &mut self.block_chance);
    }

    /// Leaves the block's correlation in the curve, and gives the height of a perfect peak.
    pub fn finish_block(&mut self, memory: f32) -> f32 {
        self.gcc.cross[..BINS].copy_from_slice(&self.block);
        self.gcc.cross[BINS..].fill(Complex32::ZERO);
        self.gcc.invert();
        // The tiny offset keeps a long silence from decaying into denormals.
        self.long.iter_mut().zip(&self.block).for_each(|(long, block)| *long = *long * memory + block + 1e-15);
        self.long_chance
            .iter_mut()
            .zip(&self.block_chance)
            .for_each(|(long, block)| *long = *long * memory * memory + block + 1e-15);
        let mean_chance = dot(&self.block_chance, &[1.0 / BINS as f32; BINS]);
        self.block.fill(Complex32::ZERO);
        self.block_chance.fill(0.0);
        2.0 * BINS as f32 * (mean_chance * super::FRAMES_PER_BLOCK as f32).sqrt()
    }

    /// The share of the sound that is in its strongest few bins.
    pub fn tonal_share(&self) -> f32 {
        let strong: f32 =
            self.sizes.iter().map(|&size| if size > TONE_OVER_MEAN * self.mean_size { size } else { 0.0 }).sum();
        strong / (self.mean_size * BINS as f32).max(f32::MIN_POSITIVE)
    }

    /// How well the agreeing bins pin a delay down, whatever that delay is. It takes a few frames to tell.
    pub fn shape(&mut self) -> Option<SpectrumShape> {
        self.gcc.cross.fill(Complex32::ZERO);
        for ((cross, sum), chance) in self.gcc.cross.iter_mut().zip(&self.long).zip(&self.long_chance) {
            cross.re = (sum.norm_sqr() - COHERENT * chance).max(0.0);
        }
        self.gcc.invert();
        let curve = &self.gcc.curve[..FRAME / 4];
        let top = Some(curve[0]).filter(|top| *top > 1e-3)?;
        let lobe = curve.iter().position(|height| *height < 0.5 * top).unwrap_or(curve.len());
        // A Hann window fades a repeat at this lag by about this much.
        let fade = |lag: usize| 1.0 - 5.5 * (lag as f32 / FRAME as f32).powi(2);
        let repeat =
            curve.iter().enumerate().skip(lobe).fold(0.0f32, |most, (lag, height)| most.max(height.abs() / fade(lag)));
        Some(SpectrumShape { repeat: repeat / top, radians_per_sample: (2.0 * (1.0 - curve[1] / top)).max(0.0).sqrt() })
    }
}

pub struct SpectrumShape {
    /// The height of the peak's own tallest side lobe, as a share of the peak.
    pub repeat: f32,
    /// The RMS frequency.
    pub radians_per_sample: f32,
}

/// The first difference evens out the spectrum, so that loud low notes do not leak over the rest.
#[multiversion(targets("x86_64+avx2"))]
fn windowed_slopes(raw: &mut [f32], window: &[f32], frame: &mut [f32]) -> f32 {
    frame[0] = 0.0;
    for (((out, now), before), weight) in frame[1..].iter_mut().zip(&raw[1..]).zip(&*raw).zip(&window[1..]) {
        *out = (now - before) * weight;
    }
    let dc = 2.0 * dot(raw, window) / FRAME as f32;
    raw.iter_mut().for_each(|sample| *sample -= dc);
    power(raw)
}

/// A bin counts most as it grows, since the direct sound comes before its reflections. One that
/// holds its size is a steady tone, and one far below a neighbour is that neighbour's leakage.
/// Neither counts. Gives the mean size.
#[multiversion(targets("x86_64+avx2"))]
fn add_bins(
    spectra: [&[Complex32]; 2],
    floor: f32,
    sizes: &mut [f32],
    sums: &mut [Complex32],
    chances: &mut [f32],
) -> f32 {
    let mut phases = [Complex32::ZERO; BINS];
    let mut new_sizes = [0.0; BINS];
    for (((phase, size), first), second) in phases.iter_mut().zip(&mut new_sizes).zip(spectra[0]).zip(spectra[1]) {
        (*phase, *size) = phase_and_size(*first, *second);
    }
    let mut peaks = [0.0f32; BINS / GROUP + 2];
    for (most, group) in peaks[1..].iter_mut().zip(new_sizes.as_chunks::<GROUP>().0) {
        *most = peak(group);
    }
    let mut leakages = [0.0; BINS];
    for (leakage, around) in leakages.as_chunks_mut::<GROUP>().0.iter_mut().zip(peaks.windows(3)) {
        *leakage = [NEAR_LEAKAGE * around[0].max(around[1]).max(around[2]) + floor; GROUP];
    }
    let bins = phases.iter().zip(&new_sizes).zip(&leakages).zip(sizes.iter_mut()).zip(sums).zip(chances);
    for (((((phase, &size), &leakage), last_size), sum), chance) in bins {
        let growth = size / (size + *last_size);
        let liveliness = (STEADY_NOTCH * (growth - 0.5).abs() - 0.5).clamp(0.0, 1.0);
        let weight = if (size > leakage) & (growth > 1e-3) { growth * growth * liveliness } else { 0.0 };
        *sum += phase * weight;
        *chance += weight * weight;
        *last_size = size;
    }
    dot(sizes, &[1.0 / BINS as f32; BINS])
}
