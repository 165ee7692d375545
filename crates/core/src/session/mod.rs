//! All that remembers or decides, for one pair of microphones. It is plain and synchronous: the plugin's
//! worker and the command both feed it the analysis's events, apply commands and take snapshots.

mod close_mics;
mod command;
mod corrections;
mod excerpts;
mod format_1;
mod formats;
mod lateness;
mod names;
mod notices;
mod offline;
mod recall;
mod repeats;
mod routing;
mod saved;
mod snapshot;

pub use command::Command;
pub use corrections::Corrections;
pub use excerpts::HitAudio;
pub use formats::Unreadable;
pub use names::{LONGEST_NAME_CHARS, Names};
pub use offline::Offline;
pub use recall::Recall;
pub use routing::Routing;
pub use saved::Saved;
pub use snapshot::{Conditions, HISTORY_HITS, Latest, PastHit, Snapshot};

use crate::analysis::{Heard, Kind, MAX_SOURCES, Reading, Reason, TICK, Tick};
use crate::distances::Ranging;
use crate::guide::{Goal, Guide, KitReadings};
use crate::kit::{Drum, KICK, Kit, MOST_DRUMS, SNARE, Stroke, Wiring};
use crate::units::SampleRate;
use excerpts::Excerpts;
use lateness::Lateness;
use notices::Notices;
use std::collections::VecDeque;

/// A stroke and a reading within this of each other are one hit.
const SAME_HIT_S: f64 = 0.03;
/// How long a drum counts as just heard.
const LIT_S: f64 = 0.22;

pub struct Session {
    /// None at a rate that cannot be analysed.
    rate: Option<SampleRate>,
    conditions: Conditions,
    tick_s: f64,
    now_s: f64,
    kit: Kit,
    wiring: Wiring,
    /// What is wrong with the wiring. While it stands, no figure is believed.
    fault: Option<Reason>,
    lateness: Lateness,
    guide: Guide,
    /// None without close microphones.
    ranging: Option<Ranging>,
    recall: Option<Recall>,
    names: Names,
    latest: Option<Latest>,
    companions: [Option<Reading>; MAX_SOURCES - 1],
    history: VecDeque<PastHit>,
    notices: Notices,
    corrections: Corrections,
    excerpts: Excerpts,
    /// The placement that the drums' excerpts are from.
    excerpted: u64,
    struck_s: [Option<f64>; MOST_DRUMS],
}

impl Default for Session {
    fn default() -> Self {
        Self::new(Wiring::live())
    }
}

impl Session {
    /// For a finished take, which needs no guide, and whose wiring is judged as a whole.
    pub fn of_a_take() -> Self {
        let mut session = Self::new(Wiring::of_a_take());
        session.apply(Command::Aim(Goal { is_guided: false, ..Goal::default() }));
        session
    }

    fn new(wiring: Wiring) -> Self {
        Self {
            rate: Some(SampleRate::HZ_48000),
            conditions: Conditions::default(),
            tick_s: 0.0,
            now_s: 0.0,
            kit: Kit::default(),
            wiring,
            fault: None,
            lateness: Lateness::default(),
            guide: Guide::new(Goal::default(), KitReadings::default()),
            ranging: None,
            recall: None,
            names: Names::default(),
            latest: None,
            companions: Default::default(),
            history: VecDeque::with_capacity(HISTORY_HITS),
            notices: Notices::default(),
            corrections: Corrections::default(),
            excerpts: Excerpts::default(),
            excerpted: 0,
            struck_s: Default::default(),
        }
    }

    /// A new analysis begins, whose clock starts from nothing. The figures are kept.
    pub fn start(&mut self, rate: Option<SampleRate>) {
        self.rate = rate;
        self.now_s = 0.0;
        self.notices = Notices::default();
        if let Some(rate) = rate {
            self.tick_s = TICK as f64 / rate.base_hz();
            self.kit.set_rate(rate);
            self.lateness = Lateness::default();
            self.excerpts = Excerpts::default();
        }
        self.corrections.end_the_playing();
    }

    pub fn set_conditions(&mut self, conditions: Conditions) {
        let before = std::mem::replace(&mut self.conditions, conditions);
        let is_stereo = |conditions: Conditions| conditions.routing == Routing::LeftAndRight;
        // Another setup has its microphones in other places.
        if before.goal.setup != conditions.goal.setup || is_stereo(before) != is_stereo(conditions) {
            self.kit.start_placement(self.now_s);
            self.mark_latest_old();
            self.start_guide_again();
        }
        if before.is_held && !conditions.is_held {
            self.kit.note_absence();
        }
        if before.goal != conditions.goal {
            self.guide.aim(self.guided_goal());
            self.follow_the_kit();
        }
    }

    /// No audio has come for a while, and a stand may have been moved meanwhile.
    pub fn note_absence(&mut self) {
        self.kit.note_absence();
        self.corrections.end_the_playing();
    }

    pub fn hear(&mut self, heard: &Heard) {
        match *heard {
            Heard::Warning(warning) => self.notices.warn(warning, self.now_s),
            _ if self.conditions.is_held => {}
            Heard::Reading(reading) => self.hear_reading(reading),
            Heard::Withheld(withheld) => {
                self.corrections.hear(heard);
                self.wiring.note(&withheld, self.corrections.is_playing(self.now_s));
                self.lateness.note_withheld(withheld.kind);
                self.notices.withhold(&withheld, self.now_s);
                self.mark_latest_old();
                self.judge_the_wiring();
            }
        }
    }

    /// Gives a reading for a hit whose own attack was hidden or misread, if its drum is known well.
    pub fn feed(&mut self, tick: &Tick) -> Option<Reading> {
        self.now_s = (tick.number + 1) as f64 * self.tick_s;
        if self.conditions.is_held {
            return None;
        }
        if let Some(rate) = self.rate {
            self.lateness.feed(tick, rate);
        }
        self.excerpts.feed(tick);
        let stroke = self.kit.feed(tick, || self.guide.request())?;
        let repeated = self.hear_stroke(stroke);
        if std::mem::replace(&mut self.excerpted, self.kit.placement()) != self.excerpted {
            self.excerpts.forget(|drum| drum.is_some());
        }
        if let Some(drum) = stroke.drum {
            self.struck_s[drum] = Some(self.now_s);
            if stroke.deviation_ms.is_some() || stroke.attack.is_some() {
                self.excerpts.note_hit(stroke.drum, self.sample_at(stroke.time_s));
            }
        }
        repeated
    }

    fn sample_at(&self, time_s: f64) -> usize {
        (time_s / self.tick_s * TICK as f64) as usize
    }

    fn hear_reading(&mut self, reading: Reading) {
        if let Some(place) = reading.rank.checked_sub(1).and_then(|place| self.companions.get_mut(place)) {
            *place = Some(reading);
            return;
        }
        self.corrections.hear(&Heard::Reading(reading));
        if self.latest.is_none_or(|latest| !latest.reading.offset.is_same_place(reading.offset))
            || reading.kind == Kind::Strike
        {
            self.excerpts.forget(|drum| drum.is_none());
        }
        match reading.kind {
            Kind::Strike => self.excerpts.note_hit(None, self.sample_at(reading.time_s)),
            Kind::Sustained | Kind::Classic => self.excerpts.note_sound(),
        }
        self.latest = Some(Latest { reading, drum: None, is_old: false });
        self.companions = Default::default();
        if self.notices.read(&reading, self.now_s) {
            return;
        }
        self.kit.note(reading);
        self.lateness.note_reading();
        if self.history.len() == HISTORY_HITS {
            self.history.pop_front();
        }
        self.history.push_back(PastHit { drum: None, delay: reading.offset.delay, time_s: reading.time_s });
        self.wiring.note_reading(reading.kind);
        self.judge_the_wiring();
    }

    fn hear_stroke(&mut self, stroke: Stroke) -> Option<Reading> {
        if stroke.figure.is_some() {
            self.notices.note_drum(stroke.time_s);
        }
        if stroke.figure.is_some() && stroke.deviation_ms.is_some() {
            self.wiring.note_drum();
            self.judge_the_wiring();
        }
        self.follow_the_kit();
        self.corrections.hear_stroke(&stroke, self.kit.drums());
        let repeated = repeats::reading_for(&stroke, self.latest.map(|latest| latest.reading))
            .filter(|_| self.wiring.is_trusted());
        let is_this_hit = |past: &&mut PastHit| {
            (past.time_s - stroke.time_s).abs() < SAME_HIT_S && stroke.attack.is_some_and(|own| own.delay == past.delay)
        };
        if let Some(past) = self.history.iter_mut().rev().find(is_this_hit) {
            past.drum = stroke.drum;
            past.delay = repeated.map_or(past.delay, |reading| reading.offset.delay);
        }
        if let Some(reading) = repeated {
            self.latest = Some(Latest { reading, drum: stroke.drum, is_old: false });
            self.corrections.mend(reading);
        } else if let Some(latest) = self.latest.as_mut().filter(|latest| Some(latest.reading.offset) == stroke.attack)
        {
            latest.drum = stroke.drum;
        }
        repeated
    }

    fn judge_the_wiring(&mut self) {
        let before = std::mem::replace(&mut self.fault, self.wiring.fault());
        if before.is_some() != self.fault.is_some() {
            // What was heard through a fault must not be pooled with what comes after it.
            if before.is_some_and(Reason::spoils_figures) {
                self.kit.start_placement(self.now_s);
            }
            self.start_guide_again();
        }
    }

    fn evidence(&self) -> KitReadings {
        if self.fault.is_some() {
            return KitReadings::default();
        }
        let layout = self.fresh_layout();
        let are_names_certain =
            layout.is_some_and(|layout| [SNARE, KICK].iter().all(|&drum| layout.drum(drum).is_some()));
        KitReadings {
            drums: self.guided_drums(),
            snare_distances: layout.and_then(|layout| layout.overhead_distances()[SNARE]),
            placement: self.kit.placement(),
            strokes: self.kit.strokes(),
            in_a_row: self.kit.strokes_in_a_row(),
            sounds: self.kit.sounds_heard(),
            may_be_renamed: !are_names_certain && !self.kit.are_the_names_settled(),
            time_s: self.now_s,
        }
    }

    fn follow_the_kit(&mut self) {
        self.follow_the_recall();
        self.guide.hear(self.evidence());
        // The guide may just have finished with one overhead.
        self.follow_the_recall();
        if self.fault.is_none() {
            self.corrections.follow(self.kit.drums());
        }
    }

    fn start_guide_again(&mut self) {
        self.guide = Guide::new(self.guided_goal(), self.evidence());
        self.follow_the_kit();
    }

    fn mark_latest_old(&mut self) {
        if let Some(latest) = &mut self.latest {
            latest.is_old = true;
        }
    }

    /// The last word on a take.
    pub fn finish(mut self) -> Snapshot {
        self.kit.review();
        self.snapshot()
    }

    pub fn corrections(&self) -> Corrections {
        self.corrections
    }

    pub fn snapshot(&self) -> Snapshot {
        // A figure that has gone old must not hide the hits that are being read.
        let beat_drum = self.corrections.beat_drum().filter(|&drum| self.kit.drums()[drum].fresh_figure().is_some());
        // While the drums are being gathered, a hit that cannot be read by itself is nothing to act on.
        let is_gathering =
            self.conditions.goal.is_guided && self.kit.drums()[..=KICK].iter().any(|drum| drum.fresh_hits > 0);
        let is_drumming = self.corrections.is_dense(self.now_s) || is_gathering && self.notices.withholds_a_hit();
        let mut drums = *self.kit.drums();
        drums[..=KICK].copy_from_slice(&self.guided_drums());
        Snapshot {
            rate: self.rate,
            conditions: self.conditions,
            names: self.names.clone(),
            drums: drums.map(|drum| Drum { is_old: drum.is_old || self.fault.is_some(), ..drum }),
            distances: self.fresh_layout().map(|layout| layout.overhead_distances()).unwrap_or_default(),
            is_worth_saving: self.is_worth_saving(),
            recall: self.recall.clone(),
            guidance: self.guide.guidance(),
            latest: self.latest,
            companions: self.companions,
            beat_drum,
            // In a beat, the cymbals would crowd the drums out.
            history: self.history.iter().filter(|hit| hit.drum.is_some() || beat_drum.is_none()).copied().collect(),
            corrections: self.corrections,
            fault: self.fault,
            lateness: self.lateness.found(),
            withheld: self.notices.withheld().filter(|_| !is_drumming),
            warning: self.notices.warning(self.now_s),
            tapped: self.notices.tapped(self.now_s),
            material: self.notices.material,
            has_stopped: false,
            excerpts: (self.excerpts.kept.iter())
                .filter(|(drum, _)| drum.is_none() || self.excerpted == self.kit.placement())
                .cloned()
                .collect(),
            just_heard: self
                .struck_s
                .map(|then_s| then_s.is_some_and(|then_s| (0.0..LIT_S).contains(&(self.now_s - then_s)))),
        }
    }
}
