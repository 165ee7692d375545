//! Small plots. The key has a row of its own, so that it covers no trace.

use super::theme::{self, MUTED, RAISED, plain, take_bottom, take_top};
use egui::{Align, Align2, Color32, Layout, Pos2, Rect, RichText, Shape, Stroke, Ui, pos2, vec2};
use std::ops::Range;

const SHOWN_HZ: Range<f64> = 40.0..18_000.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Pen {
    Solid,
    Dashed,
    Dots,
}

/// A scale: what its ends stand for, and its labelled places.
pub struct Axis {
    span: Range<f64>,
    ticks: Vec<(f64, String)>,
    is_logarithmic: bool,
}

impl Axis {
    pub fn new(span: Range<f64>, ticks: &[(f64, &str)]) -> Self {
        Self { span, ticks: ticks.iter().map(|(at, label)| (*at, label.to_string())).collect(), is_logarithmic: false }
    }

    pub fn hz() -> Self {
        Self { is_logarithmic: true, ..Self::new(SHOWN_HZ, &[(100.0, "100"), (1000.0, "1k"), (10_000.0, "10k Hz")]) }
    }

    pub fn loss_db() -> Self {
        Self::new(-15.0..0.0, &[(0.0, "0 dB"), (-10.0, "−10")])
    }

    /// With two to five round numbers, of which the last has the unit.
    pub fn round(span: Range<f64>, unit: &str) -> Self {
        let width = (span.end - span.start).max(1e-3);
        let decade = 10f64.powf((width / 4.5).log10().floor());
        let step = decade * [1.0, 2.0, 5.0, 10.0].into_iter().find(|step| step * decade >= width / 4.5).unwrap_or(10.0);
        let first = ((span.start + 0.05 * width) / step).ceil() as i32;
        let last = ((span.end - 0.08 * width) / step).floor() as i32;
        let tick = |count: i32| {
            let number = format!("{}", (f64::from(count) * step) as f32).replace('-', "−");
            (f64::from(count) * step, if count == last { format!("{number} {unit}") } else { number })
        };
        Self { ticks: (first..=last).map(tick).collect(), span, is_logarithmic: false }
    }

    fn share(&self, value: f64) -> f32 {
        let [value, start, end] =
            [value, self.span.start, self.span.end].map(|own| if self.is_logarithmic { own.ln() } else { own });
        ((value - start) / (end - start)) as f32
    }
}

pub struct Plot {
    rect: Rect,
    axes: [Axis; 2],
}

impl Plot {
    /// Draws the key and the scales. `axes` are across and up.
    pub fn new(ui: &mut Ui, mut rect: Rect, key: &[(&str, Color32)], axes: [Axis; 2]) -> Self {
        let zoom = theme::enlargement(ui);
        let [across, up] = &axes;
        if !key.is_empty() {
            let mut row = theme::area(ui, take_top(&mut rect, 20.0 * zoom), Layout::left_to_right(Align::Center));
            row.spacing_mut().item_spacing.x = 12.0 * zoom;
            key.iter().for_each(|(name, colour)| {
                drop(row.label(RichText::new(*name).font(theme::caption(ui)).color(*colour)))
            });
        }
        let below = take_bottom(&mut rect, 13.0 * zoom);
        let painter = ui.painter();
        let font = plain(10.5 * zoom);
        rect.min += vec2(if up.ticks.is_empty() { 0.0 } else { 33.0 * zoom }, 6.0 * zoom);
        rect.max.y -= 4.0 * zoom;
        for (at, label) in &across.ticks {
            let x = rect.left() + across.share(*at) * rect.width();
            painter.vline(x, rect.y_range(), Stroke::new(1.0, RAISED));
            painter.text(pos2(x, below.top()), Align2::CENTER_TOP, label, font.clone(), MUTED);
        }
        for (at, label) in &up.ticks {
            let y = rect.bottom() - up.share(*at) * rect.height();
            painter.hline(rect.x_range(), y, Stroke::new(1.0, RAISED));
            painter.text(pos2(rect.left() - 4.0, y), Align2::RIGHT_CENTER, label, font.clone(), MUTED);
        }
        Self { rect, axes }
    }

    pub fn trace(&self, ui: &Ui, points: impl IntoIterator<Item = [f64; 2]>, colour: Color32, pen: Pen) {
        let shares =
            points.into_iter().map(|[x, y]| vec2(self.axes[0].share(x), 1.0 - self.axes[1].share(y).clamp(0.0, 1.0)));
        let points: Vec<Pos2> =
            shares.filter(|share| (0.0..=1.0).contains(&share.x)).map(|share| self.rect.lerp_inside(share)).collect();
        let zoom = theme::enlargement(ui);
        let painter = ui.painter();
        match pen {
            Pen::Solid => _ = painter.line(points, Stroke::new(1.6 * zoom, colour)),
            Pen::Dashed => painter.extend(Shape::dashed_line(&points, Stroke::new(1.3 * zoom, colour), 4.0, 2.5)),
            Pen::Dots => {
                painter.extend(points.into_iter().map(|point| Shape::circle_filled(point, 1.5 * zoom, colour)))
            }
        }
    }
}
