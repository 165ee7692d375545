//! What a close microphone is on. Projects and setups store these names, so they never change.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Piece {
    Kick,
    Snare,
    Tom,
    Cymbal,
}

impl Piece {
    pub fn name(self) -> &'static str {
        ["kick", "snare", "tom", "cymbal"][self as usize]
    }
}
