//! How much later one track hears a drum than another does, and how surely.
//!
//! A weak first wave can be missed, and another drum's ring can be taken for one. So every mean of the drum has a vote,
//! and so have its odd and its even hits. The lag is the votes' weighted median, and its error is their scatter
//! together with what the noise in the clearest mean leaves open.

use crate::alignment::drum_mean::{DrumMean, SURE_CLARITY};
use crate::math::DEVIATIONS_PER_MEDIAN_DISTANCE;

/// In samples.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub samples: f64,
    /// None if there was only one vote.
    pub error: Option<f64>,
}

/// Of values and their weights.
fn weighted_median(votes: &mut [(f64, f32)]) -> Option<f64> {
    votes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = votes.iter().map(|(_, weight)| weight).sum::<f32>() / 2.0;
    let is_past_the_middle = |(_, weight): &&(f64, f32)| {
        left -= weight;
        left <= 0.0
    };
    votes.iter().find(is_past_the_middle).map(|(value, _)| *value)
}

/// Of `track` against `mic`. The `sounds` are all of one drum.
pub fn lag(sounds: &[&DrumMean], mic: usize, track: usize) -> Option<Lag> {
    let mut votes: Vec<(f64, f32)> = Vec::new();
    for sound in sounds {
        let Some((own, other)) = sound.arrival(mic).zip(sound.arrival(track)) else { continue };
        let clarity = sound.clarity(mic).min(sound.clarity(track)).min(3.0 * SURE_CLARITY);
        let weight = clarity * (sound.hits() as f32).sqrt();
        votes.push((other - own, weight));
        if sound.hits() > 1 {
            let halves = sound.arrivals_by_halves(mic).into_iter().zip(sound.arrivals_by_halves(track));
            votes.extend(halves.filter_map(|(own, other)| Some((other? - own?, 0.7 * weight))));
        }
    }
    let samples = weighted_median(&mut votes)?;
    // The median's own vote says nothing of the scatter.
    let mut distances: Vec<(f64, f32)> = votes.iter().map(|(vote, weight)| ((vote - samples).abs(), *weight)).collect();
    distances.sort_by(|a, b| a.0.total_cmp(&b.0));
    let error = weighted_median(&mut distances[1..]).map(|distance| DEVIATIONS_PER_MEDIAN_DISTANCE * distance / 2.0);
    let from_noise = sounds.iter().map(|sound| sound.error_from_noise(track)).fold(f64::INFINITY, f64::min);
    Some(Lag { samples, error: error.map(|error| error.hypot(from_noise.max(1.0))) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_light_vote_does_not_move_the_median() {
        assert_eq!(weighted_median(&mut [(300.0, 1.0), (110.0, 3.0), (-50.0, 1.0), (112.0, 2.0)]), Some(110.0));
        assert_eq!(weighted_median(&mut []), None);
    }
}
