//! The CLAP entry point. `nice_export_clap!` would write it, but it keeps the host to itself.

mod front;
mod outbox;

pub use outbox::{ClapHost, Outbox};

use crate::instance::Equidist;
use front::ClapFront;
use nice_plug::prelude::ClapPlugin;
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin, clap_plugin_descriptor,
    clap_plugin_entry, clap_plugin_factory,
};
use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;
use std::sync::{Arc, LazyLock};

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Equidist>);

thread_local!(static CREATING_FOR: RefCell<Option<Arc<Outbox>>> = const { RefCell::new(None) });

/// That of the instance that is being made on this thread, if that is a CLAP one.
pub fn outbox_of_the_new_instance() -> Option<Arc<Outbox>> {
    CREATING_FOR.with_borrow(Clone::clone)
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: the host vouches for its pointers. The wrapper frees itself when the host destroys the plugin.
    unsafe {
        if id.is_null() || CStr::from_ptr(id).to_bytes() != Equidist::CLAP_ID.as_bytes() {
            return null();
        }
        let outbox = Arc::new(Outbox::new(host));
        CREATING_FOR.set(Some(outbox.clone()));
        let wrapper = Wrapper::<Equidist>::new(host);
        CREATING_FOR.set(None);
        outbox.learn_ids(&wrapper.param_ptr_to_hash);
        ClapFront::over((*Arc::into_raw(wrapper)).clap_plugin.as_ptr(), outbox)
    }
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    static FACTORY: clap_plugin_factory = clap_plugin_factory {
        get_plugin_count: Some(count),
        get_plugin_descriptor: Some(describe),
        create_plugin: Some(create),
    };
    // SAFETY: the host vouches for its pointer.
    if !id.is_null() && unsafe { CStr::from_ptr(id) } == CLAP_PLUGIN_FACTORY_ID {
        (&raw const FACTORY).cast()
    } else {
        null()
    }
}

extern "C" fn load(_: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Equidist>();
    true
}

extern "C" fn unload() {}

#[unsafe(export_name = "clap_entry")]
pub static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(load),
    deinit: Some(unload),
    get_factory: Some(factory),
};
