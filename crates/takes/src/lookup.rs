//! The channels that the user means by a number, a range, a name or a list of those.

use super::{Error, Take, printable};
use equidist_core::alignment::has_the_words;
use std::ops::Range;
use std::path::Path;

impl Take {
    /// A number from 1, a file's name with or without its ending, the recorder's name for a channel, or else some
    /// words of a file's name.
    pub fn find(&self, wanted: &str) -> Result<Range<usize>, Error> {
        let count = self.channel_count();
        let number = |text: &str| text.trim().parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        let range = wanted.split_once(['-', '–']).and_then(|(from, to)| Some(number(from)? - 1..number(to)?));
        let numbered = number(wanted).map(|number| number - 1..number).or(range.filter(|range| !range.is_empty()));
        // The letters' case counts only where it tells two names apart.
        let exact = self.called(wanted, str::to_owned);
        let mut called = if exact.is_empty() { self.called(wanted, str::to_lowercase) } else { exact };
        if called.is_empty() && wanted.contains(char::is_alphabetic) {
            let tracks = self.tracks.iter().filter(|track| has_the_words(&track.parts[0].stem(), wanted));
            called = tracks.map(|track| track.channels.clone()).collect();
        }
        // A microphone's name in the first song that has it stands for it in the others.
        let first_song = called.first().map(|channels| self.song_of(channels.start));
        called.retain(|channels| Some(self.song_of(channels.start)) == first_song);
        let unclear = |channels: &Range<usize>| {
            let cause =
                format!("\"{}\" could mean it or another; give more of its name or its path", printable(wanted));
            Error::at(self.track_of(channels.start).path(), cause)
        };
        match (numbered, &called[..]) {
            (Some(numbered), []) => Ok(numbered),
            // "03" is a name, as recorders number their tracks. "3" is a channel.
            (Some(numbered), [called]) if !wanted.starts_with('0') && *called != numbered => Err(unclear(called)),
            (_, [called]) => Ok(called.clone()),
            (_, [called, ..]) => Err(unclear(called)),
            (None, []) => {
                let names: Vec<&str> = self.tracks.iter().map(|track| &track.name[..]).collect();
                let cause =
                    format!("no such channel or file; choose from channels 1 to {count}, or {}", names.join(", "));
                Err(Error::at(Path::new(&format!("\"{wanted}\"")), cause))
            }
        }
    }

    fn called(&self, wanted: &str, fold: fn(&str) -> String) -> Vec<Range<usize>> {
        let wanted = fold(wanted.trim());
        let ends_so = |path: &Path| !wanted.is_empty() && Path::new(&fold(&path.to_string_lossy())).ends_with(&wanted);
        let is_called = |path: &Path| ends_so(path) || ends_so(&path.with_extension(""));
        let tracks = self.tracks.iter().filter(|track| track.parts.iter().any(|part| is_called(&part.path)));
        let files: Vec<_> = tracks.map(|track| track.channels.clone()).collect();
        // A recorder's names for its inputs may be bare numbers, which are the channels' own.
        let is_labelled = |&channel: &usize| {
            wanted.parse::<u64>().is_err() && self.label(channel).map(fold).as_ref() == Some(&wanted)
        };
        let labelled = (0..self.channel_count()).filter(is_labelled).map(|channel| channel..channel + 1);
        if files.is_empty() { labelled.collect() } else { files }
    }

    /// A list with commas, or one file that has a comma in its name. Each channel comes once.
    pub fn find_all(&self, list: &str) -> Result<Vec<usize>, Error> {
        let names: Vec<&str> = list.split(',').map(str::trim).filter(|name| !name.is_empty()).collect();
        let found: Vec<Range<usize>> = match self.find(list) {
            Err(_) if !names.is_empty() => names.into_iter().map(|name| self.find(name)).collect::<Result<_, _>>()?,
            whole => vec![whole?],
        };
        let mut seen = std::collections::BTreeSet::new();
        Ok(found.into_iter().flatten().filter(|channel| seen.insert(*channel)).collect())
    }
}
