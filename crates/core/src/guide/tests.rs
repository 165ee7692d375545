//! The guide on exact figures. `tests/guide.rs` has it on sound.

use super::*;
use crate::analysis::Side;
use crate::kit::SNARE;
use crate::point::Point;
use crate::units::{Offset, Polarity};

const SETUPS: [Setup; 5] = [Setup::SpacedPair, Setup::GlynJohns, Setup::Recorderman, Setup::Xy, Setup::Ortf];

fn drum(cm: f64, uncertainty_cm: f64, hits: usize) -> Drum {
    let [delay, uncertainty] = [cm, uncertainty_cm].map(|cm| Delay::from_cm(cm, Default::default()));
    let figure = Figure {
        offset: Offset { delay, ..Offset::default() },
        uncertainty,
        spread: uncertainty,
        level_difference_db: 0.0,
        hits,
    };
    Drum { figure: Some(figure), fresh_hits: hits, ..Drum::default() }
}

fn inverted(mut drum: Drum) -> Drum {
    if let Some(figure) = &mut drum.figure {
        figure.offset.polarity = Polarity::Inverted;
    }
    drum
}

fn advice_on(snare: Drum, kick: Drum) -> Advice {
    let evidence = KitReadings { drums: [snare, kick], in_a_row: snare.fresh_hits, ..KitReadings::default() };
    Guide::new(Goal::default(), evidence).guidance().advice
}

/// A new placement, measured well.
fn show(guide: &mut Guide, [snare_cm, kick_cm]: [f64; 2]) -> Guidance {
    let drums = [drum(snare_cm, 0.1, 12), drum(kick_cm, 0.1, 12)];
    guide.hear(KitReadings { drums, placement: guide.evidence.placement + 1, ..guide.evidence });
    guide.guidance()
}

/// Follows it exactly. `heard` turns the true offsets into those that are measured.
fn follow(goal: Goal, mut mics: [Point; 2], heard: impl Fn([f64; 2]) -> [f64; 2]) -> (Vec<Guidance>, [Point; 2]) {
    let mut guide = Guide::new(goal, KitReadings::default());
    let mut said = Vec::new();
    while said.len() < 20 {
        let offsets_cm = [Point::default(), Point([0.1, 0.4, -0.3])]
            .map(|drum| 100.0 * ((mics[1] - drum).length() - (mics[0] - drum).length()));
        said.push(show(&mut guide, heard(offsets_cm)));
        let Some(visit) = said[said.len() - 1].advice.visit() else { break };
        mics = visit.applied(mics, &goal);
    }
    (said, mics)
}

fn askew(goal: &Goal) -> [Point; 2] {
    goal.usual_mics().map(|mic| mic + Point([0.2, -0.05, 0.05]))
}

#[test]
fn every_setup_and_view_is_followed_to_the_end_and_a_fixed_microphone_stays() {
    for (setup, view) in SETUPS.into_iter().flat_map(|setup| [(setup, View::Drummer), (setup, View::Audience)]) {
        for fixed in [None, Some(Side::Left), Some(Side::Right)] {
            let goal = Goal { setup, view, fixed, tolerance_cm: 0.5, ..Goal::default() };
            let (said, mics) = follow(goal, askew(&goal), |offsets_cm| offsets_cm);
            assert!(
                said.len() <= 5 && said[said.len() - 1].advice == Advice::Done(Ending::Centred),
                "{goal:?}: {said:?}"
            );
            assert!(
                Side::BOTH
                    .iter()
                    .all(|&side| !goal.is_fixed(side) || mics[side as usize] == askew(&goal)[side as usize])
            );
        }
    }
}

#[test]
fn with_the_sides_swapped_it_says_so_and_turns_round() {
    for setup in [Setup::SpacedPair, Setup::Recorderman, Setup::Ortf] {
        let goal = Goal { setup, ..Goal::default() };
        let (said, _) = follow(goal, askew(&goal), |offsets_cm| offsets_cm.map(|cm| -cm));
        assert_eq!(
            (said[1..].iter().all(|guidance| guidance.is_reversed), said[said.len() - 1].advice),
            (true, Advice::Done(Ending::Centred)),
            "{setup:?}"
        );
    }
}

#[test]
fn it_learns_how_much_a_swing_does() {
    let swing_cm = |guidance: Guidance| match guidance.advice.visit() {
        Some(Visit { for_kick: Some(Move::Swing { cm, .. }), for_snare: None }) => cm,
        other => panic!("{other:?}"),
    };
    let mut guide = Guide::new(Goal::default(), KitReadings::default());
    let first_cm = swing_cm(show(&mut guide, [0.0, 8.0]));
    // That did half of what was meant, so half of the first swing would again fall short.
    assert!(swing_cm(show(&mut guide, [0.0, 4.0])) > 0.65 * first_cm);
}

#[test]
fn swings_that_do_no_good_end_in_a_check_of_the_setup() {
    let mut guide = Guide::new(Goal::default(), KitReadings::default());
    let visits = (0..20)
        .take_while(|visit| show(&mut guide, [[3.0, 17.0], [-3.0, 11.0]][visit % 2]).advice.visit().is_some())
        .count();
    assert!(visits <= 3 && guide.guidance().advice == Advice::Check(Doubt::Travel), "{visits}");
}

#[test]
fn no_move_is_smaller_than_the_tolerance_and_none_is_asked_within_it() {
    for (snare_cm, kick_cm) in
        (-20..=20).flat_map(|snare| (-20..=20).map(move |kick| (f64::from(snare) / 10.1, f64::from(kick) / 10.1)))
    {
        let advice = advice_on(drum(snare_cm, 0.2, 12), drum(kick_cm, 0.2, 12));
        assert_eq!(advice == Advice::Done(Ending::Centred), snare_cm.abs().max(kick_cm.abs()) <= 1.0);
        let is_coarse =
            |step: Move| matches!(step, Move::Approach { cm, .. } | Move::Swing { cm, .. } if cm.abs() >= 1.0);
        assert!(
            matches!(advice, Advice::Done(_)) || advice.visit().is_some_and(|visit| visit.moves().all(is_coarse)),
            "{advice:?}"
        );
    }
}

#[test]
fn it_asks_for_only_what_it_lacks() {
    let hidden = Drum { fresh_hits: 9, is_under_cymbals: true, ..Drum::default() };
    let old = Drum { is_old: true, fresh_hits: 0, ..drum(0.0, 0.1, 20) };
    for (snare, kick, need) in [
        (Drum::default(), Drum::default(), Need::Both),
        (drum(9.0, 0.5, 2), Drum::default(), Need::Both),
        (drum(9.0, 0.4, 4), Drum::default(), Need::Drum(KICK)),
        (drum(0.0, 0.1, 20), old, Need::Drum(KICK)),
        (drum(9.0, 0.4, 6), hidden, Need::LessCymbal(KICK)),
        (drum(0.8, 0.5, 5), drum(0.0, 0.2, 8), Need::More(Some(SNARE))),
    ] {
        assert_eq!(advice_on(snare, kick), Advice::Listen(need));
    }
}

#[test]
fn both_drums_polarity_is_looked_at() {
    let centred = drum(0.0, 0.2, 12);
    assert_eq!(advice_on(inverted(centred), inverted(centred)), Advice::FlipPolarity);
    assert_eq!(advice_on(centred, inverted(centred)), Advice::Check(Doubt::Polarity(KICK)));
    assert_eq!(advice_on(inverted(centred), centred), Advice::Check(Doubt::Polarity(SNARE)));
}

#[test]
fn a_kick_that_cannot_be_read_leaves_the_snare_to_be_centred_alone() {
    let mut guide = Guide::new(Goal::default(), KitReadings::default());
    let kick = Drum { fresh_hits: 25, ..Drum::default() };
    let evidence = KitReadings {
        drums: [drum(9.0, 0.2, 20), kick],
        strokes: 45,
        sounds: 2,
        time_s: 30.0,
        ..KitReadings::default()
    };
    guide.hear(evidence);
    assert_eq!(guide.guidance().advice, Advice::Listen(Need::Clearer(KICK)), "it asks for the kick first");
    guide.hear(KitReadings { strokes: 70, time_s: 55.0, ..evidence });
    let Guidance { advice, remark, .. } = guide.guidance();
    assert!(matches!(advice.visit(), Some(Visit { for_kick: None, .. })) && remark == Some(Remark::NoKick));
    guide.hear(KitReadings {
        drums: [drum(0.2, 0.2, 8), Drum::default()],
        strokes: 8,
        sounds: 1,
        time_s: 70.0,
        placement: 1,
        ..KitReadings::default()
    });
    assert_eq!(guide.guidance().advice, Advice::Done(Ending::SnareAlone));
}

#[test]
fn hits_that_scatter_too_much_end_as_close_as_measurable() {
    assert_eq!(advice_on(drum(0.7, 0.6, 40), drum(0.1, 0.2, 40)), Advice::Done(Ending::AsCloseAsMeasurable));
}

#[test]
fn a_figure_that_bears_out_a_small_move_needs_fewer_hits() {
    let loose = [drum(0.5, 0.6, 10), drum(0.4, 0.6, 10)];
    assert!(matches!(advice_on(loose[SNARE], loose[KICK]), Advice::Listen(_)));
    for (before_cm, is_done) in [(2.0, true), (30.0, false)] {
        let mut guide = Guide::new(Goal::default(), KitReadings::default());
        assert!(show(&mut guide, [before_cm; 2]).advice.visit().is_some());
        guide.hear(KitReadings { drums: loose, placement: guide.evidence.placement + 1, ..guide.evidence });
        assert_eq!(guide.guidance().advice == Advice::Done(Ending::Centred), is_done, "{before_cm}");
    }
}

#[test]
fn a_sound_that_has_no_name_is_asked_for_alone() {
    let need = |sounds: usize, strokes: usize| {
        let guide = Guide::new(
            Goal::default(),
            KitReadings { sounds, strokes, in_a_row: strokes / sounds, ..KitReadings::default() },
        );
        (guide.guidance().advice, guide.request())
    };
    assert_eq!(need(1, 5), (Advice::Listen(Need::OtherDrum), GuideRequest::Nothing));
    assert_eq!(need(3, 20), (Advice::Listen(Need::Alone(SNARE)), GuideRequest::Drum { drum: SNARE, since_s: 0.0 }));
}

#[test]
fn advice_is_reworded_only_for_a_change_beyond_the_error() {
    let mut guide = Guide::new(Goal::default(), KitReadings::default());
    let first = show(&mut guide, [10.0, 4.0]).advice;
    guide.hear(KitReadings { drums: [drum(11.5, 0.7, 20), drum(3.0, 0.5, 20)], ..guide.evidence });
    assert_eq!(guide.guidance().advice, first);
    guide.hear(KitReadings { drums: [drum(16.0, 0.2, 30), drum(4.0, 0.2, 30)], ..guide.evidence });
    assert_ne!(guide.guidance().advice, first);
}

#[test]
fn a_few_misread_hits_reverse_nothing_and_a_reversal_can_be_undone() {
    let mut guide = Guide::new(Goal::default(), KitReadings::default());
    show(&mut guide, [5.0, 5.0]);
    guide.hear(KitReadings { drums: [drum(10.0, 0.5, 2), drum(10.0, 0.5, 2)], placement: 9, ..guide.evidence });
    assert!(matches!(guide.guidance(), Guidance { advice: Advice::Listen(_), is_reversed: false, .. }));
    assert!(show(&mut guide, [10.0, 10.0]).is_reversed);
    assert!(!show(&mut guide, [20.0, 20.0]).is_reversed);
}

#[test]
fn the_snare_only_goal_asks_for_no_swing_and_needs_no_kick() {
    let goal = Goal { setup: Setup::GlynJohns, is_snare_only: true, ..Goal::default() };
    let (said, _) = follow(goal, askew(&goal), |offsets_cm| offsets_cm);
    assert!(said.iter().filter_map(|said| said.advice.visit()).all(|visit| visit.for_kick.is_none()));
    assert_eq!(said[said.len() - 1].advice, Advice::Done(Ending::Centred));
}
