//! What each track of a recording is, and the shift and polarity that make the fullest sum.
//! The command and the plugin's groups both come here, so they give one answer.

mod all_pass;
mod blend;
mod comparison;
mod course;
mod drum_mean;
mod drums;
mod kinship;
mod names;
mod plan;
mod recording;
mod response;
mod roles;
mod sources;
mod spectra;
mod steadiness;
mod survey;
mod track_name;
mod track_stats;
mod triggers;

pub use all_pass::AllPass;
pub use comparison::Comparison;
pub use course::{ROUGH_FRAME, rough_lag};
pub use names::{Hint, hints, pairs};
pub use plan::{Evidence, Piece, Request, Role, Row, Shift, Stay, Wave, groups, shared_offset};
pub use recording::{Downsampler, Recording};
pub use roles::NoOverheads;
pub use steadiness::Unsteadiness;
pub use survey::Survey;
pub use track_name::{TrackName, matching, take_number};

/// The largest offset that is looked for.
pub const REACH_S: f64 = 0.1;
pub use response::{Band, Response};
