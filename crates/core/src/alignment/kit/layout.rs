//! How far a kit's overheads and rooms are from each drum that has a close microphone.

use super::lags::{Lag, lag};
use super::{Drum, Kit};
use crate::alignment::drum_mean::DrumMean;
use crate::alignment::{Piece, Role};
use crate::distances::{Attack, Distance, DrumLayout, Layout, MicLayout};
use crate::drums::{Figure, KICK, SNARE, figure_of_means};
use crate::units::{Delay, SampleRate};

/// With fewer, the halves of the hits say nothing of the error.
const FEWEST_HITS: usize = 3;
/// An arrival that is less certain than this (10 cm) gives no distance,
const LARGEST_ERROR: Delay = Delay { ms: 0.3 };
/// and an offset that is less certain than this (1.7 cm) is not given.
const LARGEST_OFFSET_ERROR: Delay = Delay { ms: 0.05 };

/// One drum's mean, at a rate.
struct Measuring<'a> {
    drum: &'a Drum<'a>,
    sounds: Vec<&'a DrumMean>,
    rate: SampleRate,
}

impl Measuring<'_> {
    fn distance(&self, Lag { samples, error }: Lag) -> Option<Distance> {
        let [farther, uncertainty] =
            [samples, error?].map(|samples| Delay { ms: 1000.0 * samples / self.rate.base_hz() });
        Some(Distance { farther, uncertainty })
    }

    fn mic(&self, track: usize, origin: f64) -> Option<MicLayout> {
        let is_distant = !self.drum.mics.contains(&track);
        let found = lag(&self.sounds, self.drum.mics[0], track)?;
        let distance = self.distance(found).filter(|own| is_distant && own.uncertainty < LARGEST_ERROR);
        let attack = Attack::cut(self.drum.sound.halves(track), origin + found.samples, origin, self.rate.base_hz());
        Some(MicLayout { track, is_distant, distance, attack })
    }

    /// Two first waves are timed against each other far more finely than either one's start. So the offset sets how the
    /// overheads' distances differ, and they are given only with it.
    fn join_overheads(&self, overheads: [usize; 2], origin: f64, mics: &mut [MicLayout]) -> Option<Figure> {
        let places = overheads.map(|track| mics.iter().position(|mic| mic.track == track));
        let distances = places.map(|place| mics[place?].distance.take());
        let places = [places[0]?, places[1]?];
        let arrivals = places.map(|place| origin + mics[place].attack.arrival.ms * self.rate.base_hz() / 1000.0);
        let halves = [0, 1].map(|half| overheads.map(|track| self.drum.sound.halves(track)[half]));
        let figure = figure_of_means(halves, arrivals, self.drum.sound.hits(), self.rate);
        if figure.uncertainty > LARGEST_OFFSET_ERROR {
            return None;
        }
        let offsets_ms = [0.0, figure.offset.delay.ms];
        let of_the_first = |side: usize| {
            let own: Distance = distances[side]?;
            Some(Distance { farther: Delay { ms: own.farther.ms - offsets_ms[side] }, ..own })
        };
        // An arrival that misses a weak first wave can only be late.
        let first = (0..2).filter_map(of_the_first).min_by(|a, b| a.farther.ms.total_cmp(&b.farther.ms));
        for (place, offset_ms) in places.into_iter().zip(offsets_ms) {
            mics[place].distance =
                first.map(|own| Distance { farther: Delay { ms: own.farther.ms + offset_ms }, ..own });
        }
        Some(figure)
    }
}

impl Kit<'_> {
    /// It has neither names nor the day's speed of sound yet.
    pub fn layout(&self, rate: SampleRate) -> Layout {
        let mut layout = Layout { overheads: self.overheads[..].try_into().ok(), ..Layout::default() };
        let distant = self.with_role(|role| matches!(role, Role::Overhead | Role::Room));
        for drum in self.drums.iter().filter(|drum| drum.sound.hits() >= FEWEST_HITS) {
            let Some(origin) = drum.sound.arrival(drum.mics[0]) else { continue };
            let measuring = Measuring { drum, sounds: drum.sounds_among(&self.sounds, &self.tracks), rate };
            let tracks = drum.mics.iter().chain(&distant);
            let mut mics: Vec<MicLayout> = tracks.filter_map(|&track| measuring.mic(track, origin)).collect();
            let figure = layout.overheads.and_then(|pair| measuring.join_overheads(pair, origin, &mut mics));
            let is_the_first = layout.drums.iter().all(|other| other.piece != drum.piece);
            match drum.piece {
                Piece::Snare if is_the_first => layout.offsets[SNARE] = figure,
                Piece::Kick if is_the_first => layout.offsets[KICK] = figure,
                _ => {}
            }
            layout.drums.push(DrumLayout { piece: drum.piece, close_mic: drum.mics[0], hits: drum.sound.hits(), mics });
        }
        layout
    }
}
