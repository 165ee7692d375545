//! Teaches three real hits each of snare and kick, moves a microphone, and plays the rest of the kit.

use super::recordings::{in_noise, loudest, muldjord};
use super::{percent, rate};
use anyhow::{Result, ensure};
use equidist::internals::engine::{Engine, Settings};
use equidist::internals::placement::{KICK, SNARE, TEACHING_HITS};
use equidist::internals::simulation::{Stereo, signal};
use fastrand::Rng;
use std::path::Path;

const TRIALS: usize = 40;
const DRUMS: [(&str, Option<usize>); 5] =
    [("snare", Some(SNARE)), ("kick", Some(KICK)), ("tom1", None), ("tom4", None), ("hihat", None)];

pub fn run(random: &mut Rng, folder: &Path) -> Result<()> {
    let kit = DRUMS.iter().map(|(name, _)| muldjord(folder, name)).collect::<Result<Vec<_>>>()?;
    let reference_peak = loudest(kit.iter().flatten());
    let (mut right, mut known, mut mistaken, mut others) = (0, 0, 0, 0);
    for _ in 0..TRIALS {
        let (mut engine, link) = Engine::new();
        engine.activate(rate().hz());
        let mut play = |hit: &Stereo, random: &mut Rng| {
            let [mut left, mut right] = in_noise(hit, reference_peak, 80.0, random);
            link.edit(|memory| memory.latest = None);
            engine.process(&mut [&mut left, &mut right], &[], &Settings::default());
            link.snapshot().memory.latest.and_then(|latest| latest.drum)
        };
        let mut rest = Vec::new();
        for (hits, (_, drum)) in kit.iter().zip(DRUMS) {
            let mut hits: Vec<&Stereo> = hits.iter().collect();
            random.shuffle(&mut hits);
            let taught = if drum.is_some() { TEACHING_HITS } else { 0 };
            for hit in hits.drain(..taught) {
                play(hit, random);
            }
            rest.extend(hits.into_iter().map(|hit| (hit, drum)));
        }
        random.shuffle(&mut rest);
        // Up to 30 cm either way, with the change of level that this makes a metre from the drums.
        let moved_samples = signal::between(random, -39.0, 39.0);
        let gain = (128.0 / (128.0 + moved_samples)) as f32;
        for (hit, drum) in rest {
            let heard = play(
                &[hit[0].clone(), signal::delayed(&hit[1], moved_samples).iter().map(|sample| sample * gain).collect()],
                random,
            );
            match drum {
                Some(_) => (right, known) = (right + usize::from(heard == drum), known + 1),
                None => (mistaken, others) = (mistaken + usize::from(heard.is_some()), others + 1),
            }
        }
    }
    println!("{:.1}% of {known} snare and kick hits went to the right drum.", percent(right, known));
    println!("{:.1}% of {others} tom and hi-hat hits were taken for snare or kick.", percent(mistaken, others));
    ensure!(percent(right, known) >= 95.0 && percent(mistaken, others) <= 5.0, "the targets are 95% and 5%");
    Ok(())
}
