//! Samples in, readings out. Constructors allocate; processing never does.

mod analyzer;
mod auto;
mod buffer;
mod classic;
mod decimator;
mod gate;
mod gcc_phat;
mod input;
mod notices;
mod reading;
mod reason;
mod settings;
mod sources;
mod strike;
mod sustained;
mod vote;
mod window;

pub use analyzer::Analyzer;
pub use decimator::Decimator;
pub use gcc_phat::GccPhat;
pub use reading::{Curves, Event, Heard, Kind, Reading, Side, Tick, Withheld};
pub use reason::{Material, Reason, Warning};
pub use settings::{ClassicSettings, MAX_SOURCES, Method, Settings};
pub use sources::{Source, group_into_sources};
pub use window::{Window, plateau};

/// The analysis advances in ticks of this many base samples, whatever blocks the audio comes in,
/// and does at most one large transform in each.
pub const TICK: usize = 32;
