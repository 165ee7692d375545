//! What the user is placing, and how closely.

use crate::analysis::Side;
use crate::units::SpeedOfSound;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Setup {
    #[default]
    SpacedPair,
    GlynJohns,
    Recorderman,
    Xy,
    Ortf,
}

impl Setup {
    /// The distance between the capsules of a pair that moves as one bar.
    pub fn bar_cm(self) -> Option<f64> {
        match self {
            Self::Xy => Some(3.0),
            Self::Ortf => Some(17.0),
            Self::SpacedPair | Self::GlynJohns | Self::Recorderman => None,
        }
    }
}

/// Whose left the left channel is on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Drummer,
    Audience,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Goal {
    /// False for a plain meter, with no steps to follow.
    pub is_guided: bool,
    /// The kick is left where it falls.
    pub is_snare_only: bool,
    pub setup: Setup,
    pub view: View,
    pub is_left_handed: bool,
    /// The microphone that must stay where it is.
    pub fixed: Option<Side>,
    pub tolerance_cm: f64,
    pub speed: SpeedOfSound,
}

impl Goal {
    /// The channel of the microphone on the floor tom's side.
    pub fn floor_tom_side(&self) -> Side {
        if (self.view == View::Drummer) != self.is_left_handed { Side::Right } else { Side::Left }
    }

    /// What decides where the microphones are put up.
    pub fn layout(&self) -> (Setup, View, bool) {
        (self.setup, self.view, self.is_left_handed)
    }

    /// A pair on a bar moves as one, so neither of its microphones can be fixed.
    pub fn is_fixed(&self, mic: Side) -> bool {
        self.fixed == Some(mic) && self.setup.bar_cm().is_none()
    }

    /// Whether this is a side or shoulder microphone. The kick's side is then forward and down.
    pub fn is_beside_the_kit(&self, mic: Side) -> bool {
        matches!(self.setup, Setup::GlynJohns | Setup::Recorderman) && mic == self.floor_tom_side()
    }
}

impl Default for Goal {
    fn default() -> Self {
        Self {
            is_guided: true,
            is_snare_only: false,
            setup: Setup::default(),
            view: View::default(),
            is_left_handed: false,
            fixed: None,
            tolerance_cm: 1.0,
            speed: SpeedOfSound::default(),
        }
    }
}
