//! Brings the close microphones to an instance's guide: from the other tracks of its group, or from its sidechain.
//! It works only while somebody looks at the guide, and never on the audio thread.

mod feed;
mod line_up;
mod sources;
mod status;

pub use sources::Sources;
pub use status::Status;

use crate::engine::{EngineSettings, Link};
use crossbeam_channel::{Receiver, Sender, unbounded};
use equidist_core::rangefinder::Rangefinder;
use equidist_core::session::Command;
use feed::{Delivery, Feed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const COLLECT_EVERY: Duration = Duration::from_millis(20);
/// It stops this long after the editor or the phone page last looked.
const UNWATCHED_AFTER: Duration = Duration::from_secs(3);

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What it needs to know of its instance.
pub trait Owner: Send + Sync {
    fn link(&self) -> &Link;
    fn settings(&self) -> EngineSettings;
    /// What to listen to, or why nothing can be.
    fn sources(&self) -> Result<Sources, Status>;
}

struct Watch {
    looked_at: Instant,
    thread: Option<JoinHandle<()>>,
    is_shut: bool,
}

pub struct Ranger {
    owner: Box<dyn Owner>,
    is_run_by_hand: bool,
    watch: Mutex<Watch>,
    status: Mutex<Status>,
    feed: Mutex<Option<Feed>>,
    rangefinder: Mutex<Option<Rangefinder>>,
    deliveries: (Sender<Delivery>, Receiver<Delivery>),
}

impl Ranger {
    /// If it is run by hand, it does nothing until [`Self::catch_up`] is called.
    pub fn new(owner: impl Owner + 'static, is_run_by_hand: bool) -> Self {
        Self {
            owner: Box::new(owner),
            is_run_by_hand,
            watch: Mutex::new(Watch { looked_at: Instant::now(), thread: None, is_shut: false }),
            status: Mutex::new(Status::Off),
            feed: Mutex::default(),
            rangefinder: Mutex::default(),
            deliveries: unbounded(),
        }
    }

    pub fn status(&self) -> Status {
        *lock(&self.status)
    }

    /// Somebody is looking at the guide.
    pub fn keep_up(self: &Arc<Self>) {
        let mut watch = lock(&self.watch);
        watch.looked_at = Instant::now();
        let is_idle = watch.thread.as_ref().is_none_or(JoinHandle::is_finished);
        if is_idle && !watch.is_shut && !self.is_run_by_hand && self.owner.sources().err() != Some(Status::Off) {
            let own = self.clone();
            watch.thread = std::thread::Builder::new().name("equidist distances".into()).spawn(move || own.run()).ok();
        }
    }

    /// Ends its threads for good, and waits for that.
    pub fn shut(&self) {
        let mut watch = lock(&self.watch);
        watch.is_shut = true;
        let thread = watch.thread.take();
        drop(watch);
        if let Some(thread) = thread {
            let _ = thread.join();
        }
    }

    fn is_watched(&self) -> bool {
        let watch = lock(&self.watch);
        !watch.is_shut && watch.looked_at.elapsed() < UNWATCHED_AFTER
    }

    /// Measuring has a thread of its own, so that the rings are emptied meanwhile.
    fn run(&self) {
        let link = self.owner.link();
        std::thread::scope(|scope| {
            let mut measuring = None;
            while self.is_watched() && !link.has_stopped() {
                link.guard(|| self.collect());
                if measuring.as_ref().is_none_or(std::thread::ScopedJoinHandle::is_finished)
                    && !self.deliveries.1.is_empty()
                {
                    measuring = std::thread::Builder::new().spawn_scoped(scope, || link.guard(|| self.measure())).ok();
                }
                std::thread::sleep(COLLECT_EVERY);
            }
        });
        *lock(&self.feed) = None;
        *lock(&self.status) = Status::Off;
        self.deliver(Delivery::End);
        link.guard(|| self.measure());
    }

    pub fn catch_up(&self) {
        self.collect();
        self.measure();
    }

    fn deliver(&self, delivery: Delivery) {
        let _ = self.deliveries.0.send(delivery);
    }

    fn collect(&self) {
        let sources = self.owner.sources();
        let mut feed = lock(&self.feed);
        if feed.take_if(|feed| sources.as_ref() != Ok(&feed.sources) || !feed.has_its_taps()).is_some() {
            self.deliver(Delivery::End);
        }
        let status = sources.and_then(|sources| {
            if feed.is_none() {
                *feed = Some(Feed::start(sources, self.owner.link().clone())?);
            }
            Ok(feed.as_mut().map_or(Status::Off, |feed| feed.collect(&self.owner.settings(), |own| self.deliver(own))))
        });
        *lock(&self.status) = status.unwrap_or_else(|status| status);
    }

    fn measure(&self) {
        let link = self.owner.link();
        let mut rangefinder = lock(&self.rangefinder);
        for delivery in self.deliveries.1.try_iter() {
            match (delivery, &mut *rangefinder) {
                (Delivery::Start(new), _) => *rangefinder = Some(*new),
                (Delivery::Audio(channels), Some(rangefinder)) => rangefinder.hear(&channels),
                (Delivery::End, Some(_)) => {
                    *rangefinder = None;
                    link.apply(Command::Range(None));
                }
                (Delivery::Audio(_) | Delivery::End, None) => {}
            }
        }
        while let Some(ranging) = rangefinder.as_mut().and_then(|own| own.measure(link.placement())) {
            link.apply(Command::Range(Some(Box::new(ranging))));
        }
    }
}
