//! Gathers the whitened cross-spectrum, frame by frame.

use crate::analysis::buffer::{BUFFER, Buffer};
use crate::analysis::gcc_phat::{GccPhat, USEFUL_BAND, phase_and_size};
use crate::analysis::window::Window;
use crate::math::{dot, power, similarity};
use multiversion::multiversion;
use realfft::num_complex::Complex32;

pub const FRAME: usize = BUFFER;
const BINS: usize = (USEFUL_BAND * FRAME as f32) as usize;
/// Bins this far below the mean hold only the window's leakage, which is alike in both channels.
const LEAKAGE: f32 = 1e-6;
/// A bin agrees from frame to frame if its sum has this much more power than chance would give it.
const COHERENT: f32 = 4.0;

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

    pub fn load(&mut self, buffer: &mut Buffer) {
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
        self.mean_size = add_bins(first, second, floor, &mut self.sizes, &mut self.block, &mut self.block_chance);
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

    /// The share of the sound that is in bins where the channels agree.
    pub fn coherent_share(&self) -> f32 {
        let bins = self.long.iter().zip(&self.long_chance).zip(&self.sizes);
        let agreeing: f32 =
            bins.map(|((sum, chance), size)| if sum.norm_sqr() > COHERENT * chance { *size } else { 0.0 }).sum();
        agreeing / (self.mean_size * BINS as f32).max(f32::MIN_POSITIVE)
    }

    /// How well the agreeing bins pin a delay down, whatever that delay is.
    pub fn shape(&mut self) -> Shape {
        self.gcc.cross.fill(Complex32::ZERO);
        for ((cross, sum), chance) in self.gcc.cross.iter_mut().zip(&self.long).zip(&self.long_chance) {
            cross.re = (sum.norm_sqr() - COHERENT * chance).max(0.0);
        }
        self.gcc.invert();
        let curve = &self.gcc.curve[..FRAME / 4];
        let top = curve[0].max(f32::MIN_POSITIVE);
        let lobe = curve.iter().position(|height| *height < 0.5 * top).unwrap_or(curve.len());
        // A Hann window fades a repeat at this lag by about this much.
        let fade = |lag: usize| 1.0 - 5.5 * (lag as f32 / FRAME as f32).powi(2);
        let repeat =
            curve.iter().enumerate().skip(lobe).fold(0.0f32, |most, (lag, height)| most.max(height.abs() / fade(lag)));
        Shape { repeat: repeat / top, radians_per_sample: (2.0 * (1.0 - curve[1] / top)).max(0.0).sqrt() }
    }
}

pub struct Shape {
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

/// A bin counts most as it grows, since the direct sound comes before its reflections.
/// Gives the mean size.
#[multiversion(targets("x86_64+avx2"))]
fn add_bins(
    first: &[Complex32],
    second: &[Complex32],
    floor: f32,
    sizes: &mut [f32],
    sums: &mut [Complex32],
    chances: &mut [f32],
) -> f32 {
    let bins = first.iter().zip(second).zip(sizes.iter_mut()).zip(sums).zip(chances);
    for ((((first, second), last_size), sum), chance) in bins {
        let (phase, size) = phase_and_size(*first, *second);
        let growth = size / (size + *last_size + floor);
        let weight = if growth > 1e-3 { growth * growth } else { 0.0 };
        *sum += phase * weight;
        *chance += weight * weight;
        *last_size = size;
    }
    dot(sizes, &[1.0 / BINS as f32; BINS])
}
