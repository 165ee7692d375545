//! Finds one song's tracks among another's, or in a saved setup, by their names.

use super::names::words;
use serde::{Deserialize, Serialize};

/// One channel of a file, or of a track in a DAW.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrackName {
    pub name: String,
    /// From 1. None if it is the only one.
    pub channel: Option<usize>,
}

impl TrackName {
    pub fn of_file(name: &str, channels: usize) -> impl Iterator<Item = Self> + use<> {
        let name = name.to_owned();
        (1..=channels).map(move |channel| Self { name: name.clone(), channel: (channels > 1).then_some(channel) })
    }

    /// Without an ending such as ".wav". The L of "OH.L" and the number of "Kick.01" are none.
    fn stem(&self) -> &str {
        let is_an_ending = |ending: &str| {
            (3..=4).contains(&ending.len())
                && ending.starts_with(char::is_alphabetic)
                && !ending.eq_ignore_ascii_case("left")
        };
        self.name.rsplit_once('.').filter(|(_, ending)| is_an_ending(ending)).map_or(&self.name, |(stem, _)| stem)
    }
}

/// Parts a name from the number that a DAW or a recorder has put after it, as in "Kick_02", "Kick#02" or "Kick Take 2".
fn split_off_take(stem: &str) -> Option<(&str, u32)> {
    let rest = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let digits = &stem[rest.len()..];
    let ends_with = |word: &&str| rest.to_ascii_lowercase().ends_with(word);
    let word = ["take ", "take_", "take-", "take", "_t", "-t", "#"].into_iter().find(ends_with);
    // Microphones are numbered too, but seldom with a leading zero after a mark.
    let is_padded = digits.len() > 1 && digits.starts_with('0') && rest.ends_with(['_', '-', '.']);
    let number = digits.parse().ok().filter(|_| word.is_some() || is_padded)?;
    Some((&rest[..rest.len() - word.map_or(0, str::len)], number))
}

pub fn take_number(stem: &str) -> Option<u32> {
    split_off_take(stem).map(|(_, number)| number)
}

/// Each name's words, less a take's number and less what begins or ends them all, such as a song's title.
fn bare_names(names: &[TrackName]) -> Vec<Vec<String>> {
    let bare = |name: &TrackName| words(split_off_take(name.stem()).map_or(name.stem(), |(rest, _)| rest));
    let mut all: Vec<Vec<String>> = names.iter().map(bare).collect();
    for _end in 0..2 {
        while !all.is_empty() && all.iter().all(|own| !own.is_empty() && own.last() == all[0].last()) {
            for own in &mut all {
                own.pop();
            }
        }
        all.iter_mut().for_each(|own| own.reverse());
    }
    all
}

/// For each of `wanted`, its place in `known`: the same name in any case and with any ending, or else the only one that
/// is the same but for a title and a take's number.
pub fn matching(wanted: &[TrackName], known: &[TrackName]) -> Vec<Option<usize>> {
    let whole_names =
        |names: &[TrackName]| names.iter().map(|name| vec![name.stem().to_lowercase()]).collect::<Vec<_>>();
    let mut places = vec![None; wanted.len()];
    let tiers = [[wanted, known].map(whole_names), [wanted, known].map(bare_names)];
    for (tier, [wanted_keys, known_keys]) in tiers.iter().enumerate() {
        for at in 0..wanted.len() {
            let is_alike = |names: &[TrackName], keys: &[Vec<String>], other: usize| {
                keys[other] == wanted_keys[at] && names[other].channel == wanted[at].channel
            };
            let twins = (0..wanted.len()).filter(|&other| is_alike(wanted, wanted_keys, other)).count();
            let free = (0..known.len()).filter(|&other| !places.contains(&Some(other)));
            let found: Vec<usize> = free.filter(|&other| is_alike(known, known_keys, other)).collect();
            // Files of one whole name, in two subfolders, are taken in their order.
            if places[at].is_none() && (tier == 0 || twins == 1 && found.len() == 1) {
                places[at] = found.first().copied();
            }
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(names: &[&str]) -> Vec<TrackName> {
        names.iter().flat_map(|name| TrackName::of_file(name, 1)).collect()
    }

    #[test]
    fn a_take_s_number_is_told_from_a_microphone_s() {
        assert_eq!(["Kick_02", "Tom 1#03", "BD_M24_T004", "OH Take 5"].map(take_number), [2, 3, 4, 5].map(Some));
        assert_eq!(["Tom 1", "Tom_2", "Audio 01", "Hat2", "OH", ""].map(take_number), [None; 6]);
    }

    #[test]
    fn tracks_are_found_whatever_their_case_ending_title_and_take() {
        let known = named(&["Ballad Kick_01.wav", "Ballad Tom 1_01.wav", "Ballad Tom 2_01.wav"]);
        let wanted = named(&["Hit Single Tom 2_04.flac", "Hit Single Kick_04.flac", "Hit Single Tom 3_04.flac"]);
        assert_eq!(matching(&wanted, &known), [Some(2), Some(0), None]);
        assert_eq!(matching(&named(&["oh.r.aif", "OH.L"]), &named(&["OH.L.wav", "OH.R.wav"])), [Some(1), Some(0)]);
    }

    #[test]
    fn a_name_that_could_be_either_of_two_is_neither() {
        assert_eq!(matching(&named(&["Tom_03", "Kick"]), &named(&["Tom_01", "Tom_02", "Kick"])), [None, Some(2)]);
    }
}
