//! Chooses how a take is aligned, and hears it as often as that needs.

use super::hearing::Hearing;
use super::{Error, Origin, Pair, Progress, Take, by_readings, measure::measure};
use crate::files::Extension;
use equidist_core::alignment::{self, Comparison, Hint, Request, Role, Row, Stay, Survey};
use equidist_core::analysis::{Method, Settings};
use equidist_core::kit::SNARE;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Match {
    Sum,
    Attack,
}

/// What the user asks for. Channels are the take's.
pub struct Job {
    pub channels: Vec<usize>,
    pub reference: Option<usize>,
    pub overheads: Vec<usize>,
    /// Each list of channels moves as one.
    pub links: Vec<Vec<usize>>,
    pub skipped: Vec<usize>,
    pub splits_pairs: bool,
    pub moves_rooms: bool,
    pub corrects_phase: bool,
    pub matches: Match,
    /// Counted from 0.
    pub source: Option<usize>,
    pub passage_s: Range<f64>,
    pub settings: Settings,
    /// Whether each pair is to be read, even if the alignment has no need of it: in a kit, and in any other take.
    pub wants_pairs: [bool; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    Kit,
    /// It is a kit, but its overheads cannot be told.
    UnclearKit,
    /// Two overheads alone, centred on the snare.
    Overheads,
    Sum,
    /// Of that source.
    Attack(usize),
}

pub struct Study {
    pub basis: Basis,
    /// The take's channel for each row.
    pub channels: Vec<usize>,
    pub rows: Vec<Row>,
    /// What the pairs are measured against.
    pub reference: usize,
    pub pairs: Vec<Pair>,
    pub origins: Vec<Origin>,
}

impl Job {
    fn request(&self, take: &Take) -> Request {
        let track_of = |channel: usize| self.channels.iter().position(|&own| own == channel);
        let tracks_of =
            |channels: &[usize]| channels.iter().filter_map(|&channel| track_of(channel)).collect::<Vec<_>>();
        // A file's name speaks for one or two channels, and the recorder's for each.
        let stem = |&channel: &usize| {
            Some(take.track_of(channel)).filter(|track| track.channels.len() < 3).map(|track| track.parts[0].stem())
        };
        let stems: Vec<String> = self.channels.iter().map(|channel| stem(channel).unwrap_or_default()).collect();
        let stems: Vec<&str> = stems.iter().map(String::as_str).collect();
        let labels: Vec<&str> = self.channels.iter().map(|&channel| take.label(channel).unwrap_or_default()).collect();
        let is_told: Vec<bool> = self.channels.iter().map(|channel| self.overheads.contains(channel)).collect();
        let hints = alignment::hints(&stems).into_iter().zip(alignment::hints(&labels)).zip(&is_told);
        let hints = hints.map(|((stem, label), &is_told)| if is_told { Some(Hint::Overhead) } else { stem.or(label) });
        let mut links: Vec<Vec<usize>> = self.links.iter().map(|link| tracks_of(link)).collect();
        for track in take.tracks.iter().filter(|_| !self.splits_pairs && self.channels.len() > 2) {
            if track.channels.len() == 2 || track.parts[0].description.extension.guid_tail == Extension::AMBISONIC_TAIL
            {
                links.push(tracks_of(&track.channels.clone().collect::<Vec<_>>()));
            }
        }
        if !self.splits_pairs && self.channels.len() > 2 {
            links.extend([&stems, &labels].into_iter().flat_map(|names| alignment::pairs(names)).map(Vec::from));
        }
        Request {
            hints: hints.collect(),
            is_told: is_told.clone(),
            groups: alignment::groups(self.channels.len(), &links),
            skipped: tracks_of(&self.skipped),
            reference: self.reference.and_then(track_of),
            // To name a reference is to ask for every track to be brought to it.
            moves_rooms: self.moves_rooms || self.reference.is_some(),
            splits_overheads: self.splits_pairs,
            corrects_phase: self.corrects_phase,
        }
    }

    /// The flags that choose how readings are made would otherwise do nothing.
    fn goes_by_readings(&self) -> bool {
        self.matches == Match::Attack
            || self.source.is_some()
            || self.settings.method != Method::Auto
            || self.settings.sources > 1
    }
}

pub fn study(take: &mut Take, job: &Job, progress: Progress) -> Result<Study, Error> {
    let (request, channels) = (job.request(take), job.channels.clone());
    let hearing = &mut Hearing { take, channels: channels.clone(), passage_s: job.passage_s.clone(), progress };
    let survey = Survey::of(hearing, channels.len())?;
    let reference = request.reference.unwrap_or(0);
    let others: Vec<usize> = (0..channels.len()).filter(|&track| track != reference).collect();
    let (pairs, origins) = Default::default();
    let mut study =
        Study { basis: Basis::Sum, channels, rows: Vec::new(), reference: job.channels[reference], pairs, origins };
    let kit = if job.goes_by_readings() || job.corrects_phase && others.len() == 1 {
        Ok(None)
    } else {
        survey.align_kit(&request)
    };
    let is_a_kit = !matches!(kit, Ok(None));
    let may_be_overheads = !is_a_kit && !job.corrects_phase && may_be_overheads(&survey, &request);
    let reads_pairs = job.wants_pairs[usize::from(!is_a_kit)] || job.goes_by_readings() || may_be_overheads;
    let mut comparisons: Vec<Comparison> = Vec::new();
    if !is_a_kit || reads_pairs {
        comparisons = survey.follow(hearing, reference, &others)?;
        survey.weigh(hearing, reference, &mut comparisons)?;
    }
    if reads_pairs {
        study.pairs = measure(hearing, reference, &comparisons, job.settings)?;
        study.origins = super::origins(&study.pairs);
    }
    let drums = study.pairs.first().filter(|_| may_be_overheads).map(|pair| pair.drums);
    let snare = drums
        .and_then(|drums| drums[SNARE].filter(|_| drums.iter().flatten().count() > 1 || request.hints[0].is_some()));
    (study.basis, study.rows) = match (kit, snare) {
        (Ok(Some(mut rows)), _) => {
            survey.explain_strays(hearing, &mut rows)?;
            (Basis::Kit, rows)
        }
        (Err(alignment::NoOverheads), _) => (Basis::UnclearKit, Vec::new()),
        _ if job.goes_by_readings() => {
            let (source, mut rows) = (job.source.unwrap_or(0), survey.unmoved_rows(reference, &comparisons, &request));
            by_readings::line_up(&mut rows, &study.channels, &study.pairs, study.origins.get(source), &request);
            survey.move_copies_along(&mut rows, &request);
            (Basis::Attack(source), rows)
        }
        (_, Some(snare)) => {
            let mut rows = survey.unmoved_rows(reference, &comparisons, &request);
            rows.iter_mut().for_each(|row| row.role = Role::Overhead);
            let row = &mut rows[others[0]];
            row.evidence = survey.evidence_on([reference, others[0]], snare.offset.delay).or(row.evidence.take());
            if row.stay == Some(Stay::NoReading) {
                row.set(snare.offset.reversed());
                row.hits = Some(snare.hits);
            }
            (Basis::Overheads, rows)
        }
        _ => (Basis::Sum, survey.align_sums(reference, &comparisons, &request)),
    };
    Ok(study)
}

fn may_be_overheads(survey: &Survey, request: &Request) -> bool {
    matches!(request.hints[..], [None | Some(Hint::Overhead), None | Some(Hint::Overhead)])
        && (request.hints[0].is_some() || survey.is_percussive(0) && survey.is_percussive(1))
}
