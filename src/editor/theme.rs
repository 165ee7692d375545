//! Colours, type and cards. The phone page's style sheet has the same colours.

use egui::{
    Align, Color32, FontData, FontFamily, FontId, Label, Layout, Rect, Response, RichText, Stroke, TextStyle, Ui,
    UiBuilder, vec2,
};
use equidist_core::display::{Ink, Tone};
use std::sync::Arc;

pub const BACKGROUND: Color32 = Color32::from_rgb(0x0e, 0x11, 0x16);
pub const CARD: Color32 = Color32::from_rgb(0x18, 0x1d, 0x25);
pub const RAISED: Color32 = Color32::from_rgb(0x27, 0x2f, 0x3b);
pub const LINE: Color32 = Color32::from_rgb(0x4a, 0x55, 0x66);
pub const TEXT: Color32 = Color32::from_rgb(0xf1, 0xf4, 0xf8);
pub const MUTED: Color32 = Color32::from_rgb(0xa3, 0xae, 0xbd);
pub const AMBER: Color32 = Color32::from_rgb(0xff, 0xc1, 0x4d);
pub const GREEN: Color32 = Color32::from_rgb(0x5f, 0xe0, 0x9b);
pub const RED: Color32 = Color32::from_rgb(0xff, 0x8a, 0x7a);
pub const BLUE: Color32 = Color32::from_rgb(0x6c, 0xc4, 0xff);
pub const VIOLET: Color32 = Color32::from_rgb(0xd3, 0x9c, 0xff);
pub const GAP: f32 = 10.0;
const BOLD: &str = "bold";
const BODY_SIZE: f32 = 13.5;
const SMALLEST_TYPE: f32 = 10.0;

pub fn of_drum(drum: Option<usize>) -> Color32 {
    match drum {
        Some(0) => BLUE,
        Some(1) => VIOLET,
        Some(_) => TEXT,
        None => MUTED,
    }
}

pub fn of_tone(tone: Tone) -> Color32 {
    match tone {
        Tone::Listen => TEXT,
        Tone::Act => AMBER,
        Tone::Done => GREEN,
        Tone::Fault => RED,
    }
}

pub fn of_ink(ink: Ink) -> Color32 {
    match ink {
        Ink::Paper => CARD,
        Ink::Floor => Color32::from_rgb(0x14, 0x18, 0x1f),
        Ink::Shell => Color32::from_rgb(0x2e, 0x37, 0x45),
        Ink::Head => Color32::from_rgb(0x46, 0x50, 0x60),
        Ink::Metal => Color32::from_rgb(0x6b, 0x78, 0x8b),
        Ink::Brass => Color32::from_rgb(0x3d, 0x38, 0x2c),
        Ink::BrassEdge => Color32::from_rgb(0x7d, 0x6f, 0x4c),
        Ink::Snare => BLUE,
        Ink::SnareGlow => Color32::from_rgb(0x3f, 0x86, 0xb8),
        Ink::Kick => VIOLET,
        Ink::KickGlow => Color32::from_rgb(0x74, 0x56, 0x96),
        Ink::Mic => TEXT,
        Ink::Move => AMBER,
    }
}

pub fn plain(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub fn install(context: &egui::Context) {
    let mut fonts = egui::FontDefinitions::empty();
    let families =
        [(FontFamily::Proportional, 420.0), (FontFamily::Monospace, 420.0), (FontFamily::Name(BOLD.into()), 650.0)];
    for (family, weight) in families {
        let mut font = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        font.tweak.coords.push(b"wght", weight);
        fonts.font_data.insert(family.to_string(), Arc::new(font));
        fonts.families.insert(family.clone(), vec![family.to_string()]);
    }
    context.set_fonts(fonts);
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        for (text, size) in [(TextStyle::Body, BODY_SIZE), (TextStyle::Button, BODY_SIZE), (TextStyle::Small, 11.5)] {
            style.text_styles.insert(text, plain(size));
        }
        style.interaction.selectable_labels = false;
        style.spacing.button_padding = vec2(10.0, 5.0);
        style.spacing.item_spacing = vec2(7.0, 6.0);
        style.spacing.interact_size.y = 26.0;
        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKGROUND;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = BACKGROUND;
        visuals.selection.bg_fill = BLUE;
        visuals.selection.stroke = Stroke::new(1.0, BACKGROUND);
        visuals.weak_text_color = Some(MUTED);
        let widgets = &mut visuals.widgets;
        for (state, fill) in [
            (&mut widgets.inactive, RAISED),
            (&mut widgets.hovered, LINE),
            (&mut widgets.active, LINE),
            (&mut widgets.open, LINE),
        ] {
            state.bg_fill = fill;
            state.weak_bg_fill = fill;
            state.fg_stroke.color = TEXT;
            state.corner_radius = 6.into();
            state.expansion = 0.0;
        }
        widgets.noninteractive.fg_stroke.color = MUTED;
        widgets.noninteractive.bg_stroke.color = RAISED;
    });
}

/// Makes the controls and the small type of `ui` larger. They are never made smaller, to stay legible.
pub fn enlarge(ui: &mut Ui, zoom: f32) {
    let style = ui.style_mut();
    let zoom = zoom.max(1.0);
    for font in style.text_styles.values_mut() {
        font.size *= zoom;
    }
    let spacing = &mut style.spacing;
    for length in [&mut spacing.button_padding, &mut spacing.item_spacing, &mut spacing.interact_size] {
        *length *= zoom;
    }
    spacing.icon_width *= zoom;
    spacing.indent *= zoom;
}

/// How much [`enlarge`] has made things larger.
pub fn enlargement(ui: &Ui) -> f32 {
    TextStyle::Body.resolve(ui.style()).size / BODY_SIZE
}

/// Shows which control the keyboard is on.
pub fn ring_the_focus(ui: &Ui) {
    if let Some(focused) = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id)) {
        let painter = ui.ctx().layer_painter(focused.layer_id);
        painter.rect_stroke(focused.interact_rect, 6.0, Stroke::new(2.0, AMBER), egui::StrokeKind::Outside);
    }
}

/// The type of captions and hints.
pub fn caption(ui: &Ui) -> FontId {
    plain(12.0 * enlargement(ui))
}

/// A place for widgets, which nothing spills out of.
pub fn area(ui: &mut Ui, rect: Rect, layout: Layout) -> Ui {
    let mut child = ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
    child.shrink_clip_rect(rect.expand(2.0));
    child
}

/// The controls in it keep their ids, and so the keyboard, whatever comes or goes before them.
pub fn apart(ui: &mut Ui, name: &str) -> Ui {
    ui.new_child(UiBuilder::new().scope_id(egui::Id::unique(name)).max_rect(ui.clip_rect()))
}

/// Paints a card, and gives the room inside it.
pub fn card(ui: &Ui, rect: Rect) -> Rect {
    ui.painter().rect_filled(rect, 10.0, CARD);
    rect.shrink2(vec2(14.0, 10.0))
}

/// A card with a title and a tooltip. Gives the room under the title.
pub fn titled_card(ui: &mut Ui, rect: Rect, title: &str, tooltip: &str) -> Rect {
    let inside = card(ui, rect);
    let zoom = enlargement(ui);
    let (top, rest) = inside.split_top_bottom_at_y(inside.top() + 22.0 * zoom);
    line(ui, top, title, bold(13.0 * zoom), TEXT, Align::Min).on_hover_text(tooltip);
    rest
}

/// One line of text. If it would not fit it is made smaller, and at the last cut short.
pub fn line(ui: &mut Ui, rect: Rect, words: &str, mut font: FontId, colour: Color32, align: Align) -> Response {
    let width = ui.painter().layout_no_wrap(words.to_owned(), font.clone(), colour).size().x;
    font.size = (font.size * ((rect.width() - 2.0) / width).min(1.0)).floor().max(SMALLEST_TYPE);
    let mut area = area(ui, rect, Layout::top_down(align));
    area.add(Label::new(RichText::new(words).font(font).color(colour)).truncate())
}

pub fn paragraph(ui: &mut Ui, rect: Rect, words: &str, font: FontId, colour: Color32) -> Response {
    area(ui, rect, Layout::top_down(Align::Min)).add(Label::new(RichText::new(words).font(font).color(colour)).wrap())
}

/// Cuts a strip off the top of `rect`.
pub fn take_top(rect: &mut Rect, height: f32) -> Rect {
    let top;
    (top, *rect) = rect.split_top_bottom_at_y(rect.top() + height);
    top
}

pub fn take_bottom(rect: &mut Rect, height: f32) -> Rect {
    let bottom;
    (*rect, bottom) = rect.split_top_bottom_at_y(rect.bottom() - height);
    bottom
}

/// Two columns with a gap between them.
pub fn columns(rect: Rect, left_share: f32) -> (Rect, Rect) {
    let (left, right) = rect.split_left_right_at_fraction(left_share);
    (left.with_max_x(left.right() - GAP / 2.0), right.with_min_x(right.left() + GAP / 2.0))
}

/// To end a scrolled list with, so that it follows the keyboard.
pub fn scroll_to_the_focus(ui: &Ui) {
    let focused = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id));
    let was_tabbed = ui.input(|input| input.key_down(egui::Key::Tab) || input.key_released(egui::Key::Tab));
    if let Some(focused) = focused.filter(|focused| was_tabbed && ui.min_rect().contains_rect(focused.rect)) {
        // The next control must show too, since a field that is out of sight gives up the focus.
        let around = focused.rect.expand2(vec2(0.0, 1.5 * focused.rect.height()));
        ui.scroll_to_rect_animation(around, None, egui::style::ScrollAnimation::none());
    }
}
