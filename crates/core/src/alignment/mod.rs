//! What each track of a recording is, which tracks share a source, and the shift and polarity of each.
//! The command, a group and a sidechain all call [`align`], so they give one answer.

mod all_pass;
mod by_readings;
mod comparison;
mod cross_spectrum;
mod drum_mean;
mod duplicates;
mod evidence;
mod grouping;
mod kit;
mod lag_tracker;
mod loops;
mod origins;
mod pairs;
mod partition;
mod phase_design;
mod plan;
mod planner;
mod recording;
mod relations;
mod request;
mod response;
mod setup;
mod shift;
mod sources;
mod spots;
mod steadiness;
mod survey;
mod track_stats;
mod tracks;
mod triggers;

pub use all_pass::AllPass;
pub use evidence::{Evidence, Wave};
pub use origins::Origin;
pub use pairs::Pair;
pub use plan::{Basis, Note, Plan, Role, Row, SkipReason, TrackGroup};
pub use planner::{align, measure_layout};
pub use recording::{Downsampler, Recording};
pub use request::{ReadsPairs, Request};
pub use response::{Band, Response};
pub use setup::{SavedSetup, SavedTrack, SetupError};
pub use shift::Shift;
pub use steadiness::Unsteadiness;

pub use crate::correlation::REACH_S;
pub use crate::tracks::{Hint, Piece, TrackName, has_the_words, hints, matching, pairs, take_number};

#[cfg(test)]
mod tests;
