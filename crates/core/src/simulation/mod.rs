//! A synthesised kit in a room, for the demo, the tests and the experiments. All of it is seeded.

mod instruments;
mod kit;
mod multitrack;
mod room;
pub mod signal;
mod stage;

pub use crate::kit_piece::KitPiece;
pub use crate::point::Point;
pub use instruments::{guitar, piano, voice};
pub use kit::SimulatedKit;
pub use room::Room;
pub use stage::{EIGHTH_S, Stage, beat};

/// What two microphones hear.
pub type Stereo = [Vec<f32>; 2];
