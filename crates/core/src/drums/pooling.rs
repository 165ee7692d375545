//! A drum's figure between two overheads, from the readings of single attacks and from the mean of its hits.

use super::bands::MidRate;
use super::figure::{Figure, USUAL_SCATTER_MS, standard_error_ms};
use super::first_wave::FirstWave;
use super::hit::{Hit, MID_LEAD};
use super::sound::{Sound, UNDER_CYMBALS_DB};
use super::stack::Stack;
use super::template::{Fit, Template};
use crate::math::{DEVIATIONS_PER_MEDIAN_DISTANCE, median_f32};
use crate::units::{Delay, Offset, Polarity};
use std::ops::RangeInclusive;

/// A figure that is less certain than this (1.7 cm) is not given.
const LARGEST_UNCERTAINTY_MS: f64 = 0.05;
/// A cymbal's own tones do not average out as noise does, so under cymbals the limit is 1.4 cm.
const LARGEST_UNDER_CYMBALS_MS: f64 = 0.042;
/// A mean needs this many hits before their differences say anything.
const FEWEST_IN_A_MEAN: usize = 3;
/// A hit's own attack is within this many mid samples (2.5 ms) of its first wave. A cymbal's seldom is.
const ATTACK_REACH: f32 = 28.0;
/// Readings bear a mean out within so many of its errors.
const NEAR_ERRORS: f64 = 3.0;
/// A hit is in place if its low wave's lag is within three deviations of the usual, bounded to these mid samples.
const IN_PLACE: RangeInclusive<f32> = 2.0..=8.0;

/// What one hit says of where the microphones stand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HitLags {
    pub onset_s: f64,
    pub first_wave_s: f64,
    /// Of its low wave, against the drum's template. Every hit has one, but it is no offset: only its changes count.
    pub low_wave: Offset,
    /// What the strike method read of its own attack.
    pub attack: Option<Offset>,
    /// How far its low wave's lag is from the usual one. None if it is so far that the hit is left out.
    pub deviation_ms: Option<f64>,
}

/// What the hits of one drum come to.
#[derive(Clone)]
pub struct Pooled {
    pub figure: Option<Figure>,
    /// Oldest first.
    pub lags: Vec<HitLags>,
    template: Template,
    cymbals: Vec<Offset>,
    rate: MidRate,
    /// In mid samples: the low wave's usual lag and how far from it a hit is in place.
    usual_lag: f32,
    reach: f32,
    polarity: Polarity,
    /// How much later than the low wave's start the first wave's is, in the first channel.
    first_wave_lag: f32,
}

fn lag_of(fits: &[Fit]) -> f32 {
    fits[1].start - fits[0].start
}

fn polarity_of(fits: &[Fit]) -> Polarity {
    Polarity::of(fits[0].likeness * fits[1].likeness)
}

/// In a mean of a few hits, one cymbal that was struck just before the drum passes for its first wave. So the more
/// treble lies on the hits, the more of them it takes: one more for each 2.5 dB, up to eight.
fn fewest_hits(sound: &Sound) -> usize {
    ((sound.treble_db - UNDER_CYMBALS_DB) / 2.5 + 1.0).clamp(2.0, 8.0) as usize
}

impl Pooled {
    /// `hits` have two channels, and `typical` is the one that is most like the others. `cymbals` are the places of
    /// those that could pass for this drum.
    pub fn of(hits: &[&Hit], typical: &Hit, cymbals: &[Offset], rate: MidRate) -> Self {
        let template = Template::of(hits, typical);
        let fits: Vec<Vec<Fit>> = hits.iter().map(|hit| template.fit(hit)).collect();
        let usual_lag = median_f32(&mut fits.iter().map(|fits| lag_of(fits)).collect::<Vec<_>>());
        let distance = median_f32(&mut fits.iter().map(|fits| (lag_of(fits) - usual_lag).abs()).collect::<Vec<_>>());
        let mut pooled = Self {
            figure: None,
            lags: Vec::new(),
            template,
            cymbals: cymbals.to_vec(),
            rate,
            usual_lag,
            reach: (3.0 * DEVIATIONS_PER_MEDIAN_DISTANCE as f32 * distance).clamp(*IN_PLACE.start(), *IN_PLACE.end()),
            polarity: Polarity::of(fits.iter().map(|fits| polarity_of(fits).sign()).sum()),
            first_wave_lag: 0.0,
        };
        let fitted: Vec<(&Hit, &[Fit])> = hits.iter().zip(&fits).map(|(hit, fits)| (*hit, &fits[..])).collect();
        let in_place: Vec<(&Hit, &[Fit])> =
            fitted.iter().copied().filter(|(_, fits)| pooled.is_in_place(fits)).collect();
        let of_mean = (!in_place.is_empty()).then(|| pooled.time_the_mean(&in_place));
        pooled.lags = fitted.iter().map(|(hit, fits)| pooled.lags_of(hit, fits)).collect();

        let mut levels_db: Vec<f32> =
            in_place.iter().map(|(_, fits)| 20.0 * (fits[1].norm / fits[0].norm).log10()).collect();
        let sound = Sound::typical(&hits.iter().map(|hit| hit.sound).collect::<Vec<_>>());
        let largest_ms = if sound.is_under_cymbals() { LARGEST_UNDER_CYMBALS_MS } else { LARGEST_UNCERTAINTY_MS };
        // A cymbal is not struck at the very same instant time after time.
        let is_every_attack_read =
            hits.len() > FEWEST_IN_A_MEAN && pooled.lags.iter().all(|lags| lags.attack.is_some());
        let figure = of_mean
            .filter(|of_mean| is_every_attack_read || of_mean.hits >= fewest_hits(&sound))
            .and_then(|of_mean| pooled.with_the_attacks(of_mean))
            .filter(|figure| !pooled.belongs_to_a_cymbal(figure.offset));
        pooled.figure = figure.filter(|figure| figure.uncertainty.ms <= largest_ms).map(|figure| Figure {
            level_difference_db: median_f32(&mut levels_db),
            hits: in_place.len(),
            ..figure
        });
        pooled
    }

    /// Notes a further hit of the drum. The figure stays as it is.
    pub fn follow(&mut self, hit: &Hit) {
        self.lags.push(self.lags_of(hit, &self.template.fit(hit)));
    }

    fn belongs_to_a_cymbal(&self, offset: Offset) -> bool {
        self.cymbals.iter().any(|cymbal| cymbal.is_same_place(offset))
    }

    fn is_in_place(&self, fits: &[Fit]) -> bool {
        polarity_of(fits) == self.polarity && (lag_of(fits) - self.usual_lag).abs() <= self.reach
    }

    fn time_the_mean(&mut self, fitted: &[(&Hit, &[Fit])]) -> Figure {
        let stack = Stack::of(fitted);
        let wave = FirstWave::of(&stack, [0, 1]);
        let starts = stack.layers.iter().zip(fitted);
        let mut lags: Vec<f32> = starts.map(|(layer, (_, fits))| layer.froms[0] as f32 - fits[0].start).collect();
        self.first_wave_lag = median_f32(&mut lags) + wave.start as f32;
        let polarity = Polarity::of(self.polarity.sign() * wave.polarity.sign());
        Figure {
            offset: Offset { delay: self.rate.delay(wave.lag), polarity },
            uncertainty: Delay { ms: self.rate.delay(wave.error).ms.hypot(standard_error_ms(0.0, fitted.len())) },
            spread: self.rate.delay(wave.spread),
            level_difference_db: 0.0,
            hits: fitted.len(),
        }
    }

    fn lags_of(&self, hit: &Hit, fits: &[Fit]) -> HitLags {
        let time_s = hit.time_s + self.rate.seconds(fits[0].start + self.first_wave_lag - MID_LEAD as f32);
        let apart_s = |reading_s: f64| (reading_s - time_s).abs();
        let readings = hit.readings.iter().filter(|reading| !self.belongs_to_a_cymbal(reading.offset));
        let nearest = readings.min_by(|a, b| apart_s(a.time_s).total_cmp(&apart_s(b.time_s)));
        HitLags {
            onset_s: hit.time_s,
            first_wave_s: time_s,
            low_wave: Offset { delay: self.rate.delay(lag_of(fits)), polarity: polarity_of(fits) },
            attack: nearest.filter(|own| apart_s(own.time_s) < self.rate.seconds(ATTACK_REACH)).map(|own| own.offset),
            deviation_ms: self.is_in_place(fits).then(|| self.rate.delay(lag_of(fits) - self.usual_lag).ms),
        }
    }

    /// An attack is read far more finely than a mean. But a cymbal can be struck at the same instant, so unless most
    /// hits were read alike, their readings count only where the mean bears them out.
    fn with_the_attacks(&self, of_mean: Figure) -> Option<Figure> {
        let attacks: Vec<Offset> =
            self.lags.iter().filter(|lags| lags.deviation_ms.is_some()).filter_map(|lags| lags.attack).collect();
        if let Some(read) = Figure::of_readings(&attacks).filter(|read| read.hits > 1 && 2 * read.hits > of_mean.hits) {
            // Readings that were left out as strays make the rest less sure.
            let ms = read.uncertainty.ms * attacks.len() as f64 / read.hits as f64;
            return Some(Figure { uncertainty: Delay { ms }, ..read });
        }
        if of_mean.hits < FEWEST_IN_A_MEAN {
            return None;
        }
        let reach_ms = NEAR_ERRORS * of_mean.uncertainty.ms.min(LARGEST_UNCERTAINTY_MS).hypot(USUAL_SCATTER_MS);
        let near: Vec<Offset> = attacks.into_iter().filter(|own| own.is_within(of_mean.offset, reach_ms)).collect();
        let Some(read) = Figure::of_readings(&near) else { return Some(of_mean) };
        // The fewer hits could be read, the more noise those were read through.
        let unread_share = 1.0 - read.hits as f64 / of_mean.hits as f64;
        let ms = read.uncertainty.ms.hypot(USUAL_SCATTER_MS * unread_share);
        Some(Figure { uncertainty: Delay { ms }, ..read }.joined(of_mean))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::AttackReading;
    use crate::drums::fixtures::{INTERVAL_S, RATE, hits_in, hits_of, mid_rate, play};
    use crate::math::{peak, power};
    use crate::simulation::{KitPiece, SimulatedKit, signal};
    use crate::units::SpeedOfSound;
    use fastrand::Rng;

    fn pooled(hits: &[Hit]) -> Pooled {
        Pooled::of(&hits.iter().collect::<Vec<_>>(), &hits[0], &[], mid_rate())
    }

    fn cm(figure: Figure) -> f64 {
        figure.offset.delay.cm(SpeedOfSound::default())
    }

    #[test]
    fn the_mean_alone_gives_the_offset_and_the_polarity_across_the_range() {
        for piece in [KitPiece::Snare, KitPiece::Kick, KitPiece::FloorTom] {
            let [first, second] = play(&[piece; 6]);
            for (later, polarity) in [(0.0, Polarity::Normal), (-61.3, Polarity::Inverted), (400.5, Polarity::Normal)] {
                let moved = signal::delayed(&second, later).iter().map(|sample| polarity.sign() * sample).collect();
                let figure = pooled(&hits_in(&[first.clone(), moved])).figure.unwrap();
                let true_cm = SimulatedKit::default().true_offset_cm(piece)
                    + Delay::from_samples(later, RATE).cm(SpeedOfSound::default());
                assert!(
                    (cm(figure) - true_cm).abs() < 1.0 && figure.offset.polarity == polarity,
                    "{piece:?}: {figure:?}"
                );
            }
        }
    }

    #[test]
    fn a_kick_is_timed_on_its_first_wave_though_a_reflection_is_far_louder() {
        let random = &mut Rng::with_seed(1);
        let mut audio = SimulatedKit::room_noise(150_000, random);
        for start in (12_000..140_000).step_by(24_000) {
            let kick = KitPiece::Kick.hit(1.0, RATE, random);
            for (channel, [direct, reflected]) in audio.iter_mut().zip([[0, 200], [14, 260]]) {
                signal::add(channel, start + direct, &kick, 0.15);
                signal::add(channel, start + reflected, &kick, 1.0);
            }
        }
        assert!((pooled(&hits_in(&audio)).figure.unwrap().offset.delay.samples(RATE) - 14.0).abs() < 1.0);
    }

    #[test]
    fn the_error_of_the_mean_covers_a_stick_that_lands_all_over_the_head() {
        let kit = SimulatedKit { stick_scatter_m: 0.025, ..SimulatedKit::default() };
        let random = &mut Rng::with_seed(1);
        let takes = (0..40).map(|_| kit.play(&[KitPiece::Snare; 8], INTERVAL_S, RATE, random));
        let errors_off = |figure: Figure| {
            let off_cm = cm(figure) - kit.true_offset_cm(KitPiece::Snare);
            (off_cm / figure.uncertainty.cm(SpeedOfSound::default())) as f32
        };
        let given: Vec<f32> = takes.filter_map(|take| pooled(&hits_in(&take)).figure).map(errors_off).collect();
        let rms = power(&given).sqrt();
        assert!(given.len() >= 30 && rms < 1.7, "{} figures, out by {rms} errors", given.len());
    }

    #[test]
    fn noise_widens_the_error_until_there_is_no_figure() {
        let uncertainty_ms = |noise_rms: f32| {
            let mut hits = hits_of(&[KitPiece::Kick; 6]);
            let random = &mut Rng::with_seed(2);
            for excerpt in hits.iter_mut().flat_map(|hit| &mut hit.channels) {
                let noise = signal::white(random, excerpt.slopes.len(), noise_rms);
                signal::add(&mut excerpt.slopes, 0, &noise, 1.0);
            }
            pooled(&hits).figure.map(|figure| figure.uncertainty.ms)
        };
        let [clean, noisy, lost] = [0.0, 0.005, 0.2].map(uncertainty_ms);
        assert!(clean.is_some() && noisy > clean && lost.is_none(), "{clean:?}, {noisy:?}, {lost:?}");
    }

    #[test]
    fn a_cymbal_that_rings_on_through_every_hit_does_not_pull_the_figure() {
        let clean_cm = cm(pooled(&hits_of(&[KitPiece::Kick; 12])).figure.unwrap());
        for seed in 0..5 {
            let random = &mut Rng::with_seed(seed);
            let mut hits = hits_of(&[KitPiece::Kick; 12]);
            for excerpt in hits.iter_mut().flat_map(|hit| &mut hit.channels) {
                let height = 0.15 * peak(&excerpt.slopes);
                for radians_a_sample in [0.25, 0.6] {
                    let phase = std::f32::consts::TAU * random.f32();
                    for (n, slope) in excerpt.slopes.iter_mut().enumerate() {
                        *slope += height * (radians_a_sample * n as f32 + phase).sin();
                    }
                }
            }
            let off_cm = pooled(&hits).figure.map(|figure| (cm(figure) - clean_cm).abs());
            assert!(off_cm.is_some_and(|off_cm| off_cm < 0.5), "seed {seed}: {off_cm:?}");
        }
    }

    #[test]
    fn a_cymbal_s_readings_do_not_move_the_figure() {
        let mut hits = hits_of(&[KitPiece::Kick; 8]);
        let before = pooled(&hits);
        let offset = Offset { delay: Delay { ms: 1.5 }, ..Offset::default() };
        for ((hit, lags), late_s) in hits.iter_mut().zip(&before.lags).zip([0.0, 0.001, 0.006, -0.007, 0.009, -0.004]) {
            hit.readings.push(AttackReading { time_s: lags.first_wave_s + late_s, offset });
        }
        assert_eq!(pooled(&hits).figure, before.figure);
    }
}
