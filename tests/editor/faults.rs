//! Reads what was painted, and finds text that is clipped, cut short, overlapping, faint or tiny.

use egui::{Color32, Rect, Role, Shape};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use equidist::internals::editor::install_theme;

/// Only text with a name like this in it may be cut short.
pub const LONG_NAME: &str = "Wide Wooden Mammoth Maw";
const LEAST_CONTRAST: f32 = 4.5;
const SMALLEST_TYPE: f32 = 10.0;

/// As WCAG defines it.
fn contrast(a: Color32, b: Color32) -> f32 {
    let [a, b] =
        [a, b].map(egui::Rgba::from).map(|light| 0.2126 * light.r() + 0.7152 * light.g() + 0.0722 * light.b() + 0.05);
    a.max(b) / a.min(b)
}

fn flattened(shape: &Shape) -> Vec<&Shape> {
    if let Shape::Vec(shapes) = shape { shapes.iter().flat_map(flattened).collect() } else { vec![shape] }
}

pub fn of(screen: &Harness) -> Vec<String> {
    let bars: Vec<Rect> = screen.query_all_by_role(Role::ScrollBar).map(|bar| bar.rect()).collect();
    // What lies beyond the end of a list that has a scroll bar can be scrolled to.
    let scrolls = |ink: Rect, clip: Rect| {
        let is_beside =
            |bar: &&Rect| bar.height() > bar.width() && bar.right() > ink.right() && clip.height() < bar.height() + 8.0;
        bars.iter().filter(is_beside).any(|bar| ink.bottom() > bar.bottom() && clip.bottom() > bar.bottom() - 4.0)
    };
    let mut faults = Vec::new();
    let mut texts = Vec::<(Rect, String)>::new();
    let mut fills = Vec::<(Rect, Color32)>::new();
    let shapes = screen
        .output()
        .shapes
        .iter()
        .flat_map(|own| flattened(&own.shape).into_iter().map(|shape| (shape, own.clip_rect)));
    for (shape, clip) in shapes {
        match shape {
            Shape::Rect(rect) => fills.push((rect.rect.intersect(clip), rect.fill)),
            Shape::Circle(circle) => fills.push((circle.visual_bounding_rect(), circle.fill)),
            _ => {}
        }
        let Shape::Text(text) = shape else { continue };
        if text.galley.text().trim().is_empty() {
            continue;
        }
        let ink = text.galley.mesh_bounds.translate(text.pos.to_vec2()).shrink(1.0);
        let words = text.galley.text();
        let format = &text.galley.job.sections[0].format;
        let is_long = words.to_lowercase().contains("wide w");
        let colour = text.override_text_color.unwrap_or(if format.color == Color32::PLACEHOLDER {
            text.fallback_color
        } else {
            format.color
        });
        let behind = fills
            .iter()
            .filter(|(rect, _)| rect.contains(ink.center()))
            .fold(Color32::BLACK, |under, (_, fill)| under.blend(*fill));
        let shown = ink.intersect(clip);
        let fits_across = clip.left() <= ink.left() && ink.right() <= clip.right();
        // A name scrolls within its field, and WCAG asks nothing of a control that is switched off.
        let is_in_a_field = words == LONG_NAME;
        let checks = [
            (!(clip.contains_rect(ink) || fits_across && scrolls(ink, clip) || is_in_a_field), "is clipped"),
            (text.galley.elided && !is_long, "is cut short"),
            (format.font_id.size < SMALLEST_TYPE, "is tiny"),
            (shown == ink && colour.is_opaque() && contrast(colour, behind) < LEAST_CONTRAST, "is faint"),
            (
                words.replace('−', "-").split(' ').any(|word| word.starts_with('-') && word.parse() == Ok(0.0)),
                "is minus nothing",
            ),
        ];
        faults.extend(checks.into_iter().filter(|check| check.0).map(|(_, fault)| format!("{words:?} {fault}")));
        if shown.is_positive() {
            let under = texts.iter().filter(|(other, _)| other.intersects(shown));
            faults.extend(under.map(|(_, other)| format!("{words:?} lies on {other:?}")));
            texts.push((shown, words.to_owned()));
        }
    }
    faults
}

#[test]
fn each_fault_is_found() {
    let screen = Harness::builder().with_size([200.0, 100.0]).with_context_setup(install_theme).build_ui(|ui| {
        let say = |x: f32, y: f32, words: &str, size: f32, colour: Color32| {
            ui.painter().text(egui::pos2(x, y), egui::Align2::LEFT_TOP, words, egui::FontId::proportional(size), colour)
        };
        say(180.0, 10.0, "Beyond the edge", 14.0, Color32::WHITE);
        say(10.0, 30.0, "Under", 14.0, Color32::WHITE);
        say(14.0, 34.0, "Over", 8.0, Color32::WHITE);
        say(10.0, 60.0, "-0.0 cm", 14.0, Color32::DARK_GRAY);
    });
    let found = of(&screen).join(", ");
    assert!(
        ["clipped", "tiny", "lies on", "faint", "minus nothing"].iter().all(|fault| found.contains(fault)),
        "{found}"
    );
}
