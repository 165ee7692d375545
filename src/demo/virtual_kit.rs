//! A kit that plays in real time, on a thread that stands in for a host's audio thread.

use super::{Drummer, Playing, carry_out};
use crate::engine::Pace;
use crate::instance::Equidist;
use equidist_core::guide::{Advice, Goal, Setup, View};
use equidist_core::simulation::{EIGHTH_S, Point, SimulatedKit, Stage};
use equidist_core::tracks::Piece;
use equidist_core::units::SampleRate;
use fastrand::Rng;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const RATE: SampleRate = SampleRate::HZ_48000;
const BLOCKS_PER_EIGHTH: u32 = 10;
const BLOCK_S: f64 = EIGHTH_S / BLOCKS_PER_EIGHTH as f64;
/// How long advice stays up before the virtual engineer acts on it.
const READING_EIGHTHS: u32 = 20;

pub struct VirtualKit {
    pub stage: Stage,
    pub drummer: Drummer,
    /// It moves the microphones too, and starts again when they are centred.
    pub is_unattended: bool,
    /// Where the microphone that is being dragged stood before.
    pub dragged_from: Point,
    /// The setup that the microphones were put up for.
    rigged: (Setup, View, bool),
    blocks: u32,
    advised_eighths: u32,
}

impl VirtualKit {
    pub fn new(playing: Playing) -> Self {
        let stage = Stage::new(SimulatedKit::default(), RATE, Rng::with_seed(1));
        let drummer = Drummer::new(playing);
        Self {
            stage,
            drummer,
            is_unattended: false,
            dragged_from: Point::default(),
            rigged: Default::default(),
            blocks: 0,
            advised_eighths: 0,
        }
    }

    pub fn lock(shared: &Mutex<Self>) -> MutexGuard<'_, Self> {
        shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Plays into `plugin` until the returned kit is dropped.
    pub fn start(self, mut plugin: Equidist) -> Arc<Mutex<Self>> {
        let shared = Arc::new(Mutex::new(self));
        let weak = Arc::downgrade(&shared);
        plugin.engine.activate(RATE.hz(), Pace::Live);
        std::thread::spawn(move || {
            let mut due = Instant::now();
            while let Some(shared) = weak.upgrade() {
                Self::lock(&shared).play_block(&mut plugin);
                due = (due + Duration::from_secs_f64(BLOCK_S)).max(Instant::now());
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        shared
    }

    /// Plays 25 ms into a plugin that runs at 48 kHz.
    pub fn play_block(&mut self, plugin: &mut Equidist) {
        let goal = plugin.parameters.goal();
        if self.rigged != goal.layout() {
            self.rig(&goal);
        }
        self.blocks = (self.blocks + 1) % BLOCKS_PER_EIGHTH;
        if self.blocks == 0 {
            let advice = plugin.viewer().snapshot().guidance.advice;
            self.advised_eighths = if matches!(advice, Advice::Listen(_)) { 0 } else { self.advised_eighths + 1 };
            if self.is_unattended && self.advised_eighths >= READING_EIGHTHS {
                self.advised_eighths = 0;
                match advice.visit() {
                    Some(visit) => carry_out(visit, &mut self.stage, &goal),
                    None => self.rig(&goal),
                }
            }
            self.drummer.play_an_eighth(&mut self.stage, advice);
        }
        let pieces = plugin.parameters.close_mics.value().meaning();
        self.stage.has_close_mics = !pieces.is_empty();
        let [mut left, mut right, mut snare, mut kick] = self.stage.record_all(BLOCK_S);
        let close_mics = [(Piece::Snare, &mut snare[..]), (Piece::Kick, &mut kick[..])];
        let sidechain: Vec<&mut [f32]> =
            close_mics.into_iter().filter(|own| pieces.contains(&own.0)).map(|own| own.1).collect();
        plugin.process_audio(&mut [&mut left, &mut right], &sidechain);
    }

    /// Puts the microphones up by eye.
    fn rig(&mut self, goal: &Goal) {
        self.stage.kit.mics = SimulatedKit::random(goal.usual_mics(), &mut self.stage.random).mics;
        self.stage.kit.pieces = SimulatedKit::default().pieces.map(|piece| goal.handed(piece));
        self.rigged = goal.layout();
    }
}
