//! An instance as the owner of a ranger.

use super::Parameters;
use crate::engine::{EngineSettings, Link};
use crate::group::Group;
use crate::ranging::{Owner, Sources, Status};
use std::sync::Arc;

pub struct InstanceOwner {
    pub parameters: Arc<Parameters>,
    pub group: Group,
}

impl Owner for InstanceOwner {
    fn link(&self) -> &Link {
        &self.parameters.stored.link
    }

    fn settings(&self) -> EngineSettings {
        self.parameters.settings()
    }

    fn sources(&self) -> Result<Sources, Status> {
        let settings = self.settings();
        let pieces = self.parameters.close_mics.value().meaning();
        if settings.alignment.group.is_some() {
            Sources::of_a_group(&self.group.kit_tracks())
        } else if pieces.is_empty() || settings.compare_with_sidechain {
            Err(Status::Off)
        } else {
            Ok(Sources::of_a_sidechain(self.link().tap(), self.link().sidechain_tap(), pieces))
        }
    }
}
