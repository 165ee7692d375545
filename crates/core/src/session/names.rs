//! What the microphones and drums are called. Names never reach the audio thread.

use super::Routing;
use crate::analysis::Side;
use crate::guide::{Goal, Setup};
use crate::kit::{KICK, MOST_DRUMS, SNARE};

pub const LONGEST_NAME_CHARS: usize = 24;

/// An empty name stands for the usual one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Names {
    pub mics: [String; 2],
    pub drums: [String; MOST_DRUMS],
}

impl Names {
    /// Short enough to draw, and on one line.
    pub fn tidy(name: &str) -> String {
        name.chars().filter(|letter| !letter.is_control()).take(LONGEST_NAME_CHARS).collect()
    }

    pub fn mic(&self, side: Side, goal: &Goal, routing: Routing) -> String {
        let by_floor_tom = side == goal.floor_tom_side();
        let usual = match (routing, goal.setup) {
            (_, Setup::GlynJohns | Setup::Recorderman) if !by_floor_tom => "top mic",
            (_, Setup::GlynJohns) => "side mic",
            (_, Setup::Recorderman) => "shoulder mic",
            (Routing::LeftAndRight, _) => ["left mic", "right mic"][side as usize],
            _ => ["track mic", "sidechain mic"][side as usize],
        };
        given_or(&self.mics[side as usize], usual)
    }

    pub fn drum(&self, index: usize) -> String {
        let usual = match index {
            SNARE => "snare".into(),
            KICK => "kick".into(),
            _ => format!("drum {}", index + 1),
        };
        given_or(self.drums.get(index).map_or("", String::as_str), &usual)
    }
}

fn given_or(given: &str, usual: &str) -> String {
    if given.trim().is_empty() { usual } else { given.trim() }.to_owned()
}
