//! Sorts files into songs: a folder for each, or numbered takes in one folder.

use super::printable;
use super::timeline::is_next_part;
use super::track::Part;
use equidist_core::alignment::{TrackName, matching, take_number};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The files of one song.
pub struct Sorted {
    pub name: String,
    pub parts: Vec<Part>,
}

impl Sorted {
    fn track_names(&self) -> Vec<TrackName> {
        let of_file =
            |part: &Part| TrackName::of_file(&part.file_name(), part.description.channels).collect::<Vec<_>>();
        self.parts.iter().flat_map(of_file).collect()
    }

    /// Whether most microphones of the smaller are in the other too.
    fn is_like(&self, other: &Self) -> bool {
        let own = self.track_names();
        let others = other.track_names();
        let shared = matching(&own, &others).into_iter().flatten().count();
        shared >= 2 && 2 * shared > own.len().min(others.len())
    }
}

/// Files that the user named one by one are always one song. So are several folders, unless `parts_named_folders`.
pub fn sort_into_songs(mut parts: Vec<Part>, parts_named_folders: bool) -> Vec<Sorted> {
    let has_one_top = parts.iter().all(|part| part.top == parts[0].top);
    if parts.iter().any(|part| part.top.is_none()) || !has_one_top && !parts_named_folders {
        return vec![Sorted { name: String::new(), parts }];
    }
    if has_one_top {
        return by_folder(parts).into_iter().flat_map(by_take_number).collect();
    }
    // Each named folder's copies need a folder of their own, but only if the folders prove to be songs.
    let places: BTreeMap<PathBuf, PathBuf> = parts.iter().map(|part| (part.path.clone(), part.place.clone())).collect();
    for part in &mut parts {
        let top = part.top.as_deref().and_then(|top| top.canonicalize().ok()).unwrap_or_default();
        part.place = Path::new(top.file_name().unwrap_or_default()).join(&part.place);
    }
    let mut songs = by_folder(parts);
    if let [only] = &mut songs[..] {
        only.parts.iter_mut().for_each(|part| part.place.clone_from(&places[&part.path]));
    }
    songs.into_iter().flat_map(by_take_number).collect()
}

/// A subfolder is a song if another has the same microphones. Any other is a part of the folder above, as Toms is.
fn by_folder(parts: Vec<Part>) -> Vec<Sorted> {
    let folder_of = |part: &Part, depth: usize| part.place.parent()?.iter().nth(depth).map(printable);
    let is_shared = |depth: &usize| {
        folder_of(&parts[0], *depth)
            .is_some_and(|own| parts.iter().all(|part| folder_of(part, *depth) == Some(own.clone())))
    };
    let depth = (0..).take_while(is_shared).count();
    let folders = sorted_by(parts, |part| folder_of(part, depth).unwrap_or_default());
    let has_a_like = |at: usize| (0..folders.len()).any(|other| other != at && folders[at].is_like(&folders[other]));
    let are_songs: Vec<bool> = (0..folders.len()).map(has_a_like).collect();
    let has_loose_files = folders.iter().any(|folder| folder.name.is_empty());
    let is_one_song = !are_songs.contains(&true);
    let mut songs = vec![Sorted { name: String::new(), parts: Vec::new() }];
    for (folder, is_a_song) in folders.into_iter().zip(are_songs) {
        if is_one_song || folder.name.is_empty() || has_loose_files && !is_a_song {
            songs[0].parts.extend(folder.parts);
        } else {
            songs.push(folder);
        }
    }
    songs.retain(|song| !song.parts.is_empty());
    songs
}

/// A DAW gives every file of a take one number. A microphone's number, as in Tom 1 and Tom 2, is not on every file.
fn by_take_number(song: Sorted) -> Vec<Sorted> {
    let number_of = |part: &Part| take_number(&part.stem());
    if song.parts.iter().any(|part| number_of(part).is_none()) {
        return vec![song];
    }
    let order: Vec<PathBuf> = song.parts.iter().map(|part| part.path.clone()).collect();
    let name_of = |part: &Part| format!("{} take {}", song.name, number_of(part).unwrap_or(0)).trim().to_owned();
    let takes = sorted_by(song.parts, name_of);
    if takes.len() > 1 && takes.array_windows().all(|[first, second]| are_takes(first, second)) {
        return takes;
    }
    let mut parts: Vec<Part> = takes.into_iter().flat_map(|take| take.parts).collect();
    parts.sort_by_cached_key(|part| order.iter().position(|path| *path == part.path));
    vec![Sorted { name: song.name, parts }]
}

fn are_takes(first: &Sorted, second: &Sorted) -> bool {
    let are_parts = second.parts.iter().all(|next| first.parts.iter().any(|last| is_next_part(last, next)));
    // One file to a number is more likely a track, unless its time stamp shows that it was recorded later.
    let [own, other] = [first, second].map(|take| &take.parts[0].description);
    let is_later = own
        .time_stamp()
        .zip(other.time_stamp())
        .is_some_and(|(start, next_start)| own.frames.is_some_and(|frames| next_start > start.saturating_add(frames)));
    first.is_like(second) && !are_parts && (first.parts.len() > 1 || is_later)
}

/// In the order in which the names first come.
fn sorted_by(parts: Vec<Part>, name_of: impl Fn(&Part) -> String) -> Vec<Sorted> {
    let mut all: Vec<Sorted> = Vec::new();
    for part in parts {
        let name = name_of(&part);
        match all.iter_mut().find(|known| known.name == name) {
            Some(known) => known.parts.push(part),
            None => all.push(Sorted { name, parts: vec![part] }),
        }
    }
    all
}
