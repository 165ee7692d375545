//! Writes the aligned copies.

use super::shifter::Shifter;
use super::track::{Part, Track};
use super::{BLOCK, Drafts, Error, Progress, Take, printable};
use crate::files::{Encoding, WavWriter};
use equidist_core::alignment::{Row, Shift};
use rayon::prelude::*;
use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};

/// Each holds a file open.
const MOST_UNFLUSHED: usize = 32;

pub struct Written {
    pub path: PathBuf,
    pub encoding: Encoding,
    /// What the input was, if no WAV.
    pub converted_from: Option<&'static str>,
    pub clipped_samples: u64,
}

pub struct Copies {
    drafts: Drafts,
    /// One for each of the take's files.
    written: Vec<Written>,
    overwrites: bool,
}

impl Copies {
    /// Finds every clash of names, and a folder that cannot be written to, before any work is done.
    pub fn begin(take: &Take, folder: &Path, as_float: bool, overwrites: bool) -> Result<Self, Error> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::at(folder, "--out needs a folder, and this is a file"));
        }
        // A path through a folder that did not exist has no meaning until that is made.
        let drafts = Drafts::begin(folder)?;
        let mut written = Vec::<Written>::new();
        for Part { path: input, place, description, .. } in take.parts() {
            let mut path = folder.join(place);
            let converted_from = Some(description.container).filter(|kind| !["WAV", "RF64"].contains(kind));
            if converted_from.is_some() {
                path.set_extension("wav");
            }
            // Many disks do not tell capitals from small letters.
            let folded = |path: &Path| path.to_string_lossy().to_lowercase();
            if let Some((_, other)) =
                written.iter().zip(take.parts()).find(|(copy, _)| folded(&copy.path) == folded(&path))
            {
                let other = printable(&other.path);
                let copy = printable(&path);
                return Err(Error::at(
                    input,
                    format!("with {other}, two copies would both be {copy}; rename one input"),
                ));
            }
            take.check_output(&path, overwrites)?;
            let is_converted = as_float && matches!(description.encoding, Encoding::Integer { .. });
            let encoding = if is_converted { Encoding::FLOAT } else { description.encoding };
            written.push(Written { path, encoding, converted_from, clipped_samples: 0 });
        }
        Ok(Self { drafts, written, overwrites })
    }

    /// `rows` has one for each channel. No copy is put in place until all are written.
    pub fn write(
        self,
        take: &mut Take,
        rows: &BTreeMap<usize, Row>,
        skips_unchanged: bool,
        progress: Progress,
    ) -> Result<Vec<Written>, Error> {
        let mut planned = self.written.into_iter();
        let mut copiers = Vec::new();
        let mut stale = Vec::new();
        let mut first_draft = 0;
        for track in &mut take.tracks {
            let written: Vec<Written> = planned.by_ref().take(track.parts.len()).collect();
            let shifts: Vec<&Shift> = track.channels.clone().map(|channel| &rows[&channel].shift).collect();
            if skips_unchanged && shifts.iter().all(|shift| **shift == Shift::default()) {
                stale.extend(written.into_iter().map(|copy| copy.path).filter(|path| path.exists()));
                continue;
            }
            let drafts = written.len();
            copiers.push(Copier { drafts: &self.drafts, first_draft, track, shifts, written });
            first_draft += drafts;
        }
        copy_all(&mut copiers, progress)?;
        let written: Vec<Written> = copiers.into_iter().flat_map(|copier| copier.written).collect();
        take.parts().try_for_each(Part::check_unchanged)?;
        let paths: Vec<PathBuf> = written.iter().map(|copy| copy.path.clone()).collect();
        self.drafts.put_in_place(&paths, self.overwrites)?;
        for path in stale {
            take.remark(format!("{}: it is left from an earlier run, and its track is now unchanged", printable(path)));
        }
        Ok(written)
    }
}

/// A copy that the system holds, and that may not have reached the disk yet.
struct Unflushed {
    file: File,
    path: PathBuf,
}

/// A long copy takes the disk seconds to flush. Another thread waits for that, so that the cores go on to the next tracks.
fn copy_all(copiers: &mut [Copier], progress: Progress) -> Result<(), Error> {
    let (finished, unflushed) = sync_channel::<Unflushed>(MOST_UNFLUSHED);
    let flush = |copy: Unflushed| Drafts::sync(&copy.file).map_err(|error| Error::at(&copy.path, error));
    std::thread::scope(|scope| {
        let flusher = scope.spawn(move || unflushed.into_iter().try_for_each(flush));
        let copied = copiers.par_iter_mut().with_max_len(1).try_for_each(|copier| copier.copy(&finished, progress));
        drop(finished);
        flusher.join().unwrap_or_else(|panic| resume_unwind(panic)).and(copied)
    })
}

/// A track's parts go through the shifters as one stream, so that their joins stay seamless.
struct Copier<'a> {
    drafts: &'a Drafts,
    first_draft: usize,
    track: &'a mut Track,
    /// For each of its channels.
    shifts: Vec<&'a Shift>,
    written: Vec<Written>,
}

impl Copier<'_> {
    fn copy(&mut self, finished: &SyncSender<Unflushed>, progress: Progress) -> Result<(), Error> {
        let width = self.track.channels.len();
        let rate = self.track.parts[0].description.rate;
        let mut shifters: Vec<Shifter> = self.shifts.iter().map(|shift| Shifter::new(shift, rate)).collect();
        // Each piece that has been read and not yet written: its part, and its length.
        let mut owed = VecDeque::new();
        let mut interleaved = Vec::new();
        let mut has_ended = false;
        for part in 0..self.written.len() {
            let path = self.written[part].path.clone();
            let unwritable = |error: io::Error| Error::at(&path, error);
            let mut writer = self.writer(part).map_err(unwritable)?;
            loop {
                let is_ready = |frames: usize| has_ended || shifters.iter().all(|shifter| shifter.ready() >= frames);
                match owed.front().copied() {
                    Some((own, _)) if own > part => break,
                    None if has_ended => break,
                    Some((_, frames)) if is_ready(frames) => {
                        self.take(&mut shifters, part, frames, &mut interleaved);
                        writer.write(&interleaved).map_err(unwritable)?;
                        owed.pop_front();
                        progress(frames as u64)?;
                    }
                    _ => match self.track.read((BLOCK / width).max(4096), &mut interleaved)? {
                        Some(own) => {
                            owed.push_back((own, interleaved.len() / width));
                            let lanes = shifters.iter_mut().enumerate();
                            lanes.for_each(|(within, shifter)| {
                                shifter.push(interleaved.chunks_exact(width).map(|frame| frame[within]))
                            });
                        }
                        None => has_ended = true,
                    },
                }
            }
            self.written[part].clipped_samples = writer.clipped_samples;
            let file = writer.finish().map_err(unwritable)?;
            let copy = Unflushed { file, path: path.clone() };
            finished.send(copy).map_err(|_| Error::at(&path, "an earlier copy could not be written"))?;
        }
        Ok(())
    }

    fn writer(&self, part: usize) -> io::Result<WavWriter<File>> {
        let own = &self.track.parts[part].description;
        let file = self.drafts.create(self.first_draft + part)?;
        WavWriter::extended(
            file,
            own.channels,
            own.extension,
            own.rate.hz() as u32,
            self.written[part].encoding,
            &own.notes,
        )
    }

    fn take(&self, shifters: &mut [Shifter], part: usize, frames: usize, interleaved: &mut Vec<f64>) {
        let width = shifters.len();
        let is_integer = matches!(self.written[part].encoding, Encoding::Integer { .. });
        let valid_bits = self.track.parts[part].description.extension.valid_bits.filter(|_| is_integer);
        interleaved.resize(frames * width, 0.0);
        for (within, shifter) in shifters.iter_mut().enumerate() {
            let mut samples = shifter.take(frames);
            if let Some(steps) = valid_bits.filter(|_| shifter.is_filtered()).map(|bits| f64::from(bits - 1).exp2()) {
                samples.iter_mut().for_each(|sample| *sample = (*sample * steps).round() / steps);
            }
            for (frame, sample) in interleaved.chunks_exact_mut(width).zip(samples) {
                frame[within] = sample;
            }
        }
    }
}
