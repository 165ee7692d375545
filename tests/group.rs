//! Instances in a group, as hosts drive them.

use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use equidist::internals::editor::{Editor, install_theme, standalone::NoHost};
use equidist::internals::engine::Pace;
use equidist::internals::group::words::instruction;
use equidist::internals::group::{Edit, Flip, Group, Hub, Member, Need, Phase, Placement, Setting};
use equidist::internals::instance::{Equidist, SMALLEST_WINDOW};
use equidist_core::alignment::{Hint, Piece, Role};
use equidist_core::simulation::{Kit, piano, signal};
use equidist_core::units::{Delay, SampleRate};
use fastrand::Rng;
use std::ops::Range;
use std::sync::LazyLock;

const RATE: SampleRate = SampleRate::HZ_48000;
const LENGTH: usize = 400_000;
static TRACKS: LazyLock<Vec<Vec<f32>>> = LazyLock::new(|| Kit::default().multitrack(9.0, RATE, &mut Rng::with_seed(1)));
/// The kick, the snare and the overheads.
const SMALL_KIT: [&[usize]; 4] = [&[0], &[1], &[5], &[6]];

struct Project {
    hub: Hub,
    /// Each instance, with its channels' audio.
    tracks: Vec<(Equidist, Vec<Vec<f32>>)>,
}

impl Project {
    fn of(audio: impl IntoIterator<Item = Vec<Vec<f32>>>) -> Self {
        let mut project = Self { hub: Hub::by_hand(), tracks: Vec::new() };
        audio.into_iter().for_each(|channels| project.add(channels));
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

    /// Gives the first channel's output. `locate` turns a place in the audio into the host's position.
    fn play_one(
        &mut self,
        track: usize,
        span: Range<usize>,
        block: usize,
        locate: fn(usize) -> Option<i64>,
    ) -> Vec<f32> {
        let ((plugin, channels), mut heard) = (&mut self.tracks[track], Vec::new());
        for start in span.clone().step_by(block) {
            let mut audio: Vec<Vec<f32>> =
                channels.iter().map(|own| own[start..span.end.min(start + block)].to_vec()).collect();
            let mut audio: Vec<&mut [f32]> = audio.iter_mut().map(Vec::as_mut_slice).collect();
            plugin.engine.locate(locate(start));
            assert_eq!(allocation_counter::measure(|| plugin.process_audio(&mut audio, &[])).count_total, 0);
            heard.extend(&*audio[0]);
            if start % 32_768 < block {
                self.hub.catch_up();
            }
        }
        self.hub.catch_up();
        heard
    }

    fn play(&mut self, span: Range<usize>) {
        (0..self.tracks.len()).for_each(|track| drop(self.play_one(track, span.clone(), 512, in_place)));
    }

    fn finish(&mut self) -> Vec<(i64, Flip)> {
        self.group().stop();
        self.hub.catch_up();
        self.group().apply();
        self.placements()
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

#[test]
fn the_order_of_calls_loops_and_jumps_do_not_change_the_result() {
    let (_, plain) = Project::of_kit(&SMALL_KIT).aligned();
    let kit = Kit::default();
    for (track, mic) in kit.microphones().iter().enumerate().take(2) {
        let lags = kit.overhead_lags_ms(mic).unwrap().map(|ms| (ms * RATE.hz() / 1000.0) as i64);
        assert!((lags[0].min(lags[1]) - 17..=lags[0].max(lags[1]) + 17).contains(&plain[track].0), "{plain:?}");
    }
    assert_eq!(plain[2..], [(0, Flip::Neither); 2]);
    let mut project = Project::of_kit(&SMALL_KIT);
    project.group().listen();
    for span in [300_000..LENGTH, 0..150_000, 50_000..150_000, 150_000..300_000] {
        for (track, block) in [(2, 8192), (0, 37), (3, 1024), (1, 480)] {
            project.play_one(track, span.clone(), block, in_place);
        }
    }
    assert_eq!(project.finish(), plain);
}

#[test]
fn a_position_that_is_missing_or_stuck_measures_nothing() {
    for locate in [|_| None, |_| Some(77), |start| Some(3 * start as i64)] {
        let mut project = Project::of_kit(&SMALL_KIT);
        project.group().listen();
        (0..4).for_each(|track| drop(project.play_one(track, 0..100_000, 8192, locate)));
        let view = project.group().view();
        assert!(view.heard_s == 0.0 && instruction(&view, false).title == "Start playback");
        assert_eq!((project.finish(), project.group().view().phase), (vec![(0, Flip::Neither); 4], Phase::TooLittle));
    }
}

#[test]
fn a_shift_is_exact_stays_by_itself_and_is_faded_in() {
    let mut project = Project::of_kit(&SMALL_KIT);
    project.group().listen();
    assert!(project.play_one(1, 0..LENGTH, 512, in_place) == TRACKS[1][..LENGTH]);
    let (mut project, placements) = project.aligned();
    let shift = placements[1].0 as usize;
    project.tracks.swap(0, 1);
    project.tracks.truncate(1);
    let heard = project.play_one(0, 0..100_000, 333, in_place);
    assert!(heard[2000..] == TRACKS[1][2000 - shift..100_000 - shift] && project.placements()[0] == placements[1]);
    project.tracks[0].1 = vec![vec![0.5; 20_000]];
    let placement = Placement { delay: Placement::LONGEST, flip: Flip::Both };
    project.play_one(0, 0..10_000, 512, in_place);
    project.group().edit(project.group().view().tracks[0].id, Edit::Place(placement));
    let heard = project.play_one(0, 10_000..15_000, 512, in_place);
    assert!(heard.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.002) && heard[4999] == -0.5);
    project.group().switch(false);
    assert_eq!(project.play_one(0, 15_000..20_000, 512, in_place)[4999], 0.5);
    assert!(project.tracks[0].0.viewer().snapshot().latest.is_none(), "a track in a group was analysed");
}

#[test]
fn instances_come_go_and_change_in_the_middle_of_listening() {
    let mut project = Project::of_kit(&[&[0], &[5], &[6], &[3], &[4], &[7]]);
    project.group().listen();
    project.play(0..60_000);
    drop(project.tracks.pop());
    project.tracks[3].0.parameters.change(Setting { group: Some(1), ..Setting::default() });
    project.tracks[4].0.engine.activate(96_000.0, Pace::ByHand);
    project.add(vec![TRACKS[1].clone()]);
    project.hub.catch_up();
    project.play(60_000..LENGTH);
    let placements = project.finish();
    let needs: Vec<Need> = project.group().view().tracks.iter().map(|track| track.need).collect();
    assert_eq!(needs, [Need::Nothing, Need::Nothing, Need::Nothing, Need::Rate(RATE), Need::Nothing]);
    assert!(
        placements[0].0 > 170 && placements[5].0 > 130 && placements[1..5] == [(0, Flip::Neither); 4],
        "{placements:?}"
    );
}

#[test]
fn stereo_overheads_are_two_microphones_and_one_may_be_flipped() {
    let mut project = Project::of_kit(&[&[0], &[1, 1], &[3], &[5, 6]]);
    project.tracks[3].1[1].iter_mut().for_each(|sample| *sample = -*sample);
    let (project, placements) = project.aligned();
    assert!(placements[3] == (0, Flip::Right) && placements[1].1 == Flip::Neither, "{placements:?}");
    assert_eq!(project.group().view().tracks[1].found, Some((Role::Close(Piece::Snare), None)));
}

#[test]
fn a_snare_and_one_overhead_are_aligned_on_the_snare() {
    let (_, placements) = Project::of_kit(&[&[5], &[1]]).aligned();
    assert!(placements[0].0 == 0 && (130..160).contains(&placements[1].0), "{placements:?}");
}

#[test]
fn a_short_loop_gives_a_result_without_being_stopped() {
    let mut project = Project::of_kit(&SMALL_KIT);
    project.group().listen();
    (0..3).for_each(|_| project.play(0..LENGTH));
    project.hub.catch_up();
    assert!(project.group().view().can_apply);
}

#[test]
fn a_track_that_is_whole_samples_late_keeps_its_flip() {
    let sound = piano(9.0, RATE, &mut Rng::with_seed(1));
    for late in [37.0, 37.005] {
        let other = signal::delayed(&sound, late)
            .iter()
            .zip(signal::white(&mut Rng::with_seed(2), sound.len(), 1e-3))
            .map(|(own, noise)| noise - own)
            .collect();
        let (_, placements) = Project::of([vec![sound.clone()], vec![other]]).aligned();
        assert!(placements[0].0 == placements[1].0 + 37 && placements[1].1 == Flip::Both, "{placements:?}");
    }
}

#[test]
fn a_later_track_has_the_others_wait_for_it() {
    let sound = piano(9.0, RATE, &mut Rng::with_seed(1));
    let (_, placements) = Project::of([0.0, 4000.0, 100.0].map(|late| vec![signal::delayed(&sound, late)])).aligned();
    assert_eq!(placements.iter().map(|own| own.0).collect::<Vec<_>>(), [4000, 0, 3900]);
}

#[test]
fn corrections_wait_for_apply_and_a_role_is_taken_up_without_playing_again() {
    let mut project = Project::of_kit(&SMALL_KIT);
    let group = project.group();
    group.listen();
    project.play(0..LENGTH);
    group.stop();
    project.hub.catch_up();
    let (ids, typed): (Vec<u64>, _) = (group.view().tracks.iter().map(|track| track.id).collect(), Delay { ms: 1.0 });
    group.edit(ids[0], Edit::Role(Some(Hint::Other)));
    group.edit(ids[1], Edit::Place(Placement { delay: typed, flip: Flip::Both }));
    assert!(!group.view().can_apply && project.placements() == [(0, Flip::Neither); 4]);
    assert_eq!(project.finish()[..2], [(0, Flip::Neither), (48, Flip::Both)]);
    group.edit(ids[1], Edit::Reset);
    assert!(project.placements()[1].0 > 130 && group.view().phase == Phase::Applied);
}

#[test]
fn one_track_is_alone_and_the_thirty_third_is_left_out() {
    let mut project = Project::of([vec![]]);
    assert_eq!(instruction(&project.group().view(), false).title, "This track is alone in group A");
    (0..32).for_each(|_| project.add(vec![]));
    let view = project.group().view();
    assert!(view.tracks.len() == 32 && instruction(&view, false).title == "Group A has 1 track too many");
}

#[test]
fn the_worker_listens_by_itself_and_ends_with_its_group() {
    let mut project = Project { hub: Hub::default(), tracks: Vec::new() };
    SMALL_KIT.iter().for_each(|mics| project.add(vec![TRACKS[mics[0]].clone()]));
    // Only the worker may judge.
    let (group, _) = (project.group(), std::mem::replace(&mut project.hub, Hub::by_hand()));
    group.listen();
    for start in (0..LENGTH).step_by(50_000) {
        project.play(start..start + 50_000);
        group.view();
    }
    group.stop();
    while group.view().phase == Phase::Judging {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(group.view().can_apply);
    drop(project);
    assert!(group.view().phase == Phase::Idle && group.view().tracks.is_empty());
}

fn open(plugin: &Equidist) -> Harness<'static> {
    let (mut editor, host) = (Editor::new(plugin), NoHost::context(plugin.parameters.clone()));
    let builder = Harness::builder().with_size(SMALLEST_WINDOW).with_context_setup(install_theme);
    builder.build_ui(move |ui| editor.show(ui, host.param_setter()))
}

fn click(screen: &mut Harness, label: &str) {
    screen.run_steps(2);
    screen.get_by_label(label).click_accesskit();
    screen.run_steps(3);
}

#[test]
fn any_editor_aligns_the_kit_and_corrects_a_row() {
    let mut project = Project::of_kit(&SMALL_KIT);
    let screen = &mut open(&project.tracks[3].0);
    click(screen, "Listen");
    project.play(0..LENGTH);
    click(screen, "Stop");
    project.hub.catch_up();
    click(screen, "Apply");
    let before = project.placements()[1].0;
    ["2", "Later", "Later", "Earlier", "● Aligned"].iter().for_each(|label| click(screen, label));
    assert!(
        before > 130 && project.placements()[1].0 == before + 1 && screen.query_by_label("Attack of Track 2").is_some()
    );
    assert!(project.tracks.iter().all(|(plugin, _)| !plugin.parameters.setting().is_on));
}

#[test]
fn a_mono_track_in_two_channels_is_offered_its_sidechain_and_aligned_to_it() {
    for (own, other, is_earlier) in [(1, 5, true), (5, 1, false)] {
        let hub = Hub::by_hand();
        let mut plugin = Equidist::in_hub(&hub);
        plugin.engine.activate(RATE.hz(), Pace::ByHand);
        let screen = &mut open(&plugin);
        let mut play = |span: Range<usize>| {
            for start in span.step_by(4000) {
                let [mut left, mut right, mut side] =
                    [own, own, other].map(|mic| TRACKS[mic][start..start + 4000].to_vec());
                plugin.process_audio(&mut [&mut left, &mut right], &[&mut side]);
                plugin.viewer().link().catch_up();
                hub.catch_up();
            }
        };
        play(0..100_000);
        click(screen, "Use the sidechain");
        play(0..4000);
        click(screen, "Listen");
        play(0..LENGTH);
        click(screen, "Stop");
        hub.catch_up();
        click(screen, if is_earlier { "Apply" } else { "This track is the later one" });
        let samples = plugin.parameters.setting().placement.delay.samples(RATE);
        assert!(if is_earlier { (130.0..160.0).contains(&samples) } else { samples == 0.0 }, "{samples}");
        assert!(["snare", "kick", "mic"].iter().all(|word| screen.query_all_by_label_contains(word).next().is_none()));
    }
}
