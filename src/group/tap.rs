//! The way of one instance's audio to its group's worker, or to a guide. The audio thread's end never waits.

use super::lock;
use atomic_float::AtomicF64;
use equidist_core::units::SampleRate;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// A solo must be renewed this often, so that it ends with the editor that holds it.
const MUTE_S: f64 = 2.0;
const WAITING_JUMPS: usize = 256;
const WAITING_STAMPS: usize = 256;

/// A run of audio starts at `position`, after so many frames have been sent.
#[derive(Clone, Copy)]
struct Jump {
    sent: u64,
    position: i64,
}

/// When a block was sent, to a borrower.
#[derive(Clone, Copy)]
pub struct Stamp {
    /// How many frames had been sent before it.
    pub sent: u64,
    pub length: usize,
    pub position: Option<i64>,
    pub at: Instant,
}

#[derive(Default)]
struct Flags {
    /// Counts the listenings, and is 0 between them.
    listening: AtomicU64,
    /// The listening is a [`Loan`].
    is_lent: AtomicBool,
    rate_hz: AtomicF64,
    is_active: AtomicBool,
    has_a_sidechain: AtomicBool,
    /// For how many more frames the track is muted, while another is soloed.
    muted_frames: AtomicUsize,
}

struct TapReader {
    frames: HeapCons<[f32; 2]>,
    jumps: HeapCons<Jump>,
    stamps: HeapCons<Stamp>,
    taken: u64,
    listenings: u64,
}

#[derive(Clone)]
pub struct Tap {
    flags: Arc<Flags>,
    reading: Arc<Mutex<TapReader>>,
}

pub struct TapEnd {
    flags: Arc<Flags>,
    frames: HeapProd<[f32; 2]>,
    jumps: HeapProd<Jump>,
    stamps: HeapProd<Stamp>,
    sent: u64,
    /// The listening, and the position at which the next block should be.
    next: Option<(u64, i64)>,
}

/// What a host sends beyond `frames` before the reader comes is lost.
pub fn tap(frames: usize) -> (Tap, TapEnd) {
    let (frames_in, frames) = HeapRb::new(frames).split();
    let (jumps_in, jumps) = HeapRb::new(WAITING_JUMPS).split();
    let (stamps_in, stamps) = HeapRb::new(WAITING_STAMPS).split();
    let flags = Arc::new(Flags::default());
    let reading = TapReader { frames, jumps, stamps, taken: 0, listenings: 0 };
    let end =
        TapEnd { flags: flags.clone(), frames: frames_in, jumps: jumps_in, stamps: stamps_in, sent: 0, next: None };
    (Tap { flags, reading: Arc::new(Mutex::new(reading)) }, end)
}

impl PartialEq for Tap {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.flags, &other.flags)
    }
}

/// Gets every block, also while the host stands still, until it is dropped or a group begins to listen.
pub struct Loan {
    tap: Tap,
    listening: u64,
}

impl Loan {
    pub fn is_valid(&self) -> bool {
        self.tap.flags.listening.load(Relaxed) == self.listening
    }

    /// Appends what has come, and gives the number of the frame that will come next.
    pub fn read(&self, frames: &mut Vec<[f32; 2]>, stamps: &mut Vec<Stamp>) -> u64 {
        let mut reading = lock(&self.tap.reading);
        if reading.listenings == self.listening {
            stamps.extend(reading.stamps.pop_iter());
            reading.read(|_, more| frames.extend(more));
        }
        reading.taken
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        self.tap.close(self.listening);
    }
}

impl TapEnd {
    pub fn set_rate(&mut self, rate: Option<SampleRate>) {
        self.flags.rate_hz.store(rate.map_or(0.0, SampleRate::hz), Relaxed);
        self.next = None;
    }

    pub fn set_active(&self, is_active: bool) {
        self.flags.is_active.store(is_active, Relaxed);
    }

    /// Says whether the next so many frames are muted.
    pub fn spend_mute(&self, frames: usize) -> bool {
        let less = |left: usize| (left > 0).then(|| left.saturating_sub(frames));
        self.flags.muted_frames.try_update(Relaxed, Relaxed, less).is_ok()
    }

    pub fn note_sidechain(&self) {
        self.flags.has_a_sidechain.store(true, Relaxed);
    }

    pub fn is_lent(&self) -> bool {
        self.flags.listening.load(Relaxed) > 0 && self.flags.is_lent.load(Relaxed)
    }

    /// There is room for them. They go by way of slices, since the ring takes single frames far more slowly.
    fn push(&mut self, mut frames: impl ExactSizeIterator<Item = [f32; 2]>) {
        let mut run = [[0.0; 2]; 64];
        while let count @ 1.. = frames.len().min(run.len()) {
            for (place, frame) in run[..count].iter_mut().zip(&mut frames) {
                *place = frame;
            }
            self.sent += self.frames.push_slice(&run[..count]) as u64;
        }
    }

    /// `position` is None where the host gives none, or stands still.
    pub fn send(&mut self, position: Option<i64>, frames: impl ExactSizeIterator<Item = [f32; 2]>) {
        if self.is_lent() {
            if self.frames.vacant_len() >= frames.len() {
                let _ =
                    self.stamps.try_push(Stamp { sent: self.sent, length: frames.len(), position, at: Instant::now() });
                self.push(frames);
            }
            return;
        }
        let listening = self.flags.listening.load(Relaxed);
        let (Some(position), true) = (position, listening > 0 && self.frames.vacant_len() >= frames.len()) else {
            self.next = None;
            return;
        };
        // A position in seconds or beats may round either way.
        let follows_on = self.next.take().filter(|&(own, next)| own == listening && next.abs_diff(position) <= 1);
        if follows_on.is_some() || self.jumps.try_push(Jump { sent: self.sent, position }).is_ok() {
            let count = frames.len();
            self.push(frames);
            self.next = Some((listening, follows_on.map_or(position, |(_, next)| next).saturating_add(count as i64)));
        }
    }
}

impl Tap {
    /// None until the host has activated the instance.
    pub fn rate(&self) -> Option<SampleRate> {
        SampleRate::new(self.flags.rate_hz.load(Relaxed)).ok()
    }

    pub fn is_active(&self) -> bool {
        self.flags.is_active.load(Relaxed)
    }

    pub(super) fn mute(&self, is_muted: bool) {
        let frames = self.rate().filter(|_| is_muted).map_or(0, |rate| rate.samples_in(MUTE_S));
        self.flags.muted_frames.store(frames, Relaxed);
    }

    /// Whether sound has ever come in by the sidechain.
    pub fn has_a_sidechain(&self) -> bool {
        self.flags.has_a_sidechain.load(Relaxed)
    }

    /// Gives a number for this listening, which ends any other.
    pub(super) fn open(&self) -> u64 {
        self.begin(&mut lock(&self.reading), false)
    }

    /// None while anybody else listens.
    pub fn borrow(&self) -> Option<Loan> {
        let mut reading = lock(&self.reading);
        let is_free = self.flags.listening.load(Relaxed) == 0;
        is_free.then(|| Loan { tap: self.clone(), listening: self.begin(&mut reading, true) })
    }

    fn begin(&self, reading: &mut TapReader, is_lent: bool) -> u64 {
        reading.read(|_, _| {});
        reading.stamps.clear();
        reading.listenings += 1;
        self.flags.is_lent.store(is_lent, Relaxed);
        self.flags.listening.store(reading.listenings, Relaxed);
        reading.listenings
    }

    pub(super) fn close(&self, listening: u64) {
        let _ = self.flags.listening.compare_exchange(listening, 0, Relaxed, Relaxed);
    }

    /// Gives `hear` what has come, each piece with its position if it starts a run.
    pub(super) fn read(&self, listening: u64, hear: impl FnMut(Option<i64>, &[[f32; 2]])) {
        let mut reading = lock(&self.reading);
        if reading.listenings == listening {
            reading.read(hear);
        }
    }
}

impl TapReader {
    fn read(&mut self, mut hear: impl FnMut(Option<i64>, &[[f32; 2]])) {
        // A jump is sent before its frames, so every jump among these is there.
        let end = self.taken + self.frames.occupied_len() as u64;
        while self.taken < end {
            let mut position = None;
            while let Some(jump) = self.jumps.first().filter(|jump| jump.sent <= self.taken) {
                position = Some(jump.position);
                self.jumps.skip(1);
            }
            let until = self.jumps.first().map_or(end, |jump| jump.sent.min(end));
            let frames = self.frames.as_slices().0;
            let frames = &frames[..frames.len().min((until - self.taken) as usize)];
            hear(position, frames);
            let count = frames.len();
            self.taken += self.frames.skip(count) as u64;
        }
    }
}
