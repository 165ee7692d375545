//! Reads the values of flags.

use crate::group::MOST_TRACKS;
use crate::typed;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use equidist_core::analysis::{ClassicSettings, Method, Side, Window};
use equidist_core::guide::{Setup, View};
use equidist_core::units::{CELSIUS_RANGE, LengthUnit, Polarity};
use equidist_takes::Match;
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use std::str::FromStr;

/// The words for a flag's values. Keeping them here keeps clap out of the engine's types.
/// Each is a word, and then any other spellings of it.
pub struct Words<T: 'static>(&'static [(&'static str, T)]);

impl<T: Copy + Send + Sync> Words<T> {
    pub fn parser(self) -> impl TypedValueParser<Value = T> {
        let meaning = move |word: String| {
            self.0
                .iter()
                .find(|known| known.0.split('|').any(|known| word.eq_ignore_ascii_case(known)))
                .map(|known| known.1)
                .ok_or("unknown word")
        };
        let value = |known: &(&'static str, T)| {
            let (word, others) = known.0.split_once('|').unwrap_or((known.0, known.0));
            PossibleValue::new(word).aliases(others.split('|'))
        };
        PossibleValuesParser::new(self.0.iter().map(value)).try_map(meaning)
    }
}

pub const UNITS: Words<LengthUnit> =
    Words(&[("cm|centimetres|centimeters", LengthUnit::Centimetres), ("in|inch|inches", LengthUnit::Inches)]);
pub const METHODS: Words<Method> = Words(&[
    ("auto", Method::Auto),
    ("strike", Method::Strike),
    ("sustained", Method::Sustained),
    ("classic", Method::Classic),
]);
pub const WINDOWS: Words<Window> = Words(&[
    ("hann", Window::Hann),
    ("hamming", Window::Hamming),
    ("blackman-harris", Window::BlackmanHarris),
    ("rectangular", Window::Rectangular),
]);
pub const SETUPS: Words<Setup> = Words(&[
    ("spaced-pair|spaced pair|spaced_pair|spaced|ab", Setup::SpacedPair),
    ("glyn-johns|glyn johns|glyn_johns", Setup::GlynJohns),
    ("recorderman", Setup::Recorderman),
    ("xy|x-y|x/y", Setup::Xy),
    ("ortf", Setup::Ortf),
]);
pub const VIEWS: Words<View> = Words(&[("drummer", View::Drummer), ("audience", View::Audience)]);
pub const MATCHES: Words<Match> = Words(&[("sum", Match::Sum), ("attack|attacks", Match::Attack)]);
pub const SIDES: Words<Side> = Words(&[("left|l", Side::Left), ("right|r", Side::Right)]);

fn within<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>) -> Result<T, String> {
    text.trim().replace(',', ".").parse().ok().filter(|value| range.contains(value)).ok_or(format!(
        "give a number from {} to {}",
        range.start(),
        range.end()
    ))
}

pub fn celsius(text: &str) -> Result<f64, String> {
    within(&typed::celsius(text).map_or(text.into(), |celsius| celsius.to_string()), CELSIUS_RANGE)
        .map_err(|cure| cure + ", in °C, or add F as in 68F")
}

pub fn tolerance_cm(text: &str) -> Result<f64, String> {
    within(&typed::cm(text).map_or(text.into(), |cm| cm.to_string()), 0.2..=5.0).map_err(|cure| cure + ", in cm")
}

pub fn threshold(text: &str) -> Result<f32, String> {
    within(text, ClassicSettings::THRESHOLDS_RMS)
}

pub fn frame_size(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|size| ClassicSettings::FRAME_SIZES.contains(size))
        .ok_or("give a power of two from 64 to 4096".into())
}

/// Counted from 1, and all different.
#[derive(Clone, Debug, PartialEq)]
pub struct Inputs(pub Vec<u16>);

pub fn inputs(text: &str) -> Result<Inputs, String> {
    let range = |item: &str| {
        let (from, to) = item.split_once(['-', '–']).unwrap_or((item, item));
        Some(within(from, 1..=1024).ok()?..=within(to, 1..=1024).ok()?).filter(|range| !range.is_empty())
    };
    let ranges: Option<Vec<_>> = text.split(',').filter(|item| !item.trim().is_empty()).map(range).collect();
    let inputs: Vec<u16> = ranges.into_iter().flatten().flatten().take(MOST_TRACKS + 1).collect();
    let are_different = (0..inputs.len()).all(|at| !inputs[..at].contains(&inputs[at]));
    let is_usable = are_different && (2..=MOST_TRACKS).contains(&inputs.len());
    is_usable.then_some(Inputs(inputs)).ok_or(format!("give 2 to {MOST_TRACKS} different inputs, as in 3,4 or 1-8"))
}

pub fn two_inputs(text: &str) -> Result<[u16; 2], String> {
    inputs(text).ok().and_then(|inputs| inputs.0.try_into().ok()).ok_or("give two different inputs, as in 3,4".into())
}

/// A track, and what it is set to.
pub fn setting(text: &str) -> Result<(String, String), String> {
    let (track, value) = text.rsplit_once('=').ok_or("give a track and its value, with = between them")?;
    Ok((track.trim().into(), value.trim().into()))
}

pub fn polarity_setting(text: &str) -> Result<(String, Polarity), String> {
    let (track, value) = setting(text)?;
    match value.to_lowercase().as_str() {
        "normal" | "keep" | "+" => Ok((track, Polarity::Normal)),
        "flipped" | "flip" | "inverted" | "invert" | "reversed" | "-" => Ok((track, Polarity::Inverted)),
        _ => Err("the polarity must be normal or flipped".into()),
    }
}

pub fn seconds(text: &str) -> Result<f64, String> {
    let parts: Option<Vec<f64>> =
        text.trim().trim_end_matches(['s', 'S']).split(':').map(|part| within(part, 0.0..=1e9).ok()).collect();
    let parts = parts.filter(|parts| parts.len() <= 3).ok_or("give a time such as 90, 1:30 or 1:30.5")?;
    Ok(parts.iter().fold(0.0, |total, part| 60.0 * total + part))
}

pub fn passage(text: &str) -> Result<Range<f64>, String> {
    let (from, to) =
        ["..", "-", "–", ","].iter().find_map(|mark| text.split_once(mark)).ok_or("give two times, as in 0:05-0:12")?;
    Some(seconds(from)?..seconds(to)?)
        .filter(|passage| !passage.is_empty())
        .ok_or("the passage must end after it starts".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inputs_are_lists_and_ranges() {
        assert_eq!(inputs("5, 1-3,"), Ok(Inputs(vec![5, 1, 2, 3])));
        assert!(
            ["3", "1-33", "1-3,2", "4-2", "0,1"].map(inputs).iter().all(Result::is_err) && two_inputs("1-3").is_err()
        );
    }

    #[test]
    fn times_are_seconds_or_clock_times() {
        assert_eq!(["90", "1:30,5", "1:00:00", "2s"].map(seconds), [Ok(90.0), Ok(90.5), Ok(3600.0), Ok(2.0)]);
        assert!(["", "-1", "nan", "inf", "1:2:3:4", "soon"].map(seconds).iter().all(Result::is_err));
        assert_eq!(["0:05-0:12", "5..12", "5,12"].map(passage), [Ok(5.0..12.0), Ok(5.0..12.0), Ok(5.0..12.0)]);
        assert!(passage("12-5").is_err());
    }
}
