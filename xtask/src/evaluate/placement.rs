//! Random kits in random rooms, placed by an operator who knows only what the screen says.

use super::{percent, print_heading, print_row, trials};
use anyhow::{Result, ensure};
use equidist::internals::demo::{Playing, Rehearsal};
use equidist_core::guide::{Advice, Ending, Goal, Setup};
use equidist_core::math::median;
use equidist_core::simulation::{KitPiece, Point, SimulatedKit};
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
enum KitFamily {
    Usual(Setup),
    /// The guide is not told. Each setup takes its turn.
    LeftHanded,
    Scattering,
}

const ROWS: [(KitFamily, &str); 7] = [
    (KitFamily::Usual(Setup::SpacedPair), "Spaced pair"),
    (KitFamily::Usual(Setup::GlynJohns), "Glyn Johns"),
    (KitFamily::Usual(Setup::Recorderman), "Recorderman"),
    (KitFamily::Usual(Setup::Xy), "XY"),
    (KitFamily::Usual(Setup::Ortf), "ORTF"),
    (KitFamily::LeftHanded, "Left-handed kits"),
    (KitFamily::Scattering, "A snare that scatters by 2 cm"),
];

struct PlacementResult {
    visits: usize,
    played_s: f64,
    is_falsely_centred: bool,
    failure: Option<&'static str>,
}

fn place(row: KitFamily, number: usize, mut random: Rng) -> PlacementResult {
    let setup = if let KitFamily::Usual(setup) = row { setup } else { SETUPS[number % SETUPS.len()] };
    let goal = Goal { setup, ..Goal::default() };
    let mut kit = SimulatedKit { unlikeness: 0.4, ..SimulatedKit::random(setup.usual_mics(), &mut random) };
    if row == KitFamily::Scattering {
        kit.stick_scatter_m = 0.02;
    }
    let spacing_m = |kit: &SimulatedKit| (kit.mics[0] - kit.mics[1]).length();
    let first_spacing_m = spacing_m(&kit);
    let mut rehearsal =
        Rehearsal::new(kit, goal, [Playing::Beat, Playing::SingleHits, Playing::Beat][number % 3], random);
    rehearsal.plays_on = number % 3 == 2;
    // It is a right-handed kit in a mirror, so the floor tom's microphone is on the left channel. Where
    // the microphones go by their roles, the engineer then reaches for the one on the other channel.
    if row == KitFamily::LeftHanded && matches!(setup, Setup::GlynJohns | Setup::Recorderman) {
        rehearsal.has_sides_swapped = true;
    } else if row == KitFamily::LeftHanded {
        rehearsal.stage.kit = rehearsal.stage.kit.clone().left_handed();
    }
    let mut visits = 0;
    let mut call = rehearsal.play_until_called();
    while let Some(visit) = call.guidance.advice.visit().filter(|_| visits < MOST_VISITS) {
        rehearsal.visit(visit);
        visits += 1;
        call = rehearsal.play_until_called();
    }
    let kit = &rehearsal.stage.kit;
    let advice = call.guidance.advice;
    let is_in_the_way = |&mic: &Point| {
        let nearest = Point([SPINE[0].0[0], SPINE[0].0[1], mic.0[2].clamp(SPINE[0].0[2], SPINE[1].0[2])]);
        mic.length() < STICKS_M || (mic - nearest).length() < BODY_M
    };
    let is_out = [KitPiece::Snare, KitPiece::Kick].iter().any(|&piece| kit.true_offset_cm(piece).abs() > WITHIN_CM);
    let failures = [
        (advice.visit().is_some(), "too many visits"),
        (matches!(advice, Advice::Listen(_)), "still listening"),
        (!matches!(advice, Advice::Done(_)), "asked for a check"),
        (is_out, "not within 1.5 cm"),
        (spacing_m(kit) < first_spacing_m * 2.0 / 3.0, "spacing lost"),
        (kit.mics.iter().any(is_in_the_way), "in the drummer's way"),
    ];
    let failure = failures.into_iter().find(|failure| failure.0).map(|failure| failure.1);
    PlacementResult {
        visits,
        played_s: call.played_s,
        is_falsely_centred: is_out && advice == Advice::Done(Ending::Centred),
        failure,
    }
}

pub fn run(random: &mut Rng) -> Result<()> {
    print_heading(&["Kits", "Placed", "Median visits", "Median playing", "Failures"]);
    let mut least_placed = 100.0f64;
    let mut falsely_centred = 0;
    for (row, name) in ROWS {
        let outcomes = trials(KITS_PER_ROW, random, |number, random| place(row, number, random))?;
        let middle = |value: fn(&PlacementResult) -> f64| median(&mut outcomes.iter().map(value).collect::<Vec<_>>());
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
