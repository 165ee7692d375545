//! The parameters that are lists. Projects store the ids and hosts automate the order: keep both.

use crate::group::Flip;
use equidist_core::alignment::{Hint, Piece};
use equidist_core::analysis::{Method, Side, Window};
use equidist_core::guide::{Setup, View};
use equidist_core::units::LengthUnit;
use nice_plug::prelude::Enum;

macro_rules! choice {
    ($choice:ident -> $meaning:ty { $($variant:ident $id:literal $name:literal => $value:expr,)* }) => {
        #[derive(Enum, Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $choice {
            $(#[id = $id] #[name = $name] $variant,)*
        }

        impl $choice {
            pub fn meaning(self) -> $meaning {
                match self {
                    $(Self::$variant => $value,)*
                }
            }
        }
    };
}

choice!(MethodChoice -> Method {
    Auto "auto" "Auto" => Method::Auto,
    Strike "strike" "Strike" => Method::Strike,
    Sustained "sustained" "Sustained" => Method::Sustained,
    Classic "classic" "Classic" => Method::Classic,
});

choice!(WindowChoice -> Window {
    Hann "hann" "Hann" => Window::Hann,
    Hamming "hamming" "Hamming" => Window::Hamming,
    BlackmanHarris "blackman-harris" "Blackman-Harris" => Window::BlackmanHarris,
    Rectangular "rectangular" "Rectangular" => Window::Rectangular,
});

choice!(FrameSizeChoice -> usize {
    Of64 "64" "64 samples" => 64,
    Of128 "128" "128 samples" => 128,
    Of256 "256" "256 samples" => 256,
    Of512 "512" "512 samples" => 512,
    Of1024 "1024" "1024 samples" => 1024,
    Of2048 "2048" "2048 samples" => 2048,
    Of4096 "4096" "4096 samples" => 4096,
});

choice!(CompareChoice -> bool {
    LeftAndRight "left-right" "Left against right" => false,
    Sidechain "sidechain" "Track against sidechain" => true,
});

choice!(FollowChoice -> Option<usize> {
    Latest "latest" "Latest reading" => None,
    Snare "snare" "Snare" => Some(0),
    Kick "kick" "Kick" => Some(1),
    Third "drum-3" "Drum 3" => Some(2),
    Fourth "drum-4" "Drum 4" => Some(3),
    Fifth "drum-5" "Drum 5" => Some(4),
    Sixth "drum-6" "Drum 6" => Some(5),
});

choice!(ModeChoice -> bool {
    Guide "guide" "Guide" => true,
    Meter "meter" "Meter" => false,
});

choice!(SetupChoice -> Setup {
    SpacedPair "spaced-pair" "Spaced pair" => Setup::SpacedPair,
    GlynJohns "glyn-johns" "Glyn Johns" => Setup::GlynJohns,
    Recorderman "recorderman" "Recorderman" => Setup::Recorderman,
    Xy "xy" "XY" => Setup::Xy,
    Ortf "ortf" "ORTF" => Setup::Ortf,
});

choice!(ViewChoice -> View {
    Drummer "drummer" "Drummer's" => View::Drummer,
    Audience "audience" "Audience's" => View::Audience,
});

choice!(HandChoice -> bool {
    Right "right" "Right-handed" => false,
    Left "left" "Left-handed" => true,
});

choice!(CentreChoice -> bool {
    Both "both" "Snare and kick" => false,
    Snare "snare" "Snare only" => true,
});

choice!(FixedChoice -> Option<Side> {
    Neither "neither" "Neither" => None,
    Left "left" "Left" => Some(Side::Left),
    Right "right" "Right" => Some(Side::Right),
});

choice!(LengthChoice -> LengthUnit {
    Centimetres "cm" "Centimetres" => LengthUnit::Centimetres,
    Inches "in" "Inches" => LengthUnit::Inches,
});

choice!(DegreesChoice -> bool {
    Celsius "celsius" "Celsius" => false,
    Fahrenheit "fahrenheit" "Fahrenheit" => true,
});

choice!(GroupChoice -> Option<u8> {
    Off "off" "None" => None,
    A "a" "A" => Some(0),
    B "b" "B" => Some(1),
    C "c" "C" => Some(2),
    D "d" "D" => Some(3),
    E "e" "E" => Some(4),
    F "f" "F" => Some(5),
    G "g" "G" => Some(6),
    H "h" "H" => Some(7),
});

choice!(RoleChoice -> Option<Hint> {
    Auto "auto" "By its sound" => None,
    Overhead "overhead" "Overhead" => Some(Hint::Overhead),
    Room "room" "Room" => Some(Hint::Room),
    Kick "kick" "Kick" => Some(Hint::Close(Piece::Kick)),
    Snare "snare" "Snare" => Some(Hint::Close(Piece::Snare)),
    Tom "tom" "Tom" => Some(Hint::Close(Piece::Tom)),
    Cymbal "cymbal" "Cymbal" => Some(Hint::Close(Piece::Cymbal)),
    Other "other" "Leave it out" => Some(Hint::Other),
});

choice!(PolarityChoice -> Flip {
    Kept "kept" "Kept" => Flip::Neither,
    Flipped "flipped" "Flipped" => Flip::Both,
    LeftFlipped "left-flipped" "Left flipped" => Flip::Left,
    RightFlipped "right-flipped" "Right flipped" => Flip::Right,
});

choice!(CloseMicsChoice -> &'static [Piece] {
    Off "off" "None" => &[],
    Snare "snare" "Snare" => &[Piece::Snare],
    Kick "kick" "Kick" => &[Piece::Kick],
    Both "both" "Snare and kick" => &[Piece::Snare, Piece::Kick],
});
