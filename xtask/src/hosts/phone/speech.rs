//! What the page hands to the browser's voice.

use super::{PhoneStudio, inspect};
use crate::hosts::browser::Browser;
use crate::hosts::passed;
use anyhow::{Result, ensure};
use equidist::internals::editor::standalone::NoHost;

/// From now on, `said` lists what is spoken and each time that it is cut off.
pub fn overhear(browser: &mut Browser) -> Result<()> {
    browser.evaluate("said = []; speechSynthesis.speak = (words) => { said.push(words.text); words.onend?.() }; speechSynthesis.cancel = () => said.push('cut')").map(drop)
}

pub fn run(PhoneStudio { browser, viewer, link, out, .. }: &mut PhoneStudio) -> Result<()> {
    let host = NoHost::context(viewer.parameters.clone());
    overhear(browser).and_then(|()| browser.press("speak"))?;
    for is_held in [true, false, true, false] {
        host.param_setter().set_parameter(&viewer.parameters.hold, is_held);
        browser.wait_for_text("notice", |notice| notice.contains("Hold is on") == is_held)?;
        std::thread::sleep(std::time::Duration::from_millis(700));
        if is_held && browser.evaluate("window.isInspected")? != true {
            inspect(browser, out, "warning")?;
            browser.evaluate("isInspected = true")?;
        }
    }
    let said: Vec<String> = serde_json::from_value(browser.evaluate("said")?)?;
    let is_right = matches!(&said[..], [_, steps, warning] if steps.contains(" centimetres toward") && warning.starts_with("Hold is on"));
    ensure!(is_right, "it said {said:?}");
    browser.evaluate("said = []")?;
    for instruction in ["One", "Two"] {
        browser.evaluate(&format!("import('./speech.js').then(({{ say }}) => say('{instruction}', 'Careful'))"))?;
        browser.wait_until(&format!("said.includes('{instruction}')"))?;
    }
    let said = browser.evaluate("said.join()")?;
    ensure!(said == "cut,One,Careful,cut,Two", "with a standing warning it said {said}");
    browser.evaluate(
        "import('./speech.js').then(({ inFull }) => window.spelt = inFull('Move it 1 cm, 11 cm, 0.5 in or 1 in'))",
    )?;
    browser.wait_until("window.spelt == 'Move it 1 centimetre, 11 centimetres, 0.5 inches or 1 inch'")?;
    browser.open(link)?;
    browser.wait_for_text("second", |title| !title.is_empty())?;
    browser.wait_for_text("speak", |words| words == "Tap to speak")?;
    overhear(browser).and_then(|()| browser.press("speak"))?;
    browser.wait_until("said.some((words) => words.startsWith('1. Swing'))").and_then(|()| browser.press("speak"))?;
    passed("a warning is spoken once and restarts nothing, one centimetre is singular, and a reload asks for a tap");
    Ok(())
}
