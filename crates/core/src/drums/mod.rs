//! The drum engine, for any number of channels. It keeps hits, not conclusions.
//!
//! A [`HitFinder`] cuts hits out of the audio, and a [`HitStore`] keeps a bounded choice of them. All the rest is a
//! pure function of the store, and can be worked out again at any time: the [`clusters`] that the hits fall into,
//! their [`names`], the time of each stroke ([`Strokes`]), and a drum's figure between two channels ([`Pooled`]).

mod arrival;
mod bands;
mod clusters;
mod cued;
mod cymbals;
mod figure;
mod finder;
mod fingerprint;
mod first_wave;
mod hit;
mod likeness;
mod naming;
mod onsets;
mod periodogram;
mod pooling;
mod sound;
mod stack;
mod store;
mod strokes;
mod swells;
mod template;
mod wave;
mod wave_lag;
mod whitening;

pub use arrival::{Arrival, Starts};
pub use bands::MidRate;
pub use clusters::{Cluster, affinity, clusters};
pub use cued::CuedHits;
pub use cymbals::Cymbals;
pub use figure::Figure;
pub use finder::HitFinder;
pub use hit::{AttackReading, Hit};
pub use naming::{Candidate, KICK, Name, SNARE, is_a_cymbal, is_far_brighter, is_plainly_a_cymbal, names};
pub use pooling::{HitLags, Pooled};
pub use sound::{BANDS, SAME_TIMBRE_DB, Sound, Timbre};
pub use store::HitStore;
pub use strokes::Strokes;
pub use wave_lag::WaveLag;

#[cfg(test)]
mod fixtures;
