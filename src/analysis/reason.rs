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
}

impl Reason {
    pub fn cause(self) -> &'static str {
        match self {
            Self::TooQuiet => "Too quiet",
            Self::OneChannelSilent => "One channel is silent",
            Self::ChannelsUnrelated => "The channels are unrelated",
            Self::BeyondRange => "Beyond the range of about 4 m",
            Self::TooTonal => "Too tonal to tell",
            Self::HitsOverlapping => "Hits overlap",
            Self::UnclearAttack => "The attack is unclear",
            Self::NotPannedHard => "The tracks leak into each other",
            Self::IdenticalChannels => "The two channels are identical",
            Self::CommonNoise => "Both channels carry the same noise or click",
            Self::TooNoisy => "Noise hides the start of the hit",
        }
    }

    pub fn cure(self) -> &'static str {
        match self {
            Self::TooQuiet => "Play louder, or raise the gain.",
            Self::OneChannelSilent => "Check its cable, phantom power, mute and routing.",
            Self::ChannelsUnrelated => "Check that both microphones hear the same source.",
            Self::BeyondRange => "Bring the microphones closer, or take any delay off one track.",
            Self::TooTonal => "Play something with more attack or noise, or clap at the source.",
            Self::HitsOverlapping => "Strike one drum at a time, and let it ring out.",
            Self::UnclearAttack => "Strike again, firmly, in the middle of the head.",
            Self::NotPannedHard => "Pan hard left and right.",
            Self::IdenticalChannels => "This is one microphone on a stereo track: give each side its own.",
            Self::CommonNoise => "It did not come through the air. Play the source, and look for an edit or a fault.",
            Self::TooNoisy => "Strike harder, or quieten the room. More gain will not help.",
        }
    }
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
            Self::IdenticalChannels => Reason::IdenticalChannels.cure(),
        }
    }
}
