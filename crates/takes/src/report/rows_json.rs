//! The alignment's table as JSON. Fields may be added, but never renamed or removed.

use super::Report;
use super::json::{print, rounded};
use crate::{SongSet, Written};
use equidist_core::alignment::{Note, Role, Row, SkipReason, TrackGroup, Unsteadiness};
use equidist_core::display::rows::why_it_stays;
use equidist_core::units::Offset;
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

    fn row_record(&self, (&channel, row): (&usize, &Row)) -> Value {
        let delay = row.shift.offset.delay;
        let sums_db = row.sums_db();
        let next_best = |(offset, sum_db): (Offset, f32)| {
            json!({
                "shift_samples": rounded(offset.delay.samples(self.take.rate), 3),
                "shift_ms": rounded(offset.delay.ms, 5),
                "polarity": offset.polarity,
                "sum_db": rounded(sum_db, 2),
            })
        };
        let treble_cost_db =
            |note: &Note| if let Note::TrebleCost { db, .. } = note { Some(rounded(*db, 2)) } else { None };
        json!({
            "channel": channel + 1,
            "name": self.row_name(channel),
            "role": row.role.code(),
            "drum": if let Role::Close(piece) = row.role { Some(piece.name()) } else { None },
            "copy_of": if let Role::Copy(original) = row.role { Some(original + 1) } else { None },
            "shift_samples": rounded(delay.samples(self.take.rate), 3),
            "shift_ms": rounded(delay.ms, 5),
            "shift_cm": rounded(delay.cm(self.wording.goal.speed), 3),
            "uncertainty_ms": row.uncertainty.map(|error| rounded(error.ms, 4)),
            "polarity": row.shift.offset.polarity,
            "sum_before_db": sums_db.map(|[before, _]| rounded(before, 2)),
            "sum_after_db": sums_db.map(|[_, after]| rounded(after, 2)),
            "next_best": row.next_best().into_iter().map(next_best).collect::<Vec<_>>(),
            "unchanged": row.skip.map(why_it_stays),
            "skip_code": row.skip.map(SkipReason::code),
            "hits": row.hits,
            "treble_cost_db": row.notes.iter().find_map(treble_cost_db),
            "pre_ringing_db": row.shift.phase.as_ref().map(|phase| rounded(phase.pre_ringing_db, 1)),
            "unsteadiness": row.unsteadiness.as_ref().map(|found| self.unsteadiness_record(found)),
            "notes": self.notes(row),
        })
    }

    fn group_record(&self, section: &SongSet, group: &TrackGroup) -> Value {
        json!({
            "basis": group.basis.code(),
            "channels": group.tracks.iter().map(|channel| channel + 1).collect::<Vec<_>>(),
            "songs": section.songs.iter().map(|&song| &self.take.songs[song].name).collect::<Vec<_>>(),
        })
    }

    pub(super) fn alignment_record(&self) -> Value {
        let sections = self.study.sections.iter();
        let groups = sections.flat_map(|section| section.groups.iter().map(|group| self.group_record(section, group)));
        json!({
            "basis": self.study.basis().code(),
            "groups": groups.collect::<Vec<_>>(),
            "tracks": self.study.rows_in_order().map(|row| self.row_record(row)).collect::<Vec<_>>(),
        })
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
