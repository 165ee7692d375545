//! The readings over time, as SVG.

use super::Report;
use plotters::prelude::*;
use std::error::Error;

/// More marks than this would only cover each other, and make the file slow to open.
const MOST_MARKS: usize = 6000;

pub fn plot(report: &Report) -> Result<String, Box<dyn Error>> {
    let (take, wording) = (&report.take, &report.wording);
    let point = |reading: &crate::analysis::Reading| {
        (reading.time_s, wording.unit.convert_cm(reading.offset.delay.cm(wording.goal.speed)))
    };
    let all = || report.pairs.iter().flat_map(|pair| &pair.readings).map(point);
    let (lowest, highest) =
        all().fold((-1.0f64, 1.0f64), |(lowest, highest), (_, length)| (lowest.min(length), highest.max(length)));
    let (margin, end_s) = (0.15 * (highest - lowest), take.position as f64 / take.rate.hz());
    let start_s = all().map(|(time_s, _)| (time_s - 1.0).floor().max(0.0)).reduce(f64::min).unwrap_or(0.0);
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (960, 480)).into_drawing_area();
        page.fill(&WHITE)?;
        let title = format!("Offset against {}", take.channel_name(report.pairs[0].channels[0]));
        let mut chart = ChartBuilder::on(&page)
            .caption(title, ("sans-serif", 22))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(60)
            .build_cartesian_2d(start_s..end_s, lowest - margin..highest + margin)?;
        let axis = format!("farther than the reference ({})", wording.unit.symbol());
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style(("sans-serif", 15))
            .x_desc("time (s)")
            .y_desc(axis)
            .draw()?;
        let step = all().count() / MOST_MARKS + 1;
        for (index, pair) in report.pairs.iter().enumerate() {
            let style = Palette99::pick(index).filled();
            chart
                .draw_series(pair.readings.iter().step_by(step).map(|reading| Circle::new(point(reading), 3, style)))?
                .label(take.channel_name(pair.channels[1]))
                .legend(move |(x, y)| Circle::new((x + 8, y), 4, style));
        }
        chart
            .configure_series_labels()
            .label_font(("sans-serif", 15))
            .position(SeriesLabelPosition::UpperRight)
            .background_style(WHITE.mix(0.8))
            .draw()?;
        page.present()?;
    }
    Ok(svg)
}
