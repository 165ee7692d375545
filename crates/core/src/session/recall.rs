//! Putting a saved setup back. The guide centres offsets, so it is given each drum's change in their place: that of
//! one overhead while the other stays, or that of the offset itself where no distances are known.

use crate::analysis::Side;
use crate::distances::{Layout, LayoutChanges, Mismatch, Stands};
use crate::guide::{Goal, is_centred};
use crate::kit::{Drum, Figure, KICK, SNARE};
use crate::units::{Delay, Offset};

#[derive(Clone, Debug, PartialEq)]
pub struct Recall {
    pub name: String,
    saved: Layout,
    pub now: Layout,
    pub comparison: Result<LayoutChanges, Mismatch>,
    /// The overhead that is being guided back. None if only the offsets are matched.
    pub mic: Option<Side>,
}

impl Recall {
    pub fn of(name: &str, saved: Layout) -> Self {
        let now = Layout::default();
        let comparison = LayoutChanges::of(&saved, &now, Stands::BeingMoved);
        Self { name: name.into(), comparison, saved, now, mic: None }
    }

    /// `is_done` is the guide's word on the overhead that it has now.
    pub(super) fn follow(&mut self, now: Layout, has_both_drums: bool, is_done: bool, goal: &Goal) {
        if now != self.now {
            self.comparison = LayoutChanges::of(&self.saved, &now, Stands::BeingMoved);
            self.now = now;
        }
        // The two microphones on a bar cannot be moved one by one.
        let goes_by_distance = has_both_drums
            && goal.setup.bar_cm().is_none()
            && [SNARE, KICK].into_iter().all(|drum| self.saved.drum(drum).is_some());
        let is_back = |mic: Side| {
            let [snare, kick] = [SNARE, KICK].map(|drum| self.change(Some(mic), drum, goal));
            snare.zip(kick).is_some_and(|(snare, kick)| is_centred(snare, kick, goal))
        };
        let mic = self.mic.unwrap_or(Side::Left);
        let is_the_other_s_turn = (is_done || is_back(mic)) && !is_back(mic.other());
        self.mic = goes_by_distance.then_some(if is_the_other_s_turn { mic.other() } else { mic });
    }

    /// As an offset, which a farther right microphone makes larger and a farther left one smaller.
    fn change(&self, mic: Option<Side>, drum: usize, goal: &Goal) -> Option<Figure> {
        let comparison = self.comparison.as_ref().ok()?;
        let Some(mic) = mic else { return comparison.offsets[drum] };
        let place = self.now.place_of(drum)?;
        let change = comparison.change(self.now.overheads?[mic as usize], place)?;
        let cm = if mic == Side::Right { change.farther_cm } else { -change.farther_cm };
        Some(Figure {
            offset: Offset { delay: Delay::from_cm(cm, goal.speed), polarity: change.polarity },
            uncertainty: Delay::from_cm(change.error_cm, goal.speed),
            spread: Delay::default(),
            level_difference_db: 0.0,
            hits: self.now.drums[place].hits,
        })
    }

    /// The snare and the kick, with their changes for figures.
    pub(super) fn drums(&self, drums: [Drum; 2], goal: &Goal) -> [Drum; 2] {
        [SNARE, KICK].map(|drum| Drum { figure: self.change(self.mic, drum, goal), is_old: false, ..drums[drum] })
    }

    pub(super) fn goal(&self, goal: Goal) -> Goal {
        Goal { fixed: self.mic.map(Side::other).or(goal.fixed), ..goal }
    }
}
