//! Aligns what a group has heard. It takes seconds for a whole song, and so works on the pages as they were.

use super::capture::ListeningProgress;
use super::placement::{Flip, Placement};
use super::question::Question;
use super::record::{Section, Summary};
use super::spool::PAGE;
use super::timeline::Page;
use super::verdict::{Finding, Steadiness, Verdict};
use equidist_core::alignment::{self, Note, Plan, Recording, Role};
use equidist_core::units::{Delay, SampleRate};
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Sound travels 10 m in this time. Only a room microphone or a spot's main pair stands farther off.
const FARTHEST_MIC: Delay = Delay { ms: 30.0 };

pub struct JudgeJob {
    pub question: Question,
    pub progress: ListeningProgress,
    /// For each of the question's parts.
    pub names: Vec<String>,
    pub pages: Vec<BTreeMap<i64, Page>>,
    pub is_cancelled: Arc<AtomicBool>,
}

impl Recording for JudgeJob {
    /// `Interrupted` if the job is cancelled.
    type Error = io::Error;

    fn rate(&self) -> SampleRate {
        let rate = self.question.rate;
        SampleRate::new(rate.base_hz()).unwrap_or(rate)
    }

    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> io::Result<()> {
        let numbers: BTreeSet<i64> = self.pages.iter().flat_map(|pages| pages.keys().copied()).collect();
        let tracks = self.question.tracks();
        let mut block = vec![vec![0.0; PAGE]; tracks.len()];
        for number in numbers {
            if self.is_cancelled.load(Relaxed) {
                return Err(io::ErrorKind::Interrupted.into());
            }
            for (samples, &(part, channel)) in block.iter_mut().zip(&tracks) {
                self.pages[part].get(&number).unwrap_or(&Page::default()).read(channel, samples)?;
            }
            hear(&block);
        }
        Ok(())
    }
}

impl JudgeJob {
    pub fn run(mut self) -> io::Result<Verdict> {
        let request = self.question.request();
        let plan = alignment::align(&mut self, &request)?;
        let firsts = self.question.tracks().into_iter().enumerate().filter(|(_, (_, channel))| *channel == 0);
        let findings = firsts.map(|(track, (part, _))| (self.question.parts[part].id, self.finding(track, &plan)));
        Ok(Verdict {
            findings: findings.collect(),
            lacks_overheads: plan.lacks_overheads(),
            progress: self.progress,
            question: self.question,
        })
    }

    /// `track` is a member's first channel.
    fn finding(&self, track: usize, plan: &Plan) -> Finding {
        let tracks = self.question.tracks();
        let part = tracks[track].0;
        let row = &plan.rows[track];
        let has_others = !self.question.is_against_a_sidechain;
        let is_stereo = has_others && self.question.parts[part].channels > 1;
        let last = track + usize::from(is_stereo);
        let group = plan.groups.iter().find(|group| group.tracks.contains(&track) && has_others);
        let is_near = !matches!(row.role, Role::Room | Role::Spot);
        let delay = row.shift.offset.delay;
        Finding {
            summary: Summary {
                role: row.role,
                skip: row.skip,
                section: group
                    .map(|group| Section { basis: group.basis, reference: self.names[tracks[group.target].0].clone() }),
                is_reference: group.is_some_and(|group| tracks[group.target].0 == part),
                is_stereo,
            },
            shift: Placement { delay, flip: Flip::of([track, last].map(|own| plan.rows[own].shift.offset.polarity)) },
            phase: row.shift.phase.clone(),
            uncertainty: row.uncertainty.unwrap_or_default(),
            hits: row.hits,
            steadiness: Steadiness::Unconfirmed,
            is_implausible: row.notes.contains(&Note::Implausible) || is_near && delay.ms.abs() > FARTHEST_MIC.ms,
            next_best: row.next_best().into_iter().map(|(offset, _)| offset).collect(),
            evidence: row.evidence.clone().map(Arc::new),
        }
    }
}
