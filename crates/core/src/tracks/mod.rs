//! What tracks are called, and what their names say of them.

mod names;
mod piece;
mod track_name;

pub use names::{Hint, has_the_words, hints, pairs};
pub use piece::Piece;
pub use track_name::{TrackName, matching, take_number};
