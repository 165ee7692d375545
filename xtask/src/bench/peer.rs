//! LSP Phase Detector, loaded through LADSPA.

use anyhow::{Context, Result, ensure};
use libloading::Library;
use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};

const RANGE_PORT: usize = 6;
const REACTIVITY_PORT: usize = 7;
/// About the range that Equidist has.
const RANGE_MS: f32 = 10.0;
const REACTIVITY_S: f32 = 1.0;

type LadspaHandle = *mut c_void;

/// LADSPA's description of a plugin.
#[repr(C)]
struct Descriptor {
    id: c_ulong,
    label: *const c_char,
    properties: c_int,
    name_maker_and_copyright: [*const c_char; 3],
    port_count: c_ulong,
    port_kinds: *const c_int,
    port_names: *const *const c_char,
    port_hints_and_own_data: [*const c_void; 2],
    instantiate: unsafe extern "C" fn(*const Descriptor, c_ulong) -> LadspaHandle,
    connect_port: unsafe extern "C" fn(LadspaHandle, c_ulong, *mut f32),
    activate: Option<unsafe extern "C" fn(LadspaHandle)>,
    run: unsafe extern "C" fn(LadspaHandle, c_ulong),
    unused: [*const c_void; 3],
    cleanup: unsafe extern "C" fn(LadspaHandle),
}

pub struct Peer {
    descriptor: &'static Descriptor,
    handle: LadspaHandle,
    controls: Vec<f32>,
    outputs: [Vec<f32>; 2],
}

#[derive(Clone, Copy)]
pub struct PeerKind(&'static Descriptor);

impl PeerKind {
    pub fn find() -> Result<Self> {
        let folders = std::env::var_os("LADSPA_PATH").unwrap_or("/usr/lib/ladspa:/usr/lib64/ladspa".into());
        let mut files = std::env::split_paths(&folders).filter_map(|folder| folder.read_dir().ok()).flatten().flatten();
        let file = files.find(|file| file.file_name().to_string_lossy().starts_with("lsp-plugins"));
        let path = file.context("the peer is missing: install lsp-plugins-ladspa, or set LADSPA_PATH")?.path();
        // SAFETY: this is LADSPA's interface, and the library is never unloaded.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            let describe = library.get::<unsafe extern "C" fn(c_ulong) -> *const Descriptor>(b"ladspa_descriptor")?;
            let mut all = (0..).map_while(|index| describe(index).as_ref());
            all.find(|plugin| CStr::from_ptr(plugin.label).to_bytes().ends_with(b"phase_detector"))
                .map(Self)
                .context("LSP has no Phase Detector")
        }
    }

    pub fn start(self, rate_hz: f64, block: usize) -> Result<Peer> {
        let descriptor = self.0;
        // SAFETY: every port gets a buffer that lives as long as the instance.
        unsafe {
            let handle = (descriptor.instantiate)(descriptor, rate_hz as c_ulong);
            ensure!(!handle.is_null(), "the peer did not start");
            let mut peer = Peer {
                descriptor,
                handle,
                controls: vec![0.0; descriptor.port_count as usize],
                outputs: [vec![0.0; block], vec![0.0; block]],
            };
            peer.controls[RANGE_PORT] = RANGE_MS;
            peer.controls[REACTIVITY_PORT] = REACTIVITY_S;
            if let Some(enabled) = peer.port("Enabled") {
                peer.controls[enabled] = 1.0;
            }
            let controls = peer.controls.iter_mut().skip(4).map(std::ptr::from_mut);
            for (port, buffer) in (2..).zip(peer.outputs.iter_mut().map(|output| output.as_mut_ptr()).chain(controls)) {
                (descriptor.connect_port)(handle, port, buffer);
            }
            descriptor.activate.inspect(|activate| activate(handle));
            Ok(peer)
        }
    }
}

impl Peer {
    fn port(&self, start: &str) -> Option<usize> {
        // SAFETY: the descriptor has a name for each port.
        (0..self.controls.len()).find(|&port| {
            unsafe { CStr::from_ptr(*self.descriptor.port_names.add(port)) }.to_bytes().starts_with(start.as_bytes())
        })
    }

    /// Its reading, which shows that it is at work and not bypassed.
    pub fn best_samples(&self) -> Option<f32> {
        self.port("Best samples").map(|port| self.controls[port])
    }

    pub fn process(&mut self, [left, right]: [&mut [f32]; 2]) {
        let length = left.len().min(right.len()).min(self.outputs[0].len());
        // SAFETY: all four audio buffers have at least `length` samples.
        unsafe {
            (self.descriptor.connect_port)(self.handle, 0, left.as_mut_ptr());
            (self.descriptor.connect_port)(self.handle, 1, right.as_mut_ptr());
            (self.descriptor.run)(self.handle, length as c_ulong);
        }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.descriptor.cleanup)(self.handle) }
    }
}
