//! Every instance in the process, which of them belong together, and the one way by which a group changes them.

use super::history::{Adjustment, Gesture, History, Travel, UndoStep};
use super::member::{Member, Setting};
use super::record::GroupOptions;
use super::{MOST_TRACKS, lock};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Group(u8),
    /// One member, against its sidechain.
    Alone(u64),
}

#[derive(Clone)]
pub struct Seated {
    pub id: u64,
    pub member: Arc<dyn Member>,
}

impl Seated {
    pub fn key(&self) -> Key {
        self.member.setting().group.map_or(Key::Alone(self.id), Key::Group)
    }
}

/// A member as it is at one moment.
pub struct MemberSnapshot {
    pub id: u64,
    pub member: Arc<dyn Member>,
    /// The host's, or else one by its place.
    pub given_name: String,
    pub setting: Setting,
    pub adjustment: Adjustment,
}

impl MemberSnapshot {
    fn of(Seated { id, member }: Seated, number: usize) -> Self {
        let [typed_name, given_name] = member.names();
        let setting = member.setting();
        Self {
            id,
            given_name: if given_name.is_empty() { format!("Track {number}") } else { given_name },
            setting,
            adjustment: Adjustment {
                typed_name,
                role: setting.role,
                placement: setting.placement,
                record: member.record(),
            },
            member,
        }
    }

    pub fn name(&self) -> &str {
        let typed = &self.adjustment.typed_name;
        if typed.trim().is_empty() { &self.given_name } else { typed }
    }
}

pub fn options_of(tracks: &[MemberSnapshot]) -> GroupOptions {
    tracks.iter().map(|track| track.adjustment.record.options).fold(GroupOptions::default(), GroupOptions::with)
}

/// A host keeps a deleted or disabled track's plugin, switched off. One that has stopped its whole engine switches
/// off every plugin, and then they all still count.
fn snapshots_of_the_active(mut seated: Vec<Seated>) -> Vec<MemberSnapshot> {
    if seated.iter().any(|own| own.member.tap().is_active()) {
        seated.retain(|own| own.member.tap().is_active());
    }
    seated.into_iter().zip(1..).map(|(own, number)| MemberSnapshot::of(own, number)).collect()
}

#[derive(Default)]
pub struct Roll {
    /// In the order in which they came.
    members: Mutex<BTreeMap<u64, Arc<dyn Member>>>,
    histories: Mutex<BTreeMap<Key, History>>,
    next_id: AtomicU64,
}

impl Roll {
    pub fn add(&self, member: Arc<dyn Member>) -> u64 {
        let id = self.next_id.fetch_add(1, Relaxed);
        lock(&self.members).insert(id, member);
        id
    }

    pub fn remove(&self, id: u64) {
        let member = lock(&self.members).remove(&id);
        drop(member);
        lock(&self.histories).retain(|key, _| !self.seated(*key).is_empty());
    }

    fn all(&self) -> Vec<Seated> {
        lock(&self.members).iter().map(|(&id, member)| Seated { id, member: member.clone() }).collect()
    }

    pub fn key_of(&self, id: u64) -> Key {
        self.all().iter().find(|own| own.id == id).map_or(Key::Alone(id), Seated::key)
    }

    /// Those that are switched off or past the limit too.
    pub fn seated(&self, key: Key) -> Vec<Seated> {
        let mut seated = self.all();
        seated.retain(|own| own.key() == key);
        seated
    }

    /// In any group or none.
    pub fn everyone(&self) -> Vec<MemberSnapshot> {
        snapshots_of_the_active(self.all())
    }

    /// The tracks that are aligned together, and how many more there is no room for.
    pub fn tracks_and_rest(&self, key: Key) -> (Vec<MemberSnapshot>, usize) {
        let mut tracks = snapshots_of_the_active(self.seated(key));
        let rest = tracks.len().saturating_sub(MOST_TRACKS);
        tracks.truncate(MOST_TRACKS);
        (tracks, rest)
    }

    pub fn tracks(&self, key: Key) -> Vec<MemberSnapshot> {
        self.tracks_and_rest(key).0
    }

    pub fn with_history<T>(&self, key: Key, work: impl FnOnce(&mut History) -> T) -> T {
        work(lock(&self.histories).entry(key).or_default())
    }

    /// Makes a step that can be undone, unless it would change nothing.
    pub fn commit(&self, key: Key, tracks: &[MemberSnapshot], step: UndoStep, gesture: Option<Gesture>) {
        let with_its_track = |(id, after): (u64, Adjustment)| {
            let track = tracks.iter().find(|track| track.id == id)?;
            (track.adjustment != after).then_some((track, after))
        };
        let changes: Vec<(&MemberSnapshot, Adjustment)> = step.into_iter().filter_map(with_its_track).collect();
        if changes.is_empty() {
            return;
        }
        let before = changes.iter().map(|(track, _)| (track.id, track.adjustment.clone())).collect();
        self.with_history(key, |history| history.note(before, gesture));
        for (track, after) in changes {
            if gesture == Some(Gesture::Dragging(track.id)) && after.placement.flip == track.setting.placement.flip {
                track.member.keep(after.record);
                track.member.slide(after.placement.delay);
            } else {
                after.give_to(&*track.member);
            }
        }
    }

    pub fn retrace(&self, key: Key, direction: Travel) {
        let tracks = self.tracks(key);
        let track_of = |id: u64| tracks.iter().find(|track| track.id == id);
        let step = self.with_history(key, |history| history.go(direction, |id| Some(track_of(id)?.adjustment.clone())));
        for (id, adjustment) in step {
            if let Some(track) = track_of(id) {
                adjustment.give_to(&*track.member);
            }
        }
    }

    /// Switches the whole group between before and after.
    pub fn switch(&self, key: Key, is_on: bool) {
        for track in self.tracks(key) {
            track.member.change(Setting { is_on, ..track.member.setting() });
        }
    }
}
