//! Weighs what is odd about an attack. A good hit often has one of these flaws, and seldom two.

use super::body::BodyMatcher;
use super::excerpt::{AttackExcerpt, is_gated, is_spliced, least_edge};
use super::timing::Timing;

/// Two unrelated sounds that start together can match by chance, up to this well.
const SURE_LIKENESS: f32 = 0.85;
/// A sharp attack has this much more power (13 dB) in its slope than the quiet before it.
const SHARP_EDGE: f32 = 20.0;
/// Under this accuracy the windows are split between two answers.
const SURE_ACCURACY: f32 = 0.7;
/// With less detail the low end sets the timing, and that differs between microphones.
const SURE_DETAIL: f32 = 24.0;
/// With less than this, one reading in four is over a centimetre out.
const LEAST_DETAIL: f32 = 0.8;
/// How much better the body may match elsewhere: for attacks that are unlike, and for blunt ones,
/// which good kicks often are.
const RIVAL_LEAD_IF_UNLIKE: f32 = 0.15;
const RIVAL_LEAD_IF_BLUNT: f32 = 0.3;
/// A rise of this much power (9 dB) just before the arrival is the true start, lost in the noise.
const EARLY_STIR: f32 = 8.0;
/// An attack was cut off if it matches this much better some way into the other channel's hit.
const CUT_LEAD: f32 = 0.25;
/// Behind a gate or a splice, it must match this well to be taken for whole.
const WHOLE_LIKENESS: f32 = 0.98;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Objection {
    /// One side starts where a gate opened or a region begins, and not where the hit does.
    Cut,
    /// The two microphones may not have been timed on the same part of the sound.
    Mismatched,
    /// Too little of the attack stands over the noise, or over an earlier hit.
    Masked,
}

/// `likeness` is that of the attack's match.
pub fn objection(
    excerpts: &[AttackExcerpt; 2],
    bodies: &BodyMatcher,
    arrivals: [usize; 2],
    likeness: f32,
    timing: Timing,
) -> Option<Objection> {
    let is_unlike = is_unlike(likeness, timing);
    let is_blunt = least_edge(excerpts, arrivals) < SHARP_EDGE;
    let is_split = timing.accuracy < SURE_ACCURACY;
    let is_faint = timing.detail < SURE_DETAIL;
    let has_rival = |lead: f32| bodies.rival_lead(arrivals, timing.result.polarity()) > lead;
    let cut_lead = bodies.cut_lead(arrivals, timing.result.polarity());
    let is_whole = cut_lead < 0.0 && likeness.abs().min(timing.result.height.abs()) > WHOLE_LIKENESS;
    if (is_gated(excerpts) || is_spliced(excerpts, arrivals)) && !is_whole {
        Some(Objection::Cut)
    } else if cut_lead > CUT_LEAD
        || is_unlike && (is_blunt || is_split || has_rival(RIVAL_LEAD_IF_UNLIKE))
        || is_blunt && has_rival(RIVAL_LEAD_IF_BLUNT)
    {
        Some(Objection::Mismatched)
    } else if timing.detail < LEAST_DETAIL
        || is_faint && (is_split || is_unlike)
        || is_blunt && bodies.stir_before(arrivals) > EARLY_STIR
    {
        Some(Objection::Masked)
    } else {
        None
    }
}

pub fn is_unlike(likeness: f32, timing: Timing) -> bool {
    likeness.abs().min(timing.result.height.abs()) < SURE_LIKENESS
}
