//! A track's phase correction. Its filter is made off the audio thread, and handed over without a lock.

use equidist_core::alignment::AllPass;
use equidist_core::monitor::{CROSSFADE_S, PhaseFilter};
use equidist_core::units::SampleRate;
use std::sync::{Mutex, PoisonError};

/// A filter that is replaced is freed by whoever writes the next, and so never on the audio thread.
type Handover = Option<Box<PhaseFilter>>;

struct Design {
    curve: Option<AllPass>,
    rate: Option<SampleRate>,
    handover: triple_buffer::Input<Handover>,
}

/// The end at which the curve and the rate are set.
pub struct PhaseControl(Mutex<Design>);

impl PhaseControl {
    pub fn set_curve(&self, curve: Option<&AllPass>) {
        self.change(|design| design.curve = curve.cloned());
    }

    pub(super) fn set_rate(&self, rate: Option<SampleRate>) {
        self.change(|design| design.rate = rate);
    }

    fn change(&self, change: impl FnOnce(&mut Design)) {
        let mut design = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let before = design.curve.clone().zip(design.rate);
        change(&mut design);
        let after = design.curve.clone().zip(design.rate);
        if after != before {
            design.handover.write(after.map(|(curve, rate)| Box::new(PhaseFilter::new(&curve.taps(rate, 0.0), rate))));
        }
    }
}

/// The audio thread's end. A new filter changes the latency, so the sound is faded out before it and in after it.
pub(super) struct PhaseStage {
    handover: triple_buffer::Output<Handover>,
    gain_in: f32,
    gain_out: f32,
}

pub(super) fn phase_ends() -> (PhaseControl, PhaseStage) {
    let (input, output) = triple_buffer::triple_buffer(&None);
    let control = PhaseControl(Mutex::new(Design { curve: None, rate: None, handover: input }));
    (control, PhaseStage { handover: output, gain_in: 1.0, gain_out: 1.0 })
}

impl PhaseStage {
    pub fn latency_samples(&self) -> usize {
        self.handover.output_buffer().as_ref().map_or(0, |filter| filter.latency_samples())
    }

    /// Forgets the audio so far, and takes a waiting filter at once.
    pub fn reset(&mut self) {
        self.handover.update();
        if let Some(filter) = self.handover.output_buffer_mut() {
            filter.reset();
        }
        self.gain_in = 1.0;
        self.gain_out = 1.0;
    }

    pub fn process(&mut self, track: &mut [&mut [f32]], length: usize, rate: SampleRate, is_on: bool) {
        let step = || 1.0 / rate.samples_in(CROSSFADE_S) as f32;
        if self.gain_in < 1.0 {
            self.gain_in = ramp(track, length, self.gain_in, step());
        }
        if let Some(filter) = self.handover.output_buffer_mut() {
            filter.process(track, length, is_on);
        }
        if self.handover.updated() {
            self.gain_out = ramp(track, length, self.gain_out, -step());
            if self.gain_out == 0.0 {
                self.reset();
                self.gain_in = 0.0;
            }
        }
    }
}

/// Gives the gain at which it ends.
fn ramp(track: &mut [&mut [f32]], length: usize, from: f32, step: f32) -> f32 {
    let gain_after = |samples: usize| (from + step * samples as f32).clamp(0.0, 1.0);
    for channel in track {
        for (n, sample) in channel[..length].iter_mut().enumerate() {
            *sample *= gain_after(n + 1);
        }
    }
    gain_after(length)
}
