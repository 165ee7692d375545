//! Aligns a take. Songs whose microphones agree are measured together, and moved alike.

use super::album::{Lanes, SongDifference, change};
use super::hearing::Hearing;
use super::{ByHand, Error, Job, Progress, Take, printable};
use equidist_core::alignment::{
    self, Basis, Note, Origin, Pair, Plan, ReadsPairs, Request, Role, Row, SavedSetup, SkipReason, TrackGroup,
    TrackName,
};
use equidist_core::distances::Layout;
use std::collections::BTreeMap;

/// Tracks are named by the take's channels throughout.
#[derive(Default)]
pub struct Study {
    /// For each channel that was asked for.
    pub rows: BTreeMap<usize, Row>,
    /// At least one. That of the most songs comes first.
    pub sections: Vec<SongSet>,
    /// What the pairs are measured against. They are of the first song.
    pub reference: usize,
    pub pairs: Vec<Pair>,
    pub origins: Vec<Origin>,
    /// Of the first song too.
    pub layout: Layout,
    /// How many frames of the first song were heard.
    pub frames: u64,
    pub lacks_overheads: bool,
}

/// Songs that are moved alike.
pub struct SongSet {
    pub songs: Vec<usize>,
    /// One for each microphone. The groups have no others.
    pub channels: Vec<usize>,
    pub groups: Vec<TrackGroup>,
    /// The channel that sets it apart from the first section.
    pub(crate) change: Option<(usize, SongDifference)>,
}

impl Study {
    /// Of the first group.
    pub fn basis(&self) -> Basis {
        self.sections[0].groups.first().map_or(Basis::Sum, |group| group.basis)
    }

    /// With one song, that is the order in which the user has listed the channels.
    pub fn rows_in_order(&self) -> impl Iterator<Item = (&usize, &Row)> {
        let mut channels: Vec<usize> = self.sections[0].channels.clone();
        if channels.len() < self.rows.len() {
            channels = self.rows.keys().copied().collect();
        }
        channels.into_iter().filter_map(|channel| self.rows.get_key_value(&channel))
    }

    /// `plan` is of `section`'s channels.
    fn add(&mut self, mut section: SongSet, plan: &Plan, lanes: &Lanes) {
        for &song in &section.songs {
            let channel_of = |track: usize| lanes.channel_in(song, section.channels[track]);
            for (track, row) in plan.rows.iter().enumerate() {
                let Some(channel) = channel_of(track) else { continue };
                let mut row = row.clone();
                let renumber = |track: &mut usize| *track = channel_of(*track).unwrap_or(section.channels[*track]);
                if let Role::Copy(original) = &mut row.role {
                    renumber(original);
                }
                for note in &mut row.notes {
                    if let Note::ThinsPartner { track, .. } = note {
                        renumber(track);
                    }
                }
                self.rows.insert(channel, row);
            }
        }
        let renumbered = |group: &TrackGroup| TrackGroup {
            basis: group.basis,
            tracks: group.tracks.iter().map(|&track| section.channels[track]).collect(),
            target: section.channels[group.target],
        };
        section.groups = plan.groups.iter().map(renumbered).collect();
        self.lacks_overheads &= plan.lacks_overheads();
        self.sections.push(section);
    }

    /// A copy goes with its original.
    fn set_by_hand(&mut self, job: &Job, lanes: &Lanes) {
        for (&channel, row) in &mut self.rows {
            let original = if let Role::Copy(original) = row.role { original } else { channel };
            let is_meant = |named: usize| lanes.are_one_mic(named, channel) || lanes.are_one_mic(named, original);
            for (_, value) in job.by_hand.iter().filter(|(named, _)| is_meant(*named)) {
                let mut shift = row.shift.clone();
                let mut uncertainty = row.uncertainty;
                match *value {
                    ByHand::Delay(delay) => {
                        shift.offset.delay = delay;
                        uncertainty = None;
                    }
                    ByHand::Polarity(polarity) => shift.offset.polarity = polarity,
                }
                // The phase curve was made for the shift that was measured.
                row.set(shift.offset, uncertainty);
                row.skip = row.skip.and(Some(SkipReason::Skipped));
                row.notes = vec![Note::SetByHand];
            }
        }
    }

    /// The setup of the first section.
    pub fn setup(&self, take: &Take, layout: Layout) -> SavedSetup {
        let channels = &self.sections[0].channels;
        let row = |channel: &usize| match &self.rows[channel] {
            // In another take the original may be missing.
            copy @ Row { role: Role::Copy(original), .. } => Row { role: self.rows[original].role, ..copy.clone() },
            row => row.clone(),
        };
        SavedSetup::of(channels.iter().map(|channel| (take.track_name(*channel), row(channel))), layout, take.rate)
    }
}

pub fn study(take: &mut Take, job: &Job, progress: Progress) -> Result<Study, Error> {
    let lanes = Lanes::of(take, &job.channels);
    let mut study = match &job.setup {
        Some(setup) => apply(setup, take, job, &lanes)?,
        None => measure(take, job, &lanes, progress)?,
    };
    study.set_by_hand(job, &lanes);
    for &channel in job.groups.iter().flatten() {
        if study.rows.get(&channel).is_some_and(|row| row.skip == Some(SkipReason::Unrelated)) {
            let name = take.channel_name(channel);
            take.remark(format!("{name}: no sound was found that it shares with its --group, so it is not aligned"));
        }
    }
    Ok(study)
}

fn apply(setup: &SavedSetup, take: &mut Take, job: &Job, lanes: &Lanes) -> Result<Study, Error> {
    let mut study = Study::default();
    let mut missing: Vec<&TrackName> = setup.tracks.iter().map(|track| &track.name).collect();
    for channels in &lanes.songs {
        let (rows, absent) = setup.rows_for(&channels.iter().map(|&own| take.track_name(own)).collect::<Vec<_>>());
        missing.retain(|name| absent.contains(name));
        study.rows.extend(channels.iter().copied().zip(rows));
    }
    if missing.len() == setup.tracks.len() {
        let cause = "no track here has a name that is in the setup; rename the files, or edit the names in the setup";
        return Err(Error::at(take.tracks[0].path(), cause));
    }
    missing.dedup_by_key(|name| &name.name);
    for name in missing {
        let is_repeated = setup.tracks.iter().filter(|track| track.name == *name).count() > 1;
        let fault = if is_repeated { " more than once, and the first counts" } else { ", but not among these files" };
        take.remark(format!("{}: it is in the setup{fault}", printable(&name.name)));
    }
    for (&channel, row) in &mut study.rows {
        if job.skipped.iter().any(|&skipped| lanes.are_one_mic(skipped, channel)) {
            row.leave(SkipReason::Skipped);
        } else if row.skip == Some(SkipReason::NotInSetup) {
            take.remark(format!("{}: it is not in the setup, and is left as recorded", take.channel_name(channel)));
        } else if was_never_measured(row) {
            let name = take.channel_name(channel);
            take.remark(format!("{name}: the setup has no measured delay for it, so it is left as recorded"));
        }
    }
    let songs: Vec<usize> = (0..lanes.songs.len()).collect();
    let channels = lanes.mics_of(&songs);
    let groups = vec![TrackGroup { basis: Basis::SavedSetup, tracks: channels.clone(), target: channels[0] }];
    study.sections.push(SongSet { songs, channels, groups, change: None });
    Ok(study)
}

/// As when a tom was not played in the song that the setup was saved from.
fn was_never_measured(row: &Row) -> bool {
    let may_need_a_delay = matches!(row.role, Role::Close(_) | Role::Spot | Role::Silent);
    may_need_a_delay && row.skip == Some(SkipReason::AsSaved) && row.uncertainty.is_none()
}

fn measure(take: &mut Take, job: &Job, lanes: &Lanes, progress: Progress) -> Result<Study, Error> {
    let mut plan_of = |songs: &[usize], reads_pairs: ReadsPairs| {
        let mics = lanes.mics_of(songs);
        let request = Request { reads_pairs, ..job.request(take, &mics, lanes) };
        let channels_in = |&song: &usize| mics.iter().map(|&mic| lanes.channel_in(song, mic)).collect();
        let songs = songs.iter().map(channels_in).collect();
        let mut hearing = Hearing { take, songs, passage_s: job.passage_s.clone(), progress, position: 0 };
        alignment::align(&mut hearing, &request).map(|plan| (plan, hearing.position))
    };
    let (mut first, frames) = plan_of(&[0], job.reads_pairs)?;
    let mut pairs = std::mem::take(&mut first.pairs);
    for pair in &mut pairs {
        pair.channels = pair.channels.map(|track| lanes.songs[0][track]);
        pair.delay_times(job.passage_s.start);
    }
    let origins = std::mem::take(&mut first.origins);
    let reference = lanes.songs[0][first.reference];
    let layout = std::mem::take(&mut first.layout).renumbered(|track| lanes.songs[0][track]);
    let mut study = Study { reference, pairs, origins, layout, frames, lacks_overheads: true, ..Study::default() };

    let mut alone = vec![first];
    for song in 1..lanes.songs.len() {
        alone.push(plan_of(&[song], ReadsPairs::IfNeeded)?.0);
    }
    for section in sections(&alone, lanes) {
        if let [only] = section.songs[..] {
            study.add(section, &alone[only], lanes);
            continue;
        }
        let songs = section.songs.clone();
        study.add(section, &plan_of(&songs, ReadsPairs::IfNeeded)?.0, lanes);
        // A drift belongs to one song, and so do its times.
        for song in songs {
            for (channel, own) in lanes.songs[song].iter().zip(&alone[song].rows) {
                study.rows.entry(*channel).and_modify(|row| row.unsteadiness.clone_from(&own.unsteadiness));
            }
        }
    }
    Ok(study)
}

/// Each song joins the first section in which no song disagrees with it. `alone` has the plan of each by itself.
fn sections(alone: &[Plan], lanes: &Lanes) -> Vec<SongSet> {
    let change_from = |usual_songs: &[usize], song: usize| {
        let rows = lanes.songs[song].iter().zip(&alone[song].rows);
        let change_of = |(&channel, row): (&usize, &Row)| {
            let usual_row = |&usual: &usize| {
                Some(&alone[usual].rows[lanes.songs[usual].iter().position(|&own| lanes.are_one_mic(own, channel))?])
            };
            Some((channel, usual_songs.iter().filter_map(usual_row).find_map(|usual| change(usual, row))?))
        };
        rows.into_iter().find_map(change_of)
    };
    let mut all: Vec<Vec<usize>> = Vec::new();
    for song in 0..alone.len() {
        match all.iter_mut().find(|songs| change_from(songs, song).is_none()) {
            Some(songs) => songs.push(song),
            None => all.push(vec![song]),
        }
    }
    all.sort_by_key(|songs| std::cmp::Reverse(songs.len()));
    let section = |songs: &Vec<usize>| SongSet {
        songs: songs.clone(),
        channels: lanes.mics_of(songs),
        groups: Vec::new(),
        change: songs.iter().find_map(|&song| change_from(&all[0], song)).filter(|_| *songs != all[0]),
    };
    all.iter().map(section).collect()
}
