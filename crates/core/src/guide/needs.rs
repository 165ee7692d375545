//! What the guide must still hear before it can advise, and how it asks for that.

use super::{Goal, KitReadings, Need};
use crate::kit::{KICK, SNARE};

/// One drum is asked for when the other has been struck this often in a row.
const LACKING_HITS: usize = 4;
/// A drum that has no figure after this many hits is held up by something.
const HELD_UP_HITS: usize = 8;
/// After this many strokes, a sound that has no name will not get one by comparison.
const UNNAMED_STROKES: usize = 14;

/// None if it has a figure for every drum that it wants.
pub fn lacking(evidence: &KitReadings, goal: &Goal, has_given_up_the_kick: bool) -> Option<Need> {
    let drums = evidence.drums;
    let is_wanted = |drum: usize| drum == SNARE || !(goal.is_snare_only || has_given_up_the_kick);
    let lacks = |drum: usize| is_wanted(drum) && drums[drum].fresh_figure().is_none();
    let is_named = |drum: usize| drums[drum].fresh_hits > 0;
    let drum = [SNARE, KICK].into_iter().find(|&drum| lacks(drum))?;
    let named = [SNARE, KICK].into_iter().filter(|&drum| is_named(drum)).count();
    let has_an_unnamed_sound = evidence.sounds > named;

    Some(if drums[drum].fresh_hits >= HELD_UP_HITS {
        if drums[drum].is_under_cymbals { Need::LessCymbal(drum) } else { Need::Clearer(drum) }
    } else if is_named(drum) {
        if lacks(1 - drum) { Need::Both } else { Need::More(Some(drum)) }
    } else if has_an_unnamed_sound && evidence.strokes >= UNNAMED_STROKES {
        // It may be among the sounds that are being played, so it is not simply asked for.
        Need::Alone(drum)
    } else if !has_an_unnamed_sound && is_named(1 - drum) && evidence.in_a_row >= LACKING_HITS {
        Need::Drum(drum)
    } else if named == 0 && evidence.sounds == 1 && evidence.in_a_row >= LACKING_HITS {
        if goal.is_snare_only { Need::Alone(SNARE) } else { Need::OtherDrum }
    } else {
        Need::Both
    })
}
