//! The cost of the plugin's `process`, of its worker and of `align`, as ratios within one run.

mod align;
mod group;
mod peer;
pub mod signals;
mod timing;
mod vectors;

use crate::evaluate::{print_heading, print_row};
use anyhow::{Result, ensure};
use equidist::internals::editor::{install_theme, standalone::NoHost};
use equidist::internals::engine::Pace;
use equidist::internals::instance::{Equidist, choices::MethodChoice};
use equidist_core::simulation::Stereo;
use equidist_core::units::SampleRate;
use peer::PeerKind;
use signals::{MIX_DELAY_S, Signal};
use timing::{Cost, Stopwatch, bare_transforms_ns};

const RATES_HZ: [f64; 3] = [48e3, 96e3, 192e3];
const BLOCKS: [usize; 3] = [32, 64, 512];

#[derive(clap::Args)]
pub struct BenchFlags {
    /// Too short to trust, but shows that it still runs
    #[arg(long)]
    quick: bool,
}

struct BenchTarget {
    what: &'static str,
    measured: f64,
    bound: String,
    holds: bool,
}

impl BenchTarget {
    fn at_most(what: &'static str, measured: f64, most: f64) -> Self {
        Self { what, measured, bound: format!("at most {most}"), holds: measured <= most }
    }

    fn at_least(what: &'static str, measured: f64, least: f64) -> Self {
        Self { what, measured, bound: format!("at least {least}"), holds: measured >= least }
    }
}

struct Case {
    rate_hz: f64,
    signal: Signal,
    block: usize,
    /// With the correction off, then on.
    own: [Cost; 2],
    peer: Cost,
}

fn plugin(rate_hz: f64, method: MethodChoice, corrects: bool) -> Equidist {
    let mut plugin = Equidist::default();
    let host = NoHost::context(plugin.parameters.clone());
    host.param_setter().set_parameter(&plugin.parameters.delay_correct, corrects);
    host.param_setter().set_parameter(&plugin.parameters.method, method);
    plugin.engine.activate(rate_hz, Pace::ByHand);
    plugin
}

fn time_plugin(watch: &mut Stopwatch, audio: &Stereo, block: usize, mut plugin: Equidist) {
    let viewer = plugin.viewer();
    let process = |mut track: [&mut [f32]; 2]| plugin.process_audio(&mut track, &[]);
    watch.pass_with_worker([&audio[0], &audio[1]], block, process, || viewer.link().catch_up());
}

pub fn run(options: &BenchFlags) -> Result<()> {
    let (seconds, passes) = if options.quick { (2.0, 1) } else { (20.0, 12) };
    let kind = PeerKind::find()?;
    check_peer(kind)?;
    let mut takes = Vec::new();
    for (rate_hz, signal) in RATES_HZ.into_iter().flat_map(|rate_hz| Signal::ALL.map(|signal| (rate_hz, signal))) {
        takes.push((
            rate_hz,
            signal,
            // A drum's hits take this long to fill the memory that the worker pools.
            signal.render(if rate_hz == 48e3 { seconds } else { seconds / 4.0 }, SampleRate::new(rate_hz)?)?,
            BLOCKS.map(|_| <[Stopwatch; 3]>::default()),
        ));
    }
    let mut classic = Stopwatch::default();
    let mut transforms_ns = [f64::INFINITY; 2];
    // Each pass goes through every case, so that a slow spell of the machine favours none.
    for _ in 0..passes {
        for (rate_hz, signal, audio, watches) in &mut takes {
            for (block, [off, on, peer_watch]) in BLOCKS.into_iter().zip(watches) {
                time_plugin(off, audio, block, plugin(*rate_hz, MethodChoice::Auto, false));
                time_plugin(on, audio, block, plugin(*rate_hz, MethodChoice::Auto, true));
                // The peer does the same work for every sample, so a short stretch will do.
                let mut peer = kind.start(*rate_hz, block)?;
                peer_watch
                    .pass(audio.each_ref().map(|track| &track[..track.len() / 24]), block, |track| peer.process(track));
            }
            if (*rate_hz, *signal) == (48e3, Signal::Mix) {
                time_plugin(&mut classic, audio, 64, plugin(48e3, MethodChoice::Classic, false));
                transforms_ns = [0, 1].map(|size| transforms_ns[size].min(bare_transforms_ns([1024, 4096][size])));
            }
        }
    }
    print_heading(&["Rate", "Signal", "Block", "Correction off", "Correction on", "LSP", "Worker"]);
    let mut cases = Vec::new();
    for (rate_hz, signal, _, watches) in takes {
        for (block, [off, on, peer]) in BLOCKS.into_iter().zip(watches.map(|watches| watches.map(Stopwatch::cost))) {
            let costs = [off, on, peer].map(|cost| {
                format!("{:.1} / {:.1} / {:.1}", cost.mean_ns_per_sample, cost.p999_block_us, cost.worst_block_us)
            });
            print_row(
                &[
                    &[format!("{} kHz", rate_hz / 1e3), format!("{signal:?}"), block.to_string()][..],
                    &costs,
                    &[format!("{:.1}", on.worker_ns_per_sample)],
                ]
                .concat(),
            );
            cases.push(Case { rate_hz, signal, block, own: [off, on], peer });
        }
    }
    println!("\nEach cell: mean in ns per stereo sample / 99.9th percentile block in µs / worst block in µs.\n");
    let mut targets = targets(&cases, classic.cost(), transforms_ns[0])?;
    let peers_ns =
        cases.iter().filter(|case| (case.rate_hz, case.block) == (48e3, 64)).map(|case| case.peer.mean_ns_per_sample);
    targets.extend(group::targets(options.quick, peers_ns.fold(f64::INFINITY, f64::min))?);
    targets.extend(align::targets(options.quick)?);
    print_heading(&["What", "Measured", "Target", ""]);
    for BenchTarget { what, measured, bound, holds } in &targets {
        print_row(&[&what[..], &format!("{measured:.2}")[..], &bound[..], if *holds { "holds" } else { "SHORT" }]);
    }
    let [frame_us, buffer_us] = transforms_ns.map(|ns| ns / 1e3);
    println!("\nTwo FFTs and an inverse take {frame_us:.1} µs at 1024 points, and {buffer_us:.1} µs at 4096.");
    println!("An instance takes {:.2} MB at 96 kHz and {:.2} MB at 192 kHz.", megabytes(96e3)?, megabytes(192e3)?);
    vectors::check()?;
    ensure!(targets.iter().all(|target| target.holds) || options.quick, "a target was missed");
    Ok(())
}

fn check_peer(kind: PeerKind) -> Result<()> {
    let [mut left, mut right] = Signal::Mix.render(1.0, SampleRate::HZ_48000)?;
    let mut peer = kind.start(48e3, 512)?;
    for (left, right) in left.chunks_mut(512).zip(right.chunks_mut(512)) {
        peer.process([left, right]);
    }
    let found = peer.best_samples();
    ensure!(
        found.is_some_and(|samples| (f64::from(samples.abs()) - MIX_DELAY_S * 48e3).abs() < 3.0),
        "the peer is not measuring: it reads {found:?}"
    );
    Ok(())
}

fn targets(cases: &[Case], classic: Cost, frame_ns: f64) -> Result<Vec<BenchTarget>> {
    let most = |wanted: &dyn Fn(&Case) -> bool, value: &dyn Fn(&Case, &Cost) -> f64| {
        cases
            .iter()
            .filter(|case| wanted(case))
            .flat_map(|case| case.own.iter().map(move |cost| value(case, cost)))
            .fold(0.0, f64::max)
    };
    let mean = |_: &Case, cost: &Cost| cost.mean_ns_per_sample;
    let dearest = |hz: f64| most(&|case| case.rate_hz == hz, &mean);
    // The peer at its cheapest for that rate and block, whatever the signal.
    let peer_ns = |like: &Case| {
        cases
            .iter()
            .filter(|case| case.rate_hz == like.rate_hz && case.block == like.block)
            .map(|case| case.peer.mean_ns_per_sample)
            .fold(f64::INFINITY, f64::min)
    };
    let cheaper =
        |hz: f64| 1.0 / most(&|case| case.rate_hz == hz, &|case, cost| cost.mean_ns_per_sample / peer_ns(case));
    let with_worker = 1.0
        / most(&|case| case.rate_hz == 48e3, &|case, cost| {
            (cost.mean_ns_per_sample + cost.worker_ns_per_sample) / peer_ns(case)
        });
    let burst = most(&|case| case.rate_hz == 48e3 && case.block == 64, &|case, cost| {
        1000.0 * cost.p999_block_us / (64.0 * peer_ns(case))
    });
    let quiet = most(&|case| [Signal::Silence, Signal::Denormals].contains(&case.signal), &|case, cost| {
        let mix = cases
            .iter()
            .find(|mix| mix.signal == Signal::Mix && (mix.rate_hz, mix.block) == (case.rate_hz, case.block));
        cost.mean_ns_per_sample / mix.map_or(0.0, |mix| mix.own[0].mean_ns_per_sample)
    });
    // At its defaults, classic correlates 13 frames of 1024 in each 4096 samples.
    let bare_ns_per_sample = 13.0 * frame_ns / 4096.0;
    Ok(vec![
        BenchTarget::at_least("Times cheaper than LSP at 48 kHz, on the audio thread", cheaper(48e3), 6.0),
        BenchTarget::at_least("The same with the worker", with_worker, 4.0),
        BenchTarget::at_least("Times cheaper than LSP at 192 kHz", cheaper(192e3), 20.0),
        BenchTarget::at_most("99.9th percentile of 64-sample blocks at 48 kHz, in LSP's mean blocks", burst, 2.2),
        BenchTarget::at_most(
            "Classic at its defaults, in its bare FFTs",
            classic.mean_ns_per_sample / bare_ns_per_sample,
            1.5,
        ),
        BenchTarget::at_most("Cost per sample at 192 kHz against 48 kHz", dearest(192e3) / dearest(48e3), 1.3),
        BenchTarget::at_most("Silence or denormals against the loud mix", quiet, 1.0),
        BenchTarget::at_most("Megabytes per instance at 48 kHz, editor closed", megabytes(48e3)?, 6.0),
        BenchTarget::at_most("Repaints a second of an open editor with no signal", idle_repaints_per_s(), 5.0),
    ])
}

/// The most that it holds while it learns a whole kit.
fn megabytes(rate_hz: f64) -> Result<f64> {
    let [mut left, mut right] = Signal::Groove.render(60.0, SampleRate::new(rate_hz)?)?;
    let counted = allocation_counter::measure(|| {
        let mut plugin = Box::new(plugin(rate_hz, MethodChoice::Auto, true));
        for (left, right) in left.chunks_mut(4096).zip(right.chunks_mut(4096)) {
            plugin.process_audio(&mut [left, right], &[]);
            plugin.viewer().link().catch_up();
        }
    });
    Ok(counted.bytes_max as f64 / 1e6)
}

/// Draws a frame whenever egui asks for one, over ten seconds of its clock.
fn idle_repaints_per_s() -> f64 {
    let plugin = Equidist::default();
    let context = egui::Context::default();
    let mut editor = equidist::internals::editor::Editor::new(&plugin);
    let host = NoHost::context(plugin.parameters.clone());
    install_theme(&context);
    let mut time_s = 0.0;
    let mut frames = 0;
    while time_s < 10.0 {
        let screen_rect = Some(egui::Rect::from_min_size(egui::Pos2::ZERO, plugin.parameters.stored.window().into()));
        let mut output = context
            .run_ui(egui::RawInput { time: Some(time_s), screen_rect, ..Default::default() }, |ui| {
                editor.show(ui, host.param_setter())
            });
        output.textures_delta.clear();
        time_s += output
            .viewport_output
            .values()
            .map(|viewport| viewport.repaint_delay.as_secs_f64())
            .fold(10.0, f64::min)
            .max(1.0 / 60.0);
        frames += 1;
    }
    f64::from(frames) / time_s
}
