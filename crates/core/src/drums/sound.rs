//! What a hit sounds like, whatever its level and delay.

use super::bands::{BandBuffer, LOW_PER_TREBLE, MID_PER_LOW, MidRate};
use super::periodogram::Periodogram;
use super::wave;
use crate::analysis::plateau;
use crate::math::{self, correlate, distance, dot, peak, power, similarity};
use crate::units::db_from_power;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Fifth-octave bands from 35 to 560 Hz, where a drum's pitch is. Projects store them.
pub const BANDS: usize = 19;
const LOWEST_HZ: f32 = 35.0;
/// Weaker bands are mostly the room and the other drums' ring, so they all count as this.
const FAINTEST_SHARE: f32 = 1e-3;
/// In mid samples: about 46 ms, from a little before the onset.
const FRAME: usize = 512;
const FRAME_LEAD: usize = FRAME / 8;
/// In low samples: about 93 ms, which parts a kick's note from a floor tom's.
const BASS_FRAME: usize = 256;
const BASS_LEAD: usize = 48;
pub const BASS_BANDS: usize = 7;
/// A level is taken over this many low samples, about 35 ms.
const LEVEL_SPAN: usize = 96;
/// The treble is followed in runs of so many mid samples, about 6 ms, from a few before the onset. The stick's click
/// is over before those of the buzz.
const RUN: usize = LOW_PER_TREBLE * MID_PER_LOW;
const RUNS_BEFORE: usize = 3;
const BUZZ_RUNS: Range<usize> = 8..14;
/// How many low samples after its onset a hit is listened to.
pub const TAIL: usize = 352;

/// A drum with more treble than this has a cymbal on it, or is a bright snare.
pub const UNDER_CYMBALS_DB: f32 = -10.0;
/// A held vowel is more periodic than this, and keeps more of its level.
const VOWEL_PERIODICITY: f32 = 0.75;
const VOWEL_RING_DB: f32 = -3.0;

/// One drum's timbre changes by this much from stroke to stroke,
pub const STROKES_DIFFER_DB: f32 = 3.0;
/// and by less than this after a move, or on another day. Two drums seldom come so near.
pub const SAME_TIMBRE_DB: f32 = 4.0;

fn edge_hz(edge: f32) -> f32 {
    LOWEST_HZ * (edge / 5.0).exp2()
}

/// Each band's share of the energy, in dB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Timbre([f32; BANDS]);

impl Timbre {
    pub fn of(energies: [f32; BANDS]) -> Self {
        let total = energies.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        Self(energies.map(|energy| db_from_power(energy / total + FAINTEST_SHARE)))
    }

    pub fn mean(timbres: impl ExactSizeIterator<Item = Self>) -> Option<Self> {
        let count = timbres.len();
        let mut mean = [0.0; BANDS];
        for timbre in timbres {
            wave::add(&mut mean, &timbre.0, 1.0 / count as f32);
        }
        (count > 0).then_some(Self(mean))
    }

    /// The RMS difference over the bands.
    pub fn distance_db(&self, other: &Self) -> f32 {
        (self.0.iter().zip(&other.0).map(|(a, b)| (a - b).powi(2)).sum::<f32>() / BANDS as f32).sqrt()
    }

    /// False for one that no sound could have had, as in a damaged project.
    pub fn is_possible(&self) -> bool {
        self.0.iter().all(|share_db| (-100.0..=1.0).contains(share_db))
    }
}

/// The measures that a drum is named by, each in dB. A filter on the channels adds the same to every drum's
/// `bass_db`, `level_db` and `treble_db`, and nothing to its `ring_db` and `rattle_db`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sound {
    pub timbre: Timbre,
    /// Of the low band.
    pub level_db: f32,
    /// The share of the low band in each third of an octave from 35 Hz up. A kick has the most in the lowest.
    pub bass_db: [f32; BASS_BANDS],
    /// The low band after 100 ms, against its start. A tom rings longest.
    pub ring_db: f32,
    /// The treble from about 25 to 60 ms, against the low band. A cymbal has the most.
    pub treble_db: f32,
    /// The band from about 2 to 4 kHz at that time, against the click of the attack. A snare's wires buzz on, and a tom's
    /// click dies at once. Higher up, a hi-hat would lend its buzz to any drum.
    pub rattle_db: f32,
    /// How well the slopes from about 15 ms on repeat after one cycle of a voice, from 0 to 1. Wires are noise.
    pub periodicity: f32,
}

impl Sound {
    pub fn is_under_cymbals(&self) -> bool {
        self.treble_db > UNDER_CYMBALS_DB
    }

    /// A tom may be as periodic and an open kick may ring as long, but no drum does both.
    pub fn is_a_vowel(&self) -> bool {
        self.periodicity > VOWEL_PERIODICITY && self.ring_db > VOWEL_RING_DB
    }

    /// What several hits have in common. Whatever is struck with a drum only adds to its measures, so those are
    /// taken from the cleaner hits: the lower quartile.
    pub fn typical(sounds: &[Self]) -> Self {
        let quantile =
            |measure: &dyn Fn(&Self) -> f32, share| math::quantile(sounds.iter().map(measure).collect(), share);
        let Some(timbre) = Timbre::mean(sounds.iter().map(|sound| sound.timbre)) else { return Self::default() };
        Self {
            timbre,
            level_db: quantile(&|sound| sound.level_db, 0.5),
            bass_db: std::array::from_fn(|band| quantile(&|sound| sound.bass_db[band], 0.25)),
            ring_db: quantile(&|sound| sound.ring_db, 0.25),
            treble_db: quantile(&|sound| sound.treble_db, 0.25),
            rattle_db: quantile(&|sound| sound.rattle_db, 0.25),
            periodicity: quantile(&|sound| sound.periodicity, 0.5),
        }
    }
}

pub struct SoundMeter {
    for_timbre: Periodogram,
    /// Each band's first bin, and its weights from there on.
    bands: Vec<(usize, Vec<f32>)>,
    for_bass: Periodogram,
    bass_bands: Vec<(usize, Vec<f32>)>,
}

impl SoundMeter {
    pub fn new(rate: MidRate) -> Self {
        let bin_hz = rate.hz as f32 / FRAME as f32;
        let band = |band: usize| triangle([0, 1, 2].map(|edge| edge_hz((band + edge) as f32) / bin_hz));
        let bass_bin_hz = rate.hz as f32 / (BASS_FRAME * MID_PER_LOW) as f32;
        let bass_edge = |edge: usize| LOWEST_HZ * ((edge as f32 - 1.0) / 3.0).exp2() / bass_bin_hz;
        let bass_band = |band: usize| triangle([band, band + 1, band + 2].map(bass_edge));
        Self {
            for_timbre: Periodogram::new(plateau(0, FRAME / 2, FRAME / 2)),
            bands: (0..BANDS).map(band).collect(),
            for_bass: Periodogram::new(plateau(BASS_FRAME / 8, 3 * BASS_FRAME / 8, BASS_FRAME / 2)),
            bass_bands: (0..BASS_BANDS).map(bass_band).collect(),
        }
    }

    /// Every channel counts alike, so that neither gain nor distance matters. `onset` is a low sample.
    pub fn measure(&mut self, buffers: &[BandBuffer], onset: usize) -> Sound {
        let mut shares = [0.0; BANDS];
        let mut sound = Sound::default();
        let weight = 1.0 / buffers.len() as f32;
        for buffer in buffers {
            let energies = self.band_energies(&buffer.slopes[onset * MID_PER_LOW - FRAME_LEAD..][..FRAME]);
            wave::add(&mut shares, &energies, 1.0 / energies.iter().sum::<f32>().max(f32::MIN_POSITIVE));

            let level_db = db_from_power(power(&buffer.lows[onset - LOW_PER_TREBLE..][..LEVEL_SPAN]));
            let treble = &buffer.treble_powers[onset / LOW_PER_TREBLE - RUNS_BEFORE..];
            sound.level_db += weight * level_db;
            wave::add(&mut sound.bass_db, &self.bass_db(&buffer.lows[onset - BASS_LEAD..]), weight);
            sound.ring_db +=
                weight * (db_from_power(power(&buffer.lows[onset + TAIL - LEVEL_SPAN..][..LEVEL_SPAN])) - level_db);
            sound.treble_db += weight * (buzz_db(treble) - level_db);
            sound.rattle_db += weight * rattle_db(&buffer.slopes[onset * MID_PER_LOW - RUNS_BEFORE * RUN..]);
            sound.periodicity += weight * periodicity(&buffer.slopes[onset * MID_PER_LOW + FRAME / 3..]);
        }
        Sound { timbre: Timbre::of(shares), ..sound }
    }

    fn band_energies(&mut self, slopes: &[f32]) -> [f32; BANDS] {
        let powers = self.for_timbre.powers(&wave::integrated(slopes.to_vec(), 0.995));
        std::array::from_fn(|band| dot(&powers[self.bands[band].0..], &self.bands[band].1))
    }

    fn bass_db(&mut self, lows: &[f32]) -> [f32; BASS_BANDS] {
        let powers = self.for_bass.powers(lows);
        let total: f32 = powers.iter().sum();
        let share = |(first_bin, weights): &(usize, Vec<f32>)| dot(&powers[*first_bin..], weights) / total.max(1e-30);
        std::array::from_fn(|band| db_from_power(share(&self.bass_bands[band])))
    }
}

/// Of the powers of a hit's runs.
fn buzz_db(powers: &[f32]) -> f32 {
    db_from_power(powers[BUZZ_RUNS].iter().sum::<f32>() / BUZZ_RUNS.len() as f32)
}

fn rattle_db(slopes: &[f32]) -> f32 {
    let power_of = |run: usize| distance(&slopes[run * RUN..][..RUN], &slopes[run * RUN + 1..]);
    let powers: [f32; BUZZ_RUNS.end] = std::array::from_fn(power_of);
    buzz_db(&powers) - db_from_power(peak(&powers[..BUZZ_RUNS.start - 1]))
}

/// The highest normalised autocorrelation of 21 ms, at periods from about 75 to 375 Hz.
fn periodicity(slopes: &[f32]) -> f32 {
    const SHORTEST_PERIOD: usize = 32;
    let first = &slopes[..FRAME / 2];
    let mut curve = [0.0; 4 * SHORTEST_PERIOD];
    correlate(first, &slopes[SHORTEST_PERIOD..], &mut curve);
    similarity(first, &slopes[SHORTEST_PERIOD + wave::highest(&curve)..][..first.len()])
}

/// The lowest bands are narrower than a bin, so a weight is the triangle's mean across its bin.
fn triangle([start, top, end]: [f32; 3]) -> (usize, Vec<f32>) {
    const POINTS: usize = 8;
    let height = |at: f32| ((at - start) / (top - start)).min((end - at) / (end - top)).max(0.0);
    let weight = |bin: usize| {
        (0..POINTS).map(|n| height(bin as f32 - 0.5 + (n as f32 + 0.5) / POINTS as f32)).sum::<f32>() / POINTS as f32
    };
    let first_bin = start.round() as usize;
    (first_bin, (first_bin..=end.round() as usize).map(weight).collect())
}

#[cfg(test)]
mod tests {
    use crate::drums::fixtures::{RATE, hits_in, hits_of, play};
    use crate::simulation::KitPiece;
    use std::f32::consts::TAU;

    #[test]
    fn each_measure_sets_its_own_piece_apart() {
        let hits = hits_of(&[KitPiece::HiHat, KitPiece::Snare, KitPiece::Kick, KitPiece::FloorTom]);
        let [hat, snare, kick, tom] = [0, 1, 2, 3].map(|at| hits[at].sound);
        assert!(hat.treble_db > snare.treble_db + 10.0 && snare.treble_db > tom.treble_db + 10.0);
        assert!(kick.bass_db[1] > tom.bass_db[1] + 3.0 && kick.bass_db[1] > snare.bass_db[1] + 10.0);
        assert!(tom.ring_db > kick.ring_db + 2.0 && snare.rattle_db > tom.rattle_db + 1.0);
    }

    #[test]
    fn gain_changes_only_the_level() {
        let audio = play(&[KitPiece::Snare]);
        let quieter = audio.clone().map(|channel| channel.iter().map(|sample| sample / 10.0).collect());
        let [loud, quiet] = [audio, quieter].map(|audio| hits_in(&audio)[0].sound);
        assert!((loud.level_db - quiet.level_db - 20.0).abs() < 0.01 && loud.timbre.distance_db(&quiet.timbre) < 0.01);
        assert!((loud.rattle_db - quiet.rattle_db).abs() < 0.01 && (loud.bass_db[0] - quiet.bass_db[0]).abs() < 0.01);
    }

    #[test]
    fn what_rings_on_in_the_high_treble_does_not_count_for_the_rattle() {
        let [tom, _] = play(&[KitPiece::FloorTom]);
        let alone = hits_in(std::slice::from_ref(&tom))[0].sound;
        let gain_db = |hz: f32| {
            let tone = |n: usize| 0.01 * (TAU * hz * n as f32 / RATE.hz() as f32).sin();
            let under = hits_in(&[tom.iter().enumerate().map(|(n, sample)| sample + tone(n)).collect()])[0].sound;
            under.rattle_db - alone.rattle_db
        };
        let [of_the_treble_db, of_the_middle_db] = [12_000.0, 3000.0].map(gain_db);
        assert!(of_the_treble_db < 1.0 && of_the_middle_db > 3.0, "{of_the_treble_db} and {of_the_middle_db} dB");
    }
}
