//! `align` on the tracks of one source.

use super::*;
use equidist_core::math::energy;
use equidist_core::simulation::{guitar, piano};
use equidist_core::units::db_from_power;

fn low_passed(sound: &[f32], hz: f32, poles: usize) -> Vec<f32> {
    let follows = 1.0 - (-std::f32::consts::TAU * hz / 48e3).exp();
    let pole = |sound: Vec<f32>, _| {
        sound
            .iter()
            .scan(0.0, |level, sample| Some(*level + follows * (sample - *level)).inspect(|next| *level = *next))
            .collect()
    };
    (0..poles).fold(sound.to_vec(), pole)
}

/// A loudspeaker loses the lowest bass, and turns the phase above that.
fn through_a_cabinet(sound: &[f32]) -> Vec<f32> {
    let pole = |sound: Vec<f32>, _| sound.iter().zip(low_passed(&sound, 70.0, 1)).map(|(all, low)| all - low).collect();
    signal::delayed(&(0..4).fold(sound.to_vec(), pole), 30.0)
}

fn with_noise(sound: &[f32], seed: u64) -> Vec<f32> {
    sound.iter().zip(signal::white(&mut Rng::with_seed(seed), sound.len(), 1e-4)).map(|(a, b)| a / 2.0 + b).collect()
}

fn pair(first: &[f32], second: &[f32]) -> Folder {
    let folder = Folder::new();
    folder.save_as("take/1.wav", &[first], 48_000, Encoding::FLOAT, None);
    folder.save_as("take/2.wav", &[second], 48_000, Encoding::FLOAT, None);
    folder
}

fn samples(folder: &Folder, name: &str) -> Vec<f32> {
    folder.load(name).iter().map(|&sample| sample as f32).collect()
}

/// How alike two sounds would be if they were in phase at every frequency.
fn likeness_in_phase(first: &[f32], second: &[f32]) -> f32 {
    let fft = equidist_fft::real(first.len()).forward;
    let [first, second] = [first, second].map(|sound| {
        let mut bins = fft.make_output_vec();
        fft.process(&mut sound.to_vec(), &mut bins).unwrap();
        bins.iter().map(|bin| bin.norm()).collect::<Vec<f32>>()
    });
    equidist_core::math::similarity(&first, &second)
}

#[test]
fn a_di_and_its_amp_get_the_fullest_sum_and_phase_a_fuller_one() {
    // A guitar at a third of its speed.
    let bass = low_passed(&guitar(3.0, SampleRate::new(144e3).unwrap(), &mut Rng::with_seed(1)), 150.0, 1);
    let folder = pair(&with_noise(&bass, 1), &with_noise(&through_a_cabinet(&bass), 2));
    let likeness = |flags: &str| {
        let row = folder.rows(&format!("take --out out --force {flags}")).remove(1);
        (equidist_core::math::similarity(&samples(&folder, "out/1.wav"), &samples(&folder, "out/2.wav")), row)
    };
    let [attack, sum, phase] = ["--match Attack", "", "--phase"].map(likeness);
    assert!(attack.0 + 0.1 < sum.0 && sum.0 + 0.1 < phase.0, "{} {} {phase:?}", attack.0, sum.0);
    // The two differ in tone, so they can never be wholly alike. But the sum of the files is within the filter's
    // 0.2 dB of one in which nothing cancels.
    let best = likeness_in_phase(&samples(&folder, "take/1.wav"), &samples(&folder, "take/2.wav"));
    let loss_db = db_from_power((1.0 + phase.0) / (1.0 + best));
    assert!(loss_db > -0.2, "{loss_db} dB");
    assert!(number(&phase.1, "sum_after_db") > -0.05);
    assert!(sum.1["unsteadiness"].is_null());
    assert!((number(&attack.1, "shift_samples") + 30.0).abs() < 1.0 && number(&sum.1, "treble_cost_db") > 1.0);
}

#[test]
fn the_all_pass_keeps_the_tone_and_the_attack_and_leaves_unrelated_bands() {
    let noise = |seed| signal::white(&mut Rng::with_seed(seed), 400_000, 0.1);
    let sides = |seed| {
        low_passed(&noise(1), 300.0, 4)
            .iter()
            .zip(noise(seed))
            .map(|(low, own)| 8.0 * low + own / 20.0)
            .collect::<Vec<_>>()
    };
    let first = sides(2);
    let mut second = through_a_cabinet(&sides(3));
    // A click in the silence after the sound shows the filter itself.
    second.resize(460_000, 0.0);
    second[430_000] = 0.5;
    let folder = pair(&first, &second);
    let row = folder.rows("take --out out --phase").remove(1);
    let response = scaled(&samples(&folder, "out/2.wav")[415_000..445_000], 2.0);
    let at = 15_000.0 + number(&row, "shift_samples");
    let gain = |hz: f64| {
        let turns = |n: usize| std::f64::consts::TAU * hz * (n as f64 - at) / 48e3;
        [f64::cos, f64::sin]
            .map(|part| response.iter().enumerate().map(|(n, &tap)| f64::from(tap) * part(turns(n))).sum::<f64>())
    };
    assert!(
        (0..70).map(|step| gain(20.0 * 1.1f64.powi(step))).all(|[re, im]| (20.0 * re.hypot(im).log10()).abs() < 0.2)
    );
    assert!(
        gain(100.0)[1].abs() > 0.3 && [5e3, 12e3].iter().all(|&hz| gain(hz)[1].abs() < 0.02),
        "{:?}",
        [100.0, 5e3, 12e3].map(gain)
    );
    let early_db = db_from_power(energy(&response[..at as usize - 240]));
    assert!(early_db < -20.0 && (f64::from(early_db) - number(&row, "pre_ringing_db")).abs() < 1.0, "{early_db} {row}");
}

#[test]
fn offsets_up_to_100_ms_are_read_and_corrected_and_a_later_one_is_named() {
    let sound = piano(4.0, RATE, &mut Rng::with_seed(1));
    for late in [700.4, -4700.0] {
        let folder = pair(&with_noise(&sound, 1), &with_noise(&signal::delayed(&sound, late), 2));
        assert!((folder.delays("take")[0] - late).abs() < 0.11);
        assert!((number(&folder.rows("take --dry-run")[1], "shift_samples") + late).abs() < 0.1);
    }
    let said = pair(&sound, &signal::delayed(&sound, 7200.0)).succeed("analyze take");
    assert!(said.contains("It is 150 ms late") && said.contains("No reading"), "{said}");
}

#[test]
fn a_drift_a_jump_and_a_wander_are_named_and_are_no_sources() {
    let sound = low_passed(&signal::pink(&mut Rng::with_seed(1), 720_000, 0.1), 8000.0, 1);
    let lags: [(&str, &dyn Fn(f64) -> f64); 3] = [
        ("drifts by 145 ppm", &|n| 145e-6 * n),
        ("jumps 128 samples (2.67 ms) later at 0:0", &|n| if n < 400e3 { 0.0 } else { 128.0 }),
        ("wanders by 0.", &|n| 12.0 * (n / 60e3).sin()),
    ];
    for (words, lag) in lags {
        let late: Vec<f32> = (0..sound.len()).map(|n| sound[(n as f64 - 30.0 - lag(n as f64)) as usize]).collect();
        let said = pair(&sound, &late).succeed("analyze take");
        assert!(said.contains(words) && !said.contains("Source"), "{said}");
    }
}

#[test]
fn a_gated_track_and_one_with_no_treble_get_a_reading_and_no_false_cause() {
    let hits = snare(0.0).repeat(4);
    let is_open = |n: usize| (n.saturating_sub(3000)..=n).step_by(3).any(|past| hits[past].abs() > 0.15);
    let gated: Vec<f32> = (0..hits.len()).map(|n| if is_open(n) { hits[n] } else { 0.0 }).collect();
    let dull = low_passed(&hits, 250.0, 4);
    let lateness = 4.0 * 48e3 / (std::f64::consts::TAU * 250.0);
    for (first, second, within) in [(&gated, &hits, 0.5), (&hits, &dull, lateness)] {
        let folder = pair(first, &signal::delayed(second, 200.0));
        let said = folder.succeed("analyze take");
        assert!((folder.delays("take")[0] - 200.0).abs() < within, "{said}");
        assert!(["cable", "leak", "unrelated"].iter().all(|word| !said.contains(word)), "{said}");
    }
}

#[test]
fn a_track_that_is_silent_between_whole_hits_keeps_their_readings() {
    let hit = KitPiece::Snare.hit(1.0, RATE, &mut Rng::with_seed(1));
    let clean = [vec![0.0; 30_000], scaled(&hit, 0.5)].concat().repeat(6);
    let noise = signal::white(&mut Rng::with_seed(2), clean.len(), 3e-4);
    let distant: Vec<f32> = signal::delayed(&clean, 100.0).iter().zip(noise).map(|(own, noise)| own + noise).collect();
    let report: serde_json::Value =
        serde_json::from_str(&pair(&clean, &distant).succeed("analyze take --json")).unwrap();
    let source = &report["pairs"][0]["sources"][0];
    assert!(number(source, "readings") >= 4.0 && (number(source, "delay_samples") - 100.0).abs() < 0.5, "{source}");
}

#[test]
fn a_pair_is_not_split_and_not_moved_to_a_thinner_sum() {
    let folder = Folder::new();
    let sound = piano(3.0, RATE, &mut Rng::with_seed(1));
    for (name, delay) in [("a", 0.0), ("b_L", 20.0), ("b_R", 30.0), ("c Left", 0.5), ("c Right", 300.0)] {
        folder.save(&format!("take/{name}.wav"), &[&signal::delayed(&sound, delay)]);
    }
    let shifts = |flags: &str| {
        folder
            .rows(&format!("take --dry-run {flags}"))
            .iter()
            .map(|row| number(row, "shift_samples").round())
            .collect::<Vec<_>>()
    };
    assert_eq!(shifts(""), [0.0, -25.0, -25.0, 0.0, 0.0]);
    assert_eq!(shifts("--split")[1..3], [-20.0, -30.0]);
    assert!(folder.succeed("align take --dry-run").contains("would make the sum thinner"));
}
