//! The offset in very large type, over a scale like a tuner's.

use super::Scene;
use super::theme::{self, GREEN, LINE, MUTED, TEXT, bold, plain, take_bottom, take_top};
use crate::analysis::Side;
use crate::display::{Headline, Mark, scale_place};
use crate::units::{CM_PER_INCH, LengthUnit};
use egui::{Align, Align2, Rect, Shape, Stroke, Ui, pos2, vec2};

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, zoom: f32) {
    let mut inside = theme::card(ui, rect);
    scale(ui, take_bottom(&mut inside, 92.0 * zoom.max(0.9)), scene, zoom.max(0.9));
    let top = take_top(&mut inside, 20.0 * zoom);
    let words = take_bottom(&mut inside, 34.0 * zoom);
    let Some(headline) = &scene.display.headline else {
        theme::line(ui, inside, "– –", bold(inside.height() * 0.8), LINE, Align::Center);
        theme::line(ui, words, "No reading yet", plain(22.0 * zoom), MUTED, Align::Center);
        return;
    };
    let status = [(scene.settings.hold, " · held"), (headline.is_old, " · old reading")]
        .map(|(holds, word)| if holds { word } else { "" });
    let (source, figures) = theme::columns(top, 0.25);
    theme::line(
        ui,
        source,
        &(headline.source.clone() + &status.concat()),
        bold(15.0 * zoom),
        theme::of_drum(headline.drum),
        Align::Min,
    );
    theme::line(ui, figures, &figures_of(headline, scene), plain((13.0 * zoom).max(12.0)), MUTED, Align::Max)
        .on_hover_text("Positive means that the second channel hears it later. Accuracy is the share of the latest hit's votes within one sample.");
    let colour = if headline.is_old {
        MUTED
    } else if headline.is_centred {
        GREEN
    } else {
        TEXT
    };
    let size = (inside.height() * 0.95).min(inside.width() * 0.26);
    let number = Rect::from_center_size(inside.center(), vec2(inside.width(), size * 1.22));
    let number = theme::line(ui, number, &headline.number, bold(size), colour, Align::Center).rect;
    let baseline = pos2(number.right() + 0.06 * size, number.bottom() - 0.17 * size);
    ui.painter().text(baseline, Align2::LEFT_BOTTOM, scene.display.unit, plain(size * 0.3), MUTED);
    theme::line(ui, words, &headline.words, plain(24.0 * zoom), colour, Align::Center);
}

fn figures_of(headline: &Headline, scene: &Scene) -> String {
    let samples = scene.snapshot.rate.map(|rate| format!("{:+.1} samples", headline.offset.delay.samples(rate)));
    let latest = scene.snapshot.latest.filter(|latest| latest.drum == headline.drum && !latest.reading.is_repeat);
    let parts = [
        samples,
        Some(format!("{:+.3} ms", headline.offset.delay.ms)),
        Some(format!("{} polarity", headline.offset.polarity.name())),
        headline.doubt.clone().or(latest.map(|latest| format!("accuracy {:.0}%", 100.0 * latest.reading.accuracy))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

fn scale(ui: &Ui, rect: Rect, scene: &Scene, zoom: f32) {
    let (painter, y) = (ui.painter(), rect.top() + 50.0 * zoom);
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
    for (side, corner, align) in [
        (Side::Left, rect.left_bottom(), Align2::LEFT_BOTTOM),
        (Side::Right, rect.right_bottom(), Align2::RIGHT_BOTTOM),
    ] {
        painter.text(corner, align, format!("{} farther", scene.wording.mic(side)), plain(12.0 * zoom), MUTED);
    }
    let mut taken: Vec<Rect> = Vec::new();
    for Mark { drum, label, place, is_old } in &scene.display.marks {
        let (x, colour) = (x_of(*place), theme::of_drum(*drum));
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
            if free == rows[1] {
                painter.vline(x, free.bottom()..=y - 13.0 * zoom, Stroke::new(1.0, colour.gamma_multiply(0.5)));
            }
            painter.galley(free.min, text, colour);
            taken.push(free);
        }
    }
}
