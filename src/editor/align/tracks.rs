//! Every Equidist in the process, with a tick for each that is in the group.

use super::{AlignPage, Context};
use crate::editor::theme::{self, MUTED, TEXT};
use crate::group::{Group, ListedInstance, words};
use egui::{Align, Button, Checkbox, Layout, Rect, RichText, ScrollArea, Ui, vec2};
use equidist_core::display::{counted, shortened};

const NAME_CHARS: usize = 60;

/// Gives the page that is to be shown from now on, if the user has done anything here.
pub fn show(ui: &mut Ui, rect: Rect, group: &Group, context: &Context) -> Option<AlignPage> {
    let ui = &mut theme::apart(ui, "tracks");
    let zoom = theme::enlargement(ui);
    let mut inside = theme::card(ui, rect);
    let candidates = group.candidates();
    let mut page = None;

    let bar = &mut theme::area(ui, theme::take_top(&mut inside, 36.0 * zoom), Layout::left_to_right(Align::Center));
    let can_add = candidates.iter().any(|candidate| candidate.group.is_none());
    let add = Button::new("Add all").min_size(vec2(92.0, 30.0) * zoom).selected(can_add);
    if bar.add_enabled(can_add, add).on_hover_text("Add every track that is in no group yet.").clicked() {
        group.add_all();
        page = Some(AlignPage::Table);
    }
    let included = candidates.iter().filter(|candidate| candidate.is_included).count();
    bar.label(format!("Equidist is on {}. In the group: {included}.", counted(candidates.len(), "track")));
    bar.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let list = context.controls.list(ui, &context.viewer.parameters.group);
        list.on_hover_text(
            "This track's group. One group may hold the whole session; use another to keep tracks apart.",
        )
        .labelled_by(ui.label("Group").id);
    });

    let ui = &mut theme::area(ui, inside, Layout::top_down(Align::Min));
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().id_salt("candidates").auto_shrink(false).show(ui, |ui| {
        for candidate in &candidates {
            if let Some(is_included) = ui.push_id(candidate.id, |ui| tick(ui, candidate)).inner {
                group.include(candidate.id, is_included);
                page = Some(AlignPage::Tracks);
            }
        }
        theme::scroll_to_the_focus(ui);
    });
    page
}

/// Gives its new value, if it has been clicked.
fn tick(ui: &mut Ui, candidate: &ListedInstance) -> Option<bool> {
    let mut is_included = candidate.is_included;
    let line = ui.horizontal(|ui| {
        let name = RichText::new(shortened(&candidate.name, NAME_CHARS)).color(TEXT);
        let has_changed = ui.add(Checkbox::new(&mut is_included, name)).changed();
        if candidate.is_own {
            ui.colored_label(MUTED, "This track");
        } else if let Some(other) = candidate.group.filter(|_| !candidate.is_included) {
            ui.colored_label(MUTED, format!("In group {}", words::group_name(other)));
        }
        has_changed
    });
    line.inner.then_some(is_included)
}
