//! One track's row. Its name, role, delay and polarity can be corrected there.

use crate::editor::Scene;
use crate::editor::theme::{self, AMBER, MUTED, RAISED, TEXT};
use crate::group::{Edit, Flip, Group, GroupView, LONGEST_TRACK_NAME_CHARS, Placement, TrackView, words};
use crate::typed;
use egui::text::LayoutJob;
use egui::{
    Align, Button, Color32, ComboBox, DragValue, Label, Layout, Rect, RichText, Sense, TextEdit, Ui, UiBuilder,
    WidgetInfo, vec2,
};
use equidist_core::alignment::{Hint, Piece};
use equidist_core::display::{capitalised, rows};
use equidist_core::units::Delay;

/// The last column takes what is left.
pub const COLUMNS: [(&str, f32); 7] = [
    ("", 30.0),
    ("Track", 114.0),
    ("Role", 128.0),
    ("Delay", 82.0),
    ("Polarity", 76.0),
    ("Loss in mono", 112.0),
    ("", 0.0),
];
/// The width at which the last column has just enough room.
const NARROWEST: f32 = 750.0;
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

/// `table_width` does not change when a scroll bar comes, so the heads stay over their columns.
pub fn cells(mut row: Rect, table_width: f32, zoom: f32) -> [Rect; COLUMNS.len()] {
    // In a wide window the names get half of the spare room.
    let spare = (table_width / zoom - NARROWEST).max(0.0);
    COLUMNS.map(|(title, width)| {
        let width = if title == "Track" { width + spare / 2.0 } else { width };
        let right = if width > 0.0 { row.left() + (width + 6.0) * zoom } else { row.right() };
        let cell = row.with_max_x(right - 6.0 * zoom);
        row.min.x = right;
        cell.shrink2(vec2(0.0, 1.5))
    })
}

/// Says whether the user has turned to this row.
pub fn show(
    ui: &mut Ui,
    table_width: f32,
    view: &GroupView,
    track: &TrackView,
    is_chosen: bool,
    scene: &Scene,
    group: &Group,
) -> bool {
    let zoom = theme::enlargement(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT * zoom), Sense::click());
    if is_chosen {
        ui.painter().rect_filled(rect, 6.0, RAISED.gamma_multiply(0.55));
    }
    // A result moves the row under a heading, and a field must keep the keyboard through that.
    let ui = &mut ui.new_child(UiBuilder::new().scope_id(egui::Id::unique(("row", track.id))).max_rect(rect));
    let [number, name, role, delay, polarity, sums, remark] =
        &mut cells(rect, table_width, zoom).map(|cell| theme::area(ui, cell, Layout::left_to_right(Align::Center)));
    let place = view.tracks.iter().position(|other| other.id == track.id).unwrap_or(0) + 1;
    let tooltip =
        if track.is_own { "This track. Show its attack and its sum." } else { "Show its attack and its sum." };
    let button = Button::new(place.to_string()).selected(is_chosen);
    let button = number.add_sized(number.available_size(), button).on_hover_text(tooltip);
    let edits = [
        name_field(name, track),
        role_list(role, view, track),
        delay_field(delay, track, scene),
        polarity_button(polarity, track),
        remark_or_lock(remark, track),
    ];
    if let Some(sums_db) = track.sums_db {
        sums.colored_label(TEXT, rows::sums(sums_db)).on_hover_text(
            "What cancels when this track and its reference are summed at equal level, before and after.",
        );
    }
    let is_edited = edits.iter().flatten().any(|edit| !matches!(edit, Edit::Finish));
    for edit in edits.into_iter().flatten() {
        group.edit(track.id, edit);
    }
    button.clicked() || response.clicked() || is_edited
}

fn name_field(ui: &mut Ui, track: &TrackView) -> Option<Edit> {
    let mut typed = track.typed_name.clone();
    let field = TextEdit::singleline(&mut typed)
        .hint_text(RichText::new(&track.given_name).color(TEXT))
        .char_limit(LONGEST_TRACK_NAME_CHARS);
    let field = ui.add_sized(ui.available_size(), field).on_hover_text(&track.name);
    if field.changed() { Some(Edit::Name(typed)) } else { field.lost_focus().then_some(Edit::Finish) }
}

fn colour_if(is_applied: bool) -> Color32 {
    if is_applied { TEXT } else { AMBER }
}

fn delay_field(ui: &mut Ui, track: &TrackView, scene: &Scene) -> Option<Edit> {
    let placement = track.placement;
    let is_applied = !track.is_pending
        || placement.flip != track.setting.placement.flip && placement.delay == track.setting.placement.delay;
    ui.visuals_mut().override_text_color = Some(colour_if(is_applied));
    let mut ms = placement.delay.ms;
    let number = DragValue::new(&mut ms).range(0.0..=Placement::LONGEST.ms).speed(0.01).fixed_decimals(2).suffix(" ms");
    // A field that is only passed through would set its rounded text.
    let is_new = |text: &str| text != format!("{:.2}", placement.delay.ms);
    let typed = |text: &str| typed::ms(text, track.rate, scene.wording.goal.speed).filter(|_| is_new(text));
    let number = ui.add_sized(ui.available_size(), number.custom_parser(typed).update_while_editing(false));
    let length = scene.wording.length(placement.delay);
    let number = number.on_hover_text(format!("{length}. Drag, or click to type ms, cm or samples."));
    let wanted = Placement { delay: Delay { ms }, ..placement };
    match (number.changed(), number.dragged()) {
        (true, true) => Some(Edit::Drag(wanted)),
        (true, false) => Some(Edit::Place(wanted)),
        (false, _) => number.drag_stopped().then_some(Edit::Finish),
    }
}

fn polarity_button(ui: &mut Ui, track: &TrackView) -> Option<Edit> {
    let placement = track.placement;
    let colour = colour_if(placement.flip == track.setting.placement.flip);
    let button = Button::new(RichText::new(capitalised(words::flip(placement.flip))).color(colour));
    let flip = if placement.flip == Flip::Neither { Flip::Both } else { Flip::Neither };
    let button = ui.add_sized(ui.available_size(), button).on_hover_text("Flip the polarity.");
    button.clicked().then_some(Edit::Place(Placement { flip, ..placement }))
}

fn remark_or_lock(ui: &mut Ui, track: &TrackView) -> Option<Edit> {
    let mut edit = None;
    let (mut words, mut needs_attention) = words::remark(track);
    if track.is_locked {
        let unlock = ui
            .button("Unlock")
            .on_hover_text("Apply never changes a value that was set by hand. Unlock this one to let it.");
        edit = unlock.clicked().then_some(Edit::Unlock);
        words = "Set by hand".into();
        needs_attention = false;
    }
    let zoom = theme::enlargement(ui);
    let colour = if needs_attention { AMBER } else { MUTED };
    let mut job = LayoutJob::simple(words, theme::plain(11.5 * zoom), colour, ui.available_width());
    job.wrap.max_rows = 2;
    for section in &mut job.sections {
        section.format.line_height = Some(12.0 * zoom);
    }
    let lines = ui.painter().layout_job(job);
    ui.add(Label::new(lines));
    edit
}

fn role_list(ui: &mut Ui, view: &GroupView, track: &TrackView) -> Option<Edit> {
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
    let name = format!("What {} is", track.name);
    chosen.response.widget_info(|| WidgetInfo::labeled(egui::Role::ComboBox, true, &name));
    chosen.inner.flatten()
}
