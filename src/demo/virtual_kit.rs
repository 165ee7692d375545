//! A kit that plays in real time, on a thread that stands in for a host's audio thread.

use super::operator;
use crate::placement::{Advice, Goal, Move, Setup, View};
use crate::plugin::Equidist;
use crate::simulation::{Kit, Piece, Stereo, signal};
use crate::units::SampleRate;
use fastrand::Rng;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const RATE: SampleRate = SampleRate::HZ_48000;
const BLOCK: usize = 960;
const BLOCKS_PER_HIT: u32 = 45;
/// How long advice stays up before the virtual engineer acts on it.
const READING_BLOCKS: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Playing {
    OnRequest,
    /// It strikes whatever the advice asks for, and after a move.
    ByItself,
    /// It moves the microphones too, and starts again when they are centred.
    Unattended,
}

pub struct VirtualKit {
    pub kit: Kit,
    pub playing: Playing,
    /// The setup that the microphones were put up for.
    rigged: (Setup, View),
    struck_at: [crate::simulation::Point; 2],
    requests: Vec<Piece>,
    ringing: Stereo,
    idle_blocks: u32,
    random: Rng,
}

impl VirtualKit {
    pub fn new(playing: Playing) -> Self {
        let (kit, rigged) = (Kit::default(), Default::default());
        let (requests, ringing) = Default::default();
        Self { struck_at: kit.mics, kit, playing, rigged, requests, ringing, idle_blocks: 0, random: Rng::with_seed(1) }
    }

    pub fn lock(shared: &Mutex<Self>) -> MutexGuard<'_, Self> {
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Plays into `plugin` until the returned kit is dropped.
    pub fn start(self, mut plugin: Equidist) -> Arc<Mutex<Self>> {
        let shared = Arc::new(Mutex::new(self));
        let weak = Arc::downgrade(&shared);
        plugin.engine.activate(RATE.hz());
        std::thread::spawn(move || {
            let mut due = Instant::now();
            while let Some(shared) = weak.upgrade() {
                Self::lock(&shared).play_block(&mut plugin);
                due = (due + Duration::from_secs_f64(BLOCK as f64 / RATE.hz())).max(Instant::now());
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        shared
    }

    pub fn strike(&mut self, piece: Piece) {
        self.requests.push(piece);
    }

    pub fn carry_out(&mut self, step: Move, goal: &Goal) {
        operator::carry_out(step, &mut self.kit, goal, &mut self.random);
    }

    /// Plays 20 ms into a plugin that runs at 48 kHz.
    pub fn play_block(&mut self, plugin: &mut Equidist) {
        let (goal, link) = (plugin.parameters.goal(), &plugin.parameters.session.link);
        if self.rigged != (goal.setup, goal.view) {
            self.rig(&goal);
        }
        self.idle_blocks = self.idle_blocks.saturating_add(1);
        if self.playing != Playing::OnRequest && self.idle_blocks >= BLOCKS_PER_HIT {
            let advice = link.snapshot().memory.placement.advice(&goal);
            if let Some(piece) =
                operator::asked_for(advice).or((self.struck_at != self.kit.mics).then_some(Piece::Snare))
            {
                self.strike(piece);
            } else if self.playing == Playing::Unattended && self.idle_blocks >= READING_BLOCKS {
                match advice {
                    Advice::Move(step) => self.carry_out(step, &goal),
                    _ => self.rig(&goal),
                }
            }
        }
        for piece in std::mem::take(&mut self.requests) {
            for (ringing, sound) in self.ringing.iter_mut().zip(self.kit.strike(piece, RATE, &mut self.random)) {
                ringing.resize(ringing.len().max(sound.len()), 0.0);
                signal::add(ringing, 0, &sound, 1.0);
            }
            (self.idle_blocks, self.struck_at) = (0, self.kit.mics);
        }
        let [mut left, mut right] = Kit::room_noise(BLOCK, &mut self.random);
        for (block, ringing) in [&mut left, &mut right].into_iter().zip(&mut self.ringing) {
            signal::add(block, 0, ringing, 1.0);
            ringing.drain(..BLOCK.min(ringing.len()));
        }
        plugin.process_audio(&mut [&mut left, &mut right], &[]);
    }

    /// Puts the microphones up by eye.
    fn rig(&mut self, goal: &Goal) {
        let (usual, rough) = (goal.setup.usual_mics(), Kit::random(goal.setup.usual_mics(), &mut self.random).mics);
        self.kit.mics = if goal.setup.bar_cm().is_some() { usual.map(|mic| mic + rough[0] - usual[0]) } else { rough };
        if goal.view == View::Audience {
            self.kit.mics.reverse();
        }
        self.rigged = (goal.setup, goal.view);
    }
}
