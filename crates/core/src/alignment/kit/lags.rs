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
/// What is known of a lag that rests on too few hits to be halved.
const ERROR_OF_FEW_HITS_S: f64 = 0.00025;

/// In samples.
#[derive(Clone, Copy, Debug)]
pub struct Lag {
    pub samples: f64,
    /// None if there was only one vote.
    pub error: Option<f64>,
}

impl Lag {
    /// Its error, or that of too few hits.
    pub fn doubt(&self, hz: f64) -> f64 {
        self.error.unwrap_or(ERROR_OF_FEW_HITS_S * hz)
    }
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

/// One overhead that hears the drum.
struct Overhead {
    track: usize,
    votes: Votes,
    /// By those votes alone.
    lag: Lag,
    /// The drum's mean in it, at its gain and polarity, and where the drum starts there.
    mean: Vec<f32>,
    start: f64,
}

impl Overhead {
    fn of(sounds: &[&DrumMean], mic: usize, (track, gain): Gain) -> Option<Self> {
        let votes = votes(sounds, mic, track);
        let lag = agreed(votes.clone(), sounds, track)?;
        let start = sounds[0].arrival(mic)? + lag.samples;
        let mean = sounds[0].mean(track).iter().map(|sample| gain * sample).collect();
        Some(Self { track, votes, lag, mean, start })
    }

    /// Its votes, moved by the lag between the two waves. They count half, and less the less alike the waves are.
    fn votes_for(&self, other: &Self, hz: f64) -> Votes {
        let reach = (OVERHEADS_APART_S * hz) as usize;
        let apart = WaveLag::of([&self.mean, &other.mean], [self.start, other.start], reach, hz);
        let trust = apart.likeness.max(0.0).powi(2) / 2.0;
        self.votes.iter().map(|(samples, weight)| (samples + apart.samples, weight * trust)).collect()
    }
}

/// Of each overhead that hears the drum. One of them may miss a first wave that another shows, so each also has the
/// others' votes.
pub fn lags_of_overheads(sounds: &[&DrumMean], mic: usize, gains: &[Gain], hz: f64) -> Vec<Lag> {
    let overheads: Vec<Overhead> = gains.iter().filter_map(|&gain| Overhead::of(sounds, mic, gain)).collect();
    let with_the_others = |own: &Overhead| {
        let mut votes = own.votes.clone();
        for other in overheads.iter().filter(|other| other.track != own.track) {
            votes.extend(other.votes_for(own, hz));
        }
        let pooled = agreed(votes, sounds, own.track)?;
        // Borrowed votes do not make up for too few hits.
        Some(Lag { error: own.lag.error.and(pooled.error), ..pooled })
    };
    overheads.iter().filter_map(with_the_others).collect()
}
