//! Why a reading was withheld, or should be doubted, and what to do about it.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    TooQuiet,
    OneChannelSilent,
    ChannelsUnrelated,
    BeyondRange,
    TooTonal,
    HitsOverlapping,
    UnclearAttack,
    NotPannedHard,
    IdenticalChannels,
    CommonNoise,
    TooNoisy,
    AttackCutOff,
    NoTreble,
}

impl Reason {
    /// These are believed only when many sounds agree.
    pub const WIRING: [Self; 7] = [
        Self::AttackCutOff,
        Self::ChannelsUnrelated,
        Self::CommonNoise,
        Self::BeyondRange,
        Self::NotPannedHard,
        Self::OneChannelSilent,
        Self::IdenticalChannels,
    ];

    pub fn blames_the_wiring(self) -> bool {
        Self::WIRING.contains(&self)
    }

    /// Whether hits can be timed through it, and wrongly.
    pub fn spoils_figures(self) -> bool {
        matches!(self, Self::NotPannedHard | Self::IdenticalChannels | Self::AttackCutOff)
    }

    /// One odd hit is just an unread hit, unless it shows the `fault` that many agree on.
    pub fn unless_confirmed(self, fault: Option<Self>) -> Self {
        if self.blames_the_wiring() && fault != Some(self) { Self::UnclearAttack } else { self }
    }

    pub fn cause(self) -> &'static str {
        match self {
            Self::TooQuiet => "Too quiet",
            Self::OneChannelSilent => "One channel is silent",
            Self::ChannelsUnrelated => "The channels are unrelated",
            Self::BeyondRange => "One channel is too late to be read",
            Self::TooTonal => "Too tonal to tell",
            Self::HitsOverlapping => "Hits overlap",
            Self::UnclearAttack => "The attack is unclear",
            Self::NotPannedHard => "The tracks leak into each other",
            Self::IdenticalChannels => "The two channels are identical",
            Self::CommonNoise => "Both channels carry the same noise or click",
            Self::TooNoisy => "Noise hides the start of the hit",
            Self::AttackCutOff => "A gate or an edit cuts the attack off on one side",
            Self::NoTreble => "One track has no treble, so single attacks cannot be timed",
        }
    }

    pub fn cure(self, material: Material) -> &'static str {
        let by_material = |[drums, other, recording]: [&'static str; 3]| match material {
            Material::Drums => drums,
            Material::Other => other,
            Material::Recording => recording,
        };
        match self {
            Self::TooQuiet => by_material([
                "Play louder, or raise the gain.",
                "Play or sing louder, or raise the gain.",
                "Measure a louder passage.",
            ]),
            Self::OneChannelSilent => "Check its cable, phantom power, mute and routing.",
            Self::ChannelsUnrelated => "Check that both microphones hear the same source.",
            Self::BeyondRange => "Look for a delay on one track, or a microphone that is several metres off.",
            Self::TooTonal => by_material([
                "Play something with more attack or noise, or clap at the source.",
                "Play or sing something with more attack or breath, or clap at the source.",
                "Measure a passage with more attack or noise in it.",
            ]),
            Self::HitsOverlapping | Self::UnclearAttack | Self::TooNoisy if material == Material::Other => {
                "Keep going, or clap at the source."
            }
            Self::HitsOverlapping | Self::UnclearAttack | Self::TooNoisy if material == Material::Recording => {
                "If too little was read, measure a longer or a sparser passage."
            }
            Self::HitsOverlapping => "Strike one drum at a time, and let it ring out.",
            Self::UnclearAttack => "Strike again, firmly, in the middle of the head.",
            Self::TooNoisy => "Strike harder, or quieten the room. More gain will not help.",
            Self::NotPannedHard => "Pan the two microphones hard left and right.",
            Self::IdenticalChannels => "This is one microphone on a stereo track: give each side its own.",
            Self::CommonNoise => {
                "That sound did not reach the microphones through the air. Look for an edit or a wiring fault."
            }
            Self::AttackCutOff => "Measure that track before its gate and its edits.",
            Self::NoTreble => "For a finer figure, measure that track before its filter.",
        }
    }
}

/// What is being measured, so that a cure asks only for what can be done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Material {
    #[default]
    Drums,
    /// A voice or an instrument.
    Other,
    /// A finished take, in which nothing can be played again.
    Recording,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Warning {
    Clipping,
    IdenticalChannels,
}

impl Warning {
    pub const ALL: [Self; 2] = [Self::Clipping, Self::IdenticalChannels];

    pub fn cause(self) -> &'static str {
        match self {
            Self::Clipping => "The input is clipping",
            Self::IdenticalChannels => Reason::IdenticalChannels.cause(),
        }
    }

    pub fn cure(self) -> &'static str {
        match self {
            Self::Clipping => "Lower the gain.",
            Self::IdenticalChannels => Reason::IdenticalChannels.cure(Material::Other),
        }
    }
}
