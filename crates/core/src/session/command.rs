//! What the user can change in a session.

use super::{Conditions, Names, Recall, Saved, Session};
use crate::analysis::Side;
use crate::distances::Ranging;
use crate::guide::Goal;
use crate::kit::KICK;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Aim(Goal),
    NameMic(Side, String),
    NameDrum(usize, String),
    /// The user knows better which drum is which.
    Swap(usize, usize),
    Forget(usize),
    /// The user says that a microphone has been moved.
    Moved,
    /// Forgets all but the names.
    StartAgain,
    Restore(Box<Saved>),
    /// News from the close microphones, or None once they are no longer heard.
    Range(Option<Box<Ranging>>),
    /// Begins to guide the microphones back to a saved setup, or with None to centre them again.
    Recall(Option<Box<Recall>>),
}

impl Session {
    pub fn apply(&mut self, command: Command) {
        let count = self.names.drums.len();
        match command {
            Command::Aim(goal) => self.set_conditions(Conditions { goal, ..self.conditions }),
            Command::NameMic(side, name) => self.names.mics[side as usize] = Names::tidy(&name),
            Command::NameDrum(drum, name) if drum < count => {
                self.names.drums[drum] = Names::tidy(&name);
                if drum > KICK {
                    self.kit.pin(drum);
                }
            }
            Command::Swap(first, second) if first.max(second) < count => {
                self.kit.swap(first, second);
                self.corrections.drums.swap(first, second);
                self.relabel(|drum| {
                    Some(if drum == first {
                        second
                    } else if drum == second {
                        first
                    } else {
                        drum
                    })
                });
                self.start_guide_again();
            }
            Command::Forget(forgotten) if forgotten < count => {
                self.kit.forget(forgotten);
                self.corrections.drums[forgotten] = None;
                self.excerpts.forget(|drum| drum == Some(forgotten));
                self.relabel(|drum| (drum != forgotten).then_some(drum));
                if forgotten <= KICK {
                    self.start_guide_again();
                } else {
                    self.names.drums[forgotten].clear();
                }
            }
            Command::Moved => {
                self.kit.start_placement(self.now_s);
                self.mark_latest_old();
                self.follow_the_kit();
            }
            Command::StartAgain => self.restore(&Saved::of_names(&self.names)),
            Command::Restore(saved) => self.restore(&saved),
            Command::Range(ranging) => self.take_ranging(ranging.map(|own| *own)),
            Command::Recall(recall) => {
                self.recall = recall.map(|own| *own);
                self.start_guide_again();
            }
            Command::NameDrum(..) | Command::Swap(..) | Command::Forget(_) => {}
        }
    }

    fn relabel(&mut self, label: impl Fn(usize) -> Option<usize>) {
        let labels = self
            .history
            .iter_mut()
            .map(|hit| &mut hit.drum)
            .chain(self.latest.iter_mut().map(|latest| &mut latest.drum));
        for drum in labels {
            *drum = drum.and_then(&label);
        }
    }
}
