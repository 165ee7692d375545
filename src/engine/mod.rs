//! The audio thread's work, and the worker behind it. It knows nothing of hosts.

mod link;
mod phase;
mod settings;
mod worker;

pub use link::{Levels, Link};
pub use settings::EngineSettings;

use crate::group::Placement;
use equidist_core::analysis::{Analyzer, Event, Reading};
use equidist_core::math::peak;
use equidist_core::monitor::{LONGEST_BLOCK, Monitor, Route, Sum};
use equidist_core::session::{Conditions, Corrections, Routing, Session};
use equidist_core::units::SampleRate;
use link::{AudioEnd, Message};
use worker::Worker;

/// In a render, the session catches up at every so many ticks.
const RENDER_TICKS: u64 = 16;
/// A sidechain that has been digitally silent for this long is taken to be unplugged.
const UNPLUGGED_S: f64 = 3.0;

/// Who runs the session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// A worker, which the audio thread never waits for.
    Live,
    /// The audio thread itself, so that the result does not depend on timing. It then locks and allocates.
    Render,
    /// Whoever calls [`Link::catch_up`].
    ByHand,
}

/// All that decides the sound of a group's member.
#[derive(Clone, Copy, PartialEq)]
struct MemberRoute {
    placement: Option<Placement>,
    is_muted: bool,
}

/// The parts that are made for one sample rate.
struct Running {
    rate: SampleRate,
    analyzer: Analyzer,
    monitor: Monitor,
    /// False after a reset, when the next route needs no crossfade.
    is_routed: bool,
    /// What the session has been told.
    conditions: Option<Conditions>,
    silent_sidechain_samples: usize,
    /// What the monitor was last routed for, if the analysis has been left out for a group since it last ran.
    member_route: Option<MemberRoute>,
    /// How many frames have come, which is all the position that a sidechain needs.
    frames: i64,
    mono: [[f32; LONGEST_BLOCK]; 2],
}

pub struct Engine {
    running: Option<Box<Running>>,
    corrections: Corrections,
    end: AudioEnd,
    link: Link,
    pace: Pace,
    worker: Option<Worker>,
    position: Option<i64>,
}

impl Engine {
    /// It passes audio untouched until it is activated.
    pub fn new() -> (Self, Link) {
        let (link, end) = Link::new();
        (
            Self {
                running: None,
                corrections: Corrections::default(),
                end,
                link: link.clone(),
                pace: Pace::ByHand,
                worker: None,
                position: None,
            },
            link,
        )
    }

    /// Allocates. The readings are kept. At a rate that cannot be analysed, audio passes untouched.
    pub fn activate(&mut self, rate_hz: f64, pace: Pace) {
        let rate = SampleRate::new(rate_hz).ok();
        let link = &self.link;
        if self.running.as_ref().map(|running| running.rate) != rate || rate.is_none() || link.has_stopped() {
            link.start(rate);
            self.running = rate.map(|rate| {
                Box::new(Running {
                    rate,
                    analyzer: Analyzer::new(rate),
                    monitor: Monitor::new(rate),
                    is_routed: false,
                    conditions: None,
                    silent_sidechain_samples: usize::MAX,
                    member_route: None,
                    frames: 0,
                    mono: [[0.0; LONGEST_BLOCK]; 2],
                })
            });
        }
        if pace == Pace::Live && !link.is_running() {
            link.with_session(Session::note_absence);
        }
        self.pace = pace;
        self.end.tap.set_rate(rate);
        self.end.sidechain_tap.set_rate(rate);
        self.end.tap.set_active(true);
        link.phase().set_rate(rate);
        self.worker = self.worker.take().filter(|_| pace == Pace::Live);
        if pace == Pace::Live && self.worker.is_none() {
            link.guard(|| self.worker = Some(Worker::start(link.clone()).expect("the system has a thread to spare")));
        }
        link.catch_up();
        self.reset();
    }

    /// Ends the worker, so that nothing calls the host while it destroys the plugin.
    pub fn deactivate(&mut self) {
        self.worker = None;
        self.end.tap.set_active(false);
    }

    /// It has none unless the phase is corrected.
    pub fn latency_samples(&self) -> usize {
        self.end.phase.latency_samples()
    }

    /// Forgets the audio so far, and keeps the readings.
    pub fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.analyzer.reset();
            running.is_routed = false;
        }
        self.end.phase.reset();
    }

    /// Says where in the host's timeline the next block starts, if the host is playing.
    pub fn locate(&mut self, position: Option<i64>) {
        self.position = position;
    }

    /// Works in place on a track of one or two channels. Says whether there is news to show.
    pub fn process(&mut self, track: &mut [&mut [f32]], sidechain: &[&mut [f32]], settings: &EngineSettings) -> bool {
        let position = self.position.take();
        let length = track.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let Some(rate) = self.running.as_ref().map(|running| running.rate).filter(|_| length > 0) else { return false };
        let mut has_news = false;
        if settings.alignment.group.is_some() {
            self.process_in_a_group(track, length, position, settings);
        } else {
            self.send_with_sidechain(track, sidechain, length, position);
            has_news = self.measure_and_monitor(track, sidechain, length, settings);
        }
        self.end.phase.process(track, length, rate, settings.alignment.is_on && !settings.bypass);
        has_news
    }

    fn process_in_a_group(
        &mut self,
        track: &mut [&mut [f32]],
        length: usize,
        position: Option<i64>,
        settings: &EngineSettings,
    ) {
        let Some(running) = &mut self.running else { return };
        let frames = track[0][..length].iter().zip(&track[track.len() - 1][..length]);
        self.end.tap.send(position, frames.map(|(first, last)| [*first, *last]));
        let is_muted = self.end.tap.spend_mute(length) && self.pace != Pace::Render && !settings.bypass;
        let wanted = MemberRoute { placement: settings.placement_heard(), is_muted };
        if running.member_route.replace(wanted) != Some(wanted) || !running.is_routed {
            let route = running.aligned(Route::UNTOUCHED, settings);
            running.set_route(if is_muted { Route { gains: [0.0; 2], ..route } } else { route });
        }
        running.monitor.process(track, 0..length, &[]);
    }

    fn send_with_sidechain(
        &mut self,
        track: &[&mut [f32]],
        sidechain: &[&mut [f32]],
        length: usize,
        position: Option<i64>,
    ) {
        let Some(running) = &mut self.running else { return };
        let tap = &mut self.end.tap;
        if running.member_route.take().is_some() {
            running.analyzer.reset();
            running.conditions = None;
        }
        if !self.link.tap().has_a_sidechain() && sidechain.iter().any(|channel| peak(channel) > 0.0) {
            tap.note_sidechain();
        }
        let mono = |channels: &[&mut [f32]], n: usize| channels.iter().filter_map(|own| own.get(n)).sum::<f32>();
        // Some hosts go on sending silence while they stand still.
        let is_playing = || position.is_some() || track.iter().chain(sidechain).any(|channel| peak(channel) > 0.0);
        if tap.is_lent() {
            tap.send(Some(running.frames), both_sides(track, length));
            self.end.sidechain_tap.send(Some(running.frames), both_sides(sidechain, length));
        } else {
            tap.send(is_playing().then_some(running.frames), (0..length).map(|n| [mono(track, n), mono(sidechain, n)]));
        }
        running.frames += length as i64;
    }

    fn measure_and_monitor(
        &mut self,
        track: &mut [&mut [f32]],
        sidechain: &[&mut [f32]],
        length: usize,
        settings: &EngineSettings,
    ) -> bool {
        let Self { running: Some(running), corrections, end, link, pace, .. } = self else { return false };
        let uses_sidechain = settings.compare_with_sidechain || track.len() < 2;
        let mut start = 0;
        // The monitor is quicker over long runs, so it follows only as far as it must.
        let mut monitored = 0;
        let mut has_news = false;
        let mut routed_for = None;
        let mut is_due = *pace != Pace::Render || !running.is_routed;
        while start < length {
            // Parts end on ticks, so that a new reading is heard from the same sample at any block size.
            let step = if link.has_stopped() { LONGEST_BLOCK } else { running.analyzer.samples_until_tick() };
            let part = start..length.min(start + step);
            if uses_sidechain {
                mix_down(track, part.clone(), &mut running.mono[0]);
                mix_down(sidechain, part.clone(), &mut running.mono[1]);
            }
            if std::mem::take(&mut is_due)
                && let Some(newer) = end.take_corrections()
            {
                *corrections = newer;
            }
            let routing = running.routing(uses_sidechain.then_some(part.len()));
            if routed_for.replace(routing) != Some(routing) || link.has_stopped() {
                let conditions = Conditions { goal: settings.goal, routing, is_held: settings.hold };
                if running.conditions != Some(conditions) && end.send(Message::Conditions(conditions)) {
                    running.conditions = Some(conditions);
                    has_news = true;
                }
                running.monitor.process(track, monitored..start, &[]);
                monitored = start;
                running.route(corrections, routing, settings, link.has_stopped());
            }
            let audio = if uses_sidechain {
                [&running.mono[0][..part.len()], &running.mono[1][..part.len()]]
            } else {
                [&track[0][part.clone()], &track[1][part.clone()]]
            };
            let mut emit = |event: Event| {
                #[cfg(test)]
                assert!(!tests::ANALYSIS_PANICS.take());
                let heard = match event.heard() {
                    Ok(heard) => heard,
                    Err(tick) => {
                        is_due = *pace == Pace::Render && tick.number % RENDER_TICKS == 0;
                        return end.send_audio(tick);
                    }
                };
                end.send(Message::Heard(heard));
                if !settings.hold {
                    has_news = true;
                    routed_for = None;
                    corrections.hear(&heard);
                    if let Event::Reading(reading @ Reading { rank: 0, .. }, curves) = event {
                        end.evidence.write(Some((reading, curves.clone())));
                    }
                }
            };
            if !link.has_stopped() {
                link.guard(|| running.analyzer.process(audio, &settings.analysis, &mut emit));
            }
            if std::mem::take(&mut is_due) {
                link.catch_up();
                *corrections = end.take_corrections().unwrap_or(*corrections);
                routed_for = None;
            }
            if uses_sidechain || part.end == length {
                running.monitor.process(track, monitored..part.end, &running.mono[1]);
                monitored = part.end;
            }
            start = part.end;
        }
        link.show_levels(running.analyzer.take_peaks(), running.analyzer.gate_level(&settings.analysis));
        has_news
    }
}

impl Running {
    /// `sidechain_samples` is how much of the sidechain has just been mixed down, if it is in use.
    fn routing(&mut self, sidechain_samples: Option<usize>) -> Routing {
        sidechain_samples.map_or(Routing::LeftAndRight, |count| {
            let is_silent = peak(&self.mono[1][..count]) == 0.0;
            self.silent_sidechain_samples =
                if is_silent { self.silent_sidechain_samples.saturating_add(count) } else { 0 };
            let is_unplugged = self.silent_sidechain_samples > self.rate.samples_in(UNPLUGGED_S);
            if is_unplugged { Routing::SidechainSilent } else { Routing::TrackAndSidechain }
        })
    }

    fn route(&mut self, corrections: &Corrections, routing: Routing, settings: &EngineSettings, has_stopped: bool) {
        let (correct, sum): (fn(_, _) -> Route, _) = match routing {
            Routing::LeftAndRight => (Route::between_channels, Sum::Mono),
            Routing::TrackAndSidechain => (Route::against_sidechain, Sum::WithSidechain),
            Routing::SidechainSilent => (Route::against_sidechain, Sum::Off),
        };
        let is_on = !settings.bypass && !has_stopped;
        let correction = corrections.of(settings.follow).filter(|_| settings.delay_correct && is_on);
        let route = match correction.and_then(|offset| routing.correctable(offset)) {
            // Against a sidechain, a shift would correct the same offset a second time.
            Some(offset) if routing != Routing::LeftAndRight => {
                correct(offset.delay.samples(self.rate), offset.polarity)
            }
            Some(offset) => self.aligned(correct(offset.delay.samples(self.rate), offset.polarity), settings),
            None => self.aligned(Route::UNTOUCHED, settings),
        };
        self.set_route(Route { sum: if settings.mono_sum && is_on { sum } else { Sum::Off }, ..route });
    }

    fn aligned(&self, route: Route, settings: &EngineSettings) -> Route {
        let shifted = |own: Placement| route.shifted(own.delay.samples(self.rate), own.flip.polarities());
        settings.placement_heard().map_or(route, shifted)
    }

    fn set_route(&mut self, route: Route) {
        if std::mem::replace(&mut self.is_routed, true) { self.monitor.set(route) } else { self.monitor.reset(route) }
    }
}

/// The first channel and the last. One that is missing or too short counts as silent.
fn both_sides(channels: &[&mut [f32]], length: usize) -> impl ExactSizeIterator<Item = [f32; 2]> {
    let sides = [channels.first(), channels.last()];
    (0..length).map(move |n| sides.map(|side| side.and_then(|side| side.get(n)).copied().unwrap_or(0.0)))
}

/// A channel that is missing or too short counts as silent.
fn mix_down(channels: &[&mut [f32]], part: std::ops::Range<usize>, out: &mut [f32]) {
    let out = &mut out[..part.len()];
    out.fill(0.0);
    for channel in channels {
        for (out, sample) in out.iter_mut().zip(channel.get(part.start..).unwrap_or_default()) {
            *out += sample / channels.len() as f32;
        }
    }
}

#[cfg(test)]
mod tests;
