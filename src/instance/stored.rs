//! What a project keeps besides the parameters: the session, the track's name and the window's size.

use super::Host;
use crate::engine::Link;
use atomic_float::AtomicF32;
use equidist_core::session::{Command, Names, Saved, Unreadable};
use nice_plug::nice_warn;
use nice_plug::params::persist::PersistentField;
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// In logical pixels.
const DEFAULT_WINDOW: [f32; 2] = [1000.0, 700.0];
pub const SMALLEST_WINDOW: [f32; 2] = [780.0, 580.0];
const LARGEST_WINDOW: f32 = 8192.0;

pub struct Stored {
    pub link: Link,
    pub host: OnceLock<Arc<dyn Host>>,
    window: [AtomicF32; 2],
    /// What the user has typed, which is kept, and what the host calls the track.
    track_names: Mutex<[String; 2]>,
    /// What a newer Equidist stored. It is saved again as it came, since this one would lose what it cannot read.
    newer: Mutex<Option<Value>>,
}

impl Stored {
    pub(super) fn new(link: Link) -> Self {
        Self {
            link,
            host: OnceLock::new(),
            window: DEFAULT_WINDOW.map(AtomicF32::new),
            track_names: Mutex::default(),
            newer: Mutex::default(),
        }
    }

    fn newer(&self) -> MutexGuard<'_, Option<Value>> {
        self.newer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_from_a_newer_version(&self) -> bool {
        self.newer().is_some()
    }

    pub fn track_names(&self) -> [String; 2] {
        self.track_names.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set_typed_name(&self, name: &str) {
        self.track_names.lock().unwrap_or_else(PoisonError::into_inner)[0] = Names::tidy(name);
    }

    pub fn set_given_name(&self, name: &str) {
        self.track_names.lock().unwrap_or_else(PoisonError::into_inner)[1] = Names::tidy(name);
    }

    pub fn mark_dirty(&self) {
        self.host.get().into_iter().for_each(|host| host.mark_dirty());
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
        *self.newer() = matches!(read, Err(Unreadable::Newer(_))).then(|| stored.clone());
        match read {
            Ok(saved) => self.link.apply(Command::Restore(Box::new(saved))),
            Err(error) => return nice_warn!("Equidist cannot read the saved drums: {error}"),
        }
        self.set_typed_name(stored["track_name"].as_str().unwrap_or_default());
        self.set_window(Deserialize::deserialize(&stored["window"]).unwrap_or(DEFAULT_WINDOW));
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        if let Some(newer) = &*self.newer() {
            return read(newer);
        }
        let mut stored = json!(self.link.saved());
        stored["window"] = json!(self.window());
        stored["track_name"] = json!(self.track_names()[0]);
        read(&stored)
    }
}
