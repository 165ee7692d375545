//! Instances in a group, as hosts drive them.

mod by_ear;
mod editor;
mod guiding;
mod keeping;
mod listening;
mod setups;

use equidist::internals::engine::Pace;
use equidist::internals::group::words::{instruction, remark};
use equidist::internals::group::{Edit, Flip, Group, Hub, Member, Phase, Placement, Setting, TrackNeed, TrackView};
use equidist::internals::instance::Equidist;
use equidist_core::alignment::{Hint, Piece, Role};
use equidist_core::simulation::{SimulatedKit, piano, signal};
use equidist_core::units::{Delay, SampleRate};
use fastrand::Rng;
use nice_plug::prelude::Params;
use std::ops::Range;
use std::sync::LazyLock;

const RATE: SampleRate = SampleRate::HZ_48000;
const LENGTH: usize = 400_000;
static TRACKS: LazyLock<Vec<Vec<f32>>> =
    LazyLock::new(|| SimulatedKit::default().multitrack(9.0, RATE, &mut Rng::with_seed(1)));
/// The kick, the snare and the overheads.
const SMALL_KIT: [&[usize]; 4] = [&[0], &[1], &[5], &[6]];

/// Turns a place in the audio into the host's position.
type Locate = fn(usize) -> Option<i64>;

struct Project {
    hub: Hub,
    /// Each instance, with its channels' audio.
    tracks: Vec<(Equidist, Vec<Vec<f32>>)>,
}

impl Project {
    fn of(audio: impl IntoIterator<Item = Vec<Vec<f32>>>) -> Self {
        let mut project = Self { hub: Hub::by_hand(), tracks: Vec::new() };
        for channels in audio {
            project.add(channels);
        }
        project
    }

    fn of_kit(tracks: &[&[usize]]) -> Self {
        Self::of(tracks.iter().map(|mics| mics.iter().map(|&mic| TRACKS[mic].clone()).collect()))
    }

    fn add(&mut self, channels: Vec<Vec<f32>>) {
        let mut plugin = Equidist::in_hub(&self.hub);
        plugin.parameters.change(Setting { group: Some(0), ..Setting::default() });
        plugin.engine.activate(RATE.hz(), Pace::ByHand);
        self.tracks.push((plugin, channels));
    }

    fn group(&self) -> Group {
        self.tracks[0].0.seat.group()
    }

    /// Gives the first channel's output.
    fn play_one(&mut self, track: usize, span: Range<usize>, block: usize, locate: Locate) -> Vec<f32> {
        let (plugin, channels) = &mut self.tracks[track];
        let mut heard = Vec::new();
        for start in span.clone().step_by(block) {
            let mut audio: Vec<Vec<f32>> =
                channels.iter().map(|own| own[start..span.end.min(start + block)].to_vec()).collect();
            let mut audio: Vec<&mut [f32]> = audio.iter_mut().map(Vec::as_mut_slice).collect();
            plugin.engine.locate(locate(start));
            assert_eq!(allocation_counter::measure(|| plugin.process_audio(&mut audio, &[])).count_total, 0);
            heard.extend(&*audio[0]);
            if start % 32_768 < block {
                self.hub.collect();
            }
        }
        self.hub.collect();
        heard
    }

    fn play(&mut self, span: Range<usize>) {
        for track in 0..self.tracks.len() {
            self.play_one(track, span.clone(), 512, in_place);
        }
    }

    fn finish(&mut self) -> Vec<(i64, Flip)> {
        self.group().apply();
        self.hub.catch_up();
        self.placements()
    }

    fn row(&self, track: usize) -> TrackView {
        self.group().view().tracks.swap_remove(track)
    }

    fn edit(&self, track: usize, edit: Edit) {
        self.group().edit(self.row(track).id, edit);
        self.hub.catch_up();
    }

    fn title(&self) -> String {
        instruction(&self.group().view(), false).title
    }

    fn named(self, names: &[&str]) -> Self {
        for ((plugin, _), name) in self.tracks.iter().zip(names) {
            plugin.parameters.stored.set_given_name(name);
        }
        self
    }

    /// The same project in another process.
    fn reopened(&self) -> Self {
        let project = Self::of(self.tracks.iter().map(|(_, audio)| audio.clone()));
        for ((saved, _), (opened, _)) in self.tracks.iter().zip(&project.tracks) {
            opened.parameters.change(saved.parameters.setting());
            opened.parameters.deserialize_fields(&saved.parameters.serialize_fields());
            opened.parameters.stored.set_given_name(&saved.parameters.names()[1]);
        }
        project
    }

    fn aligned(mut self) -> (Self, Vec<(i64, Flip)>) {
        self.group().listen();
        self.play(0..LENGTH);
        let placements = self.finish();
        (self, placements)
    }

    fn placements(&self) -> Vec<(i64, Flip)> {
        let placements = self.tracks.iter().map(|(plugin, _)| plugin.parameters.setting().placement);
        placements.map(|own| (own.delay.samples(RATE).round() as i64, own.flip)).collect()
    }
}

fn in_place(start: usize) -> Option<i64> {
    Some(start as i64 - 4096)
}

fn by_hand(ms: f64, flip: Flip) -> Edit {
    Edit::Place(Placement { delay: Delay { ms }, flip })
}

/// Microphones on one piano, each so many samples late.
fn pianos(lates: &[f64]) -> Project {
    let sound = piano(9.0, RATE, &mut Rng::with_seed(1));
    Project::of(lates.iter().map(|&late| vec![signal::delayed(&sound, late)]))
}
