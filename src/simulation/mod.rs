//! A synthesised kit in a room, for the demo, the tests and the experiments. All of it is seeded.

mod instruments;
mod kit;
mod point;
mod room;
pub mod signal;

pub use instruments::{Piece, guitar, piano};
pub use kit::Kit;
pub use point::Point;
pub use room::Room;

/// What two microphones hear.
pub type Stereo = [Vec<f32>; 2];
