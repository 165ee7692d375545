//! How far the overheads and the rooms are from each drum, and what has moved since a setup was saved.

use super::Report;
use super::json::rounded;
use super::text::{self, CAUTION, STRONG};
use equidist_core::display::{SHIFTED_TRACKS, capitalised, comparison};
use equidist_core::distances::{DrumLayout, Layout, MicLayout};
use serde_json::{Value, json};
use std::io::{self, Write};

impl Report {
    /// As it is saved. Two overheads alone have only their offsets.
    pub fn layout(&self) -> Layout {
        let mut layout = self.study.layout.clone();
        layout.tracks = self.take.songs[0].channels.clone().map(|channel| self.take.track_name(channel)).collect();
        layout.speed = self.wording.goal.speed;
        if let ([pair], true) = (&self.study.pairs[..], layout.drums.is_empty()) {
            layout.overheads = Some(pair.channels);
            layout.offsets = [pair.drums[0], pair.drums[1]];
        }
        layout
    }

    /// None if neither the distance nor its change is sure.
    fn distance_record(&self, drum: usize, mic: &MicLayout) -> Option<Value> {
        let comparison = self.comparison.as_ref().and_then(|comparison| comparison.as_ref().ok());
        let change =
            comparison.and_then(|comparison| comparison.change(mic.track, drum)).filter(|change| change.is_precise());
        let drum = &self.study.layout.drums[drum];
        let record = json!({
            "channel": mic.track + 1,
            "name": self.take.channel_name(mic.track),
            "drum": drum.piece.name(),
            "close_channel": drum.close_mic + 1,
            "farther_cm": mic.distance.map(|distance| self.cm(distance.farther)),
            "uncertainty_cm": mic.distance.map(|distance| self.cm(distance.uncertainty)),
            "hits": drum.hits,
            "change_cm": change.map(|change| rounded(change.farther_cm, 3)),
        });
        (mic.is_distant && (mic.distance.is_some() || change.is_some())).then_some(record)
    }

    pub(super) fn distance_records(&self) -> Vec<Value> {
        let drums = self.study.layout.drums.iter().enumerate();
        drums
            .flat_map(|(place, drum)| drum.mics.iter().filter_map(move |mic| self.distance_record(place, mic)))
            .collect()
    }

    /// The comparison in sentences, or why there is none.
    pub(super) fn comparison_lines(&self) -> Option<Result<Vec<String>, String>> {
        Some(match self.comparison.as_ref()? {
            Ok(comparison) => {
                let lines = self.wording.comparison(comparison, &self.layout(), &|channel| self.row_name(channel));
                Some(lines).filter(|lines| !lines.is_empty()).ok_or("No drum could be read on both days.".into())
            }
            Err(mismatch) => Err(comparison::mismatch(*mismatch).join(". ")),
        })
    }
}

pub fn distances(report: &Report, out: &mut impl Write) -> io::Result<()> {
    let layout = &report.study.layout;
    let mut channels: Vec<usize> = layout
        .drums
        .iter()
        .flat_map(|drum| &drum.mics)
        .filter(|mic| mic.distance.is_some())
        .map(|mic| mic.track)
        .collect();
    channels.sort_unstable();
    channels.dedup();
    if !channels.is_empty() {
        writeln!(out, "\n{STRONG}Distances, counted from each drum's close microphone:{STRONG:#}\n")?;
        let name_of = |channel: usize| report.row_name(channel);
        let heads = (0..layout.drums.len()).map(|drum| capitalised(&comparison::drum_name(layout, drum, &name_of)));
        let mut lines = vec![[String::new(), "Track".into()].into_iter().chain(heads).collect::<Vec<_>>()];
        for channel in channels {
            let cell = |drum: &DrumLayout| {
                let distance = drum.mic(channel).and_then(|mic| mic.distance);
                distance.map_or("not read".into(), |own| report.wording.whole_length(own.farther))
            };
            lines.push(
                [(channel + 1).to_string(), name_of(channel)]
                    .into_iter()
                    .chain(layout.drums.iter().map(cell))
                    .collect(),
            );
        }
        let figures: Vec<usize> = [0].into_iter().chain(2..2 + layout.drums.len()).collect();
        text::columns(&lines, &figures, out)?;
        let mut all = layout.drums.iter().flat_map(|drum| &drum.mics).filter_map(|mic| mic.distance);
        if all.any(|distance| distance.farther.ms < 0.0) {
            writeln!(out, "\n{CAUTION}{SHIFTED_TRACKS}{CAUTION:#}")?;
        }
    }
    match report.comparison_lines() {
        None => Ok(()),
        Some(Err(cause)) => writeln!(out, "\n{CAUTION}{cause}{CAUTION:#}"),
        Some(Ok(lines)) => writeln!(out, "\n{STRONG}Compared with the saved setup:{STRONG:#}\n\n{}", lines.join("\n")),
    }
}
