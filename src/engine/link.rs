//! The ways between the audio thread and every other. The audio thread's ends never wait.

use super::{Memory, Snapshot};
use crate::analysis::{Curves, Event, Reading};
use atomic_float::AtomicF32;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Readings wait here for an editor, and are dropped when it is full.
const WAITING_READINGS: usize = 8;
/// Longer than any host leaves between two blocks.
const STOPPED_AFTER: Duration = Duration::from_secs(2);

/// An edit carries the whole memory, so the newest makes any older one needless.
type Edit = (u64, Memory);

#[derive(Default)]
struct Meters {
    peaks: [AtomicF32; 2],
    gate: AtomicF32,
    /// Set by each block of audio, and cleared by whoever looks.
    has_run: AtomicBool,
}

pub struct Levels {
    /// The largest samples since the levels were last taken.
    pub peaks: [f32; 2],
    pub gate: f32,
}

pub(super) struct AudioEnd {
    pub snapshots: triple_buffer::Input<Snapshot>,
    readings: Sender<(Reading, Curves)>,
    pub edits: Receiver<Edit>,
    meters: Arc<Meters>,
}

impl AudioEnd {
    pub fn offer(&self, event: &Event) {
        if let Event::Reading(reading @ Reading { rank: 0, .. }, curves) = *event
            && !self.readings.is_full()
        {
            let _ = self.readings.try_send((reading, curves.clone()));
        }
    }

    pub fn show_levels(&self, peaks: [f32; 2], gate: f32) {
        for (meter, peak) in self.meters.peaks.iter().zip(peaks) {
            if peak > meter.load(Relaxed) {
                meter.store(peak, Relaxed);
            }
        }
        self.meters.gate.store(gate, Relaxed);
        self.meters.has_run.store(true, Relaxed);
    }
}

struct Reader {
    snapshots: triple_buffer::Output<Snapshot>,
    last_edit: Edit,
    last_ran: Option<Instant>,
}

impl Reader {
    /// An edit shows at once, also while the host sends no audio.
    fn snapshot(&mut self) -> Snapshot {
        let mut snapshot = *self.snapshots.read();
        if snapshot.edit != self.last_edit.0 {
            snapshot.take_edit(self.last_edit.0, &self.last_edit.1);
        }
        snapshot
    }
}

/// The end that the editor, the phone page and the state saver share.
pub struct Link {
    reader: Mutex<Reader>,
    readings: Receiver<(Reading, Curves)>,
    edits: (Sender<Edit>, Receiver<Edit>),
    meters: Arc<Meters>,
}

impl Link {
    pub(super) fn new() -> (Self, AudioEnd) {
        let (input, output) = triple_buffer::triple_buffer(&Snapshot::default());
        let ((reading_sender, readings), edits, meters) =
            (bounded(WAITING_READINGS), bounded(1), Arc::<Meters>::default());
        let audio =
            AudioEnd { snapshots: input, readings: reading_sender, edits: edits.1.clone(), meters: meters.clone() };
        (
            Self {
                reader: Mutex::new(Reader { snapshots: output, last_edit: Edit::default(), last_ran: None }),
                readings,
                edits,
                meters,
            },
            audio,
        )
    }

    fn reader(&self) -> MutexGuard<'_, Reader> {
        self.reader.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn snapshot(&self) -> Snapshot {
        self.reader().snapshot()
    }

    pub fn edit(&self, change: impl FnOnce(&mut Memory)) {
        let mut reader = self.reader();
        let mut memory = reader.snapshot().memory;
        change(&mut memory);
        reader.last_edit = (reader.last_edit.0 + 1, memory);
        while self.edits.0.try_send(reader.last_edit).is_err() {
            let _ = self.edits.1.try_recv();
        }
    }

    /// Whether the host has sent audio lately. Some send none while the transport stands.
    pub fn is_running(&self) -> bool {
        let mut reader = self.reader();
        if self.meters.has_run.swap(false, Relaxed) {
            reader.last_ran = Some(Instant::now());
        }
        reader.last_ran.is_some_and(|then| then.elapsed() < STOPPED_AFTER)
    }

    /// The newest reading that has come through the channel, with its curves.
    pub fn take_reading(&self) -> Option<(Reading, Curves)> {
        self.readings.try_iter().last()
    }

    pub fn take_levels(&self) -> Levels {
        Levels {
            peaks: self.meters.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed)),
            gate: self.meters.gate.load(Relaxed),
        }
    }
}
