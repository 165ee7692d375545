//! Guidance on a photo. The picture is made here, of the virtual kit through a camera with perspective.

use super::{PhoneStudio, inspect};
use crate::hosts::browser::Browser;
use crate::hosts::passed;
use crate::project::run as run_program;
use anyhow::{Context, Result, ensure};
use equidist_core::simulation::{Point, SimulatedKit};
use std::path::Path;
use std::process::Command;

pub const SIZE: [f64; 2] = [6000.0, 4500.0];
/// Where the user stands, in metres from the snare: by the floor tom, and straight in front of the kit.
const BESIDE: Point = Point([2.6, -0.9, 0.8]);
const IN_FRONT: Point = Point([0.1, 3.2, 0.3]);
/// An EXIF block which says that the picture is to be turned a quarter clockwise.
const TURNED: &[u8] = b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

/// As shares of the picture's width and height.
pub fn seen(point: Point, from: Point) -> [f64; 2] {
    let ahead = (Point([0.1, 0.2, 0.3]) - from).unit();
    let down = Point([0.0, 0.0, -1.0]).across(ahead);
    let ray = point - from;
    [0, 1].map(|axis| 0.5 + SIZE[0] / SIZE[axis] * ray.dot([down.cross(ahead), down][axis]) / ray.dot(ahead))
}

/// A large picture that is stored on its side, as a phone stores one.
fn take(kit: &SimulatedKit, path: &Path) -> Result<()> {
    let mut convert = Command::new("convert");
    convert.args(["-size", "600x450", "gradient:#9a9488-#4a3c30", "-stroke", "#222"]);
    let things =
        kit.pieces.iter().map(|&piece| (piece, [34, 13], "#ddd")).chain(kit.mics.map(|mic| (mic, [5, 12], "#333")));
    for (place, [width, height], colour) in things {
        let [x, y] = [0, 1].map(|axis| seen(place, BESIDE)[axis] * SIZE[axis] / 10.0);
        convert.args([
            "-fill",
            colour,
            "-draw",
            &format!("line {x},{y} {x},420 ellipse {x},{y} {width},{height} 0,360"),
        ]);
    }
    run_program(convert.args(["-rotate", "-90", "-sample", "1000%"]).arg(path))?;
    let plain = std::fs::read(path)?;
    Ok(std::fs::write(path, [&plain[..2], TURNED, &plain[2..]].concat())?)
}

/// Where on the page a place in the picture is.
fn on_the_page(browser: &mut Browser, [across, down]: [f64; 2]) -> Result<[f64; 2]> {
    let script = format!(
        "(({{ x, y, width, height }}) => [x + {across} * width, y + {down} * height])(picture.getBoundingClientRect())"
    );
    Ok(serde_json::from_value(browser.evaluate(&script)?)?)
}

fn mark(browser: &mut Browser, kit: &SimulatedKit, from: Point) -> Result<()> {
    for (place, name) in [kit.pieces[0], kit.pieces[1], kit.mics[0], kit.mics[1]].into_iter().zip([
        "Snare",
        "Kick",
        "Left mic",
        "Right mic",
    ]) {
        browser.wait_for_text("ask", |ask| ask.contains(name))?;
        on_the_page(browser, seen(place, from)).and_then(|at| browser.drag(at, at))?;
    }
    Ok(())
}

/// Each arrow's start and end, as shares of the picture.
fn arrows(browser: &mut Browser) -> Result<Vec<[[f64; 2]; 2]>> {
    let script = "[...document.querySelectorAll('.arrow')].map((arrow) => arrow.getAttribute('d').split('M')[1].split('L'))
        .map((points) => [points[0], points.at(-1)].map((point) => point.split(',').map((part, axis) => part / [picture.width, picture.height][axis])))";
    Ok(serde_json::from_value(browser.evaluate(script)?)?)
}

fn way([from, to]: [[f64; 2]; 2]) -> Point {
    Point([(to[0] - from[0]) * SIZE[0], (to[1] - from[1]) * SIZE[1], 0.0])
}

/// Each arrow starts at its microphone, and points where the camera would see that go.
fn follows_the_advice(studio: &mut PhoneStudio) -> Result<()> {
    let mics = studio.kit().stage.kit.mics;
    let goal = studio.viewer.parameters.goal();
    let drawn = arrows(&mut studio.browser)?;
    ensure!(drawn.len() == 2, "there are {} arrows", drawn.len());
    for (step, arrow) in studio.visit()?.moves().zip(drawn) {
        let (from, to) =
            mics.into_iter().zip(step.applied(mics, &goal)).find(|(from, to)| from != to).context("no move")?;
        let real = [from, to].map(|place| seen(place, BESIDE));
        let degrees = way(real).unit().dot(way(arrow).unit()).min(1.0).acos().to_degrees();
        ensure!(
            way([real[0], arrow[0]]).length() < 0.01 * SIZE[0] && degrees < 25.0,
            "{step:?} is drawn {degrees:.0}° out: {arrow:?}"
        );
    }
    Ok(())
}

fn refuses_bad_files(browser: &mut Browser, folder: &Path) -> Result<()> {
    let [text, huge] = ["notes.jpg", "huge.jpg"].map(|name| folder.join(name));
    std::fs::write(&text, "This is no picture.")?;
    std::fs::File::create(&huge)?.set_len(70_000_000)?;
    for (file, words) in [(huge, "over 60 MB"), (text, "cannot be read")] {
        browser.choose(&file)?;
        browser.wait_for_text("ask", |ask| ask.contains(words))?;
        ensure!(arrows(browser)?.len() == 2, "a bad file cost the photo");
    }
    browser.press("dismiss")?;
    browser.wait_for_text("ask", str::is_empty)?;
    Ok(())
}

/// Two marks whose pins overlap are each dragged by their own side, a double tap is one, and each can be undone.
fn mends_marks(browser: &mut Browser) -> Result<()> {
    let marks = |browser: &mut Browser| -> Result<Vec<[f64; 2]>> {
        Ok(serde_json::from_value(browser.evaluate("JSON.parse(localStorage.photo).marks")?)?)
    };
    browser.press("again")?;
    browser.wait_for_text("ask", |ask| ask.contains("from the side of the kit"))?;
    for place in [[0.5, 0.7], [0.5, 0.7], [0.6, 0.8], [0.4, 0.2], [0.43, 0.2]] {
        let at = on_the_page(browser, place)?;
        browser.drag(at, at)?;
    }
    let tapped = marks(browser)?;
    ensure!(tapped.len() == 4 && tapped[1][0] > 0.55, "a double tap made two marks: {tapped:?}");
    let [from, to] = [on_the_page(browser, [0.4, 0.2])?, on_the_page(browser, [0.1, 0.2])?];
    browser.drag(from, to)?;
    browser.wait_until("JSON.parse(localStorage.photo).marks[2][0] < 0.15")?;
    ensure!(marks(browser)?[3] == tapped[3], "the wrong mark was dragged");
    browser.press("undo")?;
    ensure!(marks(browser)? == tapped, "the drag was not undone");
    passed("a double tap makes one mark, the nearer of two marks is dragged, and Undo puts it back");
    Ok(())
}

pub fn run(studio: &mut PhoneStudio) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let kit = studio.kit().stage.kit.clone();
    let out = studio.out.clone();
    let file = folder.path().join("kit.jpg");
    take(&kit, &file)?;
    let browser = &mut studio.browser;
    browser.choose(&file)?;
    browser.wait_until("picture.naturalWidth == 1400 && picture.naturalHeight == 1050")?;
    inspect(browser, &out, "marking")?;
    mark(browser, &kit, BESIDE)?;
    inspect(browser, &out, "photo")?;
    browser
        .wait_for_text("tags", |tags| tags.starts_with("Left mic\n1. swing ") && tags.matches(" cm").count() == 2)?;
    browser.wait_until(
        "performance.getEntriesByType('resource').every((loaded) => /(js|css|ttf|events)$/.test(loaded.name))",
    )?;
    follows_the_advice(studio)?;
    let browser = &mut studio.browser;
    let from = on_the_page(browser, seen(kit.mics[0], BESIDE))?;
    let to = on_the_page(browser, [0.3, 0.2])?;
    browser.drag(from, to).and_then(|()| browser.open(&studio.link))?;
    browser.wait_until("document.querySelectorAll('.arrow').length == 2")?;
    ensure!(
        way([arrows(browser)?[0][0], [0.3, 0.2]]).length() < 0.01 * SIZE[0],
        "a dragged mark did not survive a reload"
    );
    refuses_bad_files(browser, folder.path())?;
    mends_marks(browser)?;
    browser.press("again").and_then(|()| mark(browser, &kit, IN_FRONT))?;
    browser.wait_for_text("ask", |ask| ask.contains("too end-on to show"))?;
    inspect(browser, &out, "end-on")?;
    passed(
        "a large photo on its side is marked, shows each move the way it really goes or says that it cannot, and survives a reload",
    );
    // A finger on a microphone is a sound that only it hears.
    studio.kit().stage.kit.mics[1] = kit.pieces[0] + Point([0.0, 0.0, 0.02]);
    studio.strike(&[equidist_core::simulation::KitPiece::Snare]);
    let browser = &mut studio.browser;
    browser.wait_for_text("ask", |ask| ask.contains("That was “Right mic”"))?;
    browser
        .wait_until("[...document.querySelectorAll('.pin')].map((pin) => +pin.matches('.act')).join('') == '0001'")?;
    browser.evaluate("confirm = () => false")?;
    browser.press("drop")?;
    ensure!(browser.evaluate("Boolean(localStorage.photo)")? == true, "the photo was dropped without asking");
    browser.evaluate("confirm = () => true")?;
    browser.press("drop").and_then(|()| browser.open(&studio.link))?;
    browser.wait_until("document.querySelectorAll('figure').length == 2 && !localStorage.photo")?;
    passed("a tap on a microphone lights its mark, and a dropped photo is gone");
    Ok(())
}
