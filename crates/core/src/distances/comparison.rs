//! What has changed between two days' layouts. Each drum's wave in each microphone is correlated with its old self,
//! which is far finer than comparing two distances.

use super::attack::Displacement;
use super::clock_error::{Length, shared_error};
use super::layout::{DrumLayout, Layout, MicLayout};
use crate::drums::Figure;
use crate::math::median_f32;
use crate::tracks::{Piece, matching};
use crate::units::{Delay, Offset, Polarity};

/// A change that is less certain is given only as a rough one, if it is large.
const LARGEST_ERROR_CM: f64 = 1.2;
/// The mean of fewer hits may be unlike the saved one by chance.
pub const TELLING_HITS: usize = 8;
/// The stick never lands in the same place twice, so a mean of few hits is out by a share of this.
const STROKE_SCATTER_CM: f64 = 0.8;
/// Where the stick lands matters so many times as much to a close microphone as to a distant one.
const CLOSE_SENSITIVITY: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mismatch {
    /// The setup has only delays.
    NoLayout,
    OtherTracks,
    OtherKit,
}

/// What has happened to the stands since the setup was saved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stands {
    /// One that seems to be in place has probably not been touched, and so checks the close microphones.
    MostlyUntouched,
    /// One that seems to be in place has only been brought near it.
    BeingMoved,
}

/// One microphone on one drum, against the other day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub track: usize,
    /// Its place among the new layout's drums.
    pub drum: usize,
    pub is_distant: bool,
    pub farther_cm: f64,
    pub error_cm: f64,
    /// Inverted if the microphone's own polarity has changed.
    pub polarity: Polarity,
    /// Against the other microphones, so that how hard the drum was struck drops out.
    pub louder_db: f32,
}

impl Change {
    pub fn is_precise(&self) -> bool {
        self.error_cm < LARGEST_ERROR_CM
    }

    /// A rough change counts if it is large. Where no move is expected it also needs enough hits on both days, since a
    /// few strokes of a fill can match the saved ones at the wrong lag.
    pub(super) fn can_be_stated(&self, fewest_hits: usize, stands: Stands) -> bool {
        let is_telling = stands == Stands::BeingMoved || fewest_hits >= TELLING_HITS;
        self.is_precise() || is_telling && self.farther_cm.abs() > 4.0 * self.error_cm
    }

    /// Whether it is surely beyond the tolerance.
    pub fn has_moved(&self, tolerance_cm: f64) -> bool {
        self.farther_cm.abs() > tolerance_cm + self.error_cm
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct LayoutChanges {
    pub changes: Vec<Change>,
    /// How the offset between the overheads has changed, on the snare and on the kick.
    pub offsets: [Option<Figure>; 2],
    /// The saved drums that have not been heard yet.
    pub unheard: Vec<Piece>,
}

/// For each of the saved tracks that is still there, its number now.
fn tracks_now(saved: &Layout, now: &Layout) -> Result<Vec<(usize, usize)>, Mismatch> {
    let mut found: Vec<(usize, usize)> = Vec::new();
    if saved.tracks.is_empty() || now.tracks.is_empty() {
        found.extend(saved.overheads.into_iter().flatten().zip(now.overheads.into_iter().flatten()));
        for drum in saved.drums.iter().filter(|drum| drum.piece != Piece::Tom) {
            found.extend(
                now.drums.iter().find(|own| own.piece == drum.piece).map(|own| (drum.close_mic, own.close_mic)),
            );
        }
        return Ok(found);
    }
    let places = matching(&saved.tracks, &now.tracks);
    found.extend(places.iter().enumerate().filter_map(|(then, place)| Some((then, (*place)?))));
    // A stereo file of overheads is often named after its song.
    if let (Some(then), Some(pair), 2) = (saved.overheads, now.overheads, saved.tracks.len().min(now.tracks.len())) {
        return Ok(then.into_iter().zip(pair).collect());
    }
    let is_there = |track: usize| found.iter().any(|own| own.0 == track);
    let has_its_overheads = saved.overheads.is_none_or(|pair| pair.into_iter().all(is_there));
    if found.len() > 1 && has_its_overheads { Ok(found) } else { Err(Mismatch::OtherTracks) }
}

struct Days<'a> {
    saved: &'a Layout,
    now: &'a Layout,
    tracks: Vec<(usize, usize)>,
    stands: Stands,
}

impl<'a> Days<'a> {
    fn track_now(&self, then: usize) -> Option<usize> {
        self.tracks.iter().find(|own| own.0 == then).map(|own| own.1)
    }

    /// The drum's place now, and its close microphone then and now.
    fn find(&self, then: &'a DrumLayout) -> Option<(usize, [&'a MicLayout; 2])> {
        let track = self.track_now(then.close_mic)?;
        let with_that_mic =
            |(place, drum): (usize, &'a DrumLayout)| Some((place, drum.mic(track).filter(|mic| !mic.is_distant)?));
        let (place, clock) = self.now.drums.iter().enumerate().find_map(with_that_mic)?;
        Some((place, [then.mic(then.close_mic)?, clock]))
    }

    fn error_cm(&self, drum: usize, found: Displacement, sensitivity: f64) -> f64 {
        let error = Delay { ms: found.band_error.ms.hypot(sensitivity * found.mismatch_error.ms) };
        error.cm(self.now.speed).hypot(STROKE_SCATTER_CM / (self.now.drums[drum].hits as f64).sqrt())
    }

    fn changes_on(&self, then: &DrumLayout, drum: usize, old_clock: &MicLayout, clock: Displacement) -> Vec<Change> {
        let change_of = |old: &MicLayout| {
            let new = self.now.drums[drum].mic(self.track_now(old.track)?)?;
            let found = Some(new.attack.since(&old.attack)).filter(|found| found.is_clear)?;
            // Sound is faster on a warmer day, so the same distance takes less time.
            let before = Delay { ms: old.attack.arrival.ms - old_clock.attack.arrival.ms };
            let after = Delay { ms: before.ms + found.later.ms - clock.later.ms };
            Some(Change {
                track: new.track,
                drum,
                is_distant: new.is_distant,
                farther_cm: after.cm(self.now.speed) - before.cm(self.saved.speed),
                error_cm: self.error_cm(drum, found, 1.0),
                polarity: found.polarity,
                louder_db: new.attack.level_db - old.attack.level_db,
            })
        };
        let mut changes: Vec<Change> = then.mics.iter().filter_map(change_of).collect();
        let usual_db = median_f32(&mut changes.iter().map(|change| change.louder_db).collect::<Vec<_>>());
        let marks = changes.iter().filter(|change| change.is_distant && self.stands == Stands::MostlyUntouched);
        let lengths: Vec<Length> = marks.map(|own| Length { cm: own.farther_cm, error_cm: own.error_cm }).collect();
        let shared = shared_error(&lengths, self.error_cm(drum, clock, CLOSE_SENSITIVITY));
        for change in &mut changes {
            change.louder_db -= usual_db;
            if change.is_distant {
                change.farther_cm -= shared.cm;
                change.error_cm = change.error_cm.hypot(shared.error_cm);
            }
        }
        let fewest_hits = then.hits.min(self.now.drums[drum].hits);
        changes.retain(|change| change.can_be_stated(fewest_hits, self.stands));
        changes
    }

    fn offset_change(&self, drum: usize) -> Option<Figure> {
        let (then, mut now) = self.saved.offsets[drum].zip(self.now.offsets[drum])?;
        let as_it_would_be = Delay::from_cm(then.offset.delay.cm(self.saved.speed), self.now.speed);
        now.offset = now.offset.less(Offset { delay: as_it_would_be, ..then.offset });
        now.level_difference_db -= then.level_difference_db;
        Some(now)
    }
}

impl LayoutChanges {
    pub fn of(saved: &Layout, now: &Layout, stands: Stands) -> Result<Self, Mismatch> {
        if saved.is_empty() {
            return Err(Mismatch::NoLayout);
        }
        let days = Days { saved, now, tracks: tracks_now(saved, now)?, stands };
        let mut comparison = Self { offsets: [0, 1].map(|drum| days.offset_change(drum)), ..Self::default() };
        let mut well_heard = 0;
        for then in &saved.drums {
            let Some((drum, [old_clock, new_clock])) = days.find(then) else {
                comparison.unheard.push(then.piece);
                continue;
            };
            let clock = new_clock.attack.since(&old_clock.attack);
            well_heard += usize::from(now.drums[drum].hits >= TELLING_HITS);
            if clock.is_clear {
                comparison.changes.extend(days.changes_on(then, drum, old_clock, clock));
            }
        }
        let is_another_kit = well_heard > 1 && comparison.changes.iter().all(|change| !change.is_distant);
        if is_another_kit { Err(Mismatch::OtherKit) } else { Ok(comparison) }
    }

    pub fn change(&self, track: usize, drum: usize) -> Option<&Change> {
        self.changes.iter().find(|change| (change.track, change.drum) == (track, drum))
    }

    fn distant_on(&self, drum: usize) -> impl Iterator<Item = &Change> + Clone {
        self.changes.iter().filter(move |change| change.drum == drum && change.is_distant)
    }

    /// The drums on which every distant microphone has changed alike, while they are all in place on another. It is
    /// then the drum that has moved, or its close microphone. Each comes with how much farther they all are.
    pub fn moved_drums(&self, tolerance_cm: f64) -> Vec<(usize, f64)> {
        let mut drums: Vec<usize> = self.changes.iter().map(|change| change.drum).collect();
        drums.dedup();
        drums.retain(|&drum| self.distant_on(drum).count() > 1);
        let is_in_place = |&drum: &usize| self.distant_on(drum).all(|change| !change.has_moved(tolerance_cm));
        let shared_cm = |&drum: &usize| {
            let changes = self.distant_on(drum);
            let mean_cm = changes.clone().map(|own| own.farther_cm).sum::<f64>() / changes.clone().count() as f64;
            let is_alike =
                |own: &Change| own.has_moved(2.0 * tolerance_cm) && (own.farther_cm / mean_cm - 1.0).abs() < 0.5;
            changes.clone().all(is_alike).then_some((drum, mean_cm))
        };
        if drums.iter().any(is_in_place) { drums.iter().filter_map(shared_cm).collect() } else { Vec::new() }
    }
}
