//! Undo and redo, for all the tracks of a group at once.

use super::member::{Member, Setting};
use super::placement::Placement;
use super::record::Record;
use equidist_core::alignment::Hint;

const MOST_STEPS: usize = 200;

/// All that Apply or an edit can change on one track.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjustment {
    pub typed_name: String,
    pub role: Option<Hint>,
    pub placement: Placement,
    pub record: Record,
}

impl Adjustment {
    pub fn is_locked(&self) -> bool {
        self.record.is_set_by_hand || !self.placement.is_same(self.record.applied)
    }

    /// Equidist's own setting, which a later Apply may change.
    pub fn place(&mut self, placement: Placement) {
        self.placement = placement;
        self.record.applied = placement;
        self.record.is_set_by_hand = false;
    }

    /// A phase curve fits only the shift that it was made for.
    pub fn place_by_hand(&mut self, placement: Placement) {
        self.placement = placement;
        self.record.is_set_by_hand = true;
        self.record.phase = None;
    }

    pub fn give_to(self, member: &dyn Member) {
        member.rename(&self.typed_name);
        member.keep(self.record);
        member.change(Setting { role: self.role, placement: self.placement, ..member.setting() });
    }
}

/// Tracks by their ids, each with what it has or is to get.
pub type UndoStep = Vec<(u64, Adjustment)>;

/// An edit of one track that comes in many small changes, and is undone as one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Typing(u64),
    Dragging(u64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Travel {
    Undo,
    Redo,
}

#[derive(Default)]
pub struct History {
    undone_by: Vec<UndoStep>,
    redone_by: Vec<UndoStep>,
    open: Option<Gesture>,
}

impl History {
    /// `before` is what the tracks had until now.
    pub fn note(&mut self, before: UndoStep, gesture: Option<Gesture>) {
        let goes_on = gesture.is_some() && gesture == self.open;
        self.open = gesture;
        self.redone_by.clear();
        if !goes_on {
            self.undone_by.push(before);
        }
        if self.undone_by.len() > MOST_STEPS {
            self.undone_by.remove(0);
        }
    }

    pub fn end_gesture(&mut self) {
        self.open = None;
    }

    pub fn can_go(&self, direction: Travel) -> bool {
        !if direction == Travel::Undo { &self.undone_by } else { &self.redone_by }.is_empty()
    }

    /// Gives what the tracks are to get. `now` gives what a track has, if it is still there.
    pub fn go(&mut self, direction: Travel, now: impl Fn(u64) -> Option<Adjustment>) -> UndoStep {
        self.open = None;
        let (from, to) = match direction {
            Travel::Undo => (&mut self.undone_by, &mut self.redone_by),
            Travel::Redo => (&mut self.redone_by, &mut self.undone_by),
        };
        let Some(step) = from.pop() else { return UndoStep::new() };
        to.push(step.iter().filter_map(|(id, _)| Some((*id, now(*id)?))).collect());
        step
    }
}
