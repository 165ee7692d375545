//! The evidence behind the latest reading: the two attacks, and the correlation with its peaks.

use super::Scene;
use super::theme::{self, AMBER, BLUE, MUTED, plain};
use crate::analysis::{Curves, Kind, Reading, Side};
use crate::math::peak;
use egui::{Align, Layout, Rect, Ui};
use egui_plot::{Legend, Line, LineStyle, Plot, PlotUi, VLine};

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
    // The channel drops readings when no editor takes them, so its last may not be the latest.
    let is_latest = |(reading, _): &&(Reading, Curves)| {
        scene.snapshot.memory.latest.is_some_and(|latest| latest.reading == *reading)
    };
    let Some((reading, curves)) = evidence.filter(is_latest) else {
        for rect in [attacks, correlation] {
            theme::paragraph(ui, rect, "Shown from the next reading on.", plain(12.0), MUTED);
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
        theme::paragraph(ui, attacks, "This sound was read without an attack.", plain(12.0), MUTED);
    }
    let length = |delay: crate::units::Delay| scene.wording.unit.convert_cm(delay.cm(scene.wording.goal.speed));
    plot(ui, correlation, "correlation", |plot| {
        let points: Vec<_> = curves.correlation().map(|(delay, height)| [length(delay), f64::from(height)]).collect();
        plot.line(Line::new("", points).color(BLUE));
        for source in std::iter::once(reading).chain(scene.snapshot.memory.companions.iter().flatten()) {
            let name = format!("{}, strength {:.2}", scene.wording.signed_length(source.delay), source.strength);
            plot.vline(VLine::new(name, length(source.delay)).color(AMBER));
        }
    });
}

fn plot(ui: &mut Ui, rect: Rect, id: &str, draw: impl FnOnce(&mut PlotUi)) {
    let plot = Plot::new(id)
        .width(rect.width())
        .height(rect.height())
        .legend(Legend::default().text_style(egui::TextStyle::Small));
    let still = plot
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    still
        .show_axes([true, false])
        .show_grid(false)
        .show(&mut theme::area(ui, rect, Layout::top_down(Align::Min)), draw);
}
