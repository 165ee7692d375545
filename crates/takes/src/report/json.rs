//! The JSON that other programs read. Fields may be added, but never renamed or removed.

use super::{Report, source_name};
use crate::is_risky;
use equidist_core::alignment::{Origin, Pair};
use equidist_core::analysis::{Material, Source};
use equidist_core::kit::Figure;
use equidist_core::units::{Delay, Offset, Polarity};
use serde::Serialize;
use serde_json::{Value, json};
use std::io::{self, Write};

#[derive(Serialize)]
struct OffsetRecord {
    delay_samples: f64,
    latency_ms: f64,
    offset_cm: f64,
    polarity: Polarity,
}

/// Typed, since a long take has too many of these to hold as loose JSON.
#[derive(Serialize)]
struct JsonReading {
    time_s: f64,
    kind: &'static str,
    source: Option<String>,
    #[serde(flatten)]
    offset: OffsetRecord,
    accuracy: f64,
    frames: u32,
    strength: f64,
    level_difference_db: f64,
    is_repeat: bool,
}

#[derive(Serialize)]
struct JsonWithheld {
    time_s: f64,
    reason: equidist_core::analysis::Reason,
    cause: &'static str,
    cure: &'static str,
}

#[derive(Serialize)]
struct PairRecord {
    first: usize,
    second: usize,
    drums: Vec<Value>,
    readings: Vec<JsonReading>,
    withheld: Vec<JsonWithheld>,
    sources: Vec<Value>,
    warnings: Vec<Value>,
}

#[derive(Serialize)]
struct JsonReport {
    schema: u32,
    sample_rate_hz: u32,
    speed_of_sound_m_s: f64,
    channels: Vec<Value>,
    pairs: Vec<PairRecord>,
    arrivals: Vec<Value>,
    alignment: Value,
    distances: Vec<Value>,
    comparison: Option<Value>,
    advice: Option<Value>,
    warnings: Vec<String>,
}

pub(super) fn rounded(value: impl Into<f64>, decimals: i32) -> f64 {
    // Adding zero turns -0 into 0.
    (value.into() * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

impl Report {
    pub(super) fn cm(&self, delay: Delay) -> f64 {
        rounded(delay.cm(self.wording.goal.speed), 3)
    }

    fn offset(&self, Offset { delay, polarity }: Offset) -> OffsetRecord {
        OffsetRecord {
            delay_samples: rounded(delay.samples(self.take.rate), 3),
            latency_ms: rounded(delay.ms, 5),
            offset_cm: self.cm(delay),
            polarity,
        }
    }

    fn with_offset(&self, mut record: Value, offset: Offset) -> Value {
        if let (Some(record), Value::Object(offset)) = (record.as_object_mut(), json!(self.offset(offset))) {
            record.extend(offset);
        }
        record
    }

    fn pair_record(&self, pair: &Pair) -> PairRecord {
        let readings = pair.readings.iter().zip(pair.owners()).map(|(reading, owner)| JsonReading {
            time_s: rounded(reading.time_s, 4),
            kind: reading.kind.name(),
            source: owner.map(source_name),
            offset: self.offset(reading.offset),
            accuracy: rounded(reading.accuracy, 3),
            frames: reading.frames,
            strength: rounded(reading.strength, 3),
            level_difference_db: rounded(reading.level_difference_db, 2),
            is_repeat: reading.is_repeat,
        });
        let withheld =
            pair.withheld.iter().map(|&equidist_core::analysis::Withheld { time_s, reason, .. }| JsonWithheld {
                time_s: rounded(time_s, 4),
                reason,
                cause: reason.cause(),
                cure: reason.cure(Material::Recording),
            });
        let source = |(index, source): (usize, &Source)| {
            let name = source_name(index);
            let strength = rounded(source.strength, 3);
            let record = json!({"name": name, "spread_cm": self.cm(source.spread), "readings": source.members.len(), "strength": strength});
            self.with_offset(record, source.offset)
        };
        let drum = |index: usize, figure: Figure| {
            let record = json!({"name": self.wording.names.drum(index), "uncertainty_cm": self.cm(figure.uncertainty), "hits": figure.hits});
            self.with_offset(record, figure.offset)
        };
        PairRecord {
            first: pair.channels[0] + 1,
            second: pair.channels[1] + 1,
            drums: pair.drums.iter().enumerate().filter_map(|(index, figure)| Some(drum(index, (*figure)?))).collect(),
            readings: readings.collect(),
            withheld: withheld.collect(),
            sources: pair.sources.iter().enumerate().map(source).collect(),
            warnings: pair
                .warnings
                .iter()
                .map(|warning| json!({"warning": warning, "cause": warning.cause(), "cure": warning.cure()}))
                .collect(),
        }
    }
}

pub fn json(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let take = &report.take;
    let channel = |index: usize| {
        let track = take.track_of(index);
        json!({"number": index + 1, "file": track.path().to_string_lossy(), "channel_in_file": index + 1 - track.channels.start})
    };
    let arrivals = |(index, origin): (usize, &Origin)| {
        let arrival = |(channel, offset): (usize, _)| report.with_offset(json!({"channel": channel + 1}), offset);
        let order: Vec<Value> = report.arrivals(origin).into_iter().map(arrival).collect();
        json!({"name": source_name(index), "readings": origin.readings, "order": order})
    };
    let figure = |figure: Figure| {
        report.with_offset(json!({"spread_cm": report.cm(figure.spread), "readings": figure.hits}), figure.offset)
    };
    let advice = report.advice.as_ref().map(|advised| {
        let [snare, kick] = advised.figures.map(|found| found.map(figure));
        json!({"instruction": advised.instruction.titles(), "detail": advised.instruction.detail, "snare": snare, "kick": kick})
    });
    let document = JsonReport {
        schema: 1,
        sample_rate_hz: take.rate.hz() as u32,
        speed_of_sound_m_s: rounded(report.wording.goal.speed.m_s, 2),
        channels: (0..take.channel_count()).map(channel).collect(),
        pairs: report.study.pairs.iter().map(|pair| report.pair_record(pair)).collect(),
        arrivals: report.study.origins.iter().enumerate().map(arrivals).collect(),
        alignment: report.alignment_record(),
        distances: report.distance_records(),
        comparison: report.comparison_lines().map(|lines| match lines {
            Ok(lines) => json!({"is_comparable": true, "findings": lines}),
            Err(cause) => json!({"is_comparable": false, "findings": [cause]}),
        }),
        advice,
        warnings: take.warnings(),
    };
    print(&document, out)
}

pub(super) fn print(document: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    // JSON lets some characters through that a terminal would obey. Escaped, they mean the same.
    for letter in serde_json::to_string_pretty(document)?.chars() {
        if letter > '~' && is_risky(letter) {
            write!(out, "\\u{:04x}", u32::from(letter))?;
        } else {
            out.write_all(letter.encode_utf8(&mut [0; 4]).as_bytes())?;
        }
    }
    writeln!(out)
}
