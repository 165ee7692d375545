//! The tracks by section, such as the kit and the bass, each in its row.

use super::row::{self, COLUMNS};
use crate::editor::Scene;
use crate::editor::theme::{self, BLUE, MUTED};
use crate::group::{Group, GroupView, words};
use egui::{Align, Color32, Layout, Rect, ScrollArea, Ui, vec2};

const KEY: &str = "Loss in mono is shown before → after. 0 dB means no cancellation at any frequency.";
const LINE_HEIGHT: f32 = 18.0;

/// Gives the track that has been clicked, if any.
pub fn show(
    ui: &mut Ui,
    rect: Rect,
    view: &GroupView,
    chosen: Option<u64>,
    scene: &Scene,
    group: &Group,
) -> Option<u64> {
    let zoom = theme::enlargement(ui);
    let mut inside = theme::card(ui, rect);
    let heads = theme::take_top(&mut inside, 19.0 * zoom);
    for (cell, (title, _)) in row::cells(heads, heads.width(), zoom).into_iter().zip(COLUMNS) {
        theme::line(ui, cell, title, theme::caption(ui), MUTED, Align::Min);
    }
    if view.tracks.iter().any(|track| track.sums_db.is_some()) {
        let key = theme::take_bottom(&mut inside, LINE_HEIGHT * zoom).translate(vec2(0.0, 6.0));
        theme::line(ui, key, KEY, theme::caption(ui), MUTED, Align::Max);
    }
    let ui = &mut theme::area(ui, inside, Layout::top_down(Align::Min));
    let spacing = ui.spacing_mut();
    spacing.scroll = egui::style::ScrollStyle::solid();
    spacing.item_spacing.y = 0.0;
    spacing.interact_size.y = 24.0 * zoom;
    spacing.button_padding = vec2(7.0, 3.0) * zoom;
    let sections = view.sections();
    let has_headings = sections.iter().any(|(section, _)| section.is_some());
    let mut clicked = None;
    ScrollArea::vertical().id_salt("tracks").auto_shrink(false).show(ui, |ui| {
        for (section, tracks) in sections {
            if has_headings {
                line(ui, &words::heading(section), BLUE);
            }
            if let Some(reason) = words::why_the_reference_waits(&tracks) {
                line(ui, &reason, MUTED);
            }
            for track in tracks {
                if row::show(ui, heads.width(), view, track, chosen == Some(track.id), scene, group) {
                    clicked = Some(track.id);
                }
            }
        }
        theme::scroll_to_the_focus(ui);
    });
    clicked
}

fn line(ui: &mut Ui, words: &str, colour: Color32) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), LINE_HEIGHT * theme::enlargement(ui)));
    theme::line(ui, rect.with_min_y(rect.top() + 2.0), words, theme::caption(ui), colour, Align::Min);
}
