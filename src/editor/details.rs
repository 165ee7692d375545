//! The evidence behind the latest reading: the two attacks, and the correlation with its peaks.

use super::Scene;
use super::theme::{self, AMBER, BLUE, MUTED};
use crate::analysis::{Curves, Kind, Reading, Side};
use crate::math::peak;
use egui::{Align, Layout, Rect, Ui};
use egui_plot::{AxisHints, Corner, GridMark, Legend, Line, LineStyle, Plot, PlotUi, VLine};

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, evidence: Option<&(Reading, Curves)>) {
    let (left, right) = theme::columns(rect, 0.5);
    let attacks = theme::titled_card(
        ui,
        left,
        "The two attacks, lined up (ms)",
        "Each channel from its own arrival. The more alike, the surer the reading.",
    );
    let title = format!("Correlation against offset ({})", scene.display.unit);
    let correlation = theme::titled_card(
        ui,
        right,
        &title,
        "How alike the channels are at each offset. A peak downward means inverted polarity.",
    );
    // A reading from a project, or one that was repeated, has no curves.
    let is_latest =
        |(reading, _): &&(Reading, Curves)| scene.snapshot.latest.is_some_and(|latest| latest.reading == *reading);
    let Some((reading, curves)) = evidence.filter(is_latest) else {
        for rect in [attacks, correlation] {
            theme::paragraph(ui, rect, "Shown from the next reading on.", theme::caption(ui), MUTED);
        }
        return;
    };
    if reading.kind == Kind::Strike {
        plot(ui, attacks, "attacks", |plot| {
            for (side, colour, style) in
                [(Side::Left, BLUE, LineStyle::Solid), (Side::Right, AMBER, LineStyle::dashed_dense())]
            {
                let attack = &curves.attacks[side as usize];
                let gain = 1.0 / f64::from(peak(attack)).max(1e-9);
                let point = |(n, sample): (usize, &f32)| {
                    [(n as f64 - Curves::ATTACK_LEAD as f64) * curves.step.ms, f64::from(*sample) * gain]
                };
                plot.line(
                    Line::new(scene.wording.mic(side), attack.iter().enumerate().map(point).collect::<Vec<_>>())
                        .color(colour)
                        .style(style),
                );
            }
        });
    } else {
        theme::paragraph(ui, attacks, "This sound was read without an attack.", theme::caption(ui), MUTED);
    }
    let length = |delay: crate::units::Delay| scene.wording.unit.convert_cm(delay.cm(scene.wording.goal.speed));
    plot(ui, correlation, "correlation", |plot| {
        let points: Vec<_> = curves.correlation().map(|(delay, height)| [length(delay), f64::from(height)]).collect();
        plot.line(Line::new("", points).color(BLUE));
        for source in std::iter::once(reading).chain(scene.snapshot.companions.iter().flatten()) {
            let name = format!("{}, strength {:.2}", scene.wording.signed_length(source.offset.delay), source.strength);
            plot.vline(VLine::new(name, length(source.offset.delay)).color(AMBER));
        }
    });
}

fn plot(ui: &mut Ui, rect: Rect, id: &str, draw: impl FnOnce(&mut PlotUi)) {
    let plot =
        Plot::new(id).width(rect.width()).height(rect.height()).x_grid_spacer(|input| ticks(input.bounds)).legend(
            Legend::default().text_style(egui::TextStyle::Small).position(Corner::RightTop).background_alpha(0.3),
        );
    let still = plot
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    still
        .show_axes([true, false])
        .custom_x_axes(vec![AxisHints::new_x().label_spacing(10.0..=20.0)])
        .show_grid(false)
        .show(&mut theme::area(ui, rect, Layout::top_down(Align::Min)), draw);
}

/// Three to seven round numbers, which fit at any size. The plot's own choice leaves none in a narrow one.
fn ticks((from, to): (f64, f64)) -> Vec<GridMark> {
    let rough = ((to - from) / 3.0).max(1e-3);
    let decade = 10f64.powf(rough.log10().floor());
    let step_size = decade * [5.0, 2.0, 1.0].into_iter().find(|step| step * decade <= rough).unwrap_or(1.0);
    let steps = (from / step_size).ceil() as i32..=(to / step_size).floor() as i32;
    steps.map(|step| GridMark { value: f64::from(step) * step_size, step_size }).collect()
}
