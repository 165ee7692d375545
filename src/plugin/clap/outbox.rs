//! What an instance has to tell its CLAP host. An edit goes out as a parameter event inside a gesture, so that the
//! host can undo it and write it as automation.

use crate::instance::{Equidist, Host};
use atomic_float::AtomicF64;
use clap_sys::events::*;
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use nice_plug::prelude::{AsyncExecutor, ParamPtr};
use std::collections::HashMap;
use std::ffi::CStr;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

#[derive(Clone, Copy)]
struct HostPointer(*const clap_host);

// SAFETY: each call through it is made on a thread on which CLAP allows that call.
unsafe impl Send for HostPointer {}

impl HostPointer {
    /// # Safety
    /// The plugin has not been destroyed, and `T` is the type that `id` names.
    unsafe fn extension<T>(&self, id: &CStr) -> Option<&T> {
        // SAFETY: a host outlives its plugins.
        unsafe { (self.0.as_ref()?.get_extension?)(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }
}

/// The last edit of one parameter.
struct Slot {
    id: u32,
    value: AtomicF64,
    is_due: AtomicBool,
}

pub struct Outbox {
    /// None once the plugin is destroyed, though a group's worker may hold this a moment longer.
    host: Mutex<Option<HostPointer>>,
    slots: OnceLock<HashMap<ParamPtr, Slot>>,
    has_any: AtomicBool,
}

impl Outbox {
    pub fn new(host: *const clap_host) -> Self {
        Self { host: Mutex::new(Some(HostPointer(host))), slots: OnceLock::new(), has_any: AtomicBool::new(false) }
    }

    pub fn learn_ids(&self, ids: &HashMap<ParamPtr, u32>) {
        let slot = |id: u32| Slot { id, value: AtomicF64::default(), is_due: AtomicBool::new(false) };
        self.slots.get_or_init(|| ids.iter().map(|(parameter, id)| (*parameter, slot(*id))).collect());
    }

    fn host(&self) -> MutexGuard<'_, Option<HostPointer>> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn close(&self) {
        *self.host() = None;
    }

    /// For the main thread, on which the plugin cannot be destroyed meanwhile.
    pub fn mark_dirty(&self) {
        let Some(host) = *self.host() else { return };
        // SAFETY: that is the state extension's type, and the call is on the main thread.
        unsafe {
            if let Some(mark_dirty) = host.extension::<clap_host_state>(CLAP_EXT_STATE).and_then(|own| own.mark_dirty) {
                mark_dirty(host.0);
            }
        }
    }

    fn request_flush(&self) {
        let Some(host) = &*self.host() else { return };
        // SAFETY: the lock keeps the plugin from being destroyed, and any thread but the audio thread may ask this.
        unsafe {
            if let Some(ask) = host.extension::<clap_host_params>(CLAP_EXT_PARAMS).and_then(|own| own.request_flush) {
                ask(host.0);
            }
        }
    }

    /// Sends what is due, at the start of a block or in a flush. It neither locks nor allocates.
    ///
    /// # Safety
    /// `events` is the list that the host has just given, or null.
    pub unsafe fn send(&self, events: *const clap_output_events) {
        // SAFETY: as for the caller.
        let Some(push) = (unsafe { events.as_ref() }).and_then(|events| events.try_push) else { return };
        if !self.has_any.load(Relaxed) || !self.has_any.swap(false, Acquire) {
            return;
        }
        for slot in self.slots.get().into_iter().flat_map(HashMap::values) {
            if !slot.is_due.swap(false, Acquire) {
                continue;
            }
            let [begin, end] = [CLAP_EVENT_PARAM_GESTURE_BEGIN, CLAP_EVENT_PARAM_GESTURE_END].map(|kind| {
                clap_event_param_gesture { header: header::<clap_event_param_gesture>(kind), param_id: slot.id }
            });
            let value = clap_event_param_value {
                header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE),
                param_id: slot.id,
                cookie: std::ptr::null_mut(),
                note_id: -1,
                port_index: -1,
                channel: -1,
                key: -1,
                value: slot.value.load(Relaxed),
            };
            for event in [(&raw const begin).cast(), (&raw const value).cast(), (&raw const end).cast()] {
                // SAFETY: each event begins with a header that gives its size, and the host copies it.
                unsafe { push(events, event) };
            }
        }
    }
}

fn header<Event>(kind: u16) -> clap_event_header {
    clap_event_header {
        size: size_of::<Event>() as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: kind,
        flags: CLAP_EVENT_IS_LIVE,
    }
}

pub struct ClapHost {
    pub outbox: Arc<Outbox>,
    /// Its task leads to [`Outbox::mark_dirty`].
    pub executor: AsyncExecutor<Equidist>,
}

impl Host for ClapHost {
    unsafe fn tell(&self, parameter: ParamPtr) {
        let Some(slot) = self.outbox.slots.get().and_then(|slots| slots.get(&parameter)) else { return };
        // SAFETY: the caller vouches for the pointer.
        let (normalized, steps) = unsafe { (parameter.unmodulated_normalized_value(), parameter.step_count()) };
        // The framework gives a stepped parameter the range of its steps, and any other that from 0 to 1.
        slot.value.store(steps.map_or(normalized, |steps| (normalized * steps as f32).round()).into(), Relaxed);
        slot.is_due.store(true, Release);
        self.outbox.has_any.store(true, Release);
        self.outbox.request_flush();
    }

    fn mark_dirty(&self) {
        self.executor.execute_gui(());
    }
}
