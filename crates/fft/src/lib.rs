//! Plans Fourier transforms, and convolves with them.
//!
//! RustFFT is generic, so all of its algorithms are compiled in whichever crate makes a planner, and that takes
//! longer than the rest of Equidist's core. These functions are not generic and are never inlined, which keeps
//! that work here, where no edit repeats it.
//!
//! This crate is a part of Equidist. It is no interface of its own, and changes without notice.

pub use realfft::num_complex::{Complex32, Complex64};
pub use realfft::{ComplexToReal, RealToComplex};
pub use rustfft::Fft;

use fft_convolver::FFTConvolver;
use realfft::{ComplexToRealEven, RealToComplexEven};
use rustfft::FftPlanner;
use std::sync::Arc;

/// A real transform and its inverse.
#[derive(Clone)]
pub struct RealPlans<T> {
    pub forward: Arc<dyn RealToComplex<T>>,
    pub inverse: Arc<dyn ComplexToReal<T>>,
}

fn real_plans<T: rustfft::FftNum>(size: usize) -> RealPlans<T> {
    let planner = &mut FftPlanner::new();
    RealPlans {
        forward: Arc::new(RealToComplexEven::new(size, planner)),
        inverse: Arc::new(ComplexToRealEven::new(size, planner)),
    }
}

/// `size` is even.
#[inline(never)]
pub fn real(size: usize) -> RealPlans<f32> {
    real_plans(size)
}

/// The same in double precision.
#[inline(never)]
pub fn real_f64(size: usize) -> RealPlans<f64> {
    real_plans(size)
}

#[inline(never)]
pub fn complex_forward(size: usize) -> Arc<dyn Fft<f32>> {
    FftPlanner::new().plan_fft_forward(size)
}

/// A long filter with no latency of its own. Once it is made, it does not allocate.
#[derive(Clone)]
pub struct Convolver(FFTConvolver<f32>);

impl Convolver {
    #[inline(never)]
    pub fn new(partition: usize, taps: &[f32]) -> Self {
        let mut convolver = FFTConvolver::default();
        convolver.init(partition, taps).expect("a partition is not empty");
        Self(convolver)
    }

    /// `input` and `output` have one length.
    #[inline(never)]
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) {
        if self.0.process(input, output).is_err() {
            output.fill(0.0);
        }
    }

    #[inline(never)]
    pub fn reset(&mut self) {
        self.0.reset();
    }
}
