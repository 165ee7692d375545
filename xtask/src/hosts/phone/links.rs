//! The page when its link, or the audio behind it, is not as it should be.

use super::speech::overhear;
use super::{inspect, serve};
use crate::hosts::browser::Browser;
use crate::hosts::habits::{RATE_HZ, hits};
use crate::hosts::programs::{Background, wait_for};
use crate::hosts::{Built, passed};
use anyhow::{Context, Result, ensure};
use equidist::internals::engine::Pace;
use equidist::internals::instance::Equidist;
use equidist::internals::remote::MOST_VIEWERS;
use equidist_core::session::Command as Edit;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

pub fn with_the_demo(built: &Built, browser: &mut Browser) -> Result<()> {
    let log = built.out.join("demo.log");
    let demo =
        Background::logged(Command::new(&built.command).args(["demo", "--text", "--remote", "127.0.0.1:0"]), &log)?;
    let link = wait_for("the link", || {
        let said = std::fs::read_to_string(&log)?;
        Ok(said.split_whitespace().find(|word| word.starts_with("http") && word.ends_with('/')).map(str::to_owned))
    })?;
    browser.open(link.trim_end_matches('/'))?;
    let first = browser.wait_for_text("number", |number| number.parse::<f64>().is_ok())?;
    browser.wait_for_text("number", |number| number.parse::<f64>().is_ok() && number != first)?;
    browser.wait_until(&format!(
        "performance.getEntriesByType('resource').every(loaded => loaded.name.startsWith('{link}'))"
    ))?;
    let waking = "document.dispatchEvent(new Event('visibilitychange')); document.body.className";
    ensure!(browser.evaluate(waking)? == "waking", "coming back to the tab is taken for a lost link");
    browser.wait_for_text("status", |status| status == "● Live")?;
    demo.signal("STOP")?;
    let lost = browser.wait_for_text("title", |title| title == "Connection lost");
    demo.signal("CONT").and(lost)?;
    browser.wait_for_text("status", |status| status == "● Live")?;
    drop(demo);
    browser.wait_for_text("title", |title| title == "Connection lost")?;
    inspect(browser, &built.out, "lost")?;
    passed(
        "a link without its last slash works; the page says when the server stalls or stops, and reconnects by itself",
    );
    Ok(())
}

pub fn with_a_plugin(built: &Built, browser: &mut Browser) -> Result<()> {
    let mut plugin = Equidist::default();
    plugin.engine.activate(RATE_HZ, Pace::Live);
    plugin.viewer().edit(Edit::NameDrum(0, "<img src=x><b>Wide Words".into()));
    let link = serve(&plugin)?;
    let address = plugin.phone.server().as_ref().context("it is off")?.address();
    let watch = |_| {
        let mut viewer = TcpStream::connect(address)?;
        write!(viewer, "GET /{}/events HTTP/1.1\r\nHost: check\r\n\r\n", link.split('/').nth(3).unwrap_or_default())?;
        viewer.read_exact(&mut [0; 12]).map(|()| viewer)
    };
    let others = (0..MOST_VIEWERS).map(watch).collect::<Result<Vec<_>, _>>()?;
    browser.open(&link)?;
    browser.wait_for_text("title", |title| title == "Too many are watching")?;
    inspect(browser, &built.out, "full")?;
    drop(others);
    browser
        .wait_for_text("title", |title| title == "Play a beat, or strike the <img src=x><b>Wide Words and the kick")?;
    ensure!(browser.evaluate("document.querySelectorAll('img:not(#picture), b').length")? == 0, "a name became markup");
    let [mut left, mut right] = hits(RATE_HZ, 1.0)?;
    plugin.process_audio(&mut [&mut left, &mut right], &[]);
    browser.wait_for_text("number", |number| number == "34.3")?;
    overhear(browser).and_then(|()| browser.press("speak"))?;
    browser.wait_until("said.some((words) => words.startsWith('The host sends no audio'))")?;
    browser.wait_until("getComputedStyle(document.getElementById('number')).textDecorationLine == 'line-through'")?;
    inspect(browser, &built.out, "silent")?;
    passed(
        "a ninth viewer waits for a seat, names stay text, and with no audio the number is struck out and that is spoken",
    );
    *plugin.phone.server() = None;
    let viewer = plugin.viewer();
    let new_link = plugin.phone.turn_on((address.ip(), 0).into(), move || viewer.display())?;
    ensure!(new_link != link && new_link.contains(&format!("{address}/")), "{link} became {new_link}");
    browser.wait_for_text("title", |title| title == "This link is out of date")?;
    browser.evaluate("tries = 0; fetch = () => tries++")?;
    inspect(browser, &built.out, "outdated")?;
    std::thread::sleep(std::time::Duration::from_millis(2500));
    ensure!(browser.evaluate("tries")? == 0, "an outdated link keeps trying");
    browser.open(&link)?;
    browser.wait_for_text("title", |title| title.ends_with("or incomplete"))?;
    inspect(browser, &built.out, "wrong-link")?;
    passed("a new link keeps its port, the outdated one says so and stops trying, and a wrong one gets a legible page");
    Ok(())
}
