//! The offset in very large type, over a scale like a tuner's.

use super::Scene;
use super::theme::{self, GREEN, LINE, MUTED, TEXT, bold, plain, take_bottom, take_top};
use egui::{Align, Align2, Rect, Shape, Stroke, Ui, pos2, vec2};
use equidist_core::analysis::Side;
use equidist_core::display::{Headline, Mark, rows::signed, scale_place, shortened};
use equidist_core::units::{CM_PER_INCH, LengthUnit};

const SOURCE_CHARS: usize = 16;

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, zoom: f32) {
    let mut inside = theme::card(ui, rect);
    scale(ui, take_bottom(&mut inside, 92.0 * zoom.max(0.88)), scene, zoom.max(0.88));
    let top = take_top(&mut inside, 19.0 * zoom.max(0.88));
    let words = take_bottom(&mut inside, 31.0 * zoom);
    let Some(headline) = &scene.display.headline else {
        theme::line(ui, inside, "– –", bold(inside.height() * 0.8), MUTED, Align::Center);
        theme::line(ui, words, "No reading yet", plain(22.0 * zoom), MUTED, Align::Center);
        return;
    };
    let status = [(scene.settings.hold, " · held"), (headline.is_old, " · old reading")]
        .map(|(holds, word)| if holds { word } else { "" });
    let source = shortened(&headline.source, SOURCE_CHARS) + &status.concat();
    let source =
        theme::line(ui, top, &source, bold((15.0 * zoom).max(13.0)), theme::of_drum(headline.drum), Align::Min).rect;
    let room = top.with_min_x(source.right() + 12.0).with_min_y(top.top() + 2.0);
    let font = theme::caption(ui);
    let parts = figures_of(headline, scene);
    let width = |words: &String| ui.painter().layout_no_wrap(words.clone(), font.clone(), MUTED).size().x;
    // What does not fit is in the tooltip.
    let kept =
        (1..=parts.len()).rev().map(|count| parts[..count].join(" · ")).find(|words| width(words) < room.width());
    theme::line(ui, room, &kept.unwrap_or_default(), font, MUTED, Align::Max).on_hover_text(format!(
        "{}. Positive means that the second channel hears it later. A sound is measured several times, and the agreement is how many of those lie within one sample.",
        parts.join(", ")
    ));
    let colour = if headline.is_old {
        MUTED
    } else if headline.is_centred {
        GREEN
    } else {
        TEXT
    };
    let size = (inside.height() * 1.05).min(inside.width() * 0.8 / (headline.number.len() as f32 * 0.6 + 0.7));
    let number = Rect::from_center_size(inside.center() - vec2(0.2 * size, 0.0), vec2(inside.width(), size * 1.22));
    let number = theme::line(ui, number, &headline.number, bold(size), colour, Align::Center).rect;
    let baseline = pos2(number.right() + 0.06 * size, number.bottom() - 0.17 * size);
    ui.painter().text(baseline, Align2::LEFT_BOTTOM, scene.display.unit, plain(size * 0.3), MUTED);
    theme::line(ui, words, &headline.words, plain(24.0 * zoom), colour, Align::Center);
}

/// The most telling first.
fn figures_of(headline: &Headline, scene: &Scene) -> Vec<String> {
    let delay = headline.offset.delay;
    let latest = scene.snapshot.latest.filter(|latest| latest.drum == headline.drum && !latest.reading.is_repeat);
    let parts = [
        headline.doubt.clone().or(latest.map(|latest| format!("{:.0}% agreement", 100.0 * latest.reading.accuracy))),
        scene.snapshot.rate.map(|rate| format!("{} samples", signed(delay.samples(rate), 1))),
        Some(format!("{} ms", signed(delay.ms, 3))),
        Some(format!("{} polarity", headline.offset.polarity.name())),
    ];
    parts.into_iter().flatten().collect()
}

fn scale(ui: &mut Ui, rect: Rect, scene: &Scene, zoom: f32) {
    let (left, right) = theme::columns(rect.with_min_y(rect.bottom() - 14.5 * zoom), 0.5);
    for (side, rect, align) in [(Side::Left, left, Align::Min), (Side::Right, right, Align::Max)] {
        let words = format!("{} farther", shortened(&scene.wording.mic(side), SOURCE_CHARS));
        theme::line(ui, rect, &words, plain(12.0 * zoom), MUTED, align);
    }
    let painter = ui.painter();
    let y = rect.top() + 50.0 * zoom;
    let x_of = |place: f32| rect.center().x + place * (rect.width() / 2.0 - 10.0);
    let zone =
        Rect::from_x_y_ranges(x_of(-scene.display.zone)..=x_of(scene.display.zone), y - 9.0 * zoom..=y + 9.0 * zoom);
    painter.rect(zone, 4.0, GREEN.gamma_multiply(0.18), Stroke::new(1.0, GREEN), egui::StrokeKind::Inside);
    painter.hline(x_of(-1.0)..=x_of(1.0), y, Stroke::new(2.0, LINE));
    let (ticks, cm_per_unit): (&[f64], _) = match scene.wording.unit {
        LengthUnit::Centimetres => (&[0.0, 2.0, 5.0, 10.0, 20.0, 50.0], 1.0),
        LengthUnit::Inches => (&[0.0, 1.0, 2.0, 4.0, 8.0, 16.0], CM_PER_INCH),
    };
    for tick in ticks.iter().flat_map(|&tick| [tick, -tick]).skip(1) {
        let x = x_of(scale_place(tick * cm_per_unit));
        painter.vline(x, y - 5.0 * zoom..=y + 5.0 * zoom, Stroke::new(1.5, MUTED));
        painter.text(pos2(x, y + 11.0 * zoom), Align2::CENTER_TOP, tick.abs(), plain(11.5 * zoom), MUTED);
    }
    let mut taken: Vec<Rect> = Vec::new();
    for Mark { drum, label, place, is_old } in &scene.display.marks {
        let x = x_of(*place);
        let colour = theme::of_drum(*drum);
        let corners =
            vec![pos2(x, y + 2.0 * zoom), pos2(x - 8.0 * zoom, y - 13.0 * zoom), pos2(x + 8.0 * zoom, y - 13.0 * zoom)];
        painter.add(Shape::convex_polygon(
            corners,
            if *is_old { theme::CARD } else { colour },
            Stroke::new(1.5, colour),
        ));
        let text = painter.layout_no_wrap(label.clone(), bold(13.5 * zoom), colour);
        let left = (x - text.size().x / 2.0).min(rect.right() - text.size().x).max(rect.left());
        let rows = [31.0, 47.0].map(|rise| Rect::from_min_size(pos2(left, y - rise * zoom), text.size()));
        if let Some(free) = rows
            .into_iter()
            .find(|row| !taken.iter().any(|other| other.intersects(row.expand2(vec2(5.0, -2.0 * zoom)))))
        {
            if free == rows[1] && !taken.iter().any(|other| other.x_range().contains(x)) {
                painter.vline(x, free.bottom()..=y - 13.0 * zoom, Stroke::new(1.0, colour.gamma_multiply(0.5)));
            }
            painter.galley(free.min, text, colour);
            taken.push(free);
        }
    }
}
