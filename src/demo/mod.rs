//! A virtual kit, with a drummer and an engineer who know only what the screen says.

mod crew;
mod rehearsal;
mod virtual_kit;

pub use crew::{Drummer, Playing, carry_out, scatter};
pub use rehearsal::{Call, Rehearsal};
pub use virtual_kit::VirtualKit;
