//! Instances in one process that are aligned together. Each sends its audio with the host's position through a
//! ring of its own, a worker lines them up, and `alignment` does the rest.

mod hearing;
mod hub;
mod judge;
mod member;
mod tap;
mod timeline;
mod view;
pub mod words;

pub use hub::{Group, Hub, Seat};
pub use member::{Flip, Member, Placement, Setting};
pub use tap::{Tap, TapEnd, tap};
pub use view::{Edit, Need, Phase, Track, View};

pub const MOST_TRACKS: usize = 32;
/// A first result is worked out from this much playing,
pub const ENOUGH_S: f64 = 20.0;
/// and listening ends by itself here, which bounds the memory at 8 MB a channel.
pub const LONGEST_S: f64 = 40.0;
