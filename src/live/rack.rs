//! What the inputs of an interface go through: one instance for a pair, or one for each of a kit's microphones.

use crate::engine::Pace;
use crate::group::{Hub, Member, Setting};
use crate::instance::Equidist;
use equidist_core::tracks::Piece;
use equidist_core::units::SampleRate;

pub const BLOCK: usize = 256;

pub struct Rack {
    /// Counted from 1. After a pair come its close microphones.
    pub inputs: Vec<u16>,
    pub instances: Vec<Equidist>,
    position: i64,
}

impl Rack {
    pub fn new(inputs: &[u16], close_mics: &[(Piece, u16)]) -> Self {
        let hub = Hub::default();
        let member = |input: &u16| {
            let instance = Equidist::in_hub(&hub);
            instance.parameters.stored.set_given_name(&format!("Input {input}"));
            instance.parameters.change(Setting { group: Some(0), ..Setting::default() });
            instance
        };
        let instances: Vec<Equidist> =
            if inputs.len() == 2 { vec![Equidist::in_hub(&hub)] } else { inputs.iter().map(member).collect() };
        let (pieces, close_inputs): (Vec<Piece>, Vec<u16>) = close_mics.iter().copied().unzip();
        instances[0].parameters.set_close_mics(&pieces);
        Self { inputs: [inputs, &close_inputs].concat(), instances, position: 0 }
    }

    pub fn activate(&mut self, rate: SampleRate) {
        self.instances.iter_mut().for_each(|instance| instance.engine.activate(rate.hz(), Pace::Live));
    }

    /// Gives what is to be heard of so many frames: the pair, or the kit's sum. `sample` takes a frame and a channel.
    pub fn process(&mut self, frames: usize, sample: impl Fn(usize, usize) -> f32) -> [[f32; BLOCK]; 2] {
        let read = |input: u16| {
            std::array::from_fn(|frame| if frame < frames { sample(frame, usize::from(input) - 1) } else { 0.0 })
        };
        if let [only] = &mut self.instances[..] {
            let mut pair: [[f32; BLOCK]; 2] = [self.inputs[0], self.inputs[1]].map(read);
            let mut close: [[f32; BLOCK]; 2] =
                [2, 3].map(|place| self.inputs.get(place).map_or([0.0; BLOCK], |&own| read(own)));
            let sidechain = close.each_mut().map(|channel| &mut channel[..frames]);
            only.process_audio(
                &mut pair.each_mut().map(|channel| &mut channel[..frames]),
                &sidechain[..self.inputs.len() - 2],
            );
            return pair;
        }
        let mut sum = [0.0; BLOCK];
        let gain = 1.0 / self.inputs.len() as f32;
        for (instance, &input) in self.instances.iter_mut().zip(&self.inputs) {
            let mut track: [f32; BLOCK] = read(input);
            instance.engine.locate(Some(self.position));
            instance.process_audio(&mut [&mut track[..frames]], &[]);
            sum.iter_mut().zip(track).for_each(|(sum, sample)| *sum += gain * sample);
        }
        self.position += frames as i64;
        [sum; 2]
    }
}
