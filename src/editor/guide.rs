//! The instruction, and the notice that says why a reading was withheld.

use super::theme::{self, AMBER, MUTED, TEXT, bold, plain, take_top};
use crate::display::{Display, Tone};
use egui::{Align, Rect, Ui};

pub fn show(ui: &mut Ui, rect: Rect, display: &Display, zoom: f32) {
    let mut inside = theme::card(ui, rect);
    let (instruction, colour) = (&display.instruction, theme::of_tone(display.instruction.tone));
    ui.painter().rect_filled(rect.with_max_x(rect.left() + 4.0).shrink2(egui::vec2(0.0, 12.0)), 2.0, colour);
    inside.min.x += 4.0;
    let title =
        if instruction.tone == Tone::Done { format!("✓ {}", instruction.title) } else { instruction.title.clone() };
    theme::line(ui, take_top(&mut inside, 50.0 * zoom), &title, bold(38.0 * zoom), colour, Align::Min);
    let size = (15.0 * zoom).max(13.0);
    // What to do after a move must be legible from the stand too.
    let is_large = instruction.tone == Tone::Act && display.notice.is_none();
    let (detail_size, detail_colour) = if is_large { (21.0 * zoom, TEXT) } else { (size, MUTED) };
    let detail = theme::paragraph(ui, inside, &instruction.detail, plain(detail_size), detail_colour);
    if let Some(notice) = &display.notice {
        theme::paragraph(ui, inside.with_min_y(detail.rect.bottom() + 2.0), &format!("⚠ {notice}"), plain(size), AMBER);
    }
}
