//! One instance's audio, filed by the host's position. Where nothing came, there is silence.

use super::spool::{PAGE, Spool, SpooledPage};
use equidist_core::alignment::Downsampler;
use equidist_core::units::SampleRate;
use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

/// A position is believed once it has kept step with so many base samples, which is over any host's block.
const TRUSTED: usize = 12_288;

#[derive(Clone, Default)]
pub struct Page {
    /// None if both channels are silent.
    first: Option<Arc<SpooledPage>>,
    /// None if it is the same as the first, as on a mono track.
    second: Option<Arc<SpooledPage>>,
}

impl Page {
    pub fn read(&self, channel: usize, samples: &mut [f32]) -> io::Result<()> {
        match self.second.as_ref().filter(|_| channel > 0).or(self.first.as_ref()) {
            Some(stored) => stored.read(samples)?,
            None => samples.fill(0.0),
        }
        Ok(())
    }
}

/// With no early exit, so that the loop is vectorised.
fn differ(these: &[f32], those: &[f32]) -> bool {
    these.iter().zip(those).fold(false, |differs, (this, that)| differs | (this != that))
}

/// The page that is being written.
struct Draft {
    number: Option<i64>,
    channels: [Vec<f32>; 2],
    /// Until it is, the second channel is not kept up, which halves the work for a mono track.
    is_stereo: bool,
    has_changed: bool,
}

impl Draft {
    fn new() -> Self {
        Self { number: None, channels: [vec![0.0; PAGE], vec![0.0; PAGE]], is_stereo: false, has_changed: false }
    }

    fn channels_in_use(&mut self) -> &mut [Vec<f32>] {
        &mut self.channels[..1 + usize::from(self.is_stereo)]
    }

    /// Says whether that changed anything.
    fn write(&mut self, start: usize, channels: [&[f32]; 2]) -> bool {
        if !self.is_stereo && differ(channels[0], channels[1]) {
            let [first, second] = &mut self.channels;
            second.copy_from_slice(first);
            self.is_stereo = true;
        }
        let mut has_changed = false;
        for (kept, heard) in self.channels_in_use().iter_mut().zip(channels) {
            let kept = &mut kept[start..][..heard.len()];
            has_changed |= differ(kept, heard);
            kept.copy_from_slice(heard);
        }
        self.has_changed |= has_changed;
        has_changed
    }
}

/// Audio that has come without a jump.
struct Run {
    /// Of the first of `waiting`, in base samples.
    position: i64,
    /// Every track's base samples must fall on the same true ones.
    to_skip: usize,
    downsamplers: [Downsampler; 2],
    waiting: [Vec<f32>; 2],
    is_trusted: bool,
}

impl Run {
    fn starting_at(position: i64, rate: SampleRate) -> Self {
        let position = position.clamp(i64::MIN / 2, i64::MAX / 2);
        let scale = rate.scale() as i64;
        let to_skip = (-position).rem_euclid(scale);
        Self {
            position: (position + to_skip) / scale,
            to_skip: to_skip as usize,
            downsamplers: [(); 2].map(|()| Downsampler::new(rate)),
            waiting: Default::default(),
            is_trusted: false,
        }
    }

    fn append(&mut self, frames: &[[f32; 2]]) {
        let skipped = self.to_skip.min(frames.len());
        self.to_skip -= skipped;
        let frames = frames[skipped..].iter();
        let channels: [Vec<f32>; 2] =
            [frames.clone().map(|frame| frame[0]).collect(), frames.map(|frame| frame[1]).collect()];
        for ((downsampler, waiting), samples) in self.downsamplers.iter_mut().zip(&mut self.waiting).zip(&channels) {
            downsampler.append(samples, waiting);
        }
        self.is_trusted |= self.waiting[0].len() >= TRUSTED;
    }
}

pub struct Timeline {
    pub rate: SampleRate,
    pub pages: BTreeMap<i64, Page>,
    /// The numbers of the pages that have been heard for the first time, until they are taken from here.
    pub new_pages: Vec<i64>,
    /// Grows with every change to the audio.
    pub revision: u64,
    /// In base samples, with every round of a loop.
    pub played: usize,
    /// How many frames have come since a position could last be believed.
    pub doubted: usize,
    pub is_stereo: bool,
    spool: Spool,
    draft: Draft,
    run: Option<Run>,
}

impl Timeline {
    pub fn new(rate: SampleRate, spool: Spool) -> Self {
        Self {
            rate,
            pages: BTreeMap::new(),
            new_pages: Vec::new(),
            revision: 0,
            played: 0,
            doubted: 0,
            is_stereo: false,
            spool,
            draft: Draft::new(),
            run: None,
        }
    }

    /// `position` is given where a run starts. A later pass over the same place replaces the earlier.
    pub fn hear(&mut self, position: Option<i64>, frames: &[[f32; 2]]) -> io::Result<()> {
        let Some(mut run) = position.map(|position| Run::starting_at(position, self.rate)).or(self.run.take()) else {
            return Ok(());
        };
        run.append(frames);
        self.doubted += frames.len();
        if run.is_trusted {
            self.write(run.position, run.waiting.each_ref().map(Vec::as_slice))?;
            run.position += run.waiting[0].len() as i64;
            run.waiting.iter_mut().for_each(Vec::clear);
            self.doubted = 0;
        }
        self.run = Some(run);
        Ok(())
    }

    fn write(&mut self, mut position: i64, mut channels: [&[f32]; 2]) -> io::Result<()> {
        self.played += channels[0].len();
        while !channels[0].is_empty() {
            self.turn_to(position.div_euclid(PAGE as i64))?;
            let start = position.rem_euclid(PAGE as i64) as usize;
            let count = (PAGE - start).min(channels[0].len());
            self.revision += u64::from(self.draft.write(start, channels.map(|heard| &heard[..count])));
            channels = channels.map(|heard| &heard[count..]);
            position += count as i64;
        }
        Ok(())
    }

    fn turn_to(&mut self, number: i64) -> io::Result<()> {
        if self.draft.number == Some(number) && self.pages.contains_key(&number) {
            return Ok(());
        }
        self.flush()?;
        if !self.pages.contains_key(&number) {
            self.new_pages.push(number);
        }
        let page = self.pages.entry(number).or_default();
        self.draft.is_stereo = page.second.is_some();
        for (channel, samples) in self.draft.channels_in_use().iter_mut().enumerate() {
            page.read(channel, samples)?;
        }
        self.draft.number = Some(number);
        Ok(())
    }

    /// Brings `pages` up to date with all that has been heard.
    pub fn flush(&mut self) -> io::Result<()> {
        let Draft { number, channels: [first, second], is_stereo, has_changed } = &mut self.draft;
        let page = number.and_then(|number| self.pages.get_mut(&number));
        let (true, Some(page)) = (std::mem::take(has_changed), page) else { return Ok(()) };
        let is_stereo = *is_stereo && differ(first, second);
        self.is_stereo |= is_stereo;
        *page = Page::default();
        page.first = Some(Arc::new(self.spool.store(first)?));
        if is_stereo {
            page.second = Some(Arc::new(self.spool.store(second)?));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_page(timeline: &mut Timeline) -> [Vec<f32>; 2] {
        timeline.flush().unwrap();
        [0, 1].map(|channel| {
            let mut samples = vec![0.0; PAGE];
            timeline.pages[&0].read(channel, &mut samples).unwrap();
            samples
        })
    }

    #[test]
    fn a_page_keeps_both_sides_as_its_track_turns_stereo_and_mono_again() {
        let mut timeline = Timeline::new(SampleRate::HZ_48000, Spool::in_folder(&std::env::temp_dir()).unwrap());
        timeline.hear(Some(0), &vec![[0.5; 2]; TRUSTED]).unwrap();
        assert_eq!(first_page(&mut timeline)[1][TRUSTED - 1], 0.5);
        assert!(!timeline.is_stereo);

        timeline.hear(None, &vec![[0.25, -0.25]; PAGE]).unwrap();
        let [first, second] = first_page(&mut timeline);
        assert_eq!([first[0], second[0], first[TRUSTED], second[TRUSTED]], [0.5, 0.5, 0.25, -0.25]);
        assert!(timeline.is_stereo);

        timeline.hear(Some(0), &vec![[0.125; 2]; TRUSTED]).unwrap();
        let [first, second] = first_page(&mut timeline);
        assert_eq!([first[0], second[0], first[TRUSTED], second[TRUSTED]], [0.125, 0.125, 0.25, -0.25]);
    }
}
