//! Recent hits over time, so that progress toward the middle shows.

use super::Scene;
use super::theme::{self, GREEN, LINE, MUTED, plain, take_bottom, take_top};
use egui::{Align, Rect, Stroke, Ui, Vec2, pos2};
use equidist_core::analysis::Side;
use equidist_core::display::{scale_place, shortened};
use equidist_core::kit::{KICK, SNARE};
use equidist_core::session::HISTORY_HITS;

/// As much of a name as fits in the smallest window.
const CAPTION_CHARS: usize = 13;

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene) {
    let tooltip =
        "Each mark is a hit, the newest on the right. Dots are the snare, squares the kick, and rings anything else.";
    let mut inside = theme::titled_card(ui, rect, "Recent hits", tooltip);
    let zoom = theme::enlargement(ui);
    let rows = [(Side::Right, take_top(&mut inside, 13.0 * zoom)), (Side::Left, take_bottom(&mut inside, 13.0 * zoom))];
    for (side, row) in rows {
        let mic = shortened(&scene.wording.mic(side), CAPTION_CHARS);
        theme::line(ui, row, &format!("{mic} farther"), plain(11.0 * zoom), MUTED, Align::Min);
    }
    let painter = ui.painter();
    let plot = inside.shrink(4.0 * zoom);
    let y_of = |place: f32| plot.center().y - place * plot.height() / 2.0;
    painter.rect_filled(
        Rect::from_x_y_ranges(inside.x_range(), y_of(scene.display.zone)..=y_of(-scene.display.zone)),
        2.0,
        GREEN.gamma_multiply(0.18),
    );
    painter.hline(inside.x_range(), y_of(0.0), Stroke::new(1.0, LINE));
    let hits = &scene.snapshot.history;
    let step = plot.width() / hits.len().clamp(HISTORY_HITS / 3, HISTORY_HITS) as f32;
    let radius = (plot.width() / 90.0).clamp(2.2, 4.0 * zoom);
    for (age, hit) in hits.iter().rev().enumerate() {
        let at = pos2(plot.right() - age as f32 * step, y_of(scale_place(hit.delay.cm(scene.wording.goal.speed))));
        let colour = theme::of_drum(hit.drum);
        match hit.drum {
            Some(SNARE) => painter.circle_filled(at, radius, colour),
            Some(KICK) => painter.rect_filled(Rect::from_center_size(at, Vec2::splat(1.8 * radius)), 0.0, colour),
            _ => painter.circle_stroke(at, radius, Stroke::new(1.0, colour)),
        };
    }
}
