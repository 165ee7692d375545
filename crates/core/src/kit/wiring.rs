//! Judges the wiring over many hits. One odd hit is just an unread hit.

use crate::analysis::{Kind, Reason, Withheld};
use std::collections::{BTreeMap, VecDeque};

/// What a sound said of the wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum WiringVote {
    Attack,
    Drum,
    Sustained,
    Fault(Reason),
}

#[derive(Clone, Debug)]
pub struct Wiring {
    votes: VecDeque<WiringVote>,
    counts: BTreeMap<WiringVote, usize>,
    /// How many sounds it remembers,
    memory: usize,
    /// and how few can show a fault. A cause that has lasted counts as this many.
    fewest: usize,
}

impl Wiring {
    /// Someone is at the desk, who must not be alarmed by the first few hits, and may mend a fault.
    pub fn live() -> Self {
        Self { votes: VecDeque::new(), counts: BTreeMap::new(), memory: 20, fewest: 6 }
    }

    /// It is asked once, when all has been heard.
    pub fn of_a_take() -> Self {
        Self { memory: usize::MAX, fewest: 2, ..Self::live() }
    }

    pub fn note_reading(&mut self, kind: Kind) {
        self.vote(if kind == Kind::Strike { WiringVote::Attack } else { WiringVote::Sustained });
    }

    /// A drum was recognised, so both channels hear it, within the range.
    pub fn note_drum(&mut self) {
        self.vote(WiringVote::Drum);
    }

    /// Two microphones hear a cymbal's wash as unrelated, so only hits count while drums are played.
    pub fn note(&mut self, withheld: &Withheld, is_playing: bool) {
        let is_wash = is_playing && withheld.kind != Kind::Strike && withheld.reason == Reason::ChannelsUnrelated;
        if withheld.reason.blames_the_wiring() && !is_wash {
            let weight = if withheld.kind == Kind::Strike { 1 } else { self.fewest };
            for _ in 0..weight {
                self.vote(WiringVote::Fault(withheld.reason));
            }
        }
    }

    pub fn forget(&mut self) {
        self.votes.clear();
        self.counts.clear();
    }

    fn vote(&mut self, vote: WiringVote) {
        if self.votes.len() == self.memory
            && let Some(oldest) = self.votes.pop_front()
        {
            self.counts.entry(oldest).and_modify(|count| *count -= 1);
        }
        self.votes.push_back(vote);
        *self.counts.entry(vote).or_default() += 1;
    }

    /// Whether none of the last few sounds suggests a fault through which a drum would be timed wrongly.
    pub fn is_trusted(&self) -> bool {
        let spoils = |vote: &WiringVote| matches!(vote, WiringVote::Fault(fault) if fault.spoils_figures());
        self.fault().is_none() && !self.votes.iter().rev().take(6).any(spoils)
    }

    pub fn fault(&self) -> Option<Reason> {
        let count = |wanted: WiringVote| self.counts.get(&wanted).copied().unwrap_or(0);
        let [attacks, drums, sustained] = [WiringVote::Attack, WiringVote::Drum, WiringVote::Sustained].map(count);
        let stands = |&fault: &Reason| {
            // A leak or a gate spoils only some attacks, and leaves the rest of the sound readable.
            let (against, weight) = match fault {
                Reason::NotPannedHard | Reason::AttackCutOff => (attacks, 0.4),
                Reason::IdenticalChannels => (attacks + sustained, 2.0),
                _ => (attacks + drums + sustained, 2.0),
            };
            count(WiringVote::Fault(fault)) as f64 - weight * against as f64 > self.fewest as f64 - 0.5
        };
        Reason::WIRING.into_iter().filter(stands).max_by_key(|&fault| count(WiringVote::Fault(fault)))
    }
}
