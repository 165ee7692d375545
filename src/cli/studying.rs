//! What `analyze` and `align` share: from the flags to a report, and its plot.

use super::arguments::{Aim, Input};
use super::{Failure, terminal};
use equidist_core::display::Wording;
use equidist_core::guide::Goal;
use equidist_core::units::SpeedOfSound;
use equidist_takes::report::{self, Report};
use equidist_takes::{Drafts, Error, Job, Match, Opening, Take};
use std::io::Write;
use std::path::{Path, PathBuf};

pub fn open(input: &Input) -> Result<Take, Failure> {
    if input.passage_s().is_empty() {
        return Err(Failure::Usage("--to must be later than --from"));
    }
    let opening = Opening { is_side_by_side: input.ignore_time_stamps, parts_named_folders: false, out_folder: None };
    let take = Take::open(&input.files, opening)?;
    take.check_measurable()?;
    Ok(take)
}

/// For the `listed` channels, or for all if there are none.
pub fn job(take: &Take, input: &Input, aim: &Aim, listed: &[String]) -> Result<Job, Failure> {
    let lists = |lists: &[String]| lists.iter().map(|list| take.find_all(list)).collect::<Result<Vec<_>, _>>();
    let reference = input.reference.as_ref().map(|wanted| take.find(wanted).map(|found| found.start)).transpose()?;
    let mut channels =
        if listed.is_empty() { (0..take.channel_count()).collect() } else { take.find_all(&listed.join(","))? };
    channels.extend(reference.filter(|reference| !channels.contains(reference)));
    let links = lists(&aim.link)?;
    if channels.len() < 2 {
        return Err(Failure::Usage("--channels needs two different channels, as in 1,2"));
    } else if links.iter().any(|link| link.len() < 2) {
        return Err(Failure::Usage("--link needs two or more, joined by commas, as in OH.L,OH.R"));
    } else if aim.phase && aim.matches == Match::Attack {
        return Err(Failure::Usage("--phase makes the fullest sum, so it cannot go with --match attack"));
    }
    Ok(Job {
        channels,
        reference,
        overheads: lists(&aim.overheads)?.concat(),
        links,
        skipped: lists(&aim.skip)?.concat(),
        splits_pairs: aim.split,
        moves_rooms: aim.rooms,
        corrects_phase: aim.phase,
        matches: aim.matches,
        source: None,
        passage_s: input.passage_s(),
        settings: input.settings(),
        wants_pairs: [false; 2],
    })
}

pub fn report(mut take: Take, job: &Job, input: &Input, may_go_on: fn() -> Result<(), Error>) -> Result<Report, Error> {
    let frames = take.frames().min((job.passage_s.end * take.rate.hz()) as u64);
    let bar = terminal::progress_bar("Listening", frames, job.channels.len());
    let study = equidist_takes::study(&mut take, job, &|more| {
        // The take is heard two to five times, and the bar fills once for each.
        bar.set_position((bar.position() + more) % frames.max(1));
        may_go_on()
    });
    drop(bar);
    take.warnings().iter().for_each(terminal::warn);
    let goal = Goal { speed: SpeedOfSound::at_celsius(input.temperature), ..Goal::default() };
    let wording = Wording { goal, unit: input.units, ..Wording::default() };
    let report = Report { study: study?, take, advice: None, wording, from_s: job.passage_s.start };
    if job.corrects_phase && report.study.basis == equidist_takes::Basis::Kit {
        terminal::warn("--phase is for the tracks of one source, and is not applied to a kit");
    }
    Ok(report)
}

/// A plot that has been asked for, and that can be written.
pub struct Plot {
    path: PathBuf,
    drafts: Drafts,
    overwrites: bool,
}

impl Plot {
    pub fn begin(take: &Take, path: Option<&Path>, overwrites: bool) -> Result<Option<Self>, Failure> {
        let Some(path) = path else { return Ok(None) };
        take.check_output(path, overwrites)?;
        // A forgotten name would otherwise make a plot of the first recording.
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg")) {
            return Err(Failure::Usage("--plot needs a name that ends in .svg"));
        }
        Ok(Some(Self { path: path.into(), drafts: Drafts::begin(path.parent().unwrap_or(path))?, overwrites }))
    }

    pub fn draw(self, report: &Report) -> Result<(), Error> {
        let svg = report::plot(report).map_err(|error| Error::at(&self.path, error))?;
        let written =
            self.drafts.create(0).and_then(|mut draft| draft.write_all(svg.as_bytes()).and(Drafts::sync(&draft)));
        written.map_err(|error| Error::at(&self.path, error))?;
        self.drafts.put_in_place(&[self.path], self.overwrites)
    }
}
