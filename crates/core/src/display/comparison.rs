//! Distances, and what has changed since a setup was saved, in words.

use super::{Wording, capitalised};
use crate::distances::{Change, Layout, LayoutChanges, Mismatch};
use crate::tracks::Piece;
use crate::units::Polarity;

/// A smaller change of level comes from the playing as easily as from a gain.
const NOTED_DB: f32 = 2.0;

pub fn mismatch(mismatch: Mismatch) -> [&'static str; 2] {
    match mismatch {
        Mismatch::NoLayout => {
            ["This setup has no distances", "It holds only delays. Save a setup while the snare and the kick are read."]
        }
        Mismatch::OtherTracks => {
            ["This setup is for other tracks", "The overheads must have the names that they had when it was saved."]
        }
        Mismatch::OtherKit => [
            "This does not sound like the saved kit",
            "The drums, their tuning or their microphones differ too much to compare.",
        ],
    }
}

/// As in "snare", or "tom (Floor)" where the piece does not say which drum it is.
pub fn drum_name(layout: &Layout, drum: usize, name_of: &dyn Fn(usize) -> String) -> String {
    let own = &layout.drums[drum];
    if layout.drums.iter().filter(|other| other.piece == own.piece).count() > 1 {
        format!("{} ({})", own.piece.name(), name_of(own.close_mic))
    } else {
        own.piece.name().into()
    }
}

impl Wording {
    fn farther_or_nearer(&self, cm: f64) -> String {
        format!("{} {}", self.unit.length(cm), if cm > 0.0 { "farther from" } else { "nearer to" })
    }

    /// All that has changed of one microphone, which is nothing if it is as it was.
    fn differences(&self, changes: &[&Change], drum_name: &dyn Fn(usize) -> String) -> Vec<String> {
        let moved = changes.iter().filter(|change| change.has_moved(self.goal.tolerance_cm));
        let mut differences: Vec<String> = moved
            .map(|own| format!("{} the {}", self.farther_or_nearer(own.farther_cm), drum_name(own.drum)))
            .collect();
        if 2 * changes.iter().filter(|change| change.polarity == Polarity::Inverted).count() > changes.len() {
            differences.push("polarity flipped".into());
        }
        let louder_db = changes.iter().map(|change| change.louder_db).sum::<f32>() / changes.len() as f32;
        if louder_db.abs() > NOTED_DB {
            let way = if louder_db > 0.0 { "louder" } else { "quieter" };
            differences.push(format!("{:.0} dB {way} against the rest", louder_db.abs()));
        }
        differences
    }

    /// A sentence for each thing that has changed, one for all that has not, and one for what cannot be known.
    pub fn comparison(
        &self,
        comparison: &LayoutChanges,
        now: &Layout,
        name_of: &dyn Fn(usize) -> String,
    ) -> Vec<String> {
        if comparison.changes.is_empty() {
            return self.offset_changes(comparison, now, name_of);
        }
        let drum_name = |drum: usize| drum_name(now, drum, name_of);
        let moved_drums = comparison.moved_drums(self.goal.tolerance_cm);
        let mut lines: Vec<String> = Vec::new();
        for &(drum, cm) in &moved_drums {
            let name = drum_name(drum);
            let change = self.farther_or_nearer(cm);
            lines.push(format!(
                "The {name} or its close microphone has moved: every distant microphone reads {change} it."
            ));
        }
        let mut tracks: Vec<usize> = now.drums.iter().flat_map(|drum| &drum.mics).map(|mic| mic.track).collect();
        tracks.sort_unstable();
        tracks.dedup();
        let mut unchanged = Vec::new();
        let mut unknown = Vec::new();
        for track in tracks {
            let of_the_track = comparison.changes.iter().filter(|change| change.track == track);
            let changes: Vec<&Change> =
                of_the_track.clone().filter(|own| moved_drums.iter().all(|moved| moved.0 != own.drum)).collect();
            let differences = self.differences(&changes, &drum_name);
            if !differences.is_empty() {
                lines.push(format!("{}: {}.", capitalised(&name_of(track)), differences.join(", ")));
            } else if !changes.is_empty() {
                unchanged.push(name_of(track));
            } else if of_the_track.count() == 0 {
                unknown.push(name_of(track));
            }
        }
        let within = self.stand_length(self.goal.tolerance_cm);
        for (names, heading) in
            [(unchanged, format!("As before, within {within}")), (unknown, "Could not be compared".into())]
        {
            if !names.is_empty() {
                lines.push(format!("{heading}: {}.", names.join(", ")));
            }
        }
        lines.extend(toms_wanted(comparison).map(String::from));
        lines
    }

    fn offset_changes(
        &self,
        comparison: &LayoutChanges,
        now: &Layout,
        name_of: &dyn Fn(usize) -> String,
    ) -> Vec<String> {
        let mut lines = Vec::new();
        for (drum, change) in comparison.offsets.iter().enumerate() {
            let (Some(change), Some(overheads)) = (change, now.overheads) else { continue };
            let [cm, error_cm] = [change.offset.delay, change.uncertainty].map(|delay| delay.cm(self.goal.speed));
            let name = capitalised(&self.names.drum(drum));
            let flipped = if change.offset.polarity == Polarity::Inverted {
                ", and one overhead's polarity is flipped"
            } else {
                ""
            };
            lines.push(if cm.abs() > self.goal.tolerance_cm.max(3.0 * error_cm) {
                let farther = name_of(overheads[usize::from(cm > 0.0)]);
                format!(
                    "{name}: the offset has changed by {}, with {farther} farther than it was{flipped}.",
                    self.unit.length(cm)
                )
            } else {
                format!("{name}: the offset is as before{flipped}.")
            });
        }
        if !lines.is_empty() {
            lines.push(
                "Without close microphones only the offsets are compared, so either overhead may have moved.".into(),
            );
        }
        lines
    }
}

/// Distances from two drums leave a microphone anywhere on a circle.
pub fn toms_wanted(comparison: &LayoutChanges) -> Option<&'static str> {
    let words = "Strike each tom a few times too. Distances from the snare and the kick alone do not fix a place.";
    comparison.unheard.contains(&Piece::Tom).then_some(words)
}
