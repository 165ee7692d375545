use super::*;
use equidist_core::display::Wording;
use equidist_core::simulation::{KitPiece, SimulatedKit};
use std::cell::Cell;

thread_local!(pub static ANALYSIS_PANICS: Cell<bool> = const { Cell::new(false) });

#[test]
fn a_panic_stops_the_measuring_and_leaves_the_audio_untouched() {
    let rate = SampleRate::HZ_48000;
    let input = SimulatedKit::default().play(&[KitPiece::Snare; 2], 0.6, rate, &mut fastrand::Rng::with_seed(1));
    let settings = EngineSettings { delay_correct: true, mono_sum: true, ..EngineSettings::default() };
    let faults: [fn(&Link); 4] = [
        |_| ANALYSIS_PANICS.set(true),
        |link| _ = link.with_session::<()>(|_| panic!("in the session")),
        |link| assert!(link.snapshot_by(|_| panic!("in a snapshot")).has_stopped),
        |link| assert_eq!(link.saved(), link.saved_by(|_| panic!("in a save"))),
    ];
    for fault in faults {
        let (mut engine, link) = Engine::new();
        let is_untouched = |engine: &mut Engine| {
            let [mut left, mut right] = input.clone();
            engine.process(&mut [&mut left, &mut right], &[], &settings);
            // After the crossfade.
            left[2000..] == input[0][2000..] && right[2000..] == input[1][2000..]
        };
        engine.activate(rate.hz(), Pace::Live);
        assert!(!is_untouched(&mut engine));
        fault(&link);
        assert!(is_untouched(&mut engine) && is_untouched(&mut engine));
        assert_eq!(Wording::default().display(&link.snapshot(), None).instruction.title, "Measuring has stopped");
        engine.activate(rate.hz(), Pace::Live);
        assert!(!is_untouched(&mut engine) && !link.snapshot().has_stopped);
    }
}

#[test]
fn the_worker_ends_with_its_engine() {
    let (mut engine, link) = Engine::new();
    engine.activate(48_000.0, Pace::Live);
    assert_eq!(link.holders(), 3);
    drop(engine);
    assert_eq!(link.holders(), 1);
}
