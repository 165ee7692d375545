//! What a group hears, under the habits that hosts have, and what it makes of that.

use super::*;
use std::time::{Duration, Instant};

#[test]
fn the_order_of_calls_loops_and_jumps_do_not_change_the_result() {
    let (_, plain) = Project::of_kit(&SMALL_KIT).aligned();
    let kit = SimulatedKit::default();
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
    let needs: Vec<TrackNeed> = project.group().view().tracks.iter().map(|track| track.need).collect();
    assert_eq!(
        needs,
        [
            TrackNeed::Confirmation,
            TrackNeed::Nothing,
            TrackNeed::Nothing,
            TrackNeed::Rate(RATE),
            TrackNeed::Confirmation
        ]
    );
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
    assert_eq!(project.row(1).summary.map(|own| (own.role, own.skip)), Some((Role::Close(Piece::Snare), None)));
}

#[test]
fn a_snare_and_one_overhead_are_aligned_on_the_snare() {
    let (_, placements) = Project::of_kit(&[&[5], &[1]]).aligned();
    assert!(placements[0].0 == 0 && (130..160).contains(&placements[1].0), "{placements:?}");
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
fn one_track_is_alone_and_the_thirty_third_is_left_out() {
    let mut project = Project::of([vec![]]);
    assert_eq!(instruction(&project.group().view(), false).title, "This track is alone in group A");
    for _ in 0..32 {
        project.add(vec![]);
    }
    let view = project.group().view();
    assert!(view.tracks.len() == 32 && instruction(&view, false).title == "Group A has 1 track too many");
}

#[test]
fn a_position_that_is_missing_or_unsteady_measures_nothing_and_the_view_says_which() {
    let cases: [(Locate, &str); 3] = [
        (|_| None, "Start playback"),
        (|_| Some(77), "The host's position is unsteady"),
        (|start| Some((1.01 * start as f64) as i64), "The host's position is unsteady"),
    ];
    for (locate, title) in cases {
        let mut project = Project::of_kit(&SMALL_KIT);
        project.group().listen();
        for track in 0..4 {
            project.play_one(track, 0..100_000, 8192, locate);
        }
        project.hub.catch_up();
        assert_eq!((project.group().view().heard_s, &project.title()[..]), (0.0, title));
        assert_eq!((project.finish(), project.group().view().phase), (vec![(0, Flip::Neither); 4], Phase::TooLittle));
    }
}

#[test]
fn a_short_loop_counts_once_and_gives_a_result_without_being_stopped() {
    let mut project = Project::of_kit(&SMALL_KIT);
    project.group().listen();
    for _ in 0..3 {
        project.play(0..LENGTH);
    }
    project.hub.catch_up();
    let view = project.group().view();
    assert!(view.is_pending && view.phase == Phase::Listening, "{:?}", view.phase);
    assert!((view.heard_s - LENGTH as f64 / RATE.hz()).abs() < 0.7, "{}", view.heard_s);
    assert_eq!(project.row(1).need, TrackNeed::Confirmation, "a repeat confirmed the answer");
}

#[test]
fn passes_add_up_and_confirm_the_answer_until_it_starts_afresh() {
    let (_, whole) = Project::of_kit(&SMALL_KIT).aligned();
    let mut project = Project::of_kit(&SMALL_KIT);
    project.group().listen();
    project.play(0..250_000);
    project.finish();
    assert_ne!(remark(&project.row(1)).0, "Heard enough");
    project.group().listen();
    project.play(230_000..LENGTH);
    assert_eq!(project.finish(), whole);
    assert_eq!(remark(&project.row(1)).0, "Heard enough");
    project.group().start_afresh();
    let view = project.group().view();
    assert!(view.heard_s == 0.0 && view.phase == Phase::Idle && project.placements() == whole);
}

#[test]
fn an_answer_that_changes_with_more_audio_is_not_enough_and_is_not_applied() {
    let mut project = pianos(&[100.0, 0.0]);
    let late = &mut project.tracks[0].1[0];
    let louder_and_later = signal::delayed(late, 200.0).into_iter().map(|sample| -4.0 * sample);
    late.splice(130_000.., louder_and_later.skip(130_000).collect::<Vec<_>>());
    project.group().listen();
    project.play(0..130_000);
    let first = project.finish();
    assert_eq!(first, [(0, Flip::Neither), (100, Flip::Neither)]);
    project.group().listen();
    project.play(110_000..LENGTH);
    assert_eq!(project.finish(), first);
    assert!(remark(&project.row(1)).0.starts_with("Not settled: now +6.25 ms, flipped"), "{:?}", project.row(1).need);
}

#[test]
fn a_later_track_has_the_others_wait_for_it_and_a_delay_beyond_any_microphone_is_warned_of() {
    use equidist::internals::group::words::{warning, why_the_reference_waits};
    let (project, placements) = pianos(&[0.0, 4000.0, 100.0]).named(&["A", "Amp", "C"]).aligned();
    assert_eq!(placements.iter().map(|own| own.0).collect::<Vec<_>>(), [4000, 0, 3900]);
    let view = project.group().view();
    assert!(why_the_reference_waits(&view.sections()[0].1).unwrap().contains("83.33 ms, because Amp is later"));
    assert!(warning(&view).unwrap().contains("the delay of Amp"));
}

#[test]
fn a_role_is_taken_up_without_playing_again_and_apply_waits_for_it() {
    let (mut project, placements) = Project::of_kit(&SMALL_KIT).aligned();
    project.group().edit(project.row(0).id, Edit::Role(Some(Hint::Other)));
    assert_eq!(project.finish()[..2], [(0, Flip::Neither), placements[1]]);
}

#[test]
fn a_long_name_is_read_to_its_end() {
    let names = ["Kick", "Snare", "OH L", "OH R"].map(|own| format!("2026 Sessions, the second evening, {own}"));
    let project = Project::of_kit(&[&[0], &[1], &[5], &[7]]).named(&names.each_ref().map(String::as_str));
    let (project, _) = project.aligned();
    assert_eq!(project.row(3).summary.unwrap().role, Role::Overhead);
}

#[test]
fn an_instance_that_is_switched_off_is_left_out_and_keeps_what_it_has() {
    let mut project = Project::of_kit(&SMALL_KIT);
    project.group().listen();
    project.play(0..LENGTH);
    project.tracks[1].0.engine.deactivate();
    assert!(project.finish()[1].0 == 0 && project.group().view().tracks.len() == 3);
    project.tracks[1].0.engine.activate(RATE.hz(), Pace::ByHand);
    assert!(project.finish()[1].0 > 130);
}

#[test]
fn what_was_heard_is_let_go_when_the_last_track_leaves() {
    let (project, _) = Project::of_kit(&SMALL_KIT).aligned();
    for track in project.group().candidates() {
        project.group().include(track.id, false);
    }
    project.hub.catch_up();
    project.group().add_all();
    let view = project.group().view();
    assert!(view.tracks.len() == 4 && view.heard_s == 0.0 && view.tracks.iter().all(|track| track.sums.is_none()));
}

#[test]
fn with_nowhere_to_keep_the_audio_it_says_so() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut project = Project { hub: Hub::spooling_in(file.path().join("below")), tracks: Vec::new() };
    project.add(vec![]);
    project.add(vec![]);
    project.group().listen();
    assert!(instruction(&project.group().view(), false).detail.contains("could not be kept in a temporary file"));
}

#[test]
fn the_worker_applies_by_itself_and_ends_with_its_group() {
    let folder = tempfile::tempdir().unwrap();
    let mut project = Project { hub: Hub::spooling_in(folder.path().into()), tracks: Vec::new() };
    for mics in SMALL_KIT {
        project.add(vec![TRACKS[mics[0]].clone()]);
    }
    let group = project.group();
    group.listen();
    project.play(0..LENGTH);
    group.apply();
    let began = Instant::now();
    while group.view().phase == Phase::Judging {
        assert!(began.elapsed() < Duration::from_secs(120), "the worker never finished");
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(group.view().phase == Phase::Applied && project.placements()[1].0 > 130);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0, "it left a file behind");
    drop(project);
    assert!(group.view().phase == Phase::Idle && group.view().tracks.is_empty());
}
