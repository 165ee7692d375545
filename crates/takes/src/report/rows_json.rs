//! The alignment's table as JSON. Fields may be added, but never renamed or removed.

use super::Report;
use super::json::{print, rounded};
use crate::{Basis, Written};
use equidist_core::alignment::{Role, Row, Unsteadiness};
use serde_json::{Value, json};
use std::io::{self, Write};

impl Report {
    fn unsteadiness_record(&self, found: &Unsteadiness) -> Value {
        let at = |time_s: &f64| rounded(self.from_s + time_s, 2);
        match found {
            Unsteadiness::Drift { ppm, by, from_s, to_s } => {
                json!({"kind": "drift", "ppm": rounded(*ppm, 1), "ms": rounded(by.ms, 3), "times_s": [at(from_s), at(to_s)]})
            }
            Unsteadiness::Jumps(jumps) => {
                let jumps: Vec<Value> =
                    jumps.iter().map(|(time_s, by)| json!({"time_s": at(time_s), "ms": rounded(by.ms, 3)})).collect();
                json!({"kind": "jump", "jumps": jumps})
            }
            Unsteadiness::Wander { by, earliest_at_s, latest_at_s } => {
                json!({"kind": "wander", "ms": rounded(by.ms, 3), "times_s": [at(earliest_at_s), at(latest_at_s)]})
            }
        }
    }

    fn row_record(&self, (place, row): (usize, &Row)) -> Value {
        let role = match row.role {
            Role::Overhead => "overhead",
            Role::Close(_) => "close",
            Role::Room => "room",
            Role::Spill => "spill",
            Role::Copy(_) => "copy",
            Role::Mix => "mix",
            Role::Silent => "silent",
            Role::Unrelated => "unrelated",
            Role::Reference => "reference",
            Role::SameSource => "same_source",
        };
        let (delay, sums_db) = (row.shift.offset.delay, row.sums_db());
        json!({
            "channel": self.study.channels[place] + 1,
            "name": self.row_name(place),
            "role": role,
            "drum": if let Role::Close(piece) = row.role { Some(piece.name()) } else { None },
            "copy_of": if let Role::Copy(original) = row.role { Some(self.study.channels[original] + 1) } else { None },
            "shift_samples": rounded(delay.samples(self.take.rate), 3),
            "shift_ms": rounded(delay.ms, 5),
            "shift_cm": rounded(delay.cm(self.wording.goal.speed), 3),
            "polarity": row.shift.offset.polarity,
            "sum_before_db": sums_db.map(|[before, _]| rounded(before, 2)),
            "sum_after_db": sums_db.map(|[_, after]| rounded(after, 2)),
            "unchanged": row.stay.map(|stay| self.wording.why_it_stays(stay, row.role)),
            "hits": row.hits,
            "treble_cost_db": row.treble_cost.map(|(_, cost_db)| rounded(cost_db, 2)),
            "pre_ringing_db": row.shift.phase.as_ref().map(|phase| rounded(phase.pre_ringing_db, 1)),
            "unsteadiness": row.unsteadiness.as_ref().map(|found| self.unsteadiness_record(found)),
            "notes": self.notes(row),
        })
    }

    pub(super) fn alignment_record(&self) -> Value {
        let basis = match self.study.basis {
            Basis::Kit => "kit",
            Basis::UnclearKit => "unclear_kit",
            Basis::Overheads => "overheads",
            Basis::Sum => "sum",
            Basis::Attack(_) => "attack",
        };
        let tracks: Vec<Value> = self.study.rows.iter().enumerate().map(|row| self.row_record(row)).collect();
        json!({"basis": basis, "tracks": tracks})
    }
}

pub fn json_of_copies(report: &Report, written: &[Written], out: &mut impl Write) -> io::Result<()> {
    let copy = |copy: &Written| json!({"file": copy.path.to_string_lossy(), "clipped_samples": copy.clipped_samples});
    let document = json!({
        "schema": 1,
        "sample_rate_hz": report.take.rate.hz() as u32,
        "alignment": report.alignment_record(),
        "copies": written.iter().map(copy).collect::<Vec<_>>(),
        "warnings": report.take.warnings(),
    });
    print(&document, out)
}
