//! A row for each track. Its name, role, shift and polarity can be corrected there.

use crate::editor::Scene;
use crate::editor::theme::{self, AMBER, MUTED, RAISED, TEXT};
use crate::group::words;
use crate::group::{Edit, Flip, Group, Placement, Track, View};
use crate::typed;
use egui::text::LayoutJob;
use egui::{
    Align, Button, ComboBox, DragValue, Label, Layout, Rect, RichText, ScrollArea, Sense, TextEdit, Ui, WidgetInfo,
    vec2,
};
use equidist_core::alignment::{Hint, Piece};
use equidist_core::display::{capitalised, rows};
use equidist_core::session::LONGEST_NAME_CHARS;
use equidist_core::units::Delay;

/// The last column takes what is left.
const COLUMNS: [(&str, f32); 7] = [
    ("", 30.0),
    ("Track", 122.0),
    ("Role", 118.0),
    ("Delay", 82.0),
    ("Polarity", 76.0),
    ("Loss in mono", 112.0),
    ("", 0.0),
];
const ROW_HEIGHT: f32 = 27.0;
const ROLES: [(&str, Option<Hint>); 8] = [
    ("Automatic", None),
    ("Overhead", Some(Hint::Overhead)),
    ("Room", Some(Hint::Room)),
    ("Kick", Some(Hint::Close(Piece::Kick))),
    ("Snare", Some(Hint::Close(Piece::Snare))),
    ("Tom", Some(Hint::Close(Piece::Tom))),
    ("Cymbal", Some(Hint::Close(Piece::Cymbal))),
    ("Leave it out", Some(Hint::Other)),
];

fn cells(mut row: Rect, zoom: f32) -> [Rect; COLUMNS.len()] {
    COLUMNS.map(|(_, width)| {
        let cell;
        (cell, row) =
            row.split_left_right_at_x(if width > 0.0 { row.left() + (width + 6.0) * zoom } else { row.right() });
        cell.with_max_x(cell.right() - 6.0 * zoom).shrink2(vec2(0.0, 1.5))
    })
}

/// Gives the track that has been clicked, if any.
pub fn show(ui: &mut Ui, rect: Rect, view: &View, chosen: Option<u64>, scene: &Scene, group: &Group) -> Option<u64> {
    let (mut inside, zoom, mut clicked) = (theme::card(ui, rect), theme::enlargement(ui), None);
    for (cell, (title, _)) in cells(theme::take_top(&mut inside, 19.0 * zoom), zoom).into_iter().zip(COLUMNS) {
        theme::line(ui, cell, title, theme::caption(ui), MUTED, Align::Min);
    }
    let ui = &mut theme::area(ui, inside, Layout::top_down(Align::Min));
    let spacing = ui.spacing_mut();
    (spacing.scroll, spacing.item_spacing.y) = (egui::style::ScrollStyle::solid(), 0.0);
    (spacing.interact_size.y, spacing.button_padding) = (24.0 * zoom, vec2(7.0, 3.0) * zoom);
    ScrollArea::vertical().id_salt("tracks").auto_shrink(false).show(ui, |ui| {
        for (track, number) in view.tracks.iter().zip(1..) {
            let (rect, response) =
                ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT * zoom), Sense::click());
            if chosen == Some(track.id) {
                ui.painter().rect_filled(rect, 6.0, RAISED.gamma_multiply(0.55));
            }
            let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(track.id).max_rect(rect));
            let mut cells = cells(rect, zoom).map(|cell| theme::area(ui, cell, Layout::left_to_right(Align::Center)));
            let size = cells[0].available_size();
            let button = cells[0].add_sized(size, Button::new(format!("{number}")).selected(chosen == Some(track.id)));
            let tooltip =
                if track.is_own { "This track. Show its attack and its sum." } else { "Show its attack and its sum." };
            let edit = edits(&mut cells, view, track, scene);
            if button.on_hover_text(tooltip).clicked() || response.clicked() || edit.is_some() {
                clicked = Some(track.id);
            }
            edit.into_iter().for_each(|edit| group.edit(track.id, edit));
        }
        theme::scroll_to_the_focus(ui);
    });
    clicked
}

fn edits(
    [_, name, role, shift, polarity, sum, remark]: &mut [Ui; COLUMNS.len()],
    view: &View,
    track: &Track,
    scene: &Scene,
) -> Option<Edit> {
    let (mut typed_name, placement) = (track.names[0].clone(), track.placement);
    let field = TextEdit::singleline(&mut typed_name)
        .hint_text(RichText::new(&track.names[1]).color(TEXT))
        .char_limit(LONGEST_NAME_CHARS);
    let mut edit = name.add_sized(name.available_size(), field).changed().then_some(Edit::Name(typed_name));
    edit = edit.or(role_list(role, view, track));
    let colour = |is_heard: bool| if is_heard { TEXT } else { AMBER };
    let (mut ms, set) = (placement.delay.ms, track.setting.placement);
    shift.visuals_mut().override_text_color = Some(colour((ms - set.delay.ms).abs() < 1e-4));
    let number = DragValue::new(&mut ms).range(0.0..=Placement::LONGEST.ms).speed(0.01).fixed_decimals(2).suffix(" ms");
    // A field that is only passed through would set its rounded text.
    let is_new = |text: &str| text != format!("{:.2}", placement.delay.ms);
    let typed = |text: &str| typed::ms(text, track.rate, scene.wording.goal.speed).filter(|_| is_new(text));
    let number = shift.add_sized(shift.available_size(), number.custom_parser(typed).update_while_editing(false));
    let length = scene.wording.length(placement.delay);
    if number.on_hover_text(format!("{length}. Drag, or click to type ms, cm or samples.")).changed() {
        edit = Some(Edit::Place(Placement { delay: Delay { ms }, ..placement }));
    }
    let words = RichText::new(capitalised(words::flip(placement.flip))).color(colour(placement.flip == set.flip));
    if polarity.add_sized(polarity.available_size(), Button::new(words)).on_hover_text("Flip the polarity.").clicked() {
        let flip = if placement.flip == Flip::Neither { Flip::Both } else { Flip::Neither };
        edit = Some(Edit::Place(Placement { flip, ..placement }));
    }
    if let Some(sums_db) = track.sums_db() {
        sum.colored_label(TEXT, rows::sums(sums_db))
            .on_hover_text("Before and after, at the same level. 0 dB means no cancellation at any frequency.");
    }
    let (words, needs_attention) = words::remark(track);
    let zoom = theme::enlargement(remark);
    let mut job = LayoutJob::simple(
        words,
        theme::plain(11.5 * zoom),
        if needs_attention { AMBER } else { MUTED },
        remark.available_width(),
    );
    job.wrap.max_rows = 2;
    job.sections.iter_mut().for_each(|section| section.format.line_height = Some(12.0 * zoom));
    let lines = remark.painter().layout_job(job);
    remark.add(Label::new(lines));
    edit
}

fn role_list(ui: &mut Ui, view: &View, track: &Track) -> Option<Edit> {
    if view.group.is_none() {
        ui.label("Against sidechain");
        return None;
    }
    let told =
        ROLES.iter().find(|(_, role)| role.is_some() && *role == track.setting.role).map(|(name, _)| name.to_string());
    let shown = told.or(words::role(track).map(|found| capitalised(&found))).unwrap_or(ROLES[0].0.into());
    let list = ComboBox::from_id_salt(("role", track.id))
        .selected_text(shown)
        .width(ui.available_width())
        .height(400.0)
        .truncate();
    let chosen = list.show_ui(ui, |ui| {
        let clicked =
            ROLES.iter().filter(|(name, role)| ui.selectable_label(*role == track.setting.role, *name).clicked());
        clicked.fold(None, |_, (_, role)| Some(Edit::Role(*role)))
    });
    let name = format!("What {} is", track.name());
    chosen.response.widget_info(|| WidgetInfo::labeled(egui::Role::ComboBox, true, &name));
    chosen.inner.flatten()
}
