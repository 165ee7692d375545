//! What a project keeps besides the parameters: the session, the alignment, the track's name and the window's size.

use super::Host;
use super::track_name::TrackNames;
use crate::engine::Link;
use crate::group::Record;
use atomic_float::AtomicF32;
use equidist_core::session::{Command, Saved, Unreadable};
use nice_plug::nice_warn;
use nice_plug::params::persist::PersistentField;
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// In logical pixels.
const DEFAULT_WINDOW: [f32; 2] = [1000.0, 700.0];
pub const SMALLEST_WINDOW: [f32; 2] = [780.0, 580.0];
const LARGEST_WINDOW: f32 = 8192.0;

pub struct Stored {
    pub link: Link,
    pub host: OnceLock<Arc<dyn Host>>,
    window: [AtomicF32; 2],
    track_names: Mutex<TrackNames>,
    record: Mutex<Record>,
    /// The shift is being dragged, and the host has yet to hear of it.
    pub(super) is_shift_untold: AtomicBool,
    /// What a newer Equidist stored. It is saved again as it came, since this one would lose what it cannot read.
    newer: Mutex<Option<Value>>,
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Stored {
    pub(super) fn new(link: Link) -> Self {
        Self {
            link,
            host: OnceLock::new(),
            window: DEFAULT_WINDOW.map(AtomicF32::new),
            track_names: Mutex::default(),
            record: Mutex::default(),
            is_shift_untold: AtomicBool::new(false),
            newer: Mutex::default(),
        }
    }

    pub fn is_from_a_newer_version(&self) -> bool {
        lock(&self.newer).is_some()
    }

    /// What the user has typed, and what the host calls the track.
    pub fn track_names(&self) -> [String; 2] {
        let names = lock(&self.track_names);
        [names.typed(), names.given()].map(String::from)
    }

    pub fn set_typed_name(&self, name: &str) {
        lock(&self.track_names).set_typed(name);
    }

    pub fn set_given_name(&self, name: &str) {
        lock(&self.track_names).set_given(name);
    }

    pub(super) fn record(&self) -> Record {
        lock(&self.record).clone()
    }

    /// Says whether it has changed.
    pub(super) fn change_record(&self, change: impl FnOnce(&mut Record)) -> bool {
        let mut record = lock(&self.record);
        let before = record.clone();
        change(&mut record);
        self.link.phase().set_curve(record.phase.as_ref());
        *record != before
    }

    pub fn mark_dirty(&self) {
        if let Some(host) = self.host.get() {
            host.mark_dirty();
        }
    }

    pub fn window(&self) -> [f32; 2] {
        self.window.each_ref().map(|length| length.load(Relaxed))
    }

    pub fn set_window(&self, size: [f32; 2]) {
        for axis in 0..2 {
            self.window[axis].store(size[axis].max(SMALLEST_WINDOW[axis]).min(LARGEST_WINDOW), Relaxed);
        }
    }
}

impl PersistentField<'_, Value> for Stored {
    /// State that cannot be understood leaves the session as it is.
    fn set(&self, stored: Value) {
        let read = Saved::read(&stored);
        *lock(&self.newer) = matches!(read, Err(Unreadable::Newer(_))).then(|| stored.clone());
        match read {
            Ok(saved) => self.link.apply(Command::Restore(Box::new(saved))),
            Err(error) => return nice_warn!("Equidist cannot read the saved drums: {error}"),
        }
        let text = |field: &str| stored[field].as_str().unwrap_or_default();
        lock(&self.track_names).restore(text("track_name"), text("track_name_for"));
        self.change_record(|record| *record = Record::deserialize(&stored["alignment"]).unwrap_or_default());
        self.set_window(Deserialize::deserialize(&stored["window"]).unwrap_or(DEFAULT_WINDOW));
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        if let Some(newer) = &*lock(&self.newer) {
            return read(newer);
        }
        let mut stored = json!(self.link.saved());
        stored["window"] = json!(self.window());
        let names = lock(&self.track_names).clone();
        stored["track_name"] = json!(names.typed());
        stored["track_name_for"] = json!(names.typed_for());
        stored["alignment"] = json!(self.record());
        read(&stored)
    }
}
