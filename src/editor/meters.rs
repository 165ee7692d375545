//! The two input levels, with the level that a hit must pass.

use super::theme::{AMBER, GREEN, MUTED, RAISED, RED, plain};
use crate::engine::Levels;
use egui::{Align2, Rect, Sense, Stroke, Ui, pos2, vec2};
use equidist_core::session::Routing;

const FLOOR_DB: f32 = -72.0;
const FALL_DB_PER_S: f32 = 45.0;

#[derive(Clone)]
pub struct Meters {
    levels_db: [f32; 2],
    gate_db: f32,
}

impl Default for Meters {
    fn default() -> Self {
        Self { levels_db: [FLOOR_DB; 2], gate_db: FLOOR_DB }
    }
}

impl Meters {
    /// Says whether they moved enough to need drawing again soon. Steady noise does not.
    pub fn update(&mut self, levels: &Levels, elapsed_s: f32) -> bool {
        let db = |level: f32| (20.0 * level.log10()).clamp(FLOOR_DB, 0.0);
        self.gate_db = db(levels.gate);
        let mut is_lively = false;
        for (shown_db, peak) in self.levels_db.iter_mut().zip(levels.peaks) {
            is_lively |= (db(peak) - *shown_db).abs() > 6.0;
            *shown_db = db(peak).max(*shown_db - FALL_DB_PER_S * elapsed_s);
        }
        is_lively
    }

    pub fn show(&self, ui: &mut Ui, width: f32, routing: Routing) {
        let zoom = super::theme::enlargement(ui);
        let (rect, response) = ui.allocate_exact_size(vec2(width, 26.0 * zoom), Sense::hover());
        let bars = rect.with_min_x(rect.left() + 13.0 * zoom);
        let x_of = |db: f32| bars.right() - bars.width() * db / FLOOR_DB;
        let letters = if routing == Routing::LeftAndRight { ["L", "R"] } else { ["T", "S"] };
        for ((letter, level_db), y) in
            letters.into_iter().zip(self.levels_db).zip([rect.top() + 7.0 * zoom, rect.bottom() - 7.0 * zoom])
        {
            let bar = Rect::from_x_y_ranges(bars.x_range(), y - 3.5 * zoom..=y + 3.5 * zoom);
            ui.painter().text(pos2(rect.left(), y), Align2::LEFT_CENTER, letter, plain(11.0 * zoom), MUTED);
            ui.painter().rect_filled(bar, 2.0, RAISED);
            ui.painter().rect_filled(bar.with_max_x(x_of(level_db)), 2.0, if level_db > -0.1 { RED } else { GREEN });
        }
        ui.painter().vline(x_of(self.gate_db), rect.y_range(), Stroke::new(2.0, AMBER));
        let [first, second] = self.levels_db;
        response.on_hover_text(format!(
            "Input: {first:.0} and {second:.0} dBFS. The line is the gate, at {:.0} dBFS: a hit must pass it.",
            self.gate_db
        ));
    }
}
