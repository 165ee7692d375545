//! The page's arrow for a swing, on varied kits and from camera positions all round them.

use super::PhoneStudio;
use super::photo::{SIZE, seen};
use crate::hosts::passed;
use anyhow::{Result, ensure};
use equidist_core::analysis::Side;
use equidist_core::guide::{Move, Setup};
use equidist_core::simulation::{Point, SimulatedKit};
use fastrand::Rng;
use serde_json::json;

const KITS: usize = 8;
const CAMERAS: usize = 24;
const CAMERA_DISTANCE_M: f64 = 2.7;
/// An arrow within this of the truth, with the words beside it, sends the stand the right way.
const USABLE_DEGREES: f64 = 45.0;

fn pixels(place: Point, camera: Point) -> [f64; 2] {
    let [across, down] = seen(place, camera);
    [across * SIZE[0], down * SIZE[1]]
}

fn direction(from: [f64; 2], to: [f64; 2]) -> Point {
    Point([to[0] - from[0], to[1] - from[1], 0.0]).unit()
}

pub fn run(studio: &mut PhoneStudio) -> Result<()> {
    let mut wording = studio.viewer.wording(&studio.viewer.snapshot());
    let random = &mut Rng::with_seed(1);
    let mut views = Vec::new();
    let mut true_ways = Vec::new();
    for setup in [Setup::SpacedPair, Setup::GlynJohns, Setup::Recorderman].repeat(KITS) {
        wording.goal.setup = setup;
        let kit = SimulatedKit::random(wording.goal.usual_mics(), random);
        for (mic, position) in Side::BOTH.into_iter().flat_map(|mic| (0..CAMERAS).map(move |own| (mic, own))) {
            let (sin, cos) = (std::f64::consts::TAU * position as f64 / CAMERAS as f64).sin_cos();
            let camera = Point([CAMERA_DISTANCE_M * cos, CAMERA_DISTANCE_M * sin, 0.8]);
            let swing = Move::Swing { mic, cm: if random.bool() { 2.0 } else { -2.0 } };
            let marks = [kit.pieces[0], kit.pieces[1], kit.mics[0], kit.mics[1]].map(|place| pixels(place, camera));
            let end = swing.applied(kit.mics, &wording.goal)[mic as usize];
            true_ways.push(direction(marks[2 + mic as usize], pixels(end, camera)));
            views.push(json!([wording.photo_step(swing), marks]));
        }
    }
    let browser = &mut studio.browser;
    browser.evaluate("import('./projection.js').then((module) => (window.arrowsOf = module.arrowsOf))")?;
    browser.wait_until("Boolean(window.arrowsOf)")?;
    let script = format!("{}.map((view) => arrowsOf(...view)[0] ?? null)", json!(views));
    let arrows: Vec<Option<Vec<[f64; 2]>>> = serde_json::from_value(browser.evaluate(&script)?)?;
    let miss_degrees = |(arrow, way): (&Option<Vec<[f64; 2]>>, &Point)| {
        arrow.as_ref().map(|points| direction(points[0], points[1]).dot(*way).min(1.0).acos().to_degrees())
    };
    let mut misses: Vec<f64> = arrows.iter().zip(&true_ways).filter_map(miss_degrees).collect();
    misses.sort_by(f64::total_cmp);
    ensure!(2 * misses.len() >= views.len(), "only {} of {} views get an arrow", misses.len(), views.len());
    let [median, most, worst] = [50, 95, 100].map(|percent| misses[(misses.len() - 1) * percent / 100]);
    let figures = format!(
        "{} of {} views get a swing's arrow, out by {median:.0}° at the median, {most:.0}° for 95% and {worst:.0}° at worst",
        misses.len(),
        views.len()
    );
    ensure!(most < USABLE_DEGREES && worst < 90.0, "{figures}");
    passed(figures);
    Ok(())
}
