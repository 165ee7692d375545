//! What a CLAP host is given in place of the framework's plugin. It adds the outbox's events and an endless tail, and
//! makes up for a missing sidechain.

use super::outbox::Outbox;
use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::{clap_input_events, clap_output_events};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_plugin_params};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::Arc;

#[repr(C)]
pub struct ClapFront {
    /// It comes first, so that the host's pointer is to the whole. The framework finds itself by its `plugin_data`.
    plugin: clap_plugin,
    framework: clap_plugin,
    parameters: Option<clap_plugin_params>,
    framework_parameters: Option<clap_plugin_params>,
    outbox: Arc<Outbox>,
}

impl ClapFront {
    /// It frees itself when the host destroys the plugin.
    ///
    /// # Safety
    /// `framework` is a new plugin, which nobody else has seen.
    pub unsafe fn over(framework: *const clap_plugin, outbox: Arc<Outbox>) -> *const clap_plugin {
        // SAFETY: as for the caller, and that is the type of the extension.
        let (framework, framework_parameters) = unsafe {
            let found = (*framework).get_extension.map_or(null(), |get| get(framework, CLAP_EXT_PARAMS.as_ptr()));
            (*framework, found.cast::<clap_plugin_params>().as_ref().copied())
        };
        let plugin =
            clap_plugin { destroy: Some(destroy), process: Some(process), get_extension: Some(extension), ..framework };
        let parameters = framework_parameters.map(|own| clap_plugin_params { flush: Some(flush), ..own });
        Box::into_raw(Box::new(Self { plugin, framework, parameters, framework_parameters, outbox })).cast()
    }

    /// # Safety
    /// `plugin` is null, or came from [`Self::over`] and has not been destroyed.
    unsafe fn of<'a>(plugin: *const clap_plugin) -> Option<&'a Self> {
        // SAFETY: as for the caller.
        unsafe { plugin.cast::<Self>().as_ref() }
    }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    // SAFETY: this is the host's own argument, and its last use of it.
    unsafe {
        let Some(front) = ClapFront::of(plugin) else { return };
        front.outbox.close();
        if let Some(destroy) = front.framework.destroy {
            destroy(plugin);
        }
        drop(Box::from_raw(plugin.cast::<ClapFront>().cast_mut()));
    }
}

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    // SAFETY: these are the host's own arguments.
    unsafe {
        let Some((front, given)) = ClapFront::of(plugin).zip(block.as_ref()) else { return CLAP_PROCESS_ERROR };
        front.outbox.send(given.out_events);
        let Some(process) = front.framework.process else { return CLAP_PROCESS_ERROR };
        // Qtractor leaves the sidechain out, and the framework would then read past the end of the host's list.
        match given.audio_inputs.as_ref().filter(|_| given.audio_inputs_count == 1) {
            Some(&track) => {
                let inputs = [track, clap_audio_buffer { data32: null_mut(), channel_count: 0, ..track }];
                process(plugin, &clap_process { audio_inputs: inputs.as_ptr(), ..*given })
            }
            None => process(plugin, block),
        }
    }
}

unsafe extern "C" fn flush(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    out: *const clap_output_events,
) {
    // SAFETY: these are the host's own arguments.
    unsafe {
        let Some(front) = ClapFront::of(plugin) else { return };
        front.outbox.send(out);
        if let Some(flush) = front.framework_parameters.and_then(|own| own.flush) {
            flush(plugin, input, out);
        }
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    /// The framework says that there is no tail until a block has run, which is after hosts ask.
    extern "C" fn endless(_: *const clap_plugin) -> u32 {
        u32::MAX
    }
    static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(endless) };
    // SAFETY: these are the host's own arguments.
    unsafe {
        let Some(front) = ClapFront::of(plugin).filter(|_| !id.is_null()) else { return null() };
        match CStr::from_ptr(id) {
            name if name == CLAP_EXT_TAIL => (&raw const TAIL).cast(),
            name if name == CLAP_EXT_PARAMS => front.parameters.as_ref().map_or(null(), std::ptr::from_ref).cast(),
            _ => front.framework.get_extension.map_or(null(), |get| get(plugin, id)),
        }
    }
}
