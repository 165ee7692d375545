//! What the microphones and drums are called. Names never reach the audio thread.

use crate::analysis::Side;
use crate::engine::Wiring;
use crate::placement::{Goal, KICK, MOST_DRUMS, SNARE, Setup};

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

    pub fn mic(&self, side: Side, goal: &Goal, wiring: Wiring) -> String {
        let by_floor_tom = side == goal.view.floor_tom_side();
        let usual = match (wiring, goal.setup) {
            (_, Setup::GlynJohns | Setup::Recorderman) if !by_floor_tom => "top mic",
            (_, Setup::GlynJohns) => "side mic",
            (_, Setup::Recorderman) => "shoulder mic",
            (Wiring::LeftAndRight, _) => ["left mic", "right mic"][side as usize],
            _ => ["track mic", "sidechain mic"][side as usize],
        };
        given_or(&self.mics[side as usize], usual)
    }

    pub fn drum(&self, index: usize) -> String {
        let given = self.drums.get(index).map_or("", String::as_str);
        match index {
            SNARE => given_or(given, "snare"),
            KICK => given_or(given, "kick"),
            _ => given_or(
                given,
                ["third drum", "fourth drum", "fifth drum", "sixth drum"].get(index - 2).unwrap_or(&"drum"),
            ),
        }
    }

    pub fn remove_drum(&mut self, index: usize) {
        self.drums[index].clear();
        self.drums[index..].rotate_left(1);
    }
}

fn given_or(given: &str, usual: &str) -> String {
    if given.trim().is_empty() { usual } else { given.trim() }.to_owned()
}

pub fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// For places with little room.
pub fn shortened(words: &str, most_chars: usize) -> String {
    if words.chars().count() <= most_chars {
        return words.to_owned();
    }
    words.chars().take(most_chars - 1).collect::<String>().trim_end().to_owned() + "…"
}
