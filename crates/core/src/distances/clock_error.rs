//! How far out a drum's close microphone is as a clock. A stroke of another kind changes its wave, and that shows as one
//! small change in every distant microphone. Most stands have not moved, so those that nearly agree with the clock
//! correct it, as a surveyor's fixed marks do. A change that is large for the clock's error is left whole.

/// A moved microphone's change is taken to lie anywhere within so wide a range.
const MOVED_RANGE_CM: f64 = 30.0;
/// The clock's error is tried in steps, to four standard errors on either side.
const STEPS: i32 = 40;
const STEPS_PER_STANDARD_ERROR: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub cm: f64,
    pub error_cm: f64,
}

impl Length {
    /// How probable it is that the true length is `cm`, for each centimetre.
    fn density_at(self, cm: f64) -> f64 {
        (-0.5 * ((cm - self.cm) / self.error_cm).powi(2)).exp() / (self.error_cm * std::f64::consts::TAU.sqrt())
    }
}

/// What all of `changes` have in common only through the clock, whose standard error is `clock_error_cm`.
pub fn shared_error(changes: &[Length], clock_error_cm: f64) -> Length {
    let clock = Length { cm: 0.0, error_cm: clock_error_cm };
    let weighed = |step: i32| {
        let cm = f64::from(step) / STEPS_PER_STANDARD_ERROR * clock_error_cm;
        let in_place_or_moved = |change: &Length| 1.0 + MOVED_RANGE_CM * change.density_at(cm);
        (cm, clock.density_at(cm) * changes.iter().map(in_place_or_moved).product::<f64>())
    };
    let tries: Vec<(f64, f64)> = (-STEPS..=STEPS).map(weighed).collect();
    let total: f64 = tries.iter().map(|(_, weight)| weight).sum();
    let mean_cm = tries.iter().map(|(cm, weight)| cm * weight).sum::<f64>() / total;
    let variance = tries.iter().map(|(cm, weight)| (cm - mean_cm).powi(2) * weight).sum::<f64>() / total;
    Length { cm: mean_cm, error_cm: variance.sqrt() }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shared(changes_cm: [f64; 2], clock_error_cm: f64) -> Length {
        shared_error(&changes_cm.map(|cm| Length { cm, error_cm: 0.3 }), clock_error_cm)
    }

    #[test]
    fn a_stand_that_has_stayed_corrects_a_doubtful_clock() {
        let found = shared([1.5, 11.5], 1.2);
        assert!((found.cm - 1.5).abs() < 0.4 && found.error_cm < 0.8, "{found:?}");
    }

    #[test]
    fn a_moved_drum_is_not_taken_for_an_error_of_the_clock() {
        assert!(shared([3.0, 3.0], 0.3).cm.abs() < 0.05);
        let found = shared([8.0, 8.0], 1.2);
        assert!(found.cm.abs() < 0.05 && (found.error_cm - 1.2).abs() < 0.05, "{found:?}");
    }
}
