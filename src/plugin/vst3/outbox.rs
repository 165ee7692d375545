//! Takes what an instance has to tell its VST3 host to the host's UI thread, where such calls belong.
//!
//! On Linux that thread is reached only through the run loop that the host gives an open editor. A group changes
//! tracks whose editors are closed, so any open editor in the process carries the messages of all. With none open,
//! they go by the framework's own thread.

use super::handler::{Handler, HostCall};
use crate::instance::{Equidist, Host};
use nice_plug::prelude::{AsyncExecutor, ParamPtr};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

struct WaitingCalls {
    waiting: VecDeque<(Arc<Handler>, HostCall)>,
    with_an_open_editor: Vec<Vst3Host>,
}

fn outbox() -> MutexGuard<'static, WaitingCalls> {
    static OUTBOX: Mutex<WaitingCalls> =
        Mutex::new(WaitingCalls { waiting: VecDeque::new(), with_an_open_editor: Vec::new() });
    OUTBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The task that an executor runs. It holds no lock while it calls the host.
pub fn deliver_all() {
    let next = || outbox().waiting.pop_front();
    while let Some((handler, message)) = next() {
        handler.deliver(message);
    }
}

#[derive(Clone)]
pub struct Vst3Host {
    pub handler: Arc<Handler>,
    pub executor: AsyncExecutor<Equidist>,
}

impl Vst3Host {
    fn post(&self, message: HostCall) {
        let mut outbox = outbox();
        outbox.waiting.push_back((self.handler.clone(), message));
        let carrier = outbox.with_an_open_editor.last().unwrap_or(self).executor.clone();
        drop(outbox);
        carrier.execute_gui(());
    }
}

impl Host for Vst3Host {
    unsafe fn tell(&self, parameter: ParamPtr) {
        // SAFETY: the caller vouches for the pointer.
        let (name, normalized) = unsafe { (parameter.name(), parameter.unmodulated_normalized_value()) };
        if let Some(id) = self.handler.id_of(name) {
            self.post(HostCall::Edit { id, normalized });
        }
    }

    fn mark_dirty(&self) {
        self.post(HostCall::Dirty);
    }

    fn note_editor(&self, is_open: bool) {
        let open = &mut outbox().with_an_open_editor;
        open.retain(|other| !Arc::ptr_eq(&other.handler, &self.handler));
        if is_open {
            open.push(self.clone());
        }
    }
}
