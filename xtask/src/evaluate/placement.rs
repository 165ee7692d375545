//! Random kits in random rooms, placed by an operator who knows only what the screen says.

use super::{percent, print_heading, print_row, trials};
use anyhow::{Result, ensure};
use equidist::internals::demo::{Playing, Rehearsal};
use equidist_core::guide::{Advice, Ending, Goal, Setup};
use equidist_core::math::median;
use equidist_core::simulation::{Kit, Piece, Point};
use fastrand::Rng;

const KITS_PER_ROW: usize = 30;
const WITHIN_CM: f64 = 1.5;
const MOST_VISITS: usize = 10;
/// Out of the way is 50 cm from the snare, and 20 cm from the line between seat and head.
const STICKS_M: f64 = 0.5;
const BODY_M: f64 = 0.2;
const SPINE: [Point; 2] = [Point([0.05, -0.52, -0.15]), Point([0.05, -0.52, 0.6])];
const SETUPS: [Setup; 5] = [Setup::SpacedPair, Setup::GlynJohns, Setup::Recorderman, Setup::Xy, Setup::Ortf];

#[derive(Clone, Copy, PartialEq)]
enum Row {
    Usual(Setup),
    /// The guide is not told. Each setup takes its turn.
    LeftHanded,
    Scattering,
}

const ROWS: [(Row, &str); 7] = [
    (Row::Usual(Setup::SpacedPair), "Spaced pair"),
    (Row::Usual(Setup::GlynJohns), "Glyn Johns"),
    (Row::Usual(Setup::Recorderman), "Recorderman"),
    (Row::Usual(Setup::Xy), "XY"),
    (Row::Usual(Setup::Ortf), "ORTF"),
    (Row::LeftHanded, "Left-handed kits"),
    (Row::Scattering, "A snare that scatters by 2 cm"),
];

struct Outcome {
    visits: usize,
    played_s: f64,
    is_falsely_centred: bool,
    failure: Option<&'static str>,
}

fn place(row: Row, number: usize, mut random: Rng) -> Outcome {
    let setup = if let Row::Usual(setup) = row { setup } else { SETUPS[number % SETUPS.len()] };
    let goal = Goal { setup, ..Goal::default() };
    let mut kit = Kit { unlikeness: 0.4, ..Kit::random(setup.usual_mics(), &mut random) };
    if row == Row::Scattering {
        kit.stick_scatter_m = 0.02;
    }
    let spacing_m = |kit: &Kit| (kit.mics[0] - kit.mics[1]).length();
    let first_spacing_m = spacing_m(&kit);
    let mut rehearsal =
        Rehearsal::new(kit, goal, [Playing::Beat, Playing::SingleHits, Playing::Beat][number % 3], random);
    rehearsal.plays_on = number % 3 == 2;
    // It is a right-handed kit in a mirror, so the floor tom's microphone is on the left channel. Where
    // the microphones go by their roles, the engineer then reaches for the one on the other channel.
    if row == Row::LeftHanded && matches!(setup, Setup::GlynJohns | Setup::Recorderman) {
        rehearsal.has_sides_swapped = true;
    } else if row == Row::LeftHanded {
        rehearsal.stage.kit = rehearsal.stage.kit.clone().left_handed();
    }
    let (mut visits, mut call) = (0, rehearsal.play_until_called());
    while let Some(visit) = call.guidance.advice.visit().filter(|_| visits < MOST_VISITS) {
        rehearsal.visit(visit);
        (visits, call) = (visits + 1, rehearsal.play_until_called());
    }
    let (kit, advice) = (&rehearsal.stage.kit, call.guidance.advice);
    let is_in_the_way = |&mic: &Point| {
        let nearest = Point([SPINE[0].0[0], SPINE[0].0[1], mic.0[2].clamp(SPINE[0].0[2], SPINE[1].0[2])]);
        mic.length() < STICKS_M || (mic - nearest).length() < BODY_M
    };
    let is_out = [Piece::Snare, Piece::Kick].iter().any(|&piece| kit.true_offset_cm(piece).abs() > WITHIN_CM);
    let failures = [
        (advice.visit().is_some(), "too many visits"),
        (matches!(advice, Advice::Listen(_)), "still listening"),
        (!matches!(advice, Advice::Done(_)), "asked for a check"),
        (is_out, "not within 1.5 cm"),
        (spacing_m(kit) < first_spacing_m * 2.0 / 3.0, "spacing lost"),
        (kit.mics.iter().any(is_in_the_way), "in the drummer's way"),
    ];
    let failure = failures.into_iter().find(|failure| failure.0).map(|failure| failure.1);
    Outcome {
        visits,
        played_s: call.played_s,
        is_falsely_centred: is_out && advice == Advice::Done(Ending::Centred),
        failure,
    }
}

pub fn run(random: &mut Rng) -> Result<()> {
    print_heading(&["Kits", "Placed", "Median visits", "Median playing", "Failures"]);
    let (mut least_placed, mut falsely_centred) = (100.0f64, 0);
    for (row, name) in ROWS {
        let outcomes = trials(KITS_PER_ROW, random, |number, random| place(row, number, random))?;
        let middle = |value: fn(&Outcome) -> f64| median(&mut outcomes.iter().map(value).collect::<Vec<_>>());
        let failures: Vec<&str> = outcomes.iter().filter_map(|outcome| outcome.failure).collect();
        let placed = KITS_PER_ROW - failures.len();
        print_row(&[
            name,
            &format!("{placed} of {KITS_PER_ROW}"),
            &middle(|outcome| outcome.visits as f64).to_string(),
            &format!("{:.0} s", middle(|outcome| outcome.played_s)),
            &failures.join(", "),
        ]);
        least_placed = least_placed.min(percent(placed, KITS_PER_ROW));
        falsely_centred += outcomes.iter().filter(|outcome| outcome.is_falsely_centred).count();
    }
    println!("\n{falsely_centred} of {} were told \"centred\" when they were not.", ROWS.len() * KITS_PER_ROW);
    ensure!(least_placed >= 90.0, "under 90% of one kind of kit were placed");
    ensure!(percent(falsely_centred, ROWS.len() * KITS_PER_ROW) < 2.0, "2% or more were falsely centred");
    Ok(())
}
