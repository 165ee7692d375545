//! The kit from above and from the side, with the advised moves.

use super::canvas::Canvas;
use super::theme::{self, AMBER, BACKGROUND, LINE, MUTED, TEXT, bold, take_bottom, take_top};
use super::{Scene, virtual_kit};
use crate::demo::VirtualKit;
use egui::{Align, Align2, Rect, Stroke, Ui, pos2, vec2};
use equidist_core::display::{Drawing, Sheet};

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, mut kit: Option<&mut VirtualKit>) {
    let mut inside = theme::card(ui, rect);
    let zoom = theme::enlargement(ui);
    let drawing = &scene.display.drawing;
    if let Some(kit) = &mut kit {
        virtual_kit::controls(ui, take_bottom(&mut inside, 30.0 * zoom), scene, kit);
    }
    let (above, beside) = theme::columns(inside, 0.5);
    let [snare, kick] = [0, 1].map(|drum| (&drawing.pieces[drum].label[..], theme::of_drum(Some(drum))));
    let scale_note = (!drawing.is_to_scale).then_some(("(not to scale)", MUTED));
    for (sheet, mut rect, notes) in
        [(&drawing.sheets[0], above, vec![snare, kick]), (&drawing.sheets[1], beside, Vec::from_iter(scale_note))]
    {
        let names = take_top(&mut rect, 15.0 * zoom);
        let mut caption = take_bottom(&mut rect, 14.0 * zoom);
        let font = theme::plain(11.0 * zoom);
        for (words, colour) in [(sheet.title, MUTED)].into_iter().chain(notes) {
            caption.min.x = theme::line(ui, caption, words, font.clone(), colour, Align::Min).rect.right() + 7.0 * zoom;
        }
        let canvas = Canvas { centre: rect.center(), pixels_per_unit: rect.size().min_elem() / 2.0 };
        paint(ui, rect.expand2(vec2(5.0, 0.0)), &canvas, sheet);
        name_the_microphones(ui, names, &canvas, sheet, drawing);
        if let Some(kit) = &mut kit {
            virtual_kit::play_and_drag(ui, &canvas, sheet, scene, kit);
        }
    }
}

/// The names have a row of their own, and a line to each microphone, so that they cover nothing.
fn name_the_microphones(ui: &mut Ui, row: Rect, canvas: &Canvas, sheet: &Sheet, drawing: &Drawing) {
    let leftmost = usize::from(sheet.mics[1][0] < sheet.mics[0][0]);
    let (left, right) = theme::columns(row, 0.5);
    for (side, rect) in [(leftmost, left), (1 - leftmost, right)] {
        let mic = &drawing.mics[side];
        let at = canvas.at(sheet.mics[side]);
        let font = bold(12.0 * theme::enlargement(ui));
        let colour = if mic.is_lit { AMBER } else { TEXT };
        let width =
            (ui.painter().layout_no_wrap(mic.label.clone(), font.clone(), colour).size().x + 3.0).min(rect.width());
        let x = (at.x - width / 2.0).min(rect.right() - width).max(rect.left());
        let name = theme::line(
            ui,
            Rect::from_x_y_ranges(x..=x + width, rect.y_range()),
            &mic.label,
            font,
            colour,
            Align::Center,
        )
        .rect;
        let from = pos2(at.x.max(name.left() + 6.0).min(name.right() - 6.0), rect.bottom() + 1.0);
        let reach = ((at - from).length() - 0.1 * canvas.pixels_per_unit).max(0.0);
        ui.painter().line_segment([from, from + (at - from).normalized() * reach], Stroke::new(1.0, LINE));
    }
}

fn paint(ui: &Ui, rect: Rect, canvas: &Canvas, sheet: &Sheet) {
    let painter = ui.painter().with_clip_rect(rect);
    let zoom = theme::enlargement(ui);
    painter.extend(sheet.shapes.iter().flat_map(|shape| canvas.shapes(shape)));
    for &(number, spot) in &sheet.badges {
        painter.circle_filled(canvas.at(spot), 7.0 * zoom, AMBER);
        painter.text(canvas.at(spot), Align2::CENTER_CENTER, number, bold(11.0 * zoom), BACKGROUND);
    }
}
