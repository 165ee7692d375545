use super::*;
use crate::analysis::Side;
use crate::units::Polarity;

const TOM: usize = 2;

#[derive(Default)]
struct Session {
    placement: Placement,
    goal: Goal,
    time_s: f64,
    polarity: Polarity,
    is_repeat: bool,
    /// How unlike itself every drum sounds.
    change_db: f32,
}

impl Session {
    fn taught(snare_cm: f64, kick_cm: f64) -> Self {
        let mut session = Self::default();
        session.strike(SNARE, &[snare_cm; 3]);
        session.strike(KICK, &[kick_cm; 3]);
        session
    }

    fn strike(&mut self, sound: usize, offsets_cm: &[f64]) -> Option<usize> {
        let timbre: Timbre =
            serde_json::from_value(serde_json::json!(vec![self.change_db - 10.0 * sound as f32; 24])).unwrap();
        let mut heard = None;
        for &cm in offsets_cm {
            self.time_s += 1.0;
            let delay = Delay::from_cm(cm, self.goal.speed);
            let reading = Reading {
                time_s: self.time_s,
                delay,
                polarity: self.polarity,
                timbre: Some(timbre),
                is_repeat: self.is_repeat,
                ..Reading::default()
            };
            heard = self.placement.hear(&reading, &self.goal);
        }
        heard
    }

    fn play(&mut self, kind: Kind, readings: usize) -> Option<usize> {
        let reading = Reading { kind, time_s: self.time_s, delay: Delay { ms: 2.0 }, ..Reading::default() };
        (0..readings).fold(None, |_, _| self.placement.hear(&reading, &self.goal))
    }

    fn advice(&self) -> Advice {
        let tidy = |cm: f64| (cm * 100.0).round() / 100.0;
        match self.placement.advice(&self.goal) {
            Advice::Move(Move::Approach { mic, cm }) => Advice::Move(Move::Approach { mic, cm: tidy(cm) }),
            Advice::Move(Move::Swing { mic, cm }) => Advice::Move(Move::Swing { mic, cm: tidy(cm) }),
            other => other,
        }
    }

    fn offset_cm(&self, drum: usize) -> f64 {
        self.placement.drums()[drum].figure().unwrap().delay.cm(self.goal.speed)
    }
}

#[test]
fn more_snare_hits_than_asked_for_do_not_teach_the_kick() {
    let mut session = Session::default();
    assert_eq!(session.advice(), Advice::Teach { drum: SNARE, hits_left: 3 });
    assert_eq!(session.strike(SNARE, &[6.0; 5]), Some(SNARE));
    assert_eq!(session.advice(), Advice::Teach { drum: KICK, hits_left: 3 });
}

#[test]
fn a_wrong_first_hit_is_not_learned() {
    let mut session = Session::default();
    session.strike(TOM, &[30.0]);
    session.strike(SNARE, &[6.0; 3]);
    session.strike(KICK, &[6.0; 3]);
    assert_eq!(session.strike(TOM, &[30.0]), None);
    assert!((session.offset_cm(SNARE) - 6.0).abs() < 1e-9);
}

#[test]
fn the_farther_microphone_moves_unless_it_is_fixed() {
    let mut session = Session::taught(6.0, 9.0);
    assert_eq!(session.advice(), Advice::Move(Move::Approach { mic: Side::Right, cm: 6.0 }));
    session.goal.fixed = Some(Side::Right);
    assert_eq!(session.advice(), Advice::Move(Move::Approach { mic: Side::Left, cm: -6.0 }));
    assert_eq!(Session::taught(0.0, -4.0).advice(), Advice::Move(Move::Swing { mic: Side::Left, cm: 12.0 }));
}

#[test]
fn a_pair_on_a_bar_is_never_split() {
    let advice = |setup, snare_cm, kick_cm| {
        Session { goal: Goal { setup, ..Goal::default() }, ..Session::taught(snare_cm, kick_cm) }.advice()
    };
    assert!(matches!(advice(Setup::Ortf, 3.0, 3.0), Advice::Move(Move::Slide { toward: Side::Left, .. })));
    assert!(matches!(advice(Setup::Ortf, 0.0, 3.0), Advice::Move(Move::Turn { forward: Side::Right, .. })));
    assert_eq!(advice(Setup::Xy, 12.0, 12.0), Advice::CheckPair);
}

#[test]
fn a_move_is_followed_in_two_hits_and_makes_the_other_drum_stale() {
    let mut session = Session::taught(12.0, 9.0);
    session.strike(SNARE, &[0.2]);
    assert_eq!(session.advice(), Advice::StrikeAgain { drum: SNARE });
    session.strike(SNARE, &[0.0]);
    assert!((session.offset_cm(SNARE) - 0.1).abs() < 1e-9);
    assert_eq!(session.advice(), Advice::Strike { drum: KICK });
}

#[test]
fn one_stray_hit_changes_nothing() {
    let mut session = Session::taught(0.0, 0.0);
    session.strike(SNARE, &[9.0, 0.0]);
    assert_eq!((session.offset_cm(SNARE), session.advice()), (0.0, Advice::Centred));
}

#[test]
fn a_small_advised_move_is_assumed_after_a_pause() {
    let mut session = Session::taught(2.0, 2.0);
    session.time_s += 8.0;
    session.strike(SNARE, &[0.5]);
    assert!((session.offset_cm(SNARE) - 0.5).abs() < 1e-9);
    assert!(session.placement.drums()[KICK].is_stale);
}

#[test]
fn hits_that_scatter_more_than_the_tolerance_end_the_flow() {
    let mut session = Session::taught(0.0, 0.0);
    session.goal.tolerance_cm = 0.2;
    for _ in 0..30 {
        if let Advice::StrikeAgain { drum } = session.advice() {
            session.strike(drum, &[1.0, -1.0]);
        }
    }
    assert_eq!(session.advice(), Advice::AsCloseAsMeasurable);
}

#[test]
fn inverted_polarity_comes_before_any_move() {
    let mut session = Session::taught(8.0, 8.0);
    session.polarity = Polarity::Inverted;
    session.strike(SNARE, &[8.0; 2]);
    assert_eq!(session.advice(), Advice::FlipPolarity);
}

#[test]
fn an_added_drum_is_learned_then_recognised_and_can_be_removed() {
    let mut session = Session::taught(0.0, 0.0);
    session.placement.add_drum();
    assert_eq!(session.advice(), Advice::Teach { drum: TOM, hits_left: 3 });
    session.strike(TOM, &[30.0; 3]);
    assert_eq!((session.strike(SNARE, &[0.0]), session.strike(TOM, &[30.0])), (Some(SNARE), Some(TOM)));
    session.placement.remove_drum(TOM);
    assert_eq!((session.placement.drums().len(), session.strike(TOM, &[30.0])), (2, None));
}

#[test]
fn a_plain_meter_learns_nothing_unasked() {
    let mut session = Session::default();
    session.goal.is_guided = false;
    assert_eq!(session.strike(SNARE, &[5.0; 4]), None);
    session.placement.chosen = Some(KICK);
    assert_eq!(session.strike(SNARE, &[5.0]), Some(KICK));
}

#[test]
fn a_swing_is_not_advised_twice_while_only_the_snare_is_played() {
    let mut session = Session::taught(0.0, -8.0);
    session.strike(SNARE, &[0.0; 4]);
    assert!(matches!(session.advice(), Advice::Move(Move::Swing { .. })));
    session.strike(SNARE, &[0.0; 3]);
    assert_eq!(session.advice(), Advice::Strike { drum: KICK });
}

#[test]
fn a_bump_or_talk_on_the_way_to_the_stand_leaves_the_advice_up() {
    let mut session = Session::taught(12.0, 9.0);
    let advice = session.advice();
    session.time_s += 8.0;
    session.strike(TOM, &[30.0]);
    session.play(Kind::Sustained, 20);
    session.play(Kind::Strike, 5);
    assert_eq!(session.advice(), advice);
    session.strike(SNARE, &[11.0]);
    assert!(session.placement.drums()[KICK].is_stale);
}

#[test]
fn a_snare_that_sounds_different_after_its_move_does_not_leave_the_move_up() {
    let mut session = Session::taught(12.0, 9.0);
    (session.time_s, session.change_db) = (20.0, -3.5);
    assert_eq!((session.strike(SNARE, &[0.0]), session.advice()), (None, Advice::Strike { drum: SNARE }));
}

#[test]
fn hits_that_are_not_recognised_after_a_move_end_its_advice() {
    let mut session = Session::taught(12.0, 9.0);
    session.strike(TOM, &[0.0; 3]);
    assert_eq!(session.advice(), Advice::Strike { drum: SNARE });
}

#[test]
fn a_pick_that_is_left_on_does_not_learn_the_drum_that_is_asked_for() {
    let mut session = Session::default();
    session.placement.chosen = Some(SNARE);
    session.strike(SNARE, &[0.0; 3]);
    assert_eq!(session.strike(KICK, &[0.0; 3]), Some(KICK));
    assert_eq!((session.placement.chosen, session.strike(SNARE, &[0.0])), (None, Some(SNARE)));
}

#[test]
fn a_pick_gives_way_to_a_known_drum_but_keeps_a_hit_that_is_like_none() {
    let mut session = Session::taught(12.0, 9.0);
    session.placement.chosen = Some(KICK);
    assert_eq!((session.strike(SNARE, &[12.0]), session.placement.chosen), (Some(SNARE), None));
    session.placement.mark_stale();
    session.placement.chosen = Some(KICK);
    assert_eq!(session.strike(TOM, &[9.0]), Some(KICK));
}

#[test]
fn a_snare_that_classic_filled_is_still_learned_from_its_strikes() {
    let mut session = Session::default();
    session.placement.chosen = Some(SNARE);
    session.play(Kind::Classic, 2);
    assert_eq!(session.advice(), Advice::Teach { drum: KICK, hits_left: 3 });
    session.placement.chosen = None;
    assert_eq!(session.strike(SNARE, &[6.0; 3]), Some(SNARE));
    assert!((session.offset_cm(SNARE) - 6.0).abs() < 1e-9);
}

#[test]
fn a_word_is_not_learned_as_an_added_instrument_but_a_guitar_is() {
    let mut session = Session::taught(0.0, 0.0);
    session.placement.add_drum();
    session.play(Kind::Sustained, 4);
    session.strike(TOM, &[30.0; 3]);
    assert!((session.offset_cm(TOM) - 30.0).abs() < 1e-9 && session.placement.chosen.is_none());
    session.placement.add_drum();
    session.play(Kind::Sustained, 15);
    assert_eq!((session.placement.chosen, session.play(Kind::Sustained, 1)), (None, Some(TOM + 1)));
}

#[test]
fn a_hit_that_only_repeats_earlier_ones_makes_no_figure_surer_or_fresher() {
    let mut session = Session::taught(3.0, 3.0);
    session.placement.mark_stale();
    let before = session.placement;
    session.is_repeat = true;
    assert_eq!((session.strike(SNARE, &[3.0; 4]), session.placement.drums()), (Some(SNARE), before.drums()));
}
