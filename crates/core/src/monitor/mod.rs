//! What the user hears: fractional delay, polarity and mono sum, with a crossfade on every change.

mod delay_line;
mod interpolator;
mod phase_filter;
mod route;

pub use interpolator::Interpolator;
pub use phase_filter::PhaseFilter;
pub use route::{Route, Sum};

use crate::correlation::REACH_S;
use crate::units::{RANGE_BASE_SAMPLES, SampleRate};
pub use delay_line::LONGEST_BLOCK;

use delay_line::DelayLine;

/// Long enough to make no click on a low note, and short enough to feel at once.
pub const CROSSFADE_S: f64 = 0.02;

/// A route, with its filters worked out.
#[derive(Clone, Copy)]
struct Patch {
    route: Route,
    interpolators: [Interpolator; 2],
}

impl Patch {
    fn new(route: Route) -> Self {
        Self { route, interpolators: route.delays_samples.map(Interpolator::new) }
    }

    fn render(&self, lines: &[DelayLine], sidechain: &[f32], outs: &mut [[f32; LONGEST_BLOCK]; 2], length: usize) {
        for (((line, out), interpolator), gain) in
            lines.iter().zip(&mut *outs).zip(&self.interpolators).zip(self.route.gains)
        {
            interpolator.read(line.samples(), &mut out[..length]);
            out[..length].iter_mut().for_each(|sample| *sample *= gain);
        }
        if self.route.sum == Sum::Off {
            return;
        }
        let [first, second] = outs;
        let is_stereo = lines.len() == 2;
        for (n, (first, second)) in first[..length].iter_mut().zip(second).enumerate() {
            let mut mono = if is_stereo { (*first + *second) / 2.0 } else { *first };
            if self.route.sum == Sum::WithSidechain {
                mono = (mono + sidechain.get(n).copied().map_or(0.0, delay_line::usable)) / 2.0;
            }
            *first = mono;
            *second = mono;
        }
    }
}

pub struct Monitor {
    lines: [DelayLine; 2],
    playing: Patch,
    /// The patch that is fading in, and how many samples of the fade are done.
    coming: Option<(Patch, usize)>,
    wanted: Route,
    crossfade_samples: usize,
    longest_delay_samples: f64,
    outs: [[[f32; LONGEST_BLOCK]; 2]; 2],
}

impl Monitor {
    pub fn new(rate: SampleRate) -> Self {
        let longest_delay =
            RANGE_BASE_SAMPLES * rate.scale() + Interpolator::LATENCY_SAMPLES + rate.samples_in(REACH_S);
        Self {
            lines: [(); 2].map(|()| DelayLine::new(longest_delay + Interpolator::TAPS)),
            playing: Patch::new(Route::UNTOUCHED),
            coming: None,
            wanted: Route::UNTOUCHED,
            crossfade_samples: rate.samples_in(CROSSFADE_S),
            longest_delay_samples: longest_delay as f64,
            outs: [[[0.0; LONGEST_BLOCK]; 2]; 2],
        }
    }

    /// Forgets the audio so far, and goes straight to `route`.
    pub fn reset(&mut self, route: Route) {
        self.lines.iter_mut().for_each(DelayLine::clear);
        self.set(route);
        self.playing = Patch::new(self.wanted);
        self.coming = None;
    }

    /// A change that comes during a crossfade waits for its end.
    pub fn set(&mut self, route: Route) {
        let delays_samples = route.delays_samples.map(|delay| delay.max(0.0).min(self.longest_delay_samples));
        self.wanted = Route { delays_samples, ..route };
    }

    /// Works in place on `range` of a track of one or two channels. `sidechain` is mono.
    pub fn process(&mut self, track: &mut [&mut [f32]], range: std::ops::Range<usize>, sidechain: &[f32]) {
        let mut start = range.start;
        while start < range.end {
            if self.coming.is_none() && self.wanted != self.playing.route {
                self.coming = Some((Patch::new(self.wanted), 0));
            }
            let fade_left = self.coming.map_or(usize::MAX, |(_, done)| self.crossfade_samples - done);
            let length = (range.end - start).min(fade_left).min(LONGEST_BLOCK);
            self.process_part(track, start, length, sidechain.get(start - range.start..).unwrap_or_default());
            start += length;
        }
    }

    fn process_part(&mut self, track: &mut [&mut [f32]], start: usize, length: usize, sidechain: &[f32]) {
        for (line, channel) in self.lines.iter_mut().zip(&*track) {
            line.push(&channel[start..start + length]);
        }
        if self.coming.is_none() && self.playing.route == Route::UNTOUCHED {
            return;
        }
        self.lines.iter_mut().for_each(DelayLine::make_usable);
        let lines = &self.lines[..track.len().min(2)];
        let [old, new] = &mut self.outs;
        self.playing.render(lines, sidechain, old, length);
        if let Some((coming, done)) = &mut self.coming {
            coming.render(lines, sidechain, new, length);
            for (old, new) in old.iter_mut().zip(new) {
                for (n, (old, new)) in old[..length].iter_mut().zip(new).enumerate() {
                    let share = (*done + n + 1) as f32 / self.crossfade_samples as f32;
                    *old += (*new - *old) * share * share * (3.0 - 2.0 * share);
                }
            }
            *done += length;
            if *done == self.crossfade_samples {
                self.playing = *coming;
                self.coming = None;
            }
        }
        for (channel, out) in track.iter_mut().zip(old) {
            channel[start..start + length].copy_from_slice(&out[..length]);
        }
    }
}

#[cfg(test)]
mod tests;
