//! Feeds the buffer tick by tick, and runs the chosen method on it.

use super::auto::Referee;
use super::buffer::{BUFFER, Buffer};
use super::classic::Classic;
use super::decimator::Decimator;
use super::gate::{Gate, Onset};
use super::input::Input;
use super::notices::WithheldFilter;
use super::strike::Strike;
use super::sustained::Sustained;
use super::{Curves, Event, Kind, Method, Reading, Reason, Settings, TICK, Tick, Warning, Withheld};
use crate::units::{Delay, SampleRate};

/// Audio that starts in the middle of a sound opens the gate within this long. That is no hit.
const START_S: f64 = 0.001;
/// A method that finds no drums passes on only one tick in this many, which tells the time.
const CLOCK_TICKS: u64 = 64;

pub struct Analyzer {
    rate: SampleRate,
    input: Input,
    decimators: [Decimator; 2],
    buffer: Buffer,
    gate: Gate,
    classic: Classic,
    strike: Strike,
    sustained: Sustained,
    referee: Referee,
    notices: WithheldFilter,
    curves: Curves,
    /// None until the first tick after a reset.
    method: Option<Method>,
    ticks: u64,
    started_tick: u64,
}

impl Analyzer {
    pub fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            input: Input::new(rate.scale()),
            decimators: [(); 2].map(|()| Decimator::new(rate.scale())),
            buffer: Buffer::new(BUFFER * rate.scale()),
            gate: Gate::default(),
            classic: Classic::new(rate),
            strike: Strike::new(rate),
            sustained: Sustained::new(rate),
            referee: Referee::new(rate),
            notices: WithheldFilter::default(),
            curves: Curves::new(Delay::from_base_samples(1.0, rate)),
            method: None,
            ticks: 0,
            started_tick: 0,
        }
    }

    /// Forgets the audio so far. The clock runs on.
    pub fn reset(&mut self) {
        self.input.discard();
        self.method = None;
    }

    /// Events come only when a tick ends, which is this many samples from now.
    pub fn samples_until_tick(&self) -> usize {
        self.input.samples_until_tick()
    }

    pub fn time_s(&self) -> f64 {
        self.seconds_in(self.ticks)
    }

    /// The largest samples since this was last called.
    pub fn take_peaks(&mut self) -> [f32; 2] {
        std::mem::take(&mut self.input.peaks)
    }

    /// About how loud a hit must be to be heard now.
    pub fn gate_level(&self, settings: &Settings) -> f32 {
        if settings.method == Method::Classic { settings.classic.threshold_rms } else { self.gate.level() }
    }

    pub fn process(&mut self, mut audio: [&[f32]; 2], settings: &Settings, emit: &mut impl FnMut(Event)) {
        while !audio[0].is_empty() && !audio[1].is_empty() {
            let taken = self.input.take(audio);
            audio = audio.map(|channel| &channel[taken..]);
            if self.input.samples_until_tick() == 0 {
                self.tick(settings, emit);
            }
        }
    }

    fn seconds_in(&self, ticks: u64) -> f64 {
        ticks as f64 * TICK as f64 / self.rate.base_hz()
    }

    fn tick(&mut self, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let faults = self.input.finish_tick();
        let follows_on = self.method == Some(settings.method) && !faults.damaged;
        if self.method != Some(settings.method) {
            self.start(settings.method);
        }
        if settings.method == Method::Classic {
            self.buffer.push([&self.input.channels[0], &self.input.channels[1]], faults.damaged);
        }
        for (decimator, channel) in self.decimators.iter_mut().zip(&mut self.input.channels) {
            decimator.process(channel);
        }
        let [Some(first), Some(second)] = self.input.channels.each_ref().map(|channel| channel.first_chunk()) else {
            return;
        };
        let samples = [*first, *second];
        if settings.method.finds_drums() || self.ticks.is_multiple_of(CLOCK_TICKS) {
            emit(Event::Audio(&Tick { number: self.ticks, follows_on, samples }));
        }
        self.ticks += 1;
        if faults.clipped {
            self.warn(Warning::Clipping, emit);
        }
        if settings.method == Method::Classic {
            return self.run_classic(settings, emit);
        }
        let [first, second] = &samples;
        self.buffer.push([first, second], faults.damaged);
        let onset = self.gate.tick([first, second]);
        self.referee.hear(onset.bright_energy);
        if settings.method != Method::Sustained {
            self.run_strike(onset, settings.method == Method::Auto, emit);
        }
        if settings.method != Method::Strike {
            self.run_sustained(settings, emit);
        }
    }

    /// The past is taken to be the first sample, so that a DC offset is not a step.
    fn start(&mut self, method: Method) {
        let levels = self.input.channels.each_ref().map(|channel| channel[0]);
        self.buffer.fill(levels);
        self.decimators.iter_mut().zip(levels).for_each(|(decimator, level)| decimator.fill(level));
        self.gate = Gate::settled_at(levels);
        self.referee = Referee::new(self.rate);
        self.classic.reset();
        self.strike.reset();
        self.sustained.reset();
        self.method = Some(method);
        self.started_tick = self.ticks;
    }

    fn run_classic(&mut self, settings: &Settings, emit: &mut impl FnMut(Event)) {
        match self.classic.tick(&self.buffer, &settings.classic, &mut self.curves) {
            Some(Ok(reading)) => self.report(Reading { time_s: self.time_s(), ..reading }, emit),
            Some(Err(reason)) => self.withhold_if_lasting(Kind::Classic, reason, emit),
            None => {}
        }
    }

    fn run_strike(&mut self, onset: Onset, is_auto: bool, emit: &mut impl FnMut(Event)) {
        let Some(outcome) = self.strike.tick(self.ticks - 1, onset, &self.buffer, &mut self.curves) else { return };
        if let Ok(reading) = outcome
            && self.strike.read_a_drum()
        {
            self.referee.note_beat(reading.offset);
        }
        if is_auto && !self.referee.allows_strike() {
            return;
        }
        let from_s = self.seconds_in(self.started_tick) + START_S;
        match outcome {
            Ok(reading) if reading.time_s < from_s => {}
            Ok(reading) => {
                self.referee.note_strike();
                self.report(reading, emit);
            }
            // A note is the sustained method's to read or refuse.
            Err(withheld) if is_auto && withheld.reason == Reason::TooTonal => {}
            Err(withheld) if withheld.time_s >= from_s => {
                if withheld.reason == Reason::NotPannedHard {
                    self.referee.note_strike();
                }
                self.notices.note_sound();
                self.withhold(withheld, emit);
            }
            Err(_) => {}
        }
    }

    fn run_sustained(&mut self, settings: &Settings, emit: &mut impl FnMut(Event)) {
        let is_full = (self.ticks - self.started_tick) * TICK as u64 >= BUFFER as u64;
        let listens = is_full && !(settings.method == Method::Auto && self.referee.hears_drums());
        let Some(outcome) = self.sustained.tick(&self.buffer, listens, &mut self.curves) else { return };
        self.referee.review();
        if settings.method == Method::Auto && !self.referee.allows_sustained() {
            // A drum's ring must not be gathered as evidence for whatever plays next.
            return self.sustained.forget();
        }
        match outcome {
            Ok(readings) => {
                let time_s = self.seconds_in(self.ticks - Sustained::LAG_TICKS as u64);
                if let Some(strongest) = readings.iter().take(settings.sources).flatten().next() {
                    self.referee.note_sustained(strongest.offset);
                }
                for reading in readings.into_iter().take(settings.sources).flatten() {
                    self.report(Reading { time_s, ..reading }, emit);
                }
            }
            Err(reason) => self.withhold_if_lasting(Kind::Sustained, reason, emit),
        }
    }

    fn report(&mut self, reading: Reading, emit: &mut impl FnMut(Event)) {
        self.notices.note_sound();
        emit(Event::Reading(reading, &self.curves));
    }

    fn withhold_if_lasting(&mut self, kind: Kind, reason: Reason, emit: &mut impl FnMut(Event)) {
        if reason == Reason::IdenticalChannels {
            self.warn(Warning::IdenticalChannels, emit);
        }
        if self.notices.should_withhold(reason, self.time_s()) {
            self.withhold(Withheld { time_s: self.time_s(), kind, reason, heard_by: None }, emit);
        }
    }

    fn withhold(&mut self, withheld: Withheld, emit: &mut impl FnMut(Event)) {
        if withheld.reason == Reason::IdenticalChannels {
            self.warn(Warning::IdenticalChannels, emit);
        }
        emit(Event::Withheld(withheld));
    }

    fn warn(&mut self, warning: Warning, emit: &mut impl FnMut(Event)) {
        if self.notices.should_warn(warning, self.time_s()) {
            emit(Event::Warning(warning));
        }
    }
}
