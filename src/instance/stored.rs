//! What a project keeps besides the parameters: the session, and the window's size.

use crate::engine::Link;
use crate::session::{Command, Saved};
use atomic_float::AtomicF32;
use nice_plug::nice_warn;
use nice_plug::params::persist::PersistentField;
use serde::Deserialize;
use serde_json::{Value, json};
use std::sync::atomic::Ordering::Relaxed;

/// In logical pixels.
const DEFAULT_WINDOW: [f32; 2] = [1000.0, 700.0];
pub const SMALLEST_WINDOW: [f32; 2] = [780.0, 580.0];
const LARGEST_WINDOW: f32 = 8192.0;

pub struct Stored {
    pub link: Link,
    window: [AtomicF32; 2],
}

impl Stored {
    pub(super) fn new(link: Link) -> Self {
        Self { link, window: DEFAULT_WINDOW.map(AtomicF32::new) }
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
        match Saved::read(&stored) {
            Ok(saved) => self.link.apply(Command::Restore(Box::new(saved))),
            Err(error) => return nice_warn!("Equidist cannot read the saved drums: {error}"),
        }
        self.set_window(Deserialize::deserialize(&stored["window"]).unwrap_or(DEFAULT_WINDOW));
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        let mut stored = json!(self.link.saved());
        stored["window"] = json!(self.window());
        read(&stored)
    }
}
