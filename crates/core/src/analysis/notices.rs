//! Keeps a lasting fault from being reported over and over, and a passing one from being reported.

use super::{Reason, Warning};

/// How long the methods that never stop must fail in the same way before they say so.
const PATIENCE_S: f64 = 0.8;
/// A warning is repeated this often while its cause lasts.
const WARNING_INTERVAL_S: f64 = 1.0;

#[derive(Default)]
pub struct WithheldFilter {
    failing_since: Option<(Reason, f64)>,
    reported: Option<Reason>,
    has_heard_sound: bool,
    warned_s: [Option<f64>; Warning::ALL.len()],
}

impl WithheldFilter {
    pub fn note_sound(&mut self) {
        self.failing_since = None;
        self.reported = None;
        self.has_heard_sound = true;
    }

    pub fn should_withhold(&mut self, reason: Reason, time_s: f64) -> bool {
        let since_s = self.failing_since.filter(|(known, _)| *known == reason).map_or(time_s, |(_, since_s)| since_s);
        self.failing_since = Some((reason, since_s));
        // Once something has been played, quiet is only a pause.
        let is_pause = self.has_heard_sound && matches!(reason, Reason::TooQuiet | Reason::CommonNoise);
        time_s - since_s >= PATIENCE_S && !is_pause && self.reported.replace(reason) != Some(reason)
    }

    pub fn should_warn(&mut self, warning: Warning, time_s: f64) -> bool {
        let last_s = &mut self.warned_s[warning as usize];
        let is_due = last_s.is_none_or(|last_s| time_s - last_s >= WARNING_INTERVAL_S);
        if is_due {
            *last_s = Some(time_s);
        }
        is_due
    }
}
