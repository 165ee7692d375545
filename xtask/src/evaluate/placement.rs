//! Random kits in random rooms, placed by an operator who knows only the advice.

use super::{percent, print_heading, print_row};
use anyhow::{Result, ensure};
use equidist::internals::demo::{Rehearsal, Step};
use equidist::internals::placement::{Goal, Setup};
use equidist::internals::simulation::{Kit, Piece, Point};
use fastrand::Rng;

const KITS: usize = 200;
const SETUPS: [(Setup, &str); 3] =
    [(Setup::SpacedPair, "Spaced pair"), (Setup::GlynJohns, "Glyn Johns"), (Setup::Recorderman, "Recorderman")];
const MOST_MOVES: usize = 10;
/// A flow that asks for more hits than this is stuck.
const MOST_HITS: usize = 400;
/// Out of the way is 50 cm from the snare, and 20 cm from the line between seat and head.
const STICKS_M: f64 = 0.5;
const BODY_M: f64 = 0.2;
const SPINE: [Point; 2] = [Point([0.05, -0.52, -0.15]), Point([0.05, -0.52, 0.6])];

struct Outcome {
    setup: Setup,
    moves: usize,
    hits: usize,
    failure: Option<&'static str>,
}

fn place(setup: Setup, mut random: Rng) -> Outcome {
    let kit = Kit::random(setup.usual_mics(), &mut random);
    let spacing_m = |kit: &Kit| (kit.mics[0] - kit.mics[1]).length();
    let first_spacing_m = spacing_m(&kit);
    let mut rehearsal = Rehearsal::new(kit, Goal { setup, ..Goal::default() }, random);
    let (mut moves, mut hits) = (0, 0);
    while moves <= MOST_MOVES && hits <= MOST_HITS {
        match rehearsal.step() {
            Step::Finished => break,
            step => (moves, hits) = (moves + usize::from(step == Step::Moved), hits + 1),
        }
    }
    let kit = &rehearsal.kit;
    let is_in_the_way = |&mic: &Point| {
        let nearest = Point([SPINE[0].0[0], SPINE[0].0[1], mic.0[2].clamp(SPINE[0].0[2], SPINE[1].0[2])]);
        mic.length() < STICKS_M || (mic - nearest).length() < BODY_M
    };
    let failures = [
        (moves > MOST_MOVES, "too many moves"),
        (hits > MOST_HITS, "stuck"),
        ([Piece::Snare, Piece::Kick].iter().any(|&piece| kit.true_offset_cm(piece).abs() > 1.0), "not within 1 cm"),
        (spacing_m(kit) < first_spacing_m * 2.0 / 3.0, "spacing lost"),
        (kit.mics.iter().any(is_in_the_way), "in the drummer's way"),
    ];
    Outcome { setup, moves, hits, failure: failures.into_iter().find(|failure| failure.0).map(|failure| failure.1) }
}

pub fn run(random: &mut Rng) -> Result<()> {
    let kits: Vec<(Setup, Rng)> = (0..KITS).map(|kit| (SETUPS[kit % SETUPS.len()].0, random.fork())).collect();
    let share = KITS.div_ceil(std::thread::available_parallelism()?.get());
    let outcomes: Vec<Outcome> = std::thread::scope(|scope| {
        let work = |kits: &[(Setup, Rng)]| {
            kits.iter().map(|(setup, random)| place(*setup, random.clone())).collect::<Vec<_>>()
        };
        let threads: Vec<_> = kits.chunks(share).map(|kits| scope.spawn(move || work(kits))).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("a placement panicked")).collect()
    });
    print_heading(&["Setup", "Placed", "Moves: median, 95th percentile", "Hits: the same", "Failures"]);
    for (setup, name) in SETUPS {
        let own: Vec<&Outcome> = outcomes.iter().filter(|outcome| outcome.setup == setup).collect();
        let spread = |count: fn(&&Outcome) -> usize| {
            let mut counts: Vec<usize> = own.iter().map(count).collect();
            counts.sort_unstable();
            format!("{}, {}", counts[counts.len() / 2], counts[counts.len() * 95 / 100])
        };
        let failures: Vec<&str> = own.iter().filter_map(|outcome| outcome.failure).collect();
        let placed = format!("{} of {}", own.len() - failures.len(), own.len());
        print_row(&[
            name,
            &placed,
            &spread(|outcome| outcome.moves),
            &spread(|outcome| outcome.hits),
            &failures.join(", "),
        ]);
    }
    let placed = percent(outcomes.iter().filter(|outcome| outcome.failure.is_none()).count(), KITS);
    println!("\nPlaced: {placed:.1}%");
    ensure!(placed >= 95.0, "under 95% of the kits were placed");
    Ok(())
}
