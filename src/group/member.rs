//! What a group needs of an instance.

use super::Tap;
use equidist_core::alignment::Hint;
use equidist_core::units::{Delay, Offset, Polarity};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flip {
    #[default]
    Neither,
    Both,
    Left,
    Right,
}

impl Flip {
    pub fn of([left, right]: [Polarity; 2]) -> Self {
        [Self::Neither, Self::Right, Self::Left, Self::Both][2 * left as usize + right as usize]
    }

    pub fn polarities(self) -> [Polarity; 2] {
        [Self::Left, Self::Right]
            .map(|side| if self == side || self == Self::Both { Polarity::Inverted } else { Polarity::Normal })
    }
}

/// What is done to a track.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Placement {
    pub delay: Delay,
    pub flip: Flip,
}

impl Placement {
    pub const LONGEST: Delay = Delay { ms: 100.0 };

    /// Of its first channel.
    pub fn offset(self) -> Offset {
        Offset { delay: self.delay, polarity: self.flip.polarities()[0] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub group: Option<u8>,
    /// What the user says the track is.
    pub role: Option<Hint>,
    pub placement: Placement,
    /// Whether the placement is heard.
    pub is_on: bool,
}

impl Default for Setting {
    fn default() -> Self {
        Self { group: None, role: None, placement: Placement::default(), is_on: true }
    }
}

/// A change may call the host, so no lock is held across one.
pub trait Member: Send + Sync {
    fn tap(&self) -> &Tap;
    fn setting(&self) -> Setting;
    fn change(&self, setting: Setting);
    /// What the user has typed, and what the host calls the track.
    fn names(&self) -> [String; 2];
    fn rename(&self, name: &str);
}
