//! Times blocks of audio.

use std::time::Instant;

#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub mean_ns_per_sample: f64,
    pub worker_ns_per_sample: f64,
    pub p999_block_us: f64,
    pub worst_block_us: f64,
}

/// The work in each block is the same in every pass, so a block's time is the least that it took.
/// That leaves out what the operating system did meanwhile.
#[derive(Default)]
pub struct Stopwatch {
    block: usize,
    times_ns: Vec<f64>,
    worker_times_ns: Vec<f64>,
}

impl Stopwatch {
    pub fn pass(&mut self, audio: [&[f32]; 2], block: usize, process: impl FnMut([&mut [f32]; 2])) {
        self.pass_with_worker(audio, block, process, || {});
    }

    /// `catch_up` is called about as often as the worker wakes, and timed apart.
    pub fn pass_with_worker(
        &mut self,
        audio: [&[f32]; 2],
        block: usize,
        mut process: impl FnMut([&mut [f32]; 2]),
        mut catch_up: impl FnMut(),
    ) {
        self.worker_times_ns.resize(audio[0].len() / block, f64::INFINITY);
        self.block = block;
        self.times_ns.resize(audio[0].len() / block, f64::INFINITY);
        let mut buffers = [vec![0.0; block], vec![0.0; block]];
        for (number, least_ns) in self.times_ns.iter_mut().enumerate() {
            buffers
                .iter_mut()
                .zip(audio)
                .for_each(|(buffer, track)| buffer.copy_from_slice(&track[number * block..][..block]));
            let began = Instant::now();
            process(std::hint::black_box(buffers.each_mut().map(Vec::as_mut_slice)));
            *least_ns = least_ns.min(began.elapsed().as_nanos() as f64);
            let began = Instant::now();
            let time_ns = if ((number + 1) * block).is_multiple_of(512) {
                catch_up();
                began.elapsed().as_nanos() as f64
            } else {
                0.0
            };
            self.worker_times_ns[number] = self.worker_times_ns[number].min(time_ns);
        }
    }

    pub fn cost(mut self) -> Cost {
        let times_ns = &mut self.times_ns;
        times_ns.sort_by(f64::total_cmp);
        Cost {
            mean_ns_per_sample: times_ns.iter().sum::<f64>() / (times_ns.len() * self.block) as f64,
            worker_ns_per_sample: self.worker_times_ns.iter().sum::<f64>() / (times_ns.len() * self.block) as f64,
            p999_block_us: times_ns[times_ns.len() * 999 / 1000] / 1000.0,
            worst_block_us: times_ns[times_ns.len() - 1] / 1000.0,
        }
    }
}

/// Two forward transforms and one inverse, which is the least that a GCC-PHAT needs.
pub fn bare_transforms_ns(size: usize) -> f64 {
    let equidist_fft::RealPlans { forward, inverse } = equidist_fft::real(size);
    let mut frame = forward.make_input_vec();
    let mut spectrum = forward.make_output_vec();
    let mut forward_scratch = forward.make_scratch_vec();
    let mut inverse_scratch = inverse.make_scratch_vec();
    let once = |_| {
        let began = Instant::now();
        for _ in 0..2 {
            let _ = forward.process_with_scratch(std::hint::black_box(&mut frame), &mut spectrum, &mut forward_scratch);
        }
        let _ = inverse.process_with_scratch(std::hint::black_box(&mut spectrum), &mut frame, &mut inverse_scratch);
        began.elapsed().as_nanos() as f64
    };
    equidist_core::math::median(&mut (0..2000).map(once).collect::<Vec<_>>())
}
