//! The strange things that hosts do, through the CLAP interface.

use super::clap_host::{self, Audio, MOST_FRAMES, Plugin};
use super::{Built, passed};
use anyhow::{Context, Result, ensure};
use clack_extensions::latency::PluginLatency;
use clack_extensions::render::{PluginRender, RenderMode};
use clack_host::prelude::PluginEntry;
use equidist_core::math::energy;
use equidist_core::simulation::{KitPiece, SimulatedKit, Stereo, signal};
use equidist_core::units::SampleRate;
use fastrand::Rng;

pub const RATE_HZ: f64 = 48_000.0;
pub const DELAY_MS: f64 = 0.84;

/// Two snare hits, against a copy that is `delay_ms` late.
pub fn hits(rate_hz: f64, delay_ms: f64) -> Result<Stereo> {
    let [snare, _] =
        SimulatedKit::default().play(&[KitPiece::Snare; 2], 0.6, SampleRate::new(rate_hz)?, &mut Rng::with_seed(1));
    Ok([snare.clone(), signal::delayed(&snare, delay_ms * rate_hz / 1000.0)])
}

/// Plays hits, and checks the reading.
pub fn reads(plugin: &mut Plugin, audio: &mut Audio, rate_hz: f64, delay_ms: f64) -> Result<()> {
    audio.play(&hits(rate_hz, delay_ms)?)?;
    shows(plugin, delay_ms)
}

pub fn shows(plugin: &mut Plugin, delay_ms: f64) -> Result<()> {
    let found = plugin.reading_ms()?;
    ensure!(found.is_some_and(|ms| (ms - delay_ms).abs() < 0.005), "it reads {found:?} ms, not {delay_ms}");
    Ok(())
}

pub fn with_plugin(
    entry: &PluginEntry,
    layout: &str,
    work: impl FnOnce(&mut Plugin, &mut Audio) -> Result<()>,
) -> Result<()> {
    let mut plugin = Plugin::new(entry)?;
    plugin.choose_layout(layout)?;
    let mut audio = plugin.activate(RATE_HZ)?;
    let outcome = work(&mut plugin, &mut audio);
    plugin.deactivate(audio);
    outcome
}

/// In the second half, where the correction has settled.
pub fn cancels(first: &[f32], second: &[f32]) -> bool {
    let difference: Vec<f32> = first.iter().zip(second).skip(first.len() / 2).map(|(a, b)| a - b).collect();
    energy(&difference) < 3e-3 * energy(&first[first.len() / 2..])
}

/// Without what has been freed, which the C library would keep for each thread that has lived.
pub fn resident_bytes() -> Result<usize> {
    unsafe extern "C" {
        safe fn malloc_trim(kept_bytes: usize) -> std::ffi::c_int;
    }
    malloc_trim(0);
    Ok(1024 * own_status("VmRSS")?)
}

pub fn own_status(field: &str) -> Result<usize> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    Ok(status
        .lines()
        .find(|line| line.starts_with(field))
        .and_then(|line| line.split_whitespace().nth(1))
        .context("no such status")?
        .parse()?)
}

type HostTrial = fn(&PluginEntry) -> Result<()>;

pub fn run(built: &Built) -> Result<()> {
    let entry = &clap_host::load(&built.clap)?;
    let habits: [(&str, HostTrial); 6] = [
        ("blocks of 0, 1, odd, varying and the largest size give one result, also offline", block_sizes),
        ("every layout reads and corrects, and passes audio untouched without its sidechain", layouts),
        ("bypass and the defaults are bit-exact, with no latency", untouched),
        ("resets, stops, gaps, new rates and 200 activations keep the reading", interruptions),
        ("random automation, NaN, infinity and denormals do no lasting harm", abuse),
        ("sixteen instances at once each keep their own reading", |entry| sixteen(entry, |_| Ok(()))),
    ];
    habits.into_iter().try_for_each(|(what, habit)| habit(entry).context(what).map(|()| passed(what)))
}

fn block_sizes(entry: &PluginEntry) -> Result<()> {
    let input = hits(RATE_HZ, DELAY_MS)?;
    let mut random = Rng::with_seed(1);
    let mut outputs = Vec::new();
    for (sizes, mode) in [
        (&[512][..], RenderMode::Realtime),
        (&[1], RenderMode::Realtime),
        (&[37], RenderMode::Realtime),
        (&[0, 0, 1, 63, 1000], RenderMode::Realtime),
        (&[MOST_FRAMES], RenderMode::Offline),
    ] {
        with_plugin(entry, "Stereo", |plugin, audio| {
            plugin.extension::<PluginRender>()?.set(&plugin.instance.plugin_handle(), mode)?;
            plugin.set(audio, "Delay Correct", "On")?;
            outputs.push(audio.play_in_blocks(&input, &[], |_| sizes[random.usize(..sizes.len())])?);
            Ok(())
        })?;
    }
    ensure!(cancels(&outputs[0][0], &outputs[0][1]) && outputs.iter().all(|output| *output == outputs[0]));
    Ok(())
}

/// As Qtractor does. The port's entry is still in memory after the end of the host's list, and must not be heard.
fn sidechain_left_out(audio: &mut Audio, width: usize, side_width: usize) -> Result<()> {
    let track = vec![vec![0.25; MOST_FRAMES]; width];
    let mut sidechain = vec![vec![0.5; MOST_FRAMES]; side_width];
    audio.block(&mut track.clone(), &mut sidechain, 0..MOST_FRAMES)?;
    let mut output = Vec::new();
    for _ in 0..(4.0 * RATE_HZ) as usize / MOST_FRAMES {
        output.clone_from(&track);
        audio.block(&mut output, &mut [], 0..MOST_FRAMES)?;
    }
    ensure!(output == track, "a sidechain that was left out changed the audio");
    Ok(())
}

fn layouts(entry: &PluginEntry) -> Result<()> {
    let [early, late] = hits(RATE_HZ, DELAY_MS)?;
    for (layout, width, side_width) in [
        ("Stereo with sidechain", 2, 2),
        ("Stereo with mono sidechain", 2, 1),
        ("Mono with sidechain", 1, 1),
        ("Mono with stereo sidechain", 1, 2),
    ] {
        with_plugin(entry, layout, |plugin, audio| {
            let track = vec![early.clone(); width];
            plugin.set(audio, "Delay Correct", "On")?;
            if width == 2 {
                audio.play_in_blocks(&hits(RATE_HZ, -0.3)?, &vec![late.clone(); side_width], |_| 512)?;
                shows(plugin, -0.3).context("a stereo track must ignore its sidechain until told")?;
                plugin.set(audio, "Compare", "Track against sidechain")?;
                audio.processor.reset();
            }
            plugin.set(audio, "Mono Sum", "On")?;
            ensure!(audio.play(&track)? == track, "a missing sidechain changed the audio");
            let output = audio.play_in_blocks(&track, &vec![late.clone(); side_width], |_| 512)?;
            ensure!(output.iter().all(|channel| cancels(channel, &late)));
            shows(plugin, DELAY_MS)?;
            sidechain_left_out(audio, width, side_width)
        })
        .context(layout)?;
    }
    Ok(())
}

fn untouched(entry: &PluginEntry) -> Result<()> {
    with_plugin(entry, "Stereo with sidechain", |plugin, audio| {
        let mut input = hits(RATE_HZ, DELAY_MS)?;
        input[0][5000..5003].copy_from_slice(&[f32::NAN, f32::INFINITY, 1e-42]);
        let bits = |track: &[Vec<f32>]| {
            track.iter().flat_map(|channel| &channel[2000..]).map(|sample| sample.to_bits()).collect::<Vec<_>>()
        };
        ensure!(bits(&audio.play(&input)?) == bits(&input));
        ["Delay Correct", "Mono Sum"].iter().try_for_each(|name| plugin.set(audio, name, "On"))?;
        ensure!(bits(&audio.play(&input)?) != bits(&input));
        plugin.set(audio, "Bypass", "On")?;
        ensure!(bits(&audio.play(&input)?) == bits(&input));
        ensure!(plugin.extension::<PluginLatency>()?.get(&plugin.instance.plugin_handle()) == 0);
        Ok(())
    })
}

fn interruptions(entry: &PluginEntry) -> Result<()> {
    let mut plugin = Plugin::new(entry)?;
    let rates_hz = [48e3, 44.1e3, 96e3, 8e3, 384e3, 192e3];
    for (rate_hz, delay_ms) in rates_hz.into_iter().zip([0.5, -1.0, 2.0, -3.0, 1.5, DELAY_MS]) {
        let mut audio = plugin.activate(rate_hz)?;
        reads(&mut plugin, &mut audio, rate_hz, delay_ms)?;
        // The transport stops in the middle of a hit.
        audio.play(&hits(rate_hz, 4.0)?.map(|track| track[..(0.26 * rate_hz) as usize].to_vec()))?;
        audio.processor.reset();
        audio.processor =
            audio.processor.stop_processing().start_processing().map_err(|error| anyhow::anyhow!("{error}"))?;
        audio.play(&[vec![0.0; 30_000], vec![0.0; 30_000]])?;
        shows(&mut plugin, delay_ms)?;
        // Some hosts send nothing while the input is silent, so sound resumes just before each hit.
        audio.play(
            &hits(rate_hz, -delay_ms)?
                .map(|track| track[(0.249 * rate_hz) as usize..(0.65 * rate_hz) as usize].to_vec()),
        )?;
        shows(&mut plugin, -delay_ms)?;
        plugin.deactivate(audio);
    }
    for rate_hz in rates_hz.into_iter().chain([1e6]).cycle().take(200) {
        let mut audio = plugin.activate(rate_hz)?;
        audio.play(&[vec![0.0; 100], vec![0.0; 100]])?;
        plugin.deactivate(audio);
    }
    shows(&mut plugin, -DELAY_MS)
}

fn abuse(entry: &PluginEntry) -> Result<()> {
    with_plugin(entry, "Stereo with sidechain", |plugin, audio| {
        let defaults = plugin.save()?;
        let parameters = plugin.parameters()?;
        let mut random = Rng::with_seed(1);
        for round in 0..60 {
            let mut input = hits(RATE_HZ, signal::between(&mut random, -11.0, 11.0))?;
            let is_damaged = round % 2 == 1;
            for _ in 0..if is_damaged { 12 } else { 0 } {
                let start = random.usize(..60_000);
                let junk = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-42, 1e5][random.usize(..6)];
                input[random.usize(..2)][start..start + random.usize(1..2000)].fill(junk);
            }
            let output = audio.play_in_blocks(&input, &[input[1].clone(), input[1].clone()], |audio| {
                let parameter = &parameters[random.usize(..parameters.len())];
                audio.automate(parameter.id, signal::between(&mut random, parameter.range[0], parameter.range[1]));
                random.usize(1..1500)
            })?;
            ensure!(is_damaged || output.iter().flatten().all(|sample| sample.abs() < 2.0), "round {round}");
        }
        plugin.load(&defaults)?;
        reads(plugin, audio, RATE_HZ, DELAY_MS)
    })
}

/// `meanwhile` has the main thread while each instance plays on a thread of its own.
pub fn sixteen(entry: &PluginEntry, meanwhile: impl FnOnce(&mut [Plugin]) -> Result<()>) -> Result<()> {
    let mut plugins = (0..16).map(|_| Plugin::new(entry)).collect::<Result<Vec<_>>>()?;
    let mut audios = plugins.iter_mut().map(|plugin| plugin.activate(RATE_HZ)).collect::<Result<Vec<_>>>()?;
    let delay_ms = |index: usize| 0.25 * (index + 1) as f64;
    std::thread::scope(|scope| {
        let play = |(index, audio): (usize, &mut Audio)| {
            (0..10).try_for_each(|_| audio.play(&hits(RATE_HZ, delay_ms(index))?).map(drop))
        };
        let threads: Vec<_> =
            audios.iter_mut().enumerate().map(|numbered| scope.spawn(move || play(numbered))).collect();
        meanwhile(&mut plugins)?;
        threads.into_iter().try_for_each(|thread| thread.join().expect("an audio thread panicked"))
    })?;
    plugins.iter_mut().zip(audios).enumerate().try_for_each(|(index, (plugin, audio))| {
        plugin.deactivate(audio);
        shows(plugin, delay_ms(index))
    })
}

/// This uses the plugin that is linked into this program, since only its allocations can be counted.
pub fn eight_hours() -> Result<()> {
    const LOOP_S: f64 = 4.0;
    // SAFETY: the two crates describe the same C structure, and it is static.
    let entry = unsafe {
        PluginEntry::load_from_raw(&*std::ptr::from_ref(&equidist::internals::plugin::CLAP_ENTRY).cast(), c"equidist")
    }?;
    with_plugin(&entry, "Stereo", |plugin, audio| {
        // The loop is a whole number of the analysis's ticks, so each round should read exactly alike.
        let input = hits(RATE_HZ, DELAY_MS)?
            .map(|track| [&track[..], &vec![0.0; (LOOP_S * RATE_HZ) as usize - track.len()]].concat());
        plugin.set(audio, "Delay Correct", "On")?;
        let mut track = audio.play(&input)?;
        let first_ms = plugin.reading_ms()?;
        let first_bytes = resident_bytes()?;
        let mut outcome = Ok(());
        let counted = allocation_counter::measure(|| {
            outcome = (0..(8.0 * 3600.0 / LOOP_S) as usize).try_for_each(|_| {
                track.iter_mut().zip(&input).for_each(|(channel, input)| channel.copy_from_slice(input));
                (0..input[0].len())
                    .step_by(480)
                    .try_for_each(|start| audio.block(&mut track, &mut [], start..start + 480))
            });
        });
        outcome?;
        ensure!(counted.count_total == 0, "process allocated {} times", counted.count_total);
        ensure!(resident_bytes()? < first_bytes + (1 << 20), "memory grew");
        ensure!(
            plugin.reading_ms()? == first_ms && cancels(&track[0][24_000..60_000], &track[1][24_000..60_000]),
            "the reading drifted"
        );
        reads(plugin, audio, RATE_HZ, -2.0)
    })?;
    passed("eight hours of audio with no allocation, flat memory and the same reading at the end");
    Ok(())
}
