//! A delay, a polarity and perhaps a phase correction.

use super::AllPass;
use crate::units::Offset;

/// What is done to a track. A positive delay makes it later.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shift {
    pub offset: Offset,
    pub phase: Option<AllPass>,
}

impl From<Offset> for Shift {
    fn from(offset: Offset) -> Self {
        Self { offset, phase: None }
    }
}
