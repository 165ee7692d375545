//! Keeps the handler that a VST3 host gives an instance, to tell it of changes that no open editor of its own made.

use super::front::Vst3Front;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait, IEditController,
    IEditControllerTrait, IEditControllerVtbl, ParamID, ParameterInfo,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{kResultOk, tresult};
use nice_plug::wrapper::vst3::vst3::{ComPtr, ComRef};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

type Controller = Vst3Front<IEditControllerVtbl, Weak<Handler>>;

thread_local!(static CREATING_FOR: RefCell<Option<Arc<Handler>>> = const { RefCell::new(None) });

#[derive(Default)]
pub struct Handler {
    given: Mutex<Option<ComPtr<IComponentHandler>>>,
    ids: OnceLock<BTreeMap<String, ParamID>>,
    /// They must last as long as the instance, and it holds this.
    fronts: OnceLock<Box<dyn Send + Sync>>,
}

impl Handler {
    /// That of the instance that is being made on this thread, if that is a VST3 one.
    pub fn of_the_new_instance() -> Option<Arc<Self>> {
        CREATING_FOR.with_borrow(Clone::clone)
    }

    pub fn while_creating<T>(self: &Arc<Self>, create: impl FnOnce() -> T) -> T {
        CREATING_FOR.set(Some(self.clone()));
        let created = create();
        CREATING_FOR.set(None);
        created
    }

    /// # Safety
    /// `controller` is a new instance of the plugin, which nobody else has seen.
    pub unsafe fn install(self: &Arc<Self>, controller: ComRef<IEditController>, guard: impl Send + Sync + 'static) {
        // SAFETY: as for the caller.
        unsafe {
            let id_of = |index| {
                let mut info: ParameterInfo = std::mem::zeroed();
                let title =
                    |info: &ParameterInfo| String::from_utf16_lossy(&info.title).trim_end_matches('\0').to_owned();
                (controller.getParameterInfo(index, &mut info) == kResultOk).then(|| (title(&info), info.id))
            };
            let _ = self.ids.set((0..controller.getParameterCount()).filter_map(id_of).collect());
            let ours = |original| IEditControllerVtbl { setComponentHandler: keep, ..original };
            let _ = self
                .fronts
                .set(Box::new((Controller::install(controller.as_ptr(), Arc::downgrade(self), ours), guard)));
        }
    }

    fn given(&self) -> Option<ComPtr<IComponentHandler>> {
        self.given.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

unsafe extern "system" fn keep(controller: *mut IEditController, given: *mut IComponentHandler) -> tresult {
    // SAFETY: these are the host's own arguments.
    unsafe {
        let front = Controller::of(controller);
        let mut held = ComRef::from_raw(given).map(|given| given.to_com_ptr());
        // Letting the old one go calls the host, so that waits until the lock is free.
        if let Some(handler) = front.state.upgrade() {
            std::mem::swap(&mut *handler.given.lock().unwrap_or_else(PoisonError::into_inner), &mut held);
        }
        (front.original.setComponentHandler)(controller, given)
    }
}

/// Lets the host's handler go with the instance, though a group's worker may hold the rest a moment longer.
pub struct Tenancy(pub Arc<Handler>);

impl Drop for Tenancy {
    fn drop(&mut self) {
        let given = self.0.given.lock().unwrap_or_else(PoisonError::into_inner).take();
        drop(given);
    }
}

pub enum HostCall {
    Edit { id: ParamID, normalized: f32 },
    Dirty,
}

impl Handler {
    pub fn id_of(&self, name: &str) -> Option<ParamID> {
        self.ids.get()?.get(name).copied()
    }

    pub fn deliver(&self, message: HostCall) {
        let Some(host) = self.given() else { return };
        // SAFETY: the handler is held, and the id is one that the host was given.
        unsafe {
            match message {
                HostCall::Edit { id, normalized } => {
                    host.beginEdit(id);
                    host.performEdit(id, f64::from(normalized));
                    host.endEdit(id);
                }
                HostCall::Dirty => {
                    if let Some(host) = host.cast::<IComponentHandler2>() {
                        host.setDirty(1);
                    }
                }
            }
        }
    }
}
