//! How far a kit's overheads and rooms are from each drum that has a close microphone.

use super::lags::lag;
use super::offsets::OffsetListener;
use super::{KitTracks, MikedDrum};
use crate::alignment::recording::listen;
use crate::alignment::{Piece, Recording, Role};
use crate::distances::{Attack, Distance, DrumLayout, Layout, MicLayout};
use crate::drums::{Figure, KICK, SNARE};
use crate::units::Delay;

/// With fewer, the halves of the hits say nothing of the error.
const FEWEST_HITS: usize = 3;
/// An arrival that is less certain than this (10 cm) gives no distance.
const LARGEST_ERROR: Delay = Delay { ms: 0.3 };

impl KitTracks<'_> {
    /// None if the drum has been struck too seldom. `hz` is the base rate.
    fn drum_layout(&self, drum: &MikedDrum, hz: f64) -> Option<DrumLayout> {
        let origin = drum.sound.arrival(drum.mics[0]).filter(|_| drum.sound.hits() >= FEWEST_HITS)?;
        let sounds = drum.sounds_among(&self.sounds, &self.tracks);
        let delay = |samples: f64| Delay { ms: 1000.0 * samples / hz };
        let mic = |track: usize| {
            let is_distant = !drum.mics.contains(&track);
            let found = lag(&sounds, drum.mics[0], track)?;
            let uncertainty = found.error.map(delay).filter(|error| is_distant && *error < LARGEST_ERROR);
            let distance = uncertainty.map(|uncertainty| Distance { farther: delay(found.samples), uncertainty });
            let mut attack = Attack::cut(&drum.sound.mean(track), origin + found.samples, origin, hz);
            attack.arrival.ms -= drum.sound.bias(track).ms;
            Some(MicLayout { track, is_distant, distance, attack })
        };
        let distant = self.with_role(|role| matches!(role, Role::Overhead | Role::Room));
        let mics = drum.mics.iter().copied().chain(distant).filter_map(mic).collect();
        Some(DrumLayout { piece: drum.piece, close_mic: drum.mics[0], hits: drum.sound.hits(), mics })
    }

    /// It has neither names nor the day's speed of sound yet.
    pub fn layout<R: Recording>(&self, recording: &mut R) -> Result<Layout, R::Error> {
        let rate = recording.rate();
        let (drums, layouts): (Vec<&MikedDrum>, Vec<DrumLayout>) =
            self.drums.iter().filter_map(|drum| Some((drum, self.drum_layout(drum, rate.base_hz())?))).unzip();
        let mut layout = Layout { overheads: self.overheads[..].try_into().ok(), drums: layouts, ..Layout::default() };
        let Some(overheads) = layout.overheads else { return Ok(layout) };
        let listeners = drums.iter().zip(&layout.drums).map(|(drum, own)| {
            let late_ms =
                overheads.iter().filter_map(|&track| Some(own.mic(track)?.attack.arrival.ms)).reduce(f64::min);
            let late = late_ms.unwrap_or(0.0) * rate.base_hz() / 1000.0;
            OffsetListener::new(drum.sound, overheads, drum.sound.arrival(drum.mics[0]).unwrap_or(0.0) + late, rate)
        });
        let mut listeners: Vec<OffsetListener> = listeners.collect();
        listen(recording, &mut listeners)?;
        for (drum, listener) in layout.drums.iter_mut().zip(&listeners).rev() {
            let figure = listener.figure();
            join_overheads(drum, overheads, figure);
            match drum.piece {
                Piece::Snare => layout.offsets[SNARE] = figure,
                Piece::Kick => layout.offsets[KICK] = figure,
                Piece::Tom | Piece::Cymbal => {}
            }
        }
        Ok(layout)
    }
}

/// Two first waves are timed against each other far more finely than either one's start. So the offset sets how the
/// overheads' distances differ, and they are given only with it.
fn join_overheads(drum: &mut DrumLayout, overheads: [usize; 2], figure: Option<Figure>) {
    let later_ms = |track: usize| Some(if track == overheads[0] { 0.0 } else { 1.0 } * figure?.offset.delay.ms);
    let less_the_offset = |&track: &usize| {
        let own = drum.mic(track)?.distance?;
        Some(Distance { farther: Delay { ms: own.farther.ms - later_ms(track)? }, ..own })
    };
    // An arrival that misses a weak first wave can only be late.
    let first = overheads.iter().filter_map(less_the_offset).min_by(|a, b| a.farther.ms.total_cmp(&b.farther.ms));
    for mic in drum.mics.iter_mut().filter(|mic| overheads.contains(&mic.track)) {
        let joined = first.zip(later_ms(mic.track));
        mic.distance = joined.map(|(own, ms)| Distance { farther: Delay { ms: own.farther.ms + ms }, ..own });
    }
}
