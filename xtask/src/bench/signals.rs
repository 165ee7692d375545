//! What the benchmark plays.

use equidist_core::simulation::{KitPiece, SimulatedKit, Stage, Stereo, guitar, piano, signal};
use equidist_core::units::SampleRate;
use fastrand::Rng;

/// The loud mix's delay, in seconds.
pub const MIX_DELAY_S: f64 = 0.000_42;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signal {
    Silence,
    Denormals,
    Hits,
    Groove,
    /// A real drummer, played at whatever rate is asked for. Without the recordings, a simulated one.
    Beat,
    Mix,
    /// Hits and steady sound from one place, which keeps both methods at work.
    Both,
}

impl Signal {
    pub const ALL: [Self; 7] =
        [Self::Silence, Self::Denormals, Self::Hits, Self::Groove, Self::Beat, Self::Mix, Self::Both];

    pub fn render(self, seconds: f64, rate: SampleRate) -> anyhow::Result<Stereo> {
        let random = &mut Rng::with_seed(1);
        let kit = SimulatedKit::default();
        let length = rate.samples_in(seconds);
        let mut play = |pieces: &[KitPiece], interval_s: f64| {
            kit.play(&pieces.repeat((seconds / interval_s) as usize / pieces.len() + 1), interval_s, rate, random)
        };
        let mut audio = match self {
            Self::Silence => [vec![0.0; length], vec![0.0; length]],
            // From -80 dBFS down to the smallest number that a float can hold.
            Self::Denormals => SimulatedKit::room_noise(length, random).map(|noise| {
                noise
                    .iter()
                    .enumerate()
                    .map(|(n, &sample)| (f64::from(sample) * 1e-41f64.powf(n as f64 / length as f64)) as f32)
                    .collect()
            }),
            Self::Hits => play(&[KitPiece::Snare, KitPiece::Kick], 0.8),
            Self::Groove => play(
                &[
                    KitPiece::Kick,
                    KitPiece::HiHat,
                    KitPiece::Snare,
                    KitPiece::HiHat,
                    KitPiece::Kick,
                    KitPiece::RackTom,
                    KitPiece::Snare,
                    KitPiece::HiHat,
                ],
                0.125,
            ),
            Self::Beat => match crate::evaluate::recordings::performance() {
                Some(path) => {
                    let channels = crate::evaluate::recordings::load(&path)?;
                    [0, 1].map(|side| channels[side].iter().copied().cycle().take(length).collect())
                }
                None => {
                    Stage::new(SimulatedKit::default(), rate, Rng::with_seed(1)).record_beat(KitPiece::HiHat, seconds)
                }
            },
            Self::Both => {
                let [mut sound, _] =
                    play(&[KitPiece::Snare, KitPiece::Kick, KitPiece::RackTom, KitPiece::Snare], 0.125);
                signal::add(&mut sound, 0, &signal::white(random, length, 0.01), 1.0);
                let mut audio = SimulatedKit::room_noise(length, random);
                signal::add(&mut audio[0], 0, &sound, 1.0);
                signal::add(&mut audio[1], 0, &signal::delayed(&sound, MIX_DELAY_S * rate.hz()), 1.0);
                audio
            }
            Self::Mix => {
                let mut audio = play(&[KitPiece::Kick, KitPiece::HiHat, KitPiece::Snare, KitPiece::HiHat], 0.25);
                for sound in
                    [guitar(seconds, rate, random), piano(seconds, rate, random), signal::pink(random, length, 0.1)]
                {
                    signal::add(&mut audio[0], 0, &sound, 1.5);
                    signal::add(&mut audio[1], 0, &signal::delayed(&sound, MIX_DELAY_S * rate.hz()), 1.5);
                }
                audio
            }
        };
        audio.iter_mut().for_each(|track| track.truncate(length));
        Ok(audio)
    }
}
