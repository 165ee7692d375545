//! The drums and cymbals of a usual kit, as it is drawn and simulated.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KitPiece {
    Snare,
    Kick,
    RackTom,
    FloorTom,
    HiHat,
    Ride,
    Crash,
}

impl KitPiece {
    pub const COUNT: usize = 7;
    pub const DRAWN: [Self; 5] = [Self::Snare, Self::Kick, Self::RackTom, Self::FloorTom, Self::HiHat];

    pub fn name(self) -> &'static str {
        ["snare", "kick", "rack tom", "floor tom", "hi-hat", "ride", "crash"][self as usize]
    }

    pub fn is_cymbal(self) -> bool {
        matches!(self, Self::HiHat | Self::Ride | Self::Crash)
    }
}
