//! What is to be said of a track, beyond its row in the table.

use super::Report;
use super::text::clock;
use equidist_core::alignment::{Note, Row, Unsteadiness};
use equidist_core::display::rows::signed;
use equidist_core::units::Delay;

const MOST_JUMPS: usize = 3;
/// Less is not heard.
pub(super) const NOTED_LOSS_DB: f32 = 0.1;
/// Twice this error is over half a millisecond, at which two attacks are no longer heard as one.
const ROUGH: Delay = Delay { ms: 0.26 };

fn way(by: Delay) -> &'static str {
    if by.ms > 0.0 { "later" } else { "earlier" }
}

impl Report {
    /// As in "1.00 ms (34.3 cm)".
    pub(super) fn span(&self, delay: Delay) -> String {
        format!("{:.2} ms ({})", delay.ms.abs(), self.wording.length(delay))
    }

    pub(super) fn unsteadiness(&self, found: &Unsteadiness) -> String {
        let at = |time_s: &f64| clock(self.from_s + time_s);
        match found {
            Unsteadiness::Drift { ppm, by, from_s, to_s } => format!(
                "it drifts by {:.0} ppm, {:.2} ms {} from {} to {}, as when two recorders' clocks differ or a player moves steadily. No single delay fits the whole take",
                ppm.abs(),
                by.ms.abs(),
                way(*by),
                at(from_s),
                at(to_s)
            ),
            Unsteadiness::Jumps(jumps) => {
                let jump = |(time_s, by): &(f64, Delay)| {
                    let samples = by.samples(self.take.rate).abs();
                    format!("{samples:.0} samples ({:.2} ms) {} at {}", by.ms.abs(), way(*by), at(time_s))
                };
                let mut listed: Vec<String> = jumps.iter().take(MOST_JUMPS).map(jump).collect();
                if jumps.len() > MOST_JUMPS {
                    listed.push(format!("and {} more times", jumps.len() - MOST_JUMPS));
                }
                format!("it jumps {}. Samples were lost, or something moved", listed.join(", "))
            }
            Unsteadiness::Wander { by, earliest_at_s, latest_at_s } => format!(
                "it wanders by {}, earliest at {} and latest at {}, as when a player moves",
                self.span(*by),
                at(earliest_at_s),
                at(latest_at_s)
            ),
        }
    }

    fn note(&self, note: &Note, row: &Row) -> String {
        match *note {
            Note::TrebleCost { apart, db } if db < NOTED_LOSS_DB => {
                format!("the fullest sum leaves its attack {:.2} ms from the reference's", apart.ms.abs())
            }
            Note::TrebleCost { apart, db } => format!(
                "the fullest sum leaves its attack {:.2} ms from the reference's, which costs {db:.1} dB above 2 kHz. --phase may give you both",
                apart.ms.abs()
            ),
            Note::Implausible => {
                "no close microphone needs such a delay, so this track or the overheads may have been moved in a DAW"
                    .into()
            }
            Note::ThinsPartner { track, db } => format!(
                "it now sums {db:.1} dB thinner with {}, which is on the same drum. Check the two by ear",
                self.row_name(track)
            ),
            Note::Reversed if row.skip.is_some() => {
                "its polarity is opposite to the other overhead's, and it is left so. The losses in mono hold only once you flip it".into()
            }
            Note::Reversed => {
                "its polarity is opposite to the other overhead's, so it is flipped. Either may be the one that is wired in reverse, so check both".into()
            }
            Note::SetByHand => "it was set by hand".into(),
        }
    }

    pub(super) fn notes(&self, row: &Row) -> Vec<String> {
        let mut notes: Vec<String> = row.notes.iter().map(|note| self.note(note, row)).collect();
        let loss_db = row.sums_db().map(|[before, after]| before - after).filter(|db| *db > NOTED_LOSS_DB);
        if let Some(db) = loss_db.filter(|_| !row.notes.contains(&Note::SetByHand)) {
            notes.push(format!("lining up its attack makes the sum {db:.1} dB thinner. --skip leaves it as recorded"));
        }
        if let Some(error) = row.uncertainty.filter(|error| row.hits.is_some() && *error > ROUGH) {
            let advice = "Check it by ear, or align a passage with more clean strokes";
            notes.push(format!("its timing is known only to about ±{:.2} ms. {advice}", error.ms));
        }
        if let Some(phase) = &row.shift.phase {
            let db = signed(phase.pre_ringing_db.into(), 0);
            notes.push(format!("its phase is corrected by frequency, with pre-ringing at {db} dB"));
        }
        notes.extend(row.unsteadiness.as_ref().map(|found| self.unsteadiness(found)));
        notes
    }
}
