//! Where instances find each other, and each group's worker. No audio thread comes here.

use super::listener::{GroupListener, GroupReport, ListeningState};
use super::lock;
use super::member::Member;
use super::roll::{Key, Roll};
use super::worker::GroupWorker;
use etcetera::BaseStrategy;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock, Mutex};

struct HubState {
    roll: Arc<Roll>,
    workers: Mutex<BTreeMap<Key, GroupWorker>>,
    /// Where heard audio is kept. None if the user has no home folder.
    spool_folder: Option<PathBuf>,
    is_run_by_hand: bool,
}

#[derive(Clone)]
pub struct Hub(Arc<HubState>);

impl Default for Hub {
    /// It keeps audio in the user's cache folder, since the system's temporary one is often held in memory.
    fn default() -> Self {
        Self::new(etcetera::base_strategy::choose_native_strategy().ok().map(|folders| folders.cache_dir()), false)
    }
}

impl Hub {
    fn new(spool_folder: Option<PathBuf>, is_run_by_hand: bool) -> Self {
        Self(Arc::new(HubState { roll: Arc::default(), workers: Mutex::default(), spool_folder, is_run_by_hand }))
    }

    /// A plugin's VST3 and its CLAP each have their own, and so has each process of a host that isolates them.
    pub fn of_this_process() -> Self {
        static HUB: LazyLock<Hub> = LazyLock::new(Hub::default);
        HUB.clone()
    }

    pub fn spooling_in(folder: PathBuf) -> Self {
        Self::new(Some(folder), false)
    }

    /// It has no workers, and does nothing until [`Self::catch_up`] is called.
    pub fn by_hand() -> Self {
        Self::new(Some(std::env::temp_dir()), true)
    }

    pub fn is_run_by_hand(&self) -> bool {
        self.0.is_run_by_hand
    }

    fn listeners(&self) -> Vec<Arc<GroupListener>> {
        lock(&self.0.workers).values().map(|worker| worker.listener.clone()).collect()
    }

    /// What a worker does every few milliseconds.
    pub fn collect(&self) {
        for listener in self.listeners() {
            listener.collect();
        }
    }

    /// All that a worker does.
    pub fn catch_up(&self) {
        for listener in self.listeners() {
            listener.collect();
            while let Some(job) = listener.review() {
                listener.judge(job);
            }
        }
    }

    pub fn join(&self, member: Arc<dyn Member>) -> Seat {
        Seat(Group { hub: self.clone(), id: self.0.roll.add(member) })
    }
}

/// A member is in the hub until this is dropped. The last to leave a group ends its worker.
pub struct Seat(Group);

impl Seat {
    pub fn group(&self) -> Group {
        self.0.clone()
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let HubState { roll, workers, .. } = &*self.0.hub.0;
        roll.remove(self.0.id);
        let ended: Vec<_> = lock(workers).extract_if(.., |key, _| roll.seated(*key).is_empty()).collect();
        drop(ended);
    }
}

/// The group that one member is in at the moment, or that member alone.
#[derive(Clone)]
pub struct Group {
    hub: Hub,
    pub(super) id: u64,
}

impl Group {
    pub(super) fn roll(&self) -> &Roll {
        &self.hub.0.roll
    }

    pub(super) fn key(&self) -> Key {
        self.roll().key_of(self.id)
    }

    fn listener(&self) -> Option<Arc<GroupListener>> {
        let key = self.key();
        lock(&self.hub.0.workers).get(&key).map(|worker| worker.listener.clone())
    }

    /// None if the group has not listened.
    pub(super) fn report(&self) -> Option<GroupReport> {
        Some(self.listener()?.report())
    }

    fn set_state(&self, state: ListeningState) {
        if let Some(listener) = self.listener() {
            listener.set_state(state);
        }
    }

    /// Adds to what has been heard.
    pub fn listen(&self) {
        let HubState { roll, workers, spool_folder, is_run_by_hand } = &*self.hub.0;
        let key = self.key();
        if self.listener().is_none_or(|listener| listener.has_ended()) && !roll.seated(key).is_empty() {
            let folder = spool_folder.as_deref().ok_or(io::ErrorKind::NotFound.into());
            let listener = GroupListener::new(roll.clone(), key, folder);
            let worker = if *is_run_by_hand { GroupWorker::by_hand(listener) } else { GroupWorker::start(listener) };
            let ended = lock(workers).insert(key, worker);
            drop(ended);
        }
        self.set_state(ListeningState::Listening);
    }

    pub fn stop(&self) {
        self.set_state(ListeningState::Stopped);
    }

    /// Stops listening, and has the worker set what all that was heard calls for.
    pub fn apply(&self) {
        self.set_state(ListeningState::Applying);
    }

    /// Forgets what has been heard, and listens on if it was listening. What has been applied stays.
    pub fn start_afresh(&self) {
        let key = self.key();
        let worker = lock(&self.hub.0.workers).remove(&key);
        let was_listening = worker.is_some_and(|worker| worker.listener.state() == ListeningState::Listening);
        if was_listening {
            self.listen();
        }
    }
}
