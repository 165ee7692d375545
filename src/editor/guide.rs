//! The instruction, how near it is to being sure, and the notice that says why a reading was withheld.

use super::theme::{self, AMBER, MUTED, RAISED, TEXT, bold, plain, take_top};
use egui::{Align, Color32, FontId, Rect, Ui};
use equidist_core::display::{Instruction, Tone};

/// The height for which the type is chosen.
const USUAL_HEIGHT: f32 = 122.0;
const SMALLEST_TITLE: f32 = 19.0;
const SMALLEST_WORDS: f32 = 12.0;

/// Takes its card off the top of `rest`. Many words are set smaller, and only then does it grow past `height`.
/// Gives the room that it has left at its right, which is `spare_width` wide.
pub fn show(
    ui: &mut Ui,
    rest: &mut Rect,
    height: f32,
    instruction: &Instruction,
    notice: Option<&str>,
    sureness: Option<f32>,
    spare_width: f32,
) -> Rect {
    let zoom = height / USUAL_HEIGHT;
    let colour = theme::of_tone(instruction.tone);
    let tick = if instruction.tone == Tone::Done { "✓ " } else { "" };
    let titles: Vec<String> =
        [format!("{tick}{}", instruction.title)].into_iter().chain(instruction.second_title.clone()).collect();
    // How to make a move must be legible from the stand too.
    let (detail_size, detail_colour) = if instruction.tone == Tone::Act { (21.0, TEXT) } else { (16.0, MUTED) };
    let words = [
        (Some(instruction.detail.clone()), detail_size, detail_colour),
        (notice.map(|notice| format!("⚠ {notice}")), 16.0, AMBER),
    ];
    let width = rest.width() - 32.0 - spare_width;
    let margins = 20.0 + if sureness.is_some() { 5.0 * zoom } else { 0.0 };
    let set = |scale: f32| -> Vec<(String, FontId, Color32, f32)> {
        let title_size = (scale * if titles.len() > 1 { 32.0 } else { 38.0 }).max(SMALLEST_TITLE).round();
        let titles = titles.iter().map(|title| (title.clone(), bold(title_size), colour, 1.24 * title_size));
        let words = words.iter().filter_map(|(words, size, colour)| {
            let font = plain((scale * size).max(SMALLEST_WORDS).round());
            let height = ui.painter().layout(words.clone()?, font.clone(), *colour, width).size().y;
            Some((words.clone()?, font, *colour, height + 1.0))
        });
        titles.chain(words).collect()
    };
    let needed = |rows: &[(String, FontId, Color32, f32)]| margins + rows.iter().map(|row| row.3).sum::<f32>();
    let rows = (0..10)
        .map(|step| set(zoom * 0.94f32.powi(step)))
        .find(|rows| needed(rows) <= height)
        .unwrap_or_else(|| set(0.0));
    let rect = take_top(rest, height.max(needed(&rows)));
    let mut inside = theme::card(ui, rect);
    ui.painter().rect_filled(rect.with_max_x(rect.left() + 4.0).shrink2(egui::vec2(0.0, 12.0)), 2.0, colour);
    let spare = inside.with_min_x(inside.right() - spare_width);
    inside.max.x = spare.left();
    inside.min += egui::vec2(4.0, (rect.height() - needed(&rows)) / 2.0);
    for (index, (words, font, colour, height)) in rows.into_iter().enumerate() {
        let row = take_top(&mut inside, height);
        if index < titles.len() {
            theme::line(ui, row, &words, font, colour, Align::Min);
        } else {
            theme::paragraph(ui, row, &words, font, colour);
        }
    }
    if let Some(sureness) = sureness {
        let track = Rect::from_x_y_ranges(inside.x_range(), rect.bottom() - 11.0 * zoom..=rect.bottom() - 6.0 * zoom);
        ui.painter().rect_filled(track, 3.0, RAISED);
        ui.painter().rect_filled(track.with_max_x(track.left() + sureness * track.width()), 3.0, theme::BLUE);
    }
    spare
}
