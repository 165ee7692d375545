//! Several files on one timeline, with their channels numbered on.

use super::{Error, printable};
use crate::files::{AudioFile, MOST_CHANNELS};
use crate::units::SampleRate;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// In a folder, a file with one of these endings must be readable. Any other is used only if it is.
const AUDIO_ENDINGS: [&str; 13] =
    ["wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3"];
/// Decoders find MP3 frames by chance in other data, and some DAWs keep their peak files as WAV.
const OTHER_ENDINGS: [&str; 6] = ["reapeaks", "asd", "pkf", "jpg", "png", "zip"];
/// Audio that cannot be read. Left out of a folder without a word, it would be missed too late.
const UNREAD_ENDINGS: [&str; 8] = ["m4a", "aac", "mp4", "opus", "wv", "wma", "ape", "sd2"];

pub struct Track {
    pub path: PathBuf,
    pub file: AudioFile,
    /// Counted from 0 over the whole take.
    pub channels: Range<usize>,
    /// How many frames after the take's start it begins.
    start: u64,
}

impl Track {
    pub fn name(&self) -> String {
        printable(self.path.file_name().unwrap_or(self.path.as_os_str()))
    }
}

pub struct Take {
    pub tracks: Vec<Track>,
    pub rate: SampleRate,
    /// How many frames have been read.
    pub position: u64,
    remarks: Vec<String>,
    interleaved: Vec<f64>,
}

impl Take {
    /// Each path is a file or a folder of them.
    pub fn open(paths: &[PathBuf], honour_time_stamps: bool) -> Result<Self, Error> {
        let mut take = Self {
            tracks: Vec::new(),
            rate: SampleRate::HZ_48000,
            position: 0,
            remarks: Vec::new(),
            interleaved: Vec::new(),
        };
        for path in paths {
            if path.is_dir() {
                take.add_folder(path)?
            } else {
                take.add(path, AudioFile::open(path).map_err(|fault| Error::at(path, fault))?)?
            }
        }
        if let [only] = &take.tracks[..]
            && only.channels.len() == 1
        {
            return Err(Error::at(
                &only.path,
                "it has one channel, and an offset needs two; name the other microphone's file too",
            ));
        }
        if honour_time_stamps {
            take.line_up_time_stamps()?;
        }
        Ok(take)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<(), Error> {
        let entries = std::fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = entries.map_err(|error| Error::at(folder, error))?;
        paths.retain(|path| {
            path.is_file() && path.file_name().is_some_and(|name| !name.as_encoded_bytes().starts_with(b"."))
        });
        paths.sort_by_cached_key(|path| natural_order(&path.to_string_lossy()));
        let before = self.tracks.len();
        for path in paths {
            let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            match AudioFile::open(&path) {
                Ok(file) if !OTHER_ENDINGS.contains(&ending.as_str()) => self.add(&path, file)?,
                Err(fault) if AUDIO_ENDINGS.contains(&ending.as_str()) => return Err(Error::at(&path, fault)),
                Err(_) if UNREAD_ENDINGS.contains(&ending.as_str()) => {
                    self.remarks.push(format!("{}: it is left out; export it as WAV to use it", printable(&path)))
                }
                _ => {}
            }
        }
        if self.tracks.len() == before { Err(Error::at(folder, "this folder holds no audio files")) } else { Ok(()) }
    }

    fn add(&mut self, path: &Path, file: AudioFile) -> Result<(), Error> {
        let (rate, channels) =
            (file.description.rate, self.channel_count()..self.channel_count() + file.description.channels);
        if let Some(first) = self.tracks.first().filter(|_| rate != self.rate) {
            let (own_hz, other, other_hz) = (rate.hz(), first.name(), self.rate.hz());
            return Err(Error::at(
                path,
                format!("it is at {own_hz} Hz and {other} at {other_hz} Hz; export them at one sample rate"),
            ));
        } else if channels.end > MOST_CHANNELS {
            return Err(Error::at(
                path,
                format!("it takes the count of channels past the limit of {MOST_CHANNELS}; name fewer files"),
            ));
        } else if file.description.frames == Some(0)
            && !file.description.is_lossy
            && file.description.container != "FLAC"
        {
            return Err(Error::at(path, "it holds no audio"));
        }
        self.rate = rate;
        self.tracks.push(Track { path: path.to_owned(), file, channels, start: 0 });
        Ok(())
    }

    fn line_up_time_stamps(&mut self) -> Result<(), Error> {
        let stamps: Vec<Option<u64>> = self.tracks.iter().map(|track| track.file.description.time_stamp()).collect();
        // A stamp of 0 on every file that has one is what a DAW writes when it knows no time.
        let Some(earliest) =
            stamps.iter().flatten().min().copied().filter(|_| stamps.iter().flatten().any(|&stamp| stamp > 0))
        else {
            return Ok(());
        };
        for (track, stamp) in self.tracks.iter_mut().zip(stamps) {
            track.start = stamp.map_or(0, |stamp| stamp - earliest);
            if stamp.is_none() {
                self.remarks.push(format!(
                    "{}: it has no time stamp, so it is taken to start with the earliest file",
                    track.name()
                ));
            } else if track.start > 0 {
                self.remarks.push(format!(
                    "{}: by its time stamp it starts {:.4} s late, and is read so",
                    track.name(),
                    track.start as f64 / self.rate.hz()
                ));
            }
        }
        let mut by_start: Vec<&Track> = self.tracks.iter().collect();
        by_start.sort_by_key(|track| track.start);
        let mut covered = 0;
        for track in &by_start {
            if track.start > covered {
                let (late_s, first) = (track.start as f64 / self.rate.hz(), by_start[0].name());
                let cause = format!(
                    "by its time stamp it starts {late_s:.1} s after {first}, when the earlier files have ended; leave one out, or use --ignore-time-stamps"
                );
                return Err(Error::at(&track.path, cause));
            }
            covered = covered.max(track.start + track.file.description.frames.unwrap_or(0).min(u64::from(u32::MAX)));
        }
        Ok(())
    }

    pub fn channel_count(&self) -> usize {
        self.tracks.last().map_or(0, |track| track.channels.end)
    }

    /// As far as the headers tell.
    pub fn frames(&self) -> u64 {
        self.tracks
            .iter()
            .map(|track| track.start.saturating_add(track.file.description.frames.unwrap_or(0)))
            .max()
            .unwrap_or(0)
    }

    pub fn track_of(&self, channel: usize) -> &Track {
        &self.tracks[self.tracks.partition_point(|track| track.channels.end <= channel)]
    }

    /// As in "OH.wav right".
    pub fn channel_name(&self, channel: usize) -> String {
        let track = self.track_of(channel);
        match (track.channels.len(), channel - track.channels.start) {
            (1, _) => track.name(),
            (2, within) => format!("{} {}", track.name(), ["left", "right"][within]),
            (_, within) => format!("{} #{}", track.name(), within + 1),
        }
    }

    /// The channels that the user means by a number from 1, or by a file's name with or without its ending.
    pub fn find(&self, wanted: &str) -> Result<Range<usize>, Error> {
        let count = self.channel_count();
        // "03" is a name, as recorders number their tracks. "3" is a channel.
        let number = wanted.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        let is_called =
            |track: &&Track| track.path.ends_with(wanted) || track.path.file_stem().is_some_and(|stem| stem == wanted);
        let called: Vec<&Track> = self.tracks.iter().filter(is_called).collect();
        let unclear = |track: &Track| {
            Error::at(&track.path, format!("\"{}\" could mean it or another; give more of its path", printable(wanted)))
        };
        match (number, &called[..]) {
            (Some(number), []) => Ok(number - 1..number),
            (Some(number), [track]) if !wanted.starts_with('0') && track.channels != (number - 1..number) => {
                Err(unclear(track))
            }
            (_, [track]) => Ok(track.channels.clone()),
            (_, [track, ..]) => Err(unclear(track)),
            (None, []) => {
                let names: Vec<String> = self.tracks.iter().map(Track::name).collect();
                let cause =
                    format!("no such channel or file; choose from channels 1 to {count}, or {}", names.join(", "));
                Err(Error::at(Path::new(wanted), cause))
            }
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        let of_track = |track: &Track| {
            let lossy = track
                .file
                .description
                .is_lossy
                .then_some("it is lossy, which smears attacks; use the original recording if you can");
            let name = track.name();
            track.file.damage.into_iter().chain(lossy).map(move |warning| format!("{name}: {warning}"))
        };
        self.tracks.iter().flat_map(of_track).chain(self.remarks.iter().cloned()).collect()
    }

    /// Fills each channel with up to `frames` more, silent where its file has nothing. Gives the count.
    pub fn read(&mut self, frames: usize, channels: &mut [Vec<f32>]) -> Result<usize, Error> {
        let mut filled = 0;
        for track in &mut self.tracks {
            let lead = track.start.saturating_sub(self.position).min(frames as u64) as usize;
            track.file.read(frames - lead, &mut self.interleaved).map_err(|fault| Error::at(&track.path, fault))?;
            let width = track.channels.len();
            filled = filled.max(lead + self.interleaved.len() / width);
            for (within, channel) in channels[track.channels.clone()].iter_mut().enumerate() {
                channel.clear();
                channel.resize(lead, 0.0);
                channel.extend(self.interleaved.chunks_exact(width).map(|frame| frame[within] as f32));
            }
        }
        channels.iter_mut().for_each(|channel| channel.resize(filled, 0.0));
        self.position += filled as u64;
        Ok(filled)
    }
}

/// A key that puts "Tom 2" before "Tom 10".
fn natural_order(name: &str) -> String {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_iter);
    runs.map(|run| if run.starts_with(|letter: char| letter.is_ascii_digit()) { format!("{run:0>20}") } else { run })
        .collect()
}
