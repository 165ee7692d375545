pub mod analysis;
pub mod display;
pub mod engine;
pub mod math;
pub mod monitor;
pub mod placement;
pub mod simulation;
pub mod units;
