//! The settings panel.

use super::{Controls, Scene, theme};
use crate::instance::{Parameters, Viewer};
use egui::{Align, CollapsingHeader, Grid, Layout, Rect, Response, ScrollArea, TextEdit, Ui, vec2};
use equidist_core::analysis::Side;
use equidist_core::display::capitalised;
use equidist_core::session::{Command, LONGEST_NAME_CHARS, Routing};

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, viewer: &Viewer, controls: &Controls) {
    let parameters = &viewer.parameters;
    let inside = theme::card(ui, rect);
    let ui = &mut theme::area(ui, inside, Layout::top_down(Align::Min));
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        section(ui, "Placement", true, |ui| placement(ui, scene, parameters, controls));
        section(ui, "Names", false, |ui| names(ui, scene, viewer));
        section(ui, "Measuring", false, |ui| {
            row(
                ui,
                "Compare",
                "Two sides of this track, or this track and another that is sent to the sidechain.",
                |ui| controls.named_list(ui, &parameters.compare, &["Left and right".into(), "Sidechain".into()]),
            );
            close_mics(ui, parameters, controls);
            row(ui, "Method", "Auto reads hits by their attack, and anything else as sustained sound.", |ui| {
                controls.list(ui, &parameters.method)
            });
            row(ui, "Sources", "How many instruments that play at once may be shown.", |ui| {
                controls.count(ui, &parameters.sources)
            });
        });
        section(ui, "Classic method", false, |ui| {
            row(
                ui,
                "Frame size",
                "The length of one frame. It is doubled at 88.2 and 96 kHz, and again above those.",
                |ui| controls.list(ui, &parameters.frame_size),
            );
            row(ui, "Hop divisor", "How many frames start within one frame's length.", |ui| {
                controls.count(ui, &parameters.hop_divisor)
            });
            row(ui, "Window", "The shape that fades each frame in and out.", |ui| {
                controls.list(ui, &parameters.window)
            });
            row(ui, "Threshold", "A frame is measured only if both channels are louder than this.", |ui| {
                controls.number(ui, &parameters.threshold_rms, [1.0, 0.0], " RMS", 3)
            });
        });
        theme::scroll_to_the_focus(ui);
    });
}

fn section(ui: &mut Ui, title: &str, starts_open: bool, rows: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(title)
        .default_open(starts_open)
        .show_unindented(ui, |ui| Grid::new(title).min_col_width(84.0).spacing([7.0, 4.0]).show(ui, rows));
}

fn row(ui: &mut Ui, label: &str, tooltip: &str, control: impl FnOnce(&mut Ui) -> Response) {
    let label = ui.label(label).on_hover_text(tooltip);
    control(ui).labelled_by(label.id).on_hover_text(tooltip);
    ui.end_row();
}

pub fn close_mics(ui: &mut Ui, parameters: &Parameters, controls: &Controls) {
    let tooltip = "The close microphones that you send to the sidechain. They make the drums' names certain, and give distances. For both, send the snare left and the kick right.";
    row(ui, "Close mics", tooltip, |ui| controls.list(ui, &parameters.close_mics));
}

fn placement(ui: &mut Ui, scene: &Scene, parameters: &Parameters, controls: &Controls) {
    let [left, right] = Side::BOTH.map(|side| capitalised(&scene.wording.mic(side)));
    let unit = scene.wording.unit;
    row(ui, "Centre", "Which drums the guide brings to an equal distance from both microphones.", |ui| {
        controls.list(ui, &parameters.centre)
    });
    row(
        ui,
        "View",
        "Choose whether left means the drummer's left or the audience's. The drawing turns to match.",
        |ui| controls.list(ui, &parameters.view),
    );
    row(ui, "Kit", "A left-handed kit has its floor tom on the drummer's left.", |ui| {
        controls.list(ui, &parameters.hand)
    });
    // A pair on a bar moves as one.
    if scene.wording.goal.setup.bar_cm().is_none() {
        row(ui, "Fixed mic", "A microphone that must stay where it is.", |ui| {
            controls.named_list(ui, &parameters.fixed, &["Neither".into(), left, right])
        });
    }
    row(ui, "Tolerance", "A drum counts as centred when its offset is smaller than this.", |ui| {
        controls.number(
            ui,
            &parameters.tolerance_cm,
            [unit.convert_cm(1.0) as f32, 0.0],
            &format!(" {}", unit.symbol()),
            2,
        )
    });
    row(ui, "Lengths", "The unit of offsets and moves.", |ui| controls.list(ui, &parameters.length_unit));
    row(ui, "Degrees", "The unit of the temperature.", |ui| controls.list(ui, &parameters.temperature_unit));
}

pub fn name_field(ui: &mut Ui, name: &str, usual: String, rename: impl FnOnce(String)) -> Response {
    let mut name = name.to_owned();
    let field = TextEdit::singleline(&mut name).hint_text(usual).char_limit(LONGEST_NAME_CHARS);
    let response = ui.add_sized(vec2(132.0, 24.0) * theme::enlargement(ui), field);
    if response.changed() {
        rename(name);
    }
    response
}

fn names(ui: &mut Ui, scene: &Scene, viewer: &Viewer) {
    let wording = &scene.wording;
    let channels = if wording.routing == Routing::LeftAndRight {
        ["Left channel", "Right channel"]
    } else {
        ["This track", "Sidechain"]
    };
    for (side, channel) in Side::BOTH.into_iter().zip(channels) {
        row(ui, channel, "Tap a microphone to see which it is.", |ui| {
            name_field(ui, &wording.names.mics[side as usize], wording.mic(side), |name| {
                viewer.edit(Command::NameMic(side, name))
            })
        });
    }
    for (drum, _) in scene.snapshot.listed_drums() {
        row(ui, &format!("Drum {}", drum + 1), "The name that the advice uses.", |ui| {
            name_field(ui, &wording.names.drums[drum], wording.names.drum(drum), |name| {
                viewer.edit(Command::NameDrum(drum, name))
            })
        });
    }
}
