//! Reads a saved session, in whichever format it is.

use super::format_1::Format1Session;
use super::saved::{FORMAT_VERSION, Saved};
use serde::Deserialize;
use serde_json::Value;

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("they were saved in format {0}, by a newer Equidist")]
    Newer(u64),
    #[error(transparent)]
    Damaged(#[from] serde_json::Error),
}

impl Saved {
    /// From any format that has been released. Format 3 changed only what the plugin stores beside this.
    pub fn read(saved: &Value) -> Result<Self, Unreadable> {
        match saved["format_version"].as_u64() {
            Some(1) => Ok(Format1Session::deserialize(saved)?.migrated()),
            Some(version) if version > FORMAT_VERSION => Err(Unreadable::Newer(version)),
            _ => Ok(Self::deserialize(saved)?),
        }
    }
}
