//! What the aligner found of each member, and how far that can be relied on.

use super::capture::ListeningProgress;
use super::placement::Placement;
use super::question::Question;
use super::record::Summary;
use equidist_core::alignment::{AllPass, Evidence, SkipReason};
use equidist_core::units::{Delay, Offset};
use std::collections::BTreeMap;
use std::sync::Arc;

/// With fewer, one odd hit can set a shift.
const SURE_HITS: usize = 4;
/// An answer is confirmed by one that rested on no more than this share of the audio,
const LARGEST_SHARE: f64 = 0.8;
/// and lay within this of it, or within twice their errors.
const SAME_ANSWER: Delay = Delay { ms: 0.25 };

/// How a measured shift compares with the one from less audio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steadiness {
    Unconfirmed,
    Settled,
    Changing,
}

pub struct Finding {
    pub summary: Summary,
    /// Against the reference as it was recorded, so its delay may be below zero.
    pub shift: Placement,
    pub phase: Option<AllPass>,
    pub uncertainty: Delay,
    pub hits: Option<usize>,
    pub steadiness: Steadiness,
    /// No microphone could need this shift.
    pub is_implausible: bool,
    pub next_best: Vec<Offset>,
    pub evidence: Option<Arc<Evidence>>,
}

impl Finding {
    /// Whether its shift was measured, also if that is no shift.
    pub fn is_measured(&self) -> bool {
        matches!(self.summary.skip, None | Some(SkipReason::InStep | SkipReason::WouldThin))
    }

    pub fn lacking_hits(&self) -> usize {
        let hits = self.hits.or((self.summary.skip == Some(SkipReason::DrumNotPlayed)).then_some(0));
        hits.map_or(0, |hits| SURE_HITS.saturating_sub(hits))
    }

    pub fn is_sure(&self) -> bool {
        self.is_measured() && self.lacking_hits() == 0 && self.steadiness != Steadiness::Changing
    }
}

pub struct Verdict {
    pub question: Question,
    pub progress: ListeningProgress,
    /// It is a kit in which nothing can be aligned until the overheads are named.
    pub lacks_overheads: bool,
    pub findings: BTreeMap<u64, Finding>,
}

impl Verdict {
    /// Whether something was measured, and more audio is unlikely to change any row.
    pub fn has_settled(&self) -> bool {
        let is_waiting =
            |own: &Finding| own.lacking_hits() > 0 || own.is_measured() && own.steadiness != Steadiness::Settled;
        self.findings.values().any(Finding::is_measured) && !self.findings.values().any(is_waiting)
    }
}

struct Answer {
    heard_s: f64,
    summary: Summary,
    shift: Offset,
    uncertainty: Delay,
}

/// The shifts that each member has been given so far, the latest last.
#[derive(Default)]
pub struct EarlierAnswers(BTreeMap<u64, Vec<Answer>>);

impl EarlierAnswers {
    /// Sets the steadiness of each finding, and keeps it for the next.
    pub fn compare(&mut self, verdict: &mut Verdict) {
        let heard_s = verdict.progress.heard_s;
        for (id, finding) in &mut verdict.findings {
            if !finding.is_measured() || finding.lacking_hits() > 0 {
                continue;
            }
            let answers = self.0.entry(*id).or_default();
            let Finding { summary, uncertainty, .. } = &*finding;
            answers.retain(|own| {
                own.heard_s < heard_s && own.summary.role == summary.role && own.summary.section == summary.section
            });
            let answer =
                Answer { heard_s, summary: summary.clone(), shift: finding.shift.offset(), uncertainty: *uncertainty };
            if let Some(earlier) = answers.iter().rfind(|own| own.heard_s <= LARGEST_SHARE * heard_s) {
                let reach_ms = SAME_ANSWER.ms.max(2.0 * earlier.uncertainty.ms.hypot(answer.uncertainty.ms));
                let agrees = earlier.shift.is_within(answer.shift, reach_ms);
                finding.steadiness = if agrees { Steadiness::Settled } else { Steadiness::Changing };
            }
            answers.push(answer);
        }
    }
}
