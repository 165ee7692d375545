//! A drum's mean low wave in each channel, and where that lies in a hit.

use super::bands::MID_PER_LOW;
use super::hit::{Hit, LOW_LEAD};
use super::wave;
use crate::math::{correlate, energy, peak, peak_index};

/// In low samples. A template is about 46 ms long, and a quarter of it comes before the drum starts.
const LENGTH: usize = 128;
const LEAD: usize = LENGTH / 4;
/// It is slid to this many places, about 17 ms either way.
const SHIFTS: usize = 96;
/// It favours what is below about 130 Hz, since a hi-hat's own tone can be as loud as a kick.
const SMOOTHING: usize = 32;
/// The drum starts where its mean first reaches this share of its peak.
const START_SHARE: f32 = 0.25;

/// Where a template lies in one channel of a hit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fit {
    /// The place of the drum's start in the excerpt, in mid samples.
    pub start: f32,
    /// The normalised correlation there. It is negative if the channel has been flipped.
    pub likeness: f32,
    /// The square root of the excerpt's energy there.
    pub norm: f32,
}

#[derive(Clone)]
struct ChannelWave {
    /// Where it usually begins in an excerpt.
    from: isize,
    wave: Vec<f32>,
}

#[derive(Clone)]
pub struct Template(Vec<ChannelWave>);

/// A template's normalised correlation with an excerpt at each shift.
struct Slide {
    likeness: Vec<f32>,
    norms: Vec<f32>,
}

impl ChannelWave {
    fn slide(&self, lows: &[f32]) -> Slide {
        let around = wave::cut(lows, self.from - SHIFTS as isize / 2, LENGTH + SHIFTS);
        let least = 1e-4 * energy(&around) + 1e-30;
        let mut running = energy(&around[..LENGTH]);
        let mut norms = vec![0.0; SHIFTS];
        for ((norm, leaving), entering) in norms.iter_mut().zip(&around).zip(&around[LENGTH..]) {
            *norm = running;
            running += entering * entering - leaving * leaving;
        }
        let mut likeness = vec![0.0; SHIFTS];
        correlate(&self.wave, &around, &mut likeness);
        for (product, norm) in likeness.iter_mut().zip(&mut norms) {
            *norm = norm.max(least).sqrt();
            *product /= *norm;
        }
        Slide { likeness, norms }
    }

    fn fit(&self, slide: &Slide, shift: usize) -> Fit {
        let from = self.from as f32 + wave::top_near(&slide.likeness, shift) - (SHIFTS / 2) as f32;
        Fit {
            start: (from + LEAD as f32) * MID_PER_LOW as f32,
            likeness: slide.likeness[shift],
            norm: slide.norms[shift],
        }
    }
}

impl Template {
    /// The mean of `hits`, lined up on the `typical` one.
    pub fn of(hits: &[&Hit], typical: &Hit) -> Self {
        let from = (LOW_LEAD - LEAD) as isize;
        let of_typical =
            typical.channels.iter().map(|excerpt| wave::normalised(wave::cut(&excerpt.lows, from, LENGTH)));
        let rough = Self(of_typical.map(|wave| ChannelWave { from, wave }).collect());

        // Each mean has a template's length before the rough start, and as much after its end.
        let mut means = vec![vec![0.0; 2 * LENGTH + LEAD]; rough.0.len()];
        for hit in hits {
            for ((mean, excerpt), fit) in means.iter_mut().zip(&hit.channels).zip(rough.fit(hit)) {
                let part =
                    wave::cut_between(&excerpt.lows, fit.start / MID_PER_LOW as f32 - (3 * LEAD) as f32, mean.len());
                wave::add(mean, &part, fit.likeness.signum() / fit.norm);
            }
        }
        // An onset is where a hit rises most, which may be some way into it.
        let centred = |mean: Vec<f32>| {
            let mean = wave::smoothed(&mean, SMOOTHING);
            let searched = &mean[3 * LEAD / 2..2 * LEAD + LENGTH];
            let least = START_SHARE * peak(searched);
            let first = (LEAD / 2 + searched.iter().position(|sample| sample.abs() > least).unwrap_or(0)) as isize;
            ChannelWave {
                from: from + first - 2 * LEAD as isize,
                wave: wave::normalised(wave::cut(&mean, first, LENGTH)),
            }
        };
        Self(means.into_iter().map(centred).collect())
    }

    /// The channels keep to within a low sample of one shift, unless a microphone has plainly moved or been flipped.
    pub fn fit(&self, hit: &Hit) -> Vec<Fit> {
        let slides: Vec<Slide> =
            self.0.iter().zip(&hit.channels).map(|(own, excerpt)| own.slide(&excerpt.lows)).collect();
        let mut together = vec![0.0; SHIFTS];
        for slide in &slides {
            wave::add(&mut together, &slide.likeness, 1.0);
        }
        let first = wave::highest(&together).saturating_sub(1).min(SHIFTS - 3);
        let fits_by = |choose: &dyn Fn(&[f32]) -> usize| -> Vec<Fit> {
            self.0.iter().zip(&slides).map(|(own, slide)| own.fit(slide, choose(&slide.likeness))).collect()
        };
        let in_place = fits_by(&|curve| first + wave::highest(&curve[first..first + 3]));
        let displaced = fits_by(&peak_index);
        let gained: f32 = displaced.iter().zip(&in_place).map(|(own, other)| own.likeness.abs() - other.likeness).sum();
        let is_sure = displaced.iter().any(|fit| fit.likeness > 0.85);
        if is_sure && gained > 0.1 * slides.len() as f32 { displaced } else { in_place }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::fixtures::{hits_in, play};
    use crate::simulation::{KitPiece, signal};

    #[test]
    fn a_fit_follows_a_microphone_that_is_moved_or_flipped() {
        let [first, second] = play(&[KitPiece::Kick; 4]);
        let hits = hits_in(&[first.clone(), second.clone()]);
        let template = Template::of(&hits.iter().collect::<Vec<_>>(), &hits[0]);
        let lag = |fits: &[Fit]| fits[1].start - fits[0].start;
        for (later, sign) in [(2.0, 1.0), (160.0, 1.0), (0.0, -1.0)] {
            let moved = signal::delayed(&second, later).iter().map(|sample| sign * sample).collect();
            let fits = template.fit(&hits_in(&[first.clone(), moved])[1]);
            let change = lag(&fits) - lag(&template.fit(&hits[1]));
            assert!((change - later as f32 / 4.0).abs() < 0.1 && sign * fits[1].likeness > 0.9, "{later}: {fits:?}");
        }
    }
}
