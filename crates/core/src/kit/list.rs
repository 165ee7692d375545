//! The drums as the user sees them, and which group of hits each one is.

use super::group::Group;
use super::naming::{ANOTHER_DRUM_DB, Profile};
use super::{Figure, Timbre, Watch};
use crate::units::Offset;

pub const SNARE: usize = 0;
pub const KICK: usize = 1;
pub const MOST_DRUMS: usize = 6;

/// What a group must score to be named, and by how much it must beat the one that has the name.
const LEAST_SCORE: f32 = 0.3;
const TAKEOVER_LEAD: f32 = 0.7;
/// The same drum sounds this alike after a move, or on another day. Two drums of one kit seldom do.
const SAME_DRUM_DB: f32 = 3.5;
/// In a beat, a drum that is silent for less may yet come.
const MISSED_S: f64 = 2.5;
/// A group with fewer hits may be any two noises.
const FEWEST_HITS: usize = 2;
const FEWEST_UNNAMED_HITS: usize = 3;
/// A group that is this much weaker than the rest is likely a ghost note, a bounce or a pedal.
const FAINT_DB: f32 = 6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Drum {
    /// The last one that could be trusted.
    pub figure: Option<Figure>,
    /// The figure is from before a move, or from a saved project.
    pub is_old: bool,
    /// How often it has been heard since the last move, with a figure to show for it or not.
    pub fresh_hits: usize,
    pub is_under_cymbals: bool,
    /// What it is known by when its hits are gone.
    pub timbre: Option<Timbre>,
    /// The user has said which drum this is.
    pub is_pinned: bool,
}

impl Drum {
    pub fn fresh_figure(&self) -> Option<Figure> {
        self.figure.filter(|_| !self.is_old)
    }

    pub fn is_known(&self) -> bool {
        self.figure.is_some() || self.timbre.is_some()
    }
}

#[derive(Default)]
pub struct List {
    pub drums: [Drum; MOST_DRUMS],
    groups: [Option<u64>; MOST_DRUMS],
}

impl List {
    pub fn of(drums: [Drum; MOST_DRUMS]) -> Self {
        Self { drums, ..Self::default() }
    }

    pub fn place_of(&self, group: u64) -> Option<usize> {
        self.groups.iter().position(|own| *own == Some(group))
    }

    /// A softer stroke, or one with a cymbal on it, makes a group of its own at the same place.
    pub fn drum_like(&self, group: &Group, attack: Offset) -> Option<usize> {
        let distance_db = |drum: usize| {
            self.drums[drum].fresh_figure().filter(|figure| figure.offset.is_same_place(attack))?;
            Some((drum, self.drums[drum].timbre?.distance_db(&group.profile.timbre)))
        };
        let nearest = (0..MOST_DRUMS).filter_map(distance_db).min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.filter(|(_, distance_db)| *distance_db < ANOTHER_DRUM_DB).map(|(drum, _)| drum)
    }

    pub fn group_of<'a>(&self, drum: usize, groups: &'a [Group]) -> Option<&'a Group> {
        groups.iter().find(|group| self.groups[drum].is_some_and(|id| group.is(id)))
    }

    pub fn lose_groups(&mut self) {
        self.groups = Default::default();
    }

    pub fn mark_old(&mut self) {
        self.drums.iter_mut().for_each(|drum| (drum.is_old, drum.fresh_hits) = (true, 0));
    }

    pub fn swap(&mut self, first: usize, second: usize) {
        self.drums.swap(first, second);
        self.groups.swap(first, second);
        [first, second].into_iter().for_each(|drum| self.drums[drum].is_pinned = self.drums[drum].is_known());
    }

    /// Gives the group that it was.
    pub fn forget(&mut self, drum: usize) -> Option<u64> {
        self.drums[drum] = Drum::default();
        self.groups[drum].take()
    }

    /// Finds a place for the group that has just been struck. Gives the time of a move, if that is
    /// what made a known drum sound new.
    pub fn review(&mut self, groups: &[Group], struck: usize, watch: Watch) -> Option<f64> {
        for drum in 0..MOST_DRUMS {
            let id = self.group_of(drum, groups).map(|group| group.id);
            // Two listed groups have turned out to be one drum.
            let is_twin = id.is_some() && self.groups[..drum].contains(&id);
            self.groups[drum] = id.filter(|_| !is_twin);
            if is_twin {
                self.drums[drum] = Drum::default();
            }
        }
        let group = &groups[struck];
        if self.place_of(group.id).is_none()
            && !group.profile.is_cymbal()
            && let Some(drum) = (0..MOST_DRUMS).find(|&drum| self.is_heir(group, drum, groups, watch))
        {
            let has_moved = self.groups[drum].replace(group.id).is_some() && self.drums[drum].fresh_hits > 0;
            return has_moved.then_some(group.hits[0].time_s);
        }
        self.name(groups, group);
        self.list_as_another(groups, group);
        None
    }

    /// Whether `group` is a listed drum whose own group is gone, or has been silent since this one began.
    fn is_heir(&self, group: &Group, drum: usize, groups: &[Group], watch: Watch) -> bool {
        let known = &self.drums[drum];
        if known.timbre.is_none_or(|timbre| timbre.distance_db(&group.profile.timbre) > SAME_DRUM_DB) {
            return false;
        }
        let Some(old) = self.group_of(drum, groups) else { return drum > KICK || known.is_pinned };
        let fits_the_name = drum > KICK || sound_score(drum, &group.profile) > sound_score(drum, &old.profile) - 1.5;
        let is_elsewhere =
            group.pooled.figure.zip(known.figure).is_some_and(|(new, old)| !new.offset.is_same_place(old.offset));
        let is_shown = match watch {
            Watch::Steady => group.hits.len() >= 2 * FEWEST_HITS && is_elsewhere,
            Watch::Expecting { .. } | Watch::Settling => group.hits.len() >= FEWEST_HITS,
        };
        fits_the_name && is_shown && old.latest_s() < group.hits[0].time_s.min(group.latest_s() - MISSED_S)
    }

    fn name(&mut self, groups: &[Group], group: &Group) {
        let from = self.place_of(group.id);
        if group.hits.len() < FEWEST_HITS || from.is_some_and(|drum| self.drums[drum].is_pinned) {
            return;
        }
        let likelier = if score(SNARE, group, groups) > score(KICK, group, groups) { SNARE } else { KICK };
        let wins = |&drum: &usize| from == Some(drum) || self.can_take(drum, group, groups);
        let names = [likelier, 1 - likelier].into_iter().find(wins);
        if let Some(drum) = names.filter(|&drum| from != Some(drum)) {
            from.into_iter().for_each(|from| _ = self.forget(from));
            if self.groups[drum].replace(group.id).is_some() {
                self.drums[drum].is_old = true;
            }
        }
    }

    fn can_take(&self, drum: usize, group: &Group, groups: &[Group]) -> bool {
        let to_beat = self.group_of(drum, groups).map_or(LEAST_SCORE, |old| {
            // Of two groups of one drum, the one that can be timed is the more use.
            let is_of_use = self.drums[drum].figure.is_some() || group.pooled.figure.is_none();
            score(drum, old, groups) + if is_of_use { TAKEOVER_LEAD } else { -TAKEOVER_LEAD }
        });
        !self.drums[drum].is_pinned && score(drum, group, groups) > to_beat.max(LEAST_SCORE)
    }

    fn list_as_another(&mut self, groups: &[Group], group: &Group) {
        let Some(figure) = group.pooled.figure else { return };
        let is_listed =
            |drum: &Drum| drum.fresh_figure().is_some_and(|known| known.offset.is_same_place(figure.offset));
        if self.place_of(group.id).is_none()
            && figure.hits >= FEWEST_UNNAMED_HITS
            && !group.profile.is_cymbal()
            && faintness_db(group, groups) < FAINT_DB
            && !self.drums.iter().any(is_listed)
            && let Some(free) =
                (KICK + 1..MOST_DRUMS).find(|&drum| !self.drums[drum].is_known() && self.groups[drum].is_none())
        {
            self.groups[free] = Some(group.id);
        }
    }

    pub fn take_figures(&mut self, groups: &[Group], placed_s: f64) {
        for drum in 0..MOST_DRUMS {
            let Some(group) = self.group_of(drum, groups) else { continue };
            let known = self.drums[drum];
            self.drums[drum] = Drum {
                figure: group.pooled.figure.or(known.figure),
                is_old: group.pooled.figure.is_none(),
                fresh_hits: group.since(placed_s).len(),
                is_under_cymbals: group.profile.is_under_cymbals(),
                timbre: Some(group.profile.timbre),
                ..known
            };
        }
    }
}

fn sound_score(drum: usize, profile: &Profile) -> f32 {
    if drum == SNARE { profile.snare_score() } else { profile.kick_score() }
}

/// In a beat, the snare and the kick are also the commonest drums.
fn score(drum: usize, group: &Group, groups: &[Group]) -> f32 {
    sound_score(drum, &group.profile) + 1.3 * (group.recent_hits / 5.0).ln().clamp(-1.0, 2.5)
        - (faintness_db(group, groups) - FAINT_DB).max(0.0) / 5.0
}

/// Against the drums that are being played.
fn faintness_db(group: &Group, groups: &[Group]) -> f32 {
    let drums = || groups.iter().filter(|other| !other.profile.is_cymbal());
    let total_db: f32 = drums().map(|other| other.recent_hits * other.profile.level_db).sum();
    total_db / drums().map(|other| other.recent_hits).sum::<f32>().max(1e-6) - group.profile.level_db
}
