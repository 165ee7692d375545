//! What the guide says of distances, and while it puts a saved setup back.

use super::comparison::{drum_name, mismatch, toms_wanted};
use super::{Instruction, Tone, Wording, capitalised, shortened};
use crate::analysis::Side;
use crate::distances::{Change, Layout, LayoutChanges};
use crate::guide::{Advice, Ending, Guidance, Remark};
use crate::kit::{KICK, SNARE};
use crate::session::{LONGEST_NAME_CHARS, Recall, Snapshot};

pub fn blocker(recall: &Recall) -> Option<Instruction> {
    let [title, detail] = mismatch(*recall.comparison.as_ref().err()?);
    Some(Instruction::new(Tone::Fault, title, detail))
}

/// For a distance below zero.
pub const SHIFTED_TRACKS: &str =
    "An overhead hears a drum before its close mic does, so a track has been delayed and the distances are not true.";

impl Wording {
    pub(super) fn distances(&self, snapshot: &Snapshot) -> Option<String> {
        let sentence = |drum: usize| {
            let [left, right] = snapshot.distances[drum]?.map(|distance| self.whole_length(distance));
            let [left_mic, right_mic] = Side::BOTH.map(|side| self.mic(side).trim_end_matches(" mic").to_owned());
            Some(format!("{}: {left_mic} {left}, {right_mic} {right}. ", capitalised(&self.names.drum(drum))))
        };
        let sentences: String = [SNARE, KICK].into_iter().filter_map(sentence).collect();
        if snapshot.distances.iter().flatten().flatten().any(|distance| distance.ms < 0.0) {
            return Some(SHIFTED_TRACKS.into());
        }
        (!sentences.is_empty()).then(|| sentences + "Counted from the drum's close mic.")
    }

    fn track_name(&self, layout: &Layout, track: usize) -> String {
        let on_a_drum = layout.drums.iter().find(|drum| drum.close_mic == track);
        match (Side::BOTH.get(track), layout.tracks.get(track), on_a_drum) {
            (Some(&side), ..) => self.mic(side),
            (_, Some(own), _) => shortened(&own.name, LONGEST_NAME_CHARS),
            (.., Some(drum)) => format!("{} mic", drum.piece.name()),
            _ => format!("channel {}", track + 1),
        }
    }

    pub fn recall_findings(&self, recall: &Recall) -> Vec<String> {
        let name_of = |track: usize| self.track_name(&recall.now, track);
        recall.comparison.as_ref().map(|own| self.comparison(own, &recall.now, &name_of)).unwrap_or_default()
    }

    pub(super) fn recalled_place(&self, recall: &Recall, offset_cm: f64, is_within: bool) -> String {
        let mic = recall.mic.unwrap_or(Side::of(offset_cm));
        let way = if mic == Side::of(offset_cm) { "farther" } else { "nearer" };
        if is_within { "As it was".into() } else { format!("{} is {way} than it was", capitalised(&self.mic(mic))) }
    }

    pub(super) fn recall_instruction(&self, recall: &Recall, guidance: &Guidance) -> Instruction {
        let Ok(comparison) = &recall.comparison else { return self.instruction(guidance) };
        let mut instruction = match (guidance.advice, recall.mic) {
            (Advice::FlipPolarity, Some(mic)) => {
                let detail =
                    "Its polarity is opposite to what was saved. Use the preamp's Ø switch, or check its cable.";
                Instruction::new(Tone::Act, format!("Flip the polarity of the {}", self.mic(mic)), detail)
            }
            (Advice::Done(ending), _) => self.recall_ending(recall, comparison, ending),
            // What can be heard of an offset says nothing of a change, and a recall centres nothing.
            _ => {
                let remark = guidance.remark.filter(|remark| *remark != Remark::Knocked);
                self.instruction(&Guidance { figures: [None; 2], remark, ..*guidance })
            }
        };
        // Two stands can be out alike by chance, so the advice stays.
        if let Some(&(drum, _)) = comparison.moved_drums(self.goal.tolerance_cm).first() {
            let name = drum_name(&recall.now, drum, &|track| self.track_name(&recall.now, track));
            instruction.detail =
                format!("First check the {name} and its close mic: every distant mic has changed alike on it.");
        }
        instruction
    }

    /// The overheads are back on the snare and the kick. The other microphones and drums come next.
    fn recall_ending(&self, recall: &Recall, comparison: &LayoutChanges, ending: Ending) -> Instruction {
        let name_of = |track: usize| self.track_name(&recall.now, track);
        let name = shortened(&recall.name, LONGEST_NAME_CHARS);
        let is_out = |change: &&Change| change.is_distant && change.has_moved(2.0 * self.goal.tolerance_cm);
        let is_on_another_drum = |change: &&Change| Some(change.drum) != recall.now.place_of(SNARE);
        if let Some(change) = comparison.changes.iter().filter(is_out).min_by_key(is_on_another_drum) {
            let way = if change.farther_cm > 0.0 { "toward" } else { "away from" };
            let drum = drum_name(&recall.now, change.drum, &name_of);
            let title =
                format!("Move the {} {} {way} the {drum}", name_of(change.track), self.stand_length(change.farther_cm));
            let how = if is_on_another_drum(&change) {
                "Keep its distance from the snare."
            } else {
                "Go in a straight line."
            };
            return Instruction::new(Tone::Act, title, how);
        }
        let title = match ending {
            Ending::Centred => format!("Matches {name}, within {}", self.stand_length(self.goal.tolerance_cm)),
            Ending::AsCloseAsMeasurable => format!("Matches {name}, as closely as can be measured"),
            Ending::SnareAlone => format!("Matches {name} on the snare; the kick is not measured"),
        };
        let detail = match recall.mic {
            None => {
                "Only the offsets are matched. With close mics on the snare and the kick, the distances would be too."
            }
            Some(_) => toms_wanted(comparison).unwrap_or("The overheads are as far from the drums as they were."),
        };
        Instruction::new(Tone::Done, title, detail)
    }
}
