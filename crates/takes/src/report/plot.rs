//! The readings over time, and each track's attack and sum, as SVG.

use super::Report;
use equidist_core::alignment::{Evidence, Row, Shift};
use equidist_core::display::rows;
use equidist_core::units::Offset;
use plotters::coord::Shift as Area;
use plotters::prelude::*;
use std::error::Error;

/// More marks than this would only cover each other, and make the file slow to open.
const MOST_MARKS: usize = 6000;
const WIDTH: u32 = 960;
const READINGS_HEIGHT: u32 = 480;
const KEY_HEIGHT: u32 = 40;
const ROW_HEIGHT: u32 = 230;
const SHOWN_MS: std::ops::Range<f64> = -6.0..14.0;
const TARGET: RGBColor = RGBColor(40, 40, 40);
const BEFORE: RGBColor = RGBColor(222, 143, 5);
const AFTER: RGBColor = RGBColor(1, 115, 178);

type PlotArea<'a> = DrawingArea<SVGBackend<'a>, Area>;
type Drawn = Result<(), Box<dyn Error>>;

pub fn plot(report: &Report) -> Result<String, Box<dyn Error>> {
    let rows = report.study.sections.iter().flat_map(|section| &section.channels).filter_map(|&channel| {
        let row = &report.study.rows[&channel];
        Some((channel, row, row.evidence.as_ref()?))
    });
    let (rows, mut svg): (Vec<_>, _) = (rows.collect(), String::new());
    let top = if report.study.pairs.is_empty() { 0 } else { READINGS_HEIGHT };
    {
        let page = SVGBackend::with_string(&mut svg, (WIDTH, top + KEY_HEIGHT + ROW_HEIGHT * rows.len() as u32));
        let page = page.into_drawing_area();
        page.fill(&WHITE)?;
        let (readings, rest) = page.split_vertically(top);
        let (key, rest) = rest.split_vertically(KEY_HEIGHT);
        if top > 0 {
            draw_readings(report, &readings)?;
        }
        let keys = [("What it is aligned to", TARGET, 70), ("Before", BEFORE, 270), ("After", AFTER, 360)];
        for (words, colour, x) in
            if rows.is_empty() { &[("No track has a sum to draw", TARGET, 70)][..] } else { &keys }
        {
            key.draw_text(words, &("sans-serif", 18).into_font().color(colour), (*x, 14))?;
        }
        for (area, (at, row, evidence)) in rest.split_evenly((rows.len().max(1), 1)).iter().zip(rows) {
            let title = format!("{}: {}", report.row_name(at), rows::sums(evidence.sums_db(&row.shift)));
            let (left, right) = area.titled(&title, ("sans-serif", 19))?.split_horizontally(WIDTH / 2);
            draw_attacks(row, evidence, &left)?;
            draw_sums(row, evidence, &right)?;
        }
        page.present()?;
    }
    Ok(svg)
}

fn framed<'a, 'b>(area: &'a PlotArea<'b>) -> ChartBuilder<'a, 'a, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(12).x_label_area_size(42).y_label_area_size(58);
    builder
}

fn draw_attacks(row: &Row, evidence: &Evidence, area: &PlotArea) -> Drawn {
    let mut chart = framed(area).build_cartesian_2d(SHOWN_MS, -1.05..1.05)?;
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT).label_style(("sans-serif", 14)).y_labels(3).x_desc("attack (ms)").draw()?;
    let [target, own] = &evidence.attacks;
    let shift = evidence.against_target(&row.shift).offset;
    for (wave, shift, colour) in
        [(own, Offset::default(), BEFORE), (target, Offset::default(), TARGET), (own, shift, AFTER)]
    {
        let points = wave.points(shift).filter(|[ms, _]| SHOWN_MS.contains(ms));
        chart.draw_series(LineSeries::new(points.map(|[ms, height]| (ms, height)), colour))?;
    }
    Ok(())
}

fn draw_sums(row: &Row, evidence: &Evidence, area: &PlotArea) -> Drawn {
    const LOWEST_DB: f32 = -18.0;
    let mut chart = framed(area).build_cartesian_2d((35.0..20_000.0).log_scale(), LOWEST_DB..1.0)?;
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT).label_style(("sans-serif", 14)).y_labels(5);
    mesh.x_label_formatter(&|hz| format!("{hz:.0}")).x_desc("frequency (Hz)").y_desc("sum (dB)").draw()?;
    for (shift, colour) in [(Shift::default(), BEFORE), (evidence.against_target(&row.shift), AFTER)] {
        let points = evidence.spectrum.sum_by_frequency(&shift).into_iter().map(|(hz, db)| (hz, db.max(LOWEST_DB)));
        chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?;
    }
    Ok(())
}

fn draw_readings(report: &Report, area: &PlotArea) -> Drawn {
    let take = &report.take;
    let wording = &report.wording;
    let pairs = &report.study.pairs;
    let point = |reading: &equidist_core::analysis::Reading| {
        (reading.time_s, wording.unit.convert_cm(reading.offset.delay.cm(wording.goal.speed)))
    };
    let all = || pairs.iter().flat_map(|pair| &pair.readings).map(point);
    let (lowest, highest) =
        all().fold((-1.0f64, 1.0f64), |(lowest, highest), (_, length)| (lowest.min(length), highest.max(length)));
    let margin = 0.15 * (highest - lowest);
    let start_s = all().map(|(time_s, _)| (time_s - 1.0).floor().max(0.0)).reduce(f64::min).unwrap_or(0.0);
    let mut chart = framed(area)
        .caption(format!("Offset against {}", take.channel_name(report.study.reference)), ("sans-serif", 22))
        .build_cartesian_2d(start_s..report.to_s(), lowest - margin..highest + margin)?;
    let axis = format!("farther than the reference ({})", wording.unit.symbol());
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_desc("time (s)")
        .y_desc(axis)
        .draw()?;
    let step = all().count() / MOST_MARKS + 1;
    for (index, pair) in pairs.iter().enumerate() {
        let style = Palette99::pick(index).filled();
        chart
            .draw_series(pair.readings.iter().step_by(step).map(|reading| Circle::new(point(reading), 3, style)))?
            .label(take.channel_name(pair.channels[1]))
            .legend(move |(x, y)| Circle::new((x + 8, y), 4, style));
    }
    let mut labels = chart.configure_series_labels();
    labels.label_font(("sans-serif", 15)).position(SeriesLabelPosition::UpperRight).background_style(WHITE.mix(0.8));
    Ok(labels.draw()?)
}
