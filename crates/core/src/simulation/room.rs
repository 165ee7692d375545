//! A box-shaped room: mirror images for the early reflections, then decaying noise.

use super::signal::{add_impulse, convolved, white};
use super::{Point, Stereo};
use crate::units::{SampleRate, SpeedOfSound};
use fastrand::Rng;

/// Reflections are traced for this long. After it they are too dense to tell from noise.
const EARLY_S: f64 = 0.04;
/// The tail is cut when it has fallen by half of its 60 dB.
const TAIL_SHARE: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    pub size_m: Point,
    /// 0 for no walls at all.
    pub t60_s: f64,
}

impl Room {
    /// What two microphones hear of a sound that has its own level at one metre.
    pub fn hear(&self, sound: &[f32], source: Point, mics: [Point; 2], rate: SampleRate, random: &mut Rng) -> Stereo {
        mics.map(|mic| self.hear_at(sound, source, mic, rate, random))
    }

    pub fn hear_at(&self, sound: &[f32], source: Point, mic: Point, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
        convolved(sound, &self.response(source, mic, rate, random))
    }

    fn response(&self, source: Point, mic: Point, rate: SampleRate, random: &mut Rng) -> Vec<f32> {
        let speed_m_s = SpeedOfSound::default().m_s;
        let [width, depth, height] = self.size_m.0;
        let volume = width * depth * height;
        let surface = 2.0 * (width * depth + depth * height + height * width);
        // Eyring's formula, as the share of the pressure that a wall gives back.
        let reflection = if self.t60_s > 0.0 { (-0.0805 * volume / (surface * self.t60_s)).exp() } else { 0.0 };
        let mut response = vec![0.0; rate.samples_in(EARLY_S + TAIL_SHARE * self.t60_s) + 32];
        let reach_m = EARLY_S * speed_m_s;
        let [across, along, up] =
            [0, 1, 2].map(|axis| images(source.0[axis], mic.0[axis], self.size_m.0[axis], reach_m));
        for (x, y, z) in
            across.iter().flat_map(|x| along.iter().flat_map(|y| up.iter().map(|z| (*x, *y, *z)).collect::<Vec<_>>()))
        {
            let distance_m = Point([x.0, y.0, z.0]).length();
            let bounces = x.1 + y.1 + z.1;
            if distance_m < reach_m && (bounces == 0 || reflection > 0.0) {
                let gain = reflection.powi(bounces) / distance_m.max(0.05);
                add_impulse(&mut response, distance_m / speed_m_s * rate.hz(), gain, if bounces == 0 { 24 } else { 4 });
            }
        }
        // Images fill space evenly, so before absorption they bring the same energy in every second.
        let rms = (4.0 * std::f64::consts::PI * speed_m_s / volume / rate.hz()).sqrt();
        let noise = white(random, response.len(), rms as f32);
        let fall = 1e-3f64.powf(1.0 / (self.t60_s * rate.hz()));
        let start = rate.samples_in(EARLY_S);
        let mut level = fall.powi(start as i32);
        for (out, noise) in response.iter_mut().zip(noise).skip(start) {
            *out += noise * level as f32;
            level *= fall;
        }
        response
    }
}

/// Along one axis, each image's distance from the microphone and its number of bounces.
fn images(source_m: f64, mic_m: f64, size_m: f64, reach_m: f64) -> Vec<(f64, i32)> {
    let most = (reach_m / size_m) as i32 + 1;
    let place_m = |room: i32| f64::from(room) * size_m + if room % 2 == 0 { source_m } else { size_m - source_m };
    (-most..=most).map(|room| (place_m(room) - mic_m, room.abs())).collect()
}
