//! The controls that act on the whole group.

use crate::editor::theme::{self, AMBER, BACKGROUND, LINE};
use crate::group::{Aim, Group, GroupOptions, GroupView, words};
use egui::{Align, Button, ComboBox, Direction, Layout, Rect, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

/// Says whether Listen or Apply was pressed.
pub fn show(ui: &mut Ui, rect: Rect, view: &GroupView, group: &Group, is_ready: bool, is_bypassed: bool) -> bool {
    let ui = &mut theme::area(ui, rect, Layout::left_to_right(Align::Center));
    let size = vec2(92.0, 30.0) * theme::enlargement(ui);
    let is_listening = view.phase.is_listening();
    let listen = Button::new(if is_listening { "Stop" } else { "Listen" }).min_size(size).selected(is_listening);
    let listen = ui
        .add_enabled(is_ready || is_listening, listen)
        .on_hover_text("Measure every track while the song plays. Each pass adds to what has been heard.");
    if listen.clicked() {
        if is_listening { group.stop() } else { group.listen() }
    }
    let apply = Button::new("Apply").min_size(size).selected(view.can_apply && view.is_pending);
    let apply = ui
        .add_enabled(view.can_apply, apply)
        .on_hover_text("Stop listening, and set the delay and polarity of each track that is measured for sure.");
    if apply.clicked() {
        group.apply();
    }
    ui.add_enabled_ui(view.is_applied, |ui| before_and_after(ui, size.y, view, group));
    if ui.add_enabled(view.can_undo, Button::new("Undo")).on_hover_text("Undo the last Apply or edit.").clicked() {
        group.undo();
    }
    if ui.add_enabled(view.can_redo, Button::new("Redo")).on_hover_text("Redo what was undone.").clicked() {
        group.redo();
    }
    if is_bypassed {
        ui.colored_label(AMBER, "Bypassed");
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let tooltip = "Forget all that has been heard, as after moving a microphone. What is applied stays.";
        if ui.add_enabled(view.heard_s > 0.0, Button::new("Start afresh")).on_hover_text(tooltip).clicked() {
            group.start_afresh();
        }
        if view.heard_s > 0.0 {
            ui.label(format!("{} heard", words::clock(view.heard_s)))
                .on_hover_text("How much of the song has been heard. A part that is played twice counts once.");
        }
    });
    listen.clicked() || apply.clicked()
}

fn before_and_after(ui: &mut Ui, height: f32, view: &GroupView, group: &Group) {
    let (_, rect) = ui.allocate_space(vec2(130.0 * theme::enlargement(ui), height));
    ui.painter().rect(rect, 8.0, BACKGROUND, Stroke::new(1.0, LINE), StrokeKind::Inside);
    let (left, right) = rect.shrink(3.0).split_left_right_at_fraction(0.5);
    for (half, label, is_on, tooltip) in [
        (left, "Before", false, "Hear every track as it was recorded."),
        (right, "After", true, "Hear every track with its delay and polarity."),
    ] {
        let ui = &mut theme::area(ui, half, Layout::centered_and_justified(Direction::TopDown));
        ui.spacing_mut().button_padding = vec2(2.0, 2.0);
        ui.spacing_mut().interact_size.y = half.height();
        let button = ui.add(Button::selectable(view.is_applied && view.is_on == is_on, label));
        if button.on_hover_text(tooltip).on_disabled_hover_text("Nothing is applied yet.").clicked() {
            group.switch(is_on);
        }
    }
}

/// In a layout from right to left.
pub fn options(ui: &mut Ui, view: &GroupView, group: &Group) {
    let GroupOptions { aim, moves_rooms } = view.options;
    if view.group.is_some() {
        let lamp = if moves_rooms { "●" } else { "○" };
        let rooms = ui.add(Button::new(format!("{lamp} Pull in rooms")).selected(moves_rooms));
        if rooms.on_hover_text("Bring the room microphones forward to the overheads, on the snare.").clicked() {
            group.choose(GroupOptions { aim, moves_rooms: !moves_rooms });
        }
    }
    // A sidechain cannot be given the latency that a phase correction needs.
    let offered =
        [Aim::Sum, Aim::Attack, Aim::Phase].into_iter().filter(|&own| own != Aim::Phase || view.group.is_some());
    let list = ComboBox::from_id_salt("aim").selected_text(words::aim(aim)[0]).width(126.0 * theme::enlargement(ui));
    let list = list.show_ui(ui, |ui| {
        for choice in offered {
            let [name, tooltip] = words::aim(choice);
            if ui.selectable_label(choice == aim, name).on_hover_text(tooltip).clicked() {
                group.choose(GroupOptions { aim: choice, moves_rooms });
            }
        }
    });
    list.response.widget_info(|| WidgetInfo::labeled(egui::Role::ComboBox, true, "Align for"));
    list.response.on_hover_text(words::aim(aim)[1]);
}
