//! How an instance speaks to its host. The framework lets only the instance's own open editor do that, and a group
//! changes tracks whose editors have never been open, so each plugin format gives another way.

use nice_plug::prelude::ParamPtr;

/// Any thread but the audio thread may call these.
pub trait Host: Send + Sync {
    /// The parameter has been set, as one whole edit.
    ///
    /// # Safety
    /// The pointer is to one of this instance's parameters, which lives through the call.
    unsafe fn tell(&self, parameter: ParamPtr);

    /// Something else that a project keeps has changed.
    fn mark_dirty(&self);

    fn note_editor(&self, _is_open: bool) {}
}
