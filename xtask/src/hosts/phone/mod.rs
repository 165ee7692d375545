//! The phone page in a browser at phones' sizes, with the real engine behind it.

mod cameras;
mod links;
mod photo;
mod speech;

use super::browser::Browser;
use super::{Built, passed};
use anyhow::{Context, Result, ensure};
use equidist::internals::demo::{Playing, VirtualKit};
use equidist::internals::instance::{Equidist, Viewer};
use equidist_core::guide::Visit;
use equidist_core::simulation::KitPiece;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

pub const UPRIGHT: [u32; 2] = [390, 760];
const SIZES: [[u32; 2]; 4] = [[800, 340], [667, 331], [375, 553], UPRIGHT];

/// On loopback. Gives the link.
pub fn serve(plugin: &Equidist) -> Result<String> {
    let viewer = plugin.viewer();
    Ok(plugin.phone.turn_on(([127, 0, 0, 1], 0).into(), move || viewer.display())?)
}

/// A browser, and a plugin with the virtual kit playing into it in real time.
struct PhoneStudio {
    browser: Browser,
    kit: Arc<Mutex<VirtualKit>>,
    viewer: Viewer,
    link: String,
    out: PathBuf,
}

impl PhoneStudio {
    fn kit(&self) -> MutexGuard<'_, VirtualKit> {
        VirtualKit::lock(&self.kit)
    }

    fn strike(&self, pieces: &[KitPiece]) {
        for &piece in pieces {
            self.kit().stage.strike(piece);
            std::thread::sleep(Duration::from_millis(700));
        }
    }

    fn visit(&self) -> Result<Visit> {
        self.viewer.snapshot().guidance.advice.visit().context("there is no advice to move")
    }
}

/// Photographs the page at each size, and fails if any of it is hidden, too small or on top of something else.
fn inspect(browser: &mut Browser, out: &std::path::Path, state: &str) -> Result<()> {
    let script = std::fs::read_to_string("xtask/scripts/page_faults.js")?;
    for size in SIZES {
        browser.resize(size)?;
        browser.wait_until(&format!("innerWidth == {}", size[0]))?;
        browser.photograph(&out.join(format!("phone-{state}-{}.png", size[0])))?;
        let faults = browser.evaluate(&script)?;
        ensure!(faults.as_array().is_some_and(Vec::is_empty), "{state} at {size:?}: {faults}");
    }
    Ok(())
}

pub fn run(built: &Built) -> Result<()> {
    let plugin = Equidist::default();
    let mut browser = Browser::start()?;
    let link = serve(&plugin)?;
    let viewer = plugin.viewer();
    browser.resize(UPRIGHT).and_then(|()| browser.open(&link))?;
    let mut studio = PhoneStudio {
        browser,
        kit: VirtualKit::new(Playing::Nothing).start(plugin),
        viewer,
        link,
        out: built.out.clone(),
    };
    studio.browser.wait_for_text("status", |status| status == "● Live")?;
    inspect(&mut studio.browser, &built.out, "empty")?;
    studio.strike(&[[KitPiece::Snare, KitPiece::Kick]; 4].concat());
    studio.browser.wait_for_text("second", |title| title.starts_with("2. Move the right mic"))?;
    inspect(&mut studio.browser, &built.out, "move")?;
    passed("the phone page shows two steps and how to make them, at four sizes");
    speech::run(&mut studio)?;
    cameras::run(&mut studio)?;
    photo::run(&mut studio)?;
    let browser = &mut studio.browser;
    links::with_the_demo(built, browser)?;
    links::with_a_plugin(built, browser)
}
