//! How much later one track hears a drum than another does, and how surely.
//!
//! A weak first wave can be missed, and another drum's ring can be taken for one. So every mean of the drum has a vote,
//! and so have its odd and its even hits. The lag is the votes' weighted median, and its error is their scatter
//! together with what the noise in the clearest mean leaves open.

use crate::alignment::drum_mean::{DrumMean, SURE_CLARITY};
use crate::alignment::spots::Gain;
use crate::drums::WaveLag;
use crate::math::{DEVIATIONS_PER_MEDIAN_DISTANCE, weighted_median};

/// Overheads hear a drum within this of each other, which is 85 cm.
pub const OVERHEADS_APART_S: f64 = 0.0025;

/// In samples.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub samples: f64,
    /// None if there was only one vote.
    pub error: Option<f64>,
}

/// Each is a lag in samples, and its weight.
type Votes = Vec<(f64, f32)>;

/// On `track` against `mic`. The `sounds` are all of one drum.
fn votes(sounds: &[&DrumMean], mic: usize, track: usize) -> Votes {
    let mut votes = Votes::new();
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
    votes
}

/// The lag that the votes on `track` agree on.
fn agreed(mut votes: Votes, sounds: &[&DrumMean], track: usize) -> Option<Lag> {
    let samples = weighted_median(&mut votes)?;
    // The median's own vote says nothing of the scatter.
    let mut distances: Votes = votes.iter().map(|(vote, weight)| ((vote - samples).abs(), *weight)).collect();
    distances.sort_by(|a, b| a.0.total_cmp(&b.0));
    let error = weighted_median(&mut distances[1..]).map(|distance| DEVIATIONS_PER_MEDIAN_DISTANCE * distance / 2.0);
    let from_noise = sounds.iter().map(|sound| sound.error_from_noise(track)).fold(f64::INFINITY, f64::min);
    Some(Lag { samples, error: error.map(|error| error.hypot(from_noise.max(1.0))) })
}

/// Of `track` against `mic`. The `sounds` are all of one drum.
pub fn lag(sounds: &[&DrumMean], mic: usize, track: usize) -> Option<Lag> {
    agreed(votes(sounds, mic, track), sounds, track)
}

/// Of each overhead that hears the drum. One of them may miss a first wave that another shows, so each also has the
/// others' votes, moved by the lag between their waves. Those count half, and less the less alike the waves are.
pub fn lags_of_overheads(sounds: &[&DrumMean], mic: usize, gains: &[Gain], hz: f64) -> Vec<Lag> {
    let sound = sounds[0];
    let heard = |&(track, gain): &Gain| {
        let start = sound.arrival(mic)? + lag(sounds, mic, track)?.samples;
        let mean: Vec<f32> = sound.mean(track).iter().map(|sample| gain * sample).collect();
        Some((track, start, mean))
    };
    let all: Vec<(usize, f64, Vec<f32>)> = gains.iter().filter_map(heard).collect();
    let with_the_others = |(track, start, mean): &(usize, f64, Vec<f32>)| {
        let mut own = votes(sounds, mic, *track);
        for (other, other_start, other_mean) in all.iter().filter(|(other, ..)| other != track) {
            let apart = WaveLag::of([other_mean, mean], [*other_start, *start], (OVERHEADS_APART_S * hz) as usize, hz);
            let moved = |(samples, weight): (f64, f32)| {
                (samples + apart.samples, weight / 2.0 * apart.likeness.max(0.0).powi(2))
            };
            own.extend(votes(sounds, mic, *other).into_iter().map(moved));
        }
        let alone = lag(sounds, mic, *track)?;
        let pooled = agreed(own, sounds, *track)?;
        Some(Lag { error: alone.error.and(pooled.error), ..pooled })
    };
    all.iter().filter_map(with_the_others).collect()
}
