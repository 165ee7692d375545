//! Steinmetz's test: one microphone is raised from 0 to 30 cm, with three hits at each centimetre.

use super::{chart, print_heading, print_row, rate, readings};
use anyhow::Result;
use equidist_core::analysis::Method;
use equidist_core::simulation::{KitPiece, Point, SimulatedKit};
use equidist_core::units::SpeedOfSound;
use fastrand::Rng;
use std::path::Path;

const INTERVAL_S: f64 = 0.8;
/// Plotted residuals stop here, so that small ones stay visible.
const PLOTTED_CM: f64 = 3.0;

pub fn run(random: &mut Rng, out: &Path) -> Result<()> {
    let mut series = Vec::new();
    print_heading(&["Drum", "Method", "Steps within 1 cm", "Within 1 mm", "Median error", "Worst"]);
    for piece in [KitPiece::Snare, KitPiece::Kick] {
        let mut residuals = [Vec::new(), Vec::new()];
        for raised_cm in (0..=30).map(f64::from) {
            let mut kit = SimulatedKit::default();
            kit.mics = [[-0.03, 0.0, 1.0], [0.03, 0.0, 1.0 + raised_cm / 100.0]]
                .map(|above| kit.pieces[piece as usize] + Point(above));
            let audio = kit.play(&[piece; 3], INTERVAL_S, rate(), random);
            for (residuals, method) in residuals.iter_mut().zip([Method::Classic, Method::Auto]) {
                let readings = readings(&audio, method, 1);
                // What the display is left showing after each hit.
                let shown = (1..=3).filter_map(|hit| {
                    readings.iter().rfind(|reading| reading.time_s < 0.24 + f64::from(hit) * INTERVAL_S)
                });
                let shown_cm: Vec<f64> =
                    shown.map(|reading| reading.offset.delay.cm(SpeedOfSound::default())).collect();
                let mean_cm = if shown_cm.is_empty() {
                    f64::INFINITY
                } else {
                    shown_cm.iter().sum::<f64>() / shown_cm.len() as f64
                };
                residuals.push((raised_cm, mean_cm - kit.true_offset_cm(piece)));
            }
        }
        for (residuals, method) in residuals.into_iter().zip(["classic", "auto"]) {
            let mut errors_cm: Vec<f64> = residuals.iter().map(|residual| residual.1.abs()).collect();
            errors_cm.sort_by(f64::total_cmp);
            let [within_1_cm, within_1_mm] =
                [1.0, 0.1].map(|cm| format!("{} of 31", errors_cm.partition_point(|&error| error <= cm)));
            let [median, worst] = [15, 30].map(|place| format!("{:.2} cm", errors_cm[place]));
            print_row(&[piece.name(), method, &within_1_cm, &within_1_mm, &median, &worst]);
            let plotted = residuals.into_iter().map(|(raised_cm, cm)| (raised_cm, cm.clamp(-PLOTTED_CM, PLOTTED_CM)));
            series.push((format!("{}, {method}", piece.name()), plotted.collect()));
        }
    }
    chart::draw(
        &out.join("staircase.svg"),
        ["raised by (cm)", "residual (cm), cut off at 3"],
        |cm| format!("{cm:.0}"),
        &series,
    )
}
