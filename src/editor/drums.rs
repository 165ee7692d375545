//! The list of drums: each one's figure, and a way to pick, add and forget them.

use super::Scene;
use super::theme::{self, MUTED, TEXT};
use crate::analysis::Side;
use crate::display::{capitalised, shortened};
use crate::placement::{Figure, MOST_DRUMS};
use crate::plugin::Session;
use crate::units::Polarity;
use egui::{Align, Button, Grid, Layout, Rect, RichText, ScrollArea, Ui, vec2};

/// As much of a name as leaves room for the figures.
const NAME_CHARS: usize = 11;

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, session: &Session) {
    let tooltip = "Drums are recognised by their sound. Click one to give it every hit, and again to let go.";
    let inside = theme::titled_card(ui, rect, "Drums", tooltip);
    let placement = &scene.snapshot.memory.placement;
    let zoom = theme::enlargement(ui);
    let header = Rect::from_min_size(inside.min - vec2(0.0, 24.0 * zoom), vec2(inside.width(), 22.0 * zoom));
    let mut header = theme::area(ui, header, Layout::right_to_left(Align::Center));
    header.spacing_mut().interact_size.y = 20.0 * zoom;
    if header.small_button("Start again").on_hover_text("Forget every drum's sound and hits. Names are kept.").clicked()
    {
        session.link.edit(|memory| memory.start_again());
    }
    let add = header.add_enabled(placement.drums().len() < MOST_DRUMS, Button::new("Add").small());
    if add.on_hover_text("Learn a tom or another instrument. Name it under Settings.").clicked() {
        session.link.edit(|memory| memory.placement.add_drum());
    }
    ScrollArea::both().id_salt("drums").auto_shrink(false).show(
        &mut theme::area(ui, inside.with_min_y(inside.top() + 4.0), Layout::top_down(Align::Min)),
        |ui| {
            (ui.spacing_mut().interact_size.y, ui.spacing_mut().button_padding.y) = (20.0 * zoom, 2.0 * zoom);
            Grid::new("drums").spacing(vec2(9.0, 2.0) * zoom).min_row_height(16.0 * zoom).show(ui, |ui| {
                ["", "Offset", "Spread", "Louder"].into_iter().for_each(|title| drop(ui.small(title)));
                ui.end_row();
                for (index, drum) in placement.drums().iter().enumerate() {
                    let is_chosen = placement.chosen == Some(index);
                    let name = RichText::new(shortened(&capitalised(&scene.wording.names.drum(index)), NAME_CHARS));
                    let name = if is_chosen { name } else { name.color(theme::of_drum(Some(index))) };
                    let button = ui.add(Button::new(name).selected(is_chosen).min_size(vec2(62.0 * zoom, 0.0)));
                    // A drum that is being added may be below the fold.
                    if is_chosen && !drum.sound.is_learned() {
                        button.scroll_to_me(None);
                    }
                    if button.on_hover_text(tooltip).clicked() {
                        session.link.edit(|memory| memory.placement.chosen = (!is_chosen).then_some(index));
                    }
                    match drum.figure() {
                        Some(figure) => figures(ui, scene, &figure, drum.is_stale),
                        None => drop(ui.label("not heard")),
                    }
                    ui.end_row();
                }
            });
        },
    );
}

fn figures(ui: &mut Ui, scene: &Scene, figure: &Figure, is_stale: bool) {
    let polarity = if figure.polarity == Polarity::Inverted { " Ø" } else { "" };
    ui.colored_label(if is_stale { MUTED } else { TEXT }, scene.wording.signed_length(figure.delay) + polarity)
        .on_hover_text(format!(
            "The mean of {} hits, with a standard error of {}. Polarity is {}.",
            figure.hits,
            scene.wording.length(figure.standard_error),
            figure.polarity.name()
        ));
    if is_stale {
        ui.label("old").on_hover_text("A microphone may have moved since. Strike it again.");
    } else {
        ui.label(format!("±{}", scene.wording.length(figure.spread))).on_hover_text("How much single hits differ.");
    }
    let louder = Side::of(f64::from(figure.level_difference_db));
    ui.label(format!("{} {:.1} dB", ["L", "R"][louder as usize], figure.level_difference_db.abs())).on_hover_text(
        format!(
            "The {} is louder. Equal time is not equal level: set that with aim and gain.",
            scene.wording.mic(louder)
        ),
    );
}
