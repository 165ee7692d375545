//! The controls with which the chosen track is judged by ear, and corrected finely.

use crate::editor::theme::{self, TEXT};
use crate::group::{Edit, Group, GroupView, Placement, TrackView};
use egui::{Align, Button, Layout, Rect, Ui};
use equidist_core::units::Delay;

pub fn show(ui: &mut Ui, rect: Rect, view: &GroupView, track: &TrackView, group: &Group, is_soloing: &mut bool) {
    let zoom = theme::enlargement(ui);
    let (name, rest) = rect.shrink2(egui::vec2(4.0, 0.0)).split_left_right_at_x(rect.left() + 170.0 * zoom);
    let name = name.shrink2(egui::vec2(0.0, (name.height() - 18.0 * zoom) / 2.0));
    theme::line(ui, name, &track.name, theme::bold(13.5 * zoom), TEXT, Align::Min);
    let ui = &mut theme::area(ui, rest, Layout::left_to_right(Align::Center));
    if view.group.is_some() {
        let solo = ui.add(Button::new("Solo").selected(*is_soloing));
        let tooltip = "Hear only this track and what it is aligned to. The group's other tracks are muted.";
        *is_soloing ^= solo.on_hover_text(tooltip).clicked();
    }
    let nudged = |samples: f64| {
        let ms = track.placement.delay.ms + Delay::from_samples(samples, track.rate?).ms;
        let delay = Delay { ms: ms.clamp(0.0, Placement::LONGEST.ms) };
        (delay != track.placement.delay).then_some(Edit::Place(Placement { delay, ..track.placement }))
    };
    for (label, edit, tooltip) in [
        (
            "Next best",
            track.has_next_best.then_some(Edit::NextBest),
            "Try the next delay at which the sum peaks. After the last it returns to the measured one.",
        ),
        ("Earlier", nudged(-1.0), "One sample earlier."),
        ("Later", nudged(1.0), "One sample later."),
        ("Reset", Some(Edit::Reset), "Back to the measured delay, or to no shift if none was measured."),
    ] {
        if ui.add_enabled(edit.is_some(), Button::new(label)).on_hover_text(tooltip).clicked()
            && let Some(edit) = edit
        {
            group.edit(track.id, edit);
        }
    }
}
