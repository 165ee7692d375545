//! A virtual kit, and an engineer to go with it, played through the real engine.

mod operator;
mod rehearsal;
mod virtual_kit;

pub use rehearsal::{Rehearsal, Step};
pub use virtual_kit::{Playing, VirtualKit};
