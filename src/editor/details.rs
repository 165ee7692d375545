//! The evidence: the latest reading's attacks and correlation, and the followed drum's phase and coherence.

use super::Scene;
use super::plot::{Axis, Pen, Plot};
use super::theme::{self, AMBER, BLUE, GREEN, MUTED};
use egui::{Rect, Ui};
use equidist_core::alignment::Response;
use equidist_core::analysis::{Curves, Kind, Reading, Side};
use equidist_core::display::{capitalised, shortened};
use equidist_core::math::peak;
use equidist_core::units::Delay;

const NAME_CHARS: usize = 16;
const NOT_YET: &str = "This is shown after the next reading.";

/// Draws a card, and gives the room in it if there is something to show.
fn card<T>(ui: &mut Ui, rect: Rect, [title, tooltip]: [&str; 2], shown: Result<T, &str>) -> Option<(Rect, T)> {
    let inside = theme::titled_card(ui, rect, title, tooltip);
    shown.map(|shown| (inside, shown)).map_err(|why| theme::paragraph(ui, inside, why, theme::caption(ui), MUTED)).ok()
}

/// In a beat most readings are of cymbals, and the large figure is not.
fn behind_the_figure<'a>(
    scene: &Scene,
    evidence: &'a [(Reading, Curves)],
) -> Result<&'a (Reading, Curves), &'static str> {
    let figure = scene.display.headline.as_ref().ok_or(NOT_YET)?.offset;
    evidence
        .iter()
        .find(|(reading, _)| reading.offset.is_same_place(figure))
        .ok_or("Shown once this drum has been struck by itself.")
}

pub fn attacks(ui: &mut Ui, rect: Rect, scene: &Scene, evidence: &[(Reading, Curves)]) {
    let words = [
        "The two attacks, lined up",
        "The latest clear hit, with each channel drawn from its own arrival. The more alike they look, the surer the reading is.",
    ];
    let strike = behind_the_figure(scene, evidence).and_then(|(reading, curves)| {
        (reading.kind == Kind::Strike).then_some(curves).ok_or("This sound was read without an attack.")
    });
    let Some((rect, curves)) = card(ui, rect, words, strike) else { return };
    let ms = |point: usize| (point as f64 - Curves::ATTACK_LEAD as f64) * curves.step.ms;
    let [left, right] = Side::BOTH.map(|side| capitalised(&shortened(&scene.wording.mic(side), NAME_CHARS)));
    let axes = [Axis::round(ms(0)..ms(Curves::ATTACK_POINTS), "ms"), Axis::new(-1.0..1.0, &[])];
    let plot = Plot::new(ui, rect, &[(&left, BLUE), (&right, AMBER)], axes);
    for (attack, (colour, pen)) in curves.attacks.iter().zip([(BLUE, Pen::Solid), (AMBER, Pen::Dashed)]) {
        let height = peak(attack).max(1e-9);
        plot.trace(ui, attack.iter().enumerate().map(|(n, sample)| [ms(n), (sample / height).into()]), colour, pen);
    }
}

pub fn correlation(ui: &mut Ui, rect: Rect, scene: &Scene, evidence: &[(Reading, Curves)]) {
    let words = [
        "Correlation by offset",
        "How alike the channels are at each offset. A peak downward means inverted polarity.",
    ];
    let Some((rect, (reading, curves))) = card(ui, rect, words, behind_the_figure(scene, evidence)) else { return };
    let length = |delay: Delay| scene.wording.unit.convert_cm(delay.cm(scene.wording.goal.speed));
    let points: Vec<[f64; 2]> = curves.correlation().map(|(delay, height)| [length(delay), height.into()]).collect();
    let Some((first, last)) = points.first().zip(points.last()) else { return };
    let reach = points.iter().fold(1e-9, |most, point| point[1].abs().max(most));
    let key = format!("{}, strength {:.2}", scene.wording.signed_length(reading.offset.delay), reading.strength);
    let plot = Plot::new(
        ui,
        rect,
        &[(&key, AMBER)],
        [Axis::round(first[0]..last[0], scene.display.unit), Axis::new(-reach..reach, &[])],
    );
    for source in std::iter::once(reading).chain(scene.snapshot.companions.iter().flatten()) {
        plot.trace(ui, [-reach, reach].map(|end| [length(source.offset.delay), end]), AMBER, Pen::Dashed);
    }
    plot.trace(ui, points, BLUE, Pen::Solid);
}

pub fn phase(ui: &mut Ui, rect: Rect, responses: Option<&[Response; 2]>) {
    let words = [
        "Phase by frequency",
        "The phase of the second channel against the first, for the drum that Delay Correct follows. At 180° they cancel.",
    ];
    let Some((rect, responses)) = card(ui, rect, words, responses.ok_or(NOT_YET)) else { return };
    let degrees = Axis::new(-180.0..180.0, &[(180.0, "180°"), (0.0, "0°"), (-180.0, "−180°")]);
    let plot = Plot::new(ui, rect, &[("As it is", AMBER), ("Corrected", GREEN)], [Axis::hz(), degrees]);
    for (response, colour) in responses.iter().zip([AMBER, GREEN]) {
        plot.trace(ui, response.0.iter().map(|band| [band.hz, band.degrees.into()]), colour, Pen::Dots);
    }
}

pub fn coherence(ui: &mut Ui, rect: Rect, responses: Option<&[Response; 2]>) {
    let words = [
        "Coherence by frequency",
        "How much of the sound the two share, over the last few hits. Where it is low, no delay helps.",
    ];
    let Some((rect, [_, corrected])) = card(ui, rect, words, responses.ok_or(NOT_YET)) else { return };
    let share = Axis::new(0.0..1.0, &[(1.0, "1"), (0.5, "0.5"), (0.0, "0")]);
    let plot = Plot::new(ui, rect, &[("Corrected", GREEN)], [Axis::hz(), share]);
    plot.trace(ui, corrected.0.iter().map(|band| [band.hz, band.coherence.into()]), GREEN, Pen::Solid);
}
