//! The chosen track: its attack against the overheads', the measured sum by frequency, and fine corrections.

use crate::editor::plot::{Axis, Pen, Plot};
use crate::editor::theme::{self, AMBER, BLUE, GREEN, MUTED};
use crate::group::{Edit, Group, Placement, Track, View};
use egui::{Align, Button, Layout, Rect, Ui};
use equidist_core::alignment::{Evidence, Role, Shift};
use equidist_core::display::shortened;
use equidist_core::units::{Delay, Offset};
use std::ops::Range;

const SHOWN_MS: Range<f64> = -6.0..12.0;
const NAME_CHARS: usize = 14;

pub fn show(ui: &mut Ui, rect: Rect, view: &View, track: &Track, group: &Group) {
    let (left, right) = theme::columns(rect, 0.55);
    let title = format!("Attack of {}", shortened(track.name(), NAME_CHARS));
    let attack = theme::titled_card(ui, left, &title, "The mean of its hits, beside what it is aligned to.");
    let sum =
        theme::titled_card(ui, right, "Sum by frequency", "As measured, down to −15 dB. At the top, nothing cancels.");
    corrections(ui, Rect::from_x_y_ranges(attack.x_range(), left.top() + 6.0..=attack.top()), track, group);
    let Some(evidence) = &track.evidence else {
        let words = if track.found.is_some() { "Choose a track that is moved." } else { "Shown once it has listened." };
        return [attack, sum]
            .into_iter()
            .for_each(|rect| drop(theme::paragraph(ui, rect, words, theme::caption(ui), MUTED)));
    };
    let target = match track.found {
        _ if view.group.is_none() => "Sidechain",
        Some((Role::Close(_) | Role::Room, _)) => "Overheads",
        _ => "Reference",
    };
    attacks(ui, attack, evidence, track.shift, target);
    sums(ui, sum, evidence, track.shift);
}

fn corrections(ui: &mut Ui, rect: Rect, track: &Track, group: &Group) {
    let ui = &mut theme::area(ui, rect, Layout::right_to_left(Align::Center));
    (ui.spacing_mut().interact_size.y, ui.spacing_mut().button_padding.y) = (rect.height() - 4.0, 2.0);
    if ui.button("Reset").on_hover_text("Back to what was measured, or to no shift.").clicked() {
        group.edit(track.id, Edit::Reset);
    }
    for (label, samples, tooltip) in [("Later", 1.0, "One sample later."), ("Earlier", -1.0, "One sample earlier.")] {
        let ms = track.rate.map(|rate| track.placement.delay.ms + Delay::from_samples(samples, rate).ms);
        let ms = ms.map(|ms| ms.clamp(0.0, Placement::LONGEST.ms)).filter(|ms| *ms != track.placement.delay.ms);
        if let (true, Some(ms)) =
            (ui.add_enabled(ms.is_some(), Button::new(label)).on_hover_text(tooltip).clicked(), ms)
        {
            group.edit(track.id, Edit::Place(Placement { delay: Delay { ms }, ..track.placement }));
        }
    }
}

fn attacks(ui: &mut Ui, rect: Rect, evidence: &Evidence, shift: Offset, target: &str) {
    let axes = [Axis::round(SHOWN_MS, "ms"), Axis::new(-1.0..1.0, &[])];
    let plot = Plot::new(ui, rect, &[(target, BLUE), ("Before", AMBER), ("After", GREEN)], axes);
    let [theirs, own] = &evidence.attacks;
    plot.trace(ui, own.points(Offset::default()), AMBER, Pen::Dashed);
    plot.trace(ui, theirs.points(Offset::default()), BLUE, Pen::Solid);
    plot.trace(ui, own.points(shift), GREEN, Pen::Solid);
}

fn sums(ui: &mut Ui, rect: Rect, evidence: &Evidence, shift: Offset) {
    let plot = Plot::new(ui, rect, &[("Before", AMBER), ("After", GREEN)], [Axis::hz(), Axis::loss_db()]);
    for (shift, colour, pen) in [(Shift::default(), AMBER, Pen::Dashed), (shift.into(), GREEN, Pen::Solid)] {
        plot.trace(
            ui,
            evidence.spectrum.sum_by_frequency(&shift).into_iter().map(|(hz, db)| [hz, db.into()]),
            colour,
            pen,
        );
    }
}
