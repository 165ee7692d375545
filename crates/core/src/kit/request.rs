//! What the user has been asked to do. It comes into the kit with the audio, and says how the playing is to be taken.

use crate::units::Delay;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum GuideRequest {
    /// Nobody should be at the stands.
    #[default]
    Nothing,
    /// To move a stand. That changes an offset by more than `least`. A move that is too small to show while the
    /// drummer plays on is taken to be made by `made_by_s`.
    Move { least: Delay, since_s: f64, made_by_s: f64 },
    /// To play on after a move, which may not be finished.
    PlayOn,
    /// To play only this drum.
    Drum { drum: usize, since_s: f64 },
}
