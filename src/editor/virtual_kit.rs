//! In the demo, the drawn kit can be played and its microphones dragged.

use super::Scene;
use super::canvas::Canvas;
use super::theme::{self, MUTED};
use crate::demo::{Playing, VirtualKit, carry_out};
use egui::{Align, Button, CursorIcon, EventFilter, Key, Layout, Rect, Response, Sense, Ui, Vec2, WidgetInfo};
use equidist_core::display::{Sheet, Spot};
use equidist_core::simulation::{KitPiece, Point};
use equidist_core::units::Delay;

/// Keeps a dragged microphone inside the drawing and the room.
const STAGE_M: [(f64, f64); 3] = [(-1.15, 1.15), (-0.75, 0.9), (0.2, 1.4)];
/// About 2 cm.
const KEY_STEP: f32 = 0.02;

pub fn play_and_drag(ui: &Ui, canvas: &Canvas, sheet: &Sheet, scene: &Scene, kit: &mut VirtualKit) {
    let spot = |at: Spot, radius: f32, name: &str, sense: Sense| {
        let rect = Rect::from_center_size(canvas.at(at), Vec2::splat(1.8 * radius * canvas.pixels_per_unit));
        let response = ui.interact(rect, ui.scope_id().with(name), sense);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, name));
        response
    };
    for (piece, circle) in
        KitPiece::DRAWN.into_iter().zip(&scene.display.drawing.pieces).filter(|_| sheet.camera.is_above())
    {
        let name = format!("Hit the {}", piece.name());
        if spot(circle.at, circle.radius, &name, Sense::click())
            .on_hover_text(name)
            .on_hover_cursor(CursorIcon::PointingHand)
            .clicked()
        {
            kit.stage.strike(piece);
        }
    }
    for (side, &at) in sheet.mics.iter().enumerate() {
        let name = format!("Drag microphone {} {}", side + 1, sheet.title.to_lowercase());
        let response = spot(at, 0.12, &name, Sense::drag()).on_hover_cursor(CursorIcon::Grab);
        if response.drag_started() {
            kit.dragged_from = kit.stage.kit.mics[side];
        }
        let step = sheet.camera.step((response.drag_delta() / canvas.pixels_per_unit + nudge(ui, &response)).into());
        let is_moved = |mic: usize| step.length() > 0.0 && (scene.display.drawing.has_bar || mic == side);
        for (_, place) in kit.stage.kit.mics.iter_mut().enumerate().filter(|(mic, _)| is_moved(*mic)) {
            *place = Point(std::array::from_fn(|axis| (*place + step).0[axis].clamp(STAGE_M[axis].0, STAGE_M[axis].1)));
        }
        if response.dragged() {
            let moved = scene.wording.unit.length(100.0 * (kit.stage.kit.mics[side] - kit.dragged_from).length());
            response.show_tooltip_text(format!("Moved {moved}"));
            continue;
        }
        let height = scene.wording.unit.length(100.0 * kit.stage.kit.mics[side].0[2]);
        response.on_hover_text(format!("Drag to move it. It is {height} above the snare."));
    }
}

fn nudge(ui: &Ui, handle: &Response) -> Vec2 {
    if !handle.has_focus() {
        return Vec2::ZERO;
    }
    let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(handle.id, arrows));
    let ways = [
        (Key::ArrowLeft, Vec2::LEFT),
        (Key::ArrowRight, Vec2::RIGHT),
        (Key::ArrowUp, Vec2::UP),
        (Key::ArrowDown, Vec2::DOWN),
    ];
    ways.into_iter()
        .filter(|(key, _)| ui.input(|input| input.key_pressed(*key)))
        .fold(Vec2::ZERO, |sum, (_, way)| sum + way * KEY_STEP)
}

pub fn controls(ui: &mut Ui, rect: Rect, scene: &Scene, virtual_kit: &mut VirtualKit) {
    let mut row = theme::area(ui, rect.with_min_y(rect.top() + 4.0), Layout::left_to_right(Align::Center));
    let visit = scene.snapshot.guidance.advice.visit().filter(|_| scene.wording.goal.is_guided);
    let move_it = row.add_enabled(visit.is_some(), Button::new("Move as advised"));
    if move_it.on_hover_text("Have the stands moved, about as exactly as a person would.").clicked() {
        carry_out(visit.unwrap_or_default(), &mut virtual_kit.stage, &scene.wording.goal);
    }
    let choices = [(Playing::Beat, "A beat"), (Playing::SingleHits, "Single hits"), (Playing::Nothing, "No drummer")];
    let playing = &mut virtual_kit.drummer.playing;
    let list = egui::ComboBox::from_id_salt("drummer").selected_text(choices[*playing as usize].1);
    list.show_ui(&mut row, |ui| {
        choices.into_iter().for_each(|(choice, name)| drop(ui.selectable_value(playing, choice, name)))
    })
    .response
    .on_hover_text("What the drummer plays.");
    let mut room = row.available_rect_before_wrap().expand2(Vec2::Y);
    for piece in [KitPiece::Snare, KitPiece::Kick] {
        let delay = Delay::from_cm(virtual_kit.stage.kit.true_offset_cm(piece), scene.wording.goal.speed);
        let words = format!("True {}: {}", piece.name(), scene.wording.signed_length(delay));
        let zoom = theme::enlargement(ui);
        theme::line(ui, theme::take_top(&mut room, 14.0 * zoom), &words, theme::plain(11.0 * zoom), MUTED, Align::Max)
            .on_hover_text("This is a virtual kit. Click a drum to strike it, and drag a microphone to move it.");
    }
}
