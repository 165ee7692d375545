//! The chosen track: its attack against what it is aligned to, and the measured sum by frequency.

use crate::editor::plot::{Axis, Pen, Plot};
use crate::editor::theme::{self, AMBER, BLUE, GREEN, MUTED};
use crate::group::{GroupView, Sums, TrackView};
use egui::{Rect, Ui};
use equidist_core::alignment::{Role, SkipReason};
use equidist_core::units::Offset;

/// So much is shown before the earlier of the two attacks, and after the later.
const LEAD_MS: f64 = 6.0;
const TAIL_MS: f64 = 12.0;

pub fn show(ui: &mut Ui, rect: Rect, view: &GroupView, track: &TrackView) {
    let (left, right) = theme::columns(rect, 0.55);
    let attack =
        theme::titled_card(ui, left, "Attack", "This track's average hit, beside that of its timing reference.");
    let sum = theme::titled_card(
        ui,
        right,
        "Sum by frequency",
        "What cancels when this track and its reference are summed. 0 dB means no cancellation.",
    );
    if let Some(sums) = &track.sums {
        attacks(ui, attack, sums, track.shift, target_of(view, track));
        sums_by_frequency(ui, sum, sums);
        return;
    }
    let words = match track.summary.as_ref().map(|summary| summary.skip) {
        _ if view.heard_s == 0.0 => "Press Listen to see this.",
        None => "This is shown with the first result.",
        Some(Some(SkipReason::Reference)) => "This is the reference. Choose another track.",
        Some(_) => "Nothing was heard to compare this track with.",
    };
    for rect in [attack, sum] {
        theme::paragraph(ui, rect, words, theme::caption(ui), MUTED);
    }
}

fn target_of(view: &GroupView, track: &TrackView) -> &'static str {
    match track.summary.as_ref().map(|summary| summary.role) {
        _ if view.group.is_none() => "Sidechain",
        Some(Role::Close(_) | Role::Room | Role::Spill) => "Overheads",
        Some(Role::Overhead) => "Other overhead",
        Some(Role::Spot) => "Main pair",
        _ => "Reference",
    }
}

fn attacks(ui: &mut Ui, rect: Rect, sums: &Sums, shift: Offset, target: &str) {
    let evidence = &sums.evidence;
    let shift = shift.less(evidence.target_shift);
    // A room that is left as recorded comes long after the overheads.
    let late_ms = shift.delay.ms - evidence.attack_shift.ms;
    let shown_ms = (late_ms - 1.0).min(-LEAD_MS)..(late_ms + LEAD_MS).max(TAIL_MS);
    let axes = [Axis::round(shown_ms, "ms"), Axis::new(-1.0..1.0, &[])];
    let plot = Plot::new(ui, rect, &[(target, BLUE), ("Before", AMBER), ("After", GREEN)], axes);
    let [theirs, own] = &evidence.attacks;
    plot.trace(ui, own.points(Offset::default()), AMBER, Pen::Dashed);
    plot.trace(ui, theirs.points(Offset::default()), BLUE, Pen::Solid);
    plot.trace(ui, own.points(shift), GREEN, Pen::Solid);
}

fn sums_by_frequency(ui: &mut Ui, rect: Rect, sums: &Sums) {
    let plot = Plot::new(ui, rect, &[("Before", AMBER), ("After", GREEN)], [Axis::hz(), Axis::loss_db()]);
    for (bands, (colour, pen)) in sums.by_frequency.iter().zip([(AMBER, Pen::Dashed), (GREEN, Pen::Solid)]) {
        plot.trace(ui, bands.iter().map(|&(hz, db)| [hz, db.into()]), colour, pen);
    }
}
