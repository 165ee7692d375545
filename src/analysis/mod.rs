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
mod timbre;
mod vote;
mod window;

pub use analyzer::Analyzer;
pub use gcc_phat::GccPhat;
pub use reading::{Curves, Event, Kind, Reading, Side, Withheld};
pub use reason::{Reason, Warning};
pub use settings::{ClassicSettings, MAX_SOURCES, Method, Settings};
pub use sources::{Source, group_into_sources};
pub use timbre::Timbre;
pub use window::Window;

/// The analysis advances in ticks of this many base samples, whatever blocks the audio comes in,
/// and does at most one large transform in each.
const TICK: usize = 32;
