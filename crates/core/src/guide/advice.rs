//! What the guide says, before it is put into words.

use super::Visit;
use crate::kit::{Figure, KICK, SNARE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Advice {
    Listen(Need),
    Visit(Visit),
    FlipPolarity,
    Check(Doubt),
    Done(Ending),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Both,
    /// It has this drum still to hear.
    Drum(usize),
    /// It has heard one drum, and cannot name it without another to compare it with.
    OtherDrum,
    /// It cannot tell which of the sounds this drum is.
    Alone(usize),
    /// This drum is heard, but cannot be timed.
    Clearer(usize),
    /// Cymbals hide this drum.
    LessCymbal(usize),
    /// The figures are not yet sure: that of one drum, or both.
    More(Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The offset is more than this setup can have.
    Offset,
    /// A microphone has gone as far as it should.
    Travel,
    /// This drum is inverted, and the other is not.
    Polarity(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Centred,
    AsCloseAsMeasurable,
    /// The snare is centred, and the kick cannot be read.
    SnareAlone,
}

/// Why the advice is what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remark {
    Verifying,
    Unchanged,
    Knocked,
    NoKick,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guidance {
    pub advice: Advice,
    pub remark: Option<Remark>,
    /// A move did the opposite of what it should, so the directions are given the other way.
    pub is_reversed: bool,
    /// Of the snare and the kick: those that the advice rests on.
    pub figures: [Option<Figure>; 2],
    /// From 0 to 1, where it has heard enough to advise.
    pub sureness: f32,
}

impl Advice {
    /// The one drum that it wants to hear.
    pub fn wanted_drum(self) -> Option<usize> {
        match self {
            Self::Listen(Need::Drum(drum) | Need::Alone(drum) | Need::Clearer(drum) | Need::LessCymbal(drum)) => {
                Some(drum)
            }
            Self::Listen(Need::More(drum)) => drum,
            _ => None,
        }
    }

    pub fn visit(self) -> Option<Visit> {
        if let Self::Visit(visit) = self { Some(visit) } else { None }
    }
}

impl Guidance {
    /// The drum that the advice is chiefly about, with its figure. None while it listens.
    pub fn subject(&self) -> Option<(usize, Figure)> {
        let size_ms = |drum: usize| self.figures[drum].map_or(0.0, |figure| figure.offset.delay.ms.abs());
        let drum = match self.advice {
            Advice::Listen(_) => return None,
            Advice::Visit(Visit { for_snare: None, .. }) => KICK,
            Advice::Check(Doubt::Polarity(drum)) => drum,
            Advice::Visit(Visit { for_kick: Some(_), .. }) | Advice::Done(_) | Advice::Check(Doubt::Travel)
                if size_ms(KICK) > size_ms(SNARE) =>
            {
                KICK
            }
            _ => SNARE,
        };
        Some((drum, self.figures[drum]?))
    }
}
