//! The kit from above, with an arrow for the move. In the demo it can be played and dragged.

use super::Scene;
use super::theme::{self, AMBER, CARD, LINE, MUTED, RAISED, TEXT, bold, plain};
use crate::demo::{Playing, VirtualKit, carry_out};
use crate::display::{Circle, Drawing, Spot, capitalised, step_of};
use crate::simulation::{Piece, Point};
use egui::{Align, Align2, Button, CursorIcon, Layout, Pos2, Rect, Sense, Shape, Stroke, Ui, Vec2, WidgetInfo, vec2};

/// The drawing's square has empty bands at the top and bottom, so only this much must fit.
const SHOWN_HEIGHT: f32 = 1.62;
/// Keeps a dragged microphone inside the drawing and the room.
const STAGE_M: [(f64, f64); 3] = [(-0.75, 1.15), (-0.75, 0.8), (0.2, 2.0)];

struct Canvas {
    rect: Rect,
    pixels_per_unit: f32,
}

impl Canvas {
    fn at(&self, [x, y]: Spot) -> Pos2 {
        self.rect.center() + vec2(x, y) * self.pixels_per_unit
    }
}

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, mut virtual_kit: Option<&mut VirtualKit>) {
    let mut inside = theme::card(ui, rect);
    if let Some(virtual_kit) = &mut virtual_kit {
        demo_controls(ui, theme::take_bottom(&mut inside, 46.0 * theme::enlargement(ui)), scene, virtual_kit);
    }
    let canvas = Canvas { rect: inside, pixels_per_unit: (inside.width() / 2.0).min(inside.height() / SHOWN_HEIGHT) };
    paint(ui, &canvas, &scene.display.drawing);
    if let Some(virtual_kit) = virtual_kit {
        play_and_drag(ui, &canvas, scene, virtual_kit);
    }
}

fn paint(ui: &Ui, canvas: &Canvas, drawing: &Drawing) {
    let (painter, unit) = (ui.painter().with_clip_rect(canvas.rect.expand(10.0)), canvas.pixels_per_unit);
    let size = (0.08 * unit).clamp(11.0, 26.0);
    let colour = |piece: &Circle| piece.drum.map_or(LINE, |drum| theme::of_drum(Some(drum)));
    for piece in &drawing.pieces {
        painter.circle(canvas.at(piece.at), piece.radius * unit, RAISED, Stroke::new(1.5, colour(piece)));
    }
    for piece in &drawing.pieces {
        painter.text(canvas.at(piece.at), Align2::CENTER_CENTER, &piece.label, plain(size), colour(piece));
    }
    let drummer = canvas.at(drawing.drummer);
    painter.circle_filled(drummer, 0.075 * unit, LINE);
    painter.text(
        drummer + vec2(0.0, 0.14 * unit * drawing.drummer[1].signum()),
        Align2::CENTER_CENTER,
        "Drummer",
        plain(size),
        MUTED,
    );
    if drawing.has_bar {
        painter.line_segment(drawing.mics.each_ref().map(|mic| canvas.at(mic.at)), Stroke::new(0.035 * unit, MUTED));
    }
    for [from, to] in drawing.arrows.iter().map(|ends| ends.map(|end| canvas.at(end))) {
        let (way, head) = ((to - from).normalized(), 0.13 * unit);
        painter.line_segment([from, to - way * head * 0.8], Stroke::new(0.035 * unit, AMBER));
        let wings = [1.0, -1.0].map(|side| to - way * head + way.rot90() * side * head * 0.55);
        painter.add(Shape::convex_polygon(vec![to, wings[0], wings[1]], AMBER, Stroke::NONE));
    }
    for (mic, other) in [(&drawing.mics[0], &drawing.mics[1]), (&drawing.mics[1], &drawing.mics[0])] {
        let (at, colour) = (canvas.at(mic.at), if mic.is_lit { AMBER } else { TEXT });
        painter.circle(at, 0.055 * unit, colour, Stroke::new(2.0, CARD));
        if mic.is_lit {
            painter.circle_stroke(at, 0.085 * unit, Stroke::new(2.0, AMBER));
        }
        let text = painter.layout_no_wrap(mic.label.clone(), bold(size), colour);
        // A label keeps clear of the arrow, and of the other microphone's label.
        let is_below = drawing.arrows.iter().any(|[from, to]| *from == mic.at && to[1] < from[1]);
        let apart = at.x - canvas.at(other.at).x;
        let aside = apart.signum() * ((text.size().x - apart.abs()) / 2.0 + 6.0).max(0.0);
        let rise = (0.1 * unit + text.size().y / 2.0) * if is_below { 1.0 } else { -1.0 };
        let x =
            (at.x + aside).min(canvas.rect.right() - text.size().x / 2.0).max(canvas.rect.left() + text.size().x / 2.0);
        let place = Rect::from_center_size(Pos2::new(x, at.y + rise), text.size());
        painter.rect_filled(place.expand2(vec2(3.0, 0.0)), 3.0, CARD.gamma_multiply(0.85));
        painter.galley(place.min, text, colour);
    }
}

fn play_and_drag(ui: &Ui, canvas: &Canvas, scene: &Scene, virtual_kit: &mut VirtualKit) {
    let spot = |at: Spot, radius: f32, name: String, sense: Sense| {
        let rect = Rect::from_center_size(canvas.at(at), Vec2::splat(1.8 * radius * canvas.pixels_per_unit));
        let response = ui.interact(rect, ui.scope_id().with(&name), sense);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, &name));
        response
    };
    for (piece, circle) in Piece::DRAWN.into_iter().zip(&scene.display.drawing.pieces) {
        let name = format!("Hit the {}", piece.name());
        if spot(circle.at, circle.radius, name.clone(), Sense::CLICK)
            .on_hover_text(name)
            .on_hover_cursor(CursorIcon::PointingHand)
            .clicked()
        {
            virtual_kit.stage.strike(piece);
        }
    }
    for (side, mic) in scene.display.drawing.mics.iter().enumerate() {
        let response =
            spot(mic.at, 0.1, format!("Drag microphone {}", side + 1), Sense::DRAG).on_hover_cursor(CursorIcon::Grab);
        let rise_m =
            if response.hovered() { f64::from(ui.input(|input| input.smooth_scroll_delta.y)) * 0.0003 } else { 0.0 };
        let step = step_of((response.drag_delta() / canvas.pixels_per_unit).into(), scene.wording.goal.view)
            + Point([0.0, 0.0, rise_m]);
        let is_on_a_bar = scene.wording.goal.setup.bar_cm().is_some();
        for (_, place) in virtual_kit
            .stage
            .kit
            .mics
            .iter_mut()
            .enumerate()
            .filter(|(moved, _)| step.length() > 0.0 && (is_on_a_bar || *moved == side))
        {
            *place = Point(std::array::from_fn(|axis| (*place + step).0[axis].clamp(STAGE_M[axis].0, STAGE_M[axis].1)));
        }
        response.on_hover_text(format!(
            "Drag to move it, and scroll to raise it. It is {} above the snare.",
            scene.wording.unit.length(100.0 * virtual_kit.stage.kit.mics[side].0[2])
        ));
    }
}

fn demo_controls(ui: &mut Ui, mut rect: Rect, scene: &Scene, virtual_kit: &mut VirtualKit) {
    let truth = [Piece::Snare, Piece::Kick].map(|piece| {
        let delay = crate::units::Delay::from_cm(virtual_kit.stage.kit.true_offset_cm(piece), scene.wording.goal.speed);
        format!("{} {}", piece.name(), scene.wording.signed_length(delay))
    });
    let words = capitalised(&format!("true offsets: {}", truth.join(", ")));
    theme::line(
        ui,
        theme::take_top(&mut rect, 20.0 * theme::enlargement(ui)),
        &words,
        theme::caption(ui),
        MUTED,
        Align::Min,
    )
    .on_hover_text("This is a virtual kit. Click a drum to strike it, and drag a microphone to move it.");
    let mut row = theme::area(ui, rect, Layout::left_to_right(Align::Center));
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
}
