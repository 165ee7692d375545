//! The measured sum of the two channels, as it is and as corrected.

use super::Scene;
use super::plot::{Axis, Pen, Plot};
use super::theme::{self, AMBER, GREEN, MUTED, take_top};
use egui::{Align, Rect, Ui};
use equidist_core::alignment::Response;
use equidist_core::display::{capitalised, shortened};
use equidist_core::kit::{KICK, SNARE};
use equidist_core::session::HitAudio;
use equidist_core::units::Offset;
use std::sync::Arc;

const NAME_CHARS: usize = 10;
/// A smaller loss has no place worth naming.
const HEARD_DB: f32 = 0.3;

/// The sums of what the correction follows, worked out again only when that changes.
#[derive(Clone, Default)]
pub struct MonoSums {
    sound: Vec<HitAudio>,
    correction: Offset,
    responses: Option<[Response; 2]>,
}

impl MonoSums {
    /// As it is, and as corrected.
    pub fn of(&mut self, Scene { snapshot, settings, .. }: &Scene) -> Option<&[Response; 2]> {
        let sound = snapshot.sound(settings.follow);
        let correction = snapshot.correction(settings.follow).unwrap_or_default();
        if correction != self.correction || !sound.iter().map(Arc::as_ptr).eq(self.sound.iter().map(Arc::as_ptr)) {
            let measure = |hz| Response::measure(sound.iter().map(Arc::as_ref), hz, [Offset::default(), correction]);
            let responses = snapshot.rate.filter(|_| !sound.is_empty()).map(|rate| measure(rate.base_hz()));
            *self = Self { sound, correction, responses };
        }
        self.responses.as_ref()
    }
}

pub fn show(ui: &mut Ui, rect: Rect, scene: &Scene, responses: Option<&[Response; 2]>) {
    let tooltip = "What the last few hits lose when the two channels are summed, as measured. At 0 dB nothing cancels.";
    let mut inside = theme::titled_card(ui, rect, "In mono", tooltip);
    let snapshot = &scene.snapshot;
    let follow = scene.settings.follow;
    let zoom = theme::enlargement(ui);
    let font = theme::caption(ui);
    let Some([before, after]) = responses else {
        theme::paragraph(
            ui,
            inside,
            "Strike a drum to see what cancels when the two channels are summed.",
            font,
            MUTED,
        );
        return;
    };
    let drum = snapshot.followed_drum(follow);
    let name = |drum| shortened(&scene.wording.names.drum(drum), NAME_CHARS);
    let other = if drum == Some(KICK) { SNARE } else { KICK };
    if let Some((figure, correction)) = snapshot.drums[other].fresh_figure().zip(snapshot.correction(follow)) {
        let words = format!(
            "Correction leaves {} {} out",
            name(other),
            scene.wording.length(figure.offset.less(correction).delay)
        );
        let beside_the_title = Rect::from_x_y_ranges(
            inside.left() + 60.0 * zoom..=inside.right(),
            inside.top() - 21.0 * zoom..=inside.top(),
        );
        theme::line(ui, beside_the_title, &words, font.clone(), theme::of_drum(Some(other)), Align::Max)
            .on_hover_text("Delay Correct can centre only one drum. This is the offset that it leaves on the other.");
    }
    let subject = drum.map_or("As it is".into(), |drum| capitalised(&name(drum)) + " now");
    for (subject, response, colour) in [(&subject[..], before, AMBER), ("Corrected", after, GREEN)] {
        let words = format!("{subject}: {}", loss(response));
        theme::line(ui, take_top(&mut inside, 15.0 * zoom), &words, font.clone(), colour, Align::Min);
    }
    let plot = Plot::new(ui, inside, &[], [Axis::hz(), Axis::loss_db()]);
    for (response, colour, pen) in [(before, AMBER, Pen::Solid), (after, GREEN, Pen::Dashed)] {
        plot.trace(ui, response.0.iter().map(|band| [band.hz, band.sum_db.into()]), colour, pen);
    }
}

fn loss(response: &Response) -> String {
    match response.loss().filter(|(db, _)| *db >= HEARD_DB) {
        None => "loses next to nothing".into(),
        Some((db, hz)) if hz < 995.0 => format!("loses {db:.1} dB, most at {:.0} Hz", (hz / 10.0).round() * 10.0),
        Some((db, hz)) => format!("loses {db:.1} dB, most at {:.1} kHz", hz / 1000.0),
    }
}
