//! The way of one instance's audio to its group's worker. The audio thread's end never waits.

use super::lock;
use atomic_float::AtomicF64;
use equidist_core::units::SampleRate;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// Two seconds at 48 kHz. What a host sends beyond that before the worker comes is lost, and counts as silence.
const RING_FRAMES: usize = 96 * 1024;
/// A solo must be renewed this often, so that it ends with the editor that holds it.
const MUTE_S: f64 = 2.0;
const WAITING_JUMPS: usize = 256;

/// A run of audio starts at `position`, after so many frames have been sent.
#[derive(Clone, Copy)]
struct Jump {
    sent: u64,
    position: i64,
}

#[derive(Default)]
struct Flags {
    /// Counts the listenings, and is 0 between them.
    listening: AtomicU64,
    rate_hz: AtomicF64,
    is_active: AtomicBool,
    has_a_sidechain: AtomicBool,
    /// For how many more frames the track is muted, while another is soloed.
    muted_frames: AtomicUsize,
}

struct Reading {
    frames: HeapCons<[f32; 2]>,
    jumps: HeapCons<Jump>,
    taken: u64,
    listenings: u64,
}

#[derive(Clone)]
pub struct Tap {
    flags: Arc<Flags>,
    reading: Arc<Mutex<Reading>>,
}

pub struct TapEnd {
    flags: Arc<Flags>,
    frames: HeapProd<[f32; 2]>,
    jumps: HeapProd<Jump>,
    sent: u64,
    /// The listening, and the position at which the next block should be.
    next: Option<(u64, i64)>,
}

pub fn tap() -> (Tap, TapEnd) {
    let ((frames_in, frames), (jumps_in, jumps)) =
        (HeapRb::new(RING_FRAMES).split(), HeapRb::new(WAITING_JUMPS).split());
    let (flags, reading) = (Arc::new(Flags::default()), Reading { frames, jumps, taken: 0, listenings: 0 });
    let end = TapEnd { flags: flags.clone(), frames: frames_in, jumps: jumps_in, sent: 0, next: None };
    (Tap { flags, reading: Arc::new(Mutex::new(reading)) }, end)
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

    /// `position` is None where the host gives none, or stands still.
    pub fn send(&mut self, position: Option<i64>, frames: impl ExactSizeIterator<Item = [f32; 2]>) {
        let listening = self.flags.listening.load(Relaxed);
        let (Some(position), true) = (position, listening > 0 && self.frames.vacant_len() >= frames.len()) else {
            self.next = None;
            return;
        };
        // A position in seconds or beats may round either way.
        let follows_on = self.next.take().filter(|&(own, next)| own == listening && next.abs_diff(position) <= 1);
        if follows_on.is_some() || self.jumps.try_push(Jump { sent: self.sent, position }).is_ok() {
            let count = self.frames.push_iter(frames);
            self.sent += count as u64;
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
        let mut reading = lock(&self.reading);
        reading.read(|_, _| {});
        reading.listenings += 1;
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

impl Reading {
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
