//! When a drum's figure stands in for the reading of one hit.

use crate::analysis::Reading;
use crate::kit::Stroke;

/// The figure must say where this very hit landed to within about this (0.9 cm).
const LARGEST_ERROR_MS: f64 = 0.026;
/// A reading is a misreading if it is this many times that error from the figure.
const MISREAD_ERRORS: f64 = 3.5;
/// Two attacks that match this well were not misread, whatever the figure says.
const SURE_STRENGTH: f32 = 0.98;

/// The figure, if the hit's own attack was hidden or misread, and its low wave shows that nothing has moved.
pub fn reading_for(stroke: &Stroke, latest: Option<Reading>) -> Option<Reading> {
    if latest.is_some_and(|own| Some(own.offset) == stroke.attack && own.strength > SURE_STRENGTH) {
        return None;
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::Figure;
    use crate::units::{Delay, Offset};

    #[test]
    fn the_figure_stands_in_for_a_hidden_or_doubtful_attack_unless_the_low_wave_has_moved() {
        let at = |ms: f64| Offset { delay: Delay { ms }, ..Offset::default() };
        let figure = Figure::of_readings(&[at(0.3); 6]);
        let shown_ms = |attack: Option<(f64, f32)>, deviation_ms: f64| {
            let own = attack.map(|(ms, strength)| Reading { offset: at(ms), strength, ..Reading::default() });
            let attack = own.map(|own| own.offset);
            let stroke = Stroke { time_s: 1.0, drum: None, attack, figure, deviation_ms: Some(deviation_ms) };
            reading_for(&stroke, own).map(|reading| (100.0 * reading.offset.delay.ms).round() / 100.0)
        };
        assert_eq!([shown_ms(None, 0.0), shown_ms(Some((0.5, 0.9)), 0.0)], [Some(0.3); 2]);
        assert_eq!([shown_ms(None, 0.1), shown_ms(Some((0.31, 0.9)), 0.0), shown_ms(Some((0.5, 1.0)), 0.0)], [None; 3]);
    }
}
