//! The one aligner: from a recording and a request to a plan.

use super::comparison::Comparison;
use super::grouping::{Ensemble, Grouping, SourceTracks};
use super::origins::origins;
use super::pairs::read_pairs;
use super::sources::{align_for_the_sum, unmoved_row};
use super::survey::Survey;
use super::tracks::Tracks;
use super::{Basis, Hint, Plan, ReadsPairs, Recording, Request, Role, Row, SkipReason, TrackGroup, by_readings, kit};
use crate::distances::Layout;
use crate::kit::SNARE;
use crate::units::Offset;

/// The recording is played two to six times over, and has a track for each of the request's hints.
pub fn align<R: Recording>(recording: &mut R, request: &Request) -> Result<Plan, R::Error> {
    let survey = Survey::of(recording, request.hints.len())?;
    let tracks = Tracks::new(&survey, request);
    let mut planner = Planner::new(&tracks);
    let grouping = if request.attacks_of.is_some() { Grouping::default() } else { Grouping::of(&tracks, recording)? };
    for kit in &grouping.kits {
        planner.plan.groups.push(kit.align(&tracks, recording, &mut planner.plan.rows)?);
    }
    if let Some(kit) = grouping.kits.first().filter(|_| request.measures_distances) {
        planner.plan.layout = kit.layout(recording)?;
    }
    planner.compare(&grouping, recording)?;
    if let Some(source) = request.attacks_of {
        planner.line_up_attacks(source);
    }
    for source in &grouping.sources {
        planner.align_source(source);
    }
    for ensemble in grouping.ensembles {
        planner.align_ensemble(ensemble);
    }
    Ok(planner.finish())
}

/// The same as a plan's layout, for tracks that are known to be one kit. The recording is played three times.
pub fn measure_layout<R: Recording>(recording: &mut R, request: &Request) -> Result<Layout, R::Error> {
    let survey = Survey::of(recording, request.hints.len())?;
    let tracks = Tracks::new(&survey, request);
    kit::KitTracks::of(&tracks.mics, &tracks).map_or(Ok(Layout::default()), |kit| kit.layout(recording))
}

struct Planner<'a> {
    tracks: &'a Tracks<'a>,
    plan: Plan,
    comparisons: Vec<Comparison>,
}

impl<'a> Planner<'a> {
    fn new(tracks: &'a Tracks) -> Self {
        let row = |track: usize| {
            let alone = if tracks.links.members(track).len() > 1 { Role::Stereo } else { Role::Unrelated };
            Row::untouched(tracks.role_by_itself(track).unwrap_or(alone))
        };
        // Of two tracks the first is the reference even if it is silent, as it is on the meter.
        let first_heard = tracks.mics.first().copied().filter(|_| tracks.count() > 2);
        let reference = tracks.request.reference.or(first_heard).unwrap_or(0);
        let plan = Plan { rows: (0..tracks.count()).map(row).collect(), reference, ..Plan::default() };
        Self { tracks, plan, comparisons: Vec::new() }
    }

    fn comparison(&self, tracks: [usize; 2]) -> &Comparison {
        self.comparisons.iter().find(|own| own.tracks == tracks).expect("every track of a source has been compared")
    }

    /// Follows and weighs all the tracks that need it in the same two hearings, and reads the pairs in a third.
    fn compare<R: Recording>(&mut self, grouping: &Grouping, recording: &mut R) -> Result<(), R::Error> {
        let survey = self.tracks.survey;
        let request = self.tracks.request;
        let is_wanted = match request.reads_pairs {
            ReadsPairs::IfNeeded => false,
            ReadsPairs::UnlessThereIsAKit => grouping.kits.is_empty(),
            ReadsPairs::Always => true,
        };
        let reads_pairs =
            is_wanted || request.attacks_of.is_some() || grouping.kits.is_empty() && self.may_be_overheads();
        let reference = self.plan.reference;
        let others = (0..self.tracks.count()).filter(|&track| reads_pairs && track != reference);
        let mut wanted: Vec<[usize; 2]> = others.map(|track| [reference, track]).collect();
        let read = wanted.len();
        let add = |wanted: &mut Vec<[usize; 2]>, pair: [usize; 2]| {
            if !wanted.contains(&pair) {
                wanted.push(pair);
            }
        };
        for source in &grouping.sources {
            for &track in source.others.iter().chain(&source.doubtful) {
                add(&mut wanted, [source.reference, track]);
            }
        }
        let weighed = wanted.len();
        let strays = grouping.kits.first().map(|kit| kit.strays(&grouping.loners, self.tracks, &self.plan.rows));
        for &pair in strays.iter().flatten() {
            add(&mut wanted, pair);
        }

        self.comparisons = survey.follow(recording, &wanted)?;
        survey.weigh(recording, &mut self.comparisons[..weighed])?;
        for pair in strays.into_iter().flatten() {
            let found = self.comparison(pair).unsteadiness.clone();
            kit::explain_stray(&mut self.plan.rows[pair[1]], found);
        }
        self.plan.pairs = read_pairs(recording, &self.comparisons[..read], request.settings)?;
        self.plan.origins = origins(&self.plan.pairs);
        Ok(())
    }

    fn may_be_overheads(&self) -> bool {
        let [first, second] = self.tracks.mics[..] else { return false };
        let hints = [first, second].map(|track| self.tracks.hint(track));
        matches!(hints, [None | Some(Hint::Overhead), None | Some(Hint::Overhead)])
            && (hints[0].is_some() || self.tracks.survey.are_percussive([first, second]))
            && !self.tracks.request.corrects_phase
    }

    /// Fills in the rows of `others`, and gives the group of those that have anything in common with the reference.
    fn start_group(&mut self, basis: Basis, reference: usize, others: &[usize]) -> TrackGroup {
        let mut tracks = vec![reference];
        for link in self.tracks.links.sets(others) {
            let rows: Vec<Row> =
                link.iter().map(|&track| unmoved_row(self.comparison([reference, track]), self.tracks)).collect();
            if rows.iter().any(|row| row.role != Role::Unrelated) {
                for (&track, row) in link.iter().zip(rows) {
                    self.plan.rows[track] = row;
                }
                tracks.extend(link);
            }
        }
        TrackGroup { basis, tracks, target: reference }
    }

    fn add_group(&mut self, group: TrackGroup) {
        if self.tracks.links.sets(&group.tracks).len() > 1 {
            self.plan.rows[group.target] = Row::untouched(Role::Reference);
            self.plan.groups.push(group);
        } else if group.tracks.len() > 1 {
            for &track in group.tracks.iter() {
                self.plan.rows[track] = Row::untouched(Role::Stereo);
            }
        }
    }

    fn line_up_attacks(&mut self, source: usize) {
        let reference = self.plan.reference;
        let others: Vec<usize> = self.tracks.mics.iter().copied().filter(|&track| track != reference).collect();
        let mut group = self.start_group(Basis::Attack(source), reference, &others);
        let Plan { rows, pairs, origins, .. } = &mut self.plan;
        for link in self
            .tracks
            .links
            .sets(&others)
            .into_iter()
            .filter(|link| !self.tracks.links.are_together(link[0], reference))
        {
            if by_readings::line_up(&link, pairs, origins.get(source), rows) && !group.tracks.contains(&link[0]) {
                group.tracks.extend(link);
            }
        }
        rows[reference] = Row::untouched(Role::Reference);
        self.plan.groups.push(group);
    }

    fn align_source(&mut self, source: &SourceTracks) {
        let reference = source.reference;
        let is_unsteady = |&track: &usize| self.comparison([reference, track]).unsteadiness.is_some();
        let unsteady = self.tracks.links.sets(&source.doubtful).into_iter().filter(|link| link.iter().any(is_unsteady));
        let others: Vec<usize> = source.others.iter().copied().chain(unsteady.flatten()).collect();
        if self.centre_overheads(source) {
            return;
        }
        let group = self.start_group(Basis::Sum, reference, &others);
        for link in self.tracks.links.sets(&group.tracks).into_iter().filter(|link| !link.contains(&reference)) {
            let is_of_the_link = |own: &&Comparison| own.tracks[0] == reference && link.contains(&own.tracks[1]);
            let comparisons: Vec<&Comparison> = self.comparisons.iter().filter(is_of_the_link).collect();
            align_for_the_sum(&comparisons, self.tracks, &mut self.plan.rows);
        }
        self.add_group(group);
    }

    /// Says whether the source is a pair of overheads alone. If so, they are brought together on the snare.
    fn centre_overheads(&mut self, source: &SourceTracks) -> bool {
        let (reference, &[other]) = (source.reference, &source.others[..]) else { return false };
        let pair = self.plan.pairs.iter().find(|pair| pair.channels == [reference, other]);
        let Some(drums) = pair.filter(|_| self.may_be_overheads()).map(|pair| pair.drums) else { return false };
        let is_a_kit = drums.iter().flatten().count() > 1 || self.tracks.hint(reference).is_some();
        let Some(snare) = drums[SNARE].filter(|_| is_a_kit) else { return false };
        let mut row = Row { role: Role::Overhead, ..unmoved_row(self.comparison([reference, other]), self.tracks) };
        row.evidence = kit::evidence_on(self.tracks.survey, [reference, other], snare.offset.delay).or(row.evidence);
        if !self.tracks.links.are_together(reference, other) {
            let is_within_doubt = snare.offset.is_within(Offset::default(), snare.uncertainty.ms);
            row.set(if is_within_doubt { Offset::default() } else { snare.offset.reversed() }, Some(snare.uncertainty));
            row.hits = Some(snare.hits);
        }
        self.plan.rows[other] = row;
        self.plan.rows[reference] = Row::untouched(Role::Overhead);
        self.plan.groups.push(TrackGroup {
            basis: Basis::Overheads,
            tracks: vec![reference, other],
            target: reference,
        });
        true
    }

    /// The tracks of each spot's source have been aligned with it, and go along.
    fn align_ensemble(&mut self, ensemble: Ensemble) {
        let tracks = ensemble.tracks();
        let rows = &mut self.plan.rows;
        for &track in &ensemble.main {
            rows[track] = Row::untouched(Role::Main);
        }
        for (spot, set) in ensemble.spots {
            for &track in &set {
                if self.tracks.links.are_together(track, spot.track) {
                    rows[track] = Row::untouched(Role::Spot);
                    rows[track].set(spot.shift, Some(spot.uncertainty));
                } else {
                    rows[track].follow(spot.shift, Some(spot.uncertainty));
                }
            }
            rows[spot.track].evidence = Some(spot.evidence);
        }
        self.plan.groups.retain(|group| !tracks.contains(&group.target));
        self.plan.groups.push(TrackGroup { basis: Basis::Spots, tracks, target: ensemble.main[0] });
    }

    fn finish(mut self) -> Plan {
        let tracks = self.tracks;
        let Plan { rows, groups, .. } = &mut self.plan;
        for group in groups.iter() {
            if let Some(reference) = tracks.reference().filter(|reference| group.tracks.contains(reference)) {
                hold_still(reference, group, tracks, rows);
            }
            let is_in_it = |&track: &usize| group.tracks.contains(&tracks.mic_of(track));
            let is_chosen = tracks.request.only.as_ref().is_none_or(|only| only.iter().any(is_in_it));
            for &track in group.tracks.iter().filter(|&&track| !is_chosen || tracks.is_skipped(track)) {
                rows[track].leave(SkipReason::Skipped);
            }
        }
        move_copies_along(tracks, rows, groups);
        for group in groups.iter_mut() {
            group.tracks.sort_unstable();
            group.tracks.dedup();
        }
        groups.sort_by_key(|group| (!matches!(group.basis, Basis::Kit), group.tracks[0]));
        self.plan
    }
}

/// The reference stays, so the rest of its group takes the opposite of its shift.
fn hold_still(reference: usize, group: &TrackGroup, tracks: &Tracks, rows: &mut [Row]) {
    let offset = rows[reference].shift.offset.reversed();
    let uncertainty = rows[reference].uncertainty;
    for &track in &group.tracks {
        let row = &mut rows[track];
        row.follow(offset, uncertainty);
        if tracks.links.are_together(track, reference) && row.shift.offset == Offset::default() {
            row.leave(if track == reference { SkipReason::Reference } else { SkipReason::WithReference });
        }
    }
}

/// A copy ends in step with its original, and is in its group.
fn move_copies_along(tracks: &Tracks, rows: &mut [Row], groups: &mut [TrackGroup]) {
    for track in 0..rows.len() {
        let Some((original, polarity)) = tracks.original_of(track) else { continue };
        if let Some(group) = groups.iter_mut().find(|group| group.tracks.contains(&original)) {
            group.tracks.push(track);
        }
        let mut shift = rows[original].shift.clone();
        shift.offset = shift.offset.less(Offset { polarity, ..Offset::default() });
        if tracks.request.skipped.contains(&track) {
            rows[track].leave(SkipReason::Skipped);
        } else if shift != Default::default() && tracks.request.reference != Some(track) {
            let uncertainty = rows[original].uncertainty.unwrap_or_default();
            rows[track].set(shift, Some(uncertainty));
        }
    }
}
