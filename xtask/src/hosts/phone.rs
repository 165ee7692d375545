//! The phone page in a browser at a phone's size.

use super::browser::Browser;
use super::habits::{RATE_HZ, hits};
use super::programs::{Background, wait_for, wait_until};
use super::{Built, passed};
use anyhow::{Result, ensure};
use equidist::internals::engine::Pace;
use equidist::internals::instance::Equidist;
use equidist::internals::session::Command as Edit;
use std::process::Command;
use std::time::Instant;

pub const UPRIGHT: [u32; 2] = [390, 760];
pub const SIDEWAYS: [u32; 2] = [800, 340];

pub fn run(built: &Built) -> Result<()> {
    let browser = &mut Browser::start()?;
    browser.resize(UPRIGHT)?;
    with_the_demo(built, browser)?;
    with_a_plugin(browser)
}

/// On loopback. Gives the link.
pub fn serve(plugin: &Equidist) -> Result<String> {
    let viewer = plugin.viewer();
    Ok(plugin.phone.turn_on(([127, 0, 0, 1], 0).into(), move || viewer.display())?)
}

fn with_the_demo(built: &Built, browser: &mut Browser) -> Result<()> {
    let log = built.out.join("demo.log");
    let demo =
        Background::logged(Command::new(&built.command).args(["demo", "--text", "--remote", "127.0.0.1:0"]), &log)?;
    let link = wait_for("the link", || {
        Ok(std::fs::read_to_string(&log)?
            .split_whitespace()
            .find(|word| word.starts_with("http") && word.ends_with('/'))
            .map(str::to_owned))
    })?;
    browser.open(&link)?;
    let first = browser.wait_for_text("number", |number| number.parse::<f64>().is_ok())?;
    browser.wait_for_text("number", |number| number.parse::<f64>().is_ok() && number != first)?;
    browser.wait_for_text("title", |title| title.contains("mic"))?;
    for (size, name) in [(SIDEWAYS, "phone-sideways.png"), (UPRIGHT, "phone-upright.png")] {
        browser.resize(size)?;
        browser.photograph(&built.out.join(name))?;
        let fits = format!(
            "document.documentElement.scrollWidth <= {} && document.documentElement.scrollHeight <= {}",
            size[0], size[1]
        );
        ensure!(browser.evaluate(&fits)? == true, "the page does not fit {size:?}");
    }
    ensure!(
        browser.evaluate(&format!(
            "performance.getEntriesByType('resource').every(loaded => loaded.name.startsWith('{link}'))"
        ))? == true
    );
    passed("the phone page shows a reading arrive and change, and fits either way up");
    demo.signal("STOP")?;
    let lost = browser.wait_for_text("title", |title| title == "Connection lost");
    demo.signal("CONT")?;
    lost?;
    browser.wait_for_text("status", |status| status == "● Live")?;
    drop(demo);
    browser.wait_for_text("title", |title| title == "Connection lost")?;
    browser.photograph(&built.out.join("phone-lost.png"))?;
    passed("it says so when the server stalls or stops, and reconnects by itself");
    Ok(())
}

fn with_a_plugin(browser: &mut Browser) -> Result<()> {
    let mut plugin = Equidist::default();
    plugin.engine.activate(RATE_HZ, Pace::Live);
    plugin.viewer().link().apply(Edit::NameDrum(0, "<img src=x><b>".into()));
    browser.open(&serve(&plugin)?)?;
    browser.wait_for_text("title", |title| title == "Play a beat, or strike the <img src=x><b> and the kick")?;
    browser.wait_for_text("status", |status| status.contains("No audio from the host"))?;
    browser.evaluate(
        "said = []; speechSynthesis.speak = (words) => said.push(words.text); document.getElementById('speak').click()",
    )?;
    let mut slowest_ms = 0;
    for (delay_ms, number) in [(1.0, "34.3"), (2.0, "68.6"), (3.0, "103.0")] {
        plugin.viewer().link().apply(Edit::StartAgain);
        let [mut left, mut right] = hits(RATE_HZ, delay_ms)?;
        plugin.process_audio(&mut [&mut left, &mut right], &[]);
        let read = Instant::now();
        browser.wait_for_text("number", |shown| shown == number)?;
        slowest_ms = slowest_ms.max(read.elapsed().as_millis());
    }
    ensure!(
        browser.evaluate("document.querySelectorAll('img, b').length")? == 0
            && plugin.phone.server().as_ref().map(|server| server.viewers()) == Some(1)
    );
    let [mut left, mut right] = hits(RATE_HZ, 3.0)?;
    plugin.process_audio(&mut [&mut left, &mut right], &[]);
    wait_until("the instruction to be spoken", || Ok(browser.evaluate("said.includes('Strike the kick')")? == true))?;
    passed(format!(
        "names stay text and the instruction is handed to the browser's voice; the slowest update took {slowest_ms} ms"
    ));
    Ok(())
}
