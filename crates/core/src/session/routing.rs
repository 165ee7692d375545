//! Where the two signals come from.

use crate::units::{Delay, Offset};

/// Which two signals are being compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Routing {
    #[default]
    LeftAndRight,
    TrackAndSidechain,
    SidechainSilent,
}

impl Routing {
    /// As much of an offset as can be taken out.
    pub fn correctable(self, offset: Offset) -> Option<Offset> {
        match self {
            Self::LeftAndRight => Some(offset),
            // Only this track can be delayed.
            Self::TrackAndSidechain => Some(Offset { delay: Delay { ms: offset.delay.ms.max(0.0) }, ..offset }),
            Self::SidechainSilent => None,
        }
    }
}
