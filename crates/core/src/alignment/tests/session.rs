//! Groups in a session, and the sums of one source.

use super::*;
use crate::simulation::{Point, guitar, piano, voice};
use crate::units::SpeedOfSound;

fn with_noise(sound: &[f32], seed: u64) -> Vec<f32> {
    sound.iter().zip(signal::white(&mut Rng::with_seed(seed), sound.len(), 1e-4)).map(|(a, b)| a + b).collect()
}

/// A kit of four, a DI and its amp, and a voice and a piano that belong to nothing.
fn session() -> Vec<Vec<f32>> {
    let random = &mut Rng::with_seed(5);
    let di = guitar(SECONDS, RATE, random);
    let amp = scaled(&signal::delayed(&di, 77.0), -1.0);
    let others = [voice(SECONDS, RATE, random), di, piano(SECONDS, RATE, random), amp];
    let others = others.iter().zip(1..).map(|(track, seed)| with_noise(track, seed));
    of_the_kit(&[KICK, SNARE, LEFT, RIGHT]).into_iter().chain(others).collect()
}

fn groups(plan: &Plan) -> Vec<(Basis, &[usize])> {
    plan.groups.iter().map(|group| (group.basis, &group.tracks[..])).collect()
}

#[test]
fn each_group_is_aligned_within_itself_and_the_rest_is_untouched() {
    let plan = unnamed_plan(&session());
    assert_eq!(groups(&plan), [(Basis::Kit, &[0, 1, 2, 3][..]), (Basis::Sum, &[5, 7])]);
    assert_meets_the_overheads(&plan.rows[1], SNARE);
    assert_eq!(moves(&plan)[4..], [(0, false), (0, false), (0, false), (-77, true)]);
    assert!([4, 6].iter().all(|&track| plan.rows[track].skip == Some(SkipReason::Unrelated)));
    assert!(plan.rows.iter().all(|row| row.unsteadiness.is_none()));
}

#[test]
fn the_user_may_choose_a_group_or_make_one() {
    let mut tracks = session();
    let only = plan_of(&tracks, &Request { only: Some(vec![7]), ..named(&[""; 8]) });
    assert!(only.rows[..4].iter().all(|row| row.skip == Some(SkipReason::Skipped)) && moves(&only)[7] == (-77, true));
    // The piano is only spill in the voice's microphone.
    let spill = tracks[6].clone();
    signal::add(&mut tracks[4], 200, &spill, 0.03);
    assert_eq!(moves(&unnamed_plan(&tracks))[6], (0, false));
    assert_eq!(moves(&plan_of(&tracks, &Request { groups: vec![vec![4, 6]], ..named(&[""; 8]) }))[6], (200, false));
}

#[test]
fn two_instruments_that_share_only_the_recorder_s_hiss_are_unrelated() {
    let random = &mut Rng::with_seed(1);
    let hiss = signal::white(random, RATE.samples_in(6.0), 3e-4);
    let mut tracks = [piano(6.0, RATE, random), guitar(6.0, RATE, random)].map(|track| dulled(&dulled(&track)));
    for (track, sign) in tracks.iter_mut().zip([1.0, -1.0]) {
        signal::add(track, 0, &hiss, sign);
    }
    assert_eq!(roles(&unnamed_plan(&tracks)), [Role::Unrelated; 2]);
}

#[test]
fn a_step_of_a_few_centimetres_is_a_jump_between_two_lines_but_not_between_a_drum_s_microphones() {
    let with_a_step = |sound: &[f32]| {
        let [before, after] = [40.0, 48.0].map(|lag| signal::delayed(sound, lag));
        let stepped = [&before[..sound.len() / 2], &after[sound.len() / 2..]].concat();
        unnamed_plan(&[with_noise(sound, 1), with_noise(&stepped, 2)]).rows.remove(1).unsteadiness
    };
    let random = &mut Rng::with_seed(1);
    assert!(matches!(with_a_step(&guitar(20.0, RATE, random)), Some(Unsteadiness::Jumps(_))));
    let [kicks, _] = SimulatedKit::default().play(&[crate::simulation::KitPiece::Kick; 24], 0.8, RATE, random);
    assert_eq!(with_a_step(&kicks), None);
}

#[test]
fn each_spot_meets_the_main_pair_on_its_own_instrument() {
    let room = SimulatedKit::default().room;
    let random = &mut Rng::with_seed(2);
    let players = [Point([1.1, 3.1, 1.1]), Point([2.6, 3.3, 1.1]), Point([4.1, 3.0, 1.1])];
    let mains = [Point([2.4, 1.1, 1.9]), Point([2.9, 1.1, 1.9])];
    let mics: Vec<Point> = players.iter().map(|&at| at + Point([0.0, -0.3, 0.1])).chain(mains).collect();
    let mut tracks = vec![vec![0.0; RATE.samples_in(8.0)]; mics.len()];
    for (play, at) in [guitar, piano, voice].iter().zip(players) {
        let sound = play(8.0, RATE, random);
        let gain = 0.01 / crate::math::power(&sound).sqrt();
        for (track, &mic) in tracks.iter_mut().zip(&mics) {
            signal::add(track, 0, &room.hear_at(&sound, at, mic, RATE, random), gain);
        }
    }
    let plan = plan_of(&tracks, &named(&["1", "2", "3", "Pair L", "Pair R"]));
    assert_eq!(roles(&plan), [Role::Spot, Role::Spot, Role::Spot, Role::Main, Role::Main]);
    for (spot, at) in players.into_iter().enumerate() {
        let farther_m = mains.iter().map(|&main| (main - at).length()).sum::<f64>() / 2.0 - (mics[spot] - at).length();
        let true_ms = 1000.0 * farther_m / SpeedOfSound::default().m_s;
        assert!((plan.rows[spot].shift.offset.delay.ms - true_ms).abs() < 0.05, "{:?}", moves(&plan));
    }
    // Without the pair, the spots only spill into each other.
    assert_eq!(moves(&unnamed_plan(&tracks[..3])), [(0, false); 3]);
}

#[test]
fn a_silent_first_track_is_not_the_reference() {
    let sound = piano(4.0, RATE, &mut Rng::with_seed(1));
    let plan = unnamed_plan(&[vec![0.0; sound.len()], sound.clone(), signal::delayed(&sound, 30.0)]);
    assert_eq!((roles(&plan), moves(&plan)[2]), (vec![Role::Silent, Role::Reference, Role::SameSource], (-30, false)));
}

#[test]
fn a_bass_is_offered_the_answer_half_a_cycle_away() {
    let noise = signal::white(&mut Rng::with_seed(1), 200_000, 0.01);
    let note = |(n, noise): (usize, &f32)| 0.3 * (std::f32::consts::TAU * 80.0 * n as f32 / 48e3).sin() + noise;
    let bass: Vec<f32> = noise.iter().enumerate().map(note).collect();
    let row = unnamed_plan(&[bass.clone(), signal::delayed(&bass, 48.0)]).rows.remove(1);
    let (offset, sum_db) = row.next_best()[0];
    let apart_ms = (offset.delay.ms - row.shift.offset.delay.ms).abs();
    assert!((apart_ms - 6.25).abs() < 0.2 && offset.polarity == Polarity::Inverted, "{offset:?}");
    assert!(sum_db < row.sums_db().unwrap()[1] && sum_db > -0.3, "{sum_db}");
}

#[test]
fn a_talker_who_walks_is_said_to_wander_and_the_error_says_how_far() {
    let random = &mut Rng::with_seed(1);
    let near = voice(24.0, RATE, random);
    // From 10 s on, 1.5 m in three seconds.
    let lag = |n: usize| 100.0 + 210.0 * ((n as f64 / RATE.hz() - 10.0) / 3.0).clamp(0.0, 1.0);
    let far: Vec<f32> = (0..near.len()).map(|n| near[(n as f64 - lag(n)) as usize]).collect();
    let row = unnamed_plan(&[with_noise(&near, 1), with_noise(&far, 2)]).rows.remove(1);
    let Some(Unsteadiness::Wander { by, .. }) = row.unsteadiness else { panic!("{:?}", row.unsteadiness) };
    assert!((by.ms - 4.375).abs() < 0.2 && row.uncertainty.is_some_and(|error| error.ms > 2.0), "{by:?}");
}
