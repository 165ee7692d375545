//! The list of drums: each one's figure, and a way to say which is which.

use super::Scene;
use super::theme::{self, MUTED, TEXT};
use crate::instance::Viewer;
use egui::{Align, Button, Grid, Layout, Rect, RichText, ScrollArea, Ui, vec2};
use equidist_core::analysis::Side;
use equidist_core::display::{capitalised, shortened};
use equidist_core::kit::{Figure, KICK, SNARE};
use equidist_core::session::{Command, Routing};
use equidist_core::units::Polarity;

/// As much of a name as leaves room for the figures.
const NAME_CHARS: usize = 8;

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, viewer: &Viewer) {
    let tooltip = "Drums are found and named by their sound, and light up as they are struck. Click one to rename it, swap it or forget it.";
    let inside = theme::titled_card(ui, rect, "Drums", tooltip);
    let zoom = theme::enlargement(ui);
    let header = Rect::from_min_size(inside.min - vec2(0.0, 24.0 * zoom), vec2(inside.width(), 22.0 * zoom));
    let mut header = theme::area(ui, header, Layout::right_to_left(Align::Center));
    header.spacing_mut().interact_size.y = 20.0 * zoom;
    if header.small_button("Start again").on_hover_text("Forget every drum's sound and hits. Names are kept.").clicked()
    {
        viewer.edit(Command::StartAgain);
    }
    let can_swap = scene.snapshot.drums[..=KICK].iter().all(|drum| drum.is_known());
    let swap = header.add_enabled(can_swap, Button::new("Swap").small());
    if swap
        .on_hover_text("Press this if Equidist has taken the snare for the kick, and the kick for the snare.")
        .clicked()
    {
        viewer.edit(Command::Swap(SNARE, KICK));
    }
    ScrollArea::both().id_salt("drums").auto_shrink(false).show(
        &mut theme::area(ui, inside.with_min_y(inside.top() + 4.0), Layout::top_down(Align::Min)),
        |ui| {
            ui.spacing_mut().interact_size.y = 20.0 * zoom;
            ui.spacing_mut().button_padding.y = 2.0 * zoom;
            let grid =
                Grid::new("drums").spacing(vec2(7.0, 2.0) * zoom).min_col_width(24.0).min_row_height(16.0 * zoom);
            grid.show(ui, |ui| {
                let measure = if scene.snapshot.recall.is_some() { "Change" } else { "Offset" };
                for title in ["", measure, "Error", "Hits", "Louder"] {
                    ui.small(title);
                }
                ui.end_row();
                for (index, drum) in scene.snapshot.listed_drums() {
                    let name = RichText::new(shortened(&capitalised(&scene.wording.names.drum(index)), NAME_CHARS));
                    // It lights up as it is struck, which shows what sound is taken for this drum.
                    let is_lit = scene.snapshot.just_heard[index];
                    let ink = theme::of_drum(Some(index));
                    let fill = theme::BACKGROUND;
                    let button =
                        if is_lit { Button::new(name.color(fill)).fill(ink) } else { Button::new(name.color(ink)) };
                    let menu_on = egui::containers::menu::MenuButton::from_button(button);
                    let stays_open = egui::containers::menu::MenuConfig::new()
                        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
                    menu_on.config(stays_open).ui(ui, |ui| menu(ui, index, scene, viewer)).0.on_hover_text(tooltip);
                    match drum.figure {
                        Some(figure) => figures(ui, scene, &figure, drum.is_old),
                        None => drop(ui.label(if drum.is_known() { "not sure yet" } else { "not heard" })),
                    }
                    ui.end_row();
                }
            });
            theme::scroll_to_the_focus(ui);
        },
    );
}

fn menu(ui: &mut Ui, drum: usize, scene: &Scene, viewer: &Viewer) {
    let names = &scene.wording.names;
    let label = ui.label("Name");
    super::settings::name_field(ui, &names.drums[drum], names.drum(drum), |name| {
        viewer.edit(Command::NameDrum(drum, name))
    })
    .labelled_by(label.id);
    let swaps = [SNARE, KICK].into_iter().filter(|&other| other != drum);
    let swaps = swaps.map(|other| (format!("This is the {}", names.drum(other)), Command::Swap(drum, other)));
    for (label, command) in swaps.chain([("Forget it".into(), Command::Forget(drum))]) {
        let is_possible = scene.snapshot.drums[drum].is_known() || command == Command::Forget(drum);
        if ui.add_enabled(is_possible, egui::Button::new(label)).clicked() {
            viewer.edit(command);
            ui.close();
        }
    }
}

fn figures(ui: &mut Ui, scene: &Scene, figure: &Figure, is_old: bool) {
    let wording = &scene.wording;
    let offset = figure.offset;
    let polarity = if offset.polarity == Polarity::Inverted { " Ø" } else { "" };
    let meaning = match scene.snapshot.recall {
        Some(_) => "How much the snare's and the kick's offsets have changed since the setup was saved.",
        None => "How much farther the second microphone is from this drum.",
    };
    ui.colored_label(if is_old { MUTED } else { TEXT }, wording.signed_length(offset.delay) + polarity)
        .on_hover_text(format!("{meaning} The polarity is {}.", offset.polarity.name()));
    if is_old {
        ui.label("replay")
            .on_hover_text("This figure is from earlier, and a microphone may have moved since. Play the drum again.");
    } else {
        ui.label(format!("±{:.1}", wording.unit.convert_cm(figure.uncertainty.cm(wording.goal.speed)))).on_hover_text(
            format!(
                "How far out the offset may be (its standard error). Single hits differ by {}.",
                wording.length(figure.spread)
            ),
        );
    }
    ui.label(figure.hits.to_string()).on_hover_text("The number of hits that this figure comes from.");
    let louder = Side::of(f64::from(figure.level_difference_db));
    let letters = if wording.routing == Routing::LeftAndRight { ["L", "R"] } else { ["T", "S"] };
    let letter = letters[louder as usize];
    let db = figure.level_difference_db.abs();
    ui.label(if db < 0.5 { "equal".into() } else { format!("{letter} {db:.0} dB") }).on_hover_text(format!(
        "The {} is louder. Equal time is not equal level: set that with aim and gain.",
        wording.mic(louder)
    ));
}
