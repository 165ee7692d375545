//! Writes the aligned copies. Each appears whole or not at all.

use super::shifter::Shifter;
use super::{BLOCK, Error, Take, Treatment, printable};
use crate::files::{AudioFile, Description, Encoding, WavWriter};
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub struct Written {
    pub path: PathBuf,
    pub encoding: Encoding,
    pub clipped_samples: u64,
    /// What was wrong with the input, read to its end.
    pub damage: Option<&'static str>,
}

pub struct Copies {
    folder: PathBuf,
    paths: Vec<PathBuf>,
    overwrites: bool,
}

impl Take {
    /// Refuses a path that is one of the inputs, or that exists when it may not be overwritten.
    pub fn check_output(&self, path: &Path, overwrites: bool) -> Result<(), Error> {
        let real = path.canonicalize().ok();
        if real.is_some() && self.tracks.iter().any(|track| track.path.canonicalize().ok() == real) {
            Err(Error::at(path, "this is an input, and inputs are never changed; write somewhere else"))
        } else if path.is_dir() {
            Err(Error::at(path, "a folder has this name; write somewhere else"))
        } else if !overwrites && path.symlink_metadata().is_ok() {
            Err(Error::at(path, "it exists already; use --force to overwrite it"))
        } else {
            Ok(())
        }
    }
}

/// A hidden file in `folder` that is deleted unless it is put in place.
pub fn draft_in(folder: &Path) -> std::io::Result<NamedTempFile> {
    let create = |path: &Path| std::fs::File::create_new(path);
    tempfile::Builder::new().prefix(".equidist-").suffix(".part").make_in(folder, create)
}

pub fn put_in_place(draft: NamedTempFile, path: &Path, overwrites: bool) -> Result<(), Error> {
    draft.as_file().sync_all().map_err(|error| Error::at(path, error))?;
    if overwrites { draft.persist(path) } else { draft.persist_noclobber(path) }
        .map(drop)
        .map_err(|failed| Error::at(path, failed.error))
}

impl Copies {
    /// Finds every clash of names before any work is done.
    pub fn check(take: &Take, folder: &Path, overwrites: bool) -> Result<Self, Error> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::at(folder, "--out needs a folder, and this is a file"));
        }
        let mut paths: Vec<PathBuf> = Vec::new();
        for track in &take.tracks {
            let mut path = folder.join(track.path.file_name().unwrap_or_default());
            if !["WAV", "RF64"].contains(&track.file.description.container) {
                path.set_extension("wav");
            }
            // Many disks do not tell capitals from small letters.
            let folded = |path: &Path| path.to_string_lossy().to_lowercase();
            if paths.iter().any(|other| folded(other) == folded(&path)) {
                return Err(Error::at(
                    &track.path,
                    format!("two copies would both be {}; rename one input", printable(&path)),
                ));
            }
            take.check_output(&path, overwrites)?;
            paths.push(path);
        }
        Ok(Self { folder: folder.to_owned(), paths, overwrites })
    }

    /// No copy is put in place until all are written.
    pub fn write(
        self,
        take: &Take,
        treatments: &[Treatment],
        as_float: bool,
        progress: &mut dyn FnMut(u64) -> Result<(), Error>,
    ) -> Result<Vec<Written>, Error> {
        std::fs::create_dir_all(&self.folder).map_err(|error| Error::at(&self.folder, error))?;
        // A path through a folder that did not exist has only now got its meaning.
        self.paths.iter().try_for_each(|path| take.check_output(path, self.overwrites))?;
        let mut drafts = Vec::new();
        for (track, path) in take.tracks.iter().zip(self.paths) {
            let draft = draft_in(&self.folder).map_err(|error| Error::at(&path, error))?;
            let own = track.file.description.encoding;
            let encoding = if as_float && matches!(own, Encoding::Integer { .. }) { Encoding::FLOAT } else { own };
            let mut written = Written { path, encoding, clipped_samples: 0, damage: None };
            copy(&track.path, &treatments[track.channels.clone()], &draft, &mut written, progress)?;
            drafts.push((draft, written));
        }
        let place = |(draft, written): (NamedTempFile, Written)| {
            put_in_place(draft, &written.path, self.overwrites).map(|()| written)
        };
        drafts.into_iter().map(place).collect()
    }
}

fn copy(
    input: &Path,
    treatments: &[Treatment],
    draft: &NamedTempFile,
    written: &mut Written,
    progress: &mut dyn FnMut(u64) -> Result<(), Error>,
) -> Result<(), Error> {
    let unwritable = |error: std::io::Error| Error::at(&written.path, error);
    let mut file = AudioFile::open(input).map_err(|fault| Error::at(input, fault))?;
    let (width, rate_hz) = (treatments.len(), file.description.rate.hz() as u32);
    let (out, Description { speaker_mask, notes, .. }) = (BufWriter::new(draft.as_file()), &file.description);
    let mut writer =
        WavWriter::for_speakers(out, width, *speaker_mask, rate_hz, written.encoding, notes).map_err(unwritable)?;
    let shift_of = |treatment: &Treatment| if let Treatment::Moved(shift) = treatment { Some(*shift) } else { None };
    let mut shifters: Vec<Shifter> = treatments.iter().map(shift_of).map(Shifter::new).collect();
    let (mut interleaved, mut owed) = (Vec::new(), 0);
    loop {
        file.read(BLOCK, &mut interleaved).map_err(|fault| Error::at(input, fault))?;
        let frames = interleaved.len() / width;
        progress(frames as u64)?;
        for (within, shifter) in shifters.iter_mut().enumerate() {
            shifter.push(interleaved.iter().skip(within).step_by(width).copied());
        }
        owed += frames;
        let count = if frames == 0 { owed } else { shifters.iter().map(Shifter::ready).fold(owed, usize::min) };
        let channels: Vec<Vec<f64>> = shifters.iter_mut().map(|shifter| shifter.take(count)).collect();
        interleaved.clear();
        interleaved.extend((0..count).flat_map(|frame| channels.iter().map(move |channel| channel[frame])));
        writer.write(&interleaved).map_err(unwritable)?;
        owed -= count;
        if frames == 0 {
            break;
        }
    }
    let clipped_samples = writer.clipped_samples;
    writer.finish().and_then(|_| draft.as_file().sync_all()).map_err(unwritable)?;
    (written.clipped_samples, written.damage) = (clipped_samples, file.damage);
    Ok(())
}
