//! The editor as its user meets it, with the virtual kit behind it.

mod drums;
mod faults;
mod guide;
mod layout;
mod meter;
mod notices;
#[cfg(feature = "remote")]
mod phone;
mod studio;
