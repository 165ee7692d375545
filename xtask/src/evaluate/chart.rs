//! A plot of a few lines.

use anyhow::Result;
use plotters::prelude::*;
use std::path::Path;

/// These stay apart for colour-blind readers too.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    BLACK,
];

pub type ChartLine = (String, Vec<(f64, f64)>);

pub fn draw(
    path: &Path,
    [x_title, y_title]: [&str; 2],
    x_label: fn(&f64) -> String,
    series: &[ChartLine],
) -> Result<()> {
    let span = |part: fn(&(f64, f64)) -> f64| {
        let values = || series.iter().flat_map(|line| &line.1).map(part);
        (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max))
    };
    let (left, right) = span(|point| point.0);
    let (low, high) = span(|point| point.1);
    let page = SVGBackend::new(path, (860, 400)).into_drawing_area();
    page.fill(&WHITE)?;
    let (plot, key) = page.split_horizontally(640);
    let margin = 0.04 * (high - low);
    let mut chart = ChartBuilder::on(&plot)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(56)
        .build_cartesian_2d(left..right, low - margin..high + margin)?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_desc(x_title)
        .y_desc(y_title)
        .x_label_formatter(&x_label)
        .draw()?;
    for (((name, points), colour), y) in series.iter().zip(COLOURS).zip((30..).step_by(24)) {
        chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
        key.draw(&PathElement::new([(10, y + 6), (30, y + 6)], colour.stroke_width(3)))?;
        key.draw(&Text::new(name.as_str(), (38, y), ("sans-serif", 15)))?;
    }
    Ok(page.present()?)
}
