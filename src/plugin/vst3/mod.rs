//! The VST3 entry points. `nice_export_vst3!` would write them, but it leaves no place for the guard.

mod front;
mod guard;
mod handler;
mod outbox;

pub use handler::{Handler, Tenancy};
pub use outbox::{Vst3Host, deliver_all};

use crate::instance::Equidist;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};
use nice_plug::wrapper::vst3::{PluginInfo, Wrapper};
use std::ffi::c_void;
use std::sync::Arc;

struct Factory(PluginInfo);

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

/// Answers a question about the class at `index`, of which there is one.
unsafe fn answer<T>(index: int32, out: *mut T, value: T) -> tresult {
    if index != 0 || out.is_null() {
        return kInvalidArgument;
    }
    // SAFETY: the host vouches for its pointer.
    unsafe { out.write(value) };
    kResultOk
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, out: *mut PFactoryInfo) -> tresult {
        unsafe { answer(0, out, self.0.create_factory_info()) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, out: *mut PClassInfo) -> tresult {
        unsafe { answer(index, out, self.0.create_class_info()) }
    }

    unsafe fn createInstance(&self, class: FIDString, interface: FIDString, out: *mut *mut c_void) -> tresult {
        // SAFETY: the host vouches for its pointers, and each id is 16 bytes.
        unsafe {
            if class.cast::<[u8; 16]>().as_ref() != Some(self.0.cid) || interface.is_null() || out.is_null() {
                return kInvalidArgument;
            }
            let handler = Arc::new(Handler::default());
            let plugin = handler.while_creating(|| ComWrapper::new(Wrapper::<Equidist>::new()));
            let (Some(processor), Some(component), Some(controller)) =
                (plugin.as_com_ref(), plugin.as_com_ref(), plugin.as_com_ref())
            else {
                return kInternalError;
            };
            handler.install(controller, guard::install(processor.as_ptr(), component.as_ptr()));
            let object = processor.as_ptr().cast::<FUnknown>();
            ((*(*object).vtbl).queryInterface)(object, interface.cast(), out)
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, out: *mut PClassInfo2) -> tresult {
        unsafe { answer(index, out, self.0.create_class_info_2()) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, out: *mut PClassInfoW) -> tresult {
        unsafe { answer(index, out, self.0.create_class_info_unicode()) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}

#[unsafe(export_name = "GetPluginFactory")]
extern "system" fn factory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Equidist>()));
    factory.to_com_ptr().map_or(std::ptr::null_mut(), |factory| factory.into_raw())
}

/// Linux and macOS pass a handle too, which their calling conventions let a function ignore.
#[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
extern "system" fn load() -> bool {
    nice_plug::wrapper::setup_logger::<Equidist>();
    true
}

#[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleExit"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
extern "system" fn unload() -> bool {
    true
}
