//! Sorts the tracks into groups that share a source: kits, spots before a main pair, and single sources.

use super::kit::KitTracks;
use super::partition::Partition;
use super::spots::SpotMic;
use super::tracks::Tracks;
use super::{Hint, Recording, Role};

/// Two tracks on one source share at least this much of their sound,
const ONE_SOURCE_SHARE: f32 = 0.3;
/// and below this, one is only spill in the other.
const SPILL_SHARE: f32 = 0.08;
/// A pair that has more than this share of its sound to itself is on an instrument, and is no main pair.
const MAIN_S_OWN_SHARE: f32 = 0.25;

/// Tracks of one source.
pub struct SourceTracks {
    pub reference: usize,
    pub others: Vec<usize>,
    /// They join it only if their lag proves unsteady, which hides that tracks share a source.
    pub doubtful: Vec<usize>,
}

pub struct Ensemble {
    pub main: Vec<usize>,
    /// Each spot, with the other tracks of its source, which follow it.
    pub spots: Vec<(SpotMic, Vec<usize>)>,
}

#[derive(Default)]
pub struct Grouping<'a> {
    pub kits: Vec<KitTracks<'a>>,
    pub ensembles: Vec<Ensemble>,
    pub sources: Vec<SourceTracks>,
    /// The tracks that are in none of those.
    pub loners: Vec<usize>,
}

impl<'a> Grouping<'a> {
    pub fn of<R: Recording>(tracks: &'a Tracks, recording: &mut R) -> Result<Self, R::Error> {
        let mut told = tracks.links.clone();
        let mut named = Vec::new();
        for group in &tracks.request.groups {
            let mics: Vec<usize> = group.iter().map(|&track| tracks.mic_of(track)).collect();
            told.join(&mics);
            named.extend(mics);
        }
        let mut grouping = Self::default();
        let mut rest = Vec::new();
        for set in told.sets(&tracks.mics) {
            if set.iter().any(|track| named.contains(track)) {
                grouping.add_told(set, tracks, recording)?;
            } else {
                rest.extend(set);
            }
        }
        rest.sort_unstable();
        grouping.add_by_sound(rest, tracks, recording)?;
        Ok(grouping)
    }

    fn add_told<R: Recording>(
        &mut self,
        mics: Vec<usize>,
        tracks: &'a Tracks,
        recording: &mut R,
    ) -> Result<(), R::Error> {
        if let Some(kit) = KitTracks::of(&mics, tracks) {
            self.kits.push(kit);
        } else if let Some(ensemble) = ensemble_among(&mics, tracks, recording)? {
            self.add_ensemble(ensemble, tracks);
        } else {
            self.add_source(&mics, tracks);
        }
        Ok(())
    }

    fn add_by_sound<R: Recording>(
        &mut self,
        mut mics: Vec<usize>,
        tracks: &'a Tracks,
        recording: &mut R,
    ) -> Result<(), R::Error> {
        let groups_before = self.kits.len() + self.ensembles.len() + self.sources.len();
        let is_unmixed = |track: &usize| tracks.role_by_itself(*track) != Some(Role::Mix);
        let unmixed: Vec<usize> = mics.iter().copied().filter(is_unmixed).collect();
        for kit in KitTracks::all_among(&unmixed, tracks) {
            // Several microphones on one source can look like a mix of one another, but beside a kit it is one.
            mics.retain(|track| !kit.tracks.contains(track) && is_unmixed(track));
            self.kits.push(kit);
        }
        if let Some(ensemble) = ensemble_among(&mics, tracks, recording)? {
            mics.retain(|track| !ensemble.tracks().contains(track) && is_unmixed(track));
            self.add_ensemble(ensemble, tracks);
        }
        let is_a_session = self.kits.len() + self.ensembles.len() + groups_before > 0;
        let (mut shared, alone): (Vec<_>, Vec<_>) =
            sets_by_source(&mics, tracks).into_iter().partition(|set| tracks.links.sets(set).len() > 1);
        let mut loners = alone.concat();
        loners.sort_unstable();

        // With one source in all, or a reference of the user's, the tracks that are left are tried against that.
        let chosen = tracks.reference().filter(|reference| mics.contains(reference));
        let only = shared.first().map(|set| set[0]).or(loners.first().copied());
        let Some(hub) = chosen.or(only.filter(|_| !is_a_session && shared.len() < 2)) else {
            for set in shared.iter() {
                self.add_source(set, tracks);
            }
            self.loners = loners;
            return Ok(());
        };
        let mut set = shared.extract_if(.., |set| set.contains(&hub)).next().unwrap_or_default();
        let is_asked = chosen.is_some() || mics.len() == 2;
        let may_share = |track: usize| {
            let relation = tracks.survey.relation([hub, track]);
            tracks.links.are_together(hub, track)
                || relation.shared().is_none_or(|share| share > SPILL_SHARE) && !relation.is_of_two_sources()
        };
        let mut doubtful = Vec::new();
        for link in tracks.links.sets(&loners) {
            if is_asked || link.iter().copied().any(may_share) { &mut set } else { &mut doubtful }.extend(link);
        }
        set.sort_unstable();
        self.sources.push(SourceTracks { doubtful, ..SourceTracks::of(&set, tracks) });
        for set in shared.iter() {
            self.add_source(set, tracks);
        }
        Ok(())
    }

    fn add_ensemble(&mut self, ensemble: Ensemble, tracks: &Tracks) {
        for (_, set) in ensemble.spots.iter().filter(|(_, set)| set.len() > 1) {
            self.add_source(set, tracks);
        }
        self.ensembles.push(ensemble);
    }

    fn add_source(&mut self, set: &[usize], tracks: &Tracks) {
        self.sources.push(SourceTracks::of(set, tracks));
    }
}

impl SourceTracks {
    fn of(set: &[usize], tracks: &Tracks) -> Self {
        let reference = tracks.reference().filter(|reference| set.contains(reference)).unwrap_or(set[0]);
        Self { reference, others: set.iter().copied().filter(|&own| own != reference).collect(), doubtful: Vec::new() }
    }
}

impl Ensemble {
    pub fn tracks(&self) -> Vec<usize> {
        self.spots.iter().flat_map(|(_, set)| set).chain(&self.main).copied().collect()
    }
}

/// The closest relations are joined first, and never two sets in which some two tracks are on different sources.
fn sets_by_source(mics: &[usize], tracks: &Tracks) -> Vec<Vec<usize>> {
    let relation = |pair: [usize; 2]| tracks.survey.relation(pair);
    let mut alike: Vec<(f32, [usize; 2])> = Vec::new();
    for (at, &first) in mics.iter().enumerate() {
        for &second in &mics[at + 1..] {
            let share = relation([first, second]).shared().filter(|share| *share > ONE_SOURCE_SHARE);
            alike.extend(share.map(|share| (share, [first, second])));
        }
    }
    alike.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut sources: Partition = tracks.links.clone();
    for (_, pair @ [first, second]) in alike {
        if sources.are_together(first, second) {
            continue;
        }
        let differs = |own: usize, set_of: usize| {
            sources.members(set_of).into_iter().any(|other| relation([own, other]).is_of_two_sources())
        };
        if relation(pair).has_a_lag() && !differs(first, second) && !differs(second, first) {
            sources.join(&pair);
        }
    }
    sources.sets(mics)
}

/// A main pair hears several instruments, each later than its spot does, and has none of its own.
fn ensemble_among<R: Recording>(
    mics: &[usize],
    tracks: &Tracks,
    recording: &mut R,
) -> Result<Option<Ensemble>, R::Error> {
    let is_named = |set: &[usize]| tracks.hint(set[0]) == Some(Hint::Main);
    let mut mains = tracks.links.sets(mics);
    mains.retain(|set| set.len() > 1 || is_named(set));
    mains.sort_by_key(|set| !is_named(set));
    for main in mains {
        let fewest_spots = if is_named(&main) { 1 } else { 2 };
        let is_near =
            |&track: &usize| !main.contains(&track) && !matches!(tracks.hint(track), Some(Hint::Room | Hint::Main));
        let mut sets = sets_by_source(&mics.iter().copied().filter(is_near).collect::<Vec<_>>(), tracks);
        let is_heard =
            |track: usize| tracks.survey.relation([track, main[0]]).shared().is_none_or(|share| share > SPILL_SHARE);
        if sets.iter().filter(|set| is_named(&main) || is_heard(set[0])).count() < fewest_spots {
            continue;
        }
        let gains: Vec<(usize, f32)> = main.iter().map(|&track| (track, 1.0)).collect();
        let references: Vec<usize> = sets.iter().map(|set| SourceTracks::of(set, tracks).reference).collect();
        let mut timed = tracks.survey.time_spots(recording, &gains, &references, &[])?;
        timed.found.retain(|spot| spot.is_heard_by_all);
        if timed.found.len() < fewest_spots || !is_named(&main) && timed.main_s_own_share > MAIN_S_OWN_SHARE {
            continue;
        }
        let with_its_set = |spot: SpotMic| {
            let set = sets.extract_if(.., |set| set.contains(&spot.track)).next().unwrap_or_default();
            (spot, set)
        };
        return Ok(Some(Ensemble { main, spots: timed.found.into_iter().map(with_its_set).collect() }));
    }
    Ok(None)
}
