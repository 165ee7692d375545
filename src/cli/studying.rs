//! What `analyze` and `align` share: from the flags to a report.

use super::arguments::{AlignmentFlags, InputFlags};
use super::{CommandError, terminal};
use crate::typed;
use equidist_core::alignment::{REACH_S, ReadsPairs};
use equidist_core::display::Wording;
use equidist_core::guide::Goal;
use equidist_core::units::{Delay, SpeedOfSound};
use equidist_takes::report::Report;
use equidist_takes::{ByHand, Error, Job, Match, Opening, Take};
use std::path::Path;

pub fn open(input: &InputFlags, parts_named_folders: bool, out_folder: Option<&Path>) -> Result<Take, CommandError> {
    if input.passage_s().is_empty() {
        return Err(CommandError::Usage("--to must be later than --from"));
    }
    let opening = Opening { is_side_by_side: input.ignore_time_stamps, parts_named_folders, out_folder };
    Ok(Take::open(&input.files, opening)?)
}

fn by_hand(take: &Take, input: &InputFlags, aim: &AlignmentFlags) -> Result<Vec<(usize, ByHand)>, CommandError> {
    let mut settings: Vec<(&String, ByHand)> = Vec::new();
    for (track, text) in &aim.shift {
        let ms = typed::ms(text, Some(take.rate), SpeedOfSound::at_celsius(input.temperature));
        let Some(ms) = ms.filter(|ms| ms.abs() <= 1000.0 * REACH_S) else {
            return Err(CommandError::Usage(
                "--shift needs a delay of up to 100 ms either way, as in 2.5ms, -40cm or 120samples",
            ));
        };
        settings.push((track, ByHand::Delay(Delay { ms })));
    }
    settings.extend(aim.polarity.iter().map(|(track, polarity)| (track, ByHand::Polarity(*polarity))));
    let mut by_channel = Vec::new();
    for (tracks, value) in settings {
        by_channel.extend(take.find_all(tracks)?.into_iter().map(|channel| (channel, value)));
    }
    Ok(by_channel)
}

/// For the `listed` channels, or for all if there are none.
pub fn job(take: &Take, input: &InputFlags, aim: &AlignmentFlags, listed: &[String]) -> Result<Job, CommandError> {
    let lists = |lists: &[String]| lists.iter().map(|list| take.find_all(list)).collect::<Result<Vec<_>, _>>();
    let reference = input.reference.as_ref().map(|wanted| take.find(wanted).map(|found| found.start)).transpose()?;
    let mut channels = Vec::new();
    if !listed.is_empty() {
        channels = take.find_all(&listed.join(","))?;
        channels.extend(reference.filter(|reference| !channels.contains(reference)));
    }
    let links = lists(&aim.link)?;
    let groups = lists(&aim.group)?;
    if channels.len() == 1 {
        return Err(CommandError::Usage("--channels needs two different channels, as in 1,2"));
    } else if links.iter().any(|link| link.len() < 2) {
        return Err(CommandError::Usage("--link needs two or more, joined by commas, as in OH.L,OH.R"));
    } else if groups.iter().any(|group| group.len() < 2) {
        return Err(CommandError::Usage("--group needs two or more, joined by commas, as in DI,Amp"));
    } else if aim.phase && aim.matches == Match::Attack {
        return Err(CommandError::Usage("--phase makes the fullest sum, so it cannot go with --match attack"));
    }
    Ok(Job {
        channels,
        reference,
        overheads: lists(&aim.overheads)?.concat(),
        links,
        groups,
        only: lists(&aim.only)?.concat(),
        skipped: lists(&aim.skip)?.concat(),
        by_hand: by_hand(take, input, aim)?,
        setup: None,
        splits_pairs: aim.split,
        moves_rooms: aim.rooms,
        corrects_phase: aim.phase,
        measures_distances: aim.save.is_some(),
        matches: aim.matches,
        source: None,
        passage_s: input.passage_s(),
        settings: input.settings(),
        reads_pairs: ReadsPairs::IfNeeded,
    })
}

pub fn report(
    mut take: Take,
    job: &Job,
    input: &InputFlags,
    may_go_on: fn() -> Result<(), Error>,
) -> Result<Report, Error> {
    let frames = take.frames().min((job.passage_s.end * take.rate.hz()) as u64);
    let bar = terminal::progress_bar("Listening", frames, take.channel_count());
    let study = equidist_takes::study(&mut take, job, &|more| {
        // The take is heard several times, and the bar fills once for each.
        bar.set_position((bar.position() + more) % frames.max(1));
        may_go_on()
    });
    drop(bar);
    take.warnings().iter().for_each(terminal::warn);
    let goal = Goal { speed: SpeedOfSound::at_celsius(input.temperature), ..Goal::default() };
    let wording = Wording { goal, unit: input.units, ..Wording::default() };
    Ok(Report { study: study?, take, advice: None, comparison: None, wording, from_s: job.passage_s.start })
}
