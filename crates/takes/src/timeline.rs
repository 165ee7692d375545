//! When each file starts, and which files carry on from others.

use super::track::{Part, Track};
use super::{Error, printable};
use crate::files::MOST_CHANNELS;

const DAY_S: f64 = 86_400.0;

/// Joins one song's files into tracks, with channels from `from_channel` on. Without time stamps they all start together.
pub fn lay_out(
    parts: Vec<Part>,
    from_channel: usize,
    honours_time_stamps: bool,
    remarks: &mut Vec<String>,
) -> Result<Vec<Track>, Error> {
    let hz = parts[0].description.rate.hz();
    let starts = starts(&parts, hz).filter(|_| honours_time_stamps);
    let mut files: Vec<(usize, Option<u64>, Part)> = parts
        .into_iter()
        .enumerate()
        .map(|(at, part)| (at, starts.as_ref().and_then(|starts| starts[at]), part))
        .collect();
    files.sort_by_cached_key(|(_, start, part)| (*start, serial(part).map(|(_, number)| number)));
    let mut chains: Vec<Vec<(usize, Option<u64>, Part)>> = Vec::new();
    for (at, start, part) in files {
        let before = |chain: &[(usize, Option<u64>, Part)]| {
            let (_, last_start, last) = chain.last().filter(|_| honours_time_stamps)?;
            carries_on(last, &part, last_start.zip(start)).then(|| difference(&last.stem(), &part.stem()))
        };
        match chains.iter_mut().filter_map(|chain| Some((before(chain)?, chain))).min_by_key(|(unlike, _)| *unlike) {
            Some((_, chain)) => chain.push((at, start, part)),
            None => chains.push(vec![(at, start, part)]),
        }
    }
    // A recorder's last part is shorter. Unstamped files of one length are more likely side by side.
    let is_side_by_side = |chain: &[(usize, Option<u64>, Part)]| {
        chain[0].1.is_none()
            && chain.iter().all(|file| file.2.description.frames == chain[0].2.description.frames)
            && serial(&chain[0].2).is_some_and(|(prefix, _)| chain[0].2.stem().len() < prefix.len() + 4)
    };
    let split = |chain: Vec<_>| {
        if is_side_by_side(&chain) { chain.into_iter().map(|file| vec![file]).collect() } else { vec![chain] }
    };
    let mut chains: Vec<Vec<_>> = chains.into_iter().flat_map(split).collect();
    chains.sort_by_key(|chain| chain[0].0);
    let mut tracks: Vec<Track> = Vec::new();
    for chain in chains {
        let start = chain[0].1;
        let first_channel = tracks.last().map_or(from_channel, |track| track.channels.end);
        let track = Track::new(chain.into_iter().map(|file| file.2).collect(), first_channel, start.unwrap_or(0));
        if track.channels.end - from_channel > MOST_CHANNELS {
            let cause = format!("it takes the count of channels past the limit of {MOST_CHANNELS}; name fewer files");
            return Err(Error::at(track.path(), cause));
        }
        let mut remark = |words: String| remarks.push(format!("{}: {words}", track.name));
        if starts.is_some() && start.is_none() {
            remark("it has no time stamp, so it is taken to start with the earliest file".into());
        } else if track.start > 0 {
            remark(format!("by its time stamp it starts {:.4} s late, and is read so", track.start as f64 / hz));
        }
        if let (None, [_, .., last]) = (start, &track.parts[..]) {
            let last = last.file_name();
            remark(format!(
                "it and the files up to {last} are taken to follow one another; --ignore-time-stamps puts them side by side"
            ));
        }
        tracks.push(track);
    }
    check_overlap(&tracks, hz)?;
    Ok(tracks)
}

/// In frames after the earliest, for each file that has a time stamp.
fn starts(parts: &[Part], hz: f64) -> Option<Vec<Option<u64>>> {
    let stamps = || parts.iter().map(|part| part.description.time_stamp());
    // A stamp of 0 on every file that has one is what a DAW writes when it knows no time.
    let latest = stamps().flatten().max().filter(|&latest| latest > 0)?;
    let day = (DAY_S * hz) as u64;
    let past_midnight = |stamp: u64| if latest <= day && latest - stamp > day / 2 { stamp + day } else { stamp };
    let earliest = stamps().flatten().map(past_midnight).min()?;
    Some(stamps().map(|stamp| Some(past_midnight(stamp?) - earliest)).collect())
}

/// The number that ends a file's name, and what comes before it. Some desks count in eight hexadecimal digits.
fn serial(part: &Part) -> Option<(String, u64)> {
    let stem = part.stem();
    let prefix = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let hexadecimal = u64::from_str_radix(&stem, 16).ok().filter(|_| stem.len() == 8 && stem.starts_with("0000"));
    hexadecimal
        .map(|number| (String::new(), number))
        .or_else(|| Some((prefix.into(), stem[prefix.len()..].parse().ok()?)))
}

/// Whether a recorder began `next` because `last` was full.
pub fn is_next_part(last: &Part, next: &Part) -> bool {
    let stamps = last.description.time_stamp().zip(next.description.time_stamp());
    carries_on(last, next, stamps.filter(|stamps| *stamps != (0, 0)))
}

fn carries_on(last: &Part, next: &Part, starts: Option<(u64, u64)>) -> bool {
    let own = &last.description;
    let other = &next.description;
    let is_alike = (own.channels, own.encoding, own.container) == (other.channels, other.encoding, other.container);
    let is_next = || {
        let ((prefix, number), (next_prefix, next_number)) = serial(last).zip(serial(next))?;
        // Tracks are numbered too, but have one or two channels, and numbers of one or two digits.
        let is_no_track = own.channels > 2 || own.channels == 2 && last.stem().len() > prefix.len() + 2;
        let is_counted = (prefix, number.checked_add(1)) == (next_prefix, Some(next_number));
        Some(is_no_track && is_counted && last.path.parent() == next.path.parent() && other.frames <= own.frames)
    };
    is_alike
        && match starts {
            Some((start, next_start)) => {
                own.frames.is_some_and(|frames| start.saturating_add(frames).abs_diff(next_start) <= 1)
            }
            None => is_next().unwrap_or(false),
        }
}

/// How unlike two names are. A recorder that writes a file for each input changes only the part's number.
fn difference(name: &str, other: &str) -> usize {
    name.chars().zip(other.chars()).filter(|(a, b)| a != b).count() + name.len().abs_diff(other.len())
}

fn check_overlap(tracks: &[Track], hz: f64) -> Result<(), Error> {
    let mut by_start: Vec<&Track> = tracks.iter().collect();
    by_start.sort_by_key(|track| track.start);
    let mut covered = 0;
    for track in &by_start {
        if track.start > covered {
            let late_s = track.start as f64 / hz;
            let first = printable(&by_start[0].name);
            let cause = format!(
                "by its time stamp it starts {late_s:.1} s after {first}, when the earlier files have ended; leave one out, or use --ignore-time-stamps"
            );
            return Err(Error::at(track.path(), cause));
        }
        covered = covered.max(track.start + track.frames().min(u64::from(u32::MAX)));
    }
    Ok(())
}
