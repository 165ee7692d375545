//! What `Delay Correct` takes out. It is plain data and allocates nothing, so the audio thread keeps a
//! copy, and follows a single hit at once.

use crate::analysis::{Heard, Kind, Reading};
use crate::kit::{Drum, MOST_DRUMS, SNARE, Stroke};
use crate::units::Offset;

/// Hits that follow each other sooner than this are playing, and a correction would come too late for each.
const DENSE_S: f64 = 0.55;
/// Two hits closer than this are one.
const SAME_HIT_S: f64 = 0.05;
/// A beat ends with a rest this long.
const REST_S: f64 = 2.0;
/// It is a beat once the playing has come back to the snare, or been dense, this often.
const BEAT_SIGNS: u8 = 2;
/// A drum's correction changes only for a figure that is farther off than its doubt, and than this (0.3 cm).
const LEAST_CHANGE_MS: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Corrections {
    pub drums: [Option<Offset>; MOST_DRUMS],
    /// For `Latest reading`.
    pub latest: Option<Offset>,
    playing: Option<HitsSinceRest>,
}

/// The hits since the last rest.
#[derive(Clone, Copy, Debug, PartialEq)]
struct HitsSinceRest {
    struck_s: f64,
    gap_s: f64,
    last_drum: Option<usize>,
    beat_signs: u8,
    /// The drum that is kept to, once it is a beat.
    leader: Option<usize>,
}

impl Corrections {
    /// For one drum, or for the latest reading.
    pub fn of(&self, follow: Option<usize>) -> Option<Offset> {
        follow.map_or(self.latest, |drum| *self.drums.get(drum)?)
    }

    pub fn hear(&mut self, heard: &Heard) {
        match *heard {
            Heard::Reading(reading) if reading.rank == 0 => {
                if reading.kind == Kind::Strike {
                    self.strike(reading.time_s);
                } else if !self.is_playing(reading.time_s) {
                    self.playing = None;
                }
                let is_alone = reading.kind != Kind::Strike || !self.is_dense(reading.time_s);
                if self.latest.is_none() || is_alone && self.beat_drum().is_none() {
                    self.latest = Some(reading.offset);
                }
            }
            Heard::Withheld(withheld) if withheld.kind == Kind::Strike => _ = self.strike(withheld.time_s),
            _ => {}
        }
    }

    fn strike(&mut self, time_s: f64) -> &mut HitsSinceRest {
        self.playing.take_if(|playing| time_s - playing.struck_s >= REST_S);
        let first = HitsSinceRest { struck_s: time_s, gap_s: REST_S, last_drum: None, beat_signs: 0, leader: None };
        let playing = self.playing.get_or_insert(first);
        if time_s - playing.struck_s > SAME_HIT_S {
            playing.gap_s = time_s - playing.struck_s;
            playing.struck_s = time_s;
        }
        playing
    }

    /// The drum's figure has stood in for the last hit's own reading.
    pub(super) fn mend(&mut self, repeated: Reading) {
        if !self.is_dense(repeated.time_s) {
            self.latest = Some(repeated.offset);
        }
    }

    pub(super) fn hear_stroke(&mut self, stroke: &Stroke, drums: &[Drum]) {
        // Before any loud hit, a swell of the noise can pass for one. A real hit has opened the gate, and is counted so.
        if stroke.drum.is_none() && stroke.figure.is_none() {
            return;
        }
        let playing = self.strike(stroke.time_s);
        let is_dense = playing.gap_s < DENSE_S;
        let is_back = stroke.drum == Some(SNARE) && playing.last_drum.is_some_and(|drum| drum != SNARE);
        playing.last_drum = stroke.drum.or(playing.last_drum);
        playing.beat_signs = playing.beat_signs.saturating_add(u8::from(is_dense || is_back));
        if playing.beat_signs >= BEAT_SIGNS
            && let Some(drum) = stroke.drum.filter(|&drum| drums[drum].fresh_figure().is_some())
        {
            playing.leader = Some(playing.leader.map_or(drum, |leader| leader.min(drum)));
        }
        self.latest = playing.leader.and_then(|leader| self.drums[leader]).or(self.latest);
    }

    pub(super) fn follow(&mut self, drums: &[Drum]) {
        let had_a_snare = self.drums[SNARE].is_some();
        for (correction, drum) in self.drums.iter_mut().zip(drums) {
            *correction = correction.filter(|_| drum.figure.is_some());
            let Some(figure) = drum.fresh_figure() else { continue };
            let reach_ms = (2.0 * figure.uncertainty.ms).max(LEAST_CHANGE_MS);
            *correction = correction.filter(|kept| kept.is_within(figure.offset, reach_ms)).or(Some(figure.offset));
        }
        // A snare that has only now been made out in a beat leads it at once, and not from its next stroke.
        if let Some(leader) = self.playing.as_mut().and_then(|playing| playing.leader.as_mut())
            && !had_a_snare
            && self.drums[SNARE].is_some()
        {
            *leader = SNARE;
            self.latest = self.drums[SNARE];
        }
    }

    pub(super) fn end_the_playing(&mut self) {
        self.playing.iter_mut().for_each(|playing| playing.struck_s = f64::NEG_INFINITY);
    }

    fn playing_at(&self, time_s: f64) -> Option<HitsSinceRest> {
        self.playing.filter(|playing| time_s - playing.struck_s < REST_S)
    }

    pub(super) fn is_playing(&self, time_s: f64) -> bool {
        self.playing_at(time_s).is_some()
    }

    pub(super) fn is_dense(&self, time_s: f64) -> bool {
        self.playing_at(time_s).is_some_and(|playing| playing.gap_s < DENSE_S || playing.leader.is_some())
    }

    /// The snare, or failing that the next drum in the list, from a beat until the next sound after it.
    pub(super) fn beat_drum(&self) -> Option<usize> {
        self.playing?.leader
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::Delay;

    #[test]
    fn a_noise_just_before_a_single_hit_does_not_keep_the_correction_from_following_it() {
        let at = |ms: f64| Offset { delay: Delay { ms }, ..Offset::default() };
        let hit =
            |time_s, ms| Heard::Reading(Reading { time_s, kind: Kind::Strike, offset: at(ms), ..Reading::default() });
        let mut corrections = Corrections::default();
        corrections.hear(&hit(0.4, 0.35));
        corrections
            .hear_stroke(&Stroke { time_s: 1.32, drum: None, attack: None, figure: None, deviation_ms: None }, &[]);
        corrections.hear(&hit(1.4, 0.53));
        assert_eq!(corrections.latest, Some(at(0.53)));
    }
}
