//! Saved state, through the CLAP interface.

use super::clap_host::{self, Plugin, session, with_length};
use super::habits::{DELAY_MS, RATE_HZ, hits, reads, with_plugin};
use super::{Built, passed};
use anyhow::{Result, ensure};
use clack_host::prelude::PluginEntry;
use fastrand::Rng;
use serde_json::{Value, json};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const NEWEST_FORMAT: u32 = 3;

pub fn fixture() -> Result<Value> {
    fixture_of(1)
}

fn fixture_of(format: u32) -> Result<Value> {
    Ok(serde_json::from_str(&std::fs::read_to_string(format!("tests/fixtures/state-v{format}.json"))?)?)
}

pub fn run(built: &Built) -> Result<()> {
    let entry = &clap_host::load(&built.clap)?;
    opens_whole(entry)?;
    passed("a project in each format opens whole, before any audio has run");
    during_playback(entry)?;
    passed("state is saved and restored during playback");
    damaged(entry)?;
    passed("truncated, corrupt, out-of-range and newer state leaves a working plugin");
    Ok(())
}

/// Numbers may differ in their last digit, having been through text.
fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => old.iter().all(|(key, value)| is_kept(value, &new[key])),
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_kept(old, new))
        }
        _ => old.as_f64().zip(new.as_f64()).map_or(old == new, |(old, new)| (old - new).abs() < 1e-5),
    }
}

fn opens_whole(entry: &PluginEntry) -> Result<()> {
    let kept_from_the_first = ["/mics", "/window", "/latest", "/drums/0/name", "/drums/1/name"];
    for (format, kept) in [(1, &kept_from_the_first[..]), (2, &[""]), (NEWEST_FORMAT, &[""])] {
        let mut plugin = Plugin::new(entry)?;
        let old = fixture_of(format)?;
        plugin.load(&old)?;
        let new = plugin.save()?;
        let mut before = session(&old)?;
        before["format_version"] = NEWEST_FORMAT.into();
        let after = session(&new)?;
        let is_there =
            |part: &&str| before.pointer(part).zip(after.pointer(part)).is_some_and(|(old, new)| is_kept(old, new));
        // The first format had them in another form.
        let has_figures = format > 1 || [0, 1].iter().all(|&drum| after["drums"][drum]["figure"]["hits"].is_u64());
        ensure!(
            is_kept(&old["params"], &new["params"]) && kept.iter().all(is_there) && has_figures,
            "it came back as {new}"
        );
    }
    Ok(())
}

fn during_playback(entry: &PluginEntry) -> Result<()> {
    with_plugin(entry, "Stereo", |plugin, audio| {
        let states = [plugin.save()?, fixture()?];
        let input = hits(RATE_HZ, DELAY_MS)?;
        let is_over = AtomicBool::new(false);
        std::thread::scope(|scope| {
            let player = scope.spawn(|| {
                while !is_over.load(Relaxed) {
                    ensure!(audio.play(&input)?.iter().flatten().all(|sample| sample.abs() < 1.0));
                }
                Ok(())
            });
            let outcome = states.iter().cycle().take(401).try_for_each(|state| {
                plugin.load(state)?;
                let saved = plugin.save()?;
                ensure!(
                    is_kept(&state["params"], &saved["params"]) && session(state)?["mics"] == session(&saved)?["mics"]
                );
                Ok(())
            });
            is_over.store(true, Relaxed);
            player.join().expect("the audio thread panicked").and(outcome)
        })?;
        reads(plugin, audio, RATE_HZ, -DELAY_MS)
    })
}

fn damaged(entry: &PluginEntry) -> Result<()> {
    let good = fixture_of(2)?;
    let mut random = Rng::with_seed(1);
    let whole = with_length(good.to_string().as_bytes());
    let mut states: Vec<Vec<u8>> = [0, 4, 8, 9, 200, whole.len() - 1].map(|kept| whole[..kept].to_vec()).into();
    states.push([&[0xff; 8], &whole[8..]].concat());
    // A changed digit keeps the JSON well formed, and so gets furthest.
    let digits: Vec<usize> = (8..whole.len()).filter(|&at| whole[at].is_ascii_digit()).collect();
    for round in 0..60 {
        let mut bytes = whole.clone();
        bytes[digits[random.usize(..digits.len())]] =
            if round % 6 == 0 { random.u8(..) } else { b"123456789"[random.usize(..9)] };
        states.push(bytes);
    }
    let mut wild = good.clone();
    for (id, value) in [
        ("temperature", json!({"f32": -1e30})),
        ("sources", json!({"i32": -7})),
        ("hop_divisor", json!({"i32": 0})),
        ("frame_size", json!({"i32": 99})),
        ("method", json!({"string": "?"})),
    ] {
        wild["params"][id] = value;
    }
    let newer = json!({"version": "99.0.0", "params": {"new": {"bool": true}}, "fields": {"session": "{\"format_version\": 99}", "more": "1"}});
    states.extend([wild, newer].map(|state| with_length(state.to_string().as_bytes())));
    with_plugin(entry, "Stereo", |plugin, audio| {
        for (state, delay_ms) in states.iter().zip([DELAY_MS, -DELAY_MS].iter().cycle()) {
            // Refusing it is as good as mending it.
            let _ = plugin.load_bytes(state);
            // A newer format is saved again as it came, so a reading shows in the state only once a known one is back.
            let kept = session(&plugin.save()?)?;
            if kept["format_version"] == 99 {
                audio.play(&hits(RATE_HZ, *delay_ms)?)?;
                ensure!(session(&plugin.save()?)? == kept, "playing changed the state of a newer Equidist");
                plugin.load(&good)?;
            }
            reads(plugin, audio, RATE_HZ, *delay_ms)?;
            let celsius = plugin.save()?["params"]["temperature"]["f32"].as_f64();
            ensure!(celsius.is_some_and(|celsius| (-20.0..=50.0).contains(&celsius)));
        }
        Ok(())
    })
}
