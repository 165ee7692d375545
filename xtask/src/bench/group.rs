//! The cost of instances in a group, at 48 kHz in blocks of 64.

use super::BenchTarget;
use anyhow::{Result, ensure};
use equidist::internals::engine::Pace;
use equidist::internals::group::{Hub, Member, Placement, Setting};
use equidist::internals::instance::Equidist;
use equidist_core::monitor::{Monitor, Route};
use equidist_core::simulation::SimulatedKit;
use equidist_core::units::{Delay, Polarity, SampleRate};
use fastrand::Rng;
use std::time::Instant;

const RATE: SampleRate = SampleRate::HZ_48000;
const BLOCK: usize = 64;
/// About as often as the worker does each.
const BLOCKS_PER_COLLECTION: usize = 8;
const BLOCKS_PER_REVIEW: usize = 80;
const SHIFT_SAMPLES: f64 = 150.3;

fn member(hub: &Hub, placement: Placement) -> Equidist {
    let mut plugin = Equidist::in_hub(hub);
    plugin.parameters.change(Setting { group: Some(0), placement, ..Setting::default() });
    plugin.engine.activate(RATE.hz(), Pace::ByHand);
    plugin
}

/// Plays the tracks over and over, at ever later positions, and applies the result. Gives what each block took, in ns:
/// the audio threads, the worker, and any verdict. As for the peer, fetching the audio is the host's work.
fn listen(tracks: &[Vec<f32>], seconds: f64) -> Result<Vec<f64>> {
    let hub = Hub::by_hand();
    let mut plugins: Vec<Equidist> = tracks.iter().map(|_| member(&hub, Placement::default())).collect();
    let group = plugins[0].seat.group();
    let blocks = RATE.samples_in(seconds) / BLOCK;
    let mut buffers = vec![[0.0; BLOCK]; tracks.len()];
    let mut times_ns = vec![0.0; blocks];
    for (block, time_ns) in times_ns.iter_mut().enumerate() {
        let start = block % (tracks[0].len() / BLOCK) * BLOCK;
        for (buffer, track) in buffers.iter_mut().zip(tracks) {
            buffer.copy_from_slice(&track[start..start + BLOCK]);
        }
        let began = Instant::now();
        if block == 0 {
            group.listen();
        }
        for (plugin, buffer) in plugins.iter_mut().zip(&mut buffers) {
            plugin.engine.locate(Some((block * BLOCK) as i64));
            plugin.process_audio(&mut [buffer], &[]);
        }
        if block + 1 == blocks {
            group.apply();
            hub.catch_up();
        } else if block % BLOCKS_PER_REVIEW == 0 {
            hub.catch_up();
        } else if block % BLOCKS_PER_COLLECTION == 0 {
            hub.collect();
        }
        *time_ns = began.elapsed().as_nanos() as f64;
    }
    ensure!(group.view().tracks.iter().filter(|track| track.is_measured).count() > 4, "the group measured nothing");
    Ok(times_ns)
}

/// For a frame. The work in each block is the same in every pass, so its least time counts, as it does for the peer.
fn listening_ns(tracks: &[Vec<f32>], seconds: f64, passes: usize) -> Result<f64> {
    let mut least_ns = listen(tracks, seconds)?;
    for _ in 1..passes {
        for (least_ns, time_ns) in least_ns.iter_mut().zip(listen(tracks, seconds)?) {
            *least_ns = least_ns.min(time_ns);
        }
    }
    Ok(least_ns.iter().sum::<f64>() / (least_ns.len() * BLOCK) as f64)
}

/// The most that the same takes, beyond what the instances hold when they do not listen.
fn listening_megabytes(tracks: &[Vec<f32>], seconds: f64) -> Result<f64> {
    let mut outcome = Ok(Vec::new());
    let listening = allocation_counter::measure(|| outcome = listen(tracks, seconds));
    outcome?;
    let hub = Hub::by_hand();
    let idle = allocation_counter::measure(|| {
        drop(tracks.iter().map(|_| member(&hub, Placement::default())).collect::<Vec<_>>());
    });
    Ok((listening.bytes_max - idle.bytes_max) as f64 / 1e6)
}

fn stereo_ns(tracks: &[Vec<f32>], mut process: impl FnMut(&mut [&mut [f32]])) -> f64 {
    let [mut left, mut right] = [5, 6].map(|track| tracks[track].clone());
    let began = Instant::now();
    for (left, right) in left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)) {
        process(&mut [left, right]);
    }
    began.elapsed().as_nanos() as f64 / left.len() as f64
}

/// `peer_ns` is what LSP takes for a frame.
pub fn targets(is_quick: bool, peer_ns: f64) -> Result<Vec<BenchTarget>> {
    let (seconds, passes) = if is_quick { (5.0, 1) } else { (30.0, 12) };
    // The same playing, on two sets of microphones.
    let moved = SimulatedKit { snare_in_room: SimulatedKit::default().snare_in_room * 0.9, ..SimulatedKit::default() };
    let moved = SimulatedKit { mics: moved.mics.map(|mic| mic * 1.4), tuning: 1.1, ..moved };
    let tracks =
        [SimulatedKit::default(), moved].map(|kit| kit.multitrack(seconds, RATE, &mut Rng::with_seed(1))).concat();
    let mut least = [f64::INFINITY; 2];
    for _ in 0..passes {
        let mut plugin = member(
            &Hub::by_hand(),
            Placement { delay: Delay::from_samples(SHIFT_SAMPLES, RATE), ..Placement::default() },
        );
        let mut monitor = Monitor::new(RATE);
        monitor.reset(Route::UNTOUCHED.shifted(SHIFT_SAMPLES, [Polarity::Normal; 2]));
        let pass = [
            stereo_ns(&tracks, |track| plugin.process_audio(track, &[])),
            stereo_ns(&tracks, |track| monitor.process(track, 0..track[0].len(), &[])),
        ];
        least = std::array::from_fn(|n| least[n].min(pass[n]));
    }
    let [idle_ns, monitor_ns] = least;
    let short_ns = listening_ns(&tracks, seconds, passes)?;
    let long_s = if is_quick { seconds } else { 600.0 };
    let long_ns = listening_ns(&tracks, long_s, passes.min(2))?;
    Ok(vec![
        BenchTarget::at_most(
            "An instance in a group that is not listening, in bare monitors",
            idle_ns / monitor_ns,
            1.2,
        ),
        BenchTarget::at_most("Listening to 16 tracks for 30 s, all threads, in LSPs", short_ns / peer_ns, 4.0),
        BenchTarget::at_most("The same for ten minutes", long_ns / peer_ns, 4.0),
        BenchTarget::at_most(
            "Megabytes that those ten minutes take at most",
            listening_megabytes(&tracks, long_s)?,
            100.0,
        ),
    ])
}
