//! Puts methods of our own in front of the framework's, on one interface of one instance.

use std::sync::Arc;

/// A COM interface starts with a pointer to its methods. Once that points here, it finds the rest too.
#[repr(C)]
pub struct Vst3Front<Methods, State> {
    ours: Methods,
    pub original: Methods,
    pub state: State,
}

impl<Methods: Copy, State> Vst3Front<Methods, State> {
    /// # Safety
    /// Nobody else has seen `interface`, its methods are `Methods`, and the result is kept for as long as it lives.
    pub unsafe fn install<I>(interface: *mut I, state: State, ours: impl FnOnce(Methods) -> Methods) -> Arc<Self> {
        let methods = interface.cast::<*const Methods>();
        // SAFETY: as for the caller.
        unsafe {
            let front = Arc::new(Self { ours: ours(**methods), original: **methods, state });
            *methods = Arc::as_ptr(&front).cast();
            front
        }
    }

    /// # Safety
    /// This kind of front was installed on `interface`.
    pub unsafe fn of<'a, I>(interface: *mut I) -> &'a Self {
        // SAFETY: as for the caller.
        unsafe { &**interface.cast::<*const Self>() }
    }
}
