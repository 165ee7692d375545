//! What the close microphones add to a session: certain names, distances, and a setup to recall.

use super::Session;
use crate::distances::{Layout, Ranging, TELLING_HITS};
use crate::guide::{Advice, Goal, Guide};
use crate::kit::{Drum, KICK, SNARE};

impl Session {
    /// It changes whenever a microphone may have moved.
    pub fn placement(&self) -> u64 {
        self.kit.placement()
    }

    pub(super) fn take_ranging(&mut self, ranging: Option<Ranging>) {
        if ranging.as_ref().is_some_and(|own| own.has_moved && own.placement == self.placement()) {
            self.kit.start_placement(self.now_s);
        }
        if !self.conditions.is_held || ranging.is_none() {
            self.ranging = ranging;
        }
        self.follow_the_kit();
    }

    pub(super) fn fresh_layout(&self) -> Option<&Layout> {
        self.ranging.as_ref().filter(|own| own.placement == self.placement()).map(|own| &own.layout)
    }

    /// The snare and the kick, each by its close microphone if that has heard it, and otherwise by the overheads alone.
    pub(super) fn measured_drums(&self) -> [Drum; 2] {
        [SNARE, KICK].map(|drum| {
            let by_the_overheads = self.kit.drums()[drum];
            let by_its_mic =
                self.fresh_layout().and_then(|layout| Some((layout.offsets[drum], layout.drum(drum)?.hits)));
            by_its_mic.map_or(by_the_overheads, |(figure, fresh_hits)| Drum {
                figure,
                fresh_hits,
                is_old: false,
                ..by_the_overheads
            })
        })
    }

    /// Where the microphones stand now, as far as that is known.
    pub fn layout(&self) -> Layout {
        let mut layout = self.ranging.as_ref().map(|own| own.layout.clone()).unwrap_or_default();
        if self.fresh_layout().is_none() {
            layout.drums.clear();
        }
        layout.overheads = Some([0, 1]);
        layout.offsets = self.measured_drums().map(|drum| drum.fresh_figure().filter(|_| self.fault.is_none()));
        layout.speed = self.conditions.goal.speed;
        layout
    }

    /// Whether enough has been heard for the layout to be of use on another day.
    pub(super) fn is_worth_saving(&self) -> bool {
        let expects_distances = self.ranging.as_ref().is_some_and(|own| own.has_both_drums);
        let hits = |drum: usize| self.fresh_layout().and_then(|layout| layout.drum(drum)).map_or(0, |drum| drum.hits);
        let has_distances = hits(SNARE).min(hits(KICK)) >= TELLING_HITS;
        let has_offsets =
            self.fault.is_none() && self.measured_drums().iter().all(|drum| drum.fresh_figure().is_some());
        has_offsets && (has_distances || !expects_distances)
    }

    pub(super) fn guided_drums(&self) -> [Drum; 2] {
        let drums = self.measured_drums();
        self.recall.as_ref().map_or(drums, |recall| recall.drums(drums, &self.conditions.goal))
    }

    pub(super) fn guided_goal(&self) -> Goal {
        self.recall.as_ref().map_or(self.conditions.goal, |recall| recall.goal(self.conditions.goal))
    }

    /// The guide starts afresh for each overhead.
    pub(super) fn follow_the_recall(&mut self) {
        let Some(mut recall) = self.recall.take() else { return };
        let mic = recall.mic;
        let is_done =
            matches!(self.guide.guidance().advice, Advice::Done(_)) && self.guide.placement() == self.placement();
        let has_both_drums = self.ranging.as_ref().is_some_and(|own| own.has_both_drums);
        recall.follow(self.layout(), has_both_drums, is_done, &self.conditions.goal);
        let has_turned = recall.mic != mic;
        self.recall = Some(recall);
        if has_turned {
            self.guide = Guide::new(self.guided_goal(), self.evidence());
        }
    }
}
