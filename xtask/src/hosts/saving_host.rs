//! A VST3 host's handler that saves the plugin's state within the call that says it has changed, as some do for undo.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};
use std::ffi::c_void;
use std::sync::Mutex;

pub struct SavingHost {
    plugin: ComPtr<IComponent>,
    saved: ComWrapper<Stream>,
}

impl SavingHost {
    pub fn of(plugin: &ComPtr<IComponent>) -> ComWrapper<Self> {
        ComWrapper::new(Self { plugin: plugin.clone(), saved: ComWrapper::new(Stream::default()) })
    }

    /// Every state so far.
    pub fn saved(&self) -> String {
        self.saved.0.lock().map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).unwrap_or_default()
    }
}

impl Class for SavingHost {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

/// Methods that this host has no use for.
macro_rules! unused {
    ($($method:ident($($argument:ty),*);)*) => {
        $(unsafe fn $method(&self, $(_: $argument),*) -> tresult { kNotImplemented })*
    };
}

impl IComponentHandlerTrait for SavingHost {
    unused! { beginEdit(ParamID); performEdit(ParamID, ParamValue); endEdit(ParamID); restartComponent(int32); }
}

impl IComponentHandler2Trait for SavingHost {
    unused! { requestOpenEditor(FIDString); startGroupEdit(); finishGroupEdit(); }

    unsafe fn setDirty(&self, _: TBool) -> tresult {
        // SAFETY: both are held.
        self.saved.as_com_ref().map_or(kInternalError, |stream| unsafe { self.plugin.getState(stream.as_ptr()) })
    }
}

#[derive(Default)]
struct Stream(Mutex<Vec<u8>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unused! { read(*mut c_void, int32, *mut int32); seek(int64, int32, *mut int64); tell(*mut int64); }

    unsafe fn write(&self, bytes: *mut c_void, count: int32, written: *mut int32) -> tresult {
        // SAFETY: the plugin vouches for its pointers.
        unsafe {
            self.0
                .lock()
                .into_iter()
                .for_each(|mut all| all.extend(std::slice::from_raw_parts(bytes.cast::<u8>(), count as usize)));
            if let Some(written) = written.as_mut() {
                *written = count;
            }
        }
        kResultOk
    }
}
