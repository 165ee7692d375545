//! Joins analysis, placement and monitor on the audio thread. It knows nothing of hosts.

mod link;
mod listener;
mod snapshot;

pub use link::{Levels, Link};
pub use snapshot::{Latest, Memory, Snapshot, Wiring};

use crate::analysis::{self, Analyzer, Event};
use crate::math::peak;
use crate::monitor::{LONGEST_BLOCK, Monitor, Route, Sum};
use crate::placement::Goal;
use crate::units::SampleRate;
use link::AudioEnd;
use listener::Listener;

/// A sidechain that has been digitally silent for this long is taken to be unplugged.
const UNPLUGGED_S: f64 = 3.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Settings {
    pub analysis: analysis::Settings,
    pub goal: Goal,
    /// A mono track is compared with the sidechain in any case.
    pub compare_with_sidechain: bool,
    pub delay_correct: bool,
    /// The drum that the correction follows; none for the latest reading.
    pub follow: Option<usize>,
    pub mono_sum: bool,
    pub hold: bool,
    pub bypass: bool,
}

/// The parts that are made for one sample rate.
struct Running {
    rate: SampleRate,
    analyzer: Analyzer,
    monitor: Monitor,
    /// The settings that the monitor's route was worked out for; none after a reset.
    routed_for: Option<Settings>,
    silent_sidechain_samples: usize,
    mono: [[f32; LONGEST_BLOCK]; 2],
}

pub struct Engine {
    running: Option<Box<Running>>,
    listener: Listener,
    end: AudioEnd,
}

impl Engine {
    /// It passes audio untouched until it is activated.
    pub fn new() -> (Self, Link) {
        let (link, end) = Link::new();
        (Self { running: None, listener: Listener::default(), end }, link)
    }

    /// Allocates. The readings are kept. At a rate that cannot be analysed, audio passes untouched.
    pub fn activate(&mut self, rate_hz: f64) {
        let rate = SampleRate::new(rate_hz).ok();
        if self.running.as_ref().map(|running| running.rate) != rate {
            self.running = rate.map(|rate| {
                let (analyzer, monitor, mono) = (Analyzer::new(rate), Monitor::new(rate), [[0.0; LONGEST_BLOCK]; 2]);
                Box::new(Running {
                    rate,
                    analyzer,
                    monitor,
                    routed_for: None,
                    silent_sidechain_samples: usize::MAX,
                    mono,
                })
            });
        }
        self.listener.snapshot.rate = rate;
        self.end.snapshots.write(self.listener.snapshot);
        self.reset();
    }

    /// Forgets the audio so far, and keeps the readings.
    pub fn reset(&mut self) {
        if let Some(running) = &mut self.running {
            running.analyzer.reset();
            running.routed_for = None;
        }
    }

    /// Works in place on a track of one or two channels. Says whether the snapshot changed.
    pub fn process(&mut self, track: &mut [&mut [f32]], sidechain: &[&mut [f32]], settings: &Settings) -> bool {
        let Self { running: Some(running), listener, end } = self else { return false };
        if !end.edits.is_empty()
            && let Ok((number, memory)) = end.edits.try_recv()
        {
            listener.snapshot.take_edit(number, &memory);
            listener.has_news = true;
        }
        listener.note_setup(settings.goal.setup);
        listener.expire(running.analyzer.time_s());
        let length = track.iter().map(|channel| channel.len()).min().unwrap_or(0);
        let uses_sidechain = settings.compare_with_sidechain || track.len() < 2;
        let (mut start, mut has_news, mut is_routed) = (0, false, running.routed_for.as_ref() == Some(settings));
        while start < length {
            // Parts end on ticks, so that a new reading is heard from the same sample at any block size.
            let part = start..length.min(start + running.analyzer.samples_until_tick());
            if uses_sidechain {
                mix_down(track, part.clone(), &mut running.mono[0]);
                mix_down(sidechain, part.clone(), &mut running.mono[1]);
            }
            running.note_wiring(uses_sidechain.then_some(part.len()), listener);
            if listener.has_news || !is_routed {
                (has_news, is_routed) = (has_news | std::mem::take(&mut listener.has_news), true);
                running.route(&listener.snapshot, settings);
            }
            let audio = if uses_sidechain {
                [&running.mono[0][..part.len()], &running.mono[1][..part.len()]]
            } else {
                [&track[0][part.clone()], &track[1][part.clone()]]
            };
            let now_s = running.analyzer.time_s();
            running.analyzer.process(audio, &settings.analysis, &mut |event| {
                if !settings.hold || matches!(event, Event::Warning(_)) {
                    listener.hear(&event, &settings.goal, now_s);
                    end.offer(&event);
                }
            });
            running.monitor.process(track, part.clone(), &running.mono[1]);
            start = part.end;
        }
        end.show_levels(running.analyzer.take_peaks(), running.analyzer.gate_level(&settings.analysis));
        if std::mem::take(&mut listener.has_news) {
            has_news = true;
            running.route(&listener.snapshot, settings);
        }
        if has_news {
            end.snapshots.write(listener.snapshot);
        }
        has_news
    }
}

impl Running {
    /// `sidechain_samples` is how much of the sidechain has just been mixed down, if it is in use.
    fn note_wiring(&mut self, sidechain_samples: Option<usize>, listener: &mut Listener) {
        let wiring = sidechain_samples.map_or(Wiring::LeftAndRight, |count| {
            let is_silent = peak(&self.mono[1][..count]) == 0.0;
            self.silent_sidechain_samples =
                if is_silent { self.silent_sidechain_samples.saturating_add(count) } else { 0 };
            let is_unplugged = self.silent_sidechain_samples > self.rate.samples_in(UNPLUGGED_S);
            if is_unplugged { Wiring::SidechainSilent } else { Wiring::TrackAndSidechain }
        });
        let before = std::mem::replace(&mut listener.snapshot.wiring, wiring);
        listener.has_news |= before != wiring;
        if (before == Wiring::LeftAndRight) != (wiring == Wiring::LeftAndRight) {
            listener.snapshot.memory.mark_old();
        }
    }

    fn route(&mut self, snapshot: &Snapshot, settings: &Settings) {
        let (correct, sum): (fn(_, _) -> Route, _) = match snapshot.wiring {
            Wiring::LeftAndRight => (Route::between_channels, Sum::Mono),
            Wiring::TrackAndSidechain => (Route::against_sidechain, Sum::WithSidechain),
            Wiring::SidechainSilent => (Route::against_sidechain, Sum::Off),
        };
        let correction =
            if settings.delay_correct && !settings.bypass { snapshot.correction(settings.follow) } else { None };
        let route = Route {
            sum: if settings.mono_sum && !settings.bypass { sum } else { Sum::Off },
            ..correction.map_or(Route::UNTOUCHED, |offset| correct(offset.delay.samples(self.rate), offset.polarity))
        };
        match self.routed_for.replace(*settings) {
            Some(_) => self.monitor.set(route),
            None => self.monitor.reset(route),
        }
    }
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
