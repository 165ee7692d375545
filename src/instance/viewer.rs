//! How the editor, the phone page and the terminal look at an instance, and change it.

use super::Parameters;
use crate::engine::Link;
use crate::ranging::{Ranger, Status};
use equidist_core::analysis::{Reason, Warning};
use equidist_core::display::{Display, Instruction, Tone, Wording};
use equidist_core::point::Point;
use equidist_core::session::{Command, Routing, Snapshot};
use std::sync::Arc;

#[derive(Clone)]
pub struct Viewer {
    pub parameters: Arc<Parameters>,
    pub(super) ranger: Arc<Ranger>,
}

impl Viewer {
    pub fn link(&self) -> &Link {
        &self.parameters.stored.link
    }

    /// Changes something that a project keeps.
    pub fn edit(&self, command: Command) {
        self.link().apply(command);
        self.parameters.stored.mark_dirty();
    }

    /// A changed setting shows at once, also while the host sends no audio.
    pub fn snapshot(&self) -> Snapshot {
        self.link().apply(Command::Aim(self.parameters.goal()));
        let mut snapshot = self.link().snapshot();
        snapshot.conditions.is_held = self.parameters.hold.value();
        snapshot
    }

    pub fn wording(&self, snapshot: &Snapshot) -> Wording {
        Wording::of(snapshot, self.parameters.length_unit.value().meaning())
    }

    /// Whoever shows the guide calls this, to have the close microphones listened to.
    pub fn keep_ranging(&self) {
        self.ranger.keep_up();
    }

    pub fn display(&self) -> Display {
        self.keep_ranging();
        self.display_of(&self.snapshot(), None)
    }

    /// With what the settings and the host add. `mics` are the microphones' places, where they are known.
    pub fn display_of(&self, snapshot: &Snapshot, mics: Option<[Point; 2]>) -> Display {
        let wording = self.wording(snapshot);
        let mut display = Display { is_running: self.link().is_running(), ..wording.display(snapshot, mics) };
        display.notice = display.notice.or_else(|| self.setting_notice(snapshot, &wording));
        if self.ignores_a_sidechain(snapshot) {
            let detail =
                "Both sides of this track are the same, and another is sent to its sidechain. Press Use the sidechain.";
            display.instruction = Instruction::new(Tone::Act, "Compare with the sidechain?", detail);
            display.notice = None;
        }
        if is_mono(snapshot) || snapshot.conditions.routing == Routing::SidechainSilent {
            display.headline = None;
            display.marks.clear();
        }
        if is_mono(snapshot) && !self.ignores_a_sidechain(snapshot) {
            display.instruction = Instruction::for_one_microphone();
            display.notice = None;
        }
        if self.ranger.status() == Status::NotLinedUp {
            display.notice = Some(
                "The close mics cannot be lined up with the overheads, which are measured alone. Start playback or recording.".into(),
            );
        }
        if let Some(instruction) = obstacle(self.ranger.status()) {
            display.instruction = instruction;
            display.notice = None;
            display.headline = None;
            // No audio reaches the session, so the link cannot tell whether the host sends any.
            display.is_running = true;
        } else if !display.is_running {
            let held = display.notice.filter(|_| snapshot.conditions.is_held).map_or(String::new(), |held| held + " ");
            display.notice =
                Some(held + "The host sends no audio, so nothing here is live. Start playback, or arm the track.");
            if let Some(headline) = &mut display.headline {
                headline.is_old = true;
            }
        }
        display
    }

    pub fn ignores_a_sidechain(&self, snapshot: &Snapshot) -> bool {
        let is_alone = self.parameters.group.value().meaning().is_none();
        is_alone
            && is_mono(snapshot)
            && !self.parameters.compare.value().meaning()
            && self.link().tap().has_a_sidechain()
    }

    /// Why the guide or `Delay Correct` cannot do its job, if so.
    fn setting_notice(&self, snapshot: &Snapshot, wording: &Wording) -> Option<String> {
        if self.parameters.stored.is_from_a_newer_version() {
            return Some(
                "This project was saved by a newer Equidist. Its drums stay in it as they are, and those that you measure now are not saved."
                    .into(),
            );
        }
        if self.parameters.mode.value().meaning() && !wording.goal.is_guided {
            return Some("The guide needs the Auto or the Strike method, under Settings.".into());
        }
        let follow = self.parameters.follow.value().meaning();
        let Some(offset) = snapshot.corrections.of(follow) else {
            let drum = wording.names.drum(follow.filter(|_| self.parameters.delay_correct.value())?);
            return Some(format!("Delay Correct follows {drum}, which has not been heard, so it does nothing."));
        };
        let is_later = wording.routing == Routing::TrackAndSidechain && offset.delay.cm(wording.goal.speed) < -0.1;
        is_later.then(|| "This track is the later one, so Delay Correct cannot line it up. For that, put Equidist on the other track.".into())
    }
}

/// What keeps the guide from hearing the overheads.
fn obstacle(status: Status) -> Option<Instruction> {
    let [title, detail] = match status {
        Status::Off | Status::Working | Status::NotLinedUp => return None,
        Status::NoOverheads => ["Which are the overheads?", "Choose Align, and set their role in the table."],
        Status::Busy => {
            ["These tracks are being listened to", "Stop listening under Align, or close the other editor's guide."]
        }
        Status::UnequalRates => {
            ["The tracks have different sample rates", "Switch off the host's oversampling for Equidist."]
        }
        Status::OverheadsNotLinedUp => [
            "Start playback or recording",
            "With the transport stopped, this host gives no safe way to line up the two overheads' tracks.",
        ],
    };
    Some(Instruction::new(Tone::Act, title, detail))
}

/// Some hosts give a mono track as two identical channels.
fn is_mono(snapshot: &Snapshot) -> bool {
    snapshot.warning == Some(Warning::IdenticalChannels) || snapshot.fault == Some(Reason::IdenticalChannels)
}
