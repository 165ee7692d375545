//! What is heard: the shift itself, a solo, the next best shifts, rooms and the phase.

use super::*;
use equidist::internals::group::{Aim, GroupOptions};
use equidist_core::alignment::{self, Recording, Request};
use equidist_core::math::{peak, similarity};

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
fn a_solo_mutes_all_but_the_row_and_its_reference_and_ends_unless_it_is_renewed() {
    let (mut project, _) = Project::of_kit(&SMALL_KIT).aligned();
    project.group().solo(Some(project.row(1).id));
    let heard: Vec<Vec<f32>> = (0..4).map(|track| project.play_one(track, 0..200_000, 512, in_place)).collect();
    let is_audible = |span: Range<usize>| heard.iter().map(|own| peak(&own[span.clone()]) > 0.0).collect::<Vec<_>>();
    assert_eq!(
        (is_audible(2000..90_000), is_audible(100_000..200_000)),
        (vec![false, true, true, true], vec![true; 4])
    );
    project.tracks[0].0.engine.activate(RATE.hz(), Pace::Render);
    project.group().solo(Some(project.row(1).id));
    assert!(peak(&project.play_one(0, 0..90_000, 512, in_place)[2000..]) > 0.0, "a solo reached a render");
}

#[test]
fn next_best_steps_through_other_shifts_and_back_to_the_measured_one() {
    let (project, _) = Project::of_kit(&SMALL_KIT).aligned();
    let measured = project.row(0);
    let mut shifts = vec![measured.shift];
    for _ in 0..2 {
        project.edit(0, Edit::NextBest);
        let row = project.row(0);
        assert!(row.is_locked && row.sums_db != measured.sums_db);
        assert!(shifts.iter().all(|earlier| !earlier.is_same_place(row.shift)), "{shifts:?}");
        shifts.push(row.shift);
    }
    project.edit(0, Edit::NextBest);
    assert!(project.row(0).shift.is_same_place(measured.shift) && !project.row(0).is_locked);
}

#[test]
fn a_room_has_its_sum_and_can_be_pulled_in_and_put_back() {
    let (mut project, left) = Project::of_kit(&[&[0], &[1], &[5], &[6], &[7]]).aligned();
    assert!(
        project.row(4).summary.unwrap().role == Role::Room && (0..5).all(|track| project.row(track).sums.is_some())
    );
    project.group().choose(GroupOptions { moves_rooms: true, ..GroupOptions::default() });
    let pulled = project.finish();
    assert!(pulled[4].0 == 0 && pulled[2].0 > 100 && pulled[1].0 == left[1].0 + pulled[2].0, "{pulled:?}");
    project.group().choose(GroupOptions::default());
    assert_eq!(project.finish(), left);
}

struct HeardTracks(Vec<Vec<f32>>);

impl Recording for HeardTracks {
    type Error = ();

    fn rate(&self) -> SampleRate {
        RATE
    }

    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), ()> {
        hear(&self.0);
        Ok(())
    }
}

/// A piano, and the same later and through a filter that turns its phase as an amplifier does.
fn line_and_amplifier() -> Vec<Vec<f32>> {
    let line = piano(9.0, RATE, &mut Rng::with_seed(1))[..LENGTH].to_vec();
    let mut amplifier = signal::delayed(&line, 60.0)[..LENGTH].to_vec();
    for _ in 0..3 {
        let mut state = 0.0;
        for sample in &mut amplifier {
            let turned = state - 0.94 * *sample;
            state = *sample + 0.94 * turned;
            *sample = turned;
        }
    }
    vec![line, amplifier]
}

#[test]
fn each_aim_gives_the_aligner_s_shift_and_only_the_phase_has_latency() {
    let tracks = line_and_amplifier();
    let (mut project, _) = Project::of(tracks.iter().map(|track| vec![track.clone()])).aligned();
    let mut likeness = Vec::new();
    for aim in [Aim::Attack, Aim::Phase, Aim::Sum] {
        let request = Request {
            hints: vec![None; 2],
            corrects_phase: aim == Aim::Phase,
            attacks_of: (aim == Aim::Attack).then_some(0),
            ..Request::default()
        };
        let wanted = alignment::align(&mut HeardTracks(tracks.clone()), &request).unwrap().rows.remove(1).shift;
        project.group().choose(GroupOptions { aim, ..GroupOptions::default() });
        project.finish();
        assert!(project.row(1).shift.is_within(wanted.offset, 0.02), "{aim:?}: {:?} {wanted:?}", project.row(1).shift);
        let [line, amplifier] = [0, 1].map(|track| project.play_one(track, 0..LENGTH, 480, in_place));
        let latencies = [0, 1].map(|track| project.tracks[track].0.engine.latency_samples());
        assert_eq!(latencies, [0, if aim == Aim::Phase { 8192 } else { 0 }]);
        likeness.push(similarity(&line[20_000..300_000], &amplifier[20_000 + latencies[1]..][..280_000]));
        if aim == Aim::Phase {
            let mut reopened = project.reopened();
            reopened.tracks[1].0.engine.reset();
            reopened.group().switch(false);
            assert!(reopened.play_one(1, 0..50_000, 480, in_place)[8192..] == tracks[1][..50_000 - 8192]);
        }
    }
    assert!(likeness[1] > 0.98 && likeness[2] < likeness[1] - 0.03, "{likeness:?}");
}
