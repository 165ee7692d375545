//! The guide on sound, tried as an engineer would.

use equidist::internals::demo::{Playing, Rehearsal, VirtualKit, carry_out};
use equidist::internals::engine::Pace;
use equidist::internals::instance::Equidist;
use equidist_core::display::{Display, Wording};
use equidist_core::guide::{Advice, Ending, Goal, Guidance, Need, Remark, Visit};
use equidist_core::kit::{KICK, SNARE};
use equidist_core::simulation::{KitPiece, Point, SimulatedKit, guitar, signal};
use equidist_core::units::SampleRate;
use fastrand::Rng;

const RATE: SampleRate = SampleRate::HZ_48000;

fn rehearsal(playing: Playing) -> Rehearsal {
    Rehearsal::new(SimulatedKit::default(), Goal::default(), playing, Rng::with_seed(1))
}

fn advised(playing: Playing) -> (Rehearsal, Visit) {
    let mut rehearsal = rehearsal(playing);
    let visit = rehearsal.play_until_called().guidance.advice.visit().unwrap();
    (rehearsal, visit)
}

fn strike(rehearsal: &mut Rehearsal, pieces: &[KitPiece]) {
    for &piece in pieces {
        rehearsal.stage.strike(piece);
        rehearsal.pass(0.75, false);
    }
}

fn screen(rehearsal: &Rehearsal) -> Display {
    Wording::default().display(&rehearsal.offline.session.snapshot(), None)
}

/// Gives the count of visits.
#[track_caller]
fn follow_to_the_end(rehearsal: &mut Rehearsal) -> usize {
    let mut visits = 0;
    while let Some(visit) = rehearsal.play_until_called().guidance.advice.visit().filter(|_| visits < 8) {
        rehearsal.visit(visit);
        visits += 1;
    }
    let offsets_cm = [KitPiece::Snare, KitPiece::Kick].map(|piece| rehearsal.stage.kit.true_offset_cm(piece));
    assert_eq!(rehearsal.guidance().advice, Advice::Done(Ending::Centred));
    assert!(offsets_cm.iter().all(|cm| cm.abs() < 1.5), "{offsets_cm:?}");
    visits
}

#[test]
fn it_takes_a_few_visits_whatever_the_drummer_does() {
    for (playing, plays_on) in
        [(Playing::Beat, false), (Playing::Beat, true), (Playing::SingleHits, false), (Playing::SingleHits, true)]
    {
        let mut rehearsal = rehearsal(playing);
        rehearsal.plays_on = plays_on;
        assert!(follow_to_the_end(&mut rehearsal) <= 4, "{playing:?}, playing on: {plays_on}");
    }
}

#[test]
fn the_kick_first_is_still_the_kick_and_no_tom_or_hi_hat_takes_its_place() {
    let mut rehearsal = rehearsal(Playing::Nothing);
    assert_eq!(screen(&rehearsal).instruction.title, "Play a beat, or strike the snare and the kick");
    strike(&mut rehearsal, &[[KitPiece::Kick; 3], [KitPiece::FloorTom; 3], [KitPiece::HiHat; 3]].concat());
    assert!(matches!(rehearsal.guidance(), Guidance { advice: Advice::Listen(_), figures: [None, None], .. }));
    strike(&mut rehearsal, &[KitPiece::Snare; 5]);
    let figures = rehearsal.guidance().figures.map(|figure| figure.unwrap().offset.delay.cm(Default::default()));
    assert!((figures[SNARE] - 11.1).abs() < 1.2 && (figures[KICK] - 2.7).abs() < 0.5, "{figures:?}");
}

#[test]
fn a_long_run_on_the_kick_does_not_keep_the_snare_from_its_name() {
    let mut rehearsal = rehearsal(Playing::Nothing);
    strike(&mut rehearsal, &[KitPiece::Kick; 30]);
    strike(&mut rehearsal, &[KitPiece::Snare; 5]);
    let figures = rehearsal.guidance().figures.map(|figure| figure.unwrap().offset.delay.cm(Default::default()));
    assert!((figures[SNARE] - 11.1).abs() < 1.2 && (figures[KICK] - 2.7).abs() < 0.5, "{figures:?}");
}

#[test]
fn five_strokes_on_each_drum_give_advice_at_any_pace() {
    for gap_s in [0.4, 3.0] {
        let mut rehearsal = rehearsal(Playing::Nothing);
        for piece in [[KitPiece::Snare; 5], [KitPiece::Kick; 5]].concat() {
            rehearsal.stage.strike(piece);
            rehearsal.pass(gap_s, false);
        }
        assert!(rehearsal.guidance().advice.visit().is_some(), "{gap_s} s apart: {:?}", rehearsal.guidance());
    }
}

#[test]
fn advice_leaves_the_screen_soon_after_a_move_though_the_drummer_plays_on() {
    let (mut rehearsal, visit) = advised(Playing::Beat);
    rehearsal.pass(12.0, true);
    assert_eq!(rehearsal.guidance().advice, Advice::Visit(visit), "it waits for the move");
    carry_out(visit, &mut rehearsal.stage, &Goal::default());
    rehearsal.pass(3.5, true);
    assert_ne!(rehearsal.guidance().advice, Advice::Visit(visit));
}

#[test]
fn advice_stays_through_a_pause_leaves_with_the_next_hit_and_comes_back_if_nothing_moved() {
    let pauses: [fn(&mut Rehearsal); 2] =
        [|rehearsal| rehearsal.pass(4.0, false), |rehearsal| rehearsal.offline.session.note_absence()];
    for pause in pauses {
        let (mut rehearsal, visit) = advised(Playing::SingleHits);
        rehearsal.pass(0.75, false);
        pause(&mut rehearsal);
        assert_eq!(rehearsal.guidance().advice, Advice::Visit(visit));
        strike(&mut rehearsal, &[KitPiece::Snare]);
        assert!(matches!(rehearsal.guidance().advice, Advice::Listen(_)));
        let again = rehearsal.play_until_called().guidance;
        assert_eq!((again.advice, again.remark), (Advice::Visit(visit), Some(Remark::Unchanged)));
    }
}

#[test]
fn toms_talk_and_two_strays_are_no_move() {
    let (mut rehearsal, visit) = advised(Playing::SingleHits);
    for from in [[0.1, 0.0, 0.0], [-0.1, 0.0, 0.0], [0.0; 3], [0.0; 3]] {
        rehearsal.stage.kit.pieces[KitPiece::Snare as usize] = Point(from);
        strike(&mut rehearsal, &[KitPiece::Snare]);
    }
    strike(&mut rehearsal, &[KitPiece::RackTom, KitPiece::FloorTom, KitPiece::RackTom]);
    assert_eq!(rehearsal.guidance().advice, Advice::Visit(visit));
    let talk = guitar(2.0, RATE, &mut Rng::with_seed(1));
    rehearsal.offline.play([&talk, &signal::delayed(&talk, 40.0)]);
    let snapshot = rehearsal.offline.session.snapshot();
    assert!(
        snapshot.guidance.advice == Advice::Visit(visit) && snapshot.drums[..=KICK].iter().all(|drum| !drum.is_old)
    );
}

#[test]
fn the_big_number_is_the_figure_that_the_advice_rests_on() {
    let (mut rehearsal, _) = advised(Playing::Beat);
    let before = screen(&rehearsal);
    rehearsal.pass(3.0, true);
    strike(&mut rehearsal, &[KitPiece::FloorTom]);
    let after = screen(&rehearsal);
    let figure = rehearsal.guidance().figures[SNARE].unwrap();
    assert_eq!((&after.headline, &after.instruction), (&before.headline, &before.instruction));
    assert_eq!(after.headline.unwrap().offset, figure.offset);
    assert!(
        after.instruction.title.starts_with("1. Swing the left")
            && after.instruction.second_title.unwrap().starts_with("2. Move the right")
    );
}

#[test]
fn after_the_end_it_says_what_is_left_and_tells_of_a_knock() {
    let mut rehearsal = rehearsal(Playing::Beat);
    follow_to_the_end(&mut rehearsal);
    rehearsal.pass(20.0, true);
    assert!(
        screen(&rehearsal).instruction.detail.contains("notch")
            && screen(&rehearsal).instruction.title == "Both centred"
    );
    rehearsal.stage.kit.mics[0].0[2] += 0.05;
    rehearsal.pass(6.0, true);
    let knocked = rehearsal.play_until_called().guidance;
    assert!(knocked.advice.visit().is_some() && knocked.remark == Some(Remark::Knocked), "{knocked:?}");
}

/// Plays a beat with a fill every eight seconds, and gives each piece of advice once.
fn advice_through_a_song(rehearsal: &mut Rehearsal) -> Vec<Advice> {
    let mut said = Vec::new();
    for eighth in 0..200 {
        if eighth % 32 >= 28 {
            rehearsal.stage.strike([KitPiece::RackTom, KitPiece::FloorTom][eighth / 2 % 2]);
        }
        rehearsal.pass(0.25, true);
        assert_eq!(rehearsal.offline.session.snapshot().fault, None, "the wiring is good");
        said.push(rehearsal.guidance().advice);
    }
    said.dedup();
    said
}

#[test]
fn with_nobody_at_the_stands_fills_and_scatter_change_no_advice_and_no_drum_is_asked_for() {
    for seed in 1..=3 {
        let kit = SimulatedKit { stick_scatter_m: 0.02, unlikeness: 0.5, ..SimulatedKit::default() };
        let said =
            advice_through_a_song(&mut Rehearsal::new(kit, Goal::default(), Playing::Beat, Rng::with_seed(seed)));
        let first = said.iter().position(|advice| advice.visit().is_some()).unwrap();
        assert!(said.len() - first <= 2, "{said:?}");
        assert!(!said.iter().any(|advice| matches!(advice, Advice::Listen(Need::Drum(_)))), "{said:?}");
    }
}

#[test]
fn a_polarity_warning_stands_through_a_song() {
    let mut rehearsal = rehearsal(Playing::Nothing);
    rehearsal.stage.kit.stick_scatter_m = 0.02;
    let [left, right] = rehearsal.stage.record_beat(KitPiece::HiHat, 40.0);
    let right: Vec<f32> = right.iter().map(|sample| -sample).collect();
    for (second, (left, right)) in left.chunks(48_000).zip(right.chunks(48_000)).enumerate() {
        rehearsal.offline.play([left, right]);
        assert!(second < 8 || rehearsal.guidance().advice == Advice::FlipPolarity, "at {second} s");
    }
}

#[test]
fn a_move_that_is_hardly_heard_may_be_left_and_gives_its_first_notch() {
    let mut rehearsal = rehearsal(Playing::SingleHits);
    rehearsal.stage.kit.stick_scatter_m = 0.0;
    follow_to_the_end(&mut rehearsal);
    let mut kit = rehearsal.stage.kit.clone();
    let short_m = (1.6 - kit.true_offset_cm(KitPiece::Snare)) / 100.0;
    kit.mics[1] = kit.mics[1] + kit.mics[1].unit() * short_m;
    let mut rehearsal = Rehearsal::new(kit, Goal::default(), Playing::SingleHits, Rng::with_seed(1));
    assert!(rehearsal.play_until_called().guidance.advice.visit().is_some());
    let detail = screen(&rehearsal).instruction.detail;
    assert!(detail.contains("You may stop here") && detail.contains("first notch above"), "{detail}");
}

#[test]
fn the_unattended_demo_centres_ten_kits_with_no_reversal_and_no_check() {
    let mut plugin = Equidist::default();
    let mut kit = VirtualKit::new(Playing::Beat);
    plugin.engine.activate(RATE.hz(), Pace::Render);
    kit.is_unattended = true;
    let mut rounds = 0;
    let mut was_done = false;
    for _ in 0..4000 {
        for _ in 0..10 {
            kit.play_block(&mut plugin);
        }
        let guidance = plugin.viewer().snapshot().guidance;
        assert!(!guidance.is_reversed && !matches!(guidance.advice, Advice::Check(_)), "round {rounds}: {guidance:?}");
        let is_done = matches!(guidance.advice, Advice::Done(_));
        rounds += usize::from(is_done && !was_done);
        was_done = is_done;
        if rounds == 10 {
            return;
        }
    }
    panic!("only {rounds} rounds were finished");
}
