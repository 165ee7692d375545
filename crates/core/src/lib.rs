//! All of Equidist that turns sound into figures and advice. It knows no files, hosts or windows, and starts no thread.
//!
//! This crate is a part of Equidist. It is no interface of its own, and changes without notice.

pub mod alignment;
pub mod analysis;
mod correlation;
pub mod display;
pub mod distances;
pub mod drums;
pub mod guide;
pub mod kit;
mod kit_piece;
pub mod math;
pub mod monitor;
pub mod point;
pub mod rangefinder;
pub mod session;
pub mod simulation;
pub mod tracks;
pub mod units;
