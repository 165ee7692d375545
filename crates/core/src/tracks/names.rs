//! What the names that people give tracks say of them.

use super::Piece;
use crate::analysis::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hint {
    Overhead,
    Room,
    Close(Piece),
    /// An ensemble's main pair.
    Main,
    Mix,
    /// Another instrument, a click or a talkback.
    Other,
}

/// An earlier line wins: "Snare Room" is a room, and "Bass Drum" is no bass.
const WORDS: [(Hint, &str); 9] = [
    (Hint::Room, "room rooms rm amb ambi ambience ambient hall raum"),
    (Hint::Overhead, "oh ohs ohl ohr ovh ovhd ovhl ovhr overhead overheads overheadl overheadr over overs ov"),
    (Hint::Close(Piece::Kick), "kick kik kck kickin kickout bd bassdrum subkick"),
    (Hint::Close(Piece::Snare), "snare snr sn sd snaretop snarebottom"),
    (Hint::Close(Piece::Tom), "tom toms rack floor ft flr racktom floortom"),
    (Hint::Close(Piece::Cymbal), "hat hats hh hihat ride crash china splash"),
    (Hint::Mix, "mix mixdown master bounce bus buss"),
    (Hint::Other, "bass gtr guitar vox vocal vocals voc click talkback tb keys piano synth di amp cab git guit"),
    (Hint::Main, "main mains ortf decca haupt"),
];

/// In small letters. "02_SnrTop1" is 02, snr, top and 1, and "OHLeft" is oh and left.
pub(super) fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let before = letters[at.saturating_sub(1)];
        let after = letters.get(at + 1).copied().unwrap_or(' ');
        let starts_a_word = letter.is_uppercase() && (before.is_lowercase() || after.is_lowercase() && after != 's');
        if starts_a_word || letter.is_numeric() != before.is_numeric() {
            spaced.push(' ');
        }
        spaced.extend(if letter.is_alphanumeric() { letter } else { ' ' }.to_lowercase());
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// Whether a name has these words in a row, in any case. "Snare" is in "03_Snare_T002", and "Tom" is not in "Bottom".
pub fn has_the_words(name: &str, wanted: &str) -> bool {
    let wanted = words(wanted);
    !wanted.is_empty() && words(name).windows(wanted.len()).any(|run| run == wanted)
}

/// `names` are all the tracks'. What every one of them has, such as a song's title, says nothing.
pub fn hints(names: &[&str]) -> Vec<Option<Hint>> {
    let all: Vec<Vec<String>> = names.iter().map(|name| words(name)).collect();
    let is_common = |word: &String| all.len() > 2 && all.iter().all(|words| words.contains(word));
    let hint = |words: &Vec<String>| {
        let joined = words.windows(2).map(|pair| pair.concat()).filter(|pair| pair.len() > 4);
        let own: Vec<String> = words.iter().filter(|word| !is_common(word)).cloned().chain(joined).collect();
        let is_named = |known: &str| known.split(' ').any(|known| own.iter().any(|word| word == known));
        WORDS.iter().find(|(_, known)| is_named(known)).map(|(hint, _)| *hint)
    };
    all.iter().map(hint).collect()
}

/// The side that a name gives, and the rest of it.
fn side_of(name: &str) -> Option<(Side, Vec<String>)> {
    let mut words = words(name);
    let glued = words.iter().position(|word| ["ohl", "ohr", "ovhl", "ovhr"].contains(&word.as_str()));
    if let Some(at) = glued {
        let side = words[at].pop()?;
        words.insert(at + 1, side.into());
    }
    let at = words.iter().rposition(|word| ["l", "r", "left", "right"].contains(&word.as_str()))?;
    let side = if words.remove(at).starts_with('l') { Side::Left } else { Side::Right };
    Some((side, words))
}

/// The tracks whose names differ only in their side, and perhaps in their track numbers. The left comes first.
pub fn pairs(names: &[&str]) -> Vec<[usize; 2]> {
    let mut sides: Vec<_> = names.iter().map(|name| side_of(name)).collect();
    let mut pairs = Vec::new();
    for minds_numbers in [true, false] {
        let telling = |words: &[String]| -> Vec<String> {
            words.iter().filter(|word| minds_numbers || word.parse::<u64>().is_err()).cloned().collect()
        };
        for left in 0..sides.len() {
            let Some((Side::Left, own)) = &sides[left] else { continue };
            let is_partner = |other: &Option<(Side, Vec<String>)>| matches!(other, Some((Side::Right, words)) if telling(words) == telling(own));
            if let Some(right) = sides.iter().position(is_partner) {
                pairs.push([left, right]);
                sides[left] = None;
                sides[right] = None;
            }
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_as_people_write_them() {
        for (hint, names) in [
            (Some(Hint::Overhead), &["OH L", "03_Ovh", "overheadR", "OHLeft", "Over Heads", "OHs", "OHR"][..]),
            (Some(Hint::Close(Piece::Snare)), &["Snr Btm", "SnareTop2", "SD"]),
            (Some(Hint::Close(Piece::Kick)), &["Kick In", "Bass Drum", "BD"]),
            (Some(Hint::Close(Piece::Tom)), &["tom1", "Floor Tom"]),
            (Some(Hint::Close(Piece::Cymbal)), &["Hi-Hat", "HH"]),
            (Some(Hint::Room), &["Room", "Snare Room"]),
            (Some(Hint::Other), &["Bass DI"]),
            (None, &["Audio 01", "Bottom", "John", "Custom", ""]),
        ] {
            for name in names.iter() {
                assert_eq!(hints(&[name]), [hint], "{name}");
            }
        }
        assert_eq!(hints(&["Oh Boy 1", "Oh Boy Kick", "Oh Boy 3"]), [None, Some(Hint::Close(Piece::Kick)), None]);
    }

    #[test]
    fn sides_make_pairs() {
        for names in [["OH.L", "OH.R"], ["a_l", "a_r"], ["L", "R"], ["06 OH Left", "07 OH Right"], ["OHL", "OHR"]] {
            assert_eq!(pairs(&names), [[0, 1]], "{names:?}");
        }
        assert_eq!(pairs(&["Room 1 R", "Room 2 L", "Room 1 L", "Room 2 R"]), [[1, 3], [2, 0]]);
        assert!(pairs(&["Hall", "Hair", "OH L", "Room R"]).is_empty());
    }
}
