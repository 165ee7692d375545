//! An alignment that is kept, to be applied to other takes by the tracks' names. It is JSON that a person can edit.

use super::{AllPass, Piece, REACH_S, Role, Row, Shift, SkipReason, TrackName, matching};
use crate::distances::Layout;
use crate::units::{Delay, Offset, Polarity, SampleRate};
use serde::{Deserialize, Serialize};

const FORMAT: &str = "equidist setup";
const VERSION: u64 = 1;
/// A reference that is itself at the end of the reach can double a shift.
const LONGEST_DELAY_MS: f64 = 2100.0 * REACH_S;
const ROLES: [(&str, Role); 16] = [
    ("kick", Role::Close(Piece::Kick)),
    ("snare", Role::Close(Piece::Snare)),
    ("tom", Role::Close(Piece::Tom)),
    ("cymbal", Role::Close(Piece::Cymbal)),
    ("overhead", Role::Overhead),
    ("room", Role::Room),
    ("spill", Role::Spill),
    ("mix", Role::Mix),
    ("silent", Role::Silent),
    ("unrelated", Role::Unrelated),
    ("stereo", Role::Stereo),
    ("reference", Role::Reference),
    ("same_source", Role::SameSource),
    ("main", Role::Main),
    ("spot", Role::Spot),
    ("unknown", Role::Unknown),
];

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum SetupError {
    #[error("it is not a setup that Equidist saved")]
    OtherFormat,
    #[error("it is a setup of version {0}, and this Equidist reads up to version {VERSION}; use a newer Equidist")]
    Newer(u64),
    #[error("the setup is damaged: {0}")]
    Damaged(String),
    #[error("the setup gives \"{name}\" {fault}")]
    BadTrack { name: String, fault: String },
}

#[derive(Clone, Debug, PartialEq)]
pub struct SavedTrack {
    pub name: TrackName,
    pub role: Role,
    pub shift: Shift,
    pub uncertainty: Option<Delay>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SavedSetup {
    /// Of the take that was measured.
    pub rate_hz: u32,
    pub tracks: Vec<SavedTrack>,
    /// Where the microphones stood. It is empty if no drum was read.
    pub layout: Layout,
}

/// What every version begins with.
#[derive(Deserialize)]
struct Heading {
    format: Option<String>,
    version: Option<u64>,
}

/// A misspelt field would otherwise be passed over without a word.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SetupDocument {
    format: String,
    version: u64,
    sample_rate_hz: u32,
    tracks: Vec<TrackRecord>,
    #[serde(default, skip_serializing_if = "Layout::is_empty")]
    layout: Layout,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TrackRecord {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<usize>,
    role: Option<String>,
    delay_ms: f64,
    #[serde(default)]
    polarity: Polarity,
    #[serde(skip_serializing_if = "Option::is_none")]
    uncertainty_ms: Option<f64>,
    /// Pairs of a frequency in Hz and a turn in radians.
    #[serde(skip_serializing_if = "Option::is_none")]
    phase: Option<Vec<(f64, f32)>>,
}

impl TrackRecord {
    fn of(track: &SavedTrack) -> Self {
        let to_the_nanosecond = |delay: Delay| (1e6 * delay.ms).round() / 1e6 + 0.0;
        Self {
            name: track.name.name.clone(),
            channel: track.name.channel,
            role: ROLES.iter().find(|(_, role)| *role == track.role).map(|(word, _)| (*word).into()),
            delay_ms: to_the_nanosecond(track.shift.offset.delay),
            polarity: track.shift.offset.polarity,
            uncertainty_ms: track.uncertainty.map(to_the_nanosecond),
            phase: track.shift.phase.clone().map(Vec::from),
        }
    }

    fn checked(self) -> Result<SavedTrack, SetupError> {
        let bad = |fault: String| SetupError::BadTrack { name: self.name.clone(), fault };
        if self.delay_ms.abs() > LONGEST_DELAY_MS {
            return Err(bad(format!("a delay of {} ms, and the limit is {LONGEST_DELAY_MS:.0} ms", self.delay_ms)));
        }
        let word = self.role.as_deref().unwrap_or("unknown");
        let Some(&(_, role)) = ROLES.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)) else {
            let known = ROLES.map(|(known, _)| known).join(", ");
            return Err(bad(format!("the role \"{word}\"; choose from {known}")));
        };
        let phase = self.phase.map(AllPass::try_from).transpose().map_err(|fault| bad(fault.into()))?;
        Ok(SavedTrack {
            name: TrackName { name: self.name, channel: self.channel },
            role,
            shift: Shift { offset: Offset { delay: Delay { ms: self.delay_ms }, polarity: self.polarity }, phase },
            uncertainty: self.uncertainty_ms.map(|ms| Delay { ms }),
        })
    }
}

impl SavedSetup {
    pub fn of(rows: impl IntoIterator<Item = (TrackName, Row)>, layout: Layout, rate: SampleRate) -> Self {
        let saved = |(name, row): (TrackName, Row)| SavedTrack {
            name,
            role: row.role,
            shift: row.shift,
            uncertainty: row.uncertainty,
        };
        Self { rate_hz: rate.hz() as u32, tracks: rows.into_iter().map(saved).collect(), layout }
    }

    pub fn to_json(&self) -> String {
        let tracks = self.tracks.iter().map(TrackRecord::of).collect();
        let document = SetupDocument {
            format: FORMAT.into(),
            version: VERSION,
            sample_rate_hz: self.rate_hz,
            tracks,
            layout: self.layout.clone(),
        };
        serde_json::to_string_pretty(&document).expect("it has only text and numbers") + "\n"
    }

    pub fn from_json(text: &str) -> Result<Self, SetupError> {
        let damaged = |error: serde_json::Error| {
            let cause = if error.is_eof() { "it is cut short".into() } else { error.to_string() };
            SetupError::Damaged(cause.replace("expected f64", "expected a number"))
        };
        let heading: Heading = serde_json::from_str(text).map_err(damaged)?;
        if heading.format.as_deref() != Some(FORMAT) {
            return Err(SetupError::OtherFormat);
        }
        if let Some(version) = heading.version.filter(|version| *version > VERSION) {
            return Err(SetupError::Newer(version));
        }
        let document: SetupDocument = serde_json::from_str(text).map_err(damaged)?;
        let tracks = document.tracks.into_iter().map(TrackRecord::checked).collect::<Result<_, _>>()?;
        if !(300.0..400.0).contains(&document.layout.speed.m_s) {
            return Err(SetupError::Damaged("its speed of sound is not that of air".into()));
        }
        Ok(Self { rate_hz: document.sample_rate_hz, tracks, layout: document.layout })
    }

    /// A row for each of `names`, and the saved tracks that are not among them.
    pub fn rows_for(&self, names: &[TrackName]) -> (Vec<Row>, Vec<&TrackName>) {
        let known: Vec<TrackName> = self.tracks.iter().map(|track| track.name.clone()).collect();
        let places = matching(names, &known);
        let row = |place: &Option<usize>| {
            let Some(saved) = place.map(|place| &self.tracks[place]) else { return Row::untouched(Role::Unknown) };
            let mut row = Row::untouched(saved.role);
            row.set(saved.shift.clone(), saved.uncertainty);
            row.skip = row.skip.and(Some(SkipReason::AsSaved));
            row
        };
        let missing = (0..known.len()).filter(|&place| !places.contains(&Some(place)));
        (places.iter().map(row).collect(), missing.map(|place| &self.tracks[place].name).collect())
    }
}
