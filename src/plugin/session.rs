//! What a project keeps besides the parameters: drums, names and the window's size.

use super::state;
use crate::display::Names;
use crate::engine::Link;
use nice_plug::params::persist::PersistentField;
use serde_json::Value;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// In logical pixels.
pub const DEFAULT_WINDOW: [f32; 2] = [1000.0, 700.0];
pub const SMALLEST_WINDOW: [f32; 2] = [780.0, 580.0];
const LARGEST_WINDOW: f32 = 8192.0;

/// The audio thread never touches this.
pub struct Session {
    pub link: Link,
    names: Mutex<Names>,
    window: Mutex<[f32; 2]>,
}

impl Session {
    pub(super) fn new(link: Link) -> Self {
        Self { link, names: Mutex::default(), window: Mutex::new(DEFAULT_WINDOW) }
    }

    pub fn names(&self) -> MutexGuard<'_, Names> {
        self.names.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn window(&self) -> [f32; 2] {
        *self.window.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_window(&self, size: [f32; 2]) {
        let size = [0, 1].map(|axis| size[axis].max(SMALLEST_WINDOW[axis]).min(LARGEST_WINDOW));
        *self.window.lock().unwrap_or_else(PoisonError::into_inner) = size;
    }
}

impl PersistentField<'_, Value> for Session {
    fn set(&self, saved: Value) {
        state::restore(self, saved);
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        read(&state::save(self))
    }
}
