//! The ways between the audio thread and every other. The audio thread's ends never wait.

use super::phase::{PhaseControl, PhaseStage, phase_ends};
use super::settings::EngineSettings;
use crate::group::{self, Tap, TapEnd};
use atomic_float::AtomicF32;
use equidist_core::analysis::{Analyzer, Curves, Heard, Reading, Tick};
use equidist_core::distances::Layout;
use equidist_core::session::{Command, Conditions, Corrections, Routing, Saved, Session, Snapshot};
use equidist_core::units::SampleRate;
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// Over a second of audio. If the worker falls farther behind, that stretch is lost.
const RING_TICKS: usize = 2048;
/// Readings have a channel of their own, so they get through even then.
const WAITING_MESSAGES: usize = 256;
/// Of the track, two seconds at 48 kHz. The sidechain is read more promptly.
const TAP_FRAMES: usize = 96 * 1024;
const SIDECHAIN_TAP_FRAMES: usize = 32 * 1024;
/// Longer than any host leaves between two blocks.
const STOPPED_AFTER: Duration = Duration::from_secs(2);

pub(super) enum Message {
    Heard(Heard),
    Conditions(Conditions),
}

pub struct Levels {
    /// The largest samples since the levels were last taken.
    pub peaks: [f32; 2],
    pub gate: f32,
}

/// The session, with its ends of the ring and of the way back.
struct Backstage {
    session: Session,
    audio: HeapCons<Tick>,
    /// Each with how many ticks were sent before it.
    messages: HeapCons<(u64, Message)>,
    taken_ticks: u64,
    /// With how many messages they take account of.
    corrections: triple_buffer::Input<(u64, Corrections)>,
    taken: u64,
    heard_at: Option<Instant>,
    /// What the project was last given or gave, for a save after a panic.
    saved: Saved,
}

impl Backstage {
    /// It takes no more than is there now, or a fast host could keep the lock from everyone else.
    fn catch_up(&mut self, has_stopped: bool) {
        // A tick's messages are sent before the next tick, so these are all that come before the last of those.
        let last_tick = self.taken_ticks + self.audio.occupied_len() as u64;
        while let Some(&(after_ticks, _)) = self.messages.first().filter(|(after_ticks, _)| *after_ticks <= last_tick) {
            self.feed_until(after_ticks, has_stopped);
            self.taken += 1;
            match self.messages.try_pop().filter(|_| !has_stopped) {
                Some((_, Message::Heard(heard))) => self.session.hear(&heard),
                Some((_, Message::Conditions(conditions))) => self.session.set_conditions(conditions),
                None => {}
            }
        }
        self.feed_until(last_tick, has_stopped);
    }

    fn feed_until(&mut self, ticks: u64, has_stopped: bool) {
        let count = (ticks - self.taken_ticks) as usize;
        if !has_stopped {
            for tick in self.audio.iter().take(count) {
                _ = self.session.feed(tick);
            }
        }
        self.taken_ticks += self.audio.skip(count) as u64;
        self.heard_at = (count > 0).then(Instant::now).or(self.heard_at);
    }
}

struct LinkState {
    backstage: Mutex<Backstage>,
    evidence: Mutex<triple_buffer::Output<Option<(Reading, Curves)>>>,
    peaks: [AtomicF32; 2],
    gate: AtomicF32,
    has_stopped: AtomicBool,
    /// The audio has changed a drum that a project keeps, and the listener has yet to hear of it.
    has_news: AtomicBool,
    listener: OnceLock<Box<dyn Fn() + Send + Sync>>,
    tap: Tap,
    sidechain_tap: Tap,
    phase: PhaseControl,
}

/// The end that the worker, the editor, the phone page and the state saver share.
#[derive(Clone)]
pub struct Link(Arc<LinkState>);

pub(super) struct AudioEnd {
    audio: HeapProd<Tick>,
    sent_ticks: u64,
    messages: HeapProd<(u64, Message)>,
    sent: u64,
    corrections: triple_buffer::Output<(u64, Corrections)>,
    pub evidence: triple_buffer::Input<Option<(Reading, Curves)>>,
    pub tap: TapEnd,
    pub sidechain_tap: TapEnd,
    pub phase: PhaseStage,
}

impl AudioEnd {
    pub fn send_audio(&mut self, tick: &Tick) {
        self.sent_ticks += self.audio.push_slice(std::slice::from_ref(tick)) as u64;
    }

    /// Says whether there was room.
    pub fn send(&mut self, message: Message) -> bool {
        let is_sent = self.messages.try_push((self.sent_ticks, message)).is_ok();
        self.sent += u64::from(is_sent);
        is_sent
    }

    /// The session's newest, unless it has still to hear of something that the audio thread knows.
    pub fn take_corrections(&mut self) -> Option<Corrections> {
        let &(taken, corrections) = self.corrections.updated().then(|| self.corrections.read())?;
        (taken == self.sent).then_some(corrections)
    }
}

impl Link {
    pub(super) fn new() -> (Self, AudioEnd) {
        let (ring, audio) = HeapRb::new(RING_TICKS).split();
        let (sender, messages) = HeapRb::new(WAITING_MESSAGES).split();
        let (published, corrections) = triple_buffer::triple_buffer(&Default::default());
        let (evidence, shown) = triple_buffer::triple_buffer(&None);
        let backstage = Backstage {
            session: Session::default(),
            audio,
            messages,
            taken_ticks: 0,
            corrections: published,
            taken: 0,
            heard_at: None,
            saved: Session::default().saved(),
        };
        let (tap, tap_end) = group::tap(TAP_FRAMES);
        let (sidechain_tap, sidechain_end) = group::tap(SIDECHAIN_TAP_FRAMES);
        let (phase, phase_stage) = phase_ends();
        let shared = LinkState {
            tap,
            sidechain_tap,
            phase,
            backstage: Mutex::new(backstage),
            evidence: Mutex::new(shown),
            peaks: Default::default(),
            gate: AtomicF32::default(),
            has_stopped: AtomicBool::new(false),
            has_news: AtomicBool::new(false),
            listener: OnceLock::new(),
        };
        (
            Self(Arc::new(shared)),
            AudioEnd {
                audio: ring,
                sent_ticks: 0,
                messages: sender,
                sent: 0,
                corrections,
                evidence,
                tap: tap_end,
                sidechain_tap: sidechain_end,
                phase: phase_stage,
            },
        )
    }

    pub fn tap(&self) -> &Tap {
        &self.0.tap
    }

    pub fn sidechain_tap(&self) -> &Tap {
        &self.0.sidechain_tap
    }

    pub fn phase(&self) -> &PhaseControl {
        &self.0.phase
    }

    /// A panic in `work` ends the measuring, and goes no further.
    pub(crate) fn guard(&self, work: impl FnOnce()) {
        if catch_unwind(AssertUnwindSafe(work)).is_err() {
            self.0.has_stopped.store(true, Relaxed);
        }
    }

    pub(crate) fn has_stopped(&self) -> bool {
        self.0.has_stopped.load(Relaxed)
    }

    /// Feeds the session all that is waiting, so that nobody sees it behind the audio, and then changes it or looks
    /// at it. None if that panics.
    pub(super) fn with_session<T>(&self, work: impl FnOnce(&mut Session) -> T) -> Option<T> {
        let mut backstage = self.backstage();
        self.guard(|| {
            let before = backstage.session.corrections().drums;
            backstage.catch_up(self.has_stopped());
            self.0.has_news.fetch_or(backstage.session.corrections().drums != before, Relaxed);
        });
        let mut result = None;
        self.guard(|| result = Some(work(&mut backstage.session)));
        let published = (backstage.taken, backstage.session.corrections());
        backstage.corrections.write(published);
        result
    }

    fn backstage(&self) -> MutexGuard<'_, Backstage> {
        self.0.backstage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `listener` is called from the worker, under no lock, when playing has changed a drum's correction.
    pub fn on_news(&self, listener: impl Fn() + Send + Sync + 'static) {
        let _ = self.0.listener.set(Box::new(listener));
    }

    pub(super) fn tell_news(&self) {
        if let Some(tell) = self.0.listener.get()
            && self.0.has_news.swap(false, Relaxed)
        {
            tell();
        }
    }

    pub fn catch_up(&self) {
        self.with_session(|_| {});
    }

    pub(super) fn start(&self, rate: Option<SampleRate>) {
        self.catch_up();
        self.0.has_stopped.store(false, Relaxed);
        self.with_session(|session| session.start(rate));
    }

    /// Another analysis is to feed the session from now on. The figures are kept.
    pub fn restart_clock(&self, rate: SampleRate) {
        self.with_session(|session| session.start(Some(rate)));
    }

    /// Feeds the session overheads that come from a group, in the audio thread's stead.
    pub fn play(&self, analyzer: &mut Analyzer, overheads: [&[f32]; 2], settings: &EngineSettings) {
        self.with_session(|session| {
            session.set_conditions(Conditions {
                goal: settings.goal,
                routing: Routing::LeftAndRight,
                is_held: settings.hold,
            });
            analyzer.process(overheads, &settings.analysis, &mut |event| match event.heard() {
                Ok(heard) => session.hear(&heard),
                Err(tick) => _ = session.feed(tick),
            });
        });
        if !overheads[0].is_empty() {
            self.backstage().heard_at = Some(Instant::now());
        }
        self.show_levels(analyzer.take_peaks(), analyzer.gate_level(&settings.analysis));
    }

    pub fn placement(&self) -> u64 {
        self.with_session(|session| session.placement()).unwrap_or_default()
    }

    pub fn layout(&self) -> Layout {
        self.with_session(|session| session.layout()).unwrap_or_default()
    }

    pub fn apply(&self, command: Command) {
        if let Command::Restore(saved) = &command {
            self.backstage().saved = Saved::clone(saved);
        }
        self.with_session(|session| session.apply(command));
    }

    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_by(Session::snapshot)
    }

    pub(super) fn snapshot_by(&self, take: fn(&Session) -> Snapshot) -> Snapshot {
        let snapshot = self.with_session(|session| take(session)).unwrap_or_else(|| Session::default().snapshot());
        Snapshot { has_stopped: self.has_stopped(), ..snapshot }
    }

    pub fn saved(&self) -> Saved {
        self.saved_by(Session::saved)
    }

    pub(super) fn saved_by(&self, take: fn(&Session) -> Saved) -> Saved {
        if let Some(saved) = self.with_session(|session| take(session)) {
            self.backstage().saved = saved;
        }
        self.backstage().saved.clone()
    }

    /// Whether the host has sent audio lately. Some send none while the transport stands.
    pub fn is_running(&self) -> bool {
        let backstage = self.backstage();
        !backstage.audio.is_empty() || backstage.heard_at.is_some_and(|then| then.elapsed() < STOPPED_AFTER)
    }

    /// The latest reading with its curves, if it is new.
    pub fn take_evidence(&self) -> Option<(Reading, Curves)> {
        let mut evidence = self.0.evidence.lock().unwrap_or_else(PoisonError::into_inner);
        evidence.updated().then(|| evidence.read().clone()).flatten()
    }

    pub(super) fn show_levels(&self, peaks: [f32; 2], gate: f32) {
        for (meter, peak) in self.0.peaks.iter().zip(peaks) {
            if peak > meter.load(Relaxed) {
                meter.store(peak, Relaxed);
            }
        }
        self.0.gate.store(gate, Relaxed);
    }

    #[cfg(test)]
    pub(super) fn holders(&self) -> usize {
        Arc::strong_count(&self.0)
    }

    pub fn take_levels(&self) -> Levels {
        Levels { peaks: self.0.peaks.each_ref().map(|peak| peak.swap(0.0, Relaxed)), gate: self.0.gate.load(Relaxed) }
    }
}
