//! What has gone wrong with running audio. It may be told on the audio thread, so it takes no lock.

use super::DeviceError;
use cpal::ErrorKind;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

#[derive(Default)]
pub struct Health {
    dropouts: AtomicUsize,
    fault: OnceLock<cpal::Error>,
}

impl Health {
    pub(super) fn reporter(self: &Arc<Self>) -> impl FnMut(cpal::Error) + use<> {
        let health = self.clone();
        move |fault| match fault.kind() {
            ErrorKind::Xrun => _ = health.dropouts.fetch_add(1, Relaxed),
            ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
            _ => _ = health.fault.set(fault),
        }
    }

    /// How many there have been, unless a fault has stopped the audio.
    pub fn dropouts(&self) -> Result<usize, DeviceError> {
        self.fault.get().map_or(Ok(self.dropouts.load(Relaxed)), |fault| Err(fault.clone().into()))
    }
}
