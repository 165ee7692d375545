//! Roles, timing and polarity in a kit.

use super::*;
use crate::simulation;

const STILL: (i64, bool) = (0, false);

#[track_caller]
fn assert_same_moves(found: &[(i64, bool)], wanted: &[(i64, bool)]) {
    let is_same = |(own, other): (&(i64, bool), &(i64, bool))| (own.0 - other.0).abs() <= 4 && own.1 == other.1;
    assert!(found.iter().zip(wanted).all(is_same), "{found:?}, wanted {wanted:?}");
}

#[test]
fn roles_and_shifts_come_from_the_sound_in_any_order_of_the_tracks() {
    let plan = unnamed_plan(&KIT);
    let close = [Piece::Kick, Piece::Snare, Piece::Snare, Piece::Tom, Piece::Tom].map(Role::Close);
    assert_eq!(roles(&plan), [&close[..], &[Role::Overhead, Role::Overhead, Role::Room]].concat());
    for mic in 0..close.len() {
        assert_meets_the_overheads(&plan.rows[mic], mic);
    }
    let mut backward = moves(&unnamed_plan(&of_the_kit(&[7, 6, 5, 4, 3, 2, 1, 0])));
    backward.reverse();
    assert_same_moves(&backward, &moves(&plan));
}

#[test]
fn a_kit_of_four_microphones_needs_no_names() {
    let plan = unnamed_plan(
        &of_the_kit(&[KICK, SNARE, LEFT, RIGHT]).iter().map(|own| own[..400_000].into()).collect::<Vec<_>>(),
    );
    assert_meets_the_overheads(&plan.rows[0], KICK);
    assert_meets_the_overheads(&plan.rows[1], SNARE);
}

#[test]
fn a_room_in_front_of_the_kick_is_no_overhead_though_it_hears_the_kick_as_soon() {
    let kit = SimulatedKit::default();
    let mut in_front = vec![0.0; KIT[LEFT].len()];
    for (mic, farther_ms) in [(KICK, 0.0), (SNARE, 3.0)] {
        let [left_ms, _] = kit.overhead_lags_ms(&kit.microphones()[mic]).unwrap();
        signal::add(&mut in_front, RATE.samples_in((left_ms + farther_ms) / 1000.0), &KIT[mic], 1.0);
    }
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT]);
    tracks.push(in_front);
    let plan = plan_of(&tracks, &named(&["Kick", "Snare", "", ""]));
    assert_eq!(roles(&plan)[2], Role::Overhead);
    assert_ne!(roles(&plan)[3], Role::Overhead);
    assert_meets_the_overheads(&plan.rows[1], SNARE);
}

#[test]
fn a_dull_microphone_that_stands_nearer_than_the_overheads_is_not_one_of_them() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let mut stray = vec![0.0; KIT[LEFT].len()];
    for mic in [KICK, SNARE] {
        signal::add(&mut stray, RATE.samples_in(0.0018), &KIT[mic], 1.0 / crate::math::power(&KIT[mic]).sqrt());
    }
    for overhead in &mut tracks[2..] {
        *overhead = signal::delayed(overhead, 100.0);
    }
    tracks.push(scaled(&dulled(&stray), 0.02));
    let found = roles(&plan_of(&tracks, &named(&["Kick", "Snare", "", "", ""])));
    assert!(found[2..4] == [Role::Overhead; 2] && found[4] != Role::Overhead, "{found:?}");
}

#[test]
fn the_microphones_of_toms_that_are_never_played_are_no_overheads_and_stay() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    // They hear the snare and the kick almost as soon as those drums' own microphones do.
    for lags in [[45, 10], [20, 35]] {
        let mut spill = vec![0.0; KIT[LEFT].len()];
        for (mic, lag) in [KICK, SNARE].into_iter().zip(lags) {
            signal::add(&mut spill, lag, &dulled(&KIT[mic]), 0.02 / crate::math::power(&KIT[mic]).sqrt());
        }
        signal::add(&mut spill, 0, &signal::pink(&mut Rng::with_seed(lags[0] as u64), KIT[LEFT].len(), 0.003), 1.0);
        tracks.push(spill);
    }
    let plan = unnamed_plan(&tracks);
    assert_eq!((&roles(&plan)[2..4], &moves(&plan)[2..]), (&[Role::Overhead; 2][..], &[STILL; 4][..]));
    assert_meets_the_overheads(&plan.rows[0], KICK);
    assert_meets_the_overheads(&plan.rows[1], SNARE);
}

#[test]
fn an_overhead_that_hears_the_drums_before_their_microphones_do_is_preferred_to_the_room() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, ROOM]);
    let kit = SimulatedKit::default();
    for mic in [KICK, SNARE] {
        let [left_ms, _] = kit.overhead_lags_ms(&kit.microphones()[mic]).unwrap();
        tracks[mic] = signal::delayed(&tracks[mic], (left_ms + 0.9) * RATE.hz() / 1000.0);
    }
    assert_eq!(roles(&unnamed_plan(&tracks))[2..], [Role::Overhead, Role::Room]);
}

#[test]
fn a_kick_whose_tone_swells_after_its_click_needs_no_name() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    // A front head that has no damping rings at the drum's own pitch.
    let ring = |n: usize| {
        let time_s = n as f64 / RATE.hz();
        ((std::f64::consts::TAU * 58.0 * time_s).sin() * (-time_s / 0.06).exp()) as f32
    };
    let head: Vec<f32> = (0..RATE.samples_in(0.6)).map(ring).collect();
    signal::add(&mut tracks[0], 0, &signal::convolved(&KIT[KICK], &head), 0.004);
    let plan = unnamed_plan(&tracks);
    assert_eq!(roles(&plan)[0], Role::Close(Piece::Kick));
    assert_meets_the_overheads(&plan.rows[0], KICK);
}

#[test]
fn an_aligned_kit_with_no_names_stays_where_it_is() {
    let first = moves(&unnamed_plan(&KIT));
    let moved = |(track, &(samples, is_flipped)): (&Vec<f32>, &(i64, bool))| {
        scaled(&signal::delayed(track, samples as f64), if is_flipped { -1.0 } else { 1.0 })
    };
    assert_eq!(moves(&unnamed_plan(&KIT.iter().zip(&first).map(moved).collect::<Vec<_>>())), [STILL; 8]);
}

#[test]
fn a_microphone_that_is_in_time_but_reversed_is_only_flipped() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let request = named(&["Kick", "Snare", "OH L", "OH R"]);
    let (samples, is_flipped) = moves(&plan_of(&tracks, &request))[1];
    let nearly_aligned = signal::delayed(&tracks[1], samples as f64 + 6.0);
    for sign in [1.0, -1.0] {
        tracks[1] = scaled(&nearly_aligned, sign);
        assert_eq!(moves(&plan_of(&tracks, &request))[1], (0, is_flipped != (sign < 0.0)));
    }
}

#[test]
fn a_quieter_overhead_and_a_looped_take_change_nothing() {
    let mut tracks = of_the_kit(&[KICK, SNARE, FLOOR, LEFT, RIGHT]);
    let first = moves(&unnamed_plan(&tracks));
    tracks[4] = scaled(&tracks[4], 0.5);
    assert_eq!(moves(&unnamed_plan(&tracks)), first);
    let looped = unnamed_plan(&tracks.iter().map(|track| track.repeat(2)).collect::<Vec<_>>());
    assert_same_moves(&moves(&looped), &first);
}

#[test]
fn a_long_wash_of_cymbals_under_one_overhead_changes_no_shift_and_no_sum() {
    let request = named(&["Kick", "Snare", "Floor", "OH L", "OH R"]);
    let washed_under = |loud: usize| {
        let random = &mut Rng::with_seed(3);
        let mut tracks = of_the_kit(&[KICK, SNARE, FLOOR, LEFT, RIGHT]);
        for (place, track) in tracks.iter_mut().enumerate() {
            let level = crate::math::power(track).sqrt() * if place == loud { 8.0 } else { 0.1 };
            track.extend(signal::white(random, 200_000, level));
        }
        plan_of(&tracks, &request)
    };
    let [left, right] = [3, 4].map(washed_under);
    assert_same_moves(&moves(&left), &moves(&right));
    for mic in 0..3 {
        let sum_db = |row: &Row| row.evidence.as_ref().unwrap().spectrum.sum_db(&row.shift);
        let [left_db, right_db] = [&left, &right].map(|plan| sum_db(&plan.rows[mic]));
        assert!((left_db - right_db).abs() < 0.05, "microphone {mic}: {left_db} and {right_db} dB");
    }
}

#[test]
fn the_overhead_that_is_reversed_is_flipped_and_nothing_else_changes() {
    let first = moves(&unnamed_plan(&KIT));
    for over in [LEFT, RIGHT] {
        let mut tracks = KIT.clone();
        let mut wanted = first.clone();
        tracks[over] = scaled(&tracks[over], -1.0);
        wanted[over].1 = true;
        let plan = unnamed_plan(&tracks);
        assert_eq!((moves(&plan), &plan.rows[over].notes[..]), (wanted, &[Note::Reversed][..]));
    }
}

#[test]
fn a_microphone_whose_drum_is_not_surely_timed_has_no_say_in_which_overhead_is_reversed() {
    use simulation::KitPiece::{Kick, Snare};
    let with_one_snare =
        |eighth: usize| Vec::from_iter(eighth.is_multiple_of(2).then_some(if eighth == 8 { Snare } else { Kick }));
    let kit = SimulatedKit::default().multitrack_of(with_one_snare, 6.0, RATE, &mut Rng::with_seed(1));
    let request = named(&["Kick", "Snare", "OH L", "OH R"]);
    // The simulated snare pushes first, where a real one pulls. So the left overhead is the one that is reversed.
    let flips = |snare_sign: f32| {
        let tracks =
            [(KICK, 1.0), (SNARE, snare_sign), (LEFT, 1.0), (RIGHT, -1.0)].map(|(mic, sign)| scaled(&kit[mic], sign));
        moves(&plan_of(&tracks, &request))[2..].to_vec()
    };
    assert_eq!([flips(1.0), flips(-1.0)], [[(0, true), STILL]; 2]);
}

#[test]
fn strokes_at_which_the_overheads_are_muted_or_edited_do_not_outweigh_the_rest() {
    let whole = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let wanted = unnamed_plan(&whole);
    let snare_db = |tracks: &[Vec<f32>]| {
        let Ok(survey) = survey::Survey::of(&mut InMemory(tracks), tracks.len());
        survey.sounds.iter().find(|sound| sound.trigger.track == 1).unwrap().heard[2].level_db
    };
    let edits: [fn(&mut [f32]); 2] = [|part| part.fill(0.0), |part| part.rotate_right(7000)];
    for edit in edits {
        let mut tracks = whole.clone();
        tracks[2..].iter_mut().for_each(|overhead| edit(&mut overhead[300_000..400_000]));
        let plan = unnamed_plan(&tracks);
        assert_eq!(roles(&plan), roles(&wanted));
        assert!(snare_db(&tracks) > snare_db(&whole) - 6.0, "{} and {}", snare_db(&tracks), snare_db(&whole));
        assert_same_moves(&moves(&plan), &moves(&wanted));
    }
}

#[test]
fn a_long_silence_before_the_song_makes_no_track_seem_closer() {
    let crests_db = |tracks: &[Vec<f32>]| -> Vec<f32> {
        let Ok(survey) = survey::Survey::of(&mut InMemory(tracks), tracks.len());
        survey.stats.iter().map(|own| own.crest_db()).collect()
    };
    let song = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let late: Vec<Vec<f32>> = song.iter().map(|track| [&vec![0.0; 2 * track.len()][..], track].concat()).collect();
    let [before_db, after_db] = [&song, &late].map(|tracks| crests_db(tracks));
    assert!(before_db.iter().zip(&after_db).all(|(a, b)| (a - b).abs() < 2.0), "{before_db:?} and {after_db:?}");
    assert_same_moves(&moves(&unnamed_plan(&late)), &moves(&unnamed_plan(&song)));
}

#[test]
fn a_named_overhead_stays_in_its_kit_though_a_cymbal_hides_the_drums_from_it() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let wash = signal::pink(&mut Rng::with_seed(1), KIT[LEFT].len(), crate::math::power(&KIT[LEFT]).sqrt());
    signal::add(&mut tracks[2], 60, &wash, 0.5);
    signal::add(&mut tracks[3], 0, &wash, 30.0);
    let plan = plan_of(&tracks, &named(&["Kick", "Snare", "OH 1", "OH 2"]));
    assert_eq!(roles(&plan)[2..], [Role::Overhead; 2]);
}

#[test]
fn the_user_may_say_which_overhead_is_reversed_and_is_told_of_one_that_is_skipped() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    tracks[2] = scaled(&tracks[2], -1.0);
    let request = named(&["Kick", "Snare", "OH L", "OH R"]);
    let the_other_way_up: Vec<_> = moves(&plan_of(&tracks, &request)).iter().map(|own| (own.0, !own.1)).collect();
    for by_hand in [(2, Polarity::Normal), (3, Polarity::Inverted)] {
        assert_eq!(
            moves(&plan_of(&tracks, &Request { polarities: vec![by_hand], ..request.clone() })),
            the_other_way_up
        );
    }
    let skipped = plan_of(&tracks, &Request { skipped: vec![2], ..request }).rows.remove(2);
    assert_eq!((skipped.skip, skipped.notes), (Some(SkipReason::Skipped), vec![Note::Reversed]));
}

#[test]
fn a_mono_microphone_saved_as_stereo_is_flipped_on_both_sides() {
    for reversed in [1, 3] {
        let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
        tracks[reversed] = scaled(&tracks[reversed], -1.0);
        tracks.push(tracks[reversed].clone());
        let found = moves(&plan_of(&tracks, &Request { links: vec![vec![reversed, 4]], ..named(&[""; 5]) }));
        assert!(found[reversed].1 && found[4] == found[reversed], "{found:?}");
    }
}

#[test]
fn a_track_named_snare_is_the_snare_though_the_kick_is_louder_in_it() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    signal::add(&mut tracks[1], 40, &KIT[KICK], 1.5);
    let plan = plan_of(&tracks, &named(&["Kick", "Snare", "OH L", "OH R"]));
    assert_meets_the_overheads(&plan.rows[1], SNARE);
}

/// Kick, snare, left, right and floor tom: a beat, and then so many strokes of the tom. The right overhead is above it,
/// and hears it `lag` after its microphone and `louder` times as loud.
fn beat_and_then_the_floor_tom(strokes: usize, lag: usize, louder: f32) -> Vec<Vec<f32>> {
    const BEAT: usize = 140_000;
    const APART: usize = 23_300;
    let random = &mut Rng::with_seed(4);
    let mut tracks: Vec<Vec<f32>> = [KICK, SNARE, LEFT, RIGHT].map(|mic| KIT[mic][..BEAT].to_vec()).into();
    tracks.push(scaled(&tracks[2], 0.003));
    let loud = crate::math::peak(&tracks[3]);
    for track in &mut tracks {
        track.extend(signal::white(random, APART * (strokes + 1), 1e-5 * loud));
    }
    for stroke in 0..strokes {
        let sound = simulation::KitPiece::FloorTom.hit(1.0, RATE, random);
        for (track, later, gain) in [(4, 0, 1.0), (3, lag, louder), (2, lag + 40, 0.2), (1, 50, 0.05)] {
            signal::add(&mut tracks[track], BEAT + 9000 + APART * stroke + later, &sound, gain * loud);
        }
    }
    tracks
}

#[test]
fn a_floor_tom_that_rings_through_a_groove_needs_no_name() {
    let plan = unnamed_plan(&beat_and_then_the_floor_tom(16, 150, 2.0));
    assert_eq!(roles(&plan)[2..], [Role::Overhead, Role::Overhead, Role::Close(Piece::Tom)]);
    assert!((126..=214).contains(&moves(&plan)[4].0), "{:?}", moves(&plan));
}

#[test]
fn the_overhead_above_an_aligned_floor_tom_is_not_its_second_microphone() {
    let mut tracks = beat_and_then_the_floor_tom(2, 0, 12.0);
    let wash = signal::white(&mut Rng::with_seed(5), tracks[3].len(), crate::math::power(&KIT[RIGHT]).sqrt());
    signal::add(&mut tracks[3], 0, &wash, 1.0);
    let plan = unnamed_plan(&tracks);
    assert_eq!((roles(&plan)[3], moves(&plan)[3]), (Role::Overhead, STILL));
}

#[test]
fn a_tom_that_is_never_played_is_left() {
    let before_the_fill: Vec<Vec<f32>> = KIT.iter().map(|track| track[..140_000].into()).collect();
    let plan = plan_of(&before_the_fill, &named(&SimulatedKit::default().microphones().map(|mic| mic.name)));
    assert_eq!(plan.rows[FLOOR].skip, Some(SkipReason::DrumNotPlayed));
    assert_meets_the_overheads(&plan.rows[SNARE], SNARE);
}

#[test]
fn the_microphone_of_a_drum_that_is_not_played_does_not_take_another_s() {
    use simulation::KitPiece::{FloorTom, Kick, RackTom, Snare};
    let kit = SimulatedKit::default();
    for played in [&[Snare][..], &[FloorTom], &[Kick, RackTom], &[RackTom, FloorTom]] {
        let in_turn =
            |eighth: usize| Vec::from_iter(eighth.is_multiple_of(3).then(|| played[eighth / 3 % played.len()]));
        let tracks = kit.multitrack_of(in_turn, 8.0, RATE, &mut Rng::with_seed(1));
        let plan = plan_of(&tracks, &named(&kit.microphones().map(|mic| mic.name)));
        for (track, mic) in kit.microphones().iter().enumerate() {
            match mic.piece {
                Some(piece) if played.contains(&piece) => assert_meets_the_overheads(&plan.rows[track], track),
                Some(_) => {
                    assert_eq!(plan.rows[track].skip, Some(SkipReason::DrumNotPlayed), "{}: {played:?}", mic.name)
                }
                None => {}
            }
        }
    }
}

#[test]
fn a_tom_that_is_only_struck_with_the_kick_does_not_displace_it() {
    use simulation::KitPiece::{FloorTom, Kick, Snare};
    let kit = SimulatedKit::default();
    let beat = |eighth: usize| match eighth % 4 {
        0 if eighth == 16 => vec![Kick, FloorTom],
        0 => vec![Kick],
        2 => vec![Snare],
        _ => Vec::new(),
    };
    let tracks = kit.multitrack_of(beat, 10.0, RATE, &mut Rng::with_seed(1));
    let plan = plan_of(&tracks, &named(&kit.microphones().map(|mic| mic.name)));
    assert_meets_the_overheads(&plan.rows[KICK], KICK);
    assert_meets_the_overheads(&plan.rows[SNARE], SNARE);
}

#[test]
fn a_hi_hat_s_microphone_meets_the_nearer_overhead_whether_the_other_hears_it_or_not() {
    let kit = SimulatedKit::default();
    for (farther_gain, spill_gain) in [(0.08, 0.1), (0.0, 0.0)] {
        let random = &mut Rng::with_seed(2);
        let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
        let mut hat = scaled(&KIT[SNARE], spill_gain);
        for stroke in 0..40 {
            let sound = simulation::KitPiece::HiHat.hit(kit.tuning, RATE, random);
            let at = 15_000 + 12_000 * stroke;
            signal::add(&mut hat, at, &sound, 1.0);
            signal::add(&mut tracks[2], at + 110, &sound, 0.2);
            signal::add(&mut tracks[3], at + 170, &sound, farther_gain);
        }
        tracks.push(hat);
        let plan = plan_of(&tracks, &named(&["Kick", "Snare", "OH L", "OH R", "Hi-Hat"]));
        assert_eq!((plan.rows[4].role, moves(&plan)[4]), (Role::Close(Piece::Cymbal), (110, false)), "{farther_gain}");
    }
}

#[test]
fn a_delay_that_no_microphone_needs_takes_many_hits_and_gets_a_note() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    tracks[0] = signal::delayed(&tracks[0], 480.0);
    let request = named(&["Kick", "Snare", "OH L", "OH R"]);
    let kick = plan_of(&tracks, &request).rows.remove(0);
    assert!(kick.shift.offset.delay.ms < -5.0 && kick.notes == [Note::Implausible], "{:?}", kick.shift);
    tracks.iter_mut().for_each(|track| track.truncate(140_000));
    assert_eq!(plan_of(&tracks, &request).rows[0].skip, Some(SkipReason::Unclear));
}

#[test]
fn a_few_hits_do_not_make_a_close_microphone_earlier() {
    let mut tracks: Vec<Vec<f32>> = [KICK, SNARE, LEFT].map(|mic| KIT[mic][..140_000].to_vec()).into();
    let kit = SimulatedKit::default();
    let [left_ms, _] = kit.overhead_lags_ms(&kit.microphones()[KICK]).unwrap();
    for late_ms in [0.6, 0.7, 0.8, 1.0, 1.5] {
        tracks[0] = signal::delayed(&KIT[KICK][..140_000], (left_ms + late_ms) * RATE.hz() / 1000.0);
        assert_eq!(moves(&plan_of(&tracks, &named(&["Kick", "Snare", "OH"])))[0].0, 0, "{late_ms} ms late");
    }
}

#[test]
fn a_lone_snare_goes_by_its_attack() {
    let kit = SimulatedKit::default();
    let random = &mut Rng::with_seed(3);
    let [overhead, _] = kit.play(&[simulation::KitPiece::Snare; 8], 0.6, RATE, &mut random.clone());
    let near = kit.pieces[0] + simulation::Point([0.0, 0.0, 0.05]);
    let [close, _] =
        SimulatedKit { mics: [near, kit.mics[1]], ..kit }.play(&[simulation::KitPiece::Snare; 8], 0.6, RATE, random);
    let farther_m = (kit.mics[0] - kit.pieces[0]).length() - 0.05;
    let true_samples = farther_m / crate::units::SpeedOfSound::default().m_s * RATE.hz();
    let (samples, is_flipped) = moves(&unnamed_plan(&[overhead, close]))[1];
    assert!((samples as f64 - true_samples).abs() <= 24.0 && !is_flipped, "{samples}, wanted {true_samples}");
}

#[test]
fn microphones_on_one_drum_that_end_thinner_together_get_a_note() {
    // The second has the first one's body in step with it, and a click that comes 2 ms sooner.
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let slopes: Vec<f32> = KIT[KICK].windows(2).map(|pair| pair[1] - pair[0]).collect();
    let mut outside = KIT[KICK].clone();
    signal::add(&mut outside, 0, &slopes[100..], 30.0);
    tracks.push(outside);
    let plan = plan_of(&tracks, &named(&["Kick In", "Snare", "OH L", "OH R", "Kick Out"]));
    let notes = [&plan.rows[0].notes[..], &plan.rows[4].notes[..]].concat();
    assert!(notes.iter().any(|note| matches!(note, Note::ThinsPartner { .. })), "{notes:?} {:?}", moves(&plan));
}

#[test]
fn with_no_overheads_the_microphones_on_one_drum_are_aligned() {
    let mut tracks = of_the_kit(&[KICK, SNARE, BOTTOM, FLOOR]);
    tracks[2] = scaled(&signal::delayed(&tracks[2], 40.0), -1.0);
    let plan = unnamed_plan(&tracks);
    let found = moves(&plan);
    assert_eq!((plan.groups[0].basis, found[0], found[3]), (Basis::KitWithoutOverheads, STILL, STILL));
    assert!((found[1].0 - found[2].0 - 43).abs() <= 6 && found[1].1 != found[2].1, "{found:?}");
    assert!(!plan.lacks_overheads() && unnamed_plan(&of_the_kit(&[KICK, SNARE, FLOOR])).lacks_overheads());
}

#[test]
fn left_and_right_in_two_drums_names_make_no_pair() {
    let plan =
        plan_of(&of_the_kit(&[3, FLOOR, SNARE, LEFT, RIGHT]), &named(&["Tom L", "Tom R", "Snare", "OH L", "OH R"]));
    assert_meets_the_overheads(&plan.rows[0], 3);
    assert_meets_the_overheads(&plan.rows[1], FLOOR);
    assert_ne!(moves(&plan)[0], moves(&plan)[1]);
}

#[test]
fn the_phase_of_a_close_microphone_is_turned_only_where_that_helps() {
    // Four first-order all-passes at 300 Hz turn the snare's body, and leave its attack.
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    for _ in 0..4 {
        let mut state = 0.0;
        for sample in &mut tracks[1] {
            let out = state - 0.96 * *sample;
            state = *sample + 0.96 * out;
            *sample = -out;
        }
    }
    let request = named(&["Kick", "Snare", "OH L", "OH R"]);
    let plain = plan_of(&tracks, &request);
    let turned = plan_of(&tracks, &Request { corrects_phase: true, ..request });
    assert!(turned.rows.iter().any(|row| row.shift.phase.is_some()));
    for (plain, turned) in plain.rows.iter().zip(&turned.rows) {
        assert_eq!(plain.shift.offset, turned.shift.offset);
        if let Some(phase) = &turned.shift.phase {
            let gain_db = turned.sums_db().unwrap()[1] - plain.sums_db().unwrap()[1];
            assert!(gain_db > 0.3 && phase.pre_ringing_db < -25.0, "{gain_db} {}", phase.pre_ringing_db);
        }
    }
}

#[test]
fn a_room_stays_unless_it_is_asked_for() {
    let tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT, ROOM]);
    let request = named(&[""; 5]);
    assert_eq!(plan_of(&tracks, &request).rows[4].skip, Some(SkipReason::Room));
    let delay_ms = plan_of(&tracks, &Request { moves_rooms: true, ..request }).rows[4].shift.offset.delay.ms;
    assert!((-5.4..-4.0).contains(&delay_ms), "{delay_ms}");
}

#[test]
fn another_recording_s_overhead_is_no_part_of_the_kit() {
    let mut tracks = of_the_kit(&[KICK, SNARE, LEFT, RIGHT]);
    let mut other = KIT[LEFT].clone();
    other.reverse();
    tracks.insert(0, other);
    let plan = plan_of(&tracks, &named(&["Other OH", "Kick", "Snare", "OH L", "OH R"]));
    assert_eq!((plan.rows[0].role, &plan.groups[0].tracks[..]), (Role::Unrelated, &[1, 2, 3, 4][..]));
    assert_meets_the_overheads(&plan.rows[2], SNARE);
}

#[test]
fn a_drum_that_is_faint_in_the_overhead_gets_a_wider_error_though_its_halves_agree() {
    let uncertainty_ms = |hum: f32| {
        let mut tracks = of_the_kit(&[KICK, SNARE, LEFT]);
        // It keeps time with the beat, so it is alike in both halves of the hits.
        for (n, sample) in tracks[2].iter_mut().enumerate() {
            *sample += hum * (std::f64::consts::TAU * 200.0 * n as f64 / RATE.hz()).sin() as f32;
        }
        plan_of(&tracks, &named(&["Kick", "Snare", "OH"])).rows[0].uncertainty.map(|own| own.ms)
    };
    let [clear, faint] = [0.0, 0.1].map(uncertainty_ms);
    assert!(clear.is_some_and(|ms| ms < 0.05) && faint > Some(0.09), "{clear:?} and {faint:?} ms");
}
