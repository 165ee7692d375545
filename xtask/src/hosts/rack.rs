//! Mono tracks in the CLAP host, aligned as a user would through the first one's editor.

use super::clap_host::{Audio, Plugin, session};
use super::editor::Frame;
use super::programs::{Screen, wait_until};
use super::recorded::RATE_HZ;
use super::song::{AppliedShift, HostSong};
use anyhow::{Context, Result, ensure};
use clack_host::prelude::PluginEntry;
use equidist_core::math::peak;
use fastrand::Rng;
use serde_json::Value;
use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Where the editor's controls are, at its default size.
pub const GUIDE: [u32; 2] = [130, 24];
pub const ALIGN: [u32; 2] = [262, 24];
pub const ADD_ALL: [u32; 2] = [70, 216];
pub const LISTEN: [u32; 2] = [58, 165];
pub const APPLY: [u32; 2] = [157, 165];
pub const UNDO: [u32; 2] = [372, 165];
pub const START_AFRESH: [u32; 2] = [940, 165];
pub const LATER: [u32; 2] = [414, 498];

const SECOND: usize = RATE_HZ as usize;
/// The host plays at up to ten times the speed.
const STRIDE: usize = SECOND / 4;
const STRIDE_TIME: Duration = Duration::from_millis(25);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Habit {
    Plain,
    /// Each track on a thread of its own, in blocks of its own changing sizes.
    Threads,
    /// Every other track five seconds ahead, and the rest in any order.
    FarAhead,
    LoopsAndJumps,
    SkipsSilence,
}

fn play_span(audio: &mut Audio, track: &[f32], span: Range<usize>, habit: Habit, random: &mut Rng) -> Result<()> {
    let mut start = span.start;
    while start < span.end {
        let end = span.end.min(start + if habit == Habit::Threads { random.usize(1..3000) } else { 512 });
        let mut channels = [track[start..end].to_vec()];
        if habit != Habit::SkipsSilence || peak(&channels[0]) > 0.0 {
            audio.position_s = Some(start as f64 / f64::from(RATE_HZ));
            audio.block(&mut channels, &mut [vec![0.0; end - start]], 0..end - start)?;
        }
        start = end;
    }
    Ok(())
}

fn play_on_threads(audios: &mut [Audio], tracks: &[Vec<f32>], strides: &[Range<usize>]) -> Result<()> {
    let play = |audio: &mut Audio, track: usize| {
        let random = &mut Rng::with_seed(track as u64);
        strides.iter().try_for_each(|span| {
            std::thread::sleep(STRIDE_TIME);
            play_span(audio, &tracks[track], span.clone(), Habit::Threads, random)
        })
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            audios.iter_mut().zip(0..).map(|(audio, track)| scope.spawn(move || play(audio, track))).collect();
        threads.into_iter().try_for_each(|thread| thread.join().ok().context("a thread panicked")?)
    })
}

pub struct ClapRack<'a> {
    song: &'a HostSong,
    plugins: Vec<Plugin>,
    audios: Vec<Audio>,
    frame: Frame,
    screen: &'a Screen,
    picture: &'a Path,
}

impl<'a> ClapRack<'a> {
    /// With every track added, and the group listening.
    pub fn listening(entry: &PluginEntry, song: &'a HostSong, screen: &'a Screen, picture: &'a Path) -> Result<Self> {
        let rack = Self::grouped(entry, song, screen, picture)?;
        rack.press(LISTEN, "Start playback")?;
        Ok(rack)
    }

    pub fn grouped(entry: &PluginEntry, song: &'a HostSong, screen: &'a Screen, picture: &'a Path) -> Result<Self> {
        let mut plugins = Vec::new();
        let mut audios = Vec::new();
        for name in &song.names {
            let mut plugin = Plugin::new(entry)?;
            plugin.choose_layout("Mono with sidechain")?;
            let mut state = plugin.save()?;
            let mut named = session(&state)?;
            named["track_name"] = name.clone().into();
            state["fields"]["session"] = named.to_string().into();
            plugin.load(&state)?;
            audios.push(plugin.activate(f64::from(RATE_HZ))?);
            plugins.push(plugin);
        }
        let frame = Frame::shown(&mut plugins[0], 1.0)?;
        let rack = Self { song, plugins, audios, frame, screen, picture };
        rack.press(ALIGN, "Choose the tracks")?;
        rack.press(ADD_ALL, "Press Listen")?;
        Ok(rack)
    }

    /// Waits until the editor says `words`.
    pub fn press(&self, [x, y]: [u32; 2], words: &str) -> Result<()> {
        let window = self.frame.id.to_string();
        self.screen.click(&window, &format!("{x} {y}"))?;
        self.screen.read(&window, self.picture, &[words]).map(drop)
    }

    /// `passages` are in seconds, and end with the song.
    pub fn play(&mut self, passages: &[Range<usize>], habit: Habit) -> Result<()> {
        let tracks = &self.song.tracks;
        let strides_of = |seconds: &Range<usize>| {
            let end = tracks[0].len().min(seconds.end * SECOND);
            (seconds.start * SECOND..end).step_by(STRIDE).map(move |start| start..end.min(start + STRIDE))
        };
        let strides: Vec<Range<usize>> = passages.iter().flat_map(strides_of).collect();
        if habit == Habit::Threads {
            return play_on_threads(&mut self.audios, tracks, &strides);
        }
        let lead = if habit == Habit::FarAhead { 5 * SECOND / STRIDE } else { 0 };
        let random = &mut Rng::with_seed(1);
        let mut order: Vec<usize> = (0..tracks.len()).collect();
        for step in 0..strides.len() + lead {
            random.shuffle(&mut order);
            for &track in &order {
                if let Some(span) = step.checked_sub(track % 2 * lead).and_then(|step| strides.get(step)) {
                    play_span(&mut self.audios[track], &tracks[track], span.clone(), habit, random)?;
                }
            }
            std::thread::sleep(STRIDE_TIME);
        }
        Ok(())
    }

    /// Plays the song round and round in real time, with the transport stopped, until the editor says `words`.
    pub fn soundcheck_until(&mut self, words: &[&str]) -> Result<()> {
        const BLOCK: usize = 2048;
        let Self { song, audios, frame, screen, picture, .. } = self;
        let is_done = AtomicBool::new(false);
        let mut play = || -> Result<()> {
            let began = Instant::now();
            let starts = (0..song.tracks[0].len() - BLOCK).step_by(BLOCK).cycle();
            for (count, start) in starts.enumerate().take_while(|_| !is_done.load(Relaxed)) {
                let due = Duration::from_secs_f64((count * BLOCK) as f64 / f64::from(RATE_HZ));
                std::thread::sleep(due.saturating_sub(began.elapsed()));
                for (audio, track) in audios.iter_mut().zip(&song.tracks) {
                    audio.position_s = None;
                    audio.block(&mut [track[start..start + BLOCK].to_vec()], &mut [vec![0.0; BLOCK]], 0..BLOCK)?;
                }
            }
            Ok(())
        };
        std::thread::scope(|scope| {
            let player = scope.spawn(&mut play);
            // Reading the screen takes a core, so the drummer gets a start.
            std::thread::sleep(Duration::from_secs(10));
            let read = screen.read(&frame.id.to_string(), picture, words);
            is_done.store(true, Relaxed);
            player.join().ok().context("the audio thread panicked")?.and(read).map(drop)
        })
    }

    pub fn close(mut self) {
        self.frame.close(&mut self.plugins[0]);
        for (mut plugin, audio) in self.plugins.into_iter().zip(self.audios) {
            plugin.deactivate(audio);
        }
    }

    /// Presses Apply, and gives each instance's saved state. The host must have been sent every shift as an edit.
    pub fn apply(mut self) -> Result<Vec<Value>> {
        self.plugins[1].has_changed();
        self.press(APPLY, "Aligned")?;
        wait_until("the host to hear that a track with no editor has changed", || Ok(self.plugins[1].has_changed()))?;
        self.frame.close(&mut self.plugins[0]);
        let mut states = Vec::new();
        for (mut plugin, mut audio) in self.plugins.into_iter().zip(self.audios) {
            audio.position_s = None;
            audio.play(&[vec![0.0; 64]])?;
            let id = plugin.parameters()?.into_iter().find(|own| own.name == "Shift").context("no shift")?.id;
            let sent = audio.take_edits()?.into_iter().rfind(|edit| edit.0 == id).map_or(0.0, |edit| edit.1);
            plugin.deactivate(audio);
            let state = plugin.save()?;
            // The parameter runs from 0 to 1 over 100 ms.
            let sent_samples = sent * f64::from(RATE_HZ) / 10.0;
            let saved = saved_shift(&state)?;
            ensure!((sent_samples - saved.samples).abs() < 0.01, "it saved {saved:?}, and sent {sent_samples} samples");
            states.push(state);
        }
        Ok(states)
    }
}

pub fn saved_shift(state: &Value) -> Result<AppliedShift> {
    let ms = state["params"]["shift"]["f32"].as_f64().context("no shift was saved")?;
    Ok(AppliedShift::of_ms(ms, state["params"]["polarity"]["string"] == "flipped"))
}
