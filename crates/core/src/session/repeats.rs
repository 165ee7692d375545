//! When a drum's figure stands in for the reading of one hit.

use crate::analysis::Reading;
use crate::kit::Stroke;

/// The figure must say where this very hit landed to within about this (0.9 cm).
const LARGEST_ERROR_MS: f64 = 0.026;
/// A reading is a misreading if it is this many times that error from the figure.
const MISREAD_ERRORS: f64 = 3.5;

/// The figure, if the hit's own attack was hidden or misread, and its low wave shows that nothing has moved.
pub fn reading_for(stroke: &Stroke) -> Option<Reading> {
    let figure = stroke.figure?;
    let error_ms = figure.uncertainty.ms.hypot(stroke.deviation_ms?);
    let reach_ms = (MISREAD_ERRORS * error_ms.hypot(figure.spread.ms)).max(LARGEST_ERROR_MS);
    let is_read_well = stroke.attack.is_some_and(|attack| attack.is_within(figure.offset, reach_ms));
    (error_ms < LARGEST_ERROR_MS && !is_read_well).then_some(Reading {
        time_s: stroke.time_s,
        offset: figure.offset,
        level_difference_db: figure.level_difference_db,
        is_repeat: true,
        ..Reading::default()
    })
}
