//! Some channels of a take over one passage, read on every core.

use super::track::{Part, Track};
use super::{BLOCK, Error, Progress, Take};
use equidist_core::alignment::Recording;
use equidist_core::units::SampleRate;
use rayon::prelude::*;
use std::ops::Range;

pub struct Hearing<'a> {
    pub take: &'a mut Take,
    /// They are played one after another. Each has the take's channel for each of the recording's tracks, if it has that
    /// microphone.
    pub songs: Vec<Vec<Option<usize>>>,
    pub passage_s: Range<f64>,
    pub progress: Progress<'a>,
    /// How many frames of the last song have been read.
    pub position: u64,
}

struct Reader<'a> {
    track: &'a mut Track,
    interleaved: Vec<f64>,
    /// Each wanted channel's place in the file, and its samples.
    wanted: Vec<(usize, &'a mut Vec<f32>)>,
}

impl Reader<'_> {
    /// Gives how many frames there were, the silence before the track's start included.
    fn read(&mut self, position: u64, frames: usize) -> Result<usize, Error> {
        let mut filled = self.track.start.saturating_sub(position).min(frames as u64) as usize;
        for (_, samples) in &mut self.wanted {
            samples.resize(filled, 0.0);
        }
        let width = self.track.channels.len();
        // A file of many channels is read in short pieces, which stay in the cache.
        let most = (4 * BLOCK / width).max(1);
        while filled < frames && self.track.read(most.min(frames - filled), &mut self.interleaved)?.is_some() {
            for (within, samples) in &mut self.wanted {
                samples.extend(self.interleaved.chunks_exact(width).map(|frame| frame[*within] as f32));
            }
            filled += self.interleaved.len() / width;
        }
        Ok(filled)
    }
}

impl Hearing<'_> {
    fn read(
        &mut self,
        song: usize,
        frames: usize,
        block: &mut [Vec<f32>],
        buffers: &mut [Vec<f64>],
    ) -> Result<usize, Error> {
        block.iter_mut().for_each(Vec::clear);
        let lanes = self.songs[song].iter().zip(&mut *block);
        let mut outs: Vec<(usize, &mut Vec<f32>)> =
            lanes.filter_map(|(channel, out)| Some(((*channel)?, out))).collect();
        let mut readers = Vec::new();
        for (track, buffer) in self.take.tracks.iter_mut().zip(&mut *buffers) {
            let own = outs.extract_if(.., |(channel, _)| track.channels.contains(channel));
            let wanted = own.map(|(channel, samples)| (channel - track.channels.start, samples)).collect();
            readers.push(Reader { track, interleaved: std::mem::take(buffer), wanted });
        }
        let position = self.position;
        let read = readers
            .par_iter_mut()
            .filter(|reader| !reader.wanted.is_empty())
            .map(|reader| reader.read(position, frames));
        let filled = read.try_reduce(|| 0, |a, b| Ok(a.max(b)))?;
        for (reader, buffer) in readers.into_iter().zip(buffers) {
            *buffer = reader.interleaved;
        }
        block.iter_mut().for_each(|samples| samples.resize(filled, 0.0));
        self.position += filled as u64;
        Ok(filled)
    }

    fn play_song(&mut self, song: usize, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), Error> {
        let hz = self.take.rate.hz();
        let [start, end] = [self.passage_s.start, self.passage_s.end].map(|seconds| (seconds * hz).round() as u64);
        let mut block = vec![Vec::new(); self.songs[song].len()];
        let mut buffers = vec![Vec::new(); self.take.tracks.len()];
        self.position = 0;
        while self.position < end {
            let is_before = self.position < start;
            let left = if is_before { start } else { end } - self.position;
            let frames = self.read(song, left.min(BLOCK as u64) as usize, &mut block, &mut buffers)?;
            if frames == 0 {
                break;
            }
            (self.progress)(frames as u64)?;
            if !is_before {
                hear(&block);
            }
        }
        self.take.tracks.iter_mut().for_each(Track::rewind);
        self.take.parts().try_for_each(Part::check_unchanged)?;
        if self.position > start {
            return Ok(());
        }
        let length_s = self.position as f64 / hz;
        let cause = if start == 0 {
            "it holds no audio".into()
        } else {
            format!("it ends at {length_s:.2} s; choose an earlier --from")
        };
        let channel = self.songs[song].iter().flatten().next().copied().unwrap_or(0);
        Err(Error::at(self.take.track_of(channel).path(), cause))
    }
}

impl Recording for Hearing<'_> {
    type Error = Error;

    fn rate(&self) -> SampleRate {
        self.take.rate
    }

    fn play(&mut self, hear: &mut dyn FnMut(&[Vec<f32>])) -> Result<(), Error> {
        (0..self.songs.len()).try_for_each(|song| self.play_song(song, hear))
    }

    fn share<Item: Send>(items: &mut [Item], work: impl Fn(&mut Item) + Sync + Send) {
        items.par_iter_mut().for_each(work);
    }
}
