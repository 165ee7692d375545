//! Random kits whose overheads are put up again by eye, and then put back by an operator who sees only the screen.

use super::{percent, print_heading, print_row, trials};
use anyhow::{Result, ensure};
use equidist::internals::demo::{Playing, Rehearsal, scatter};
use equidist_core::guide::{Advice, Goal, Setup};
use equidist_core::math::median;
use equidist_core::session::{Command, Recall};
use equidist_core::simulation::{KitPiece, SimulatedKit};
use fastrand::Rng;

const KITS: usize = 30;
const WITHIN_CM: f64 = 1.5;
const MOST_VISITS: usize = 12;
const LONGEST_WAIT_TO_SAVE_S: usize = 20;
const SETUPS: [Setup; 3] = [Setup::SpacedPair, Setup::GlynJohns, Setup::Recorderman];

struct RecallResult {
    visits: usize,
    played_s: f64,
    /// The largest change of a distance, before the first visit and after the last.
    out_cm: [f64; 2],
    has_ended: bool,
}

/// From each overhead to the snare and the kick.
fn distances_cm(kit: &SimulatedKit) -> Vec<f64> {
    let to = |piece: KitPiece| kit.mics.map(|mic| 100.0 * (mic - kit.pieces[piece as usize]).length());
    [KitPiece::Snare, KitPiece::Kick].map(to).concat()
}

fn put_back(number: usize, mut random: Rng) -> RecallResult {
    let goal = Goal { setup: SETUPS[number % SETUPS.len()], ..Goal::default() };
    let kit = SimulatedKit { unlikeness: 0.4, ..SimulatedKit::random(goal.usual_mics(), &mut random) };
    let mut then = Rehearsal::new(kit.clone(), goal, Playing::Beat, random.fork()).with_close_mics();
    then.pass(20.0, true);
    // The drummer plays on while Save is greyed out.
    for _ in 0..LONGEST_WAIT_TO_SAVE_S {
        if then.offline.session.snapshot().is_worth_saving {
            break;
        }
        then.pass(1.0, true);
    }
    let recall = Recall::of("Tuesday", then.offline.session.layout());

    let mut now = Rehearsal::new(kit.clone(), goal, Playing::Beat, random.fork()).with_close_mics();
    now.plays_on = number % 2 == 1;
    scatter(&mut now.stage);
    now.offline.session.apply(Command::Recall(Some(Box::new(recall))));
    let out_cm = |now: &SimulatedKit| {
        distances_cm(now).iter().zip(distances_cm(&kit)).map(|(now, then)| (now - then).abs()).fold(0.0, f64::max)
    };
    let first_cm = out_cm(&now.stage.kit);
    let mut visits = 0;
    let mut call = now.play_until_called();
    while let Some(visit) = call.guidance.advice.visit().filter(|_| visits < MOST_VISITS) {
        now.visit(visit);
        visits += 1;
        call = now.play_until_called();
    }
    let has_ended = matches!(call.guidance.advice, Advice::Done(_));
    RecallResult { visits, played_s: call.played_s, out_cm: [first_cm, out_cm(&now.stage.kit)], has_ended }
}

pub fn run(random: &mut Rng) -> Result<()> {
    let outcomes = trials(KITS, random, put_back)?;
    let middle = |value: fn(&RecallResult) -> f64| median(&mut outcomes.iter().map(value).collect::<Vec<_>>());
    let back = outcomes.iter().filter(|outcome| outcome.has_ended && outcome.out_cm[1] <= WITHIN_CM).count();
    let visits = middle(|outcome| outcome.visits as f64);
    print_heading(&["Back within 1.5 cm", "Median visits", "Median playing", "Median error before", "After"]);
    print_row(&[
        format!("{back} of {KITS}"),
        visits.to_string(),
        format!("{:.0} s", middle(|outcome| outcome.played_s)),
        format!("{:.1} cm", middle(|outcome| outcome.out_cm[0])),
        format!("{:.1} cm", middle(|outcome| outcome.out_cm[1])),
    ]);
    ensure!(percent(back, KITS) >= 90.0, "under 90% of the kits were put back");
    ensure!(visits <= 4.0, "it took over 4 visits");
    Ok(())
}
