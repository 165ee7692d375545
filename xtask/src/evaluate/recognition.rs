//! Plays single hits of a real kit in a random order, with nothing taught, and sees what each is called.

use super::recordings::{in_noise, loudest, muldjord};
use super::{percent, rate};
use anyhow::{Result, ensure};
use equidist_core::analysis::Settings;
use equidist_core::kit::{KICK, SNARE};
use equidist_core::session::{Offline, Session};
use fastrand::Rng;
use std::path::Path;

const TRIALS: usize = 20;
const DRUMS: [(&str, Option<usize>); 5] =
    [("snare", Some(SNARE)), ("kick", Some(KICK)), ("tom1", None), ("tom4", None), ("hihat", None)];

pub fn run(random: &mut Rng, folder: &Path) -> Result<()> {
    let kit = DRUMS.iter().map(|(name, _)| muldjord(folder, name)).collect::<Result<Vec<_>>>()?;
    let reference_peak = loudest(kit.iter().flatten());
    let mut hits: Vec<_> =
        kit.iter().zip(DRUMS).flat_map(|(hits, (_, drum))| hits.iter().map(move |hit| (hit, drum))).collect();
    let mut right = 0;
    let mut known = 0;
    let mut mistaken = 0;
    let mut others = 0;
    for _ in 0..TRIALS {
        let mut offline = Offline::new(rate(), Settings::default(), Session::of_a_take());
        random.shuffle(&mut hits);
        for (number, &(hit, drum)) in hits.iter().enumerate() {
            let [left, right_side] = in_noise(hit, reference_peak, 80.0, random);
            let before = offline.session.snapshot().latest;
            offline.play([&left, &right_side]);
            let latest = offline
                .session
                .snapshot()
                .latest
                .filter(|latest| before.is_none_or(|before| before.reading != latest.reading));
            let heard = latest.and_then(|latest| latest.drum).filter(|&drum| drum <= KICK);
            match drum {
                // A drum cannot be known before it has been heard.
                _ if number < hits.len() / 3 => {}
                Some(_) => {
                    right += usize::from(heard == drum);
                    known += 1;
                }
                None => {
                    mistaken += usize::from(heard.is_some());
                    others += 1;
                }
            }
        }
    }
    println!("{:.1}% of {known} snare and kick hits went to the right drum.", percent(right, known));
    println!("{:.1}% of {others} tom and hi-hat hits were taken for snare or kick.", percent(mistaken, others));
    ensure!(percent(right, known) >= 95.0 && percent(mistaken, others) <= 5.0, "the targets are 95% and 5%");
    Ok(())
}
