//! Instances in one process that are aligned together. Each sends its audio with the host's position through a
//! ring of its own, a worker lines them up, and `alignment` does the rest.

mod capture;
mod edits;
mod history;
mod hub;
mod judge;
mod kit;
mod listener;
mod member;
mod placement;
mod proposal;
mod question;
mod record;
mod roll;
mod setups;
mod spool;
mod sums;
mod tap;
mod timeline;
mod verdict;
mod view;
pub mod words;
mod worker;

pub use edits::Edit;
pub use hub::{Group, Hub, Seat};
pub use kit::KitTrack;
pub use member::{Member, Setting};
pub use placement::{Flip, Placement};
pub use record::{Aim, GroupOptions, KeptSums, Record, Section, Summary};
pub use setups::{Loaded, SetupFolder, SetupProblem};
pub use sums::Sums;
pub use tap::{Loan, Stamp, Tap, TapEnd, tap};
pub use view::{GroupView, ListedInstance, Phase, TrackNeed, TrackView};

use std::sync::{Mutex, MutexGuard, PoisonError};

pub const MOST_TRACKS: usize = 32;
/// VST3 gives no longer name.
pub const LONGEST_TRACK_NAME_CHARS: usize = 128;
/// While the song plays, a first result is worked out from this much of it.
pub const ENOUGH_S: f64 = 20.0;
/// Less than this has nothing to say.
const SHORTEST_S: f64 = 1.0;

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
