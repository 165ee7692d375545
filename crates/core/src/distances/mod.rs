//! How far each microphone is from each drum, and what has moved since another day.
//!
//! Two overheads give only a difference. With a drum's close microphone as the clock, every other microphone's whole
//! distance is known, less that of the close one.

mod attack;
mod clock_error;
mod comparison;
mod layout;

pub use attack::Attack;
pub use comparison::{Change, LayoutChanges, Mismatch, Stands, TELLING_HITS};
pub use layout::{Distance, DrumLayout, Layout, MicLayout, Ranging};

#[cfg(test)]
mod tests;
