//! Everything that a viewer needs to know, as plain data.

use crate::analysis::{MAX_SOURCES, Reading, Reason, Side, Warning};
use crate::placement::{Comb, Placement, renumbered};
use crate::units::{Delay, SampleRate};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Latest {
    pub reading: Reading,
    pub drum: Option<usize>,
    /// Something has been withheld since, or it comes from a saved project.
    pub is_old: bool,
}

/// What outlives the editor, a reset and the project.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Memory {
    pub latest: Option<Latest>,
    /// Further sources that sounded together with the latest.
    pub companions: [Option<Reading>; MAX_SOURCES - 1],
    pub placement: Placement,
}

impl Memory {
    pub fn mark_old(&mut self) {
        self.placement.mark_stale();
        self.mark_latest_old();
    }

    pub(super) fn mark_latest_old(&mut self) {
        if let Some(latest) = &mut self.latest {
            latest.is_old = true;
        }
    }

    pub fn start_again(&mut self) {
        (self.latest, self.companions) = Default::default();
        self.placement.start_again();
    }

    pub fn remove_drum(&mut self, index: usize) {
        self.placement.remove_drum(index);
        if let Some(latest) = &mut self.latest {
            latest.drum = latest.drum.and_then(|drum| renumbered(drum, index));
        }
    }

    /// The offset of one drum, or of the latest reading.
    pub fn offset(&self, drum: Option<usize>) -> Option<Comb> {
        let Some(drum) = drum else {
            let Reading { delay, polarity, level_difference_db, .. } = self.latest?.reading;
            return Some(Comb { delay, polarity, level_difference_db });
        };
        let figure = self.placement.drums().get(drum)?.figure()?;
        Some(Comb { delay: figure.delay, polarity: figure.polarity, level_difference_db: figure.level_difference_db })
    }
}

/// Which two signals are being compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wiring {
    #[default]
    LeftAndRight,
    TrackAndSidechain,
    SidechainSilent,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snapshot {
    pub memory: Memory,
    /// Why nothing has been read since the latest reading.
    pub withheld: Option<Reason>,
    /// Whether each of [`Warning::ALL`] holds now.
    pub warnings: [bool; Warning::ALL.len()],
    /// The microphone that was just tapped.
    pub tapped: Option<Side>,
    pub wiring: Wiring,
    /// None if the host runs at a rate that cannot be analysed.
    pub rate: Option<SampleRate>,
    /// The number of the last edit that the memory includes.
    pub(super) edit: u64,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            memory: Memory::default(),
            withheld: None,
            warnings: Default::default(),
            tapped: None,
            wiring: Wiring::default(),
            rate: Some(SampleRate::HZ_48000),
            edit: 0,
        }
    }
}

impl Snapshot {
    /// What `Delay Correct` takes out when it follows this drum, or the latest reading.
    pub fn correction(&self, follow: Option<usize>) -> Option<Comb> {
        let offset = self.memory.offset(follow)?;
        match self.wiring {
            Wiring::LeftAndRight => Some(offset),
            // Only this track can be delayed.
            Wiring::TrackAndSidechain => Some(Comb { delay: Delay { ms: offset.delay.ms.max(0.0) }, ..offset }),
            Wiring::SidechainSilent => None,
        }
    }

    pub(super) fn take_edit(&mut self, number: u64, memory: &Memory) {
        (self.edit, self.memory, self.withheld) = (number, *memory, None);
    }
}
