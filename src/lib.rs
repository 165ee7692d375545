//! Equidist tells a recording engineer where to put two microphones.
//!
//! This crate is a VST3 and CLAP plugin and a command. Its only public Rust interface is [`run`].

mod cli;
mod demo;
mod editor;
mod engine;
mod group;
mod instance;
#[cfg(feature = "live")]
mod live;
mod plugin;
mod ranging;
#[cfg(feature = "remote")]
mod remote;
mod typed;

pub use cli::run;

/// For this repository's own tests and `xtask`. It is no interface, and changes without notice.
#[doc(hidden)]
pub mod internals {
    macro_rules! reexport {
        ($($module:ident),*) => { $(pub mod $module { pub use crate::$module::*; })* };
    }
    reexport!(demo, editor, engine, group, instance, plugin, ranging);
    #[cfg(feature = "remote")]
    reexport!(remote);
}
