//! Nothing that was applied or set by hand is lost.

use super::*;

const WITH_A_TOM: [&[usize]; 5] = [&[0], &[1], &[3], &[5], &[6]];

#[test]
fn listening_to_a_poorer_passage_resets_neither_a_measured_row_nor_a_typed_one() {
    let (mut project, _) = Project::of_kit(&WITH_A_TOM).aligned();
    project.edit(2, by_hand(2.0, Flip::Both));
    let before = project.placements();
    assert!(before[1].0 > 130 && before[2] == (96, Flip::Both));
    // The snare's microphone is first silent, and then hears only what an overhead hears.
    for snare in [vec![0.0; LENGTH], signal::delayed(&TRACKS[5], 300.0)] {
        project.tracks[1].1 = vec![snare];
        project.group().start_afresh();
        project.group().listen();
        project.play(0..LENGTH);
        assert_eq!(project.finish(), before);
        assert_eq!(project.row(1).summary.unwrap().role, Role::Close(Piece::Snare));
        assert_eq!(remark(&project.row(1)).0, "Kept: not measured again");
    }
}

#[test]
fn a_value_from_the_editor_or_the_host_is_locked_until_it_is_freed() {
    let (mut project, measured) = Project::of_kit(&SMALL_KIT).aligned();
    project.edit(0, by_hand(0.0, Flip::Neither));
    let snare = &project.tracks[1].0.parameters;
    snare.change(Setting { placement: Placement { delay: Delay { ms: 1.0 }, flip: Flip::Both }, ..snare.setting() });
    assert_eq!(project.finish()[..2], [(0, Flip::Neither), (48, Flip::Both)]);
    project.edit(0, Edit::Unlock);
    assert!(project.placements()[0].0 == 0 && project.row(0).is_pending);
    project.edit(1, Edit::Reset);
    assert_eq!(project.finish(), measured);
}

#[test]
fn a_locked_row_keeps_its_place_against_a_reference_that_would_have_to_move() {
    let (mut project, _) = pianos(&[200.0, 0.0]).aligned();
    project.edit(1, by_hand(4.0, Flip::Neither));
    project.add(vec![signal::delayed(&project.tracks[0].1[0], 300.0)]);
    project.group().listen();
    project.play(0..LENGTH);
    assert_eq!(project.finish().iter().map(|own| own.0).collect::<Vec<_>>(), [0, 192, 0]);
    assert_eq!((project.row(2).need, &project.title()[..]), (TrackNeed::Latency, "Aligned, except for 1 track"));
    project.edit(1, Edit::Unlock);
    assert_eq!(project.finish().iter().map(|own| own.0).collect::<Vec<_>>(), [300, 500, 0]);
}

#[test]
fn correcting_a_row_before_apply_keeps_the_delay_that_was_shown_for_its_reference() {
    let mut project = pianos(&[0.0, 150.0]);
    project.group().listen();
    project.play(0..LENGTH);
    project.group().stop();
    project.hub.catch_up();
    project.edit(1, by_hand(0.0, Flip::Both));
    assert_eq!(project.finish(), [(150, Flip::Neither), (0, Flip::Both)]);
}

#[test]
fn undo_and_redo_cover_apply_and_each_edit_and_a_drag_is_one_step() {
    let (project, applied) = Project::of_kit(&SMALL_KIT).aligned();
    let group = project.group();
    for ms in [1.0, 1.5, 2.0] {
        project.edit(1, Edit::Drag(Placement { delay: Delay { ms }, flip: Flip::Neither }));
    }
    project.edit(1, Edit::Finish);
    for name in ["S", "Sn"] {
        project.edit(1, Edit::Name(name.into()));
    }
    group.undo();
    assert_eq!((&project.row(1).name[..], project.placements()[1].0), ("Track 2", 96));
    group.undo();
    assert!(project.placements() == applied && !project.row(1).is_locked);
    group.undo();
    let view = group.view();
    assert!(project.placements() == [(0, Flip::Neither); 4] && !view.can_undo && !view.is_applied);
    for _ in 0..3 {
        group.redo();
    }
    let snare = project.row(1);
    assert!(snare.name == "Sn" && snare.is_locked && project.placements()[0] == applied[0] && !group.view().can_redo);
}

#[test]
fn a_reopened_project_shows_what_it_showed() {
    let (project, _) = Project::of_kit(&WITH_A_TOM).aligned();
    project.edit(2, by_hand(2.0, Flip::Both));
    let reopened = project.reopened();
    let shown = |project: &Project| {
        let tracks = project.group().view().tracks.into_iter();
        tracks.map(|own| (own.summary, own.placement.offset().polarity, own.sums_db, own.is_locked)).collect::<Vec<_>>()
    };
    assert_eq!((shown(&reopened), reopened.placements()), (shown(&project), project.placements()));
    assert!(reopened.title() == "Aligned" && (0..5).all(|track| reopened.row(track).sums_db.is_some()));
}
