use super::*;
use equidist_core::analysis::Kind;
use equidist_core::analysis::group_into_sources;
use equidist_core::units::Polarity;

fn up_to_four(audio: &Stereo) -> Vec<(f64, Polarity)> {
    let readings = hear_in_blocks(audio, RATE, Settings { sources: 4, ..Settings::default() }, || 512).readings;
    let mut found: Vec<_> = group_into_sources(&readings)
        .iter()
        .map(|source| ((10.0 * source.offset.delay.samples(RATE)).round() / 10.0, source.offset.polarity))
        .collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found
}

#[test]
fn broadband_sound_settles_within_a_second_also_after_a_move() {
    for (hz, moved) in [(48e3, -30.7), (48e3, 21.9), (44_100.0, 23.0), (22_050.0, -30.7), (96e3, 200.2)] {
        let rate = SampleRate::new(hz).unwrap();
        let sound = signal::pink(&mut Rng::with_seed(1), rate.samples_in(4.0), 0.1);
        let mut audio = with_copy(&sound, 20.4);
        audio.iter_mut().zip(with_copy(&sound, moved)).for_each(|(track, more)| track.extend(more));
        let heard = hear_in_blocks(&audio, rate, Settings::default(), || 64);
        for (from_s, delay) in [(0.0, 20.4), (4.0, moved)] {
            let shown_at = |time_s: f64| heard.readings[heard.reported_s.partition_point(|&out_s| out_s <= time_s) - 1];
            for reading in [1.0, 2.0, 3.9].map(|after_s| shown_at(from_s + after_s)) {
                assert!(
                    reading.kind == Kind::Sustained && (reading.offset.delay.samples(rate) - delay).abs() < 0.3,
                    "{hz} Hz, {delay}: {reading:?}"
                );
            }
        }
    }
}

#[test]
fn four_sources_come_with_their_own_delay_and_polarity() {
    let expected =
        [(-200.3, Polarity::Normal), (-41.0, Polarity::Inverted), (17.5, Polarity::Normal), (130.8, Polarity::Normal)];
    let mut audio = SimulatedKit::room_noise(RATE.samples_in(4.0), &mut Rng::with_seed(1));
    for (seed, (delay, polarity)) in (1..).zip(expected) {
        signal::add(&mut audio[0], 0, &noise(4.0, seed), 1.0);
        signal::add(&mut audio[1], 0, &signal::delayed(&noise(4.0, seed), delay), polarity.sign());
    }
    assert_eq!(up_to_four(&audio), expected);
    assert!(hear(&audio).readings.iter().all(|reading| reading.rank == 0));
}

#[test]
fn a_reflection_is_not_a_source() {
    for gain in [0.3, 0.6, -0.5] {
        let mut audio = with_copy(&noise(4.0, 1), 30.0);
        signal::add(&mut audio[1], 190, &noise(4.0, 1), gain);
        assert_eq!(up_to_four(&audio), [(30.0, Polarity::Normal)], "{gain}");
    }
}

#[test]
fn an_instrument_takes_over_from_the_drums_and_back() {
    let mut audio = snare_hits(2);
    for more in [
        with_copy(&noise(3.0, 1), -50.0),
        SimulatedKit::room_noise(RATE.samples_in(1.0), &mut Rng::with_seed(3)),
        snare_hits(2),
    ] {
        audio.iter_mut().zip(more).for_each(|(track, more)| track.extend(more));
    }
    let mut offsets_cm: Vec<i32> = hear(&audio).readings.iter().map(|reading| cm(reading).round() as i32).collect();
    offsets_cm.dedup();
    assert_eq!(offsets_cm, [11, -36, 11]);
}
