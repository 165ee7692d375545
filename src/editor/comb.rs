//! The comb filter that the offset causes in mono, before and after the correction.

use super::Scene;
use super::theme::{self, AMBER, GREEN, MUTED, RAISED, plain, take_bottom, take_top};
use crate::display::capitalised;
use crate::guide::Comb;
use crate::kit::{KICK, SNARE};
use egui::{Align, Align2, Pos2, Rect, Shape, Stroke, Ui, pos2};

const LOWEST_HZ: f64 = 100.0;
const HIGHEST_HZ: f64 = 20_000.0;
const DEEPEST_DB: f64 = -24.0;

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene) {
    let tooltip =
        "What summing the two channels does to the tone, down to -24 dB. Solid: as it is. Dashed: with Delay Correct.";
    let mut inside = theme::titled_card(ui, rect, "In mono", tooltip);
    let (snapshot, zoom, font) = (&scene.snapshot, theme::enlargement(ui), theme::caption(ui));
    // The correction is shown on what it follows.
    let Some(before) = snapshot.comb(scene.settings.follow) else {
        theme::paragraph(ui, inside, "The tone of the two channels summed shows here after a hit.", font, MUTED);
        return;
    };
    let drum = snapshot.followed_drum(scene.settings.follow);
    let correction = scene.snapshot.correction(scene.settings.follow);
    let corrected = |comb: Comb| correction.map_or(comb, |by| comb.corrected(by));
    let after = corrected(before);
    let mut say = |words: String, colour| {
        theme::line(ui, take_top(&mut inside, 16.0 * zoom), &words, font.clone(), colour, Align::Min)
    };
    let subject = drum.map_or("As it is".into(), |drum| capitalised(&scene.wording.names.drum(drum)) + " now");
    say(format!("{subject}: {}", notch(before)), AMBER);
    say(format!("Corrected: {}", notch(after)), GREEN);
    let other = if drum == Some(KICK) { SNARE } else { KICK };
    if let Some(left) =
        snapshot.comb(Some(other)).filter(|_| correction.is_some() && !snapshot.drums[other].is_old).map(corrected)
    {
        let words = format!(
            "That leaves the {} at {}",
            scene.wording.names.drum(other),
            scene.wording.signed_length(left.offset.delay)
        );
        say(words, theme::of_drum(Some(other)))
            .on_hover_text(format!("It then has {}. A delay cannot centre two drums at once.", notch(left)));
    }
    let axis = take_bottom(&mut inside, 13.0 * zoom);
    let plot = inside.with_min_y(inside.top() + 5.0);
    for (hz, label) in [(200.0, "200"), (1000.0, "1k"), (10_000.0, "10k Hz")] {
        let x = plot.left() + plot.width() * (f64::ln(hz / LOWEST_HZ) / f64::ln(HIGHEST_HZ / LOWEST_HZ)) as f32;
        ui.painter().vline(x, plot.y_range(), Stroke::new(1.0, RAISED));
        ui.painter().text(pos2(x, axis.top()), Align2::CENTER_TOP, label, plain(11.0 * zoom), MUTED);
    }
    ui.painter().line(curve(plot, before), Stroke::new(1.5, AMBER));
    ui.painter().extend(Shape::dashed_line(&curve(plot, after), Stroke::new(1.5, GREEN), 5.0, 3.0));
}

fn notch(comb: Comb) -> String {
    match comb.first_notch_hz() {
        None => "no notch".into(),
        Some(0.0) => "the bass cancels".into(),
        Some(hz) => format!("first notch at {hz:.0} Hz"),
    }
}

fn curve(plot: Rect, comb: Comb) -> Vec<Pos2> {
    let points = (3.0 * plot.width()).max(1.0) as usize;
    let point = |n: usize| {
        let share = n as f64 / points as f64;
        let depth = (comb.gain_db(LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(share)) / DEEPEST_DB).min(1.0);
        plot.lerp_inside(egui::vec2(share as f32, depth as f32))
    };
    (0..=points).map(point).collect()
}
